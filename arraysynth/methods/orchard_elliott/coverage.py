"""Choosing how many nulls to fill: the fewest that cover the sector."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from math import ceil
from typing import TypeVar

from arraysynth.core.target import Target
from arraysynth.errors import InfeasibleError
from arraysynth.methods.orchard_elliott import newton
from arraysynth.methods.orchard_elliott.equations import State
from arraysynth.methods.orchard_elliott.model import Model, Roots

M = TypeVar("M", bound=Model)


def place_roots(target: Target, build: Callable[[int], M], room: int) -> tuple[M, Roots]:
    """Solve the target on the model that `build` makes for a number of filled roots or pairs.

    `room` is how many roots can leave the circle while every listed sidelobe still exists.
    """
    for variant in _variants(target):
        if found := _place(variant, build, room):
            return found
    raise InfeasibleError(
        "no Orchard-Elliott pattern was found with this contour, ripple and sidelobes"
    )


def listed_lobes(target: Target) -> list[int]:
    """Below and above the beam, how many listed sidelobes must lie between true nulls."""
    sides = zip(target.lobes, target.nulls, strict=True)
    return [max(0, len(lobes) - len(nulls)) for lobes, nulls in sides]


def _variants(target: Target) -> Iterator[Target]:
    """The target, then the same with gentler shapes outside the sector, where any will do."""
    yield target
    contour = target.contour
    if target.persistent and target.sector and contour and not target.wanted_is_level:
        bare = replace(contour, domain=target.sector, tail_lobes=4.0)
        yield replace(target, contour=bare)
        if contour.strong_side:
            yield replace(target, contour=replace(bare, strong_side=0, tail_lobes=1.5))


def _place(target: Target, build: Callable[[int], M], room: int) -> tuple[M, Roots] | None:
    order = target.order
    most = room // order - target.nulls.total
    asked = 0 if target.contour is None else target.filled_nulls
    if most < (asked or 0) // order:
        raise InfeasibleError(
            "there are too few roots for the filled nulls and the listed sidelobes: "
            f"{order * ((asked or 0) // order + target.nulls.total) - room} more would be needed"
        )

    def attempt(count: int) -> tuple[M, State | None]:
        model = build(count + target.nulls.total)
        return model, newton.solve(target, model)

    if asked is None:
        return _fewest(target, attempt, most)
    model, state = attempt(asked // order)
    if state is None:
        return None
    if target.sector and _shortfall(target, state) > 0:
        raise InfeasibleError(_too_narrow(target, state, f"with filled_nulls: {asked}"))
    return model, state.roots


def _fewest(
    target: Target, attempt: Callable[[int], tuple[M, State | None]], most: int
) -> tuple[M, Roots] | None:
    """Each root widens the beam by about a lobe's width, so the shortfall points to the answer."""
    assert target.sector is not None
    pitch = target.array.lobe_width * target.order
    too_few, enough, best, widest = -1, most + 1, None, None
    failed: set[int] = set()
    guess = round((target.sector[1] - target.sector[0]) / pitch)
    most_failures = 2 if target.persistent else 1
    while len(failed) < most_failures:
        untried = [count for count in range(too_few + 1, enough) if count not in failed]
        if not untried:
            break
        count = min(untried, key=lambda each: (abs(each - guess), -each))
        model, state = attempt(count)
        if state is None:
            failed.add(count)
            continue
        shortfall = _shortfall(target, state)
        guess = count + ceil(shortfall / pitch)
        if shortfall > 0:
            too_few, widest = count, state
        else:
            enough, best = count, (model, state.roots)
    if best:
        return best
    if widest and too_few == most:
        raise InfeasibleError(_too_narrow(target, widest, "with every available null filled"))
    return None


def _shortfall(target: Target, state: State) -> float:
    assert target.sector is not None
    return (target.sector[1] - target.sector[0]) - (state.edges[1] - state.edges[0])


def _too_narrow(target: Target, state: State, condition: str) -> str:
    low, high = target.angles.interval_deg(
        (state.edges[0] - target.steer_u, state.edges[1] - target.steer_u)
    )
    return f"the sector is not covered: {condition}, the beam spans {low:.2f} to {high:.2f} deg"
