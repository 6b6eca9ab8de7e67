"""Searching one mask round by round, with each round's best measured in full."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from math import ceil
from typing import Any, NamedTuple

import numpy as np

from arraysynth.core.array import Array
from arraysynth.core.mask import Mask
from arraysynth.core.numerics import Complexes
from arraysynth.measurement import measure
from arraysynth.measurement.result import Measurement
from arraysynth.measurement.verdict import excesses, faults
from arraysynth.methods.limited.task import Aim, Task

QUICK = (0.25,)
THOROUGH = (0.25, 1.0)
"""Each round's share of the full effort. It begins as the quick one does, so can do no worse."""
_MORE_ROUNDS, _MORE_WITH_STEPS = 2, 6  # while the mask is missed by little
_LITTLE_DB = 3.0


class Best(NamedTuple):
    """The array and the mask have any `min` filled in."""

    array: Array
    mask: Mask
    currents: Complexes
    measured: Measurement
    missed: list[str]
    cost: float
    """In dB: the goal if the mask is met, and otherwise how far it is missed."""

    @property
    def rank(self) -> tuple[bool, float]:
        return bool(self.missed), self.cost


def search(
    tasks: Sequence[Task[Any]],
    known: Complexes,
    shares: tuple[float, ...],
    tick: Callable[[], None],
) -> Best:
    """The tasks differ only in their beam ports. `known` are currents to start from."""
    random, array = np.random.default_rng(0), tasks[0].array
    results: list[Best] = []
    more = (_MORE_WITH_STEPS if array.limits.stepped else _MORE_ROUNDS) * (shares[-1] >= 1)
    for done, share in enumerate((*shares, *[1.0] * more)):
        if done >= len(shares) + array.limits.stepped and not 0 < _miss_db(results) < _LITTLE_DB:
            break
        effort = tasks[0].effort(share)
        found = [task.explore(known, effort, random, tick) for task in tasks]
        order = np.argsort([each.value[0] for each in found], kind="stable")
        task, x = tasks[order[0]], found[order[0]].x
        aim = task.first_aim
        for _ in range(3):  # where the mask is broken between the points, aim further inside it
            x = task.finish(x, aim, effort, random)
            results += [_judged(task, row) for row in x[: effort.finalists]]
            last = results[-len(x[: effort.finalists])]
            ripple, level = excesses(last.mask, last.measured)
            over = ripple / (last.mask.ripple_db or 1)
            spare = task.free == "margin" and level < -0.5
            near = (
                over < (0.3 if spare else 0.05 + 2 * (1 - aim.ripple_share))
                and level < 0.3 + 2 * aim.below_db
            )
            if not last.missed or array.limits.stepped or not near:
                break
            aim = Aim(
                aim.ripple_share - np.clip(over, 0, 0.03 if spare else 1) - 0.003,
                aim.below_db + max(level, 0) + 0.03,
                -level / 2 if spare else aim.margin_db,
            )
        tick()
        tasks, best = [tasks[k] for k in order[:2]], min(results, key=lambda each: each.rank)
        known = np.vstack([best.currents, known])
    return min(results, key=lambda each: each.rank)


def _miss_db(results: list[Best]) -> float:
    best = min(results, key=lambda each: each.rank)
    return max(best.cost, 1e-6) if best.missed else 0.0


def _judged(task: Task[Any], x: Complexes) -> Best:
    array, mask, currents = task.array, task.mask, task.currents(x[None])[0]
    measured = measure(array, mask, currents, None)
    size = np.abs(array.waves(currents))[array.driven]
    gain_db = measured.least_gain_db
    if task.free == "ripple":
        mask = mask.with_beam(ripple_db=(cost := measured.free_ripple_db))
    elif task.free == "level":
        mask = mask.with_level(cost := measured.free_level_db)
    elif task.free == "range":
        cost = ceil(size.max() / max(size.min(), 1e-9) * 1e3 - 1e-6) / 1e3
        array = replace(array, limits=replace(array.limits, dynamic_range=cost, least_range=False))
    elif task.free == "eirp":
        cost = -gain_db - measured.peak_db - 20 * np.log10(np.abs(currents).max() / size.max())
    elif task.free == "directivity":
        cost = -gain_db - measured.directivity_dbi
    else:
        cost = excesses(mask, measured)[1]
    continuous = replace(
        array, limits=replace(array.limits, phase_bits=None, attenuator_step_db=None)
    )
    missed = faults(array, mask, measured, optimized=True)
    if not (continuous if task.free == "range" else array).keeps_limits(currents[None])[0]:
        missed.append(f"the elements' dynamic range is {size.max() / max(size.min(), 1e-9):.4g}")
    if missed:
        ripple, level = excesses(mask, measured)
        cost = max(10 * ripple / (mask.ripple_db or 1), level) + 0.3 * len(missed)
    return Best(array, mask, currents, measured, missed, float(cost))
