"""What the writer and the reader of design.json agree on."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from arraysynth.core.beams import Sector, Shaped
from arraysynth.core.mask import NO_LEVELS, Region
from arraysynth.core.working_mask import Flank, WorkingMask

FORMAT = 1
CODEBOOK_FORMAT = "codebook 1"
"""No release that knows only single designs takes this for one."""
NAME = "design.json"


_Region = tuple[float, float, float | None]


class HeldByAngle(NamedTuple):
    """The working mask of a line's optimized design. Directions are in u.

    An envelope is left out, since the spec has it.
    """

    regions: tuple[_Region, ...]
    floors: tuple[_Region, ...]
    flanks: tuple[Flank, ...]
    sector: tuple[float, float] | None
    ripple_db: float | None
    edges: tuple[float, float] | None
    aim_u: float | None
    headroom_db: float
    level_db: float | None

    @classmethod
    def of(cls, mask: WorkingMask) -> "HeldByAngle":
        regions, floors = (
            tuple((r.low, r.high, r.level_db) for r in each if r.slope is None)
            for each in (mask.regions, mask.floors)
        )
        return cls(regions, floors, *(getattr(mask, name) for name in cls._fields[2:]))

    def applied_to(self, mask: WorkingMask) -> WorkingMask:
        parts = self._asdict()
        sector, ripple_db = parts.pop("sector"), parts.pop("ripple_db")
        if isinstance(mask.beam, Shaped):
            parts["beam"] = Sector(mask.beam.contour, ripple_db, None, *sector)
        for name in ("regions", "floors"):
            parts[name] = tuple(Region.between(*each) for each in parts[name])
        parts["regions"] += tuple(region for region in mask.regions if region.slope)
        return replace(
            mask, lobes=NO_LEVELS, nulls=NO_LEVELS, equiphase=False, seeks_edges=False, **parts
        )


def design_file(source: Path) -> Path:
    """Given the file, or the folder that holds it."""
    return source / NAME if source.is_dir() else source
