"""The search: descend from many starts, shake the best, and finish a few exactly."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from arraysynth.core.numerics import Complexes, Integers, Reals
from arraysynth.optimizer.controls import Controls
from arraysynth.optimizer.lagrangian import Lagrangian
from arraysynth.optimizer.problem import Problem
from arraysynth.optimizer.starts import shaken

_URGES = (0.006, 0.006, 0.006, 0.002, 0.002, 0.002, 0.0006, 0.0006)
_SAME = 1e-3  # nepers; two starts whose values agree this well have found one minimum


class Effort(NamedTuple):
    """Counted in starts and evaluations, never in seconds, so that results repeat."""

    starts: int
    generations: int
    finalists: int
    evaluations: int
    """Of one descent."""


class Found(NamedTuple):
    """Best first."""

    x: Complexes
    value: Reals


def explore(
    problem: Problem,
    controls: Controls,
    starts: Complexes,
    effort: Effort,
    random: np.random.Generator,
    tick: Callable[[], None],
) -> Found:
    """The best different minima that the starts, and shaken copies of the best, lead to."""
    best = Found(starts[:0], np.empty(0))
    for _ in range(1 + effort.generations):
        batch = Lagrangian(problem, controls, starts / np.abs(starts).max(axis=1, keepdims=True))
        batch.descend(0.2, effort.evaluations // 3, rough=True)
        # Only with little urge does a minimum that can never keep the bounds show itself.
        for urge, share in ((0.03, 2), (0.005, 4)):
            batch.descend(urge, effort.evaluations // 3, rough=share == 2)
            batch.keep(different(batch.value, max(len(starts) // share, effort.finalists)))
        batch.descend(0.003, effort.evaluations)
        x, value = np.vstack([best.x, batch.x]), np.r_[best.value, batch.value]
        chosen = different(value, max(effort.starts // 8, effort.finalists))
        best = Found(x[chosen], value[chosen])
        parents = (len(chosen) * random.random(max(effort.starts // 2, 1)) ** 2).astype(int)
        starts = shaken(best.x[parents], random)
        tick()
    return best


def finish(problem: Problem, controls: Controls, x: Complexes, evaluations: int) -> Found:
    """Bring each row onto its bounds, by the method of multipliers."""
    batch = Lagrangian(problem, controls, x)
    for urge in _URGES:
        if batch.urge:
            batch.tighten()
            batch.rescale(urge)
        batch.descend(urge, evaluations)
    return ranked(problem, batch.x)


def ranked(problem: Problem, x: Complexes) -> Found:
    value = problem.score(x, problem.sizes(x)[1]).value
    order = value.argsort(kind="stable")
    return Found(x[order], value[order])


def different(value: Reals, count: int) -> Integers:
    order = np.nan_to_num(value, nan=np.inf).argsort(kind="stable")
    return order[np.diff(value[order], prepend=-np.inf) > _SAME][:count]
