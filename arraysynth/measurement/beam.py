"""Measuring the main beam of a pattern: its extent, peak, ripple and coverage."""

from dataclasses import dataclass

import numpy as np

from arraysynth.core.contours import Contour
from arraysynth.core.extrema import extrema, first_fall, grid, highest, lowest, outward, summits
from arraysynth.core.mask import Mask
from arraysynth.core.numerics import FLOOR_DB, Booleans, Curve, Reals, value_at
from arraysynth.core.target import Target

_NULL_DEPTH_DB = 10.0  # a deeper dip is no ripple
_TIE_DB = 1e-5
_BAND_SLACK_DB = 1e-4


@dataclass(frozen=True)
class Beam:
    span: tuple[float, float]
    """From the minimum on one side to the minimum on the other."""
    peak_u: float
    peak_db: float
    """The unnormalized level that every other level refers to."""
    half_power: tuple[float, float]
    ripple_db: float | None = None
    coverage: tuple[float, float] | None = None
    """Where the pattern keeps within the ripple of its contour."""
    troughs: int = 0
    contour_db: float = 0.0
    """What to add to the contour to lay it on the normalized pattern."""


def measure_beam(
    target: Target, level: Curve, u: Reals, anchor_u: float, *, periodic: bool = True
) -> Beam:
    """Measure the beam at `anchor_u`, on a grid u that resolves every lobe and reaches past it."""
    mask = target.mask

    def total(x: Reals) -> Reals:
        return level(x) + target.array.element_db(x)

    def error(x: Reals) -> Reals:
        return level(x) - target.wanted_db(x)

    def credited(x: Reals) -> Reals:
        return level(x) + target.credit_db(x)

    places, values, signs = extrema(credited if mask.nulls.total else level, u)
    dips = signs < 0
    if mask.contour is not None:
        inner = _shoulders(target.mask, error, u, anchor_u)
        if not mask.nulls.total and not mask.regions:
            dips &= depths(values) > min(_NULL_DEPTH_DB, 2 * (mask.ripple_db or 0) + 1)
    else:
        inner = (anchor_u, anchor_u)
        if mask.peak_u is None:
            dips &= _ends_an_unknown_beam(values)
    minima = places[dips]
    low = float(minima[minima < inner[0]].max(initial=u[0]))
    high = float(minima[minima > inner[1]].min(initial=u[-1]))
    if periodic and high - low > target.array.period * (1 + 1e-6):
        low, high = anchor_u - target.array.period / 2, anchor_u + target.array.period / 2
    within = part(u, low, high)

    seen = part(u, max(low, -1), min(high, 1)) if mask.regions else within
    peak_u, peak_db = last_highest(total, seen, tie_db(target.mask))
    left, right = (
        first_fall(total, outward(within, peak_u, side), peak_db - 3.0103) for side in (-1, 1)
    )
    if mask.contour is None:
        return Beam((low, high), peak_u, peak_db, (left, right))
    ripple_db, coverage, troughs, middle_db = _fit(
        target.mask, mask.contour, error, within, anchor_u
    )
    return Beam(
        (low, high),
        peak_u,
        peak_db,
        (left, right),
        ripple_db,
        coverage,
        troughs,
        middle_db - peak_db,
    )


def part(u: Reals, low: float, high: float) -> Reals:
    """The grid's points from low to high, both included."""
    return grid(low, high, max(high - low, 1e-12), u)


def depths(values: Reals) -> Reals:
    """How far each of a run of alternating extrema lies below the lower of its neighbours."""
    padded = np.concatenate([[np.inf], values, [np.inf]])
    return np.minimum(padded[:-2], padded[2:]) - values


def _ends_an_unknown_beam(values: Reals) -> Booleans:
    """With no contour to go by, a shaped beam's ripples must be told from its sidelobes.

    When in doubt it is a sidelobe: one that stands 1 dB clear of the dip before it is, unless it
    comes within 3 dB of the peak.
    """
    depth = depths(values)
    return (depth > _NULL_DEPTH_DB) | (
        (depth > 1) & (values + depth < values.max(initial=FLOOR_DB) - 3)
    )


def tie_db(mask: Mask) -> float:
    """Peaks that agree this well count as equal. A mask's crests are less exact than Newton's."""
    return 3e-3 if mask.regions else _TIE_DB


def last_highest(curve: Curve, u: Reals, tie: float = _TIE_DB) -> tuple[float, float]:
    """The peak's place and value. Where several tie, the place is that of largest u."""
    places, values = summits(curve, u)
    tied = places[values >= values.max() - tie]
    # A summit at end-fire can have an equal twin just past it, which is no direction at all.
    real = tied[np.abs(tied) <= 1 + 1e-6]
    return float((real if len(real) else tied)[-1]), float(values.max())


def _shoulders(mask: Mask, error: Curve, u: Reals, anchor_u: float) -> tuple[float, float]:
    """Where the pattern has clearly left its contour, on each side."""
    low, high = mask.sector or (anchor_u, anchor_u)
    if mask.sector:
        level_db = lowest(error, part(u, low, high))[1]
    else:
        low, level_db = _nearest_crest(error, u, anchor_u)
        high = low
    level_db -= 2 * (mask.ripple_db or 0) + (0.05 if mask.nulls.total else 4)
    return (
        first_fall(error, outward(u, low, -1), level_db),
        first_fall(error, outward(u, high, 1), level_db),
    )


def _nearest_crest(error: Curve, u: Reals, anchor_u: float) -> tuple[float, float]:
    """The crest that lies uphill from the anchor."""
    places, values, signs = extrema(error, u)
    after = int(np.searchsorted(places, anchor_u))
    for k in range(max(after - 1, 0), min(after + 1, len(places))):
        if signs[k] > 0:
            return float(places[k]), float(values[k])
    return anchor_u, value_at(error, anchor_u)


def _fit(
    mask: Mask, contour: Contour, error: Curve, u: Reals, anchor_u: float
) -> tuple[float, tuple[float, float], int, float]:
    """The ripple, the coverage, the troughs in it, and the error's middle value."""
    band_db = 2 * (mask.ripple_db or 0.0)
    start, top = highest(error, u)
    if mask.sector:
        sector = part(u, *mask.sector)
        most, least = highest(error, sector)[1], lowest(error, sector)[1]
        start = anchor_u
        if least < top - band_db - _BAND_SLACK_DB:
            top, band_db = most, max(band_db, most - least)

    def margin(x: Reals) -> Reals:
        return band_db / 2 - np.abs(error(x) - (top - band_db / 2))

    places, values, signs = extrema(error, u)
    fine = grid(u[0], u[-1], u[-1] - u[0], np.concatenate([u, places]))
    low, high = (
        first_fall(margin, outward(fine, start, side), -_BAND_SLACK_DB) for side in (-1, 1)
    )
    inside = (places > low) & (places < high)
    troughs = values[inside & (signs < 0)]
    if not mask.sector:
        crests = places[(signs > 0) & (values > top - band_db - 3)]
        ends = (crests[0], crests[-1]) if len(crests) > 1 and mask.filled_nulls else (low, high)
        most, least = top, lowest(error, part(u, *ends))[1]
    known = (*contour.domain, *(mask.sector or ()))
    coverage = max(low, min(known)), min(high, max(known))
    return (most - least) / 2, coverage, len(troughs), (most + least) / 2


def overshoot_db(mask: Mask, beam: Beam) -> float:
    """How far the peak rises above the whole sector, as a cosecant's does near its horizon."""
    if mask.sector is None or mask.contour is None:
        return 0.0
    top_db = mask.contour.level_db(np.linspace(*mask.sector, 257)).max()
    return -float(top_db + beam.contour_db + (beam.ripple_db or 0))
