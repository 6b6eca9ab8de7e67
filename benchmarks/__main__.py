"""Run the named groups of benchmarks, or all of them. Exits 1 if a goal is missed."""

import sys
from importlib import import_module

GROUPS = (
    "solver",
    "commands",
    "search",
    "annealing",
    "masks",
    "limits",
    "workflow",
    "planar",
    "pencils",
    "codebooks",
    "layouts",
)

missed = 0
for group in sys.argv[1:] or GROUPS:
    for result in import_module(f"benchmarks.{group}").run():
        verdict = f"  [{'ok' if result.met else 'MISSED'}: {result.goal}]" * bool(result.goal)
        print(f"{result.name}: {result.figure}{verdict}", flush=True)
        missed += not result.met
sys.exit(bool(missed))
