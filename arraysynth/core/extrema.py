"""Extrema and crossings of curves, found without derivatives so that corners do no harm."""

import numpy as np
from numpy.typing import ArrayLike

from arraysynth.core.numerics import Curve, Integers, Reals, merged

_COARSE, _FINE = np.linspace(0, 1, 9), np.linspace(0, 1, 33)
_FEW = 24
_CROSSING = np.linspace(0, 1, 65)


def refine(
    curve: Curve, low: Reals, high: Reals, sign: Reals | float = 1.0, rounds: int = 5
) -> tuple[Reals, Reals]:
    """Find the maximum (sign +1) or minimum (−1) in each interval: its place and its value.

    Each round narrows the interval fourfold, and a parabola gives the last step.
    """
    rows = np.arange(len(low))
    signs = np.reshape(sign, (-1, 1))
    spread = _COARSE
    if len(low) <= _FEW:  # each call then costs more than its points: do two rounds in one
        spread, rounds = _FINE, (rounds + 1) // 2
    for _ in range(rounds):
        u = low[:, None] + (high - low)[:, None] * spread
        values = signs * curve(u)
        best = values.argmax(axis=1)
        middle = np.minimum(np.maximum(best, 1), len(spread) - 2)
        low, high = u[rows, middle - 1], u[rows, middle + 1]
    before, centre, after = (values[rows, middle + step] for step in (-1, 0, 1))
    shift = (after - before) / np.maximum(4 * (2 * centre - before - after), 1e-300)
    vertex = (low + high) / 2 + (high - low) * np.minimum(np.maximum(shift, -0.5), 0.5)
    at_vertex, sampled = sign * curve(vertex), values[rows, best]
    better = at_vertex >= sampled - 1e-12
    return np.where(better, vertex, u[rows, best]), sign * np.where(better, at_vertex, sampled)


def highest_between(curve: Curve, fence: Reals, corners: ArrayLike = ()) -> tuple[Reals, Reals]:
    """Find the maximum between each two posts of a rising fence, where corners split a lobe."""
    inner = np.asarray(corners, float)
    inner = inner[(inner > fence[0]) & (inner < fence[-1])]
    if not len(inner):
        return refine(curve, fence[:-1], fence[1:])
    posts = merged(fence, inner)
    u, values = refine(curve, posts[:-1], posts[1:])
    owner = np.searchsorted(fence, posts[:-1], side="right") - 1
    order = np.lexsort((-values, owner))
    first = order[np.diff(owner[order], prepend=-1) > 0]
    return u[first], values[first]


def grid(low: float, high: float, step: float, extra: ArrayLike = ()) -> Reals:
    """Points from low to high, at most `step` apart, including any extra ones in between."""
    points = np.asarray(extra, float)
    even = np.linspace(low, high, max(int(np.ceil((high - low) / step)), 16) + 1)
    return merged(even, points[(points > low) & (points < high)], apart=1e-9 * step)


def turning_points(values: Reals) -> tuple[Integers, Reals]:
    """Index the interior extrema of a sampled curve, with +1 for a maximum and −1 for a minimum."""
    rising = np.diff(values) > 0
    index = np.flatnonzero(rising[:-1] != rising[1:]) + 1
    return index, np.where(rising[index - 1], 1.0, -1.0)


def polish(curve: Curve, u: Reals, index: Integers, sign: Reals) -> tuple[Reals, Reals]:
    """Refine extrema found at u[index]. One that lies on a corner of the grid stays there."""
    low, high = u[np.maximum(index - 1, 0)], u[np.minimum(index + 1, len(u) - 1)]
    places, values = refine(curve, low, high, sign, rounds=4)
    sampled = curve(u[index])
    better = sign * (values - sampled) >= -1e-12
    return np.where(better, places, u[index]), np.where(better, values, sampled)


def extrema(curve: Curve, u: Reals) -> tuple[Reals, Reals, Reals]:
    """The interior extrema that the grid u reveals: places, values and signs."""
    index, sign = turning_points(curve(u))
    return *polish(curve, u, index, sign), sign


def summits(curve: Curve, u: Reals) -> tuple[Reals, Reals]:
    """The local maxima over the grid u, in order, its ends included: places and values."""
    index, sign = turning_points(np.concatenate([[-np.inf], curve(u), [-np.inf]]))
    return polish(curve, u, index[sign > 0] - 1, sign[sign > 0])


def highest(curve: Curve, u: Reals) -> tuple[float, float]:
    """The greatest value over the span of the grid u: its place and the value."""
    places, values = summits(curve, u)
    return float(places[values.argmax()]), float(values.max())


def lowest(curve: Curve, u: Reals) -> tuple[float, float]:
    """The least value over the span of the grid u: its place and the value."""
    place, value = highest(lambda x: -curve(x), u)
    return place, -value


def outward(u: Reals, start: float, side: int) -> Reals:
    """The path from `start` along the grid, toward larger (+1) or smaller (−1) u."""
    return np.concatenate([[start], u[side * (u - start) > 0][::side]])


def first_fall(curve: Curve, path: Reals, level: float) -> float:
    """Follow the path to where the curve first falls below the level, or else to its end."""
    for _ in range(3):
        values = curve(path)
        under = np.flatnonzero(values < level)
        if not len(under) or under[0] == 0:
            return float(path[0 if len(under) else -1])
        start, stop = path[under[0] - 1 : under[0] + 1]
        above, below = values[under[0] - 1 : under[0] + 1]
        path = start + (stop - start) * _CROSSING
    return float(start + (stop - start) * (above - level) / (above - below))
