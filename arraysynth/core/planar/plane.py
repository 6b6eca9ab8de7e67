"""A planar array: on a lattice, or at any positions."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from arraysynth.core.array import Array
from arraysynth.core.geometry import Axis
from arraysynth.core.numerics import Complexes, Integers, Points, Reals
from arraysynth.core.planar.hemisphere import Hemisphere
from arraysynth.core.woodward_lawson import BeamGrid


class Lattice(NamedTuple):
    x: Axis
    y: Axis
    triangular: bool = False
    """Whether every other row along x is moved by half a spacing."""

    def places(self, *, round_: bool = False) -> Complexes:
        """By rising x, then by rising y. If round, only those within the inscribed circle."""
        shift = self.triangular * self.x.spacing * (np.arange(self.y.elements) % 2 - 0.5) / 2
        at = (self.x.positions[:, None] + shift + 1j * self.y.positions).ravel()
        radius = 0.5 / max(self.x.lobe_width, self.y.lobe_width)
        return at[np.abs(at) <= radius * (1 + 1e-9)] if round_ else at

    def repeats(self, reach: float) -> Complexes:
        """The moves in (u, v), from 0 up to `reach` long, after which the pattern repeats."""
        counts = (int(reach * axis.spacing) + 1 for axis in (self.x, self.y))
        m, n = np.meshgrid(*(np.arange(-count, count + 1) for count in counts))
        moves = (
            m * self.x.period + 1j * (n + self.triangular * (m % 2) / 2) * self.y.period
        ).ravel()
        moves = moves[np.abs(moves) <= reach]
        return moves[np.abs(moves).argsort(kind="stable")]


class Cells(NamedTuple):
    """The elements as cells of a table, which makes a sum over them two small ones."""

    x: Reals
    y: Reals
    row: Integers
    column: Integers

    def filled(self, sets: Complexes) -> Complexes:
        """From (sets, elements) to (sets, rows, columns)."""
        table = np.zeros((len(sets), len(self.x), len(self.y)), sets.dtype)
        table[:, self.row, self.column] = sets
        return table


@dataclass(frozen=True, eq=False)
class Plane(Array):
    places: Complexes
    lattice: Lattice | None = None
    embedded: Hemisphere | None = None

    @property
    def positions(self) -> Complexes:
        return self.places

    @property
    def shape(self) -> tuple[int, ...]:
        sides = (self.lattice.x.elements, self.lattice.y.elements) if self.lattice else (0, 0)
        return sides if sides[0] * sides[1] == len(self.places) else (len(self.places),)

    @property
    def grids(self) -> tuple[BeamGrid, ...]:
        if self.lattice is None or self.lattice.triangular or len(self.shape) == 1:
            return ()
        return BeamGrid(self.lattice.x, self.offset), BeamGrid(self.lattice.y, self.offset)

    @cached_property
    def axes(self) -> tuple[Axis, Axis]:
        """The lattice's, or those of a grid of about the same size and density."""
        if self.lattice is not None:
            return self.lattice.x, self.lattice.y
        sizes, count = np.ptp([self.places.real, self.places.imag], axis=1), len(self.places)
        half = sizes.sum() / 2  # the pitch solves (width + pitch)·(height + pitch) = N·pitch²
        pitch = (half + np.sqrt(half**2 + (count - 1) * sizes.prod())) / (count - 1)
        x, y = (Axis(n := max(round(size / pitch) + 1, 2), (size + pitch) / n) for size in sizes)
        return x, y

    @property
    def lobe_width(self) -> float:
        return min(axis.lobe_width for axis in self.axes)

    @cached_property
    def table(self) -> Cells | None:
        """None if the elements share too few rows and columns for it to help."""
        (x, row), (y, column) = (
            np.unique(part.round(9), return_inverse=True)
            for part in (self.places.real, self.places.imag)
        )
        if len(x) * len(y) > 8 * len(self.places):
            return None
        x[row], y[column] = self.places.real, self.places.imag
        return Cells(x, y, row, column)

    def at(self, ratio: float) -> "Plane":
        x, y = (Axis(axis.elements, axis.spacing * ratio) for axis in self.axes)
        lattice = self.lattice and self.lattice._replace(x=x, y=y)
        return replace(self, places=self.places * ratio, lattice=lattice)

    def gain(self, points: Complexes) -> Reals:
        """The element's field in each direction. It is 1 with embedded patterns."""
        if self.element.is_isotropic:
            return np.ones(points.shape)
        u = np.clip(points.real, -1, 1)
        psi = np.arctan2(points.imag, np.sqrt(np.maximum(1 - np.abs(points) ** 2, 1e-12)))
        return 10 ** (self.element.level_db(u, psi) / 20)

    def steering(self, points: Complexes) -> Complexes:
        """Each element's field without `gain`: (polarizations, elements, points)."""
        phase = np.exp(2j * np.pi * np.outer(self.places.conj(), points).real)
        return phase[None] if self.embedded is None else self.embedded.fields(points) * phase

    def factor(self, weights: Complexes) -> Callable[[Points], Complexes]:
        """With embedded patterns, this is the whole co-polar field."""
        return lambda points: self.fields(weights, np.asarray(points, complex))[0]

    def fields(self, weights: Complexes, points: Complexes) -> Complexes:
        """But for `gain`, with the polarizations along a new first axis."""
        table = self.table if self.embedded is None else None
        filled, values = table.filled(weights[None])[0] if table else weights, []
        for part in np.array_split(points.ravel(), points.size * len(filled) // 2**19 + 1):
            if table is None:
                values.append(weights @ self.steering(part))
            else:
                along_x, along_y = phases(part.real, table.x), phases(part.imag, table.y)
                values.append(((along_x @ filled) * along_y).sum(axis=1)[None])
        return np.hstack(values).reshape(-1, *points.shape)

    def sizes(self, weights: Complexes, points: Complexes) -> Reals:
        """The whole pattern's field."""
        return np.linalg.norm(self.fields(weights, points), axis=0) * self.gain(points)

    def on_grid(self, weights: Complexes, u: Reals, v: Reals) -> Reals:
        """The same for each u (row) and v (column)."""
        points, table = u[:, None] + 1j * v, self.table
        if self.embedded is not None:
            return self.sizes(weights, points)
        if table is None:
            field = (phases(u, self.places.real) * weights) @ phases(self.places.imag, v)
        else:
            field = phases(u, table.x) @ table.filled(weights[None])[0] @ phases(table.y, v)
        return np.abs(field) * self.gain(points)


def phases(cosines: Reals, at: Reals) -> Complexes:
    """exp(j2π·cosine·position), with a row for each cosine."""
    return np.exp(2j * np.pi * np.outer(cosines, at))
