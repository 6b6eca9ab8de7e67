"""One mask on one array, put to the optimizer: what lines and planes have in common."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Generic, NamedTuple, TypeVar, cast

import numpy as np

from arraysynth.core.array import Array
from arraysynth.core.mask import LOWEST_LEVEL_DB, MOST_MARGIN_DB, Footprint, Mask, Spot
from arraysynth.core.numerics import NEPERS_PER_DB, Complexes
from arraysynth.optimizer.controls import Cartesian, Controls, Polar
from arraysynth.optimizer.problem import Block, Goal, Problem
from arraysynth.optimizer.search import Effort, Found, explore, finish
from arraysynth.optimizer.steps import Steps, on_steps

Kind = TypeVar("Kind", bound=Array)


class Aim(NamedTuple):
    """How far inside the mask to aim, so that it also holds between the points."""

    ripple_share: float = 1.0
    below_db: float = 0.0
    margin_db: float = MOST_MARGIN_DB
    """The most margin that is worth having."""


@dataclass(frozen=True, eq=False)
class Task(ABC, Generic[Kind]):
    array: Kind
    mask: Mask

    @abstractmethod
    def problem(self, per_lobe: int, aim: Aim, *, single: bool = False) -> Problem: ...

    @abstractmethod
    def effort(self, share: float) -> Effort: ...

    @abstractmethod
    def currents(self, x: Complexes) -> Complexes:
        """For each row of controls."""

    @abstractmethod
    def controls_for(self, currents: Complexes) -> Complexes: ...

    @abstractmethod
    def fresh(self, count: int, random: np.random.Generator) -> Complexes:
        """Currents to start from."""

    @property
    def points(self) -> tuple[int, int]:
        """To a lobe, for exploring and for finishing."""
        return 6, 24

    @property
    def first_aim(self) -> Aim:
        return Aim(0.995, 0.02)

    @property
    def size(self) -> int:
        """How many controls there are."""
        return len(self.array.leaders)

    @property
    def at_ports(self) -> bool:
        return bool(self.array.limits.beam_ports)

    @cached_property
    def free(self) -> str:
        """The figure to minimize."""
        mask = self.mask
        if self.array.limits.least_range:
            return "range"
        if mask.seeks_ripple:
            return "ripple"
        planar = isinstance(mask.beam, Footprint | Spot)
        if mask.seeks_level or (planar and mask.level_db is None):
            return "level"
        return mask.maximize

    @property
    def goal(self) -> Goal:
        return cast(Goal, self.free) if self.free in ("eirp", "directivity") else "t"

    def least_t(self, aim: Aim) -> float:
        least_db = {"margin": -aim.margin_db, "level": LOWEST_LEVEL_DB}.get(self.free, 0)
        return least_db * NEPERS_PER_DB

    @cached_property
    def box(self) -> Polar:
        limits, ones = self.array.limits, np.ones(self.size)
        if limits.amplitudes is not None:
            fixed = np.array(limits.amplitudes)[self.array.leaders] / max(limits.amplitudes)
            return Polar(fixed, fixed)
        ratio = None if self.at_ports else limits.dynamic_range
        if ratio and limits.level_step:
            ratio = np.exp(limits.level_step * np.floor(np.log(ratio) / limits.level_step + 1e-9))
        return Polar(ones / (ratio or np.inf), ones)

    @cached_property
    def bounds_drives(self) -> bool:
        """Whether the elements' amplitudes need rows, since no box on the controls holds them."""
        limits = self.array.limits
        return limits.least_range or (
            self.at_ports and bool(limits.dynamic_range or self.free == "eirp")
        )

    def drive_blocks(self, aim: Aim, group: int) -> list[Block]:
        limits, ones = self.array.limits, np.ones(len(self.array.leaders))
        lower = ones / (limits.dynamic_range or (1 if limits.least_range else 1e9))
        margin = 10 ** (aim.below_db / 20 * (not limits.least_range))
        return [
            Block(lower * margin, -1, 2.0, moves=-limits.least_range, group=group),
            Block(ones, 1, 4.0, group=group),
        ]

    @cached_property
    def controls(self) -> Controls:
        limits = self.array.limits
        if self.bounds_drives:
            return Cartesian()
        bounded = limits.dynamic_range or limits.amplitudes or self.free == "eirp"
        return self.box if bounded else self.unbounded()

    def unbounded(self) -> Cartesian:
        return Cartesian()

    @cached_property
    def coarse(self) -> Problem:
        return self.problem(self.points[0], Aim(0.97))

    def explore(
        self,
        known: Complexes,
        effort: Effort,
        random: np.random.Generator,
        tick: Callable[[], None],
    ) -> Found:
        """`known` are currents that are worth starting from."""
        known = known[: effort.starts // 3]
        starts = self.controls_for(
            np.vstack([known, self.fresh(effort.starts - len(known), random)])
        )
        return explore(self.coarse, self.controls, starts, effort, random, tick)

    def finish(
        self, x: Complexes, aim: Aim, effort: Effort, random: np.random.Generator
    ) -> Complexes:
        """The best few that keep the limits exactly."""
        fine, limits = self.problem(self.points[1], aim), self.array.limits
        if not limits.stepped or limits.least_range:
            return finish(fine, self.controls, x[: effort.finalists], effort.evaluations * 3 // 2).x
        # Rounding adds errors everywhere, so aim well inside the ripple and any fixed levels.
        inside = self.problem(
            self.points[0] + 2, Aim(0.85 * aim.ripple_share, aim.below_db + 0.5), single=True
        )
        steps = Steps(self.box, limits.phase_step, limits.level_step)
        return on_steps(inside, fine, steps, x, effort, random).x
