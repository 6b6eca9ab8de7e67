"""A rough optimum of a mask's program, on an even grid where FFTs do most of the work."""

import numpy as np
from scipy import fft

from arraysynth.core.numerics import Reals
from arraysynth.methods.convex import bounds, interior
from arraysynth.methods.convex.program import Program

_POINTS_PER_NODE = 6
_CLOSE = 0.01  # of s


def sketch(program: Program) -> Reals | None:
    """The unknowns, near their optimum. None if that is on the floor, or was not come near."""
    rows, found = _EvenRows(program), None
    cost = np.r_[np.zeros(program.size + 1), 1]
    for x, _, breach, gap in interior.iterates(cost, rows, rows.limits):
        if breach < 0.1 * x[-1] and gap < x[-1]:
            found = x
            if x[-1] < 0.98 * program.floor:
                return None
            if max(breach, gap) < _CLOSE * x[-1]:
                break
    return None if found is None else np.r_[rows.at_nodes(found[:-2]), found[-2:]]


class _EvenRows:
    """The program's rows at θ = 2πd·u = 2πm/M, followed by those at the bounds' ends and the peak.

    The unknowns are the c_k of V = Σ c_k·cas(f_k·θ), where cas = cos + sin and f_k = k − (n − 1)/2.
    Since cas aθ·cas bθ = cos (a − b)θ + sin (a + b)θ, the normal matrix is Toeplitz plus Hankel.
    """

    def __init__(self, program: Program) -> None:
        self.nodes, self.size = program.nodes, program.size
        self.length = fft.next_fast_len(_POINTS_PER_NODE * self.size)
        step, parts = program.array.period / self.length, []
        for bound in program.bounds:
            m = np.arange(np.ceil(bound.low / step), np.floor(bound.high / step) + 1)
            weights = bound.weight(m * step) * bounds.zeros_factor(program.target, m * step)
            parts.append((m, weights, np.tile(np.negative(bound.terms), (len(m), 1))))
        m, self.weights, terms = map(np.concatenate, zip(*parts, strict=True))
        self.cells = m.astype(int) % self.length
        self.phases = (
            (1 - 1j) * self.weights * np.exp(-1j * np.pi * (self.size - 1) * m / self.length)
        )

        ends = program.rows([np.array(bound[:2]) for bound in program.bounds])
        floor = np.r_[np.zeros(self.size + 2), -1]
        others, limits = program.with_limits(np.vstack([ends, program.peak_rows(), floor]))
        limits[-1] = -program.floor / 2
        by_term = (1 - 1j) * self.size * self.nodes.excitations(others[:, :-2] + 0j).conj()
        self.others = interior.Dense(np.hstack([by_term.real, others[:, -2:]]))
        self.terms, even_limits = program.with_limits(terms)
        self.limits = np.r_[even_limits, limits]

    def at_nodes(self, coefficients: Reals) -> Reals:
        return self.nodes.sample((1 - 1j) * coefficients).real

    def times(self, x: Reals) -> Reals:
        series = fft.ifft(x[:-2], self.length, norm="forward")[self.cells]
        return np.r_[(series * self.phases).real + self.terms @ x[-2:], self.others.times(x)]

    def adjoint(self, y: Reals) -> Reals:
        even, others = y[: len(self.cells)], y[len(self.cells) :]
        return self._even_adjoint(even) + self.others.adjoint(others)

    def normal(self, weights: Reals) -> Reals:
        even, size = weights[: len(self.cells)], self.size
        moments = fft.rfft(np.bincount(self.cells, even * self.weights**2, self.length))[:size]
        sines = np.r_[moments.imag[:0:-1], -moments.imag]
        normal = self.others.normal(weights[len(self.cells) :])
        window = np.lib.stride_tricks.sliding_window_view
        normal.T[:size, :size] += window(sines, size)
        normal.T[:size, :size] += window(np.r_[moments.real[:0:-1], moments.real], size)[::-1]
        for k in (0, 1):
            normal[:, size + k] += self._even_adjoint(even * self.terms[:, k])
        return normal

    def _even_adjoint(self, y: Reals) -> Reals:
        real, imaginary = (
            np.bincount(self.cells, y * part, self.length)
            for part in (self.phases.real, self.phases.imag)
        )
        series = fft.ifft(real + 1j * imaginary, norm="forward")[: self.size]
        return np.r_[series.real, y @ self.terms]
