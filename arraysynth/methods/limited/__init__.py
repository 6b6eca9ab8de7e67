"""Designing within the hardware's limits, from where the ideal design leaves off."""

from collections.abc import Callable
from dataclasses import replace
from itertools import count

from arraysynth.core.array import Line
from arraysynth.core.geometry import MAX_CONVEX_ELEMENTS
from arraysynth.core.mask import Difference, Mask
from arraysynth.core.row import Row
from arraysynth.core.target import Target
from arraysynth.errors import InfeasibleError
from arraysynth.measurement.verdict import excesses, faults
from arraysynth.methods.candidate import Candidate, Limited
from arraysynth.methods.limited.by_angle import held_by_angle
from arraysynth.methods.limited.job import Job
from arraysynth.methods.limited.rounds import QUICK, THOROUGH, Best
from arraysynth.solutions.equivalents import Equivalents
from arraysynth.solutions.factorization import factorize
from arraysynth.solutions.ranking import Progress

_LARGEST_BOUND = 128  # elements; beyond this a second, deeper program would take minutes


def within_limits(
    ideal: Candidate | None,
    asked: Line | Row,
    mask: Mask,
    thorough: bool,
    progress: Progress | None,
) -> Candidate:
    """`asked` and `mask` are the spec's, with any `min` still open. `ideal` is for the nominal
    line. A mask with all its edges given can do without it."""
    array, tick = asked, ticker(progress)
    if isinstance(asked, Line) and ideal is not None:
        array = asked.resized(len(ideal.weights))
    searching = array.limits.least_range or mask.maximize == "eirp" or array.bandwidth_percent
    if (
        ideal is not None
        and not searching
        and (kept := _carried_over(ideal, array, mask, thorough))
    ):
        return kept
    job = Job(ideal, array, mask.anchor_u, THOROUGH if thorough else QUICK, tick)
    if ideal is not None and isinstance(array, Line) and not len(asked.positions):
        best, notes = job.fewest_elements(ideal, array, mask)
    elif ideal is None or (mask.by_angle and not mask.seeks_edges):
        best, notes = job.without_high_lobes(job.run(array, mask), mask), []
    else:
        best, notes = job.narrowest(ideal, mask)
    if best.missed:
        raise InfeasibleError(
            f"the best design found {_where(array)} misses the spec: {'; '.join(best.missed)}. "
            "The search is local, so a better one may exist"
        )
    bound_db, family = None, None
    if isinstance(best.array, Line) and ideal is not None:
        bound_db = _bound_db(ideal, best.array.nominal, best.mask) if thorough else None
        if best.array.has_equivalents:
            family = factorize(best.currents, array.spacing, mask.anchor_u, tolerance=1e-9)
    notes += [f"The pattern is not equiphase {_where(array)}."] * mask.equiphase
    notes.append(f"This is the best found {_where(array)}.{_costs(ideal, best, bound_db, mask)}")
    return Candidate(
        best.array, best.mask, best.currents, family, tuple(notes), limited=Limited(True, bound_db)
    )


def ticker(progress: Progress | None) -> Callable[[], None]:
    """How long a search will take is not known, so each step fills a share of what is left."""
    ticks = count(1)
    return lambda: progress(1 - 0.95 ** next(ticks)) if progress else None


def _where(array: Line | Row) -> str:
    built = isinstance(array, Row) or array.failed or array.subarrays or array.bandwidth_percent
    return "for the array as built" if built else "within the limits"


def _carried_over(ideal: Candidate, array: Line | Row, mask: Mask, bound: bool) -> Candidate | None:
    """The ideal design, if one of its solutions can be built as it is."""
    if array.failed or array.subarrays:
        return None
    if isinstance(array, Row):
        if not array.is_nominal:
            return None
        held = ideal.mask if mask.by_angle else held_by_angle(ideal, mask, 0.0)
        note = "The elements are alike and equally spaced, so this is the ideal design."
        weights = array.from_nominal(ideal.weights[None])
        found = Candidate(array, held, weights[0], None, (note,), limited=Limited(True, None))
        holds = not faults(array, held, found.measured, optimized=True)
        return found if holds and array.keeps_limits(weights)[0] else None
    if ideal.line_source is not None or ideal.family is None:
        kept = bool(array.keeps_limits(ideal.weights[None])[0])
    else:
        kept = Equivalents(array, ideal.family, "dynamic_range").allowed != []
    if not kept:
        return None
    note = "An ideal solution keeps the limits, so they cost nothing."
    limited = Limited(False, _bound_db(ideal, array, ideal.mask) if bound else None)
    return replace(ideal, notes=(*ideal.notes, note), limited=limited)


def _bound_db(ideal: Candidate, array: Line, mask: Mask) -> float | None:
    """The highest region's level in the global optimum without the limits, if that can be had."""
    from arraysynth.methods.convex.solve import margin_db

    plain = not mask.headroom_db and not mask.is_deep and not isinstance(mask.beam, Difference)
    if not mask.regions or not plain or array.elements > MAX_CONVEX_ELEMENTS:
        return None
    top_db = max(region.level_db or 0 for region in mask.regions)
    same = ideal.mask.regions == mask.regions and ideal.mask.ripple_db == mask.ripple_db
    room_db = (
        excesses(mask, ideal.measured)[1] if same and ideal.array.shape == array.shape else -99
    )
    if room_db < -9.9 and array.elements > _LARGEST_BOUND:
        return None
    if (
        room_db < -9.9
        or array.spacing < 0.5
        or ideal.mask.maximize != "margin"
        or ideal.mask.equiphase
    ):
        room_db = margin_db(
            Target(array, replace(mask, maximize="margin", equiphase=False)), 120, 1
        )
    return top_db + room_db if room_db < 1 else None


def _costs(ideal: Candidate | None, best: Best, bound_db: float | None, asked: Mask) -> str:
    if ideal is None or isinstance(best.array, Row):
        return ""
    lost_db = ideal.measured.directivity_dbi + ideal.measured.least_gain_db
    lost_db -= best.measured.directivity_dbi + best.measured.least_gain_db
    text = ""
    if asked.seeks_ripple and asked.by_angle:
        text += f" An ideal array's ripple could be +/-{ideal.mask.ripple_db:.3f} dB."
    elif bound_db is not None and asked.maximize == "margin":
        top_db = max(region.level_db or 0 for region in best.mask.regions)
        cost_db = max(top_db + excesses(best.mask, best.measured)[1] - bound_db, 0)
        text += (
            f" An ideal array's sidelobes could be {bound_db:.2f} dB, which is {cost_db:.2f} dB "
            "lower."
        )
    if abs(lost_db) > 0.005 and ideal.array.shape == best.array.shape:
        text += (
            f" The ideal design has {abs(lost_db):.2f} dB {'more' if lost_db > 0 else 'less'} "
            "directivity."
        )
    return text
