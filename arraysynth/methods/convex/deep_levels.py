"""A mask with a level so low that the program on |F|² runs out of digits.

That program may then fail, or call a mask impossible that is not. The program on the field needs
half as many digits, but gives only equiphase patterns.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from arraysynth.core.mask import Mask
from arraysynth.errors import InfeasibleError
from arraysynth.methods.candidate import Candidate

DEEP_DB = -85.0


def is_deep(mask: Mask) -> bool:
    levels = [mask.level_db if mask.seeks_edges else None, *(r.level_db for r in mask.regions)]
    return any(level is not None and level < DEEP_DB for level in levels)


def with_deep_levels(design: Callable[[Mask], Candidate], mask: Mask, thorough: bool) -> Candidate:
    def equiphase() -> Candidate:
        found = design(replace(mask, equiphase=True))
        note = (
            f"To hold a level below {DEEP_DB:g} dB, only equiphase patterns were searched. A "
            "complex one may do better."
        )
        return replace(found, mask=replace(found.mask, equiphase=False), notes=(note, *found.notes))

    if thorough and _seeks_an_optimum(mask):
        with suppress(InfeasibleError):
            return design(mask)
    with suppress(InfeasibleError):
        return equiphase()
    if thorough:
        design(_raised(mask))  # if even this fails, its cause can be trusted
        if not _seeks_an_optimum(mask):
            with suppress(InfeasibleError):
                return design(mask)
    raise InfeasibleError(
        f"no design was found. With a level below {DEEP_DB:g} dB, that does not show that the mask "
        "cannot be met"
    )


def _seeks_an_optimum(mask: Mask) -> bool:
    least = any(r.level_db is None for r in mask.regions) or (mask.contour and not mask.ripple_db)
    return bool(least) or mask.maximize == "directivity"


def _raised(mask: Mask) -> Mask:
    regions = (r._replace(level_db=r.level_db and max(r.level_db, DEEP_DB)) for r in mask.regions)
    level_db = mask.level_db and max(mask.level_db, DEEP_DB)
    return replace(mask, level_db=level_db, regions=tuple(regions))
