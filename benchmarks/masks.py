"""Masks by angle, against Orchard-Elliott and against the programs that a user would write."""

from collections.abc import Iterator
from typing import Any

import arraysynth
from benchmarks.baselines import by_cvxpy, dense_program, mask_spec, own_edges
from benchmarks.harness import Result, flat_top, seconds, timed


def _edges(elements: int) -> tuple[float, float]:
    return own_edges(arraysynth.synthesize(flat_top(elements, elements * 3 // 16)))


def _solve(spec: Any, repeats: int = 3) -> float:
    return seconds(lambda: arraysynth.synthesize(spec), repeats)


def _other_kinds(elements: int) -> dict[str, Any]:
    inner, outer = _edges(elements)

    def asking(widening: float, level_db: Any, **more: Any) -> Any:
        spec = mask_spec(elements, inner, inner + widening * (outer - inner))
        spec["sidelobes"]["level_db"] = level_db
        return spec | more

    return {
        "with room to spare": asking(1, -15),
        "least level, near -50 dB": asking(1.5, "min"),
        "least level, at the floor": asking(3, "min"),
        "most directivity": asking(1, -25, maximize="directivity"),
    }


def run() -> Iterator[Result]:
    edges = _edges(128)
    ours, theirs = _solve(mask_spec(128, *edges)), seconds(lambda: dense_program(128, *edges), 1)
    figure = f"{theirs / ours:.0f}x ({ours:.2f} s against {theirs:.1f} s)"
    yield Result("mask at N = 128 against HiGHS on 16 N points", figure)
    theirs, level_db = timed(lambda: by_cvxpy(128, *edges))
    figure = f"{theirs / ours:.0f}x ({ours:.2f} s against {theirs:.1f} s, for {level_db:.2f} dB)"
    yield Result("the same against CVXPY's default solver", figure)

    for elements in (256, 512):
        spec = mask_spec(elements, *_edges(elements))
        ours, roots = _solve(spec), _solve(flat_top(elements, elements * 3 // 16), 7)
        figure = f"{ours / roots:.0f}x ({ours:.2f} s against {roots * 1e3:.0f} ms)"
        yield Result(f"mask at N = {elements} against Orchard-Elliott", figure)

    for name, other in _other_kinds(256).items():
        yield Result(f"mask at N = 256, {name}", f"{_solve(other, 1):.1f} s")
