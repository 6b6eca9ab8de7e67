"""Spectral factorization: from the coefficients of |F|² to the roots of F."""

import numpy as np

from arraysynth.core.array_factor import ArrayFactor
from arraysynth.core.extrema import extrema, grid
from arraysynth.core.geometry import Axis
from arraysynth.core.numerics import Complexes, Curve, Reals
from arraysynth.core.roots import excitations_from_roots, polynomial_roots, root_directions
from arraysynth.methods.convex.simplex import NumericalTrouble
from arraysynth.solutions.family import Family

_NULL = 5e-5  # a minimum this far below the local scale is a null


def spectral_factor(power: Complexes, scale: Curve, array: Axis, center_u: float) -> Family:
    """The roots of |F|² come in mirrored pairs, and F takes one of each.

    A null is a double root on the circle, which the least error splits: along the circle where
    the power dips below zero, across it where it stays above. No root finder can pair those
    reliably, so nulls are found as minima of the power, and each replaces its two nearest roots.
    """
    spare = int(np.argmax(np.abs(power) > 1e-14 * np.abs(power).max()))
    roots = polynomial_roots(power[spare : len(power) - spare])
    factor = ArrayFactor(power, array.spacing)

    def level(u: Reals) -> Reals:
        return factor(u).real / (_NULL * scale(u))

    hints = np.sort(root_directions(roots, array.spacing, center_u))
    start, step = center_u - array.period / 2, array.lobe_width / 32
    u = grid(start - step, start + array.period + step, step, (hints[1:] + hints[:-1]) / 2)
    places, values, signs = extrema(level, u)
    nulls = np.exp(2j * np.pi * array.spacing * places[(signs < 0) & (values < 1)])

    on_circle: list[complex] = []
    for null in nulls:
        pair = np.argsort(np.abs(roots - null))[:2]
        # A null at the grid's seam is found twice, and the second time has no roots near it.
        reach = 0.35 * 2 * np.pi / array.elements
        repeated = any(abs(null - other) < 1e-3 * reach for other in on_circle)
        if len(pair) == 2 and not repeated and np.abs(np.log(np.abs(roots[pair]))).max() < reach:
            middle = (roots[pair] / np.abs(roots[pair])).sum()
            on_circle.append(middle / abs(middle))
            roots = np.delete(roots, pair)
    outside = roots[np.argsort(np.abs(roots))[len(roots) // 2 :]]
    if (np.abs(outside) < 1 + 1e-9).any():
        raise NumericalTrouble("the power pattern has a root on the circle without a partner")
    chosen = np.array([*outside, *on_circle], complex)
    excitations = np.pad(excitations_from_roots(chosen), (0, spare))
    groups = [[k] for k in range(len(outside))]
    return Family.ordered(excitations, chosen, groups, array.spacing, center_u)
