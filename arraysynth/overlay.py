"""What was asked of a design, laid over its pattern's own scale."""

from collections.abc import Callable
from math import floor
from typing import NamedTuple

import numpy as np

from arraysynth.core.beams import Boxed, Footprint
from arraysynth.core.geometry import toward
from arraysynth.core.mask import Mask
from arraysynth.core.numerics import Reals
from arraysynth.core.sphere import Arc, Sphere
from arraysynth.core.view import LineCut
from arraysynth.design import Design
from arraysynth.measurement.result import Cut, highest_db

UNREPAIRED = "Not repaired"
_FEWEST_POINTS = 1501
_OUTLINE_STEP = 0.005  # radians


class Sweep(NamedTuple):
    """Directions along one angle, for a plot."""

    label: str
    limits_deg: tuple[float, float]
    toward: Callable[[Reals], Reals]

    def degrees(self, design: Design, per_lobe: int, most: int) -> Reals:
        lobes = np.radians(np.ptp(self.limits_deg)) / design.array.lobe_width
        return np.linspace(*self.limits_deg, int(np.clip(per_lobe * lobes, _FEWEST_POINTS, most)))


def sweeps(design: Design) -> list[Sweep]:
    """A cut's own, or two great circles through the peak of an area."""
    view, angles = design.mask.view, design.mask.angles
    if isinstance(view, LineCut):
        label = f"Angle from {angles.origin} (degrees)"
        return [Sweep(label, angles.limits_deg, lambda deg: toward(angles.to_u(deg)))]
    if isinstance(view, Arc):
        return [Sweep(view.names[0], tuple(view.extent[:, 0].tolist()), view.at)]
    peak, sphere, found = design.measured.peak.direction, Sphere(convention=view.convention), []
    name_of_it = "peak"
    if isinstance(design.mask.beam, Boxed):
        peak, name_of_it = design.mask.anchor, "centre"
    ways = np.diag([1, -1 if view.convention.is_polar else 1])
    for name, way in zip(view.convention.names, ways, strict=True):

        def along(off_deg: Reals, way: Reals = way) -> Reals:
            return sphere.around(peak, np.radians(off_deg)[:, None] * way)

        off_deg = np.linspace(-180, 180, 3601)
        seen = np.r_[off_deg[view.contains(along(off_deg))], -1, 1]
        found.append(
            Sweep(f"Off the {name_of_it} in {name} (degrees)", (seen.min(), seen.max()), along)
        )
    return found


def outlines(design: Design) -> dict[str, tuple[Reals, Reals]]:
    """By name, in an area's coordinates: the edges of what was asked. NaN lies between the runs."""
    mask, view = design.mask, design.mask.view
    if isinstance(mask.beam, Footprint):
        paths = {"Outline": mask.beam.area.path, "Sidelobes begin": mask.beam.guarded.path}
        return {name: (path.real, path.imag) for name, path in paths.items()}
    if not mask.regions:
        return {}
    zones = [*(region.zone for region in mask.regions), *filter(None, [mask.coverage])]
    rim = np.vstack([zone.rim(_OUTLINE_STEP) for zone in zones])
    at = np.where(view.contains(rim), view.coordinates(rim), np.nan)
    jumps = (np.abs(np.diff(at)) > np.ptp(view.extent, axis=0)[:, None] / 50).any(axis=0)
    first, second = np.insert(at, np.flatnonzero(jumps) + 1, np.nan, axis=1)
    return {"The mask's edges": (first, second)}


def contour_interval(design: Design) -> tuple[float, float] | None:
    cut = design.measured.cut
    return design.mask.sector or (cut.coverage if cut else None)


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
    for region in mask.regions:
        inside = region.zone.contains(directions)
        own_db = (region.level_db or np.nan) - region.below_db(directions[inside])
        levels[inside] = np.fmin(levels[inside], own_db)
    if mask.is_laid_out or mask.level_db is None:
        return levels
    if measured.cut is not None:
        return levels if mask.by_angle else _by_lobe(mask, measured.cut, directions[..., 0] * ratio)
    beam = mask.view.with_repeats(measured.main_beam, design.array)
    in_beam = beam.contains(mask.view.squinted(directions, 1 / ratio))
    return np.where(np.isnan(levels) & ~in_beam, mask.level_db, levels)


def _by_lobe(mask: Mask, cut: Cut, u: Reals) -> Reals:
    first = cut.minima[0]
    on_circle = first + (u - first) % cut.period
    lobe = np.searchsorted(cut.minima, on_circle, side="right") - 1
    return np.array([*(each.asked_db for each in cut.lobes), None], float)[lobe]


def drawn_ceiling_db(design: Design, directions: Reals) -> Reals:
    """On a line, a listed level is for the lobe on its own side. So where that lobe shows again and
    keeps the level of the unlisted ones, that is what is drawn."""
    mask, u, levels = design.mask, directions[..., 0], ceiling_db(design, directions)
    if (cut := design.measured.cut) is None:
        return np.where(mask.view.contains(directions), levels, np.nan)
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


def lowest_level_db(design: Design) -> float:
    """Of those that were asked, or else the sidelobes' own."""
    asked = [design.mask.level_db, *(region.level_db for region in design.mask.regions)]
    return min(filter(None, asked), default=design.measured.sidelobe_db or -30.0)


def floor_db(design: Design) -> int:
    """A round level some way below everything of interest."""
    measured, interval = design.measured, contour_interval(design)
    levels = [-20.0, *(ceiling.level_db for ceiling in measured.ceilings)]
    if (cut := measured.cut) is not None:
        levels += [fill.level_db for fill in cut.fills]
        levels += [lobe.asked_db for lobe in cut.lobes if lobe.asked_db is not None]
    if measured.sidelobe_db is not None:
        levels.append(measured.sidelobe_db)
    if interval:
        levels.append(float(np.nanmin(contour_db(design, toward(np.linspace(*interval, 65))))))
    return max(10 * floor((min(levels) - 9) / 10), -160)
