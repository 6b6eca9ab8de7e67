"""The fewest elements that meet a mask."""

from collections.abc import Callable
from dataclasses import replace

from arraysynth.core.geometry import MAX_CONVEX_ELEMENTS
from arraysynth.core.numerics import least_that_works
from arraysynth.core.target import Target
from arraysynth.errors import InfeasibleError
from arraysynth.methods.candidate import Candidate
from arraysynth.methods.convex.optimum import Impossible
from arraysynth.methods.convex.solve import solve
from arraysynth.methods.convex.spare_room import with_spare_room

FEWEST_FOUND = "The fewest elements found: {}."


def fewest_elements(target: Target) -> Candidate:
    """Whatever N elements can do, N + 1 can too; for an equiphase pattern, N + 2."""
    results: dict[int, Candidate | None] = {}
    unproven: set[int] = set()

    def works(count: int) -> bool:
        if count not in results:
            results[count] = None
            try:
                results[count] = solve(Target(target.array.resized(count), target.mask), "margin")
            except Impossible:
                pass
            except InfeasibleError:
                unproven.add(count)
        return results[count] is not None

    stride = 2 if target.mask.equiphase else 1
    for first in range(2, 2 + stride):
        most = min((n for n, source in results.items() if source), default=MAX_CONVEX_ELEMENTS)
        _first_of(range(first, most + 1, stride), works)
    count = min((n for n, source in results.items() if source), default=None)
    source = count and results[count]
    if not source:
        kind = "no design was found with" if unproven else "this mask cannot be met by"
        raise InfeasibleError(f"{kind} {MAX_CONVEX_ELEMENTS} elements or fewer, the method's limit")
    doubts = [n for n in sorted(unproven) if 0 < (count or 0) - n <= stride]
    note = f"The fewest elements that meet the mask: {count}."
    if doubts or target.mask.is_deep:
        note = FEWEST_FOUND.format(count)
    if doubts:
        note += f" The solver could not decide on {doubts[-1]}."
    source = with_spare_room(Target(target.array.resized(len(source.weights)), target.mask))
    return replace(source, notes=(note, *source.notes))


def _first_of(counts: range, works: Callable[[int], bool]) -> None:
    """Call `works` until the first count for which it holds has been tried."""
    if counts:  # a gentle growth, since a program with much room to spare is slow
        least_that_works(lambda k: works(counts[k]), -1, len(counts) - 1, 8, growth=1.5)
