"""The figures of a line source, and how far the array that samples it departs from them."""

from typing import NamedTuple

import numpy as np

from arraysynth.core.extrema import extrema, grid, highest, highest_between, lowest
from arraysynth.core.geometry import visible
from arraysynth.core.line_source import LineSource
from arraysynth.core.numerics import Curve, Reals
from arraysynth.core.target import Target
from arraysynth.measurement.beam import measure_beam, part
from arraysynth.measurement.line import POINTS_PER_LOBE
from arraysynth.measurement.result import Cut, Feature


class Departure(NamedTuple):
    """The largest difference between an array's levels and the line source's."""

    beam_departure_db: float
    sidelobe_departure_db: float


def measure_source(source: LineSource, target: Target) -> Cut:
    """The beam and the near sidelobes: those inside the first unmoved zeros."""
    mask = target.mask
    low, high = source.center_u + np.array([-1, 1]) * source.nbar / source.length
    near = source.center_u + np.sort(source.roots.real) / source.length
    hints = np.concatenate([near, (near[1:] + near[:-1]) / 2])
    u = grid(
        low, high, 1 / (POINTS_PER_LOBE * source.length), np.concatenate([hints, mask.corners])
    )
    beam = measure_beam(target, source.level_db, u, mask.anchor_u, periodic=False)

    def credited(x: Reals) -> Reals:
        return source.level_db(x) + target.credit_db(x) - beam.peak_db

    lobes, fills = [], []
    for side, start, stop in ((-1, beam.span[0], low), (1, beam.span[1], high)):
        if abs(stop - start) * source.length < 1e-3:
            continue
        wanted = mask.nulls[side > 0]
        places, _, signs = extrema(
            credited if wanted else source.level_db, part(u, *sorted((start, stop)))
        )
        inner = places[(signs < 0) & (np.abs(places - start) * source.length > 1e-3)]
        fence = np.sort(np.r_[start, inner, stop])
        places, levels = (
            v[::side].tolist() for v in highest_between(credited, fence, target.credit_corners)
        )
        asked = [*mask.lobes[side > 0], *[mask.level_db] * len(places)]
        for k, (place, level) in enumerate(zip(places, levels, strict=True)):
            lobes.append(Feature(side, k + 1, place, level, level, asked[k]))
        dips = fence[::side][: len(wanted)]
        for k, (place, level) in enumerate(
            zip(dips.tolist(), credited(dips).tolist(), strict=True)
        ):
            fills.append(Feature(side, k + 1, place, level, level, wanted[k]))
    return Cut(
        peak=beam.peak_u,
        peak_db=beam.peak_db,
        ripple_db=beam.ripple_db,
        sidelobe_db=max((lobe.level_db for lobe in lobes if visible(lobe.u)), default=None),
        beam=beam,
        lobes=tuple(lobes),
        fills=tuple(fills),
    )


def far_sidelobe_db(source: LineSource, target: Target, measured: Cut) -> float:
    """The highest visible level beyond the first unmoved zeros."""
    reach, found = source.nbar / source.length, [-np.inf]
    for low, high in ((-1, source.center_u - reach), (source.center_u + reach, 1)):
        if low < high:
            u = grid(low, high, 1 / (4 * source.length))
            found.append(highest(lambda x: source.level_db(x) + target.array.element_db(x), u)[1])
    return max(found) - measured.beam.peak_db


def departure(source: LineSource, target: Target, measured: Cut, array_db: Curve) -> Departure:
    """Compare an array's normalized total pattern: over the beam, and at each near lobe."""
    beam = measured.beam

    def difference(u: Reals) -> Reals:
        return array_db(u) - (source.level_db(u) + target.array.element_db(u) - beam.peak_db)

    u = grid(*(beam.coverage or beam.half_power), 1 / (POINTS_PER_LOBE * source.length))
    tops = np.array([lobe.u for lobe in measured.lobes])
    in_beam = max(highest(difference, u)[1], -lowest(difference, u)[1])
    return Departure(in_beam, float(np.abs(difference(tops)).max(initial=0)))
