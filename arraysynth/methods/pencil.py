"""A pencil on any array but an ideal line. Where the spec leaves its width open, that is chosen."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from arraysynth.core.array import Array
from arraysynth.core.mask import Region
from arraysynth.core.view import Disc, LineCut, Lobe
from arraysynth.core.working_mask import WorkingMask
from arraysynth.core.zones import Both, Outside, Span, Zone
from arraysynth.measurement import measure
from arraysynth.measurement.grid import GridPattern
from arraysynth.measurement.grid_lobes import main_lobe
from arraysynth.measurement.verdict import faults, sidelobe_excess_db
from arraysynth.methods import Request, tapers
from arraysynth.methods.candidate import Candidate
from arraysynth.methods.search.job import Job, accepted
from arraysynth.methods.search.rounds import QUICK, Best, best_of

_WIDENINGS = (1.1, 1.25, 1.45, 1.7, 2.1)  # of a Dolph-Chebyshev beam
_WORTH_WIDENING_DB = 0.15  # of taper loss
_HIGH_LOBE_DB = 0.5  # above the level, for a lobe in the transition to be worth holding down
_TIDY_LOSS_DB, _TIDY_LEVEL_DB = 1.0, 0.03  # what that may cost


def synthesize(request: Request) -> Candidate:
    array, mask, job = request.array, request.mask, Job(request)
    if isinstance(mask.view, Disc):
        product = tapers.synthesize(request)
        if request.name != "convex" and _will_do(product):
            return product
        job.start_from(product.weights)
    if not mask.is_laid_out:
        note = "The beam's width was left open, so one was chosen. sidelobes.transition sets it."
        return accepted(_with_a_width(job, array, mask, request.thorough), "", note)
    best = job.run(array, mask)
    has_room = request.maximize in (None, "margin") and not mask.has_envelope
    if has_room and request.thorough and not request.is_baseline and best.is_convex:
        best = _without_high_lobes(job, mask, best)
    return accepted(best)


def _will_do(product: Candidate) -> bool:
    array, mask = product.array, product.mask
    if not array.grids or array.failed or mask.nulls_at or mask.maximize == "eirp":
        return False
    kept = array.keeps_limits(product.weights[None])[0] and not array.limits.least_range
    return bool(kept) and not faults(array, mask, product.measured)


def _with_a_width(job: Job, array: Array, mask: WorkingMask, thorough: bool) -> Best:
    """Widen the beam until every sidelobe holds, and then while that clearly lessens the loss."""
    results: list[Best] = []
    for beam in list(_beams(array, mask, mask.ceiling_db))[:: 1 if thorough else 2]:
        taken = mask.view.with_repeats(beam, array), *(region.zone for region in mask.regions)
        regions = (*mask.regions, Region(Outside(taken), mask.level_db))
        found = job.run(array, replace(mask, regions=regions, seeks_edges=False), QUICK)
        found = _against(mask, found)
        is_met = results and not results[-1].missed
        if is_met and (found.missed or results[-1].cost < found.cost + _WORTH_WIDENING_DB):
            break
        results.append(found)
        if not found.missed and not found.is_convex:
            break
    return best_of(results)._replace(bound_db=None)


def _without_high_lobes(job: Job, mask: WorkingMask, best: Best) -> Best:
    """A wide transition is room for the beam's flank, and not for a lobe, if that can be helped."""
    level_db = best.mask.ceiling_db
    free = Outside(tuple(region.zone for region in mask.regions))
    high = (lobe for lobe in best.measured.sidelobes if lobe.level_db > level_db + _HIGH_LOBE_DB)
    tops = np.reshape([lobe.direction for lobe in high if free.contains(lobe.direction)], (-1, 3))
    if not len(tops) or best.mask.level_db is None:
        return best
    for beam in list(_beams(best.array, mask, level_db))[::2]:
        added = tuple(Region(zone, mask.level_db) for zone in _flanks(mask, beam, free))
        found = job.convex(best.array, replace(mask, regions=mask.regions + added)).best
        if found.missed:
            continue
        found = _against(mask.with_level(found.mask.ceiling_db), found)
        loss_db = (found.measured.taper_loss_db or 0) - (best.measured.taper_loss_db or 0)
        is_lower = (found.measured.sidelobe_db or 0) < (
            best.measured.sidelobe_db or 0
        ) - _HIGH_LOBE_DB
        if (
            is_lower
            and loss_db < _TIDY_LOSS_DB
            and found.mask.ceiling_db < level_db + _TIDY_LEVEL_DB
        ):
            note = f"{found.note} A lobe in the transition was held down too."
            return found._replace(note=note, bound_db=best.bound_db)
    return best


def _flanks(mask: WorkingMask, beam: Lobe, free: Zone) -> list[Zone]:
    """What lies outside a beam, and in no region."""
    if not isinstance(mask.view, LineCut):
        return [Both(free, Outside((beam,)))]
    (low, high), (first, last) = beam.bounds[:, 0].tolist(), mask.edges or (0, 0)
    return [Span(a, b) for a, b in ((first, low), (high, last)) if a < b and mask.edges]


def _against(mask: WorkingMask, best: Best) -> Best:
    """Judged by what was asked. The width was not, so nothing is proved."""
    measured = measure(best.array, mask, best.currents)
    missed = faults(best.array, mask, measured, optimized=True)
    if not best.array.keeps_limits(best.currents[None])[0]:
        missed = best.missed
    cost = measured.taper_loss_db or 0
    if missed:
        cost = max(sidelobe_excess_db(mask, measured), 0) + len(missed)
    return best._replace(mask=mask, measured=measured, missed=missed, cost=cost, proof="")


def _beams(array: Array, mask: WorkingMask, level_db: float) -> Iterator[Lobe]:
    """The untapered main lobe, stretched to where a Dolph-Chebyshev beam falls to the level, and
    then further.

    For a long line that is arccosh(R)/π lobe widths from the peak, where R is the peak's field over
    the sidelobes'.
    """
    matched = array.co_polar_fields(mask.anchor).conj() * array.driven
    lobe = main_lobe(GridPattern(array, mask.view, matched), mask.anchor)
    lengths = np.ones(1) if isinstance(mask.view, Disc) and array.lattice else lobe.lengths
    stretch = float(np.arccosh(10 ** (-level_db / 20)) / np.pi)
    return (replace(lobe, lengths=more * stretch * lengths) for more in _WIDENINGS)
