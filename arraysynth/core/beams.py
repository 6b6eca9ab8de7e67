"""The kinds of main beam that can be asked for."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from arraysynth.core.contours import Contour
from arraysynth.core.zones import Box, Zone

if TYPE_CHECKING:
    from arraysynth.core.outline import Area


@dataclass(frozen=True)
class Pencil:
    peak: tuple[float, float, float]


@dataclass(frozen=True)
class Difference:
    """A monopulse pattern: two main lobes, with a null between them."""

    centre: tuple[float, float, float]
    across: tuple[float, float, float] = (1.0, 0.0, 0.0)
    """The way in which the lobes lie apart."""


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
class Covering(Shaped):
    """Off a line: a beam over a zone."""

    area: Zone
    guarded: Zone
    """The area, and all that lies between it and the sidelobes."""


@dataclass(frozen=True)
class Boxed(Covering):
    """Its contour's u is the direction cosine along the pole of the box."""

    area: Box


@dataclass(frozen=True)
class Footprint(Covering):
    """A flat top over an area. Levels refer to the peak within that."""

    area: "Area"
    guarded: "Area"


Beam = Pencil | Difference | Sector | Placed | Covering
