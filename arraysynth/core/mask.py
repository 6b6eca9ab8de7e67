"""What was asked: a main beam, and bounds on the levels outside it."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from arraysynth.core.contours import Contour
from arraysynth.core.geometry import Angles
from arraysynth.core.numerics import Reals

if TYPE_CHECKING:
    from arraysynth.core.planar.outline import Outline

LOWEST_LEVEL_DB = -70.0
"""Where the search for a least sidelobe level stops."""
LEAST_RIPPLE_DB = 0.001
"""Where that for a least ripple stops."""
DEEP_DB = -85.0
"""Below this, a linear program on the power pattern runs out of digits."""
MOST_MARGIN_DB = 10.0
"""Sidelobes lower than asked cost dynamic range, so a margin stops here."""


@dataclass(frozen=True)
class Pencil:
    peak_u: float


@dataclass(frozen=True)
class Difference:
    """A monopulse pattern: two main lobes, with a null between them."""

    null_u: float


@dataclass(frozen=True)
class Shaped:
    """A beam that follows a contour."""

    contour: Contour
    ripple_db: float | None
    """None where it is to be minimized, or is not aimed at."""
    filled_nulls: int | None
    """None for as few as will do."""


@dataclass(frozen=True)
class Sector(Shaped):
    low: float
    high: float


@dataclass(frozen=True)
class Placed(Shaped):
    """Placed by its peak or by its centre, and as wide as its filled nulls make it."""

    u: float
    by_peak: bool


@dataclass(frozen=True)
class Footprint:
    """A flat top over an outline in (u, v)."""

    outline: "Outline"
    ripple_db: float


@dataclass(frozen=True)
class Spot:
    """A plane's pencil beam."""

    peak: complex


class Region(NamedTuple):
    """A ceiling over an interval of u. Without a level, it is to be as low as possible."""

    low: float
    high: float
    level_db: float | None


class Sides(NamedTuple):
    """Levels listed from the beam outward, toward smaller and toward larger u."""

    below: tuple[float, ...] = ()
    above: tuple[float, ...] = ()

    @property
    def total(self) -> int:
        return len(self.below) + len(self.above)


_NO_LEVELS, _FROM_AXIS = Sides(), Angles("axis")


@dataclass(frozen=True)
class Mask:
    """Levels are in dB relative to the peak. Every direction already includes `steer_u`."""

    beam: Pencil | Difference | Sector | Placed | Footprint | Spot | None = None
    """None for given weights, of which nothing is asked."""
    level_db: float | None = None
    """For every sidelobe that has no level of its own."""
    regions: tuple[Region, ...] = ()
    lobes: Sides = _NO_LEVELS
    nulls: Sides = _NO_LEVELS
    equiphase: bool = False
    nbar: int = 0
    """For a line source: the first zero that stays in place."""
    angles: Angles = _FROM_AXIS
    steer_u: float = 0.0
    zeros_u: tuple[float, ...] = ()
    """Where the pattern must be zero."""
    maximize: str = "margin"
    edges: tuple[float, float] | None = None
    """Where `level_db` begins to hold, on each side of the beam, if `regions` come from that."""
    floors: tuple[Region, ...] = ()
    """Least levels, where filled nulls are held by angle."""
    flanks: tuple[tuple[float, float, float], ...] = ()
    """Each runs from a direction in the beam outward to another, with a ceiling for lobes there."""
    aim_u: float | None = None
    """Where a sector's beam must peak."""
    headroom_db: float = 0.0
    """How far the pattern may rise above the top of the sector's ripple."""
    seeks_edges: bool = False
    """Whether `level_db` is to hold outside the regions too, from as near the beam as can be."""

    @property
    def contour(self) -> Contour | None:
        return self.beam.contour if isinstance(self.beam, Shaped) else None

    @property
    def ripple_db(self) -> float | None:
        return self.beam.ripple_db if isinstance(self.beam, Shaped | Footprint) else None

    @property
    def filled_nulls(self) -> int | None:
        return self.beam.filled_nulls if isinstance(self.beam, Shaped) else 0

    @property
    def sector(self) -> tuple[float, float] | None:
        return (self.beam.low, self.beam.high) if isinstance(self.beam, Sector) else None

    @property
    def peak_u(self) -> float | None:
        placed = isinstance(self.beam, Placed) and self.beam.by_peak
        return self.anchor_u if placed or isinstance(self.beam, Pencil) else None

    @property
    def anchor_u(self) -> float:
        """A direction in the asked beam; broadside if there is none."""
        if isinstance(self.beam, Sector):
            return (self.beam.low + self.beam.high) / 2
        if isinstance(self.beam, Placed):
            return self.beam.u
        if isinstance(self.beam, Difference):
            return self.beam.null_u
        return self.beam.peak_u if isinstance(self.beam, Pencil) else 0.0

    @property
    def extent(self) -> tuple[float, float]:
        """The sector or, for a beam without one, its direction twice."""
        return self.sector or (self.anchor_u, self.anchor_u)

    @property
    def pin_u(self) -> float | None:
        """Where the peak must lie, for any kind of beam."""
        return self.aim_u if self.peak_u is None else self.peak_u

    @property
    def ceiling_db(self) -> float:
        """`level_db`, or without one the peak's own level."""
        return self.level_db or 0.0

    @property
    def shallowest_null_db(self) -> float:
        """What counts as a null where steps, or printed digits, keep it from being exact."""
        return min(self.ceiling_db, -20) - 15

    @property
    def roots_per_null(self) -> int:
        """It takes a mirrored pair of roots to fill a null of an equiphase pattern."""
        return 2 if self.equiphase else 1

    @property
    def strong_side(self) -> int:
        return self.contour.strong_side if self.contour else 0

    @property
    def corners(self) -> tuple[float, ...]:
        return self.contour.corners if self.contour else ()

    @property
    def by_angle(self) -> bool:
        """Whether the sidelobes are bounded by regions, and not lobe by lobe."""
        return bool(self.regions or self.edges or self.seeks_edges)

    @property
    def seeks_ripple(self) -> bool:
        """Whether a shaped beam's ripple is left to be minimized."""
        return self.contour is not None and self.ripple_db is None

    @property
    def seeks_level(self) -> bool:
        """Whether any region's level is left to be minimized."""
        return any(region.level_db is None for region in self.regions)

    @property
    def is_deep(self) -> bool:
        levels = [self.level_db if self.seeks_edges else None, *(r.level_db for r in self.regions)]
        return any(level is not None and level < DEEP_DB for level in levels)

    def with_edges(self, low: float, high: float) -> "Mask":
        """Hold `level_db` below `low` and above `high`. Sought edges spare the listed regions."""
        parts = [(-1.0, low), (high, 1.0)]
        for region in self.regions * self.seeks_edges:
            parts = [
                p for a, b in parts for p in ((a, min(b, region.low)), (max(a, region.high), b))
            ]
        added = tuple(Region(a, b, self.level_db) for a, b in parts if b - a > 1e-9)
        return replace(self, regions=self.regions + added, edges=(low, high), seeks_edges=False)

    def with_level(self, level_db: float) -> "Mask":
        """Give the regions that have none a level."""
        regions = tuple(r._replace(level_db=r.level_db or level_db) for r in self.regions)
        return replace(self, level_db=level_db, regions=regions)

    def with_beam(self, **changes: object) -> "Mask":
        return replace(self, beam=replace(self.beam, **changes))  # type: ignore[type-var]

    def lobe_levels(self, count: int) -> Reals:
        """The levels of `count` sidelobes, round the circle from just above the beam."""
        levels = np.full(count, self.ceiling_db)
        levels[: len(self.lobes.above)] = self.lobes.above
        levels[count - len(self.lobes.below) :] = self.lobes.below[::-1]
        return levels
