"""The kinds of main beam that can be asked for."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from arraysynth.core.contours import Contour

if TYPE_CHECKING:
    from arraysynth.core.outline import Area


@dataclass(frozen=True)
class Pencil:
    peak: tuple[float, float, float]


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
class Footprint(Shaped):
    """A flat top over an area. Levels refer to the peak within that."""

    area: "Area"
    guarded: "Area"
    """The area with its guard band."""


Beam = Pencil | Difference | Sector | Placed | Footprint
