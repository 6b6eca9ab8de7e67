"""Directions that sample a plane's pattern, each with the part of the mask that it lies in.

A lattice's array factor repeats, so one period of it is enough: each direction there stands for all
its repeats, with the element's gain where that is greatest.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from arraysynth.core.numerics import Booleans, Complexes, Reals
from arraysynth.core.planar.outline import Area, Outline
from arraysynth.core.planar.plane import Plane, phases

_NONE = np.empty(0)


@dataclass(frozen=True, eq=False)
class Survey:
    """Its points are a grid of u and v, with v running fastest, and then some scattered ones."""

    array: Plane
    outline: Outline
    u: Reals
    v: Reals
    scattered: Complexes
    on_rim: int = 0
    on_guard: int = 0
    """The scattered points begin with so many on the outline, and so many on the guard's edge."""
    kind: type = complex

    @classmethod
    def at(cls, array: Plane, outline: Outline, points: Complexes) -> "Survey":
        return cls(array, outline, _NONE, _NONE, points)

    @cached_property
    def points(self) -> Complexes:
        return np.r_[(self.u[:, None] + 1j * self.v).ravel(), self.scattered]

    @property
    def on_grid(self) -> int:
        return len(self.u) * len(self.v)

    @cached_property
    def inside(self) -> Booleans:
        found = self._within(self.outline.area, 0j)
        found[self.on_grid :][: self.on_rim + self.on_guard] = False
        found[self.on_grid :][: self.on_rim] = True
        return found

    @cached_property
    def in_beam(self) -> Booleans:
        """Within the guard's edge."""
        found = self._within(self.outline.guarded, 0j)
        found[self.on_grid :][self.on_rim : self.on_rim + self.on_guard] = False
        return found | self.inside

    @cached_property
    def beside(self) -> Booleans:
        """Neither in the beam, nor in a repeat of it."""
        taken, guarded = self.in_beam.copy(), self.outline.guarded
        for move in self._repeats[1:]:
            if self._meets(guarded.middle + move, guarded.size / 2):
                taken |= self._within(guarded, move)
        return ~taken

    @cached_property
    def gain(self) -> Reals:
        return self.array.gain(self.points)

    @cached_property
    def side_gain(self) -> Reals:
        """The element's greatest where the point shows as a sidelobe; 0 if it does not."""
        return self._greatest(
            self.beside, self._repeats if folds(self.array) else self._repeats[:1]
        )

    @cached_property
    def repeat_gain(self) -> Reals:
        """The same where it shows as a grating lobe."""
        if folds(self.array):
            return self._greatest(self.in_beam, self._repeats[1:])
        return self._greatest(~self.in_beam & ~self.beside, self._repeats[:1])

    def where_repeated(self, point: complex) -> complex:
        if not folds(self.array):
            return point
        places = point + self._repeats[1:]
        seen = np.abs(places) <= self.outline.view + 1e-9
        return complex(places[(self.array.gain(places) * seen - 1e-9 * np.abs(places)).argmax()])

    def radiate(self, sets: Complexes) -> Complexes:
        """From (sets, elements) to (polarizations, sets, points), but for the element's gain."""
        sets, table = sets.astype(self.kind), self.array.table
        if self.array.embedded is not None:
            return sets @ self._dense
        grid_x, grid_y, rest_x, rest_y = self._phases
        if table is None:
            grid, rest = (grid_x * sets[:, None]) @ grid_y.T, sets @ (rest_x * rest_y).T
        else:
            filled = table.filled(sets)
            grid = grid_x @ filled @ grid_y.T
            rest = np.einsum("spy,py->sp", rest_x @ filled, rest_y)
        return np.hstack([grid.reshape(len(sets), -1), rest])[None]

    def gather(self, field: Complexes) -> Complexes:
        """The adjoint."""
        field, table = field.conj(), self.array.table
        if self.array.embedded is not None:
            return (field @ self._dense.swapaxes(1, 2)).sum(axis=0).conj()
        grid_x, grid_y, rest_x, rest_y = self._phases
        grid = field[0, :, : self.on_grid].reshape(-1, len(self.u), len(self.v)) @ grid_y
        rest = field[0, :, self.on_grid :]
        some = rest.any(axis=0)
        rest, rest_x, rest_y = rest[:, some], rest_x[some], rest_y[some]
        if table is None:
            return ((grid * grid_x).sum(axis=1) + rest @ (rest_x * rest_y)).conj()
        filled = grid_x.T @ grid + (rest_x.T * rest[:, None]) @ rest_y
        return filled[:, table.row, table.column].conj()

    @cached_property
    def _phases(self) -> list[Complexes]:
        at, table = self.array.places, self.array.table
        sides = (table.x, table.y) if table else (at.real, at.imag)
        cosines = self.u, self.v, self.scattered.real, self.scattered.imag
        return [phases(*pair).astype(self.kind) for pair in zip(cosines, sides * 2, strict=True)]

    @cached_property
    def _dense(self) -> Complexes:
        parts = np.array_split(self.points, len(self.points) // 4096 + 1)
        return np.concatenate([self.array.steering(p).astype(self.kind) for p in parts], axis=2)

    @cached_property
    def _repeats(self) -> Complexes:
        if (lattice := self.array.lattice) is None:
            return np.zeros(1, complex)
        return lattice.repeats(2 * self.outline.view + abs(self._box[1]) + self.outline.guard)

    @cached_property
    def _box(self) -> tuple[complex, complex]:
        """The points' middle, and half their extent."""
        low, high = (complex(f(self.points.real), f(self.points.imag)) for f in (np.min, np.max))
        return (low + high) / 2, (high - low) / 2

    def _meets(self, middle: complex, half: complex) -> bool:
        apart, reach = middle - self._box[0], half + self._box[1]
        return abs(apart.real) <= reach.real + 1e-9 and abs(apart.imag) <= reach.imag + 1e-9

    def _within(self, area: Area, move: complex) -> Booleans:
        grid = area.on_grid(self.u - move.real, self.v - move.imag)
        return np.r_[grid.ravel(), area.holds(self.scattered - move)]

    def _greatest(self, chosen: Booleans, moves: Complexes) -> Reals:
        points, view = self.points[chosen], self.outline.view
        best, gain = np.zeros(len(points)), np.zeros(len(chosen))
        for move in moves:
            if self._meets(-move, complex(view, view)):
                seen = np.abs(points + move) <= view + 1e-9
                best[seen] = np.maximum(best[seen], self.array.gain(points[seen] + move))
        gain[chosen] = best
        return gain


def folds(array: Plane) -> bool:
    return array.lattice is not None and array.embedded is None


def lobes_across(array: Plane, outline: Outline) -> tuple[float, float]:
    """The size of a survey's grid along u and v, in lobe widths."""
    x, y = (a.elements if folds(array) else 2 * outline.view / a.lobe_width for a in array.axes)
    return x, y


def surveys(
    array: Plane, outline: Outline, per_lobe: float, least: int, most: float, kind: type = complex
) -> Iterator[Survey]:
    """At least `least` points each way, in strips of at most `most`. The first has the edges."""
    middle = outline.area.middle * folds(array)
    u, v = (
        centre
        + lobes * axis.lobe_width * np.linspace(-0.5, 0.5, max(int(per_lobe * lobes), least), False)
        for centre, lobes, axis in zip(
            (middle.real, middle.imag), lobes_across(array, outline), array.axes, strict=True
        )
    )
    step = min(u[1] - u[0], v[1] - v[0]) / 2
    rim, guard = outline.area.rim(step), outline.guarded.rim(step)
    turns = np.linspace(0, 1, int(np.pi * outline.view / step) + 16, endpoint=False)
    horizon = outline.view * np.exp(2j * np.pi * turns)
    if folds(array) and array.lattice is not None:
        x, y = array.axes
        m = np.rint((horizon - middle).real / x.period)
        horizon -= m * x.period + 1j * array.lattice.triangular * (m % 2) * y.period / 2
        horizon -= 1j * y.period * np.rint((horizon - middle).imag / y.period)
    scattered, edges = np.concatenate([rim, guard, horizon]), (len(rim), len(guard))
    for rows in np.array_split(u, min(int(len(u) * len(v) / most) + 1, len(u))):
        yield Survey(array, outline, rows, v, scattered, *edges, kind)
        scattered, edges = scattered[:0], (0, 0)
