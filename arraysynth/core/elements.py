"""Element patterns, as gain in dB against u, with the peak near 0 dB."""

import numpy as np

from arraysynth.core.geometry import Angles
from arraysynth.core.numerics import Curve, Reals, field_db

_DEPTH_DB = 60.0  # a table's nulls are cut off this far down, so that they cannot ring
_MAX_KNOTS = 721
_FEWEST_TO_SMOOTH = 20


def _off_broadside_cosine(u: Reals) -> Reals:
    return np.sqrt(np.maximum(1 - u**2, 1e-16))


def cosine(power: float) -> Curve:
    """Field ∝ cos^power of the angle off broadside."""
    return lambda u: np.maximum(power * field_db(_off_broadside_cosine(u)), -300)


def collinear_dipole(u: Reals) -> Reals:
    """A half-wave dipole along the array's axis: cos(πu/2)/√(1 − u²)."""
    return field_db(np.cos(np.pi * u / 2) / _off_broadside_cosine(u))


def tabulated(angles: Angles, points: list[tuple[float, float]]) -> Curve:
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
