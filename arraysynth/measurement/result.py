"""The figures of a pattern. Levels are in dB relative to its peak, in the total pattern."""

from dataclasses import dataclass
from math import ceil
from typing import TYPE_CHECKING, NamedTuple

from arraysynth.core.mask import LEAST_RIPPLE_DB, LOWEST_LEVEL_DB, Region

if TYPE_CHECKING:
    from arraysynth.core.planar.outline import Outline

NULL_DEPTH_DB = 10.0
"""A deeper dip ends a main lobe."""

Interval = tuple[float, float]


class Point(NamedTuple):
    u: float
    level_db: float


class Feature(NamedTuple):
    """A sidelobe's top, or a filled null's bottom."""

    side: int
    """+1 toward larger u, −1 toward smaller."""
    number: int
    """Counted from the beam outward, starting at 1."""
    u: float
    """Where it shows most strongly; beyond ±1 if it does not show."""
    level_db: float
    credited_db: float
    """The level that Orchard-Elliott sets. It exceeds `level_db` where the element is weak."""
    asked_db: float | None
    repeats: tuple[Point, ...] = ()
    """Where else in visible space the lobe shows."""


class Ceiling(NamedTuple):
    region: Region
    u: float
    level_db: float


class Notch(NamedTuple):
    """The null between two main lobes."""

    u: float
    depth_db: float
    slope_per_deg: float
    """Of the field, relative to its peak."""


class Fit(NamedTuple):
    """How a shaped beam follows its contour."""

    ripple_db: float
    coverage: Interval
    """Where the pattern keeps within the ripple."""
    troughs: int
    contour_db: float
    """What to add to the contour to lay it on the pattern."""


@dataclass(frozen=True, kw_only=True)
class Measurement:
    peak: complex
    """Its direction, u + jv."""
    peak_db: float
    """The unnormalized level that every other level refers to."""
    ripple_db: float | None
    sidelobe_db: float | None
    """The highest visible sidelobe, or the highest level in a mask's region if that is more."""
    directivity_dbi: float
    least_directivity_dbi: float | None
    """Over the sector or the footprint."""
    least_gain_db: float = 0.0
    """The least level over the sector or footprint, less its contour, whose top is 0 dB."""
    overshoot_db: float
    """How far the pattern rises above the whole sector or footprint."""
    grating_lobes: tuple[tuple[complex, float], ...] = ()
    """Repeats of the main beam, or of its skirt, above the sidelobes: direction and level."""
    ceilings: tuple[Ceiling, ...] = ()
    """The highest level in each of the mask's regions."""

    @property
    def free_ripple_db(self) -> float:
        """What a ripple that was left to `min` has reached, rounded up."""
        return max(ceil((self.ripple_db or 0) * 1e4) / 1e4, LEAST_RIPPLE_DB)

    @property
    def free_level_db(self) -> float:
        """What the regions that were left to `min` have reached, rounded up."""
        levels = [each.level_db for each in self.ceilings if each.region.level_db is None]
        return min(ceil(max(levels, default=LOWEST_LEVEL_DB) * 1e3) / 1e3, -0.001)


@dataclass(frozen=True, kw_only=True)
class Map(Measurement):
    """A plane's."""

    outline: "Outline"
    """The footprint or, without one, the main lobe as far as its first minima."""
    beamwidths_deg: tuple[float, float] | None
    """Of a pencil, at half power, along u and along v."""


@dataclass(frozen=True, kw_only=True)
class Cut(Measurement):
    """A line's pattern depends on u alone, so it can also be followed from lobe to lobe."""

    span: Interval
    """The main beam, from the minimum on one side to that on the other, which may be invisible."""
    period: float
    """How soon the pattern repeats in u."""
    main_lobes: tuple[Point, ...]
    """One, or more where a deep null divides the beam, as in a difference pattern."""
    notch: Notch | None
    crests: int
    """How many maxima the main beam has."""
    half_power: Interval
    beamwidth_deg: float
    fit: Fit | None
    lobes: tuple[Feature, ...]
    """Each sidelobe of one period, once."""
    stray_lobes: tuple[Feature, ...]
    """Every other visible lobe, such as the element's own, or a low repeat of the beam's skirt."""
    fills: tuple[Feature, ...]
    zeros: tuple[Point, ...]
    """The level where each null was asked to be."""
    fence: tuple[float, ...]
    """The minima that bound `lobes`, in their order."""
    floors: tuple[Ceiling, ...]
    phase_u: float
    """The direction in which F is made real and positive."""
    band: tuple[tuple[float, "Cut"], ...] = ()
    """At each rising frequency, by its ratio to the design's. The ripple and the levels above are
    then the worst of these."""
