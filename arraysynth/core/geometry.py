"""Where the elements are, and how an angle maps to the direction cosine u."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from arraysynth.core.numerics import Booleans, Complexes, Points, Reals

SPEED_OF_LIGHT = 299_792_458.0
MAX_ELEMENTS = 4096
MAX_CONVEX_ELEMENTS = 512
MAX_PLANAR_SIDE = 256
SAME_PLACE = 1e-6  # wavelengths


def visible(u: ArrayLike) -> Booleans:
    """Tell which directions are real angles, allowing for rounding at end-fire."""
    return np.abs(u) <= 1 + 1e-9


def isotropic_power(positions: Points) -> Reals:
    """Q, where w·Q·conj(w) is the mean of |F|² over the sphere, for isotropic elements."""
    return np.sinc(2 * np.abs(positions[:, None] - positions))


@dataclass(frozen=True, eq=False)
class Axis:
    """Equally spaced elements on a line, with lengths in wavelengths."""

    elements: int
    spacing: float

    @property
    def positions(self) -> Reals:
        """z_n = (n − (N+1)/2)·d."""
        return (np.arange(self.elements) - (self.elements - 1) / 2) * self.spacing

    @property
    def period(self) -> float:
        """One turn of the Schelkunoff circle, in u."""
        return 1 / self.spacing

    @property
    def lobe_width(self) -> float:
        """The distance in u between neighbouring orthogonal beams."""
        return self.period / self.elements

    def steering(self, cosines: Reals) -> Complexes:
        """exp(j2π·z_n·u), with the elements along a new last axis."""
        return np.exp(2j * np.pi * cosines[..., None] * self.positions)

    def wrap(self, u: ArrayLike, start: float) -> Reals:
        """Move u by whole periods into [start, start + period)."""
        return start + (np.asarray(u, float) - start) % self.period


@dataclass(frozen=True)
class Angles:
    """An angle convention."""

    name: Literal["axis", "broadside"]

    @property
    def limits_deg(self) -> tuple[float, float]:
        return (0.0, 180.0) if self.name == "axis" else (-90.0, 90.0)

    @property
    def origin(self) -> str:
        return "end-fire" if self.name == "axis" else "broadside"

    @property
    def description(self) -> str:
        if self.name == "axis":
            return "axis: theta from end-fire, 0 to 180 deg, u = cos(theta)"
        return "broadside: theta from broadside, -90 to 90 deg, u = sin(theta)"

    def to_u(self, theta_deg: ArrayLike) -> Reals:
        theta = np.asarray(theta_deg, float)
        return np.sin(np.radians(90 - theta if self.name == "axis" else theta))

    def to_degrees(self, u: ArrayLike) -> Reals:
        """Invisible directions map to the nearer end-fire."""
        off_broadside = np.degrees(np.arcsin(np.minimum(np.maximum(u, -1), 1)))
        return 90 - off_broadside if self.name == "axis" else off_broadside

    def degrees_or_none(self, u: float) -> float | None:
        return float(self.to_degrees(u)) if visible(u) else None

    def interval_deg(self, interval: tuple[float, float]) -> tuple[float, float]:
        """The ends of an interval of u as rising angles."""
        first, second = self.to_degrees(interval).tolist()
        return min(first, second), max(first, second)

    def side(self, direction: int) -> Literal["left", "right"]:
        """Name the side of the beam toward larger (+1) or smaller (−1) u."""
        return "left" if (direction > 0) == (self.name == "axis") else "right"
