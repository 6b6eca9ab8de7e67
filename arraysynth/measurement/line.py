"""The figures of a pattern that depends on u alone: a line's, or a line source's."""

import numpy as np

from arraysynth.core.extrema import highest, lowest
from arraysynth.core.geometry import visible
from arraysynth.core.numerics import Complexes, field_db, value_at
from arraysynth.core.roots import root_directions
from arraysynth.core.target import Target
from arraysynth.measurement.beam import beamwidth_deg, find_beam, last_highest
from arraysynth.measurement.contour import fit_contour
from arraysynth.measurement.result import Ceiling, Cut, Notch, Point
from arraysynth.measurement.scan import Scan, part, seen
from arraysynth.measurement.sidelobes import find_sidelobes

NOISE = 1e-12
"""A field this small, relative to the largest that the weights could make, is rounding error."""


def measure_line(target: Target, weights: Complexes, roots: Complexes) -> Cut:
    array, size = target.array, np.abs(weights)
    # Weights with only every k-th element on repeat k times as often.
    stride = np.gcd.reduce(np.diff(np.flatnonzero(size > NOISE * size.max())), initial=0) or 1
    return measure_scan(
        Scan(
            target,
            array.factor(weights).level_db,
            float(field_db(NOISE * size.sum())),
            root_directions(roots, array.spacing, 0.0),
            array.period / (1 if target.mask.beam else int(stride)),
        )
    )


def measure_scan(scan: Scan) -> Cut:
    mask, beam = scan.target.mask, find_beam(scan)
    peak_db, side = beam.peak.level_db, find_sidelobes(scan, beam)
    ceilings = []
    for region in mask.regions:
        low, high = seen(region[:2])
        if low < high:
            place, level_db = highest(scan.total_db, part(scan.visible, low, high))
            ceilings.append(Ceiling(region, place, level_db - peak_db))
    floors = []
    for region in mask.floors:
        place, level_db = lowest(scan.total_db, part(scan.visible, *region[:2]))
        floors.append(Ceiling(region, place, level_db - peak_db))
    levels = [lobe.level_db for lobe in side.lobes + side.stray_lobes if visible(lobe.u)]
    fit = fit_contour(scan, mask.contour, beam.span, peak_db) if mask.contour else None
    directivity_dbi, least_dbi, overshoot_db = _directivity_dbi(scan, peak_db), None, 0.0
    least_gain_db = 0.0
    if fit is not None and mask.contour is not None:
        covered = part(scan.visible, *seen(mask.sector or fit.coverage))
        least_gain_db = float(mask.contour.level_db(covered).max()) + fit.contour_db - fit.ripple_db
        least_dbi = directivity_dbi + lowest(scan.total_db, covered)[1] - peak_db
        overshoot_db = peak_db - highest(scan.total_db, covered)[1] if mask.sector else 0.0
    return Cut(
        peak=beam.peak.u,
        peak_db=peak_db,
        ripple_db=fit.ripple_db if fit else None,
        sidelobe_db=max(levels + [each.level_db for each in ceilings], default=None),
        directivity_dbi=directivity_dbi,
        least_directivity_dbi=least_dbi,
        overshoot_db=overshoot_db,
        span=beam.span,
        period=scan.period,
        main_lobes=beam.main_lobes,
        notch=_notch(scan, beam.main_lobes, peak_db),
        zeros=tuple(Point(u, value_at(scan.total_db, u) - peak_db) for u in mask.zeros_u),
        crests=int(beam.own.sum()),
        half_power=beam.half_power,
        beamwidth_deg=beamwidth_deg(beam.half_power),
        fit=fit,
        ceilings=tuple(ceilings),
        floors=tuple(floors),
        least_gain_db=least_gain_db,
        phase_u=last_highest(*scan.tops, mask).u,
        **side._asdict(),
    )


def _notch(scan: Scan, main_lobes: tuple[Point, ...], peak_db: float) -> Notch | None:
    if len(main_lobes) != 2:
        return None
    step = 1e-3 * scan.target.array.lobe_width
    u = lowest(scan.total_db, part(scan.visible, main_lobes[0].u, main_lobes[1].u))[0]
    for _ in range(2):  # near a null the power is a parabola
        below, here, above = 10 ** ((scan.total_db(u + step * np.arange(-1, 2)) - peak_db) / 10)
        bend = max(below + above - 2 * here, 1e-300)
        u += float(np.clip((below - above) / (2 * bend), -1, 1)) * step
    slope = np.sqrt(bend / 2 * max(1 - u**2, 0)) / step * np.pi / 180
    return Notch(u, value_at(scan.total_db, u) - peak_db, float(slope))


def _directivity_dbi(scan: Scan, peak_db: float) -> float:
    """2·P(peak)/∫|F|²·m du, with m the element's mean power round the axis, by Simpson's rule."""
    array = scan.target.array
    intervals = 2 * int(max(1000, 8 * np.pi / array.lobe_width))
    theta = np.linspace(0, np.pi, intervals + 1)
    power = 10 ** ((scan.factor_db(np.cos(theta)) - peak_db) / 10) * np.sin(theta)
    power *= array.element.ring_power(np.cos(theta))
    integral = (4 * power[1::2].sum() + 2 * power[2:-1:2].sum()) * np.pi / intervals / 3
    return float(10 * np.log10(2 / integral))
