"""The figures of a line's pattern."""

import numpy as np

from arraysynth.core.array_factor import ArrayFactor
from arraysynth.core.extrema import extrema, grid, highest, highest_between
from arraysynth.core.geometry import visible
from arraysynth.core.numerics import Complexes, Curve, Reals, merged
from arraysynth.core.roots import root_directions
from arraysynth.core.target import Target
from arraysynth.measurement.beam import (
    Beam,
    depths,
    last_highest,
    measure_beam,
    overshoot_db,
    part,
    tie_db,
)
from arraysynth.measurement.result import Ceiling, Cut, Feature

POINTS_PER_LOBE = 16


def measure_line(target: Target, excitations: Complexes, roots: Complexes) -> Cut:
    """Measure the pattern. The roots only say where to look for lobes too narrow for a grid."""
    mask = target.mask
    array = target.array
    level = ArrayFactor(excitations, array.spacing).level_db

    def total(x: Reals) -> Reals:
        return level(x) + target.array.element_db(x)

    step = array.lobe_width / POINTS_PER_LOBE
    seen = grid(-1, 1, step, mask.corners)
    anchor = mask.anchor_u
    if mask.beam is None:
        central = min(1, array.period / 2)
        anchor = last_highest(total, part(seen, -central, central))[0]
    near = np.sort(root_directions(roots, array.spacing, anchor))
    near = np.concatenate([near - array.period, near, near + array.period])
    hints = np.concatenate([near, (near[1:] + near[:-1]) / 2, mask.corners])
    u = grid(anchor - 1.5 * array.period, anchor + 1.5 * array.period, step, hints)
    u = merged(u, apart=1e-5 * step)

    beam = measure_beam(
        target, level, part(u, anchor - array.period, anchor + array.period), anchor
    )
    fence, lobes, fills = _sidelobes(target, level, u, beam)
    ceilings = []
    for region in mask.regions:
        if max(region.low, -1) < min(region.high, 1):
            place, value = highest(total, part(seen, max(region.low, -1), min(region.high, 1)))
            ceilings.append(Ceiling(region, place, value - beam.peak_db))
    phase_u, top_db = last_highest(total, seen, tie_db(target.mask))
    levels = [each.level_db for each in ceilings] + [f.level_db for f in lobes if visible(f.u)]
    return Cut(
        peak=beam.peak_u,
        peak_db=beam.peak_db,
        ripple_db=beam.ripple_db,
        sidelobe_db=max(levels, default=None),
        directivity_dbi=_directivity_dbi(target, total, min(top_db, beam.peak_db)),
        overshoot_db=overshoot_db(target.mask, beam),
        grating_lobes=_grating_lobes(target, total, seen, beam, lobes),
        beam=beam,
        lobes=lobes,
        fills=fills,
        fence=fence,
        ceilings=tuple(ceilings),
        phase_u=phase_u,
    )


def _sidelobes(
    target: Target, level: Curve, u: Reals, beam: Beam
) -> tuple[tuple[float, ...], tuple[Feature, ...], tuple[Feature, ...]]:
    """Every lobe and filled null round the circle, from just above the beam to just below it."""
    mask = target.mask

    def credited(x: Reals) -> Reals:
        return level(x) + target.credit_db(x) - beam.peak_db

    def strongest(x: Reals) -> Reals:
        return level(x) + target.appearances(x)[1].max(axis=0) - beam.peak_db

    start, stop = beam.span[1], beam.span[0] + target.array.period
    if stop - start < 1e-4 * target.array.lobe_width:
        return (), (), ()
    fence = np.concatenate([[start], _minima(target, credited, part(u, start, stop)), [stop]])
    places, credited_db = highest_between(credited, fence, target.credit_corners)
    level_db = credited_db
    if target.array.element is not None:
        shown_u, shown_db = highest_between(strongest, fence, target.credit_corners)
        shows = visible(target.array.wrap(shown_u, -1 - 1e-10))
        places, level_db = np.where(shows, shown_u, places), np.where(shows, shown_db, credited_db)

    count = len(places)
    asked: list[float | None] = [None] * count
    if mask.level_db is not None and not mask.regions and count >= mask.lobes.total:
        asked = mask.lobe_levels(count).tolist()
    # A lobe belongs to the side on which it is seen; if on both or neither, to the nearer one.
    divide = sorted([(start + stop) / 2, 1, target.array.period - 1])[1]
    above = int(np.count_nonzero(places < divide + 1e-9))
    above = min(max(above, len(mask.lobes.above)), count - len(mask.lobes.below))
    sides = np.where(np.arange(count) < above, 1, -1)
    places = _best_appearance(target, places - (sides < 0) * target.array.period)
    numbers = np.where(sides > 0, np.arange(count) + 1, count - np.arange(count))
    lobes = tuple(
        map(Feature, *(a.tolist() for a in (sides, numbers, places, level_db, credited_db)), asked)
    )
    fills = []
    for side, wanted in zip((-1, 1), mask.nulls, strict=True):
        dips = fence[::side][: len(wanted)] - (side < 0) * target.array.period
        own_db = level(dips) + target.array.element_db(dips) - beam.peak_db
        for k, (place, value) in enumerate(zip(dips.tolist(), own_db.tolist(), strict=True)):
            fills.append(Feature(side, k + 1, place, value, value, wanted[k]))
    return tuple(fence.tolist()), lobes, tuple(fills)


def _minima(target: Target, credited: Curve, u: Reals) -> Reals:
    """The nulls strictly inside the grid, without the dents that an element's corners make."""
    places, values, signs = extrema(credited, u)
    margin = 1e-4 * target.array.lobe_width
    chosen = np.flatnonzero((signs < 0) & (places > u[0] + margin) & (places < u[-1] - margin))
    if target.array.element is not None:
        number = np.arange(len(chosen))
        filled = (number < len(target.mask.nulls.above) - 1) | (
            number[::-1] < len(target.mask.nulls.below) - 1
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
    limit_db = target.mask.level_db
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
