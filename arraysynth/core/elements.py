"""Element factors, in dB with the peak near 0.

A line's pattern is designed in one cut, through its axis and broadside. The directivity also
depends on how the element radiates round the axis, at an angle ψ from that cut.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from arraysynth.core.geometry import Angles
from arraysynth.core.numerics import Curve, Reals, field_db

SPHERE_THETA_DEG, SPHERE_PSI_DEG = np.arange(0, 181, 2), np.arange(-180, 181, 3)
_DEPTH_DB = 60.0  # a table's nulls are cut off this far down, so that they cannot ring
_MAX_KNOTS = 721
_FEWEST_TO_SMOOTH = 20


@dataclass(frozen=True, eq=False)
class Element:
    basis: str
    """What the directivity rests on, as a report says it."""
    cut_db: Curve | None = None
    """Against u. None if it is the same all along the cut."""
    sphere_db: Callable[[Reals, Reals], Reals] | None = None
    """Against u and ψ in radians, on the cut's scale. None if it is round about the axis."""
    assumed: bool = False
    """Whether it is only taken as round, for want of more than one cut."""
    samples_db: Reals | None = None
    """From a file: the levels at SPHERE_THETA_DEG from the axis (rows) and SPHERE_PSI_DEG."""

    @property
    def is_isotropic(self) -> bool:
        return self.cut_db is None and self.sphere_db is None

    def level_db(self, u: Reals, psi: Reals) -> Reals:
        if self.sphere_db is not None:
            return self.sphere_db(u, psi)
        return (0 * u if self.cut_db is None else self.cut_db(u)) + 0 * psi

    def ring_power(self, u: Reals) -> Reals:
        """The mean power over ψ."""
        if self.sphere_db is None:
            return 10 ** (self.level_db(u, np.zeros(1)) / 10)
        return np.interp(np.arccos(u), *self._rings)

    @cached_property
    def _rings(self) -> tuple[Reals, Reals]:
        theta, psi = np.linspace(0, np.pi, 721), np.radians(np.arange(0.5, 360))
        return theta, (10 ** (self.level_db(np.cos(theta)[:, None], psi) / 10)).mean(axis=1)


def _other_cosine(u: Reals) -> Reals:
    return np.sqrt(np.maximum(1 - u**2, 1e-16))


def _dipole_db(along: Reals) -> Reals:
    """cos(πc/2)/√(1 − c²), where c is the direction cosine along a half-wave dipole."""
    return field_db(np.cos(np.pi * along / 2) / _other_cosine(along))


ISOTROPIC = Element("isotropic elements")
COLLINEAR_DIPOLE = Element("collinear half-wave dipoles", _dipole_db)
PARALLEL_DIPOLE = Element(
    "half-wave dipoles side by side",
    None,
    lambda u, psi: _dipole_db(_other_cosine(u) * np.sin(psi)),
)


def cosine(power: float) -> Element:
    """Field ∝ cos^power of the angle off broadside, with nothing behind the array."""

    def sphere_db(u: Reals, psi: Reals) -> Reals:
        return np.where(np.cos(psi) > 0, cut_db(u) + power * field_db(np.cos(psi)), -300)

    def cut_db(u: Reals) -> Reals:
        return np.maximum(power * field_db(_other_cosine(u)), -300)

    basis = f"cos^{power:g} elements, with nothing behind them"
    return Element(basis, cut_db if power else None, sphere_db)


def measured(cut_db: Curve, samples_db: Reals | None) -> Element:
    """From a table of one cut and, where a file had it, the whole sphere."""
    if samples_db is None:
        basis = "one cut of the element, assumed the same all round the array's axis"
        return Element(basis, cut_db, assumed=True)
    from scipy.interpolate import RectBivariateSpline

    spline = RectBivariateSpline(SPHERE_THETA_DEG, SPHERE_PSI_DEG, 10 ** (samples_db / 20))

    def sphere_db(u: Reals, psi: Reals) -> Reals:
        return field_db(spline.ev(np.degrees(np.arccos(u)), (np.degrees(psi) + 180) % 360 - 180))

    return Element(
        "the element's whole sphere, from its file", cut_db, sphere_db, False, samples_db
    )


def round_about_the_normal(cut_db: Curve) -> Element:
    """For a plane, from one cut through its normal: the mean of that cut's two sides."""

    def sphere_db(u: Reals, psi: Reals) -> Reals:
        sine = np.minimum(np.hypot(u, _other_cosine(u) * np.sin(psi)), 1)
        level_db = np.interp(np.arcsin(sine), theta, mean_db)
        return np.where(np.cos(psi) > 0, level_db, -300)

    theta = np.linspace(0, np.pi / 2, 1801)
    mean_db = field_db(10 ** (cut_db(np.sin(theta)) / 10) + 10 ** (cut_db(-np.sin(theta)) / 10)) / 2
    mean_db -= 10 * np.log10(2)
    basis = "one cut of the element, assumed the same all round the normal, with nothing behind"
    return Element(basis, cut_db, sphere_db, assumed=True)


@lru_cache(maxsize=4)
def tabulated(angles: Angles, points: tuple[tuple[float, float], ...]) -> Curve:
    """A smooth curve through a table of degrees and dB, level beyond the table's ends.

    A measured table is noisy, and a design that followed the noise would be wrong for the real
    element. So the field is fitted by a smoothing spline whose stiffness comes from generalized
    cross-validation, which leaves a clean table as it is. A short table is interpolated.
    """
    from scipy.interpolate import PchipInterpolator, make_smoothing_spline

    theta_deg, level_db = np.array(points).T
    field = 10 ** (np.maximum(level_db - level_db.max(), -_DEPTH_DB) / 20)
    if len(field) > _MAX_KNOTS:
        theta_deg, field = (_thinned(values) for values in (theta_deg, field))
    step = np.ptp(theta_deg) / (len(field) - 1)
    if len(field) < _FEWEST_TO_SMOOTH or np.diff(theta_deg).min() < 1e-3 * step:
        spline = PchipInterpolator(theta_deg / step, field)
    else:
        # Noise is about constant in dB, so a weak field is known the more exactly.
        weights = np.maximum(field, 0.3) ** -2
        spline = make_smoothing_spline(theta_deg / step, field, weights / weights.mean())

    def gain_db(u: Reals) -> Reals:
        theta = np.clip(angles.to_degrees(u), theta_deg[0], theta_deg[-1])
        return field_db(np.maximum(spline(theta / step), 10 ** (-_DEPTH_DB / 20)))

    return gain_db


def _thinned(values: Reals) -> Reals:
    return np.array([part.mean() for part in np.array_split(values, _MAX_KNOTS)])
