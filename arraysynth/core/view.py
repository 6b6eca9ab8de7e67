"""The directions that count: a cut, or an area of the sphere.

What differs between one dimension and two is here. A view gives its directions two coordinates, of
which a cut uses only the first. In them a pattern's lobes are all about the same size.
"""

from abc import abstractmethod
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from arraysynth.core.array import Array
from arraysynth.core.geometry import Angles, arc_deg, toward, visible
from arraysynth.core.numerics import Booleans, Complexes, Reals
from arraysynth.core.zones import ON_EDGE, Repeated, Zone

_FROM_THE_NORMAL = Angles("broadside")


@dataclass(frozen=True)
class View(Zone):
    """Directions within `radius` of the normal, with u and v as their coordinates."""

    angles: Angles = _FROM_THE_NORMAL
    radius: float = 1.0
    side: int = 1
    """−1 for the half space behind the array."""
    dimensions: ClassVar[int]
    unit: ClassVar[str]
    """What a table's directions are in."""

    @property
    def behind(self) -> Self:
        return replace(self, radius=1.0, side=-1)

    def contains(self, directions: Reals) -> Booleans:
        return np.hypot(directions[..., 0], directions[..., 1]) <= self.radius + ON_EDGE

    @property
    def bounds(self) -> Reals:
        return np.outer([-1, 1], [1, self.dimensions - 1]) * self.radius

    def lobe_widths(self, array: Array) -> Reals:
        """In each coordinate that the view uses."""
        return np.array([axis.lobe_width for axis in array.axes])

    def lobes(self, array: Array) -> float:
        """About how many lobes a grid over it holds."""
        return float(np.prod(2 * self.radius / self.lobe_widths(array)))

    def grid(
        self, array: Array, per_lobe: float, least: int, zone: Zone | None = None
    ) -> list[Reals]:
        """Each coordinate's values, over the view or over its part that holds a zone."""
        low, high = np.clip((zone or self).bounds, *self.bounds)
        counts = np.maximum(
            (high - low)[: self.dimensions] * per_lobe / self.lobe_widths(array), least
        )
        return [
            np.linspace(a, b, int(n) + 1) for a, b, n in zip(low, high, [*counts, 0], strict=False)
        ]

    def at(self, first: Reals, second: Reals) -> Reals:
        """The directions with these coordinates."""
        return toward(first, second) * [1, 1, self.side]

    def around(self, centres: Reals, offsets: Reals) -> Reals:
        """The directions at these offsets from the centres, with an offset for each dimension."""
        across = offsets[..., 1] if self.dimensions == 2 else 0.0
        return self.at(centres[..., 0] + offsets[..., 0], centres[..., 1] + across)

    def offsets(self, centres: Reals, directions: Reals) -> Reals:
        """The inverse of `around`."""
        return (directions - centres)[..., : self.dimensions]

    def squinted(self, directions: Reals, ratio: float) -> Reals:
        """Where the array factor's features lie at `ratio` times the frequency."""
        return self.at(directions[..., 0] / ratio, directions[..., 1] / ratio)

    def with_repeats(self, zone: Zone, array: Array) -> Zone:
        """The zone, and its grating lobes."""
        return zone if array.lattice is None else Repeated(zone, array.lattice, self.radius)

    def fields_on(self, array: Array, weights: Complexes, first: Reals, second: Reals) -> Complexes:
        """`array.fields` on a grid, with a row for each value of the first coordinate."""
        if array.is_separable:
            return array.on_grid(weights, first, second)[None]
        return array.fields(weights, self.at(first[:, None], second))

    @property
    @abstractmethod
    def description(self) -> str:
        """How a report gives directions."""

    @abstractmethod
    def moved_deg(self, start: Reals, directions: Reals) -> Reals:
        """How far each direction is from `start`. In a cut that has a sign."""

    @abstractmethod
    def place(self, direction: Reals, digits: int = 2) -> str:
        """A direction as a sentence gives it."""

    @abstractmethod
    def cell(self, direction: Reals) -> str:
        """And as a table does."""


class LineCut(View):
    """The x-z half plane, from end-fire to end-fire."""

    dimensions, unit = 1, "deg"

    @property
    def description(self) -> str:
        return f"Angles: {self.angles.description}"

    def rim(self, step: float) -> Reals:
        return toward([-1.0, 1.0])

    def moved_deg(self, start: Reals, directions: Reals) -> Reals:
        return self.angles.to_degrees(directions[..., 0]) - self.angles.to_degrees(start[0])

    def place(self, direction: Reals, digits: int = 2) -> str:
        return f"{float(self.angles.to_degrees(direction[0])):z.{digits}f} deg"

    def cell(self, direction: Reals) -> str:
        return self.place(direction).removesuffix(" deg") if visible(direction[0]) else "invisible"


class Disc(View):
    """The half space in front of a plane, or a satellite's view of the Earth."""

    dimensions, unit = 2, "u, v"

    @property
    def description(self) -> str:
        return "Directions: u and v are the direction cosines along x and y"

    def rim(self, step: float) -> Reals:
        turn = np.linspace(0, 2 * np.pi, int(2 * np.pi * self.radius / step) + 16, endpoint=False)
        return self.at(self.radius * np.cos(turn), self.radius * np.sin(turn))

    def moved_deg(self, start: Reals, directions: Reals) -> Reals:
        return arc_deg(start, directions)

    def place(self, direction: Reals, digits: int = 2) -> str:
        return "u = {:z.{n}f}, v = {:z.{n}f}".format(*direction[:2], n=digits + 1)

    def cell(self, direction: Reals) -> str:
        return "{:z.3f}, {:z.3f}".format(*direction[:2])


@dataclass(frozen=True, eq=False)
class Lobe(Zone):
    """The directions about a centre, out to a length along each of some evenly spread rays."""

    view: View
    centre: Reals
    widths: Reals
    """What a length of 1 is, along each of the view's coordinates."""
    lengths: Reals

    @staticmethod
    def rays(dimensions: int, count: int) -> Reals:
        """Unit offsets, a row each. The first is along the first coordinate. A cut has two."""
        turn = np.linspace(0, 2 * np.pi, count if dimensions == 2 else 2, endpoint=False)
        return np.column_stack([np.cos(turn), np.sin(turn)])[:, :dimensions]

    def contains(self, directions: Reals) -> Booleans:
        offsets = self.view.offsets(self.centre, directions) / self.widths
        length = np.linalg.norm(offsets, axis=-1)
        inside = length <= self.lengths.max() + ON_EDGE
        inside[inside] = length[inside] <= self._length(offsets[inside]) + ON_EDGE
        return inside

    def rim(self, step: float) -> Reals:
        count = int(2 * np.pi * self.lengths.max() * self.widths.max() / step) + 16
        rays = self.rays(self.view.dimensions, count)
        edge = rays * self.widths * self._length(rays)[:, None]
        return self.view.around(self.centre, np.vstack([edge, edge * (1 + 1e-6)]))

    @property
    def bounds(self) -> Reals:
        rim = self.rim(float(self.widths.min()) / 8)[:, :2]
        return np.array([rim.min(axis=0), rim.max(axis=0)])

    def _length(self, offsets: Reals) -> Reals:
        turn = np.arctan2(offsets[..., 1:].sum(axis=-1), offsets[..., 0])
        known = np.linspace(0, 2 * np.pi, len(self.lengths), endpoint=False)
        return np.interp(turn, known, self.lengths, period=2 * np.pi)
