"""A large linear program by Mehrotra's interior-point method, on dense matrices.

Every row of a mask's program is full, so BLAS does in a few steps what takes HiGHS thousands of
sparse pivots. This gives an answer only if it has converged; all else is left to HiGHS.
"""

import numpy as np
from scipy.linalg import LinAlgError, cho_factor, cho_solve
from scipy.linalg.blas import dsyrk

from arraysynth.core.numerics import Reals

_MOST_STEPS = 50
_FEASIBLE, _OPTIMAL = 1e-8, 1e-9


def minimize(cost: Reals, rows: Reals, limits: Reals) -> tuple[Reals, Reals] | None:
    """x and the constraints' prices, for the least cost·x with rows·x ≤ limits."""
    lengths = np.maximum(np.linalg.norm(rows, axis=1), 1e-12)
    scale, rows, limits = np.abs(cost).max(), rows / lengths[:, None], limits / lengths
    cost, x = cost / scale, np.zeros(len(cost))
    slack, price = (
        np.maximum(np.abs(limits), 1 / np.maximum(lengths, 1)),
        np.maximum(lengths, 1) / len(rows),
    )
    for _ in range(_MOST_STEPS):
        primal, dual, gap = rows @ x + slack - limits, cost + price @ rows, slack @ price
        if (
            np.abs(primal * lengths).max() < _FEASIBLE
            and max(gap, np.abs(dual * x).sum() / 100) < _OPTIMAL
        ):
            return x, scale * price / lengths
        if not np.isfinite(gap) or gap > 1e12:
            return None
        ratio = price / slack
        normal = dsyrk(1.0, (rows * np.sqrt(ratio)[:, None]).T)
        normal[np.diag_indices(len(x))] *= 1 + 1e-14
        try:
            factor = cho_factor(normal, overwrite_a=True, check_finite=False)
        except LinAlgError:
            return None
        aim: Reals = np.zeros(len(rows))  # for each slack·price: first 0, and then a centred value
        for _ in range(2):
            pull = aim / slack - price + ratio * primal
            d_x = cho_solve(factor, -dual - pull @ rows, check_finite=False)
            moved = rows @ d_x
            d_slack, d_price = -primal - moved, pull + ratio * moved
            far, dear = (
                1 / max(1, (-d / v).max() / 0.995) for d, v in ((d_slack, slack), (d_price, price))
            )
            reached = (slack + far * d_slack) @ (price + dear * d_price)
            aim = (reached / gap) ** 3 * gap / len(rows) - d_slack * d_price
        x, slack, price = x + far * d_x, slack + far * d_slack, price + dear * d_price
    return None
