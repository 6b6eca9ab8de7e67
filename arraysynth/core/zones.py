"""Sets of directions: where a beam lies, and where a level holds."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from arraysynth.core.geometry import Lattice, shifted, toward
from arraysynth.core.numerics import Booleans, Reals

NUDGE = 1e-8
"""How far from an edge a direction lies, to be clearly on one side of it."""
ON_EDGE = 1e-10
"""How far rounding may put a direction outside the edge that it is on."""


class Zone(ABC):
    @abstractmethod
    def contains(self, directions: Reals) -> Booleans: ...

    @abstractmethod
    def rim(self, step: float) -> Reals:
        """Runs of directions along its edge, about `step` apart: some inside, and some outside.

        A pattern's extreme in a zone is often on the edge, which no even grid would hit.
        """

    @property
    def bounds(self) -> Reals:
        """Rows of its least and its greatest (u, v)."""
        return np.array([[-1.0, -1.0], [1.0, 1.0]])


@dataclass(frozen=True)
class Span(Zone):
    """An interval of u, in a line's cut. It may reach into invisible space."""

    low: float
    high: float

    def contains(self, directions: Reals) -> Booleans:
        u = directions[..., 0]
        return (u >= self.low - ON_EDGE) & (u <= self.high + ON_EDGE)

    def rim(self, step: float) -> Reals:
        """The lobes beside a beam are the narrowest, so each end also gets a few points near it."""
        inward = np.r_[0, step * (2 * np.arange(5) + 1)]
        inward = np.r_[-NUDGE, inward[inward < self.high - self.low]]
        return toward(np.r_[self.low + inward, self.high - inward])

    @property
    def bounds(self) -> Reals:
        return np.array([[self.low, 0.0], [self.high, 0.0]])


@dataclass(frozen=True)
class Outside(Zone):
    """All that lies in none of these zones."""

    zones: tuple[Zone, ...]

    def contains(self, directions: Reals) -> Booleans:
        free = np.ones(directions.shape[:-1], bool)
        for zone in self.zones:
            free &= ~zone.contains(directions)
        return free

    def rim(self, step: float) -> Reals:
        return np.vstack([np.empty((0, 3)), *(zone.rim(step) for zone in self.zones)])


@dataclass(frozen=True)
class Both(Zone):
    """What two zones have in common."""

    first: Zone
    second: Zone

    def contains(self, directions: Reals) -> Booleans:
        inside = self.first.contains(directions)
        inside[inside] = self.second.contains(directions[inside])
        return inside

    def rim(self, step: float) -> Reals:
        return np.vstack([self.first.rim(step), self.second.rim(step)])

    @property
    def bounds(self) -> Reals:
        first, second = self.first.bounds, self.second.bounds
        return np.array([np.maximum(first[0], second[0]), np.minimum(first[1], second[1])])


@dataclass(frozen=True)
class Repeated(Zone):
    """A zone, and wherever a lattice's pattern repeats it within `reach` of the normal."""

    zone: Zone
    lattice: Lattice
    reach: float

    def contains(self, directions: Reals) -> Booleans:
        low, high = self.zone.bounds
        offsets = directions[..., :2] - (low + high) / 2
        folded = shifted(directions, -self.lattice.nearest_repeat(offsets))
        inside = self.zone.contains(folded)
        half_period = np.diag(self.lattice.periods) / 2
        if ((high - low)[: len(half_period)] / 2 > half_period).any():  # it laps its neighbours
            for move in self.lattice.repeats(float(np.linalg.norm(high - low)))[1:]:
                inside |= self.zone.contains(shifted(folded, move))
        return inside

    def rim(self, step: float) -> Reals:
        own, (low, high) = self.zone.rim(step), self.zone.bounds
        moves = self.lattice.repeats(self.reach + float(np.abs([low, high]).max()) * np.sqrt(2))
        nearest = np.clip(0, low + moves, high + moves)
        seen = moves[np.linalg.norm(nearest, axis=1) <= self.reach]
        return np.vstack([own, *(shifted(own, move) for move in seen if move.any())])
