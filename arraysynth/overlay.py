"""What was asked of a design, laid over its pattern's own scale."""

from math import floor

import numpy as np

from arraysynth.core.numerics import Reals
from arraysynth.design import Design

UNREPAIRED = "Not repaired"


def contour_interval(design: Design) -> tuple[float, float] | None:
    return design.mask.sector or (design.cut.fit.coverage if design.cut.fit else None)


def contour_db(design: Design, u: Reals) -> Reals:
    """The contour at its fitted level; NaN outside the sector."""
    contour, interval, fit = design.mask.contour, contour_interval(design), design.cut.fit
    if contour is None or interval is None or fit is None:
        return np.full(u.shape, np.nan)
    level_db = contour.level_db(np.clip(u, *interval)) + fit.contour_db
    return np.where((u >= interval[0] - 1e-12) & (u <= interval[1] + 1e-12), level_db, np.nan)


def ceiling_db(design: Design, u: Reals, array_u: Reals | None = None) -> Reals:
    """The asked sidelobe level in each direction; NaN where there is none.

    Away from the design frequency, `array_u` says which part of the pattern each direction sees.
    """
    mask, measured = design.mask, design.cut
    levels = np.full(u.shape, np.nan)
    for region in mask.regions:
        inside = (u >= region.low - 1e-12) & (u <= region.high + 1e-12)
        levels[inside] = np.fmin(levels[inside], region.level_db or np.nan)
    asked = [lobe.asked_db for lobe in measured.lobes]
    if mask.by_angle or not asked or None in asked:
        return levels
    fence = np.array(measured.fence)
    on_circle = fence[0] + ((u if array_u is None else array_u) - fence[0]) % measured.period
    lobe = np.searchsorted(fence, on_circle, side="right") - 1
    levels = np.array([*asked, np.nan], float)[lobe]
    if array_u is not None:
        return levels
    # A listed level is for the lobe on its own side. Where that lobe shows again, and keeps the
    # level of the unlisted ones, that is what is drawn.
    turns = np.rint((u - on_circle) / measured.period)
    for k, each in enumerate(measured.lobes):
        own = np.floor((each.u - fence[0]) / measured.period)
        if each.asked_db != mask.level_db and all(
            r.level_db < mask.ceiling_db for r in each.repeats
        ):
            levels[(lobe == k) & (turns != own)] = mask.ceiling_db
    return levels


def other_patterns(design: Design, u: Reals) -> dict[str, Reals]:
    """By name, each relative to its own peak: at a band's edges, and with failures not repaired."""
    array = design.array
    curves = {f"{r:.4g} f0": array.at(r).total_db(design.excitations) for r in array.band(2)[1:]}
    if design.unrepaired is not None:
        curves[UNREPAIRED] = array.total_db(design.unrepaired.weights)
    levels = {name: curve(u) for name, curve in curves.items()}
    return {name: level_db - level_db.max() for name, level_db in levels.items()}


def floor_db(design: Design) -> int:
    """A round level some way below everything of interest."""
    measured, interval = design.cut, contour_interval(design)
    levels = [-20.0, *(fill.level_db for fill in measured.fills)]
    levels += [ceiling.level_db for ceiling in measured.ceilings]
    levels += [lobe.asked_db for lobe in measured.lobes if lobe.asked_db is not None]
    if measured.sidelobe_db is not None:
        levels.append(measured.sidelobe_db)
    if interval:
        levels.append(float(contour_db(design, np.linspace(*interval, 65)).min()))
    return max(10 * floor((min(levels) - 9) / 10), -160)


def angle_label(design: Design) -> str:
    return f"Angle from {design.mask.angles.origin} (degrees)"
