"""A large linear program by Mehrotra's interior-point method.

Every row of a mask's program is full, so BLAS does in a few steps what takes HiGHS thousands of
sparse pivots.
"""

from collections.abc import Iterator
from typing import NamedTuple, Protocol

import numpy as np
from scipy.linalg.blas import dsyrk
from scipy.linalg.lapack import dpotrf, dpotrs

from arraysynth.core.numerics import Reals

_MOST_STEPS = 80


class Rows(Protocol):
    """A matrix A, by the three products that the method needs."""

    def times(self, x: Reals) -> Reals:
        """A·x."""

    def adjoint(self, y: Reals) -> Reals:
        """Aᵀ·y."""

    def normal(self, weights: Reals) -> Reals:
        """Aᵀ·diag(weights)·A, or its upper triangle."""


class Dense(NamedTuple):
    matrix: Reals

    def times(self, x: Reals) -> Reals:
        return self.matrix @ x

    def adjoint(self, y: Reals) -> Reals:
        return y @ self.matrix

    def normal(self, weights: Reals) -> Reals:
        return dsyrk(1.0, (self.matrix * np.sqrt(weights)[:, None]).T)


class Iterate(NamedTuple):
    x: Reals
    prices: Reals
    breach: float
    """The most by which a constraint may be broken."""
    gap: float
    """About how far the cost is from the least."""


def iterates(cost: Reals, rows: Rows, limits: Reals) -> Iterator[Iterate]:
    """Steps toward the least cost·x with rows·x ≤ limits, for as long as they can be taken."""
    x: Reals = np.zeros(len(cost))
    slack, price = np.maximum(np.abs(limits), 1), np.full(len(limits), 1 / len(limits))
    for _ in range(_MOST_STEPS):
        primal = rows.times(x) + slack - limits
        dual = cost + rows.adjoint(price)
        gap = slack @ price
        if not np.isfinite(gap) or gap > 1e12:
            return
        yield Iterate(x, price, np.abs(primal).max(), max(gap, np.abs(dual * x).sum() / 100))
        ratio = price / slack
        normal = rows.normal(ratio)
        normal[np.diag_indices(len(x))] *= 1 + 1e-14
        factor, failed = dpotrf(normal, overwrite_a=True, clean=False)
        if failed:
            return
        aim: Reals = np.zeros(len(limits))  # for each slack·price: 0, and then a centred value
        for _ in range(2):
            pull = aim / slack - price + ratio * primal
            d_x = dpotrs(factor, -dual - rows.adjoint(pull))[0]
            moved = rows.times(d_x)
            d_slack, d_price = -primal - moved, pull + ratio * moved
            far = 1 / max(1, (-d_slack / slack).max() / 0.995)
            dear = 1 / max(1, (-d_price / price).max() / 0.995)
            reached = (slack + far * d_slack) @ (price + dear * d_price)
            aim = (reached / gap) ** 3 * gap / len(limits) - d_slack * d_price
        x, slack, price = x + far * d_x, slack + far * d_slack, price + dear * d_price
