"""The Orchard-Elliott solver, and the command's start-up."""

import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

import arraysynth
from benchmarks.baselines import dense_program, own_edges
from benchmarks.harness import Result, at_least, at_most, command, flat_top, peak_memory, seconds


def _solve(elements: int, filled: int, repeats: int) -> float:
    return seconds(lambda: arraysynth.synthesize(flat_top(elements, filled)), repeats)


def run() -> Iterator[Result]:
    edges = own_edges(arraysynth.synthesize(flat_top(128, 24)))
    ours, theirs = _solve(128, 24, 7), seconds(lambda: dense_program(128, *edges), 1)
    detail = f"{ours * 1e3:.0f} ms against {theirs:.1f} s"
    yield at_least("N = 128, Q = 24 against HiGHS on 16 N points", theirs / ours, 100, detail)

    small, large = _solve(128, 12, 7), _solve(1024, 100, 2)
    detail = f"{large:.2f} s against {small * 1e3:.0f} ms"
    yield at_most("N = 1,024, Q = 100 against N = 128, Q = 12", large / small, 100, detail)
    yield peak_memory("N = 4,096, Q = 400", f"arraysynth.synthesize({flat_top(4096, 400)})", 2048)

    imports = "import numpy, click, yaml, rich.console, rich.table"
    with tempfile.TemporaryDirectory() as folder:
        synth = (Path(sys.executable).with_name("arraysynth"), "synth", "specs/paper.yaml")
        runs = ((*synth, "-o", folder), (sys.executable, "-c", imports))
        times = [[seconds(partial(command, *each), 1) for each in runs] for _ in range(15)]
    ours, theirs = np.median(times, axis=0)
    detail = f"{ours * 1e3:.0f} ms against {theirs * 1e3:.0f} ms"
    yield at_most("synth on the paper's example against bare imports", ours / theirs, 1.5, detail)

    with tempfile.TemporaryDirectory() as folder:
        weights = np.random.default_rng(0).uniform([0.3, -180], [1, 180], (4096, 2))
        np.savetxt(f"{folder}/w.txt", weights, "%.4f", header="amplitude phase")
        arguments = ["analyze", f"{folder}/w.txt", "--spacing", "0.5", "-q", "-o", folder]
        code = f"from arraysynth.cli.main import cli; cli({arguments}, standalone_mode=False)"
        yield peak_memory("analyze, for 4,096 random weights", code, 400)
