"""Quasi-Newton descent from many starts at once. Each row is a start, and takes its own steps."""

from collections.abc import Callable

import numpy as np

from arraysynth.core.numerics import Reals

Merit = Callable[[Reals], tuple[Reals, Reals]]
"""From rows of unknowns to their values and gradients."""

_DENSE_UP_TO = 140  # unknowns; beyond this only the last few steps are remembered
_MEMORY = 12
_LONGEST_STEP = 1.0


def descend(merit: Merit, z: Reals, evaluations: int) -> tuple[Reals, Reals]:
    """The rows after so many evaluations, and their values.

    A step that fails is tried shorter at the next evaluation, so no row waits for another.
    """
    value, slope = merit(z)
    inverse = (_Dense if z.shape[1] <= _DENSE_UP_TO else _Limited)(*z.shape)
    direction, share = -slope, 0.05 / np.maximum(np.abs(slope).max(axis=1), 1e-12)
    for _ in range(evaluations):
        longest = np.maximum(np.abs(direction).max(axis=1), 1e-300)
        share = np.minimum(share, _LONGEST_STEP / longest)
        step = share[:, None] * direction
        new_value, new_slope = merit(z + step)
        expected = _dot(slope, step)
        good = new_value <= value + 1e-4 * expected
        step[~good] = 0
        change = np.where(good[:, None], new_slope - slope, 0)
        bend = _dot(step, change)
        curved = bend > 1e-6 * np.abs(expected)
        grown = np.where(curved, 1, 3 * share)
        if not good.all():
            grown = np.where(good, grown, share * _shortening(expected, new_value - value))
        z, slope, value, share = z + step, slope + change, np.where(good, new_value, value), grown
        direction = inverse.direction(slope, step, change, curved / np.where(curved, bend, 1))
        if (np.abs(share * _dot(slope, direction)) < 1e-11).all():
            break
    return z, value


def _shortening(expected: Reals, found: Reals) -> Reals:
    """The share of a step at which a parabola through what is known has its least."""
    with np.errstate(all="ignore"):
        least = -expected / (2 * (found - expected))
    return np.where(np.isnan(least), 0.1, np.minimum(np.maximum(least, 0.05), 0.5))


def _dot(first: Reals, second: Reals) -> Reals:
    return np.einsum("ij,ij->i", first, second)


class _Dense:
    """The inverse Hessian of BFGS. `rho` is 1/(step·change), or 0 to leave a row as it is."""

    def __init__(self, rows: int, size: int) -> None:
        self.matrix, self.fresh = np.tile(np.eye(size), (rows, 1, 1)), np.ones(rows, bool)
        self._left, self._right = np.empty((rows, size, 2)), np.empty((rows, 2, size))

    def direction(self, slope: Reals, step: Reals, change: Reals, rho: Reals) -> Reals:
        if (first := self.fresh & (rho > 0)).any():
            self.matrix[first] *= (3 / (rho * _dot(change, change) + ~first))[first, None, None]
            self.fresh &= ~first
        mapped = (self.matrix @ change[..., None])[..., 0]
        other = rho[:, None] * ((1 + rho * _dot(change, mapped))[:, None] * step / 2 - mapped)
        self._left[..., 0] = self._right[:, 1] = step
        self._left[..., 1] = self._right[:, 0] = other
        self.matrix += self._left @ self._right
        return -(self.matrix @ slope[..., None])[..., 0]


class _Limited:
    """The same from the last few steps alone, by the two-loop recursion."""

    def __init__(self, rows: int, size: int) -> None:
        self.history: list[tuple[Reals, Reals, Reals]] = []
        self.scale = np.ones(rows)

    def direction(self, slope: Reals, step: Reals, change: Reals, rho: Reals) -> Reals:
        if rho.any():
            self.history = [*self.history[1 - _MEMORY :], (step, change, rho)]
            self.scale = np.where(
                rho > 0, 1 / (rho * _dot(change, change) + (rho == 0)), self.scale
            )
        result, shares = -slope, []
        for s, y, r in reversed(self.history):
            shares.append(r * _dot(s, result))
            result = result - shares[-1][:, None] * y
        result = result * self.scale[:, None]
        for (s, y, r), share in zip(self.history, reversed(shares), strict=True):
            result = result + (share - r * _dot(y, result))[:, None] * s
        return result
