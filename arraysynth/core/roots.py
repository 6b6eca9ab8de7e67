"""Between excitations and the roots of Σ I_n·w^(n−1), where w = exp(j2πd·u)."""

import numpy as np

from arraysynth.core.arrays import Complexes, Reals

_BLOCK = 32  # this many factors can be multiplied without leaving the range of a float


def unit_circle(count: int) -> Complexes:
    """The points at which a polynomial's values are the inverse FFT of its coefficients."""
    return np.exp(2j * np.pi * np.arange(count) / count)


def log_product(w: Complexes, roots: Complexes) -> Complexes:
    """log Π(w − root) at each w. Given the same array twice, each w leaves out its own factor."""
    logarithm = np.zeros(len(w), complex)
    size = _BLOCK if np.abs(roots).max(initial=0) < 1e8 else 1
    with np.errstate(divide="ignore"):
        for start in range(0, len(roots), size):
            factors = w - roots[start : start + size, None]
            if w is roots:
                np.fill_diagonal(factors[:, start : start + size], 1)
            product = factors.prod(axis=0)
            logarithm += np.log(np.abs(product)) + 1j * np.angle(product)
    return logarithm


def excitations_from_roots(roots: Complexes) -> Complexes:
    """Expand Π(w − root), up to a positive factor.

    Multiplying the factors out (numpy.poly) loses every digit by about 64 roots. Their product
    on the circle, summed as logarithms, and then an FFT, is accurate at any size.
    """
    logarithm = log_product(unit_circle(len(roots) + 1), roots)
    return np.fft.fft(np.exp(logarithm - logarithm.real.max()), norm="forward")


def root_directions(roots: Complexes, spacing: float, center_u: float) -> Reals:
    """Each root's u, in the period centred on `center_u`."""
    turned = roots * np.exp(-2j * np.pi * spacing * center_u)
    return center_u + np.angle(turned) / (2 * np.pi * spacing)


def reflected(roots: Complexes) -> Complexes:
    """Mirror roots in the unit circle, which leaves the power pattern as it is."""
    return 1 / np.conj(roots)
