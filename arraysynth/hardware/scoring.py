"""Ripple and sidelobes of many disturbed copies of a design, over the design's own regions."""

from typing import NamedTuple

import numpy as np

from arraysynth import overlay
from arraysynth.core.numerics import Booleans, Complexes, Integers, Reals, field_db
from arraysynth.design import Design
from arraysynth.errors import SpecError


class Scores(NamedTuple):
    """One entry for each set of excitations, in dB. NaN where the design has no such thing."""

    ripple_db: Reals
    sidelobe_db: Reals
    sidelobe_excess_db: Reals
    """The most by which any sidelobe exceeds its own level."""


class Scorer:
    """Scores at frequencies given as ratios to the design's. The weights do not change with
    frequency, so one FFT serves them all; it runs in single precision, good to −130 dB."""

    def __init__(
        self, design: Design, ratios: tuple[float, ...] = (1.0,), per_lobe: int = 16
    ) -> None:
        self.design, array = design, design.line
        self.size = 1 << (per_lobe * array.elements - 1).bit_length()
        # The worst level is often at an edge, which no FFT bin need hit.
        edges = [-1.0, 1.0, *(overlay.contour_interval(design) or ())]
        edges += [end for region in design.mask.regions for end in region[:2]]
        self._edges = np.clip(edges, -1, 1)
        phases = np.outer(np.arange(array.elements), np.outer(ratios, self._edges).ravel())
        self._to_edges = np.exp(2j * np.pi * array.spacing * phases).astype(np.complex64)
        self._views = [self._view(k, ratio) for k, ratio in enumerate(ratios)]

    def __call__(self, sets: Complexes) -> list[Scores]:
        """Score each row of `sets` at each frequency."""
        single = sets.astype(np.complex64, copy=False)
        field = np.empty((len(sets), self.size + self._to_edges.shape[1]), np.float32)
        np.abs(np.fft.ifft(single, self.size), out=field[:, : self.size])
        np.abs(single @ self._to_edges / self.size, out=field[:, self.size :])
        results = []
        for beam, sector, side, excess in self._views:
            peak_db = field_db((field[:, beam[0]] * beam[1]).max(axis=1))
            absent = np.full(len(sets), np.nan)
            ripple_db = side_db = excess_db = absent
            if len(sector[0]):
                error = field[:, sector[0]] * sector[1]
                ripple_db = (field_db(error.max(axis=1)) - field_db(error.min(axis=1))) / 2
            if side.any():
                side_db, excess_db = (
                    field_db((field * w).max(axis=1)) - peak_db for w in (side, excess)
                )
            results.append(Scores(ripple_db, side_db, excess_db))
        return results

    def _view(self, number: int, ratio: float) -> "_View":
        """For one frequency: which columns count for what, and with which weights."""
        design, count = self.design, len(self._edges)
        array, mask, measured = design.line, design.mask, design.cut
        per_u = self.size * array.spacing * ratio
        bins = np.arange(-int(per_u), int(per_u) + 1)
        u = np.concatenate([bins / per_u, self._edges])
        column = np.concatenate([bins % self.size, self.size + number * count + np.arange(count)])
        gain_db = array.element_db(u)

        def picked(chosen: Booleans, level_db: Reals) -> tuple[Integers, Reals]:
            return column[chosen], (10 ** (level_db[chosen] / 20)).astype(np.float32)

        def strongest(chosen: Booleans, level_db: Reals) -> Reals:
            weights = np.zeros(self.size + self._to_edges.shape[1], np.float32)
            np.maximum.at(weights, *picked(chosen, level_db))
            return weights

        low, high = measured.beam.span
        in_beam = (u * ratio >= low) & (u * ratio <= high)
        if not in_beam.any():
            raise SpecError(
                "at the edge of this band the beam has left visible space. Narrow the band"
            )
        contour_db, ceiling_db = (
            overlay.contour_db(design, u),
            overlay.ceiling_db(design, u, u * ratio),
        )
        if not mask.regions:
            # A grating lobe counts too. If the design already has one, that sets its level.
            own_db = measured.sidelobe_db
            if own_db is not None:
                exact = design.spec.method == "orchard-elliott"
                ceiling_db = np.where(np.isnan(ceiling_db) | (not exact), own_db, ceiling_db)
            if measured.grating_lobes:
                repeat = array.wrap(u * ratio, low) <= high
                ceiling_db[repeat] = max(level_db for _, level_db in measured.grating_lobes)
            ceiling_db[in_beam] = np.nan
        side = ~np.isnan(ceiling_db)
        return _View(
            picked(in_beam, gain_db),
            picked(~np.isnan(contour_db), gain_db - contour_db),
            strongest(side, gain_db),
            strongest(side, gain_db - ceiling_db),
        )


class _View(NamedTuple):
    beam: tuple[Integers, Reals]
    sector: tuple[Integers, Reals]
    side: Reals
    excess: Reals
