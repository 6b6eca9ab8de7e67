"""Many designs in one run: expanding a sweep into jobs, and running them on several cores."""

import multiprocessing
import re
import signal
import sys
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from decimal import Decimal
from itertools import product
from math import prod
from pathlib import Path
from typing import Any, NamedTuple

from arraysynth.errors import InfeasibleError, SpecError
from arraysynth.formats.metrics import metrics
from arraysynth.formats.table import Table
from arraysynth.pipeline import build
from arraysynth.report import verdict
from arraysynth.report.folder import write_design
from arraysynth.spec.read import check_key, read_spec
from arraysynth.text import plain, quantity, shown

MAX_JOBS = 100_000
_MOST_ON_WINDOWS = 61  # processes that one pool can wait for there
EXIT_STATUS = {"ok": 0, "infeasible": 1, "error": 2}
_FIGURES = (
    "elements",
    "filled_nulls",
    "solution",
    "ripple_db",
    "sidelobe_db",
    "coverage_from_deg",
    "coverage_to_deg",
    "peak_deg",
    "beamwidth_deg",
    "directivity_dbi",
    "dynamic_range",
)


class Job(NamedTuple):
    spec: Path
    varied: dict[str, str]
    folder: Path


class Result(NamedTuple):
    status: str
    message: str
    figures: dict[str, Any]
    inputs: Sequence[Path] = ()


def plan(specs: Sequence[Path], sweeps: Sequence[str], root: Path) -> list[Job]:
    """One job for each spec and each combination of the varied values."""
    axes: dict[str, list[str]] = {}
    for sweep in sweeps:
        key, _, text = (part.strip() for part in sweep.partition("="))
        if not key or not text or key.lower() in axes:
            raise SpecError(
                f"--vary: expected KEY=VALUES with each key once, such as array.elements=12:32, "
                f"but found {shown(sweep)}"
            )
        try:
            check_key(key.lower())
        except SpecError as error:
            raise SpecError(f"--vary: {error}") from None
        axes[key.lower()] = _values(text)
    if len(specs) * prod(map(len, axes.values())) > MAX_JOBS:
        raise SpecError(f"a batch holds at most {MAX_JOBS:,} designs")
    jobs, taken = [], {"summary.csv"}
    for spec, values in product(specs, product(*axes.values())):
        varied = dict(zip(axes, values, strict=True))
        labels = [f"{key.rpartition('.')[2]}_{value}" for key, value in varied.items()]
        name = stem = "_".join(
            [
                spec.stem.strip(".") or "spec",
                *(re.sub(r"[^\w.+-]+", "_", label)[:60] for label in labels),
            ]
        )
        copy = 1
        while name.lower() in taken:
            copy += 1
            name = f"{stem}_{copy}"
        taken.add(name.lower())
        jobs.append(Job(spec, varied, root / name))
    return jobs


def _values(text: str) -> list[str]:
    """FIRST:LAST[:STEP], with LAST included, or a list with commas outside any brackets."""
    number = r"\s*([+-]?[0-9]*\.?[0-9]+(?:[eE][+-]?[0-9]{1,2})?)\s*([^\s0-9:,.+-]*)\s*"
    if match := re.fullmatch(f"{number}:{number}(?::{number})?", plain(text)):
        first, last, step = (Decimal(part or 1) for part in match.groups()[::2])
        unit, *others = {each for each in match.groups()[1::2] if each} or {""}
        if others:
            raise SpecError(f"--vary: {shown(text)} mixes units. Give all three in one")
        if not step or abs(last - first) > MAX_JOBS * abs(step):
            raise SpecError(f"--vary: {shown(text)} has a zero step, or over {MAX_JOBS:,} values")
        if not match[5] and (first % 1 or last % 1):
            raise SpecError(f"--vary: {shown(text)} needs a step, as in 0.1:0.5:0.1")
        step = step.copy_sign(last - first)
        return [f"{first + k * step:f}{unit}" for k in range(int((last - first) / step) + 1)]
    values, depth = [""], 0
    for letter in text:
        depth += (letter in "[{") - (letter in "]}")
        if letter == "," and depth == 0:
            values.append("")
        else:
            values[-1] += letter
    if not all(value.strip() for value in values):
        raise SpecError(f"--vary: {shown(text)} has an empty value")
    return [value.strip() for value in values]


def run(jobs: list[Job], workers: int) -> Iterator[Result]:
    """The results, in the jobs' order."""
    if min(workers, len(jobs)) == 1:
        yield from map(_attempt, jobs)
        return
    # Forked workers start with everything imported; elsewhere forking is not safe.
    context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    most = _MOST_ON_WINDOWS if sys.platform == "win32" else len(jobs)
    pool = ProcessPoolExecutor(
        min(workers, len(jobs), most), context, signal.signal, (signal.SIGINT, signal.SIG_IGN)
    )
    try:
        for future in [pool.submit(_attempt, job) for job in jobs]:
            try:
                yield future.result()
            except BrokenProcessPool:
                yield Result("error", "a worker was killed, perhaps for lack of memory", {})
    finally:
        pool.shutdown(cancel_futures=True)


def _attempt(job: Job) -> Result:
    resolved = None
    try:
        resolved = read_spec(job.spec, [f"{key}={value}" for key, value in job.varied.items()])
        design = build(resolved)
        write_design(design, job.folder, resolved.inputs)
        figures: dict[str, Any] = metrics(design) | {"elements": design.excitations.size}
        figures["solution"] = design.family and design.family.id
        coverage = figures.get("coverage_deg") or (None, None)
        figures["coverage_from_deg"], figures["coverage_to_deg"] = coverage
        message = "; ".join(verdict.warnings(design))
        return Result("ok", message, {k: figures.get(k) for k in _FIGURES}, resolved.inputs)
    except InfeasibleError as error:
        status, message = "infeasible", resolved.with_notes(str(error)) if resolved else str(error)
    except SpecError as error:
        status, message = "error", str(error)
    except Exception as error:  # whatever befalls one spec must not stop the others
        status, message = "error", f"internal error: {error!r}"
    return Result(status, message, {}, resolved.inputs if resolved else ())


def summary(jobs: list[Job], results: list[Result]) -> Table:
    def cell(text: str) -> Any:
        found = quantity(text)
        return text if not found or found[1] else int(found[0]) if found[0] % 1 == 0 else found[0]

    rows = (
        [
            job.folder.name,
            str(job.spec),
            *map(cell, job.varied.values()),
            status,
            *map(figures.get, _FIGURES),
            " ".join(message.split()),
        ]
        for job, (status, message, figures, _) in zip(jobs, results, strict=False)
    )
    keys = [f"vary_{key}" if key in _FIGURES else key for key in jobs[0].varied]
    return Table(["name", "spec", *keys, "status", *_FIGURES, "message"], rows)
