"""Footprints."""

from collections.abc import Iterator
from typing import Any

import numpy as np

import arraysynth
from benchmarks.harness import Result, at_most, peak_memory, seconds

OUTLINES: dict[str, Any] = {
    "ellipse": {"radii": [0.25, 0.4]},
    "polygon": [[-0.25, -0.4], [0.25, -0.4], [0.25, 0.4], [-0.25, 0.4]],
}


def _spec(kind: str, side: int) -> dict[str, Any]:
    return {
        "array": {"elements": [side, side], "spacing": 0.5},
        "footprint": {kind: OUTLINES[kind], "ripple_db": 0.4, "guard": 4 / side},
        "sidelobes": {"level_db": -28},
    }


def run() -> Iterator[Result]:
    grid = np.random.default_rng(0).standard_normal((256, 256)).astype(complex)
    theirs = seconds(lambda: all(np.fft.ifft2(np.fft.fft2(grid)).size for _ in range(1500)), 1)
    for kind in OUTLINES:
        ours = seconds(lambda kind=kind: arraysynth.synthesize(_spec(kind, 32)).metrics)
        detail = f"{ours:.2f} s against {theirs:.1f} s"
        yield at_most(f"32 x 32 {kind} against 1,500 FFT pairs", ours / theirs, 1, detail)
    code = f"arraysynth.synthesize({_spec('polygon', 128)}).metrics"
    yield peak_memory("128 x 128 polygon", code, 1024)
