"""The method that the paper improves on: annealing the classic beam coefficients."""

from collections.abc import Iterator
from time import perf_counter
from typing import Any

import numpy as np
from scipy.optimize import dual_annealing

import arraysynth
from benchmarks.baselines import own_edges
from benchmarks.harness import Result, flat_top, seconds

ELEMENTS, FILLED = 16, 4


def run() -> Iterator[Result]:
    """Both methods get the same array, sector, transition and goal: +/-0.1 dB and -30 dB."""
    spec = flat_top(ELEMENTS, FILLED)
    design: Any = arraysynth.synthesize(spec)
    inner, outer = own_edges(design)
    u = np.r_[np.linspace(-1, 1, 32 * ELEMENTS), -inner, inner, -outer, outer]
    beam, side = np.abs(u) <= inner, np.abs(u) >= outer
    kernel = design._design.line.grid.kernel(u)

    def quality(beams: Any) -> tuple[float, float]:
        level_db = 20 * np.log10(np.abs(kernel @ beams) + 1e-12)
        return np.ptp(level_db[beam]) / 2, level_db[side].max() - level_db[beam].max()

    def coefficients(x: Any) -> Any:
        return x[:ELEMENTS] * np.exp(1j * x[ELEMENTS:])

    def cost(x: Any) -> float:
        ripple_db, sidelobe_db = quality(coefficients(x))
        return max(10 * (ripple_db - 0.1), 0) ** 2 + max(sidelobe_db + 30, 0) ** 2

    def line(name: str, took: float, beams: Any) -> Result:
        ripple_db, sidelobe_db = quality(beams)
        return Result(name, f"+/-{ripple_db:.2f} dB, sidelobes {sidelobe_db:.1f} dB, {took:.3g} s")

    ours = seconds(lambda: arraysynth.synthesize(spec))
    yield line("N = 16 flat top by Orchard-Elliott", ours, design.beams)
    classic = np.r_[np.abs(design._design.line.grid.u) <= inner, np.zeros(ELEMENTS)]
    limits = [(-0.2, 1.2)] * ELEMENTS + [(-np.pi, np.pi)] * ELEMENTS
    for seed in range(3):
        start = perf_counter()
        found = dual_annealing(cost, limits, x0=classic, seed=seed)
        took = perf_counter() - start
        name = f"the same by annealing, seed {seed} ({took / ours:.0f}x the time)"
        yield line(name, took, coefficients(found.x))
