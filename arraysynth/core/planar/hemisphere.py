"""Each port's own complex far field, over the half space in front of a plane."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from arraysynth.core.elements import Element
from arraysynth.core.numerics import Complexes, Reals

MAX_PORTS = 256


@dataclass(frozen=True, eq=False)
class Hemisphere:
    """The fields are kept without the phase of their ports' positions, so they vary slowly."""

    theta_deg: Reals
    """From the normal, rising from 0 to 90."""
    phi_deg: Reals
    """From the x axis, rising within one turn."""
    own: Complexes
    """Of shape (θ, φ, polarizations, ports), in Ludwig's third basis, co-polar part first."""
    sphere: Complexes | None = None
    """The mean of E_m·conj(E_n) over the whole sphere, if known."""

    @property
    def mean_element(self) -> Element:
        """Only its words count, since the fields are whole."""
        where = (
            "over all the directions in their files"
            if self.sphere is not None
            else "with nothing behind them"
        )
        return Element(f"the embedded patterns, {where}")

    def fields(self, points: Complexes) -> Complexes:
        """Of shape (polarizations, ports, directions), still without the positions' phase."""
        theta = np.degrees(np.arcsin(np.minimum(np.abs(points), 1)))
        values = self._spline(np.column_stack([theta, np.angle(points, deg=True) % 360]))
        return np.moveaxis(np.ascontiguousarray(values).view(complex), 0, -1)

    @cached_property
    def _spline(self) -> Any:
        from scipy.interpolate import NdBSpline, make_interp_spline

        wrap = np.arange(-4, len(self.phi_deg) + 5)
        phi = self.phi_deg[wrap % len(self.phi_deg)] + 360 * (wrap // len(self.phi_deg))
        values = np.ascontiguousarray(self.own.take(wrap, axis=1, mode="wrap")).view(float)
        along_theta = make_interp_spline(self.theta_deg, values)
        along_phi = make_interp_spline(phi, along_theta.c.swapaxes(0, 1))
        return NdBSpline((along_theta.t, along_phi.t), along_phi.c.swapaxes(0, 1), 3)
