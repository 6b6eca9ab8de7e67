"""What to do with the room that a mask leaves to spare."""

from contextlib import suppress
from dataclasses import replace

from arraysynth.core.geometry import visible
from arraysynth.core.mask import MOST_MARGIN_DB, Region
from arraysynth.core.target import Target
from arraysynth.errors import InfeasibleError
from arraysynth.measurement.result import Cut
from arraysynth.methods.candidate import Candidate
from arraysynth.methods.convex.program import (
    LEAST_MARGIN_DB,
)
from arraysynth.methods.convex.solve import solve

_MOST_NARROWINGS = 6
_INVISIBLE_SHARE = 0.02  # of the power; margin may add half of this to what the mask itself needs


def with_spare_room(target: Target) -> Candidate:
    """Meet a mask that has all its figures, and spend what is left as it asks."""
    if target.mask.maximize != "directivity":
        return _without_high_lobes(target)
    solve(target, "margin", LEAST_MARGIN_DB)  # only this form can show that the mask is impossible
    return solve(target, "directivity")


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
