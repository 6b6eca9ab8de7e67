"""A panel's codebook."""

import json
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import PROGRAM, Result, at_most, command, peak_memory, seconds

PANEL = {
    "array": {"elements": [8, 8], "spacing": 0.5},
    "angles": "panel",
    "element": {"cos": 1},
    "beam": {"shape": "pencil"},
    "sidelobes": {"level_db": -20, "transition": 26},
    "limits": {"phase_bits": 6, "attenuator_step_db": 0.5, "dynamic_range": 8},
}
SCAN = {"from": [-40, -15], "to": [40, 15], "step": [8, 3]}


def run() -> Iterator[Result]:
    """The single commands are timed along one diagonal of the scan, and scaled to all 121."""
    with tempfile.TemporaryDirectory() as name:
        one, book, out = (Path(name, each) for each in ("one.yaml", "book.yaml", "out"))
        one.write_text(json.dumps(PANEL))
        book.write_text(json.dumps(PANEL | {"codebook": {"scan": SCAN}}))
        ours = seconds(lambda: command(PROGRAM, "synth", book, "-o", out), 1)
        peaks = [f"beam.peak=[{8 * k}, {3 * k}]" for k in range(-5, 6)]
        theirs = 11 * seconds(
            lambda: [command(PROGRAM, "synth", one, "--set", p, "-o", out) for p in peaks], 1
        )
        detail = f"{ours:.0f} s against {theirs:.0f} s"
        yield at_most("121 beams of 8 x 8 against 121 synth commands", ours / theirs, 0.2, detail)
        yield peak_memory("the same on one core", f"arraysynth.synthesize({str(book)!r})", 1024)
