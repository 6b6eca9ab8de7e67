"""Designing within the hardware's limits, from where the ideal design leaves off."""

from dataclasses import replace
from itertools import count

from arraysynth.core.array import Array, Line
from arraysynth.core.geometry import MAX_CONVEX_ELEMENTS
from arraysynth.core.mask import Difference, Mask
from arraysynth.core.target import Target
from arraysynth.errors import InfeasibleError
from arraysynth.measurement.verdict import excesses
from arraysynth.methods.candidate import Candidate, Limited
from arraysynth.methods.limited.job import Job
from arraysynth.methods.limited.rounds import QUICK, THOROUGH, Best
from arraysynth.solutions.equivalents import Equivalents
from arraysynth.solutions.factorization import factorize
from arraysynth.solutions.ranking import Progress

_LARGEST_BOUND = 128  # elements; beyond this a second, deeper program would take minutes


def within_limits(
    ideal: Candidate, asked: Array, mask: Mask, thorough: bool, progress: Progress | None
) -> Candidate:
    """`asked` and `mask` are the spec's, with any `min` still open."""
    ticks = count(1)

    def tick() -> None:
        if progress:
            progress(1 - 0.95 ** next(ticks))

    array = ideal.array
    assert isinstance(array, Line) and ideal.family is not None
    if not array.limits.least_range and mask.maximize != "eirp" and _has_a_solution(ideal, array):
        note = "An ideal solution keeps the limits, so they cost nothing."
        limited = Limited(False, _bound_db(ideal, array, ideal.mask) if thorough else None)
        return replace(ideal, notes=(*ideal.notes, note), limited=limited)
    job = Job(ideal, array, THOROUGH if thorough else QUICK, tick)
    if not len(asked.positions):
        best, notes = job.fewest_elements(mask)
    elif mask.by_angle and not mask.seeks_edges:
        best, notes = job.without_high_lobes(job.run(array, mask), mask), []
    else:
        best, notes = job.narrowest(mask)
    if best.missed:
        raise InfeasibleError(
            f"the best design found within the limits misses the spec: {'; '.join(best.missed)}. "
            "The search is local, so a better one may exist"
        )
    array = array.resized(len(best.currents))
    bound_db = _bound_db(ideal, array, best.mask) if thorough else None
    notes += ["Within the limits the pattern is not equiphase."] * mask.equiphase
    family = factorize(best.currents, array.spacing, mask.anchor_u, tolerance=1e-9)
    notes += _costs(ideal, best, bound_db, mask)
    return Candidate(
        best.array, best.mask, best.currents, family, tuple(notes), limited=Limited(True, bound_db)
    )


def _has_a_solution(ideal: Candidate, array: Line) -> bool:
    if ideal.line_source is not None or ideal.family is None:
        return bool(array.keeps_limits(ideal.weights[None])[0])
    return Equivalents(array, ideal.family, "dynamic_range").allowed != []


def _bound_db(ideal: Candidate, array: Line, mask: Mask) -> float | None:
    """The highest region's level in the global optimum without the limits, if that can be had."""
    from arraysynth.methods.convex.solve import margin_db

    plain = not mask.headroom_db and not isinstance(mask.beam, Difference)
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


def _costs(ideal: Candidate, best: Best, bound_db: float | None, asked: Mask) -> list[str]:
    lost_db = ideal.measured.directivity_dbi + ideal.measured.least_gain_db
    lost_db -= best.measured.directivity_dbi + best.measured.least_gain_db
    text = "This is the best found within the limits."
    if asked.contour and asked.by_angle and asked.ripple_db is None:
        text += f" Without them the ripple could be +/-{ideal.mask.ripple_db:.3f} dB."
    elif bound_db is not None and asked.maximize == "margin":
        top_db = max(region.level_db or 0 for region in best.mask.regions)
        cost_db = max(top_db + excesses(best.mask, best.measured)[1] - bound_db, 0)
        text += (
            f" Without them the sidelobes could be {bound_db:.2f} dB, which is {cost_db:.2f} dB "
            "lower."
        )
    if abs(lost_db) > 0.005 and ideal.array.shape == best.array.shape:
        text += (
            f" The ideal design has {abs(lost_db):.2f} dB {'more' if lost_db > 0 else 'less'} "
            "directivity."
        )
    return [text]
