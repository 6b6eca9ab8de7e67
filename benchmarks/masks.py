"""The working-set linear program against one dense one."""

from collections.abc import Iterator

import arraysynth
from benchmarks.baselines import dense_program, mask_spec, own_edges
from benchmarks.harness import Result, at_least, flat_top, seconds


def run() -> Iterator[Result]:
    edges = own_edges(arraysynth.synthesize(flat_top(128, 24)))
    ours = seconds(lambda: arraysynth.synthesize(mask_spec(128, *edges)), 2)
    theirs = seconds(lambda: dense_program(128, *edges), 1)
    detail = f"{ours:.2f} s against {theirs:.1f} s"
    yield at_least("mask at N = 128 against one program on 16 N points", theirs / ours, 3, detail)
    largest = mask_spec(256, *own_edges(arraysynth.synthesize(flat_top(256, 48))))
    yield Result("mask at N = 256", f"{seconds(lambda: arraysynth.synthesize(largest), 1):.0f} s")
