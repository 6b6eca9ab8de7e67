"""Masks by angle: a linear program on the pattern, solved for whichever figure is left free."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np

from arraysynth.core.array import Line
from arraysynth.core.geometry import MAX_CONVEX_ELEMENTS
from arraysynth.core.mask import Mask
from arraysynth.core.target import Target
from arraysynth.errors import InfeasibleError
from arraysynth.methods.candidate import Candidate
from arraysynth.methods.convex.optimum import MOST_RIPPLE_DB, Impossible
from arraysynth.methods.convex.solve import (
    margin_db,
    refuse_if_impossible,
    solve,
    with_spare_room,
)


def synthesize(array: Line, mask: Mask, thorough: bool) -> Candidate:
    if mask.seeks_edges:
        return _with_narrowest_beam(Target(array, mask))
    target = Target(array, mask)
    if repeats_in_a_region(target):
        raise Impossible(
            "no excitation at this spacing can meet the mask: the beam repeats as a grating lobe "
            "inside a sidelobe region. Reduce array.spacing, or leave those angles out"
        )
    if target.array.elements == 0:
        return fewest_elements(target)
    if target.mask.contour is not None and target.mask.ripple_db is None:
        return solve(target, "ripple")
    if any(r.level_db is None for r in target.mask.regions):
        return solve(target, "level")
    return with_spare_room(target)


def _with_narrowest_beam(target: Target) -> Candidate:
    """Find the edges from which `level_db` can hold: first both together, then each alone."""
    from scipy.optimize import brentq

    array, mask = target.array, target.mask
    notes: tuple[str, ...] = ()
    if mask.regions:  # this settles any `min`, and shows whether the listed regions can be met
        listed = synthesize(array, replace(mask, seeks_edges=False), True)
        array, notes = array.resized(len(listed.weights)), listed.notes
        mask = replace(listed.mask, seeks_edges=True)
    low, high = mask.sector or (mask.anchor_u, mask.anchor_u)
    width = array.lobe_width

    def narrowest(gaps: Callable[[float], tuple[float, float]], start: float) -> float:
        @cache
        def miss_db(gap: float) -> float:
            below, above = gaps(gap)
            return (
                margin_db(Target(array, mask.with_edges(low - below, high + above)), 10, 10) + 0.004
            )

        fits = wide = start
        while miss_db(wide) > 0:
            if wide > array.period / 2:  # the beam alone may be provably out of reach
                refuse_if_impossible(Target(array, replace(mask, seeks_edges=False)))
                raise InfeasibleError("no design was found for this mask, however wide the beam")
            fits = wide = 1.5 * wide
        narrow = 0.7 * wide
        while miss_db(narrow) <= 0 and narrow > width / 20:
            fits, wide, narrow = narrow, narrow, 0.6 * narrow
        if miss_db(narrow) > 0:
            edge = brentq(miss_db, narrow, wide, xtol=width / 500)
            fits = next((g for g in (edge, edge + width / 250) if miss_db(g) <= 0), wide)
        return fits

    below = above = narrowest(lambda gap: (gap, gap), width * (0.3 - mask.ceiling_db / 25))
    if mask.strong_side:
        below = narrowest(lambda gap: (gap, above), below)
        above = narrowest(lambda gap: (below, gap), above)
    found = synthesize(array, mask.with_edges(low - below, high + above), True)
    first, last = mask.angles.interval_deg((low - below, high + above))
    note = (
        f"The beam is as narrow as can be: {mask.level_db:g} dB holds outside {first:z.2f} to "
        f"{last:z.2f} deg."
    )
    return replace(found, notes=(*notes, note))


def repeats_in_a_region(target: Target) -> bool:
    """Whether a repeat of the beam's strongest part must break a ceiling, whatever N is."""
    mask = target.mask
    u, level_db = np.array([mask.anchor_u]), np.zeros(1)
    if mask.sector and mask.contour:
        u = np.linspace(*mask.sector, 201)
        wanted_db = mask.contour.level_db(u)
        level_db = wanted_db - wanted_db.max() - 2 * (mask.ripple_db or MOST_RIPPLE_DB)
    seen, gain_db = target.appearances(u)
    repeat_db = level_db + gain_db - target.array.element_db(u)
    return any(
        (
            repeat_db[(seen >= low) & (seen <= high)]
            > (ceiling_db or -1.2 - 2 * (mask.ripple_db or 0)) + 0.1
        ).any()
        for low, high, ceiling_db in mask.regions
    )


def fewest_elements(target: Target) -> Candidate:
    """Whatever N elements can do, N + 1 can too; for an equiphase pattern, N + 2."""
    results: dict[int, Candidate | None] = {}
    unproven: set[int] = set()

    def works(count: int) -> bool:
        if count not in results:
            results[count] = None
            try:
                results[count] = solve(Target(target.array.resized(count), target.mask), "margin")
            except Impossible:
                pass
            except InfeasibleError:
                unproven.add(count)
        return results[count] is not None

    stride = 2 if target.mask.equiphase else 1
    for first in range(2, 2 + stride):
        most = min((n for n, source in results.items() if source), default=MAX_CONVEX_ELEMENTS)
        _bisect(range(first, most + 1, stride), works)
    count = min((n for n, source in results.items() if source), default=None)
    source = count and results[count]
    if not source:
        kind = "no design was found with" if unproven else "this mask cannot be met by"
        raise InfeasibleError(f"{kind} {MAX_CONVEX_ELEMENTS} elements or fewer, the method's limit")
    doubts = [n for n in sorted(unproven) if 0 < (count or 0) - n <= stride]
    note = f"The fewest elements that meet the mask: {count}."
    if doubts:
        note = f"The fewest elements found: {count}. The solver could not decide on {doubts[-1]}."
    source = with_spare_room(Target(target.array.resized(len(source.weights)), target.mask))
    return replace(source, notes=(note, *source.notes))


def _bisect(counts: range, works: Callable[[int], bool]) -> None:
    """Call `works` until the first count for which it holds has been tried."""
    failing, step = -1, 8
    while counts and not works(counts[working := min(failing + step, len(counts) - 1)]):
        if working == len(counts) - 1:
            return
        failing, step = working, step + step // 2
    while counts and working - failing > 1:
        middle = (working + failing) // 2
        failing, working = (failing, middle) if works(counts[middle]) else (middle, working)
