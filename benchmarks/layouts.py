"""Layouts with equal amplitudes, against SciPy's differential evolution given 20 times as long."""

from collections.abc import Callable, Iterator
from time import perf_counter
from typing import Any

import numpy as np
from scipy.optimize import differential_evolution

import arraysynth
from benchmarks.harness import Result, peak_memory, timed

_LONGER = 20


def _spec(array: dict[str, Any], layout: dict[str, Any], transition: float) -> dict[str, Any]:
    return {
        "array": array,
        "layout": layout,
        "angles": "broadside",
        "method": "uniform",
        "beam": {"shape": "pencil"},
        "sidelobes": {"level_db": "min", "transition": transition},
    }


PLACED = _spec({"elements": 17}, {"aperture": 9.744, "min_spacing": 0.5}, 6.5)
THINNED = _spec({"elements": 200, "spacing": 0.5}, {"keep": 154}, 0.75)
OTHERS = {
    "78 placed on a line": _spec({"elements": 78}, {"aperture": 73, "min_spacing": 0.5}, 1.16),
    "100 placed in a disc": _spec({"elements": 100}, {"diameter": 9, "min_spacing": 0.5}, 10.5),
    "128 kept of 16 x 16": _spec({"elements": [16, 16], "spacing": 0.5}, {"keep": 128}, 11),
}


def _placed(shares: np.ndarray) -> np.ndarray:
    return np.r_[0, np.cumsum(0.5 + 1.744 * shares / shares.sum())[:-1]]


def _kept(keys: np.ndarray) -> np.ndarray:
    return 0.5 * keys.argsort()[:154]


def _level_db(at: np.ndarray, transition: float, per_lobe: int) -> float:
    u = np.linspace(np.sin(np.radians(transition)), 1, int(per_lobe * np.ptp(at)))
    phase = (2 * np.pi * np.outer(u, at)).astype(np.float32)
    power = np.cos(phase).mean(axis=1) ** 2 + np.sin(phase).mean(axis=1) ** 2
    return float(10 * np.log10(power.max()))


def _evolved(
    positions: Callable[..., np.ndarray], count: int, transition: float, allowed: float
) -> float:
    end = perf_counter() + allowed
    found = differential_evolution(
        lambda x: _level_db(positions(x), transition, 8),
        [(1e-9, 1)] * count,
        popsize=max(300 // count, 1),
        maxiter=10**9,
        tol=0,
        seed=0,
        polish=False,
        callback=lambda *_, **__: perf_counter() > end,
    )
    return _level_db(positions(found.x), transition, 256)


def run() -> Iterator[Result]:
    for name, spec, positions, count in (
        ("17 placed on a line", PLACED, _placed, 17),
        ("154 kept of 200", THINNED, _kept, 200),
    ):
        took, design = timed(lambda spec=spec: arraysynth.synthesize(spec))
        ours = design.metrics["sidelobe_db"]
        theirs = _evolved(positions, count, spec["sidelobes"]["transition"], _LONGER * took)
        figure = f"{ours:.2f} dB in {took:.0f} s, against differential evolution's {theirs:.2f} dB"
        yield Result(name, figure, "lower", ours < theirs)
    for name, spec in OTHERS.items():
        yield peak_memory(name, f"arraysynth.synthesize({spec})", 1024)
