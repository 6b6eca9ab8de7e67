"""The figures that only a line as built has: with no period, with subarrays, or over a band."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from arraysynth.core.array import Line
from arraysynth.core.extrema import grid, highest
from arraysynth.core.mask import Mask
from arraysynth.core.numerics import Complexes, Curve, Reals, field_db
from arraysynth.core.row import Row
from arraysynth.core.target import Target
from arraysynth.measurement.line import NOISE, measure_scan
from arraysynth.measurement.result import Cut, Point
from arraysynth.measurement.scan import Scan, seen

BAND_POINTS = 11
_EDGE = 1.001


def measure_row(array: Row, mask: Mask, weights: Complexes) -> Cut:
    """The scan is of the whole pattern, element included, and ends with visible space."""

    def bounded(curve: Curve) -> Curve:
        return lambda u: curve(np.clip(u, -1, 1)) - 1e4 * np.maximum(np.abs(u) - 1, 0)

    def co_polar_db(u: Reals) -> Reals:
        return field_db(array.fields(weights, u)[0])

    cut = measure_scan(
        Scan(
            Target(Line(len(weights), array.spacing), mask),
            bounded(array.total_db(weights)),
            float(field_db(NOISE * np.abs(weights).sum())),
            np.cos(np.radians(np.arange(0.5, 180))),
            2 * _EDGE,
            (-_EDGE, _EDGE),
            bounded(co_polar_db),
        )
    )
    directivity_dbi = cut.peak_db - float(field_db(weights @ array.mean_power @ weights.conj())) / 2
    least_dbi = cut.least_directivity_dbi
    if least_dbi is not None:
        least_dbi += directivity_dbi - cut.directivity_dbi
    return replace(cut, directivity_dbi=directivity_dbi, least_directivity_dbi=least_dbi)


def with_subarray_lobes(cut: Cut, array: Line | Row, weights: Complexes) -> Cut:
    """The drives are as far apart as the subarrays, so the beam repeats that much sooner."""
    size = max(array.subarrays, key=array.subarrays.count)
    period, level_db, found = 1 / (size * array.spacing), array.total_db(weights), []
    for turn in range(-int(2 / period) - 1, int(2 / period) + 2):
        low, high = seen((cut.span[0] + turn * period, cut.span[1] + turn * period))
        low, high = (max(low, cut.span[1]), high) if turn > 0 else (low, min(high, cut.span[0]))
        if turn % size and low < high:
            u, top_db = highest(level_db, grid(low, high, array.lobe_width / 16))
            found.append(Point(u, top_db - cut.peak_db))
    return replace(cut, grating_lobes=(*cut.grating_lobes, *found))


def over_the_band(centre: Cut, ratios: list[float], at: Callable[[float], Cut]) -> Cut:
    band = sorted((ratio, centre if ratio == 1 else at(ratio)) for ratio in ratios)
    cuts = [cut for _, cut in band]
    ripple_db = centre.ripple_db and max(cut.ripple_db or 0 for cut in cuts)
    levels = [cut.sidelobe_db for cut in cuts if cut.sidelobe_db is not None]
    worst = max(cuts, key=lambda cut: max((db for _, db in cut.grating_lobes), default=-999))
    return replace(
        centre,
        band=tuple(band),
        ripple_db=ripple_db,
        fit=centre.fit and centre.fit._replace(ripple_db=ripple_db or 0),
        sidelobe_db=max(levels, default=None),
        overshoot_db=max(cut.overshoot_db for cut in cuts),
        grating_lobes=worst.grating_lobes,
        ceilings=tuple(
            max(same, key=lambda each: each.level_db)
            for same in zip(*(cut.ceilings for cut in cuts), strict=True)
        ),
        floors=tuple(
            min(same, key=lambda each: each.level_db)
            for same in zip(*(cut.floors for cut in cuts), strict=True)
        ),
    )
