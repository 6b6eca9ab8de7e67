"""The figures of a pattern. Levels are in dB relative to its peak, in the total pattern."""

from dataclasses import dataclass
from typing import NamedTuple

from arraysynth.core.mask import Region
from arraysynth.measurement.beam import Beam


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
    """The level that the design holds. It exceeds `level_db` where the element is weak."""
    asked_db: float | None


class Ceiling(NamedTuple):
    region: Region
    u: float
    level_db: float


@dataclass(frozen=True, kw_only=True)
class Measurement:
    peak: complex
    """Its direction, u + jv."""
    peak_db: float
    """The unnormalized level that every other level refers to."""
    ripple_db: float | None
    sidelobe_db: float | None
    """The highest visible sidelobe, or the highest level in a mask's region if that is more."""
    directivity_dbi: float = 0.0
    least_directivity_dbi: float | None = None
    overshoot_db: float = 0.0
    """How far the pattern rises above the whole sector or footprint."""
    grating_lobes: tuple[tuple[complex, float], ...] = ()
    """Other visible appearances of the main beam: direction and level."""


@dataclass(frozen=True, kw_only=True)
class Cut(Measurement):
    """A line's pattern depends on u alone, so it can also be followed from lobe to lobe."""

    beam: Beam
    lobes: tuple[Feature, ...]
    fills: tuple[Feature, ...]
    fence: tuple[float, ...] = ()
    """The minima that bound the lobes, in the lobes' order."""
    ceilings: tuple[Ceiling, ...] = ()
    phase_u: float = 0.0
    """The direction in which F is made real and positive."""
