"""Measuring a planar pattern, on a much finer grid than the one that it was refined on."""

from typing import NamedTuple

import numpy as np

from arraysynth.core.numerics import Booleans, Complexes, Reals, field_db
from arraysynth.planar.mask import Mask

_PER_LOBE = 32


class Figures(NamedTuple):
    ripple_db: float
    sidelobe_db: float | None
    """None if no visible direction lies beyond the guard band."""
    least_directivity_dbi: float
    directivity_dbi: float
    dynamic_range: float
    overshoot_db: float
    """How far the guard band rises above the footprint."""
    peak: complex


def measure(mask: Mask, excitations: Complexes) -> Figures:
    """Over one period of the pattern, and along both rims. Levels refer to the footprint's peak."""
    u, v = mask.axes(_PER_LOBE, least=512)
    step = min(u[1] - u[0], v[1] - v[0]) / 2
    rim, guard_rim = mask.outline.rim(step), mask.outline.guard_rim(step)
    on_rim = np.abs(mask.at(excitations, rim))
    least, most, peak, anywhere = on_rim.min(), on_rim.max(), rim[on_rim.argmax()], 0.0
    off = guard_rim - mask.outline.middle
    in_period = np.maximum(np.abs(off.real), np.abs(off.imag)) <= mask.period / 2
    horizon = _horizon(mask)[1]
    outer = np.concatenate([guard_rim[in_period], horizon[mask.outline.beyond_guard(horizon)]])
    outer = outer[_shows(mask, outer.real, outer.imag)]
    side = np.abs(mask.at(excitations, outer)).max(initial=0)

    columns = excitations @ mask.steering(1, v).T
    for rows in np.array_split(u, len(u) * len(v) // 2**18 + 1):
        field = np.abs(mask.steering(0, rows) @ columns)
        inside, outside = mask.zones(rows, v)
        least = field.min(where=inside, initial=least)
        if field.max(where=inside, initial=0) > most:
            row, column = np.unravel_index((field * inside).argmax(), field.shape)
            most, peak = field[row, column], complex(rows[row], v[column])
        side = field.max(where=outside & _shows(mask, rows[:, None], v), initial=side)
        anywhere = max(anywhere, field.max())

    amplitudes = np.abs(excitations)
    isotropic_db = 10 * np.log10(_mean_power(mask, excitations))
    least_db, most_db, side_db, top_db = field_db([least, most, side, anywhere]).tolist()
    return Figures(
        ripple_db=(most_db - least_db) / 2,
        sidelobe_db=side_db - most_db if side else None,
        least_directivity_dbi=float(least_db - isotropic_db),
        directivity_dbi=float(most_db - isotropic_db),
        dynamic_range=float(amplitudes.max() / amplitudes.min()) if amplitudes.min() else np.inf,
        overshoot_db=max(top_db - most_db, 0),
        peak=_polished(mask, excitations, complex(peak), step),
    )


def grating_lobes(mask: Mask, excitations: Complexes, peak: complex) -> float | None:
    """The highest visible level in any repeat of the footprint, if above the sidelobes."""
    u, v = mask.axes(8, least=256)
    beam = ~mask.zones(u, v)[1]
    points = (u[:, None] + 1j * v)[beam]
    top = mask.at(excitations, np.array(peak))
    levels = field_db(mask.on_grid(excitations, u, v)[beam] / top)
    turns = np.arange(-2, 3) * mask.period
    shifts = [complex(a, b) for a in turns for b in turns if a or b]
    worst = max(levels[np.abs(points + shift) <= 1].max(initial=-np.inf) for shift in shifts)
    circle, folded = _horizon(mask)
    skirt = folded[(folded != circle) & ~mask.outline.beyond_guard(folded)]
    worst = field_db(mask.at(excitations, skirt) / top).max(initial=worst)
    return float(worst) if worst > mask.level_db else None


def _shows(mask: Mask, u: Reals, v: Reals) -> Booleans:
    """Whether any repeat of the direction is visible."""
    u, v = (each - mask.period * np.rint(each / mask.period) for each in (u, v))
    return u**2 + v**2 <= 1 + 1e-9


def _horizon(mask: Mask) -> tuple[Complexes, Complexes]:
    """The edge of visible space, and the same points moved into the outline's own period."""
    circle = np.exp(2j * np.pi * np.linspace(0, 1, 2048, endpoint=False))
    turns = (circle - mask.outline.middle) / mask.period
    return circle, circle - mask.period * (np.rint(turns.real) + 1j * np.rint(turns.imag))


def _polished(mask: Mask, excitations: Complexes, peak: complex, step: float) -> complex:
    offsets = np.linspace(-2, 2, 9)
    for _ in range(6):
        u, v = peak.real + step * offsets, peak.imag + step * offsets
        field = np.abs(mask.on_grid(excitations, u, v))
        row, column = np.unravel_index(field.argmax(), field.shape)
        peak, step = complex(u[row], v[column]), step / 4
    return peak


def _mean_power(mask: Mask, excitations: Complexes) -> float:
    """|F|² averaged over the sphere: Σ I_m·conj(I_n)·sinc(2·distance)."""
    size = [2 * count for count in mask.shape]
    correlation = np.fft.ifft2(np.abs(np.fft.fft2(excitations, size, axes=(0, 1))) ** 2).real
    x, y = (np.fft.fftfreq(count, 1 / count) / mask.period for count in size)
    return float((correlation * np.sinc(2 * np.hypot(x[:, None], y))).sum())
