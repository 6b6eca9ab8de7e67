"""A plane's mask, put to the optimizer through a survey of its pattern."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from arraysynth.core.geometry import isotropic_power
from arraysynth.core.mask import Footprint, Spot
from arraysynth.core.numerics import NEPERS_PER_DB, Booleans, Complexes, Integers, Reals
from arraysynth.core.planar.outline import Outline
from arraysynth.core.planar.plane import Plane
from arraysynth.core.planar.power import radiated
from arraysynth.core.planar.survey import folds, lobes_across, surveys
from arraysynth.methods.limited.plane_fields import Picked, spread
from arraysynth.methods.limited.task import Aim, Task
from arraysynth.optimizer.problem import Block, Form, Problem, power
from arraysynth.optimizer.search import Effort, Found, explore, finish
from arraysynth.optimizer.starts import quadratic
from arraysynth.solutions.metrics import efficiency

_COARSE_POINTS, _FINE_POINTS = 17_000, 66_000
_WORK = 40_000  # starts × points, at each evaluation
_UNSEEN_DB = 15.0  # how far the array factor may rise above the level where it does not count
_POWER_SHARE = 0.02  # 10 dB of power from the same amplifiers is worth 0.2 dB of directivity
_NEAR = 0.02  # of a lobe width: how far the points that hold a peak in place are from it


@dataclass(frozen=True, eq=False)
class PlaneTask(Task[Plane]):
    outline: Outline

    @cached_property
    def _cells(self) -> float:
        """Lobes in the survey, each counted by how much more than usual it costs."""
        plain = self.array.table and not self.array.embedded
        return float(np.prod(lobes_across(self.array, self.outline))) * (
            1 if plain else 1 + self.size / 200
        )

    @property
    def points(self) -> tuple[int, int]:
        coarse, fine = (np.sqrt(count / self._cells) for count in (_COARSE_POINTS, _FINE_POINTS))
        return int(np.clip(coarse, 3, 8)), int(np.clip(fine, 5, 24))

    @property
    def first_aim(self) -> Aim:
        """A lobe's top may lie half a step from the nearest point, each way."""
        loss = 1 / self.points[1] ** 2
        return Aim(0.99 - 4.5 * loss, 0.01 + 25 * loss)

    def effort(self, share: float) -> Effort:
        starts = int(np.clip(share * _WORK / (self._cells * self.points[0] ** 2), 2, 16))
        return Effort(starts, int(starts >= 12), 1, 100 if share >= 1 else 60)

    def explore(
        self,
        known: Complexes,
        effort: Effort,
        random: np.random.Generator,
        tick: Callable[[], None],
    ) -> Found:
        """A tapered start may end a hair more directive, but with a few elements carrying all the
        power. So the known starts and the fresh ones are followed apart, and power counts a little.
        """
        found = [super().explore(known[:0], effort, random, tick)]
        if len(known):
            few = effort._replace(starts=len(known), generations=0)
            found.append(
                explore(self.coarse, self.controls, self.controls_for(known), few, random, tick)
            )
        x, value = (np.concatenate(parts) for parts in zip(*found, strict=True))
        value = value - _POWER_SHARE * np.log(efficiency(x.T)) / 2
        return Found(x[value.argsort()], np.sort(value))

    def finish(
        self, x: Complexes, aim: Aim, effort: Effort, random: np.random.Generator
    ) -> Complexes:
        if aim == self.first_aim:  # most of the way is cheaper on a coarser grid
            middle = self.problem(self.points[0] + 1, Aim(0.8, 0.9))
            x = finish(middle, self.controls, x[:1], effort.evaluations).x
        return super().finish(x, aim, effort._replace(evaluations=effort.evaluations // 3), random)

    def currents(self, x: Complexes) -> Complexes:
        return spread(self.array, x)

    def controls_for(self, currents: Complexes) -> Complexes:
        return currents[:, self.array.driven]

    def fresh(self, count: int, random: np.random.Generator) -> Complexes:
        area = self.outline.area
        size = area.size * (1 if isinstance(self.mask.beam, Footprint) else 0.05)
        return quadratic(self.array.places, area.middle, size, count, random)

    def problem(self, per_lobe: int, aim: Aim, *, single: bool = False) -> Problem:
        array, mask, thin = self.array, self.mask, np.sqrt(8) / per_lobe
        survey = next(surveys(array, self.outline, per_lobe, 24, np.inf, np.complex64))
        if isinstance(mask.beam, Spot):
            near = _NEAR * array.lobe_width * (5 if array.limits.stepped else 1)
            pins = mask.beam.peak + near * np.array([1, 1j, -1, -1j, 0])
            survey = replace(survey, scattered=np.r_[survey.scattered, pins])
        number, dual = np.arange(len(survey.points)), len(array.steering(survey.points[:1])) > 1
        blocks: list[Block] = []
        runs: list[tuple[Integers, Reals]] = []

        def add(
            chosen: Booleans,
            gain: Reals,
            level: float,
            sign: int,
            weight: float,
            co: bool = False,
            **more: Any,
        ) -> None:
            index = np.flatnonzero(chosen)
            blocks.append(Block(np.full(len(index), level, np.float32), sign, weight, **more))
            runs.append((index, np.outer([1, not co][: 1 + dual], gain[index]).astype(np.float32)))

        gain, on_grid = survey.gain / survey.gain[survey.inside].max(), number < survey.on_grid
        gap = survey.in_beam & on_grid
        if isinstance(mask.beam, Footprint):
            band = 2 * mask.beam.ripple_db * aim.ripple_share * NEPERS_PER_DB
            gap = gap & ~survey.inside
            weight = thin / (band + 0.02)
            add(survey.inside, gain, np.exp(-band), -1, weight, co=True)
            add(survey.inside, gain, 1, 1, weight, co=True, may_peak=not dual)
            add(survey.inside & dual, gain, 10, 1, thin, may_peak=True)
        else:
            add(number == number[-1], gain, 1, -1, 10, co=True)
            add(number == number[-1], gain, 10, 1, 1, may_peak=True)
            add((number >= number[-5]) & (number < number[-1]), gain, 1, 1, 1 / _NEAR, of_peak=True)
        add(gap, gain, 1, 1, 5 * thin, of_peak=True)
        side_gain = survey.side_gain / survey.gain[survey.inside].max()
        if folds(array):  # or else the weights could grow without bound
            least = gain[survey.inside].min() * 10 ** (-_UNSEEN_DB / 20)
            side_gain = np.maximum(side_gain, least * (survey.beside & on_grid))
        moves = self.free in ("margin", "level")
        level = 10 ** ((mask.ceiling_db - aim.below_db * (not moves)) / 20)
        add(side_gain > 0, side_gain, level, 1, thin, of_peak=True, moves=moves)
        # A gain that is urged on harder than the beam's lower bounds can hold would run away.
        bearable = len(blocks[0].level) * blocks[0].weight ** 2 / 10
        drives = self.drive_blocks(aim, 1) * self.bounds_drives
        return Problem(
            Picked(survey, runs, len(drives)),
            blocks + drives,
            self.goal,
            self.least_t(aim),
            self._cells / 3 if self.goal == "t" else min(2 * self._cells, bearable),
            self._radiated,
            self._hidden,
            1 if drives else None,
        )

    def _radiated(self, x: Complexes) -> Complexes:
        return self.controls_for(radiated(self.array)(self.currents(x)))

    @cached_property
    def _hidden(self) -> tuple[Form, Form, float] | None:
        """Without a period to bound, the weights may radiate half as well as a plain beam's."""
        if folds(self.array):
            return None
        at = self.array.places[self.array.driven]
        seen = isotropic_power(at)
        plain = np.exp(-2j * np.pi * (at.conj() * self.outline.area.middle).real)[None]
        ratio = 2 * len(at) / power(plain, np.asarray(plain @ seen, complex))[0]
        return (lambda x: x), (lambda x: x @ seen), float(np.log(max(ratio, 2)))
