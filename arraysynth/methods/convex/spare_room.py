"""What to do with the room that a mask leaves to spare."""

from contextlib import suppress
from dataclasses import replace

from arraysynth.core.geometry import visible
from arraysynth.core.mask import LEAST_RIPPLE_DB, LOWEST_LEVEL_DB, MOST_MARGIN_DB, Region
from arraysynth.core.target import Target
from arraysynth.errors import InfeasibleError
from arraysynth.measurement.result import Cut
from arraysynth.measurement.verdict import MASK_TOLERANCE_DB, faults
from arraysynth.methods import orchard_elliott
from arraysynth.methods.candidate import Candidate
from arraysynth.methods.convex.bounds import transitions
from arraysynth.methods.convex.program import LEAST_MARGIN_DB
from arraysynth.methods.convex.solve import FLOOR_NOTE, solve

_MOST_NARROWINGS = 6
_INVISIBLE_SHARE = 0.02  # of the power; margin may add half of this to what the mask itself needs


def with_spare_room(target: Target) -> Candidate:
    """Meet a mask that has all its figures, and spend what is left as it asks."""
    if target.mask.maximize == "directivity":
        solve(target, "margin", LEAST_MARGIN_DB)  # only this form can show that it is impossible
        return solve(target, "directivity")
    if (level_db := _one_level_db(target)) is not None:
        floor_db = max(level_db - MOST_MARGIN_DB, min(LOWEST_LEVEL_DB, level_db - LEAST_MARGIN_DB))
        if found := _lobe_by_lobe(target, floor_db):
            return found
    return _without_high_lobes(target)


def with_least_level(target: Target) -> Candidate:
    if transitions(target, "level") is not None:
        floored = Target(target.array, target.mask.with_level(LOWEST_LEVEL_DB))
        if found := _lobe_by_lobe(floored, LOWEST_LEVEL_DB):
            return replace(found, notes=(FLOOR_NOTE, *found.notes))
    return solve(target, "level")


def with_least_ripple(target: Target) -> Candidate:
    level_db = _one_level_db(target)
    found = level_db and _lobe_by_lobe(target.with_beam(ripple_db=LEAST_RIPPLE_DB), level_db)
    return found or solve(target, "ripple")


def _one_level_db(target: Target) -> float | None:
    """The level of all the sidelobes, if the regions give them just one."""
    levels = {region.level_db for region in target.mask.regions}
    return levels.pop() if len(levels) == 1 and transitions(target, "margin") is not None else None


def _lobe_by_lobe(target: Target, level_db: float) -> Candidate | None:
    """The Orchard-Elliott pattern with such low sidelobes, if it fits the mask.

    Of the many patterns that would fit, it is among the easiest to build: its flanks are clean,
    and it has no end element that is nearly off, as the program's optimum may have.
    """
    mask = target.mask
    try:
        found = orchard_elliott.synthesize(
            target.array, replace(mask, level_db=level_db, regions=(), edges=None), False
        )
    except InfeasibleError:
        return None
    note = f"The mask has room for the Orchard-Elliott pattern with {level_db:g} dB sidelobes."
    found = replace(found, mask=mask, notes=(note,))
    measured = found.measured
    fits = all(each.level_db < level_db + MASK_TOLERANCE_DB for each in measured.ceilings)
    fits &= measured.overshoot_db < 2 * (mask.ripple_db or 0) + MASK_TOLERANCE_DB
    return found if fits and not faults(target.array, mask, measured) else None


def _without_high_lobes(target: Target) -> Candidate:
    """A transition that is wider than the array needs grows a lobe of its own. So the region
    beside it is drawn over that lobe, for as long as the mask can still be met."""
    best, held = _with_margin(target), target
    with suppress(InfeasibleError):
        for _ in range(_MOST_NARROWINGS):
            if not (added := _over_high_lobes(held, best)):
                break
            held = held.asking(regions=held.mask.regions + added)
            best = _with_margin(held)
    return replace(best, mask=target.mask) if held is not target else best


def _over_high_lobes(target: Target, found: Candidate) -> tuple[Region, ...]:
    """On each side, a region that reaches from the nearest one to just past any such lobe."""
    mask, cut, added = target.mask, found.measured, []
    assert isinstance(cut, Cut)
    lobes = [lobe for lobe in cut.lobes + cut.stray_lobes if visible(lobe.u)]
    for side, beam_u in zip((-1, 1), mask.extent, strict=True):
        beyond = [r for r in mask.regions if side * (r.low - beam_u) > 0]
        if not beyond:
            continue
        region = min(beyond, key=lambda r: side * r.low)
        edge_u, level_db = region.low if side > 0 else region.high, region.level_db or 0
        gap = side * (edge_u - beam_u)
        if not mask.edges and sum(r.high - r.low for r in beyond) < gap:
            continue  # a notch, beside directions that were left free on purpose
        high = [f.u for f in lobes if 0 < side * (f.u - beam_u) < gap and f.level_db > level_db]
        if high:
            inner_u = min(high, key=lambda u: side * u) - side * target.array.lobe_width / 4
            if side * (inner_u - beam_u) > 0:
                added.append(Region(min(inner_u, edge_u), max(inner_u, edge_u), level_db))
    return tuple(added)


def _with_margin(target: Target) -> Candidate:
    """Spend any room to spare on lower sidelobes, but not by pushing power into invisible space."""

    def share(found: Candidate) -> float:
        return target.array.invisible_share(found.weights)

    boldest = solve(target, "margin")
    if share(boldest) <= _INVISIBLE_SHARE:
        return boldest
    safe_db, bold_db, best = LEAST_MARGIN_DB, MOST_MARGIN_DB, boldest
    with suppress(InfeasibleError):
        best = solve(target, "margin", safe_db)
        allowed = share(best) + _INVISIBLE_SHARE / 2
        if share(boldest) <= allowed:
            return boldest
        for _ in range(3):
            middle_db = (safe_db + bold_db) / 2
            if share(found := solve(target, "margin", middle_db)) <= allowed:
                safe_db, best = middle_db, found
            else:
                bold_db = middle_db
    return best
