"""The power that a plane radiates: w·Q·conj(w) is the mean of |F|² over the sphere."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy import fft

from arraysynth.core.geometry import isotropic_power
from arraysynth.core.numerics import Complexes, Reals
from arraysynth.core.planar.plane import Plane, phases


@lru_cache(maxsize=2)
def radiated(array: Plane) -> Callable[[Complexes], Complexes]:
    """From rows of weights w to w·Q. On a lattice that is a convolution."""
    table, lattice = array.table, array.lattice
    if table is None or lattice is None or array.embedded is not None:
        matrix = _matrix(array)
        return lambda sets: sets @ matrix
    pitches = lattice.x.spacing / (1 + lattice.triangular), lattice.y.spacing
    row, column = (
        np.rint((at - at.min()) / pitch).astype(int)
        for at, pitch in zip((array.places.real, array.places.imag), pitches, strict=True)
    )
    size = [fft.next_fast_len(2 * int(each.max()) + 1) for each in (row, column)]
    x, y = (-fft.fftfreq(n, 1 / n) * pitch for n, pitch in zip(size, pitches, strict=True))
    spectrum = fft.fft2(_by_lag(array, x, y))

    def mapped(sets: Complexes) -> Complexes:
        padded = np.zeros((len(sets), *size), complex)
        padded[:, row, column] = sets
        return fft.ifft2(fft.fft2(padded) * spectrum)[:, row, column]

    return mapped


def _by_lag(array: Plane, x: Reals, y: Reals) -> Complexes:
    if array.element.is_isotropic:
        return np.sinc(2 * np.hypot(x[:, None], y)) + 0j
    u, v, shares = _quadrature(array)
    rings = [
        share[share > 0] @ phases(row[share > 0], y) for row, share in zip(v, shares, strict=True)
    ]
    return phases(x, u) @ np.array(rings)


def _matrix(array: Plane) -> Complexes:
    if array.embedded is not None and array.embedded.sphere is not None:
        return array.embedded.sphere
    if array.element.is_isotropic and array.embedded is None:
        return isotropic_power(array.places) + 0j
    total = np.zeros((len(array.places),) * 2, complex)
    for u, v, share in zip(*_quadrature(array), strict=True):
        for part in array.steering(u + 1j * v[share > 0]):
            total += (part * share[share > 0]) @ part.conj().T
    return total


def _quadrature(array: Plane) -> tuple[Reals, Reals, Reals]:
    """Rings round the x axis: each one's u, its points' v, and their shares of the element's power.

    A point stands for a direction in front and for its image behind.
    """
    first, second = (int(2.2 / axis.lobe_width * np.pi) + 90 for axis in array.axes)
    alpha = (np.arange(max(first, second)) + 0.5) * np.pi / max(first, second)
    psi = ((np.arange(second) + 0.5) / second - 0.5) * np.pi
    u, across = np.cos(alpha), np.sin(alpha)[:, None]
    sides = (psi, np.pi - psi) if array.embedded is None else (psi,)
    power = np.sum([10 ** (array.element.level_db(u[:, None], s) / 10) for s in sides], axis=0)
    shares = power * across * np.pi / (4 * len(alpha) * second)
    return u, across * np.sin(psi), np.where(shares > 1e-9 * shares.max(), shares, 0)
