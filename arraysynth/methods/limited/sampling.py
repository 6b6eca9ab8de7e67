"""A line's mask as the optimizer's rows."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from arraysynth.core.array import Array
from arraysynth.core.extrema import grid
from arraysynth.core.mask import Difference, Mask, Sector
from arraysynth.core.numerics import NEPERS_PER_DB, Points, Reals
from arraysynth.methods.limited.task import Aim
from arraysynth.optimizer.problem import Block

_NEAR = 0.01  # of a lobe width: how far the points that hold a peak in place are from it
_LEAST_FALL = 0.4  # of a flank, as a share of its level in each lobe width
_TWIN_DB = 1.0  # how far a difference pattern may be below its peak where the ideal one peaks


@dataclass(frozen=True)
class Sampled:
    blocks: list[Block]
    directions: list[Points]
    """For each block."""
    co_polar: list[int]
    """The blocks that count only the co-polar field."""


def beam_directions(mask: Mask, lobe_width: float, peaks_u: Reals) -> tuple[Reals, Reals]:
    """Directions across the beam, and the field that is wanted in each. The largest is 1."""
    if not isinstance(mask.beam, Sector):
        return peaks_u, np.ones(len(peaks_u))
    u = grid(max(mask.beam.low, -1), min(mask.beam.high, 1), lobe_width, mask.corners)
    level_db = mask.beam.contour.level_db(u)
    return u, 10 ** ((level_db - level_db.max()) / 20)


def sample(
    array: Array, mask: Mask, peaks_u: Reals, per_lobe: int, aim: Aim, free: str, group: int
) -> Sampled:
    """`free` is what t stands for: "margin", "level", "ripple", or none of the mask's figures.

    Any group but 0 is off the design's frequency, where a peak cannot stay put, nor a null exact.
    """
    step, thin = array.lobe_width / per_lobe, (8 / per_lobe) ** 0.5
    parts: list[tuple[Points, Block]] = []

    def add(u: Reals, level: Reals | float, sign: int, weight: float, **more: Any) -> None:
        parts.append((u, Block(np.broadcast_to(level, u.shape), sign, weight, group=group, **more)))

    pin_u = mask.pin_u
    headroom_db = mask.headroom_db + _TWIN_DB * (group > 0 and mask.aim_u is not None)
    pin_u, dual = None if group else pin_u, len(array.element_fields(np.zeros(1))) > 1
    u, wanted = beam_directions(mask, step, peaks_u)
    band = 2 * (mask.ripple_db or 0.5) * aim.ripple_share * NEPERS_PER_DB
    if isinstance(mask.beam, Sector):
        weight = thin / (band + 0.02)
        add(u, wanted * np.exp(-band * (free != "ripple")), -1, weight, moves=-(free == "ripple"))
        add(u, wanted, 1, weight, may_peak=pin_u is None and not dual)
        add(u[: len(u) * dual], 10.0, 1, thin, may_peak=pin_u is None)
    else:
        add(u, wanted * 10 ** (-_TWIN_DB * (pin_u is None) / 20), -1, 10)
    if pin_u is not None:
        add(np.array([pin_u]), 1.001, 1, 1, of_peak=True, may_peak=True)
        near = _NEAR * (10 if array.limits.stepped else 1)
        beside = pin_u + np.array([-1, 1]) * near * array.lobe_width
        add(beside[np.abs(beside) <= 1], 1.0, 1, 1 / near, of_peak=True)
        add(u[: len(u) * bool(mask.sector)], 1.0, 1, 5 * thin, of_peak=True)

    taken = [region[:2] for region in mask.regions] + ([mask.sector] if mask.sector else [])
    gaps = grid(-1, 1, step)
    gaps = gaps[
        ~np.any([(gaps >= low) & (gaps <= high) for low, high in taken] or [gaps < -9], axis=0)
    ]
    if pin_u is None:
        low, high = np.add(mask.extent, np.array([-2, 2]) * array.lobe_width)  # where it may peak
        zone = (gaps >= low) & (gaps <= high)
        add(gaps[zone], 10 ** (headroom_db / 20), 1, 5 * thin, may_peak=True)
        gaps = gaps[~zone]
    add(gaps, 1.0, 1, 5 * thin, of_peak=True)
    for low, high, level_db in mask.regions:
        moves = free == "margin" or level_db is None
        if max(low, -1) < min(high, 1):
            level = 10 ** (((level_db or 0) - aim.below_db * (not moves)) / 20)
            add(
                _crowded(max(low, -1), min(high, 1), step),
                level,
                1,
                thin,
                of_peak=True,
                moves=moves,
            )
    for start, stop, level_db in mask.flanks * (not group):
        u = np.linspace(start, stop, int(abs(stop - start) / step) + 3)
        levels = np.r_[2.0, np.full(len(u) - 1, 10 ** ((level_db - aim.below_db) / 20))]
        fall = 1 - _LEAST_FALL * abs(u[1] - u[0]) / array.lobe_width
        add(u, levels, 1, thin * per_lobe / 4, of_peak=True, fall=fall)
    for low, high, level_db in mask.floors:
        add(
            grid(low, high, step),
            10 ** (((level_db or 0) + aim.below_db) / 20),
            -1,
            thin,
            of_peak=True,
        )
    zeros = (mask.anchor_u,) * isinstance(mask.beam, Difference) + mask.zeros_u
    null = 10 ** (mask.shallowest_null_db / 20)
    co_polar = [0, 1] * isinstance(mask.beam, Sector)
    if group or dual:
        add(np.array(mask.zeros_u), null * 10 ** (-aim.below_db / 20), 1, 1, of_peak=True)
    if not group:
        co_polar.append(len(parts))
        add(np.array(zeros), null, 0, 1)
    return Sampled([block for _, block in parts], [u for u, _ in parts], co_polar)


def _crowded(low: float, high: float, step: float) -> Reals:
    """The lobes beside a beam are the narrowest, so a region's ends get more points."""
    near = step * (np.arange(5) + 0.5)
    u = np.linspace(low, high, int((high - low) / step) + 2)
    return np.sort(np.r_[u, (low + near)[low + near < high], (high - near)[high - near > low]])
