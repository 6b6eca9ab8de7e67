"""The Orchard-Elliott solver."""

from collections.abc import Iterator

import arraysynth
from benchmarks.baselines import dense_program, own_edges
from benchmarks.harness import Result, at_least, at_most, flat_top, peak_memory, seconds


def _solve(elements: int, filled: int, repeats: int) -> float:
    return seconds(lambda: arraysynth.synthesize(flat_top(elements, filled)), repeats)


def run() -> Iterator[Result]:
    edges = own_edges(arraysynth.synthesize(flat_top(128, 24)))
    ours, theirs = _solve(128, 24, 25), seconds(lambda: dense_program(128, *edges), 1)
    detail = f"{ours * 1e3:.0f} ms against {theirs:.1f} s"
    yield at_least("N = 128, Q = 24 against HiGHS on 16 N points", theirs / ours, 100, detail)

    small, large = _solve(128, 12, 7), _solve(1024, 100, 2)
    detail = f"{large:.2f} s against {small * 1e3:.0f} ms"
    yield at_most("N = 1,024, Q = 100 against N = 128, Q = 12", large / small, 16, detail)
    yield peak_memory("N = 4,096, Q = 400", f"arraysynth.synthesize({flat_top(4096, 400)})", 200)
