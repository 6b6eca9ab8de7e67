"""Measuring a planar pattern, on a much finer grid than the one that it was designed on."""

import numpy as np

from arraysynth.core.mask import Footprint, Mask, Region, Spot
from arraysynth.core.numerics import Complexes, Reals, field_db
from arraysynth.core.planar.outline import Area, Outline
from arraysynth.core.planar.plane import Plane
from arraysynth.core.planar.power import radiated
from arraysynth.core.planar.survey import Survey, surveys
from arraysynth.measurement.result import NULL_DEPTH_DB, Ceiling, Map

_PER_LOBE = 32
_STRIP = 2**18  # points
_CLOSER_LOOKS = 200
_RAYS = 360


def measure_plane(array: Plane, mask: Mask, weights: Complexes) -> Map:
    """Levels refer to the peak in the footprint, or to the main lobe's."""
    widths_deg, shaped = None, isinstance(mask.beam, Footprint)
    if isinstance(mask.beam, Footprint):
        outline = mask.beam.outline
    else:
        outline, widths_deg = _main_lobe(array, weights, _peak(array, mask, weights))
    least, co_least, co_most, anywhere = np.inf, np.inf, 0.0, 0.0
    peak, repeat, tops = (0.0, 0j), (0.0, 0j), [np.zeros((2, 0), complex)]
    fewest, strip = (256, _STRIP * 8 / len(weights)) if array.embedded else (512, _STRIP)
    for survey in surveys(array, outline, _PER_LOBE, fewest, strip):
        parts = np.abs(survey.radiate(weights[None])[:, 0])
        size = parts[0] if len(parts) == 1 else np.hypot(*parts)
        if len(inside := np.flatnonzero(survey.inside)):
            co, total = np.array([parts[0, inside], size[inside]]) * array.gain(
                survey.points[inside]
            )
            least, co_least = min(least, total.min()), min(co_least, co.min())
            co_most, place = max(co_most, co.max()), survey.points[inside[total.argmax()]]
            peak = max(peak, (total.max(), complex(place)), key=lambda each: each[0])
        near = survey.in_beam & (np.abs(survey.points) <= 1)
        anywhere = max(anywhere, (size[near] * array.gain(survey.points[near])).max(initial=0))
        repeats, side = size * survey.repeat_gain, size * survey.side_gain
        if repeats.max() > repeat[0]:
            repeat = repeats.max(), survey.where_repeated(complex(survey.points[repeats.argmax()]))
        best = np.argpartition(-side, min(_CLOSER_LOOKS, len(side) - 1))[:_CLOSER_LOOKS]
        tops.append(np.array([side[best], survey.points[best]]))
    side_size = float(np.hstack(tops)[0].real.max())
    if side_size < peak[0] * 10 ** ((mask.ceiling_db + 1) / 20):  # it could decide the verdict
        side_size = _highest_sidelobe(array, outline, weights, np.hstack(tops))
    top = _polished(array, weights, peak[1], array.lobe_width / 64)
    most = peak[0] if shaped else float(array.sizes(weights, np.array(top)))
    mean = abs(np.vdot(weights, radiated(array)(weights[None])))
    peak_db, mean_db = field_db([most, float(mean)]).tolist()
    side_db, repeat_db, top_db, least_db, co_db = (
        field_db([side_size, repeat[0], max(anywhere, side_size), least, co_least]) - peak_db
    ).tolist()
    directivity_dbi, limit_db = peak_db - mean_db / 2, mask.level_db or min(side_db, -3)
    return Map(
        peak=top,
        peak_db=peak_db,
        ripple_db=float(field_db(co_most) - field_db(co_least)) / 2 if shaped else None,
        sidelobe_db=side_db if side_size else None,
        directivity_dbi=directivity_dbi,
        least_directivity_dbi=directivity_dbi + least_db if shaped else None,
        least_gain_db=co_db * shaped,
        overshoot_db=max(top_db, 0),
        grating_lobes=((repeat[1], repeat_db),) * (repeat_db > limit_db + 0.01),
        ceilings=(Ceiling(Region(-1, 1, mask.level_db), 0, side_db),) * bool(side_size),
        outline=outline,
        beamwidths_deg=widths_deg,
    )


def _highest_sidelobe(array: Plane, outline: Outline, weights: Complexes, tops: Complexes) -> float:
    """`tops` has a row of sizes and one of directions. The true maxima lie beside the highest."""
    sizes, points = tops[:, (-tops[0].real).argsort()[:_CLOSER_LOOKS]]
    x, y = (np.linspace(-0.5, 0.5, 5) * axis.lobe_width / _PER_LOBE for axis in array.axes)
    closer = Survey.at(array, outline, (points[:, None] + (x[:, None] + 1j * y).ravel()).ravel())
    size = np.linalg.norm(array.fields(weights, closer.points), axis=0) * closer.side_gain
    return float(max(sizes.real.max(), size.max()))


def _peak(array: Plane, mask: Mask, weights: Complexes) -> complex:
    """The top of the asked beam, unless another lobe of the array factor is clearly higher."""
    highest = _highest(array, weights)
    if not isinstance(mask.beam, Spot):
        return highest
    asked = _polished(array, weights, mask.beam.peak, array.lobe_width / 4)
    there, here = np.linalg.norm(array.fields(weights, np.array([highest, asked])), axis=0)
    return highest if there > 1.4 * here else asked


def _highest(array: Plane, weights: Complexes) -> complex:
    """Of equal lobes, the one nearest the normal."""
    x, y = (np.linspace(-1, 1, 2 * int(min(3 / a.lobe_width, 300)) + 41) for a in array.axes)
    points = (x[:, None] + 1j * y).ravel()
    level_db = field_db(array.on_grid(weights, x, y).ravel() * (np.abs(points) <= 1))
    level_db -= 0.5 * np.abs(points)
    return _polished(array, weights, complex(points[level_db.argmax()]), array.lobe_width / 4)


def _polished(array: Plane, weights: Complexes, peak: complex, step: float) -> complex:
    offsets = np.linspace(-2, 2, 9)
    for _ in range(8):
        points = peak + step * (offsets[:, None] + 1j * offsets).ravel()
        points = np.r_[peak, points / np.maximum(np.abs(points), 1)]
        peak, step = complex(points[array.sizes(weights, points).argmax()]), step / 4
    return peak


def _main_lobe(
    array: Plane, weights: Complexes, peak: complex
) -> tuple[Outline, tuple[float, float]]:
    """As far as the first deep minimum along each ray from the peak; and its half-power widths."""
    turn, (x, y) = 2 * np.pi * np.arange(_RAYS) / _RAYS, array.axes
    rays = np.cos(turn) * x.lobe_width + 1j * np.sin(turn) * y.lobe_width
    for reach in (4.0, max(x.elements, y.elements, 4)):
        steps = np.linspace(0, reach, 193)
        size = np.linalg.norm(array.fields(weights, peak + np.outer(rays, steps)), axis=0)
        deep = size[:, :-1] < size[0, 0] * 10 ** (-NULL_DEPTH_DB / 20)
        if (ends := deep & (np.diff(size) >= 0)).any(axis=1).all():
            break
    limit = 0.499 * np.minimum(
        x.elements / np.abs(np.cos(turn) + 1e-99), y.elements / np.abs(np.sin(turn) + 1e-99)
    )
    lengths = np.where(ends.any(axis=1), steps[ends.argmax(axis=1)], limit)
    lengths = np.minimum(lengths, limit) if array.lattice else lengths
    quarter = _RAYS // 4
    first, second = (
        _width_deg(
            array,
            weights,
            peak,
            rays[k] * lengths[k],
            rays[k + 2 * quarter] * lengths[k + 2 * quarter],
        )
        for k in (0, quarter)
    )
    return Outline(Area.of([peak + rays * lengths]), 0.0), (first, second)


def _width_deg(array: Plane, weights: Complexes, peak: complex, *reaches: complex) -> float:
    ends: list[Reals] = []
    for reach in reaches:
        path = peak + reach * np.linspace(0, 1, 400)
        size = np.minimum.accumulate(array.sizes(weights, path))
        at = np.interp(-size[0] / np.sqrt(2), -size, path)
        at /= max(abs(at), 1)
        ends.append(np.array([at.real, at.imag, np.sqrt(max(1 - abs(at) ** 2, 0))]))
    return float(np.degrees(2 * np.arcsin(np.linalg.norm(ends[0] - ends[1]) / 2)))
