"""Whole commands: how long a user waits."""

import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

import arraysynth
from benchmarks.harness import (
    PROGRAM,
    Result,
    at_most,
    command,
    flat_top,
    peak_memory,
    seconds,
    timed,
)

_COSECANT = {"shape": "csc2", "from": 3, "to": 30, "ripple_db": 0.1}


def run() -> Iterator[Result]:
    with tempfile.TemporaryDirectory() as folder:
        for part in (_start_up, _large_designs, _analyze):
            yield from part(Path(folder))


def _start_up(folder: Path) -> Iterator[Result]:
    imports = "import numpy, click, yaml, rich.console, rich.table"
    runs = ((PROGRAM, "synth", "specs/paper.yaml", "-o", folder), (sys.executable, "-c", imports))
    times = [[seconds(partial(command, *each), 1) for each in runs] for _ in range(31)]
    ours, theirs = np.median(times, axis=0)
    detail = f"{ours * 1e3:.0f} ms against {theirs * 1e3:.0f} ms"
    yield at_most("synth on the paper's example against bare imports", ours / theirs, 2.5, detail)


def _large_designs(folder: Path) -> Iterator[Result]:
    flat, spec = seconds(lambda: arraysynth.synthesize(flat_top(4096, 400))), folder / "spec.yaml"

    def against_flat(name: str, took: float, limit: float) -> Result:
        return at_most(name, took / flat, limit, f"{took:.1f} s against {flat:.1f} s")

    cosecant = flat_top(4096, 0, beam=_COSECANT)
    solving = seconds(lambda: arraysynth.synthesize(cosecant), 2)
    yield against_flat("solving a cosecant at N = 4,096, against a flat top", solving, 2.5)
    spec.write_text(json.dumps(cosecant | {"solution": "dynamic_range"}))
    whole = seconds(lambda: command(PROGRAM, "synth", spec, "-o", folder), 2)
    yield against_flat("the whole synth for it, against the same", whole, 10)

    narrow = _COSECANT | {"filled_nulls": 400}
    spec.write_text(json.dumps(cosecant | {"beam": narrow}))
    with subprocess.Popen([PROGRAM, "synth", spec], stderr=subprocess.PIPE, text=True) as process:
        assert process.stderr is not None
        cause, line = timed(process.stderr.readline)
        remedies = seconds(process.stderr.read, 1)
    assert line.startswith("spec not met")
    figure = f"its cause after {cause:.1f} s, and its remedies {remedies:.1f} s later"
    yield Result("an unmeetable spec at N = 4,096", figure)


def _analyze(folder: Path) -> Iterator[Result]:
    def arguments(count: int) -> list[str]:
        weights = np.random.default_rng(0).uniform([0.3, -180], [1, 180], (count, 2))
        np.savetxt(folder / "w.txt", weights, "%.4f", header="amplitude phase")
        return ["analyze", str(folder / "w.txt"), "--spacing", "0.5", "-q", "-o", str(folder)]

    small, large = (seconds(partial(command, PROGRAM, *arguments(n)), 1) for n in (2048, 4096))
    detail = f"{large:.1f} s against {small:.1f} s"
    yield at_most("analyze, for 4,096 random weights against 2,048", large / small, 4, detail)
    code = f"from arraysynth.cli.main import cli; cli({arguments(4096)}, standalone_mode=False)"
    yield peak_memory("analyze, for 4,096", code, 600)
