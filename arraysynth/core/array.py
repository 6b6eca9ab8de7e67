"""The array: what field do these weights give in these directions?"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, Self

import numpy as np

from arraysynth.core.array_factor import ArrayFactor
from arraysynth.core.coupling import Network, dipoles
from arraysynth.core.elements import ISOTROPIC, Element
from arraysynth.core.geometry import Axis, visible
from arraysynth.core.limits import Limits
from arraysynth.core.numerics import Booleans, Complexes, Curve, Integers, Points, Reals, field_db
from arraysynth.core.woodward_lawson import BeamGrid

_NO_LIMITS = Limits()


@dataclass(frozen=True, eq=False, kw_only=True)
class Array(ABC):
    """Weights are flat, in the order of `positions`. Lengths are in wavelengths."""

    element: Element = ISOTROPIC
    coupling: Network | Literal["dipoles"] | None = None
    offset: float = 0.0
    """Of the beam grid, in beam spacings."""
    limits: Limits = _NO_LIMITS
    failed: tuple[int, ...] = ()
    """Counted from 0. They get no drive, and stay terminated."""
    subarrays: tuple[int, ...] = ()
    """The size of each run of elements that shares one drive."""
    bandwidth_percent: float = 0.0

    @property
    @abstractmethod
    def positions(self) -> Points: ...

    @property
    @abstractmethod
    def grids(self) -> tuple[BeamGrid, ...]:
        """The Woodward-Lawson beams along each axis. Unequally spaced elements have none."""

    @property
    @abstractmethod
    def lobe_width(self) -> float:
        """In u, from one null to the next, for equal weights along the longest side."""

    @abstractmethod
    def factor(self, weights: Complexes) -> Callable[[Points], Complexes]:
        """The array factor, F = Σ I_n·exp(j2π·position_n·direction)."""

    def total_db(self, weights: Complexes) -> Curve:
        """The level against u, with the element and in both polarizations."""
        factor = self.factor(weights)
        return lambda u: field_db(factor(u)) + self.element_db(u)

    @abstractmethod
    def at(self, ratio: float) -> Self:
        """The same array at `ratio` times the design's frequency."""

    def band(self, count: int) -> list[float]:
        """So many frequencies across the band, relative to the design's, which comes first."""
        steps = np.linspace(-1, 1, count) * self.bandwidth_percent / 200
        return [1.0, *(round(1 + step, 12) for step in steps.tolist() if abs(step) > 1e-12)]

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(grid.array.elements for grid in self.grids)

    @cached_property
    def network(self) -> Network | None:
        return dipoles(self.positions.real) if self.coupling == "dipoles" else self.coupling

    @property
    def couples(self) -> bool:
        """Whether the network stands between the feed's waves and the weights."""
        return self.coupling is not None

    @cached_property
    def driven(self) -> Booleans:
        """Which elements may be on."""
        on = np.array(self.limits.amplitudes or np.ones(len(self.positions))) > 0
        return on & ~np.isin(np.arange(len(on)), self.failed)

    @cached_property
    def groups(self) -> Integers:
        """For each element, the number of the drive that it gets."""
        sizes = self.subarrays or (1,) * len(self.positions)
        return np.repeat(np.arange(len(sizes)), sizes)

    @cached_property
    def leaders(self) -> Integers:
        """For each drive that reaches any element, the first that it reaches."""
        on = np.flatnonzero(self.driven)
        return on[np.unique(self.groups[on], return_index=True)[1]]

    @cached_property
    def mean_power(self) -> Complexes:
        """Q, where w·Q·conj(w) is the mean of the pattern's power over the sphere."""
        return self._mean_power_from_the_cut()

    def _mean_power_from_the_cut(self) -> Complexes:
        count = int(max(720, 8 / self.lobe_width))
        theta = (np.arange(count) + 0.5) * np.pi / count
        u = np.cos(theta)
        ring = self.element.ring_power(u) / 10 ** (self.element_db(u) / 10)
        weights = ring * np.sin(theta) * np.pi / (2 * count)
        return np.sum([(part * weights) @ part.conj().T for part in self.element_fields(u)], axis=0)

    def element_db(self, u: Reals) -> Reals:
        """The element factor. Invisible directions take that of the nearer end-fire."""
        cut_db = self.element.cut_db
        return np.zeros(u.shape) if cut_db is None else cut_db(np.clip(u, -1, 1))

    def element_fields(self, u: Reals) -> Complexes:
        """Each element's field for a unit weight: (polarizations, elements, directions)."""
        phase = 2 * np.pi * np.outer(self.positions, u)
        return (np.exp(1j * phase) * 10 ** (self.element_db(u) / 20)).astype(complex)[None]

    def waves(self, currents: Complexes) -> Complexes:
        """What the feed delivers for each row of currents: with coupling, the incident waves."""
        if self.network is None or not self.couples:
            return currents
        return np.linalg.solve(self.network.response, currents.T).T

    def currents(self, waves: Complexes) -> Complexes:
        if self.network is None or not self.couples:
            return waves
        return waves @ self.network.response.T

    def without_failed(self, currents: Complexes) -> Complexes:
        """What is left of these when the failed elements' drives are lost."""
        alive = ~np.isin(np.arange(len(currents)), self.failed)
        return self.currents(self.waves(currents) * alive)

    def keeps_limits(self, currents: Complexes, slack: float = 1e-10) -> Booleans:
        """For each row."""
        waves = self.waves(currents)
        leader = self.leaders[np.searchsorted(self.leaders, np.arange(waves.shape[1]), "right") - 1]
        stray = np.abs(waves - waves[:, leader] * self.driven).max(axis=1)
        return (stray < slack * np.abs(waves).max(axis=1)) & self.limits.kept_by(
            waves[:, self.driven],
            self.grids[0].sample(waves) if self.limits.beam_ports else None,
            slack,
        )

    def beams(self, weights: Complexes) -> Complexes:
        """The Woodward-Lawson coefficients: F in each direction of the beam grid."""
        values = weights.reshape(self.shape)
        for grid in self.grids:
            values = grid.sample(values.T)
        return values.ravel()


@dataclass(frozen=True, eq=False)
class Line(Axis, Array):
    """Equally spaced elements along x."""

    @cached_property
    def grid(self) -> BeamGrid:
        return BeamGrid(Axis(self.elements, self.spacing), self.offset)

    @property
    def grids(self) -> tuple[BeamGrid]:
        return (self.grid,)

    def factor(self, weights: Complexes) -> ArrayFactor:
        return ArrayFactor(weights, self.spacing)

    def total_db(self, weights: Complexes) -> Curve:
        factor = self.factor(weights)
        return lambda u: factor.level_db(u) + self.element_db(u)

    def at(self, ratio: float) -> "Line":
        return replace(self, spacing=self.spacing * ratio, bandwidth_percent=0.0)

    @property
    def nominal(self) -> "Line":
        """The line that the ideal design is made for."""
        return replace(self, failed=(), subarrays=(), bandwidth_percent=0.0)

    @property
    def has_equivalents(self) -> bool:
        """Another set of roots would drive failed elements, or split subarrays."""
        return not self.failed and not self.subarrays

    def invisible_share(self, weights: Complexes) -> float:
        """The share of Σ|I_n|² that lies in invisible space: half for an end-fire beam, and more
        for a superdirective one."""
        size = 32 * self.elements
        power = np.abs(np.fft.fft(weights, size)) ** 2
        return float(power[~visible(np.fft.fftfreq(size, self.spacing))].sum() / power.sum())

    def resized(self, elements: int) -> "Line":
        return replace(self, elements=elements)
