"""A mask's linear program: its rows at any points, and where a solution breaks it between them.

The unknowns are V at the nodes of a beam grid, then K or R (the other is 1), then s. `bounds.py`
says what these stand for.
"""

from copy import copy
from functools import cached_property
from typing import NamedTuple

import numpy as np

from arraysynth.core.array_factor import ArrayFactor
from arraysynth.core.extrema import grid, summits
from arraysynth.core.geometry import Axis
from arraysynth.core.mask import LOWEST_LEVEL_DB, MOST_MARGIN_DB, Region
from arraysynth.core.numerics import Complexes, Curve, Reals
from arraysynth.core.target import Target
from arraysynth.core.woodward_lawson import BeamGrid
from arraysynth.methods.convex import bounds
from arraysynth.methods.convex.bounds import Bound, Goal

LEAST_MARGIN_DB = 0.1
_LEAST_RIPPLE = 1e-4
_VIOLATION = 2e-4  # about 0.001 dB


class Trial(NamedTuple):
    """A solution at some points, which may still break the mask between them."""

    coefficients: Complexes
    """Of V without its asked zeros, as the excitations of an array whose pattern that is."""
    values: Curve
    levels: Reals
    """K, R and s."""


class Optimum(NamedTuple):
    value_db: float
    """The margin (negative if the mask is met), the sidelobe level, the ripple, or the power."""
    coefficients: Complexes
    scale: Curve
    """The size that their pattern can be expected to have."""
    crests_u: list[float]
    """The beam's maxima, highest first."""
    shortfall_db: float
    """How far the true peak is below the level that the ceilings refer to."""
    at_floor: bool

    @property
    def peak_u(self) -> float:
        return self.crests_u[0]


class Program:
    """With `peak_u`, ceilings refer to the level there. Without, to the most that the beam may
    reach, which flatters them: that form is the one that can prove a mask impossible. So can the
    one with `within_u`, where they refer to the most that a peak so near to `peak_u` could be."""

    def __init__(
        self,
        target: Target,
        goal: Goal,
        peak_u: float | None = None,
        most_db: float = MOST_MARGIN_DB,
        within_u: float = 0.0,
    ) -> None:
        self.target, self.array, self.mask, self.goal = target, target.array, target.mask, goal
        self.peak_u = target.mask.peak_u if peak_u is None else peak_u
        self.within_u = within_u
        count = target.array.elements - len(target.zeros_u)
        self.size = count if target.mask.equiphase else 2 * count - 1
        self.nodes = BeamGrid(Axis(self.size, target.array.spacing))
        self.scaled = goal in ("margin", "level")  # if so R is 1, and otherwise K is
        self.per_decade = bounds.decibels(target.mask)
        lowest_db = min((r.level_db for r in target.mask.regions if r.level_db), default=0.0)
        self.floor_db = LOWEST_LEVEL_DB
        if goal == "margin":
            self.floor_db = float(np.clip(LOWEST_LEVEL_DB - lowest_db, -most_db, -LEAST_MARGIN_DB))
        # The first guess is a mild one: rows scaled for a level far out of reach upset HiGHS.
        self.scale_db = {"level": -30.0, "margin": max(0.0, -40 - lowest_db)}.get(goal, 0.0)
        self.outside: Region | None = None
        self.bounds = bounds.mask_bounds(target, goal, self.scale_db, None)

    def rescaled(self, scale_db: float) -> "Program":
        """The same, with s = 1 standing for this margin or level."""
        other = copy(self)
        other.scale_db = scale_db
        other.bounds = bounds.mask_bounds(self.target, self.goal, scale_db, self.outside)
        return other

    def narrowed(self, outside: Region, scale_db: float) -> "Program":
        """A stricter program, with a further ceiling and the lowest floor that any can have."""
        other = copy(self)
        other.outside, other.floor_db = outside, -np.inf
        return other.rescaled(scale_db)

    def value_db(self, s: float) -> float:
        if self.goal == "ripple":
            return bounds.ripple_db(self.target, s)
        return self.scale_db + self.per_decade * float(np.log10(s))

    @property
    def floor(self) -> float:
        """The least s that is worth having."""
        if not self.scaled:
            return _LEAST_RIPPLE
        return 10 ** (max(self.floor_db - self.scale_db, -20) / self.per_decade)

    def rows(self, points: list[Reals]) -> Reals:
        """Each bound at its points, as rows·(V, K, R, s) ≤ 0."""
        pairs = list(zip(self.bounds, points, strict=True))
        weights = np.concatenate([bound.weight(u) for bound, u in pairs])
        terms = np.repeat([bound.terms for bound in self.bounds], list(map(len, points)), axis=0)
        return np.hstack([self._kernel(np.concatenate(points), weights), -terms])

    def peak_rows(self) -> Reals:
        """R is no more than the peak. For a pencil, three more rows make that a level summit: its
        slope is not up, K is no more than R, and its slope is not down."""
        top, zeros = self.bounds[0], np.zeros(self.size)
        reference = np.r_[zeros, 0, 1, 0]
        if self.peak_u is None:
            reference[self.size :] -= top.terms
        else:
            at = np.array([self.peak_u])
            # By Bernstein's inequality a field falls from its peak no faster than a cosine.
            fall = np.cos(np.pi * self.within_u / self.array.lobe_width) ** (20 / self.per_decade)
            reference[: self.size] = -self._kernel(at, top.weight(at) / fall)[0]
        if self.mask.contour is not None:
            return reference[None]
        u = self.mask.anchor_u + np.array([-1e-3, 1e-3]) * self.array.lobe_width
        slope = np.array([-500, 500]) @ self._kernel(u, top.weight(u))
        up, down = (np.r_[sign * slope, 0, -1e-5, 0] for sign in (1, -1))
        return np.array([reference, up, np.r_[zeros, 1, -1 - 1e-5, 0], down])

    @cached_property
    def power_row(self) -> Reals:
        """The radiated power is no more than s."""
        u, weights = bounds.radiated_power(self.target)
        return np.r_[self._kernel(u, weights / weights.sum()).sum(axis=0), 0, 0, -1]

    def with_limits(self, rows: Reals) -> tuple[Reals, Reals]:
        """Move the level that is 1 to the right-hand side. K, R and s are the last columns."""
        fixed = -2 if self.scaled else -3
        return np.delete(rows, fixed, axis=1), -rows[:, fixed]

    def trial(self, x: Reals) -> Trial:
        free, s = x[self.size : self.size + 2]
        coefficients = self.nodes.excitations(x[: self.size].astype(complex))
        factor = ArrayFactor(coefficients, self.array.spacing)

        def values(u: Reals) -> Reals:
            return factor(u).real * bounds.zeros_factor(self.target, u)

        return Trial(coefficients, values, np.array([free, 1, s] if self.scaled else [1, free, s]))

    def excesses(self, bound: Bound, trial: Trial) -> tuple[Reals, Reals]:
        """Where V comes nearest to a bound or passes it, and by how many tolerances it passes."""
        places, highest = summits(
            lambda u: bound.weight(u) * trial.values(u), self._grid(bound.low, bound.high)
        )
        return places, (highest - trial.levels @ bound.terms) / self.tolerance(bound, trial)

    def tolerance(self, bound: Bound, trial: Trial) -> float:
        levels = trial.levels
        tolerance = _VIOLATION * (abs(float(levels @ bound.terms)) or min(1.0, float(levels[1])))
        if bound.terms[0] and self.mask.sector:  # a small ripple deserves a finer look
            tolerance = min(tolerance, 0.005 * (bounds.band(self.target, self.goal) @ levels).sum())
        return max(float(tolerance), 1e-6)

    def optimum(self, trial: Trial) -> Optimum:
        def total(u: Reals) -> Reals:
            return np.abs(trial.values(u)) * 10 ** (self.array.element_db(u) / self.per_decade)

        places, crests = summits(total, self._grid(*bounds.beam_zone(self.target)))
        _, reference, s = trial.levels.tolist()
        scale = bounds.local_scale(self.target, self.goal, self.scale_db, self.outside)
        return Optimum(
            self.value_db(max(s, self.floor)),
            trial.coefficients,
            lambda u: scale(u) / bounds.zeros_factor(self.target, u, blurred=True),
            places[np.argsort(-crests, kind="stable")].tolist(),
            self.per_decade * float(np.log10(max(reference, 1e-30) / max(crests.max(), 1e-30))),
            s < self.floor * 1.001,
        )

    def _kernel(self, u: Reals, weights: Reals) -> Reals:
        """What each node adds to weights·V at u."""
        values = self.nodes.kernel(u)
        values *= (weights * bounds.zeros_factor(self.target, u))[:, None]
        return values

    def _grid(self, low: float, high: float) -> Reals:
        extra = np.concatenate([self.mask.corners, self.target.credit_corners])
        return grid(low, high, self.array.lobe_width / 32, extra)
