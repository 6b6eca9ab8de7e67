"""Other ways to the same results, written as a user would write them."""

from typing import Any

import numpy as np
from scipy.optimize import linprog

from benchmarks.harness import flat_top


def own_edges(design: Any) -> tuple[float, float]:
    """In u, where a centred flat top leaves its ripple band, and where it meets its sidelobes."""
    metrics = design.metrics
    inner = np.sin(np.radians(metrics["coverage_deg"][1]))
    u = np.linspace(inner, inner + 8 / len(design.excitations), 20001)
    level_db = 20 * np.log10(np.abs(design.pattern(u)) / np.abs(design.pattern(inner))) - 0.2
    return float(inner), float(u[np.argmax(level_db <= metrics["sidelobe_db"])])


def mask_spec(elements: int, inner: float, outer: float) -> Any:
    """The flat top as a mask, with its sidelobe level left to be minimized."""
    edge, start = np.degrees(np.arcsin([inner, outer])).tolist()
    regions = [{"from": -90, "to": -start}, {"from": start, "to": 90}]
    return flat_top(
        elements,
        0,
        beam={"shape": "flat", "from": -edge, "to": edge, "ripple_db": 0.1},
        sidelobes={"level_db": "min", "regions": regions},
    )


def _program(elements: int, inner: float, outer: float) -> tuple[Any, Any]:
    """A +/-0.1 dB flat top on 16 N points. The last unknown is 1,000 times the sidelobes' power."""
    u = np.linspace(-1, 1, 16 * elements, endpoint=False)
    phase = np.pi * np.outer(u, np.arange(1, elements))
    power = np.hstack([np.ones((len(u), 1)), 2 * np.cos(phase), 2 * np.sin(phase)])
    beam, side = np.abs(u) <= inner, np.abs(u) >= outer
    scale = np.where(side, 1e3, 1.0)[:, None]
    rows = np.block([[power * scale, -1.0 * side[:, None]], [-power * scale, 0 * scale]])
    return rows, np.concatenate([1.0 * ~side, -(10**-0.02) * beam])


def dense_program(elements: int, inner: float, outer: float) -> float:
    """The lowest sidelobe level, by HiGHS."""
    rows, limits = _program(elements, inner, outer)
    cost = np.eye(rows.shape[1])[-1]
    return float(10 * np.log10(linprog(cost, rows, limits, bounds=(None, None)).fun / 1e3))


def by_cvxpy(elements: int, inner: float, outer: float) -> float:
    """The same by CVXPY, with whichever solver it picks."""
    import cvxpy

    rows, limits = _program(elements, inner, outer)
    x = cvxpy.Variable(rows.shape[1])
    least = cvxpy.Problem(cvxpy.Minimize(x[-1]), [rows @ x <= limits]).solve()
    return float(10 * np.log10(least / 1e3))
