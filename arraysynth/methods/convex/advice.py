"""What is within reach when a mask cannot be met."""

from contextlib import suppress
from dataclasses import replace
from math import ceil
from time import monotonic

from arraysynth.core.geometry import MAX_CONVEX_ELEMENTS, Axis
from arraysynth.core.target import Target
from arraysynth.errors import InfeasibleError
from arraysynth.methods.convex.search import (
    fewest_elements,
    repeats_in_a_region,
    synthesize,
)
from arraysynth.methods.convex.verdict import optimize, solve

_ADVICE_S = 15.0


def remedies(target: Target) -> list[str]:
    """The nearest masks that can be met. Each has been solved and measured."""
    found, count = [], target.array.elements
    if repeats_in_a_region(target):
        return _closer_spacing(target)
    if count == 0:
        target = target.with_elements(64)
        return [f"with 64 elements, {remedy}" for remedy in _relaxations(target)]
    found += _relaxations(target)
    settled = _settled(target)
    with suppress(InfeasibleError):
        if count < MAX_CONVEX_ELEMENTS and settled:
            enough = fewest_elements(target, count, monotonic() + _ADVICE_S).target.array.elements
            found.insert(0, f"{enough} elements would meet this mask (array.elements: {enough})")
    return found


def _closer_spacing(target: Target) -> list[str]:
    with suppress(InfeasibleError):
        synthesize(replace(target, array=Axis(target.array.elements, 0.5)), lambda _: 0)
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
            reached = solve(replace(target, ripple_db=None, regions=regions), "ripple").target
            ripple = ceil((reached.ripple_db or 0) * 1000 + 1) / 1000
            found.append(
                f"a ripple of +/-{ripple:g} dB is within reach (beam.ripple_db: {ripple:g})"
            )
    return found


def _level_within_reach(target: Target) -> str:
    levels = {region.level_db for region in target.regions}
    if len(levels) > 1 and None not in levels:
        optimum = optimize(target, "margin", 120.0)
        rise = ceil(optimum.value_db * 100 + 0.5) / 100
        regions = tuple(r._replace(level_db=(r.level_db or 0) + rise) for r in target.regions)
        if max(region.level_db or 0 for region in regions) > -1:
            raise InfeasibleError
        solve(replace(target, regions=regions), "margin")
        return f"sidelobes {rise:g} dB higher in every region are within reach"
    regions = tuple(region._replace(level_db=None) for region in target.regions)
    reached = solve(replace(target, regions=regions), "level").target
    level = ceil((reached.level_db or 0) * 100 + 0.5) / 100
    return f"sidelobes at {level:g} dB are within reach (level_db: {level:g})"
