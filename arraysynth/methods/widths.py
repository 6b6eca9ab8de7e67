"""Choosing how wide a beam is, where the spec gives only its sidelobes' level.

The level is held outside a zone. Each design's own main lobe, out to its first nulls, is the next
one's zone. So the beam widens for as long as its flank is in the way, and no lobe is left inside.
"""

from dataclasses import replace

import numpy as np

from arraysynth.core.array import Array
from arraysynth.core.geometry import toward
from arraysynth.core.limits import Limits
from arraysynth.core.mask import Region
from arraysynth.core.view import LineCut, Lobe
from arraysynth.core.working_mask import WorkingMask
from arraysynth.core.zones import Either, Outside, Span, Zone
from arraysynth.measurement import measure
from arraysynth.measurement.result import highest_db
from arraysynth.measurement.verdict import faults, sidelobe_excess_db
from arraysynth.methods.search.job import Job
from arraysynth.methods.search.rounds import QUICK, Best, best_of

NOTE = "The beam's width was left open, so one was chosen. sidelobes.transition sets it."
_MOST_ZONES, _MOST_WITH_LIMITS = 8, 3
_MOST_CONVEX = 256  # elements over an area; beyond, the search is far quicker and nearly as good
_GROWTH = 1.08  # of a zone, after a design that misses
_STALLED_DB = 0.02  # two misses so alike are not the flank's doing
_WORTH_WIDENING_DB = 0.1  # of taper loss
_HIGH_LOBE_DB = 0.05  # above the level, for a lobe in the transition to be worth holding down
_TIDY_ZONES, _UNIFORM_DB = 3, -13.0
_PROMISING_DB = 0.5  # above a least level, for a rough solution to be worth finishing
_TIDY_LOSS_DB, _TIDY_LEVEL_DB = 1.0, 0.03  # what that may cost


def stretch(level_db: float) -> float:
    """How many lobe widths from its peak a long Dolph-Chebyshev line has its first null.

    That is √(A² + ¼), where cosh(πA) is the peak's field over the sidelobes'.
    """
    return float(np.hypot(np.arccosh(10 ** (-level_db / 20)) / np.pi, 0.5))


def with_a_width(job: Job, array: Array, mask: WorkingMask, beam: Zone) -> Best:
    """From a first zone. The width is settled without the hardware's limits, which is quicker."""
    job.may_be_convex = mask.view.dimensions == 1 or len(array.positions) <= _MOST_CONVEX
    best = _widened(job, replace(array, limits=Limits()), mask, beam, _MOST_ZONES)
    if array.limits:
        job.start_from(best.currents)
        best = _widened(job, array, mask, best.measured.main_beam, _MOST_WITH_LIMITS)
    return best._replace(bound_db=None)


def without_high_lobes(job: Job, mask: WorkingMask, best: Best) -> Best:
    """A wide transition is room for a convex optimum's flank, and not for a lobe."""
    level_db, free = best.mask.level_db, Outside(tuple(region.zone for region in mask.regions))
    lobes = (lobe for lobe in best.measured.sidelobes if free.contains(lobe.direction))
    if level_db is None or (high_db := highest_db(list(lobes))) < level_db + _HIGH_LOBE_DB:
        return best
    beam = grown(best.measured.main_beam, stretch(level_db) / stretch(min(high_db, _UNIFORM_DB)))
    most_loss_db = _loss_db(best) + _TIDY_LOSS_DB
    for _ in range(_TIDY_ZONES):
        held = held_outside(best.array, mask, beam)
        found = job.convex(best.array, held, is_exact=not mask.seeks_level).best
        if mask.seeks_level and found.mask.ceiling_db < level_db + _PROMISING_DB:
            found = job.convex(best.array, held).best
        is_lower = (found.measured.sidelobe_db or 0) < high_db - _HIGH_LOBE_DB
        is_cheap = (
            _loss_db(found) < most_loss_db and found.mask.ceiling_db < level_db + _TIDY_LEVEL_DB
        )
        if is_lower and is_cheap and not found.missed:
            found = against(mask.with_level(found.mask.ceiling_db), found)
            note = f"{found.note} A lobe in the transition was held down too."
            return found._replace(note=note, bound_db=best.bound_db)
        if mask.seeks_level and found.mask.ceiling_db < level_db + _PROMISING_DB:
            break  # the zone was wide enough, and the lobe itself costs too much
        beam = grown(found.measured.main_beam, _GROWTH)
    return best


def _widened(job: Job, array: Array, mask: WorkingMask, beam: Zone, most: int) -> Best:
    results: list[Best] = []
    for _ in range(most):
        found = against(mask, job.run(array, held_outside(array, mask, beam), QUICK))
        was_met = bool(results) and not results[-1].missed
        if was_met and (found.missed or results[-1].cost < found.cost + _WORTH_WIDENING_DB):
            break
        last_db = results[-1].cost if results else np.inf
        has_stalled = found.missed and abs(found.cost - last_db) < _STALLED_DB
        results.append(found)
        if has_stalled or not (found.missed or found.is_convex):
            break
        beam = grown(found.measured.main_beam, _GROWTH if found.missed else 1)
    return best_of(results)


def held_outside(array: Array, mask: WorkingMask, beam: Zone) -> WorkingMask:
    """With `level_db` for all that lies outside a beam, its grating lobes and the regions."""
    beams = (mask.view.with_repeats(_squinted(beam, r), array.at(r)) for r in array.band(3))
    rest = Outside((*beams, *(each.zone for each in mask.regions)))
    zones: list[Zone] = [rest]
    if isinstance(mask.view, LineCut):
        ends = np.unique(np.r_[-1, 1, rest.rim(array.lobe_width)[:, 0]].clip(-1, 1))
        inside = np.r_[False, rest.contains(toward((ends[1:] + ends[:-1]) / 2)), False]
        zones = [Span(*pair) for pair in ends[np.diff(inside)].reshape(-1, 2).tolist()]
    added = tuple(Region(zone, mask.level_db) for zone in zones)
    return replace(mask, regions=mask.regions + added, seeks_edges=False)


def _squinted(beam: Zone, ratio: float) -> Zone:
    """At `ratio` times the frequency."""
    if isinstance(beam, Either):
        return Either(tuple(_squinted(each, ratio) for each in beam.zones))
    if isinstance(beam, Lobe):
        centre = beam.view.squinted(beam.centre, ratio)
        return replace(beam, centre=centre, lengths=beam.lengths / ratio)
    return Span(*(beam.bounds[:, 0] / ratio).tolist())


def grown(beam: Zone, factor: float) -> Zone:
    if isinstance(beam, Either):
        return Either(tuple(grown(each, factor) for each in beam.zones))
    if isinstance(beam, Lobe):
        return replace(beam, lengths=factor * beam.lengths)
    low, high = beam.bounds[:, 0].tolist()
    more = (factor - 1) * (high - low) / 2
    return Span(low - more, high + more)


def against(mask: WorkingMask, best: Best) -> Best:
    """Judged by what was asked. The width was not, so nothing is proved."""
    measured = measure(best.array, mask, best.currents)
    missed = faults(best.array, mask, measured, optimized=True)
    if not best.array.keeps_limits(best.currents[None])[0]:
        missed = best.missed
    cost = max(sidelobe_excess_db(mask, measured), 0) + len(missed) if missed else _loss_db(best)
    return best._replace(mask=mask, measured=measured, missed=missed, cost=cost, proof="")


def _loss_db(best: Best) -> float:
    return best.array.taper_loss_db(best.currents, best.mask.peaks[0])
