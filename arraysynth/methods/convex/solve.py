"""One mask on one array: a measured design, a proof that there is none, or neither."""

from contextlib import suppress
from dataclasses import replace
from math import ceil

import numpy as np

from arraysynth.core.roots import excitations_from_roots
from arraysynth.core.target import Target
from arraysynth.errors import InfeasibleError
from arraysynth.measurement.line import measure_line
from arraysynth.measurement.verdict import faults
from arraysynth.methods.candidate import Candidate
from arraysynth.methods.convex.bounds import Goal
from arraysynth.methods.convex.program import (
    LEAST_MARGIN_DB,
    LOWEST_LEVEL_DB,
    MOST_MARGIN_DB,
    Optimum,
    Program,
)
from arraysynth.methods.convex.simplex import NumericalTrouble
from arraysynth.methods.convex.spectral import spectral_factor
from arraysynth.solutions.factorization import factorize
from arraysynth.solutions.family import Family

_SLACK_DB = 0.002
_MOST_CRESTS = 8
_INVISIBLE_SHARE = 0.02  # of the power; margin may add half of this to what the mask itself needs
MOST_RIPPLE_DB = 6.0
_GIVE_UP_DB: dict[Goal, float] = {
    "margin": _SLACK_DB,
    "level": -1.0,
    "ripple": MOST_RIPPLE_DB,
    "directivity": np.inf,
}


class Impossible(InfeasibleError):
    """The linear program has shown that no excitation meets the mask."""


def with_spare_room(target: Target) -> Candidate:
    """Meet a mask that has all its figures, and spend what is left as it asks."""
    if target.mask.maximize != "directivity":
        return _with_margin(target)
    solve(target, "margin", LEAST_MARGIN_DB)  # only this form can show that the mask is impossible
    return solve(target, "directivity")


def margin_db(target: Target, most_db: float, give_up_db: float) -> float:
    """By how much the best design misses the mask, from −`most_db` up to `give_up_db`."""
    try:
        return _optimize(target, "margin", most_db, give_up_db).value_db
    except InfeasibleError:
        return give_up_db


def refuse_if_impossible(target: Target) -> None:
    try:
        _optimize(target, "margin", LEAST_MARGIN_DB, _SLACK_DB)
    except Impossible:
        raise
    except InfeasibleError:
        return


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


def solve(target: Target, goal: Goal, most_db: float = MOST_MARGIN_DB) -> Candidate:
    optimum = _optimize(target, goal, most_db, _GIVE_UP_DB[goal])
    try:
        family = _family(target, optimum)
    except NumericalTrouble as trouble:
        raise _undecided(str(trouble)) from None
    measured = measure_line(target, family.excitations, family.roots)
    notes = []
    if goal == "ripple":
        target = target.with_beam(ripple_db=max(ceil((measured.ripple_db or 0) * 1e4) / 1e4, 0.001))
    elif goal == "level":
        level_db = measured.free_level_db
        target = Target(target.array, target.mask.with_level(level_db))
        if optimum.at_floor:
            notes.append(f"The search stops at {LOWEST_LEVEL_DB:g} dB; this mask may allow less.")
        if level_db > optimum.value_db + 0.02:
            raise _undecided("the factorization lost accuracy")
    if missed := faults(target.array, target.mask, measured):
        raise _undecided("; ".join(missed))
    return Candidate.of(target, family, *notes)


def _optimize(target: Target, goal: Goal, most_db: float, give_up_db: float) -> Optimum:
    if len(target.zeros_u) >= target.array.elements - 1:
        raise Impossible("there are too few elements for so many nulls")
    try:
        try:
            optimum = Program(target, goal, None, most_db).solve(give_up_db)
        except NumericalTrouble:
            if not _part_is_impossible(target, goal):
                raise
            optimum = None
        if optimum is None or optimum.value_db > give_up_db:
            kind = "equiphase excitation" if target.mask.equiphase else "excitation"
            raise Impossible(f"no {kind} of this array can meet the mask")
        if optimum.shortfall_db > _SLACK_DB and not (optimum.at_floor and most_db > MOST_MARGIN_DB):
            optimum = _from_true_peak(target, goal, optimum, most_db)
    except NumericalTrouble as trouble:
        raise _undecided(str(trouble)) from None
    if optimum.value_db > give_up_db:
        raise InfeasibleError(
            "no design was found that meets the mask relative to its own peak, though the mask "
            "was not shown to be impossible"
        )
    return optimum


def _part_is_impossible(target: Target, goal: Goal) -> bool:
    """HiGHS's word that a program has no solution is not taken as proof. Instead, parts of the
    mask are posed as programs that always have one, and their optima are compared with the spec."""
    mask = target.mask
    ripple_db = mask.ripple_db or MOST_RIPPLE_DB
    if mask.contour is not None:
        least = Program(target.asking(regions=()), "ripple").solve(ripple_db + _SLACK_DB)
        if least.value_db > ripple_db + _SLACK_DB:
            return True
    fixed = tuple(region for region in mask.regions if region.level_db is not None)
    if goal == "margin" or not fixed:
        return False
    part = target.asking(regions=fixed)
    if mask.contour is not None:
        part = part.with_beam(ripple_db=ripple_db)
    return Program(part, "margin").solve(_SLACK_DB).value_db > _SLACK_DB


def _from_true_peak(target: Target, goal: Goal, flattered: Optimum, most_db: float) -> Optimum:
    """A sloping beam may peak below the top of its band. Refer the ceilings to the level in
    one direction instead, and move that direction to the peak until they agree."""
    mask = target.mask
    ends, results = mask.sector or (mask.anchor_u,) * 2, []
    starts = [flattered.peak_u, ends[mask.strong_side > 0]]
    if goal == "directivity":  # this may leave ripple unused, so that any crest could be the peak
        starts += flattered.crests_u[:_MOST_CRESTS]
    for peak_u in dict.fromkeys(starts):
        with suppress(NumericalTrouble):
            for _ in range(6):
                results.append(Program(target, goal, peak_u, most_db).solve())
                if results[-1].shortfall_db > -_SLACK_DB:
                    break
                peak_u = results[-1].peak_u
        if results and results[-1].value_db < flattered.value_db + _SLACK_DB:
            break
    if not results:
        raise NumericalTrouble("the beam's peak could not be held")
    return min(results, key=lambda each: each.value_db)


def _family(target: Target, optimum: Optimum) -> Family:
    array, center_u, zeros_u = target.array, target.mask.anchor_u, np.array(target.zeros_u)
    if target.mask.equiphase:
        family = factorize(optimum.coefficients, array.spacing, center_u, tolerance=1e-9)
    else:
        reduced = array.resized(array.elements - len(zeros_u))
        family = spectral_factor(optimum.coefficients, optimum.scale, reduced, center_u)
    if not len(zeros_u):
        return family
    roots = np.r_[family.roots, np.exp(2j * np.pi * array.spacing * zeros_u)]
    ends = family.first_active, array.elements - len(roots) - 1 - family.first_active
    return replace(family, excitations=np.pad(excitations_from_roots(roots), ends), roots=roots)


def _undecided(cause: str) -> InfeasibleError:
    return InfeasibleError(
        f"the solver ran into numerical trouble ({cause}). That says nothing about whether the "
        "mask can be met"
    )
