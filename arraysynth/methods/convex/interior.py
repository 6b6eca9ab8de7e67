"""A linear program by Mehrotra's predictor-corrector interior-point method.

    minimize cᵀx  subject to  A·x ≤ b,  with A of shape (m, n) and rank n

With slacks z ≥ 0 and multipliers λ ≥ 0, both of shape (m,), the optimum is where

    r_p = A·x + z − b = 0,    r_d = c + Aᵀ·λ = 0,    z∘λ = 0.

Each step is Newton's for these equations, with z∘λ aimed at a small positive value in place of 0.
"""

from typing import NamedTuple, Protocol

import numpy as np
from scipy.linalg import qr, solve_triangular
from scipy.linalg.blas import dsyrk
from scipy.linalg.lapack import dpocon, dpotrf, dpotrs

from arraysynth.core.numerics import Reals

_MOST_STEPS = 100  # a program that has a solution takes 15 to 50
_TO_BOUNDARY = 0.995  # the share of the way to z = 0 or λ = 0 that a step may go
_DIVERGED_GAP = 1e20  # without a solution the gap grows without end; stop before it overflows
_MOST_CONDITION = 1e9  # of the normal equations; beyond it their error keeps r_d from falling

# Relative to the cost. The residuals are allowed their rounding error besides.
_GAP_TOLERANCE = 1e-9
_PRIMAL_TOLERANCE = 1e-7
_DUAL_TOLERANCE = 1e-5
_ROUNDING = 10 * np.finfo(float).eps  # of a sum, relative to its largest term


class NumericalTrouble(Exception):
    """The solver gave no answer, which does not show that there is none."""


class Rows(Protocol):
    """The matrix A, by the three products that a step needs."""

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


class Step(NamedTuple):
    """The change in x, and the new z and λ."""

    d_x: Reals
    slack: Reals
    multiplier: Reals


def minimize(cost: Reals, matrix: Reals, limits: Reals) -> Reals:
    """The optimal x, for a program that is scaled so that cᵀx and b are about 1.

    The normal matrix Aᵀ·D·A, with D = diag(λ/z), has the square of the condition number of √D·A.
    Whenever that leaves too few digits, the columns are orthonormalized: with √D·A = Q·R, the
    steps go on in the variables R·x, whose normal matrix is the identity.
    """
    x: Reals = np.zeros(len(cost))
    row_scale = np.maximum(np.abs(matrix).max(axis=1), 1)
    slack, multiplier = row_scale, 1 / row_scale
    rounding = _ROUNDING * row_scale
    rows, triangle = Dense(matrix), np.eye(len(cost))
    for _ in range(_MOST_STEPS):
        primal, dual = matrix @ x + slack - limits, cost + multiplier @ matrix
        gap, size = slack @ multiplier, max(1.0, abs(float(cost @ x)))
        if not gap < _DIVERGED_GAP:
            break
        if (
            gap < _GAP_TOLERANCE * size
            and (np.abs(primal) < _PRIMAL_TOLERANCE * size + rounding).all()
            and np.abs(dual) @ np.abs(x) < _DUAL_TOLERANCE * size + multiplier @ rounding
        ):
            return x
        dual = solve_triangular(triangle, dual, trans="T", check_finite=False)
        if step := mehrotra_step(rows, primal, dual, slack, multiplier):
            x = x + solve_triangular(triangle, step.d_x, check_finite=False)
            slack, multiplier = step.slack, step.multiplier
        else:
            triangle = qr(matrix * np.sqrt(multiplier / slack)[:, None], mode="raw")[1]
            if not triangle.diagonal().all():
                break
            rows = Dense(solve_triangular(triangle, matrix.T, trans="T").T)
    raise NumericalTrouble("the interior-point method did not converge")


def mehrotra_step(
    rows: Rows, primal: Reals, dual: Reals, slack: Reals, multiplier: Reals
) -> Step | None:
    """One step from the residuals r_p and r_d, or None if Aᵀ·D·A is too nearly singular.

    Newton's equations for the aim z∘λ = t reduce to

        Aᵀ·D·A·Δx = −r_d − Aᵀ·p,  where p = t/z − λ + D·r_p,
        Δz = −r_p − A·Δx,    Δλ = p + D·A·Δx.

    The predictor has t = 0. The corrector has t = σ·mean(z∘λ) − Δz∘Δλ, where the centering σ is the
    cube of the share of the duality gap zᵀλ that the predictor would leave.
    """
    weights, gap = multiplier / slack, slack @ multiplier
    if (factor := _cholesky(rows.normal(weights))) is None:
        return None
    aim: Reals = np.zeros(len(slack))
    for _ in ("predictor", "corrector"):
        p = aim / slack - multiplier + weights * primal
        d_x = dpotrs(factor, -dual - rows.adjoint(p))[0]
        d_rows = rows.times(d_x)
        d_slack, d_multiplier = -primal - d_rows, p + weights * d_rows
        primal_length = _step_length(slack, d_slack)
        dual_length = _step_length(multiplier, d_multiplier)
        step = Step(
            primal_length * d_x,
            slack + primal_length * d_slack,
            multiplier + dual_length * d_multiplier,
        )
        centering = (step.slack @ step.multiplier / gap) ** 3
        aim = centering * gap / len(slack) - d_slack * d_multiplier
    return step


def _cholesky(normal: Reals) -> Reals | None:
    """The upper factor, if the matrix is well conditioned once its diagonal is scaled to 1."""
    factor, failed = dpotrf(normal, clean=False)
    if failed:
        return None
    inverse_condition = dpocon(factor / np.sqrt(normal.diagonal()), 1.0)[0]
    return factor if inverse_condition * _MOST_CONDITION > 1 else None


def _step_length(values: Reals, change: Reals) -> float:
    """The longest step, up to 1, that keeps values + step·change safely positive."""
    return 1 / max(1, float((-change / values).max()) / _TO_BOUNDARY)
