"""The geometry of a footprint's outline. Points are complex numbers, u + j·v."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from arraysynth.core.numerics import Booleans, Complexes, Reals


def _cross(first: Complexes, second: Complexes) -> Reals:
    return (first.conj() * second).imag


def ellipse(center: tuple[float, float], radii: tuple[float, float]) -> Complexes:
    """A polygon that just encloses the ellipse, and lies within 2e-5 of it."""
    count = 512
    turn = 2 * np.pi * (np.arange(count) + 0.5) / count
    return complex(*center) + (radii[0] * np.cos(turn) + 1j * radii[1] * np.sin(turn)) / np.cos(
        np.pi / count
    )


def crossing(corners: Complexes) -> tuple[int, int] | None:
    """The first two edges that cross, touch or run back over each other. Edge k starts at k."""
    start, edge = corners[:, None], (np.roll(corners, -1) - corners)[:, None]
    tiny = 1e-12 * np.abs(edge)
    before, after = (_cross(edge, end.T - start) for end in (start, start + edge))
    straddles = (np.minimum(before, after) <= tiny) & (np.maximum(before, after) >= -tiny)
    along = [(edge.conj() * (end.T - start)).real for end in (start, start + edge)]
    overlaps = (np.minimum(*along) <= np.abs(edge) ** 2) & (np.maximum(*along) >= 0)
    in_line = (np.abs(before) <= tiny) & (np.abs(after) <= tiny)
    meet = np.where(in_line, overlaps, straddles & straddles.T)
    apart = np.abs(np.subtract.outer(*[np.arange(len(corners))] * 2))
    neighbours = (apart == 1) | (apart == len(corners) - 1)
    folds = in_line & ((edge.conj() * edge.T).real < 0)
    found = np.argwhere(np.triu(np.where(neighbours, folds, meet), 1))
    return (int(found[0, 0]), int(found[0, 1])) if len(found) else None


@dataclass(frozen=True, eq=False)
class Outline:
    """A simple polygon, and the band of width `guard` around it."""

    corners: Complexes
    guard: float

    @cached_property
    def _edges(self) -> Complexes:
        return np.roll(self.corners, -1) - self.corners

    @property
    def middle(self) -> complex:
        """The centre of the bounding box."""
        u, v = self.corners.real, self.corners.imag
        return complex(u.min() + u.max(), v.min() + v.max()) / 2

    def distance(self, points: Complexes) -> Reals:
        """From each point to the nearest edge."""
        parts = []
        for some in np.array_split(points, len(points) * len(self.corners) // 2**16 + 1):
            offset = some[:, None] - self.corners
            along = np.clip((offset / self._edges).real, 0, 1)
            parts.append(np.abs(offset - along * self._edges).min(axis=1))
        return np.concatenate(parts)

    def reach(self, origin: complex, azimuth: Reals) -> Reals:
        """How far the outline's last crossing is from a point inside it, in each direction."""
        ray, offset = np.exp(1j * azimuth)[:, None], self.corners - origin
        with np.errstate(all="ignore"):
            skew = _cross(ray, self._edges)
            along, distance = _cross(offset, ray) / skew, _cross(offset, self._edges) / skew
        return np.where((along >= -1e-9) & (along <= 1 + 1e-9), distance, 0).max(axis=1)

    def rim(self, step: float) -> Complexes:
        """Points along the outline, about `step` apart, with every sharp corner among them."""
        along = np.concatenate([[0], np.abs(self._edges).cumsum()])
        sharp = np.abs(np.angle(self._edges / np.roll(self._edges, 1))) > 0.05
        even = np.linspace(0, along[-1], int(along[-1] / step) + 8, endpoint=False)
        points = np.interp(even, along, np.append(self.corners, self.corners[0]))
        return np.concatenate([points, self.corners[sharp]])

    def guard_rim(self, step: float) -> Complexes:
        """Points where the sidelobes begin, at most about `step` apart."""
        sense = np.sign(_cross(self.corners, self._edges).sum())
        normals = -1j * sense * self._edges / np.abs(self._edges)
        turns = np.angle(np.roll(normals, -1) / normals)
        parts = []
        for start, edge, normal, turn in zip(
            self.corners, self._edges, normals, turns, strict=True
        ):
            straight, round_ = (
                int(length / step) + 1 for length in (abs(edge), abs(turn) * self.guard)
            )
            parts.append(start + edge * np.arange(straight) / straight + self.guard * normal)
            parts.append(
                start + edge + self.guard * normal * np.exp(1j * turn * np.arange(round_) / round_)
            )
        points = np.concatenate(parts)
        travelled = np.abs(np.diff(points, prepend=points[0])).cumsum() // (step / 2)
        thinned = np.diff(travelled, prepend=-1) > 0
        if (sense * turns >= -1e-12).all():
            return points[thinned]
        clear = self.distance(points) > self.guard * (1 - 1e-9)
        return np.concatenate([points[clear & thinned], self._cusps(points, clear, step)])

    def _cusps(self, points: Complexes, clear: Booleans, step: float) -> Complexes:
        """Where a concave outline's guard rim runs into itself. The beam presses hardest there."""
        ends = np.flatnonzero(clear != np.roll(clear, -1))
        pairs = points[ends], np.roll(points, -1)[ends]
        outer, inner = np.where(clear[ends], pairs, pairs[::-1])
        sag = min(step, self.guard) ** 2 / (8 * self.guard)  # of a chord under the rim's arcs
        for _ in range(12):
            middle = (outer + inner) / 2
            beyond = self.distance(middle) > self.guard - sag
            outer, inner = np.where(beyond, middle, outer), np.where(beyond, inner, middle)
        return outer

    def beyond_guard(self, points: Complexes) -> Booleans:
        """Which points lie in the sidelobe region: not wound round by the outline, nor near it."""
        offset = self.corners - points[:, None]
        winding = np.angle(np.roll(offset, -1, axis=1) * offset.conj()).sum(axis=1)
        return (np.abs(winding) < np.pi) & (self.distance(points) >= self.guard)

    def zones(self, u: Reals, v: Reals) -> tuple[Booleans, Booleans]:
        """On a grid: the footprint, and the sidelobe region."""
        inside = self.inside(u, v)
        return inside, ~(inside | self.near(u, v))

    def inside(self, u: Reals, v: Reals) -> Booleans:
        """On the grid of u (rows) and rising v (columns): count the edges crossed along v."""
        start, stop = self.corners, np.roll(self.corners, -1)
        row, edge = np.nonzero((start.real <= u[:, None]) != (stop.real <= u[:, None]))
        height = (
            start.imag[edge]
            + (u[row] - start.real[edge]) * self._edges.imag[edge] / self._edges.real[edge]
        )
        toggles = np.zeros((len(u), len(v) + 1), np.int8)
        np.add.at(toggles, (row, np.searchsorted(v, height)), 1)
        return (toggles.cumsum(axis=1, dtype=np.int8)[:, :-1] & 1).astype(bool)

    def near(self, u: Reals, v: Reals) -> Booleans:
        """On the same grid: within `guard` of the outline, as a union of discs along it."""
        row, disc = np.nonzero(np.abs(u[:, None] - self._discs.real) < self.guard)
        half = np.sqrt(np.maximum(self.guard**2 - (u[row] - self._discs.real[disc]) ** 2, 0))
        size = len(u) * (len(v) + 1)
        opened, closed = (
            np.bincount(
                row * (len(v) + 1) + np.searchsorted(v, self._discs.imag[disc] + side * half),
                minlength=size,
            )
            for side in (-1, 1)
        )
        return (opened - closed).reshape(len(u), -1).cumsum(axis=1)[:, :-1] > 0

    @cached_property
    def _discs(self) -> Complexes:
        return self.rim(max(self.guard / 50, np.abs(self._edges).sum() / 20_000))

    def deepest(self) -> tuple[complex, float]:
        """A point about as far inside as any, and its distance from the outline."""
        u, v = (
            np.linspace(part.min(), part.max(), 43)[1:-1]
            for part in (self.corners.real, self.corners.imag)
        )
        points = np.append((u[:, None] + 1j * v)[self.inside(u, v)], self.middle)
        depth = self.distance(points)
        if len(points) > 1:
            points, depth = points[:-1], depth[:-1]
        best = np.argmax(depth - 1e-3 * np.abs(points - self.middle))
        return complex(points[best]), float(depth[best])
