"""Putting the controls on the steps of attenuators and phase shifters."""

from dataclasses import dataclass

import numpy as np

from arraysynth.core.numerics import Complexes, Reals
from arraysynth.optimizer.controls import Polar
from arraysynth.optimizer.lagrangian import Lagrangian
from arraysynth.optimizer.problem import Problem
from arraysynth.optimizer.search import Effort, Found, different, ranked

_TURNS = 16
_DITHER = 0.5  # of a step: a setting that is nearly halfway may go either way
_AMBITION = 0.2  # nepers; a walk aims this far past where it starts
_TABU_WORK = 2**27  # moves × rows × steps
_LONGEST_WALK = 40  # steps for each control
_LARGEST_TABU = 2**18  # controls × rows


@dataclass(frozen=True, eq=False)
class Steps:
    box: Polar
    phase: float
    """In radians; 0 if the phase is continuous."""
    level: float
    """In nepers; 0 if the amplitude is continuous."""

    def nearest(self, x: Complexes) -> tuple[Reals, Reals]:
        """The nearest amplitudes and phases that can be set."""
        size, phase = np.clip(np.abs(x), self.box.least, self.box.most), np.angle(x)
        if self.level:
            deepest = np.floor(-np.log(np.maximum(self.box.least, 1e-5)) / self.level + 1e-9)
            count = np.minimum(np.rint(-np.log(np.maximum(size, 1e-9)) / self.level), deepest)
            size = np.where(self.box.least < self.box.most, np.exp(-self.level * count), size)
        return size, self.phase * np.rint(phase / self.phase) if self.phase else phase

    def rounded(self, x: Complexes) -> Complexes:
        size, phase = self.nearest(x)
        return np.asarray(size * np.exp(1j * phase), complex)


def on_steps(
    coarse: Problem,
    fine: Problem,
    steps: Steps,
    x: Complexes,
    effort: Effort,
    random: np.random.Generator,
) -> Found:
    """Round the starts, and walk on from the best by single steps."""
    x = _rounded_by_turns(coarse, steps, x / np.abs(x).max(axis=1, keepdims=True), effort, random)
    best = ranked(fine, steps.rounded(x)).x[: effort.finalists]
    walked = best if x.shape[1] * coarse.rows <= _LARGEST_TABU else best[:0]
    return ranked(
        fine,
        np.vstack([best, *(_tabu(coarse, fine, steps, row, effort, random) for row in walked)]),
    )


def _rounded_by_turns(
    coarse: Problem, steps: Steps, x: Complexes, effort: Effort, random: np.random.Generator
) -> Complexes:
    """Round a few settings at a time, and let the others make up for them. After each turn the
    best third go on, each three times over."""
    count, size = 3 * max(effort.starts // 2, 2), x.shape[1]
    x = _turned(steps, x[np.arange(count) % len(x)], random)
    done, urge = np.zeros(x.shape, bool), random.uniform(0.004, 0.015)
    for wanted in np.unique(np.rint(size * np.linspace(0, 1, _TURNS + 1)[1:] ** 0.8)).astype(int):
        dither = (random.random((2, *x.shape)) - 0.5) * _DITHER * ~done
        level, phase = steps.nearest(
            x * np.exp(steps.level * dither[0] + 1j * steps.phase * dither[1])
        )
        # The strongest go first: their errors are the largest, and many are left to mend them.
        urgency = np.abs(x) * random.uniform(0.6, 1, x.shape) + 9 * done
        done = (-urgency).argsort(axis=1).argsort(axis=1) < wanted
        set_size, set_phase = done & bool(steps.level), done & bool(steps.phase)
        x = np.where(set_size, level, np.abs(x)) * np.exp(
            1j * np.where(set_phase, phase, np.angle(x))
        )
        least, most = (
            np.where(set_size, level, bound) for bound in (steps.box.least, steps.box.most)
        )
        batch = Lagrangian(coarse, Polar(least, most, 1.0 - set_phase), x)
        batch.descend(urge, effort.evaluations // 3)
        chosen = np.resize(different(batch.value, count // 3 if wanted < size else count), count)
        x, done = batch.x[chosen], done[chosen]
    return x[different(batch.value[chosen], count)]


def _turned(steps: Steps, x: Complexes, random: np.random.Generator) -> Complexes:
    """Give each row a common phase and gain: of a few, those that bring it nearest to the steps."""
    draws = random.random((2, 6, len(x), 1))
    tried = x * np.exp(2j * np.pi * draws[0] + steps.level * (draws[1] - 0.7))
    error = np.linalg.norm(tried - steps.rounded(tried), axis=2)
    return np.asarray(tried[error.argmin(axis=0), np.arange(len(x))], complex)


def _tabu(
    problem: Problem,
    judge: Problem,
    steps: Steps,
    x: Complexes,
    effort: Effort,
    random: np.random.Generator,
) -> Complexes:
    """Walk by the best single step that was not made of late, and return the best two stops."""
    batch = Lagrangian(problem, steps.box, x[None])
    t = max(batch.z[0, -1], 0) - _AMBITION if problem.least_t else batch.z[0, -1] - _AMBITION / 10
    moves = np.vstack([unit * np.eye(len(x)) for unit in (1j * steps.phase, steps.level) if unit])
    factors = np.exp(np.vstack([moves, -moves]))
    work = _TABU_WORK * effort.starts // 64 // effort.finalists
    length = min(work // (len(factors) * problem.rows), _LONGEST_WALK * len(x))
    barred, best, recent = np.zeros(len(moves)), ranked(judge, x[None]), []
    for now in range(1, length + 1):
        tried = x * factors
        size = np.abs(tried)
        inside = ((size > steps.box.least - 1e-9) & (size < steps.box.most + 1e-9)).all(axis=1)
        allowed = np.flatnonzero(inside & np.tile(barred < now, 2))
        if not len(allowed):
            break
        move = allowed[batch.cost(problem.sizes(tried[allowed])[1], t).argmin()]
        barred[move % len(moves)] = now + random.integers(3, 4 + len(x) // 2)
        recent.append(x := tried[move])
        if now % 32 == 0 or now == length:
            best, recent = ranked(judge, np.vstack([best.x[:2], *recent])), []
            score = judge.score(best.x[:1], judge.sizes(best.x[:1])[1])
            if problem.least_t and not score.breach[0]:
                t = score.t[0] - _AMBITION
    return steps.rounded(best.x[:2])
