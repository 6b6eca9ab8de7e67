"""What the writer and the reader of design.json agree on."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from arraysynth.core.mask import Mask, Region, Sector, Shaped, Sides

FORMAT = 1
NAME = "design.json"


class HeldByAngle(NamedTuple):
    """The mask of an optimized design, which the spec alone may not give. Directions are in u."""

    regions: tuple[Region, ...]
    floors: tuple[Region, ...]
    flanks: tuple[tuple[float, float, float], ...]
    sector: tuple[float, float] | None
    ripple_db: float | None
    edges: tuple[float, float] | None
    aim_u: float | None
    headroom_db: float
    level_db: float | None

    @classmethod
    def of(cls, mask: Mask) -> "HeldByAngle":
        return cls(*(getattr(mask, name) for name in cls._fields))

    def applied_to(self, mask: Mask) -> Mask:
        parts = self._asdict()
        sector, ripple_db = parts.pop("sector"), parts.pop("ripple_db")
        if isinstance(mask.beam, Shaped):
            parts["beam"] = Sector(mask.beam.contour, ripple_db, None, *sector)
        return replace(
            mask, lobes=Sides(), nulls=Sides(), equiphase=False, seeks_edges=False, **parts
        )


def design_file(source: Path) -> Path:
    """Given the file, or the folder that holds it."""
    return source / NAME if source.is_dir() else source
