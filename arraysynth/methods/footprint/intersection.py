"""The intersection approach: project in turn onto the mask and onto what the array can radiate.

One such pair of projections is a gradient step on the squared distance to the mask, so the steps
take Nesterov's momentum. Points along the two rims join
the grid, since the mask's edges fall between its lines.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from arraysynth.core.array import Plane
from arraysynth.core.mask import Mask
from arraysynth.core.numerics import Complexes, Reals

_PER_LOBE = 8
_CHECK_EVERY = 10


class Aim(NamedTuple):
    """How far inside the mask to aim, so that it also holds between the grid's points."""

    ripple_share: float
    below_db: float


class Projector:
    """Single precision and the two steering matrices beat a padded FFT at these sizes."""

    def __init__(self, array: Plane, mask: Mask) -> None:
        self.array, self.mask, outline = array, mask, mask.footprint.outline
        u, v = array.one_period(outline.middle, _PER_LOBE, least=64)
        inside, outside = outline.zones(u, v)
        step = min(u[1] - u[0], v[1] - v[0])
        rim, guard_rim = outline.rim(step), outline.guard_rim(step)
        points = np.concatenate([rim, guard_rim])
        self.shape, self.size = inside.shape, inside.size
        self.inside = np.r_[inside.ravel(), np.arange(len(points)) < len(rim)]
        self.outside = np.r_[outside.ravel(), np.arange(len(points)) >= len(rim)]
        self.rows, self.columns, self.rim_x, self.rim_y = (
            axis.steering(cosines).astype(np.complex64)
            for axis, cosines in zip(
                [array.x, array.y] * 2, (u, v, points.real, points.imag), strict=True
            )
        )
        self.step = 1 / self._largest_gain()

    def refine(self, start: Complexes, rounds: int, aim: Aim) -> Iterator[tuple[Complexes, float]]:
        """Now and then, yield the excitations and how far they are from the mask on this grid."""
        floor = 10 ** (-2 * self.mask.footprint.ripple_db * aim.ripple_share / 20)
        ceiling = 10 ** ((self.mask.ceiling_db - aim.below_db) / 20)
        lower = np.where(self.inside, floor, 0).astype(np.float32)
        upper = np.where(self.outside, ceiling, 1).astype(np.float32)
        level = (
            np.abs(self._radiate(start.astype(np.complex64)))[self.inside].mean() * 2 / (1 + floor)
        )
        current = ahead = (start / level).astype(np.complex64)
        run = 0
        for done in range(1, rounds + 1):
            field = self._radiate(ahead)
            size = np.maximum(np.abs(field), 1e-20)
            if done % _CHECK_EVERY == 0:
                yield ahead.astype(complex), self._miss_db(size)
            field *= 1 - np.minimum(np.maximum(size, lower), upper) / size
            slope = self._gather(field)
            following = ahead - self.step * slope
            run = 0 if np.vdot(slope, following - current).real > 0 else run + 1
            ahead, current = following + run / (run + 3) * (following - current), following

    def _miss_db(self, size: Reals) -> float:
        inside = size[self.inside]
        side = max(size.max(where=self.outside, initial=0), 1e-20)
        ripple_db = 10 * float(np.log10(inside.max() / inside.min()))
        return miss_db(self.mask, ripple_db, 20 * float(np.log10(side / inside.max())))

    def _radiate(self, excitations: Complexes) -> Complexes:
        field = np.empty(len(self.inside), np.complex64)
        np.matmul(
            self.rows @ excitations, self.columns.T, out=field[: self.size].reshape(self.shape)
        )
        field[self.size :] = ((self.rim_x @ excitations) * self.rim_y).sum(axis=1)
        return field

    def _gather(self, field: Complexes) -> Complexes:
        """The adjoint of `_radiate`. On the grid alone, it is the projection onto the array."""
        on_grid = self.rows.conj().T @ field[: self.size].reshape(self.shape) @ self.columns.conj()
        on_rims = (self.rim_x.T * field[self.size :].conj()) @ self.rim_y
        return (on_grid + on_rims.conj()) / self.size

    def _largest_gain(self) -> float:
        """The rims add to the grid's gain of 1; power iteration finds by how much."""
        probe = np.random.default_rng(0).standard_normal(self.array.shape).astype(np.complex64)
        for _ in range(20):
            probe = self._gather(self._radiate(probe / np.linalg.norm(probe)))
        return float(np.linalg.norm(probe))


def miss_db(mask: Mask, ripple_db: float, sidelobe_db: float | None) -> float:
    """By how many dB the ripple's size or the sidelobes exceed the mask; negative if neither."""
    ripple_miss = 20 * float(np.log10(max(ripple_db, 1e-9) / mask.footprint.ripple_db))
    return ripple_miss if sidelobe_db is None else max(ripple_miss, sidelobe_db - mask.ceiling_db)
