"""The mask's linear program, on a working set of points that grows where the mask is broken."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from arraysynth.core.array_factor import ArrayFactor
from arraysynth.core.extrema import grid, summits
from arraysynth.core.geometry import Axis
from arraysynth.core.numerics import Complexes, Curve, Reals
from arraysynth.core.target import Target
from arraysynth.core.woodward_lawson import BeamGrid
from arraysynth.methods.convex import bounds
from arraysynth.methods.convex.bounds import Bound, Goal
from arraysynth.methods.convex.simplex import NumericalTrouble, Vertex, minimize

LOWEST_LEVEL_DB = -70.0
MOST_MARGIN_DB = 10.0  # sidelobes lower than asked cost dynamic range, so the margin stops here
LEAST_MARGIN_DB = 0.1
_LEAST_RIPPLE = 1e-4
_VIOLATION = 2e-4  # about 0.001 dB
_MAX_ROUNDS = 80
_TIE_BREAK = 1e-4


class Optimum(NamedTuple):
    value_db: float
    """The margin (negative if the mask is met), the sidelobe level, the ripple, or the power."""
    coefficients: Complexes
    """Of V without its asked zeros, as the excitations of an array whose pattern that is."""
    scale: Curve
    """The size that this can be expected to have."""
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
    reach, which flatters them: that form is the one that can prove a mask impossible."""

    def __init__(
        self,
        target: Target,
        goal: Goal,
        peak_u: float | None = None,
        most_db: float = MOST_MARGIN_DB,
    ) -> None:
        self.target, self.array, self.mask, self.goal = target, target.array, target.mask, goal
        self.peak_u = target.mask.peak_u if peak_u is None else peak_u
        count = target.array.elements - len(target.zeros_u)
        self.nodes = BeamGrid(
            Axis(count if target.mask.equiphase else 2 * count - 1, target.array.spacing)
        )
        self.scaled = goal in ("margin", "level")  # if so R is 1, and otherwise K is
        self.per_decade = bounds.decibels(target.mask)
        lowest_db = min((r.level_db for r in target.mask.regions if r.level_db), default=0.0)
        # The first guess is a mild one: rows scaled for a level far out of reach upset HiGHS.
        self.scale_db = {
            "level": -30.0,
            "margin": max(0.0, -40 - lowest_db),
        }.get(goal, 0.0)
        self.bounds = bounds.mask_bounds(target, goal, self.scale_db)
        self.points = [self._seed(bound) for bound in self.bounds]
        self.floor_db = LOWEST_LEVEL_DB
        if goal == "margin":
            self.floor_db = float(np.clip(LOWEST_LEVEL_DB - lowest_db, -most_db, -LEAST_MARGIN_DB))

    def solve(self, give_up_db: float = np.inf) -> Optimum:
        """Stops early once the value exceeds `give_up_db`: further points can only raise it."""
        preference: Reals = np.ones(0)
        last_db = -np.inf
        for done in range(_MAX_ROUNDS):
            cost, rows, limits, floor = self._matrices()
            if len(preference) != len(rows):
                preference = np.ones(len(rows))
            vertex = minimize(cost, rows, limits, preference)
            size = self.nodes.array.elements
            free, s = vertex.x[size : size + 2]
            levels = np.array([free, 1, s] if self.scaled else [1, free, s])
            coefficients = self.nodes.excitations(vertex.x[:size].astype(complex))
            factor = ArrayFactor(coefficients, self.array.spacing)

            def values(u: Reals, factor: ArrayFactor = factor) -> Reals:
                return factor(u).real * bounds.zeros_factor(self.target, u)

            s = max(s, floor)
            value_db = self._value_db(s)
            broken = [self._violations(bound, values, levels, done) for bound in self.bounds]
            rescale = self.scaled and not 0.5 < s < 2
            if value_db > give_up_db or not (rescale or any(map(len, broken))):
                return self._optimum(value_db, coefficients, values, levels, s < floor * 1.001)
            # Dropping idle points is safe only while the value rises; otherwise it could cycle.
            preference = self._exchange(vertex, broken, drop=value_db > last_db + 1e-4)
            last_db = value_db
            if rescale:
                self.scale_db = value_db
                self.bounds = bounds.mask_bounds(self.target, self.goal, self.scale_db)
        raise NumericalTrouble(f"the working set did not settle in {_MAX_ROUNDS} rounds")

    def _seed(self, bound: Bound) -> Reals:
        density, offset = bound.seed
        count = max(int(np.ceil((bound.high - bound.low) * density / self.array.lobe_width)), 4)
        steps = np.arange(count + (not offset)) + offset
        return bound.low + (bound.high - bound.low) * steps / count

    def _value_db(self, s: float) -> float:
        if self.goal == "ripple":
            return bounds.ripple_db(self.target, s)
        return self.scale_db + self.per_decade * float(np.log10(s))

    def _matrices(self) -> tuple[Reals, Reals, Reals, float]:
        """The unknowns: V at its nodes, K or R (the other is 1), s, and for a field |V|."""
        size = self.nodes.array.elements
        blocks = [
            np.column_stack(
                [
                    bound.weight(u)[:, None] * self._kernel(u),
                    np.tile(np.negative(bound.terms), (len(u), 1)),
                ]
            )
            for bound, u in zip(self.bounds, self.points, strict=True)
        ]
        reference = np.r_[np.zeros(size), 0, 1, 0]
        if self.peak_u is None:
            reference[size:] -= self.bounds[0].terms
        else:
            at = np.array([self.peak_u])
            reference[:size] = -self.bounds[0].weight(at) * self._kernel(at)[0]
        blocks += [reference[None], np.r_[np.zeros(size), 0, 0, -1][None]]
        if self.mask.contour is None:  # a pencil's peak is level, and the top of the pattern
            u = self.mask.anchor_u + np.array([-1e-3, 1e-3]) * self.array.lobe_width
            slope = np.array([-500, 500]) * self.bounds[0].weight(u) @ self._kernel(u)
            blocks.append(np.array([[*(sign * slope), 0, -1e-5, 0] for sign in (1, -1)]))
            blocks.append(np.r_[np.zeros(size), 1, -1 - 1e-5, 0][None])
        rows = np.vstack([*blocks, *([self._power_row] if self.goal == "directivity" else [])])
        fixed = size + self.scaled
        rows, limits = np.delete(rows, fixed, axis=1), -rows[:, fixed]
        floor = _LEAST_RIPPLE
        if self.scaled:
            floor = 10 ** (max(self.floor_db - self.scale_db, -20) / self.per_decade)
        limits[sum(map(len, self.points)) + 1] = -floor

        # Among equal optima, take the one that radiates least, which keeps the gaps clean.
        # The stress on low regions keeps their share above the solver's tolerance.
        share = _TIE_BREAK / size * (1 if self.scaled else 0.01)
        stress = bounds.local_scale(self.target, self.goal, self.scale_db)(self.nodes.u) ** -0.5
        stress *= bounds.zeros_factor(self.target, self.nodes.u, blurred=True)
        cost = np.r_[share * stress, 0, 1]
        if self.mask.equiphase:
            own, unit = np.eye(size, size + 2), np.eye(size)
            rows = np.block([[rows, np.zeros((len(rows), size))], [own, -unit], [-own, -unit]])
            limits = np.r_[limits, np.zeros(2 * size)]
            cost = np.r_[np.zeros(size + 1), 1, share * stress]
        return cost / share, rows, limits, floor

    def _kernel(self, u: Reals) -> Reals:
        """What each unknown adds to V at u."""
        return self.nodes.kernel(u) * bounds.zeros_factor(self.target, u)[:, None]

    @cached_property
    def _power_row(self) -> Reals:
        u, weights = bounds.radiated_power(self.target)
        return np.r_[weights @ self._kernel(u) / weights.sum(), 0, 0, -1]

    def _grid(self, low: float, high: float) -> Reals:
        extra = np.concatenate([self.mask.corners, self.target.credit_corners])
        return grid(low, high, self.array.lobe_width / 32, extra)

    def _violations(self, bound: Bound, values: Curve, levels: Reals, done: int) -> Reals:
        places, excess = summits(
            lambda u: bound.weight(u) * values(u), self._grid(bound.low, bound.high)
        )
        limit = float(levels @ bound.terms)
        tolerance = _VIOLATION * (abs(limit) or min(1.0, float(levels[1])))
        if bound.terms[0] and self.mask.sector:  # a small ripple deserves a finer look
            tolerance = min(tolerance, 0.005 * (bounds.band(self.target, self.goal) @ levels).sum())
        # A mask with room to spare settles slowly. The result is measured in any case.
        return places[excess - limit > max(tolerance, 1e-6) * np.clip(done / 8, 1, 4)]

    def _exchange(self, vertex: Vertex, broken: list[Reals], *, drop: bool) -> Reals:
        """Add the broken points, and return how well each row suits the next basis."""
        liking = np.where(vertex.prices > 1e-7, 1, np.where(vertex.slack < 1e-6, 1e-2, 1e-5))
        parts, start = [], 0
        for k, (old, new) in enumerate(zip(self.points, broken, strict=True)):
            rows = slice(start, start + len(old))
            kept = np.ones(len(old), bool)
            if drop:
                kept = (vertex.slack[rows] < 1e-6) | np.isin(old, self._seed(self.bounds[k]))
            self.points[k] = np.concatenate([old[kept], new])
            parts += [liking[rows][kept], np.full(len(new), 1e-5)]
            start += len(old)
        return np.concatenate([*parts, liking[start:]])

    def _optimum(
        self, value_db: float, coefficients: Complexes, values: Curve, levels: Reals, at_floor: bool
    ) -> Optimum:
        def total(u: Reals) -> Reals:
            return np.abs(values(u)) * 10 ** (self.array.element_db(u) / self.per_decade)

        places, values_there = summits(total, self._grid(*bounds.beam_zone(self.target)))
        crests_u, peak = (
            places[np.argsort(-values_there, kind="stable")].tolist(),
            values_there.max(),
        )
        shortfall_db = self.per_decade * float(np.log10(max(levels[1], 1e-30) / max(peak, 1e-30)))
        scale = bounds.local_scale(self.target, self.goal, self.scale_db)

        def reduced(u: Reals) -> Reals:
            return scale(u) / bounds.zeros_factor(self.target, u, blurred=True)

        return Optimum(value_db, coefficients, reduced, crests_u, shortfall_db, at_floor)
