"""Measuring a planar pattern, on a much finer grid than the one that it was refined on."""

from dataclasses import replace

import numpy as np

from arraysynth.core.array import Plane
from arraysynth.core.mask import Mask
from arraysynth.core.numerics import Booleans, Complexes, Reals, field_db
from arraysynth.core.outline import Outline
from arraysynth.measurement.result import Measurement

_PER_LOBE = 32


def measure_plane(array: Plane, mask: Mask, weights: Complexes) -> Measurement:
    outline = mask.footprint.outline
    measured = levels(array, outline, weights)
    place, level_db = _grating_lobe(array, outline, weights, measured.peak)
    return replace(measured, grating_lobes=((place, level_db),) * (level_db > mask.ceiling_db))


def levels(array: Plane, outline: Outline, weights: Complexes) -> Measurement:
    """Over one period of the pattern, and along both rims. Levels refer to the footprint's peak."""
    u, v = array.one_period(outline.middle, _PER_LOBE, least=512)
    step = min(u[1] - u[0], v[1] - v[0]) / 2
    rim, guard_rim = outline.rim(step), outline.guard_rim(step)
    on_rim = np.abs(array.factor(weights)(rim))
    least, most, peak, anywhere = on_rim.min(), on_rim.max(), rim[on_rim.argmax()], 0.0
    off = guard_rim - outline.middle
    in_period = np.maximum(np.abs(off.real), np.abs(off.imag)) <= array.period / 2
    horizon = _horizon(array, outline)[1]
    outer = np.concatenate([guard_rim[in_period], horizon[outline.beyond_guard(horizon)]])
    outer = outer[_shows(array, outer.real, outer.imag)]
    side = np.abs(array.factor(weights)(outer)).max(initial=0)

    columns = weights.reshape(array.shape) @ array.y.steering(v).T
    for rows in np.array_split(u, len(u) * len(v) // 2**18 + 1):
        field = np.abs(array.x.steering(rows) @ columns)
        inside, outside = outline.zones(rows, v)
        least = field.min(where=inside, initial=least)
        if field.max(where=inside, initial=0) > most:
            row, column = np.unravel_index((field * inside).argmax(), field.shape)
            most, peak = field[row, column], complex(rows[row], v[column])
        side = field.max(where=outside & _shows(array, rows[:, None], v), initial=side)
        anywhere = max(anywhere, field.max())

    isotropic_db = 10 * np.log10(_mean_power(array, weights))
    least_db, most_db, side_db, top_db = field_db([least, most, side, anywhere]).tolist()
    return Measurement(
        ripple_db=(most_db - least_db) / 2,
        sidelobe_db=side_db - most_db if side else None,
        least_directivity_dbi=float(least_db - isotropic_db),
        directivity_dbi=float(most_db - isotropic_db),
        peak_db=most_db,
        least_gain_db=least_db - most_db,
        overshoot_db=max(top_db - most_db, 0),
        peak=_polished(array, weights, complex(peak), step),
    )


def _grating_lobe(
    array: Plane, outline: Outline, weights: Complexes, peak: complex
) -> tuple[complex, float]:
    """The highest visible point of any repeat of the footprint: its direction and level."""
    u, v = array.one_period(outline.middle, 8, least=256)
    beam, factor = ~outline.zones(u, v)[1], array.factor(weights)
    points, field = (u[:, None] + 1j * v)[beam], array.on_grid(weights, u, v)[beam]
    circle, folded = _horizon(array, outline)
    skirt = circle[(folded != circle) & ~outline.beyond_guard(folded)]
    places, fields = [np.zeros(1), skirt], [np.zeros(1), factor(folded[np.isin(circle, skirt)])]
    turns = np.arange(-2, 3) * array.period
    for shift in (complex(a, b) for a in turns for b in turns if a or b):
        shows = np.abs(points + shift) <= 1
        places.append(points[shows] + shift)
        fields.append(field[shows])
    level_db = field_db(np.concatenate(fields) / factor(np.array(peak)))
    return complex(np.concatenate(places)[level_db.argmax()]), float(level_db.max())


def _shows(array: Plane, u: Reals, v: Reals) -> Booleans:
    """Whether any repeat of the direction is visible."""
    u, v = (each - array.period * np.rint(each / array.period) for each in (u, v))
    return u**2 + v**2 <= 1 + 1e-9


def _horizon(array: Plane, outline: Outline) -> tuple[Complexes, Complexes]:
    """The edge of visible space, and the same points moved into the outline's own period."""
    circle = np.exp(2j * np.pi * np.linspace(0, 1, 2048, endpoint=False))
    turns = (circle - outline.middle) / array.period
    return circle, circle - array.period * (np.rint(turns.real) + 1j * np.rint(turns.imag))


def _polished(array: Plane, weights: Complexes, peak: complex, step: float) -> complex:
    offsets = np.linspace(-2, 2, 9)
    for _ in range(6):
        u, v = peak.real + step * offsets, peak.imag + step * offsets
        field = np.abs(array.on_grid(weights, u, v))
        row, column = np.unravel_index(field.argmax(), field.shape)
        peak, step = complex(u[row], v[column]), step / 4
    return peak


def _mean_power(array: Plane, weights: Complexes) -> float:
    """|F|² averaged over the sphere: Σ I_m·conj(I_n)·sinc(2·distance)."""
    size = [2 * count for count in array.shape]
    correlation = np.fft.ifft2(
        np.abs(np.fft.fft2(weights.reshape(array.shape), size, axes=(0, 1))) ** 2
    ).real
    x, y = (np.fft.fftfreq(count, 1 / count) / array.period for count in size)
    return float((correlation * np.sinc(2 * np.hypot(x[:, None], y))).sum())
