"""Measuring a pattern from its excitations alone, whatever method made them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from arraysynth.core.array_factor import ArrayFactor
from arraysynth.core.extrema import extrema, grid, highest, highest_between
from arraysynth.core.geometry import visible
from arraysynth.core.numerics import Complexes, Curve, Reals, merged
from arraysynth.core.roots import root_directions
from arraysynth.core.target import Region, Target
from arraysynth.measurement.beam import Beam, depths, last_highest, measure_beam, part, tie_db

POINTS_PER_LOBE = 16


class Feature(NamedTuple):
    """A sidelobe's top, or a filled null's bottom."""

    side: int
    """+1 toward larger u, −1 toward smaller."""
    number: int
    """Counted from the beam outward, starting at 1."""
    u: float
    """Where it shows most strongly; beyond ±1 if it does not show."""
    level_db: float
    held_db: float
    """The level that the design holds. It exceeds `level_db` where the element is weak."""
    asked_db: float | None


class Ceiling(NamedTuple):
    region: Region
    u: float
    level_db: float


@dataclass(frozen=True)
class Measurement:
    """Levels are in dB relative to the main beam's peak, in the total pattern."""

    beam: Beam
    fence: tuple[float, ...]
    """The minima that bound the lobes, in the lobes' order."""
    lobes: tuple[Feature, ...]
    fills: tuple[Feature, ...] = ()
    ceilings: tuple[Ceiling, ...] = ()
    grating_lobes: tuple[tuple[float, float], ...] = ()
    """Other visible appearances of the main beam: u and level."""
    directivity_dbi: float = 0.0
    phase_u: float = 0.0
    """The direction in which F is made real and positive."""

    @property
    def sidelobe_db(self) -> float | None:
        """The highest visible sidelobe, or the highest level in a mask's region if that is more."""
        levels = [ceiling.level_db for ceiling in self.ceilings]
        return max(levels + [lobe.level_db for lobe in self.lobes if visible(lobe.u)], default=None)


def measure(target: Target, excitations: Complexes, roots: Complexes) -> Measurement:
    """Measure the pattern. The roots only say where to look for lobes too narrow for a grid."""
    array = target.array
    level = ArrayFactor(excitations, array.spacing).level_db

    def total(x: Reals) -> Reals:
        return level(x) + target.element_db(x)

    step = array.lobe_width / POINTS_PER_LOBE
    seen = grid(-1, 1, step, target.corners)
    anchor = target.anchor_u
    if anchor is None:
        central = min(1, array.period / 2)
        anchor = last_highest(total, part(seen, -central, central))[0]
    near = np.sort(root_directions(roots, array.spacing, anchor))
    near = np.concatenate([near - array.period, near, near + array.period])
    hints = np.concatenate([near, (near[1:] + near[:-1]) / 2, target.corners])
    u = grid(anchor - 1.5 * array.period, anchor + 1.5 * array.period, step, hints)
    u = merged(u, apart=1e-5 * step)

    beam = measure_beam(
        target, level, part(u, anchor - array.period, anchor + array.period), anchor
    )
    fence, lobes, fills = _sidelobes(target, level, u, beam)
    ceilings = []
    for region in target.regions:
        if max(region.low, -1) < min(region.high, 1):
            place, value = highest(total, part(seen, max(region.low, -1), min(region.high, 1)))
            ceilings.append(Ceiling(region, place, value - beam.peak_db))
    phase_u, top_db = last_highest(total, seen, tie_db(target))
    return Measurement(
        beam,
        fence,
        lobes,
        fills,
        tuple(ceilings),
        _grating_lobes(target, total, seen, beam, lobes),
        _directivity_dbi(target, total, min(top_db, beam.peak_db)),
        phase_u,
    )


def _sidelobes(
    target: Target, level: Curve, u: Reals, beam: Beam
) -> tuple[tuple[float, ...], tuple[Feature, ...], tuple[Feature, ...]]:
    """Every lobe and filled null round the circle, from just above the beam to just below it."""

    def held(x: Reals) -> Reals:
        return level(x) + target.lobe_weight_db(x) - beam.peak_db

    def strongest(x: Reals) -> Reals:
        return level(x) + target.appearances(x)[1].max(axis=0) - beam.peak_db

    start, stop = beam.span[1], beam.span[0] + target.array.period
    if stop - start < 1e-4 * target.array.lobe_width:
        return (), (), ()
    fence = np.concatenate([[start], _minima(target, held, part(u, start, stop)), [stop]])
    places, held_db = highest_between(held, fence, target.weight_corners)
    level_db = held_db
    if target.element is not None:
        shown_u, shown_db = highest_between(strongest, fence, target.weight_corners)
        shows = visible(target.array.wrap(shown_u, -1 - 1e-10))
        places, level_db = np.where(shows, shown_u, places), np.where(shows, shown_db, held_db)

    count = len(places)
    asked: list[float | None] = [None] * count
    if target.level_db is not None and not target.regions and count >= target.lobes.total:
        asked = target.lobe_levels(count).tolist()
    # A lobe belongs to the side on which it is seen; if on both or neither, to the nearer one.
    divide = sorted([(start + stop) / 2, 1, target.array.period - 1])[1]
    above = int(np.count_nonzero(places < divide + 1e-9))
    above = min(max(above, len(target.lobes.above)), count - len(target.lobes.below))
    sides = np.where(np.arange(count) < above, 1, -1)
    places = _best_appearance(target, places - (sides < 0) * target.array.period)
    numbers = np.where(sides > 0, np.arange(count) + 1, count - np.arange(count))
    lobes = tuple(
        map(Feature, *(a.tolist() for a in (sides, numbers, places, level_db, held_db)), asked)
    )
    fills = []
    for side, wanted in zip((-1, 1), target.nulls, strict=True):
        dips = fence[::side][: len(wanted)] - (side < 0) * target.array.period
        own_db = level(dips) + target.element_db(dips) - beam.peak_db
        for k, (place, value) in enumerate(zip(dips.tolist(), own_db.tolist(), strict=True)):
            fills.append(Feature(side, k + 1, place, value, value, wanted[k]))
    return tuple(fence.tolist()), lobes, tuple(fills)


def _minima(target: Target, held: Curve, u: Reals) -> Reals:
    """The nulls strictly inside the grid, without the dents that an element's corners make."""
    places, values, signs = extrema(held, u)
    margin = 1e-4 * target.array.lobe_width
    chosen = np.flatnonzero((signs < 0) & (places > u[0] + margin) & (places < u[-1] - margin))
    if target.element is not None:
        number = np.arange(len(chosen))
        filled = (number < len(target.nulls.above) - 1) | (
            number[::-1] < len(target.nulls.below) - 1
        )
        chosen = chosen[filled | (depths(values)[chosen] > 6)]
    return places[chosen]


def _best_appearance(target: Target, u: Reals) -> Reals:
    """Where each lobe shows most strongly, and nearest to u where that ties."""
    seen, gain = target.appearances(u)
    best = np.take_along_axis(seen, (gain - 1e-9 * np.abs(seen - u)).argmax(axis=0)[None], 0)[0]
    return np.where(visible(best), best, u)


def _grating_lobes(
    target: Target, total: Curve, seen: Reals, beam: Beam, lobes: tuple[Feature, ...]
) -> tuple[tuple[float, float], ...]:
    """Repeats of the main beam, or of its skirt, that rise above the sidelobes."""
    limit_db = target.level_db
    if limit_db is None:
        limit_db = max((lobe.level_db for lobe in lobes), default=-60.0)
    found = []
    reach = int(2 * target.array.spacing) + 2
    for turn in range(-reach, reach + 1):
        low, high = (end + turn * target.array.period for end in beam.span)
        if turn and max(low, -1) < min(high, 1):
            place, value = last_highest(total, part(seen, max(low, -1), min(high, 1)))
            if value - beam.peak_db > limit_db + 0.01:
                found.append((place, value - beam.peak_db))
    return tuple(found)


def _directivity_dbi(target: Target, total: Curve, peak_db: float) -> float:
    """2·P(peak)/∫P du, by Simpson's rule in θ: the pattern is taken as round about the axis."""
    intervals = 2 * int(max(1000, 8 * np.pi / target.array.lobe_width))
    theta = np.linspace(0, np.pi, intervals + 1)
    power = 10 ** ((total(np.cos(theta)) - peak_db) / 10) * np.sin(theta)
    integral = (4 * power[1::2].sum() + 2 * power[2:-1:2].sum()) * np.pi / intervals / 3
    return float(10 * np.log10(2 / integral))
