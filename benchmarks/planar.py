"""Footprints."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

import arraysynth
from benchmarks.harness import Result, at_most, peak_memory, seconds

ELLIPSE: dict[str, Any] = {"ellipse": {"radii": [0.25, 0.4]}}
RECTANGLE: dict[str, Any] = {"polygon": [[-0.25, -0.4], [0.25, -0.4], [0.25, 0.4], [-0.25, 0.4]]}
SPAIN = {
    "array": {"elements": [32, 32], "spacing": 3},
    "element": {"cos": 30},
    "footprint": {
        "polygon": str(Path(__file__).parents[1] / "specs/spain.geo.json"),
        "satellite_longitude": -30,
        "ripple_db": 1,
        "guard": 0.018,
    },
    "sidelobes": {"level_db": -27},
    "limits": {"dynamic_range": 10},
}


def _spec(outline: dict[str, Any], side: int) -> dict[str, Any]:
    return {
        "array": {"elements": [side, side], "spacing": 0.5},
        "footprint": outline | {"ripple_db": 0.4, "guard": 4 / side},
        "sidelobes": {"level_db": -28},
        "limits": {"dynamic_range": 5},
    }


def run() -> Iterator[Result]:
    grid = np.random.default_rng(0).standard_normal((256, 256)).astype(complex)
    theirs = seconds(lambda: all(np.fft.ifft2(np.fft.fft2(grid)).size for _ in range(3000)), 1)
    cases = {"ellipse": _spec(ELLIPSE, 32), "rectangle": _spec(RECTANGLE, 32), "Spain": SPAIN}
    for name, spec in cases.items():
        ours = seconds(lambda spec=spec: arraysynth.synthesize(spec).metrics, 1)
        detail = f"{ours:.2f} s against {theirs:.1f} s"
        yield at_most(f"32 x 32 {name} against 3,000 FFT pairs", ours / theirs, 2.5, detail)
    large = _spec(RECTANGLE, 128) | {"limits": {"dynamic_range": 10}}
    code = f"arraysynth.synthesize({large}).metrics"
    yield peak_memory("128 x 128 rectangle within limits", code, 1024)
