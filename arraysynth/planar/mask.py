"""What a planar design is asked to do, and its pattern F(u, v)."""

from dataclasses import dataclass

import numpy as np

from arraysynth.core.numerics import Booleans, Complexes, Reals
from arraysynth.core.outline import Outline
from arraysynth.core.woodward_lawson import BeamGrid


@dataclass(frozen=True, eq=False)
class Mask:
    """Excitations and beams are indexed [x, y]."""

    grids: tuple[BeamGrid, BeamGrid]
    outline: Outline
    ripple_db: float
    level_db: float

    @property
    def shape(self) -> tuple[int, int]:
        return self.grids[0].array.elements, self.grids[1].array.elements

    @property
    def period(self) -> float:
        return self.grids[0].array.period

    @property
    def lobe_width(self) -> float:
        """Along the longer side."""
        return self.period / max(self.shape)

    def axes(self, per_lobe: int, least: int = 0) -> tuple[Reals, Reals]:
        """A grid over one period of the pattern, centred on the outline."""
        middle = self.outline.middle
        u, v = (
            centre
            + self.period * np.linspace(-0.5, 0.5, max(per_lobe * count, least), endpoint=False)
            for centre, count in zip((middle.real, middle.imag), self.shape, strict=True)
        )
        return u, v

    def zones(self, u: Reals, v: Reals) -> tuple[Booleans, Booleans]:
        """On a grid: the footprint, and the sidelobe region."""
        inside = self.outline.inside(u, v)
        return inside, ~(inside | self.outline.near(u, v))

    def steering(self, axis: int, cosines: Reals) -> Complexes:
        """exp(j2π·position·cosine), with the elements along a new last axis."""
        return np.exp(2j * np.pi * cosines[..., None] * self.grids[axis].array.positions)

    def on_grid(self, excitations: Complexes, u: Reals, v: Reals) -> Complexes:
        return self.steering(0, u) @ excitations @ self.steering(1, v).T

    def at(self, excitations: Complexes, points: Complexes) -> Complexes:
        """F at each u + j·v."""
        parts = np.array_split(points.ravel(), points.size // 4096 + 1)
        values = [
            ((self.steering(0, p.real) @ excitations) * self.steering(1, p.imag)).sum(axis=1)
            for p in parts
        ]
        return np.concatenate(values).reshape(points.shape)

    def sample(self, excitations: Complexes) -> Complexes:
        """The Woodward-Lawson coefficients b_ij = F(u_i, v_j)."""
        return self.grids[1].sample(self.grids[0].sample(excitations.T).T)

    def excitations(self, beams: Complexes) -> Complexes:
        return self.grids[1].excitations(self.grids[0].excitations(beams.T).T)
