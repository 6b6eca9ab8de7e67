"""Solving a mask, finding its `min`, and saying what is within reach when it cannot be met."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from math import ceil
from time import monotonic

import numpy as np

from arraysynth.core.faults import faults
from arraysynth.core.geometry import MAX_CONVEX_ELEMENTS, LinearArray
from arraysynth.core.measure import measure
from arraysynth.core.target import Target
from arraysynth.errors import InfeasibleError
from arraysynth.solutions.factorization import factorize
from arraysynth.solutions.family import Family
from arraysynth.synthesis.convex.bounds import Goal
from arraysynth.synthesis.convex.program import LOWEST_LEVEL_DB, Optimum, Program
from arraysynth.synthesis.convex.simplex import NumericalTrouble
from arraysynth.synthesis.convex.spectral import spectral_factor
from arraysynth.synthesis.source import Chooser, Source

_SLACK_DB = 0.002
_MOST_RIPPLE_DB = 6.0
_ADVICE_S = 15.0
_GIVE_UP_DB: dict[Goal, float] = {"margin": _SLACK_DB, "level": -1.0, "ripple": _MOST_RIPPLE_DB}


class Impossible(InfeasibleError):
    """The linear program has shown that no excitation meets the mask."""


def synthesize(target: Target, choose: Chooser) -> Source:
    if _repeats_in_a_region(target):
        raise Impossible(
            "no excitation at this spacing can meet the mask: the beam repeats as a grating lobe "
            "inside a sidelobe region. Reduce array.spacing, or leave those angles out"
        )
    if target.array.elements == 0:
        return _fewest_elements(target, 1)
    if target.contour is not None and target.ripple_db is None:
        return _solve(target, "ripple")
    return _solve(target, "level" if any(r.level_db is None for r in target.regions) else "margin")


def remedies(target: Target) -> list[str]:
    """The nearest masks that can be met. Each has been solved and measured."""
    found, count = [], target.array.elements
    if _repeats_in_a_region(target):
        return _closer_spacing(target)
    if count == 0:
        target = _with_elements(target, 64)
        return [f"with 64 elements, {remedy}" for remedy in _relaxations(target)]
    found += _relaxations(target)
    settled = _settled(target)
    with suppress(InfeasibleError):
        if count < MAX_CONVEX_ELEMENTS and settled:
            enough = _fewest_elements(target, count, monotonic() + _ADVICE_S).target.array.elements
            found.insert(0, f"{enough} elements would meet this mask (array.elements: {enough})")
    return found


def _repeats_in_a_region(target: Target) -> bool:
    """Whether a repeat of the beam's strongest part must break a ceiling, whatever N is."""
    u, level_db = np.array([target.anchor_u or 0.0]), np.zeros(1)
    if target.sector and target.contour:
        u = np.linspace(*target.sector, 201)
        wanted_db = target.contour.level_db(u)
        level_db = wanted_db - wanted_db.max() - 2 * (target.ripple_db or _MOST_RIPPLE_DB)
    seen, gain_db = target.appearances(u)
    repeat_db = level_db + gain_db - target.element_db(u)
    return any(
        (
            repeat_db[(seen >= low) & (seen <= high)]
            > (ceiling_db or -1.2 - 2 * (target.ripple_db or 0)) + 0.1
        ).any()
        for low, high, ceiling_db in target.regions
    )


def _closer_spacing(target: Target) -> list[str]:
    with suppress(InfeasibleError):
        synthesize(replace(target, array=LinearArray(target.array.elements, 0.5)), lambda _: 0)
        return ["a spacing of 0.5 wavelengths would work (array.spacing: 0.5)"]
    return []


def _settled(target: Target) -> bool:
    """Whether the mask has all its figures, with none left to be minimized."""
    has_ripple = target.contour is None or target.ripple_db is not None
    return has_ripple and all(region.level_db is not None for region in target.regions)


def _relaxations(target: Target) -> list[str]:
    found = []
    if target.contour is None or target.ripple_db is not None:
        with suppress(InfeasibleError):
            found.append(_level_within_reach(target))
    if target.contour is not None:
        with suppress(InfeasibleError):
            # Regions left to `min` bind only as far as the beam's own top.
            regions = tuple(r._replace(level_db=r.level_db or -3.0) for r in target.regions)
            reached = _solve(replace(target, ripple_db=None, regions=regions), "ripple").target
            ripple = ceil((reached.ripple_db or 0) * 1000 + 1) / 1000
            found.append(
                f"a ripple of +/-{ripple:g} dB is within reach (beam.ripple_db: {ripple:g})"
            )
    return found


def _level_within_reach(target: Target) -> str:
    levels = {region.level_db for region in target.regions}
    if len(levels) > 1 and None not in levels:
        optimum = _optimize(target, "margin", 120.0)
        rise = ceil(optimum.value_db * 100 + 0.5) / 100
        regions = tuple(r._replace(level_db=(r.level_db or 0) + rise) for r in target.regions)
        if max(region.level_db or 0 for region in regions) > -1:
            raise InfeasibleError
        _solve(replace(target, regions=regions), "margin")
        return f"sidelobes {rise:g} dB higher in every region are within reach"
    regions = tuple(region._replace(level_db=None) for region in target.regions)
    reached = _solve(replace(target, regions=regions), "level").target
    level = ceil((reached.level_db or 0) * 100 + 0.5) / 100
    return f"sidelobes at {level:g} dB are within reach (level_db: {level:g})"


def _with_elements(target: Target, count: int) -> Target:
    return replace(target, array=LinearArray(count, target.array.spacing))


def _fewest_elements(target: Target, too_few: int, deadline: float = np.inf) -> Source:
    """Whatever N elements can do, N + 1 can too; for an equiphase pattern, N + 2."""
    results: dict[int, Source | None] = {}
    unproven: set[int] = set()

    def works(count: int) -> bool:
        if count not in results:
            results[count] = None
            if monotonic() > deadline:
                raise InfeasibleError
            try:
                results[count] = _solve(_with_elements(target, count), "margin")
            except Impossible:
                pass
            except InfeasibleError:
                unproven.add(count)
        return results[count] is not None

    stride = 2 if target.real else 1
    for first in range(too_few + 1, too_few + 1 + stride):
        most = min((n for n, source in results.items() if source), default=MAX_CONVEX_ELEMENTS)
        with suppress(InfeasibleError):
            _bisect(range(first, most + 1, stride), works)
    count = min((n for n, source in results.items() if source), default=None)
    source = count and results[count]
    if not source:
        kind = "no design was found with" if unproven else "this mask cannot be met by"
        raise InfeasibleError(f"{kind} {MAX_CONVEX_ELEMENTS} elements or fewer, the method's limit")
    doubts = [
        f"{n} elements were not shown to be too few."
        for n in sorted(unproven)
        if 0 < (count or 0) - n <= stride
    ]
    return replace(source, notes=(*source.notes, *doubts))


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


def _solve(target: Target, goal: Goal) -> Source:
    optimum = _optimize(target, goal, _GIVE_UP_DB[goal])
    try:
        family = _family(target, optimum)
    except NumericalTrouble as trouble:
        raise _undecided(str(trouble)) from None
    measured = measure(target, family.excitations, family.roots)
    notes = []
    if goal == "ripple":
        target = replace(
            target, ripple_db=max(ceil((measured.beam.ripple_db or 0) * 1e4) / 1e4, 0.001)
        )
    elif goal == "level":
        level_db = (
            ceil(max(c.level_db for c in measured.ceilings if not c.region.level_db) * 1e3) / 1e3
        )
        regions = tuple(r._replace(level_db=r.level_db or level_db) for r in target.regions)
        target = replace(target, level_db=level_db, regions=regions)
        if optimum.at_floor:
            notes.append(f"The search stops at {LOWEST_LEVEL_DB:g} dB; this mask may allow less.")
        if level_db > optimum.value_db + 0.02:
            raise _undecided("the factorization lost accuracy")
    if missed := faults(target, measured):
        raise _undecided("; ".join(missed))
    return Source(target, family, tuple(notes))


def _optimize(target: Target, goal: Goal, give_up_db: float) -> Optimum:
    try:
        try:
            optimum = Program(target, goal).solve(give_up_db)
        except NumericalTrouble:
            if not _part_is_impossible(target, goal):
                raise
            optimum = None
        if optimum is None or optimum.value_db > give_up_db:
            kind = "equiphase excitation" if target.real else "excitation"
            raise Impossible(f"no {kind} of this array can meet the mask")
        if optimum.shortfall_db > _SLACK_DB:
            optimum = _from_true_peak(target, goal, optimum)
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
    ripple_db = target.ripple_db or _MOST_RIPPLE_DB
    if target.contour is not None:
        least = Program(replace(target, regions=()), "ripple").solve(ripple_db + _SLACK_DB)
        if least.value_db > ripple_db + _SLACK_DB:
            return True
    fixed = tuple(region for region in target.regions if region.level_db is not None)
    if goal == "margin" or not fixed:
        return False
    part = replace(target, regions=fixed, ripple_db=ripple_db)
    return Program(part, "margin").solve(_SLACK_DB).value_db > _SLACK_DB


def _from_true_peak(target: Target, goal: Goal, flattered: Optimum) -> Optimum:
    """A sloping beam may peak below the top of its band. Refer the ceilings to the level in
    one direction instead, and move that direction to the peak until they agree."""
    assert target.contour is not None and target.sector is not None
    results = []
    for peak_u in (flattered.peak_u, target.sector[target.contour.strong_side > 0]):
        with suppress(NumericalTrouble):
            for _ in range(6):
                results.append(Program(target, goal, peak_u).solve())
                if results[-1].shortfall_db > -_SLACK_DB:
                    break
                peak_u = results[-1].peak_u
        if results and results[-1].value_db < flattered.value_db + _SLACK_DB:
            break
    if not results:
        raise NumericalTrouble("the beam's peak could not be held")
    return min(results, key=lambda each: each.value_db)


def _family(target: Target, optimum: Optimum) -> Family:
    center_u = target.anchor_u or 0.0
    if target.real:
        return factorize(optimum.coefficients, target.array.spacing, center_u, tolerance=1e-9)
    return spectral_factor(optimum.coefficients, optimum.scale, target.array, center_u)


def _undecided(cause: str) -> InfeasibleError:
    return InfeasibleError(
        f"the solver ran into numerical trouble ({cause}). That says nothing about whether the "
        "mask can be met"
    )
