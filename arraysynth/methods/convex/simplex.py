"""One linear program: by interior points if it is large, and else or failing that by HiGHS."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import qr, solve_triangular

from arraysynth.core.numerics import Reals
from arraysynth.methods.convex import interior

LARGE = 220  # unknowns


class NumericalTrouble(Exception):
    """The solver gave no answer, which says nothing about the mask."""


class Vertex(NamedTuple):
    x: Reals
    slack: Reals
    prices: Reals
    """The dual value of each constraint."""


def minimize(cost: Reals, rows: Reals, limits: Reals, preference: Reals) -> Vertex:
    """Minimize cost·x subject to rows·x ≤ limits.

    SciPy cannot hand HiGHS a starting basis, so the variables are changed instead: they become
    the slacks of as many constraints as there are unknowns, the preferred ones first. HiGHS
    starts with those at zero, which is the last optimum. Since each row comes scaled by its own
    level, a sidelobe at −60 dB is then as well resolved as the beam.
    """
    size = rows.shape[1]
    if size > LARGE:
        scale = np.abs(cost).max()
        for x, prices, breach, gap in interior.iterates(cost / scale, interior.Dense(rows), limits):
            if breach < 1e-8 and gap < 1e-9:
                return Vertex(x, limits - rows @ x, scale * prices)
    from scipy.optimize import linprog

    orthonormal, triangle = qr(rows, mode="economic")
    lengths = np.maximum(np.linalg.norm(orthonormal, axis=1), 1e-3)
    order = qr((orthonormal * (preference / lengths)[:, None]).T, mode="r", pivoting=True)[1]
    basis, others = order[:size], order[size:]
    try:
        inverse = np.linalg.inv(orthonormal[basis])
        to_x = solve_triangular(triangle, inverse)
    except np.linalg.LinAlgError as error:
        raise NumericalTrouble(str(error)) from None
    mixture = orthonormal[others] @ inverse
    room = limits[others] - mixture @ limits[basis]
    for method in ("highs-ds", "highs-ipm"):
        options = {"presolve": False, "maxiter": 30 * size + 1000}
        result = linprog(-cost @ to_x, -mixture, room, method=method, options=options)
        if result.status == 0:
            x = to_x @ (limits[basis] - result.x)
            prices = np.empty(len(rows))
            prices[basis], prices[others] = result.lower.marginals, -result.ineqlin.marginals
            return Vertex(x, limits - rows @ x, prices)
    raise NumericalTrouble(result.message)
