"""Tolerance studies and batch runs."""

import json
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

import arraysynth
from arraysynth.hardware.tolerance import Errors, study
from benchmarks.harness import (
    PROGRAM,
    Result,
    at_least,
    at_most,
    command,
    flat_top,
    seconds,
    write_ports,
)


def run() -> Iterator[Result]:
    design: Any = arraysynth.synthesize(flat_top(64, 12))
    ours = seconds(lambda: study(design._design, Errors(0.25, 2.0), 10_000, 0), 5)
    sets = np.tile(design.excitations, (100, 1))
    theirs = seconds(lambda: all(np.fft.fft(sets, 1024).size for _ in range(100)), 5)
    detail = f"{ours * 1e3:.0f} ms against {theirs * 1e3:.0f} ms"
    yield at_most("10,000 trials at N = 64 against their FFTs", ours / theirs, 6, detail)

    text = Path("specs/paper.yaml").read_text()
    with tempfile.TemporaryDirectory() as folder:
        specs = [Path(folder, f"spec{k}.yaml") for k in range(200)]
        for k, spec in enumerate(specs):
            spec.write_text(text.replace("peak: 100", f"peak: {100 + k / 50}"))
        ours = seconds(lambda: command(PROGRAM, "batch", *specs, "-o", Path(folder, "batch")), 2)
        theirs = seconds(
            lambda: [command(PROGRAM, "synth", s, "-o", s.with_suffix("")) for s in specs], 1
        )
    detail = f"{ours:.1f} s against {theirs:.0f} s"
    yield at_least("batch of 200 against 200 synth commands", theirs / ours, 8, detail)
    yield _export()


def _export() -> Result:
    asked = {
        "array": {"elements": [8, 8], "spacing": 0.5},
        "element": {"embedded": "port*.ffd"},
        "beam": {"shape": "pencil"},
        "sidelobes": {"level_db": -20, "transition": 25},
    }
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_ports(folder, 64)
        (folder / "spec.yaml").write_text(json.dumps(asked))
        command(PROGRAM, "synth", folder / "spec.yaml", "-o", folder / "out")
        load = f"import arraysynth; arraysynth.load({str(folder / 'out')!r})"
        theirs = seconds(lambda: command(sys.executable, "-c", load))
        export = "export", folder / "out", "--to", "hfss", "-o", folder / "sources.csv"
        ours = seconds(lambda: command(PROGRAM, *export))
    detail = f"{ours:.2f} s against {theirs:.2f} s"
    return at_most("export with 64 embedded ports against loading it", ours / theirs, 2, detail)
