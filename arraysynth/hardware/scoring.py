"""The figures of many disturbed copies of a design, over the regions that its measurement found."""

from typing import NamedTuple

import numpy as np

from arraysynth import overlay
from arraysynth.core.array import Line
from arraysynth.core.numerics import Booleans, Complexes, Integers, Reals, field_db
from arraysynth.design import Design
from arraysynth.errors import SpecError
from arraysynth.hardware.probes import LineProbe, RowProbe

_DEEPEST_DB = -70.0  # what a parabola through the bins beside a null can be trusted to


class Scores(NamedTuple):
    """One entry for each set of excitations. NaN where the design has no such thing."""

    ripple_db: Reals
    sidelobe_db: Reals
    sidelobe_excess_db: Reals
    """The most by which any sidelobe exceeds its own level."""
    null_shortfall_db: Reals
    """The most by which any filled null lies below its own level."""
    gain_loss_db: Reals
    """For the same Σ|I_n|²: toward the design's peak, or in the middle of a sector's ripple."""
    null_depth_db: Reals
    """Of a difference pattern."""
    pointing_deg: Reals
    """How far the peak has moved, for a beam that is placed by it; or a difference's null."""


class _Columns(NamedTuple):
    """Some columns of the field's table, and what multiplies each."""

    chosen: Integers
    weights: Reals
    u: Reals

    def of(self, field: Reals) -> Reals:
        return field[:, self.chosen] * self.weights


class _View(NamedTuple):
    """The regions at one frequency."""

    beam: _Columns
    aim: _Columns
    notch: _Columns
    fills: list[_Columns]
    side: Reals
    excess: Reals


class Scorer:
    """Scores at frequencies given as ratios to the design's."""

    def __init__(
        self, design: Design, ratios: tuple[float, ...] = (1.0,), per_lobe: int = 16
    ) -> None:
        self.design, array, cut = design, design.linear, design.cut
        # The worst level is often at an edge, which the even grid need not hit.
        edges = [cut.peak.real, -1.0, 1.0, *(overlay.contour_interval(design) or ())]
        edges += [end for region in design.mask.regions for end in region[:2]]
        self._edges = np.clip(edges, -1, 1)
        self.probe = (
            LineProbe(array, ratios, self._edges, per_lobe)
            if isinstance(array, Line)
            else RowProbe(array, ratios, self._edges, per_lobe)
        )
        self.width = self.probe.width
        self._views = [self._view(k, ratio) for k, ratio in enumerate(ratios)]
        self._pointed = design.mask.pin_u is not None or (not design.mask.beam and cut.crests == 1)
        self._gain_db = cut.peak_db - float(
            field_db(np.linalg.norm(design.excitations) * self.probe.scale)
        )

    @property
    def sidelobe_columns(self) -> Integers:
        """Which of the probe's columns lie in the sidelobe region, at the middle frequency."""
        return np.flatnonzero(self._views[len(self._views) // 2].side)

    def __call__(self, sets: Complexes) -> list[Scores]:
        """Score each row of `sets` at each frequency."""
        single = np.ascontiguousarray(sets, np.complex64)
        field = self.probe(single)
        parts = single.view(np.float32)
        drive_db = field_db(np.einsum("ij,ij->i", parts, parts)) / 2
        return [self._scores(view, field, drive_db) for view in self._views]

    def _scores(self, view: _View, field: Reals, drive_db: Reals) -> Scores:
        cut, angles, beam = self.design.cut, self.design.mask.angles, view.beam.of(field)
        peak_db, aim = field_db(beam.max(axis=1)), view.aim.of(field)
        most_db, least_db = field_db(aim.max(axis=1)), field_db(aim.min(axis=1))
        side_db = excess_db = null_db = depth_db = moved_deg = absent = np.full(len(field), np.nan)
        if view.side.any():
            side_db, excess_db = (
                field_db((field * w).max(axis=1)) - peak_db for w in (view.side, view.excess)
            )
        if view.fills:
            dips = [-_vertex(each.u, -(each.of(field) ** 2))[1] for each in view.fills]
            null_db = peak_db - field_db(np.maximum(np.min(dips, axis=0), 0)) / 2
        if self._pointed:
            moved_deg = angles.to_degrees(_vertex(view.beam.u, beam**2)[0])
            moved_deg = moved_deg - angles.to_degrees(cut.peak.real)
        if cut.notch is not None and len(view.notch.u):
            place, least = _vertex(view.notch.u, -(view.notch.of(field) ** 2))
            depth_db = np.maximum(field_db(np.maximum(-least, 0)) / 2 - peak_db, _DEEPEST_DB)
            moved_deg = angles.to_degrees(place) - angles.to_degrees(cut.notch.u)
        loss_db = self._gain_db - ((most_db + least_db) / 2 - drive_db)
        ripple_db = (most_db - least_db) / 2 if cut.fit else absent
        return Scores(ripple_db, side_db, excess_db, null_db, loss_db, depth_db, moved_deg)

    def _view(self, number: int, ratio: float) -> _View:
        design, array, cut = self.design, self.design.array, self.design.cut
        u, column, co_polar, gain_db = self.probe.directions(number)

        def picked(chosen: Booleans, level_db: Reals, columns: Integers = column) -> _Columns:
            index = np.flatnonzero(chosen)
            index = index[u[index].argsort()]
            index = index[np.diff(u[index], prepend=-np.inf) > 0.01 * (u[1] - u[0])]
            weights = (10 ** (level_db[index] / 20)).astype(np.float32)
            return _Columns(columns[index], weights, u[index])

        def strongest(chosen: Booleans, level_db: Reals) -> Reals:
            weights = np.zeros(self.probe.width, np.float32)
            np.maximum.at(weights, column[chosen], 10 ** (level_db[chosen] / 20))
            return weights

        in_beam = (u * ratio >= cut.span[0]) & (u * ratio <= cut.span[1])
        if not in_beam.any():
            raise SpecError(
                "at the edge of this band the beam has left visible space. Narrow the band"
            )
        contour_db, ceiling_db = overlay.contour_db(design, u), self._ceiling_db(u, ratio, in_beam)
        if cut.fit is None:
            contour_db[-len(self._edges)] = 0
        fills = []
        for fill in cut.fills:
            near = np.abs(u * ratio - fill.u) <= array.lobe_width / 3
            fills += [picked(near, gain_db - (fill.asked_db or 0))] * bool(near.any())
        for low, high, level_db in design.mask.floors:
            inside = (u >= low) & (u <= high)
            fills += [picked(inside, gain_db - (level_db or 0))] * bool(inside.any())
        side = ~np.isnan(ceiling_db)
        return _View(
            picked(in_beam, gain_db),
            picked(~np.isnan(contour_db), gain_db - contour_db, co_polar),
            picked(
                np.abs(u * ratio - (cut.notch.u if cut.notch else 9)) < array.lobe_width / 3,
                gain_db,
            ),
            fills,
            strongest(side, gain_db),
            strongest(side, gain_db - ceiling_db),
        )

    def _ceiling_db(self, u: Reals, ratio: float, in_beam: Booleans) -> Reals:
        design, cut = self.design, self.design.cut
        ceiling_db = overlay.ceiling_db(design, u, u * ratio)
        if design.mask.by_angle:
            return ceiling_db
        if cut.sidelobe_db is not None:
            exact = design.given or design.spec.method == "orchard-elliott"
            ceiling_db = np.where(np.isnan(ceiling_db) | (not exact), cut.sidelobe_db, ceiling_db)
        # A grating lobe counts too. If the design already has one, that sets its level.
        for place, level_db in cut.grating_lobes:
            turns = np.rint((place.real - sum(cut.span) / 2) / cut.period)
            moved = u * ratio - turns * cut.period
            ceiling_db[(moved >= cut.span[0]) & (moved <= cut.span[1])] = level_db
        return np.where(in_beam, np.nan, ceiling_db)


def _vertex(u: Reals, values: Reals) -> tuple[Reals, Reals]:
    """The place and value of each row's maximum, by a parabola through three points."""
    rows, best = np.arange(len(values)), values.argmax(axis=1)
    if len(u) < 3:
        return u[best], values[rows, best]
    k = np.clip(best, 1, len(u) - 2)
    left, right = ((values[rows, k + s] - values[rows, k]) / (u[k + s] - u[k]) for s in (-1, 1))
    bend = np.minimum((right - left) / (u[k + 1] - u[k - 1]), -1e-30)
    slope = right - bend * (u[k + 1] - u[k])
    step = np.clip(-slope / (2 * bend), u[k - 1] - u[k], u[k + 1] - u[k])
    return u[k] + step, np.maximum(
        values[rows, k] + step * (slope + bend * step), values[rows, best]
    )
