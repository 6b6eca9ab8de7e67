"""What was asked of a design, laid over its pattern's own scale."""

from math import floor

import numpy as np

from arraysynth.core.geometry import toward
from arraysynth.core.mask import Mask
from arraysynth.core.numerics import Reals
from arraysynth.design import Design
from arraysynth.measurement.result import Cut, highest_db

UNREPAIRED = "Not repaired"


def contour_interval(design: Design) -> tuple[float, float] | None:
    return design.mask.sector or design.cut.coverage


def contour_db(design: Design, directions: Reals) -> Reals:
    """The contour at its fitted level; NaN outside the coverage."""
    levels, fit = np.full(directions.shape[:-1], np.nan), design.measured.fit
    if fit is not None:
        inside = fit.covered.contains(directions)
        levels[inside] = design.mask.contour_db(directions[inside]) + fit.contour_db
    return levels


def ceiling_db(design: Design, directions: Reals, ratio: float = 1.0) -> Reals:
    """The asked sidelobe level in each direction; NaN where there is none.

    Regions stay where they are. Lobes move with the frequency, which is `ratio` times the design's.
    """
    mask, measured = design.mask, design.measured
    levels = np.full(directions.shape[:-1], np.nan)
    for zone, level_db in mask.regions:
        inside = zone.contains(directions)
        levels[inside] = np.fmin(levels[inside], level_db or np.nan)
    if mask.by_angle or mask.level_db is None:
        return levels
    if measured.cut is not None:
        return _by_lobe(mask, measured.cut, directions[..., 0] * ratio)
    beam = mask.view.with_repeats(measured.main_beam, design.array)
    return np.where(beam.contains(mask.view.squinted(directions, 1 / ratio)), np.nan, mask.level_db)


def _by_lobe(mask: Mask, cut: Cut, u: Reals) -> Reals:
    first = cut.minima[0]
    on_circle = first + (u - first) % cut.period
    lobe = np.searchsorted(cut.minima, on_circle, side="right") - 1
    return np.array([*(each.asked_db for each in cut.lobes), None], float)[lobe]


def drawn_ceiling_db(design: Design, u: Reals) -> Reals:
    """A line's. A listed level is for the lobe on its own side, so where that lobe shows again and
    keeps the level of the unlisted ones, that is what is drawn."""
    mask, cut, levels = design.mask, design.cut, ceiling_db(design, toward(u))
    turns, within = np.divmod(u - cut.minima[0], cut.period)
    lobe = np.searchsorted(cut.minima, cut.minima[0] + within, side="right") - 1
    for k, each in enumerate(cut.lobes):
        if (
            each.asked_db not in (None, mask.level_db)
            and highest_db(each.repeats) < mask.ceiling_db
        ):
            levels[(lobe == k) & (turns != (each.u - cut.minima[0]) // cut.period)] = (
                mask.ceiling_db
            )
    return levels


def other_patterns(design: Design, directions: Reals) -> dict[str, Reals]:
    """By name, each relative to its own peak: at a band's edges, and with failures not repaired."""
    array, weights = design.array, design.excitations
    levels = {f"{r:.4g} f0": array.at(r).total_db(weights, directions) for r in array.band(2)[1:]}
    if design.unrepaired is not None:
        levels[UNREPAIRED] = array.total_db(design.unrepaired.weights, directions)
    return {name: level_db - level_db.max() for name, level_db in levels.items()}


def floor_db(design: Design) -> int:
    """A round level some way below everything of interest."""
    measured, cut, interval = design.measured, design.cut, contour_interval(design)
    levels = [-20.0, *(fill.level_db for fill in cut.fills)]
    levels += [ceiling.level_db for ceiling in measured.ceilings]
    levels += [lobe.asked_db for lobe in cut.lobes if lobe.asked_db is not None]
    if measured.sidelobe_db is not None:
        levels.append(measured.sidelobe_db)
    if interval:
        levels.append(float(np.nanmin(contour_db(design, toward(np.linspace(*interval, 65))))))
    return max(10 * floor((min(levels) - 9) / 10), -160)


def angle_label(design: Design) -> str:
    return f"Angle from {design.mask.angles.origin} (degrees)"
