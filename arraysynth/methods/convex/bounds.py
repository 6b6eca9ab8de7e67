"""A mask as linear bounds on a real trigonometric polynomial V(u).

V is the power pattern, or the field itself for an equiphase design. Each bound reads
weight(u)·V(u) ≤ a·K + b·R + c·s, where K is the contour's level, R the level that the ceilings
refer to, and s the quantity being minimized. Weights make every bound about 1 in size.
"""

from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np

from arraysynth.core.extrema import grid, highest
from arraysynth.core.mask import Mask, Region
from arraysynth.core.numerics import Curve, Reals
from arraysynth.core.target import Target

Goal = Literal["margin", "level", "ripple", "directivity"]
"""What s is: a factor on every ceiling, the level of the regions that have none, the ripple, or the
radiated power."""


class Bound(NamedTuple):
    low: float
    high: float
    weight: Callable[[Reals], Reals]
    terms: tuple[float, float, float]
    seed: tuple[float, float]
    """The first working points: how many for each lobe's width, and at what offset."""


def decibels(mask: Mask) -> int:
    """dB for a factor of ten in V."""
    return 20 if mask.equiphase else 10


def mask_bounds(target: Target, goal: Goal, scale_db: float, outside: Region | None) -> list[Bound]:
    """s = 1 stands for `scale_db`: the margin, or the level. For the ripple, s is ±s in V.

    `outside` is a further ceiling, on credited levels, that runs round the circle.
    """
    mask = target.mask
    per_decade = decibels(target.mask)
    middle = mask.anchor_u
    circle = middle - target.array.period / 2, middle + target.array.period / 2

    def weight(level_db: Curve, sign: float = 1.0, offset_db: float = 0.0) -> Curve:
        return lambda u: sign * 10 ** ((level_db(u) - offset_db) / per_decade)

    top, bottom = band(target, goal)
    low, high = beam_zone(target)
    bounds = []
    for sign in (1, -1) if mask.equiphase else (1,):
        credited = weight(target.credit_db, sign, mask.headroom_db)
        bounds.append(Bound(low, high, credited, top, (1, 0)))
        if high < low + target.array.period:
            bounds.append(Bound(high, low + target.array.period, credited, (0, 1, 0), (1, 0)))
        if outside:
            held = weight(target.credit_db, sign, (outside.level_db or 0.0) + scale_db)
            bounds.append(Bound(outside.low, outside.high, held, (0, 0, 1), (2, 0)))
    if mask.sector and (contour := mask.contour):
        strongest_db = highest(contour.level_db, grid(*mask.sector, 1e-3, contour.corners))[1]

        def over_contour(u: Reals) -> Reals:
            return target.array.element_db(u) - contour.level_db(u) + strongest_db

        bounds.append(Bound(*mask.sector, weight(over_contour), top, (2, 0)))
        bounds.append(Bound(*mask.sector, weight(over_contour, -1), bottom, (2, 0)))

    for low, high, asked_db in mask.regions:
        free = goal == "margin" or asked_db is None
        level_db = (asked_db or 0.0) + scale_db * free
        if (low := max(low, -1)) < (high := min(high, 1)):
            terms = (0.0, 0.0, 1.0) if free else (0.0, 1.0, 0.0)
            for sign in (1, -1) if mask.equiphase else (1,):
                bounds.append(
                    Bound(low, high, weight(target.array.element_db, sign, level_db), terms, (2, 0))
                )
    if not mask.equiphase:
        scale = local_scale(target, goal, scale_db, outside)

        def not_negative(u: Reals) -> Reals:
            return -zeros_factor(target, u, blurred=True) / zeros_factor(target, u) / scale(u)

        bounds.append(Bound(*circle, not_negative, (0, 0, 0), (2, 0.5)))
    return bounds


def zeros_factor(target: Target, u: Reals, *, blurred: bool = False) -> Reals:
    """The factor of V that makes the asked nulls, so that they are exact. It is 1 in the beam.

    Blurred, it is positive and has only its size over half a lobe.
    """
    array, factor = target.array, np.ones(u.shape)
    for zero in target.zeros_u:
        here, beam = (np.sin(np.pi * array.spacing * (x - zero)) for x in (u, target.mask.anchor_u))
        least = 1 / array.elements if blurred else 1e-12
        part = np.copysign(np.hypot(here, least), here) / beam
        factor *= (np.abs(part) if blurred else part) ** (2 // target.mask.roots_per_null)
    return factor


def beam_zone(target: Target) -> tuple[float, float]:
    """Where the peak may lie: the sector, and a lobe's width of the gap on each side."""
    mask = target.mask
    anchor, width = mask.anchor_u, target.array.lobe_width
    low, high = mask.extent
    return (
        max([low - width, -1, *(r.high for r in mask.regions if r.high < anchor)]),
        min([high + width, 1, *(r.low for r in mask.regions if r.low > anchor)]),
    )


def transitions(target: Target, goal: Goal) -> Reals | None:
    """The gaps in u below and above the beam. None if the regions that s lowers are only notches,
    between directions that were left free on purpose."""
    mask, period = target.mask, target.array.period
    low, high = mask.extent
    each = [((low - r.high) % period, (r.low - high) % period) for r in mask.regions]
    gaps = np.min([(period, period), *each], axis=0)
    lowered = sum(r.high - r.low for r in mask.regions if goal == "margin" or r.level_db is None)
    return gaps if mask.regions and (mask.edges or lowered > gaps.sum()) else None


def local_scale(
    target: Target, goal: Goal, scale_db: float, outside: Region | None = None
) -> Curve:
    """The size that V can be expected to have: a region's ceiling, or a sloping contour's level at
    its weak end, rising away from there."""
    array, mask = target.array, target.mask
    lows = [
        (low, high, (asked_db or 0.0) + scale_db * (goal == "margin" or asked_db is None))
        for low, high, asked_db in (*mask.regions, *filter(None, [outside]))
    ]
    if mask.sector and mask.contour and mask.strong_side:
        weak, strong = mask.sector[:: mask.strong_side]
        lows.append((weak, weak, -float(np.ptp(mask.contour.level_db(np.array([weak, strong]))))))

    def scale(u: Reals) -> Reals:
        level_db = np.zeros_like(u)
        for low, high, low_db in lows:
            off = np.abs(array.wrap(u - (low + high) / 2, -array.period / 2)) - (high - low) / 2
            lobes = np.maximum(off / array.lobe_width - 0.5, 0)
            level_db = np.minimum(level_db, low_db + 30 * np.log10(1 + lobes))
        return 10 ** ((level_db - target.credit_db(u)) / decibels(mask))

    return scale


def radiated_power(target: Target) -> tuple[Reals, Reals]:
    """Directions and weights that sum V to the mean radiated power, on the bounds' scale.

    Power in invisible space counts as radiated, so that the optimum is not superdirective.
    """
    array = target.array
    count = int(max(400, 24 / array.lobe_width))
    theta = (np.arange(count) + 0.5) * np.pi / count
    u = np.cos(theta)
    weights = array.element.ring_power(u) * np.sin(theta) * np.pi / count / 2
    hidden = (
        np.linspace(1, array.period - 1, 4 * array.elements + 2)[1:-1]
        if array.period > 2
        else u[:0]
    )
    each = weights.sum() * (array.period - 2) / 2 / max(len(hidden), 1)
    return np.r_[u, hidden], np.r_[weights, np.full(len(hidden), each)]


def band(target: Target, goal: Goal) -> tuple[tuple[float, float, float], ...]:
    """The terms of the beam's upper and lower bounds."""
    if goal == "ripple":
        return (1, 0, 1), (-1, 0, 1)
    return (1, 0, 0), (-(10 ** (-2 * (target.mask.ripple_db or 0) / decibels(target.mask))), 0, 0)


def ripple_db(target: Target, s: float) -> float:
    return float(decibels(target.mask) * np.log10((1 + s) / (1 - s)) / 2) if s < 1 else np.inf
