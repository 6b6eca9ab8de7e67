"""A spec's lobe-by-lobe levels as a mask by angle, laid out by the ideal design.

Within limits the nulls are no longer where Orchard-Elliott puts them, nor even nulls. So each
level holds over the angles that its lobes have in the ideal design.
"""

from dataclasses import replace
from itertools import groupby

import numpy as np

from arraysynth.core.array import Line
from arraysynth.core.extrema import first_fall, grid
from arraysynth.core.mask import Mask, Region, Sector, Shaped, Sides
from arraysynth.core.numerics import Complexes, Reals
from arraysynth.measurement.result import Cut, Interval
from arraysynth.methods.candidate import Candidate


def held_by_angle(ideal: Candidate, mask: Mask, wider_u: float) -> Mask:
    """The transitions are `wider_u` wider than the ideal design's."""
    line, cut = ideal.array, ideal.measured
    assert isinstance(line, Line) and isinstance(cut, Cut)
    if ideal.mask.edges and mask.seeks_edges:
        wide = mask.with_edges(ideal.mask.edges[0] - wider_u, ideal.mask.edges[1] + wider_u)
        return with_flanks(wide, beam_ends(mask, cut), (mask.ceiling_db,) * 2)
    return _laid_out(line, mask, ideal.weights, cut, wider_u)


def _laid_out(array: Line, mask: Mask, weights: Complexes, cut: Cut, wider_u: float) -> Mask:
    factor = array.factor(weights / np.abs(weights).max())

    def level_db(u: Reals) -> Reals:
        return factor.level_db(u) + array.element_db(u) - cut.peak_db

    # A method that does not aim at exact levels has only those that it reached.
    over = [f.level_db - f.asked_db for f in cut.lobes if f.asked_db and abs(f.u) <= 1]
    exact = mask.level_db is not None and max(over, default=0) < 0.01
    rest_db = mask.ceiling_db if exact else cut.sidelobe_db or -20.0
    levels = [f.asked_db if exact and f.asked_db else rest_db for f in cut.lobes] or [rest_db]
    step, (low, high) = array.lobe_width / 32, cut.span
    inner = beam_ends(mask, cut)
    start = first_fall(level_db, grid(min(inner[1], high), high, step), levels[0])
    stop = first_fall(level_db, grid(low, max(inner[0], low), step)[::-1], levels[-1])
    shifts = [wider_u * lobe.side for lobe in cut.lobes[1:]]
    posts = np.r_[start + wider_u, np.add(cut.fence[1:-1], shifts), stop + cut.period - wider_u]
    posts, regions = np.maximum.accumulate(np.minimum(posts, posts[-1])), []
    for level, run in groupby(range(len(levels)), levels.__getitem__):
        first, *others = run
        ends = posts[first], posts[max(first, *others, first) + 1]
        for turn in range(-int(2 / cut.period) - 2, int(2 / cut.period) + 2):
            below, above = np.clip(np.add(ends, turn * cut.period), -1, 1).tolist()
            regions += [Region(below, above, level)] * (above - below > 1e-9)
    mask = replace(
        mask, regions=tuple(sorted(regions)), floors=_floors(mask, cut), level_db=rest_db
    )
    mask = replace(
        mask, lobes=Sides(), nulls=Sides(), equiphase=False, edges=(stop - wider_u, start + wider_u)
    )
    mask = with_flanks(mask, inner, (levels[-1], levels[0]))
    if not isinstance(mask.beam, Shaped) or cut.fit is None:
        return mask
    # The ideal design's coverage has no slack at its ends, so one not asked for gives a little.
    ends = mask.sector or (cut.fit.coverage[0] + wider_u / 25, cut.fit.coverage[1] - wider_u / 25)
    ripple_db = max(mask.ripple_db or 0, round(cut.fit.ripple_db, 3))
    top_db = mask.beam.contour.level_db(np.linspace(*ends, 257)).max() + cut.fit.contour_db
    return replace(
        mask,
        beam=Sector(mask.beam.contour, ripple_db, None, *ends),
        aim_u=mask.peak_u,
        headroom_db=max(round(-float(top_db) - cut.fit.ripple_db, 2), 0.0),
    )


def beam_ends(mask: Mask, cut: Cut) -> Interval:
    """Where the ideal beam has begun to fall for good, on each side."""
    reach = (cut.half_power[1] - cut.half_power[0]) / 2 * (len(cut.main_lobes) > 1)
    ends = [*cut.half_power, cut.main_lobes[0].u - reach, cut.main_lobes[-1].u + reach]
    ends += mask.sector or (cut.fit.coverage if cut.fit else ())
    return min(ends), max(ends)


def with_flanks(mask: Mask, inner: Interval, levels: Interval) -> Mask:
    """A wider transition is room for the beam's flank, and not for a lobe above its level."""
    outer = np.clip(mask.edges or inner, -1, 1).tolist()
    sides = zip((-1, 1), np.clip(inner, -1, 1).tolist(), outer, levels, strict=True)
    flanks = tuple((a, b, level) for side, a, b, level in sides if side * (b - a) > 1e-6)
    return replace(mask, flanks=flanks)


def _floors(mask: Mask, cut: Cut) -> tuple[Region, ...]:
    """Each filled null's level holds from the top of the lobe before it to that of the next."""
    fence, floors = np.array(cut.fence), []
    for side, asked in zip((-1, 1), mask.nulls, strict=True):
        dips = fence[::side][: len(asked) + 1] - (side < 0) * cut.period
        tops = np.clip([cut.half_power[side > 0], *(dips[1:] + dips[:-1]) / 2], -1, 1).tolist()
        pairs = zip(tops, tops[1:], asked, strict=False)
        floors += [Region(min(a, b), max(a, b), level) for a, b, level in pairs if a != b]
    return tuple(floors)
