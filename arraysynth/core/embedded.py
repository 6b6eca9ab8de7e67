"""Each port's own complex far field, in the cut along the array."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from arraysynth.core.elements import Element
from arraysynth.core.numerics import Complexes, Reals, field_db


@dataclass(frozen=True, eq=False)
class Embedded:
    """The fields are kept without the phase of their ports' positions, so they vary slowly."""

    off_deg: Reals
    """Rising angles from broadside, whose sines are u."""
    ratios: Reals
    """Rising frequencies, relative to the design's."""
    own: Complexes
    """Of shape (frequencies, polarizations, ports, angles). The co-polar part is first."""
    center: complex = 0j
    """A phase centre that all share and that is taken out too: along u + j·toward broadside."""
    sphere: Complexes | None = None
    """The mean of E_m·conj(E_n) over the whole sphere at the design's frequency, if known."""

    def at(self, ratio: float) -> "Embedded":
        """At another frequency. Past the last that is known, the nearest stands in."""
        own = self._own_at(ratio)[None]
        return replace(self, ratios=np.ones(1), own=own, center=self.center * ratio, sphere=None)

    def fields(self, u: Reals) -> Complexes:
        """Of shape (polarizations, ports, directions), still without the positions' phase."""
        off = np.arcsin(np.clip(u, -1, 1))
        return self._spline(np.degrees(off)) * center_phase(self.center, off)

    @property
    def spread(self) -> float:
        """The most by which a port's field departs from the mean, as a share of the largest."""
        return float(np.abs(self.own - self.own.mean(axis=2, keepdims=True)).max())

    @cached_property
    def mean_element(self) -> Element:
        def cut_db(u: Reals) -> Reals:
            power = (np.abs(self.fields(u.ravel())) ** 2).sum(axis=0).mean(axis=0)
            return field_db(np.maximum(power, 1e-6)).reshape(u.shape) / 2

        basis = "the embedded patterns, over all the directions in their files"
        if self.sphere is None:
            basis = "one cut of the embedded patterns, assumed the same all round the array's axis"
        return Element(basis, cut_db, assumed=True)

    def _own_at(self, ratio: float) -> Complexes:
        shares = [np.interp(ratio, self.ratios, row) for row in np.eye(len(self.ratios))]
        return np.tensordot(shares, self.own, 1)

    @cached_property
    def _spline(self) -> Any:
        from scipy.interpolate import CubicSpline

        return CubicSpline(self.off_deg, self._own_at(1.0), axis=-1)


def center_phase(center: complex, off: Reals) -> Complexes:
    """For angles from broadside, in radians."""
    return np.exp(2j * np.pi * (center.real * np.sin(off) + center.imag * np.cos(off)))
