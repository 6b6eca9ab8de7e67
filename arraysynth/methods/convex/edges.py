"""The narrowest beam outside which a mask's `level_db` can hold."""

from collections.abc import Callable
from functools import cache

from arraysynth.core.mask import Region
from arraysynth.core.target import Target
from arraysynth.errors import InfeasibleError
from arraysynth.methods.convex.optimum import Impossible
from arraysynth.methods.convex.solve import is_impossible, margin_db

Gaps = Callable[[float], tuple[float, float]]
"""From the width that is being tried to the transitions below and above the beam, in u."""


def narrowest_edges(target: Target) -> tuple[float, float]:
    """First both together, and then for a sloping beam each alone."""
    mask, guess = target.mask, target.array.lobe_width * (0.3 - target.mask.ceiling_db / 25)
    below = above = _narrowest(target, lambda gap: (gap, gap), guess)
    if mask.strong_side:
        below = _narrowest(target, lambda gap: (gap, above), below)
        above = _narrowest(target, lambda gap: (below, gap), above)
    return mask.extent[0] - below, mask.extent[1] + above


def _narrowest(target: Target, gaps: Gaps, start: float) -> float:
    from scipy.optimize import brentq

    array, mask, width = target.array, target.mask, target.array.lobe_width

    @cache
    def miss_db(gap: float) -> float:
        below, above = gaps(gap)
        edged = mask.with_edges(mask.extent[0] - below, mask.extent[1] + above)
        return margin_db(Target(array, edged), 10, 10) + 0.004

    fits = wide = start
    while miss_db(wide) > 0:
        if wide > array.period / 2:
            raise _why_none_fits(target.asking(seeks_edges=False))
        fits = wide = 1.5 * wide
    narrow = 0.7 * wide
    while miss_db(narrow) <= 0 and narrow > width / 20:
        fits, wide, narrow = narrow, narrow, 0.6 * narrow
    if miss_db(narrow) > 0:
        edge = brentq(miss_db, narrow, wide, xtol=width / 500)
        fits = next((g for g in (edge, edge + width / 250) if miss_db(g) <= 0), wide)
    return fits


def _why_none_fits(target: Target) -> InfeasibleError:
    mask = target.mask
    if is_impossible(target):
        return Impossible.for_mask(mask)
    far_u = -1.0 if mask.anchor_u > 0 else 1.0
    low, high = sorted([far_u, far_u * (1 - target.array.lobe_width / 100)])
    if is_impossible(target.asking(regions=(*mask.regions, Region(low, high, mask.level_db)))):
        return Impossible(
            f"no excitation of this array can form the beam and hold {mask.level_db:g} dB at "
            f"{float(mask.angles.to_degrees(far_u)):g} deg, where the beam begins to repeat"
        )
    return InfeasibleError("no design was found for this mask, however wide the beam")
