"""Timing, memory and the lines of the result table.

A ratio's limit is about twice as bad as what docs/performance.md gives, since times vary that much.
"""

import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np

PROGRAM = Path(sys.executable).with_name("arraysynth")


class Result(NamedTuple):
    name: str
    figure: str
    limit: str = ""
    met: bool = True


def at_least(name: str, value: float, limit: float, detail: str) -> Result:
    return Result(name, f"{value:,.1f}x ({detail})", f">= {limit:g}x", value >= limit)


def at_most(name: str, value: float, limit: float, detail: str) -> Result:
    return Result(name, f"{value:,.2f}x ({detail})", f"<= {limit:g}x", value <= limit)


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    start = perf_counter()
    result = work()
    return perf_counter() - start, result


def seconds(work: Callable[[], Any], repeats: int = 3) -> float:
    """The shortest of a few runs."""
    return min(timed(work)[0] for _ in range(repeats))


def command(*arguments: object) -> None:
    subprocess.run([str(each) for each in arguments], check=True, capture_output=True)


def peak_memory(name: str, code: str, limit_mb: int) -> Result:
    """Run Python code in a new process, and read its largest resident size."""
    report = "print([l.split()[1] for l in open('/proc/self/status') if 'VmHWM' in l][0])"
    start = perf_counter()
    program = f"import arraysynth\n{code}\n{report}"
    kilobytes = subprocess.check_output([sys.executable, "-c", program])
    used = int(kilobytes) / 1024
    figure = f"{used:.0f} MB ({perf_counter() - start:.1f} s)"
    return Result(name, figure, f"< {limit_mb} MB", used < limit_mb)


def write_ports(folder: Path, count: int) -> str:
    """Embedded patterns in HFSS's format, each tilted a little. Returns their glob."""
    theta, phi = np.radians(np.mgrid[0:91:2, 0:361:4]).reshape(2, -1)
    field = np.cos(theta) * np.array([np.cos(phi), 0 * phi, -np.sin(phi), 0 * phi])
    for n, tilt in enumerate(np.random.default_rng(0).normal(0, 0.1, count)):
        own = field * (1 + tilt * np.sin(theta) * np.cos(phi))
        np.savetxt(folder / f"port{n}.ffd", own.T, "%.6e", header="0 90 46\n0 360 91", comments="")
    return str(folder / "port*.ffd")


def flat_top(elements: int, filled: int, **more: Any) -> dict[str, Any]:
    return {
        "array": {"elements": elements, "spacing": 0.5},
        "angles": "broadside",
        "beam": {"shape": "flat", "center": 0, "filled_nulls": filled, "ripple_db": 0.1},
        "sidelobes": {"level_db": -30},
        "solution": 0,
    } | more
