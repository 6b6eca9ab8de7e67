"""Array types, decibels and small array helpers."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Reals = NDArray[np.floating[Any]]
Complexes = NDArray[np.complexfloating[Any, Any]]
Integers = NDArray[np.integer[Any]]
Booleans = NDArray[np.bool_]
Points = NDArray[Any]
"""Directions or positions: real (u, or z) for a line, complex (u + jv, or x + jy) for a plane."""
Curve = Callable[[Reals], Reals]
"""A level in dB as a function of u, for arrays of any shape."""

FLOOR_DB = -400.0


def field_db(field: ArrayLike) -> Reals:
    """Return 20·log10|field|, with an exact zero at FLOOR_DB."""
    return 20 * np.log10(np.maximum(np.abs(field), 10 ** (FLOOR_DB / 20)))


def value_at(curve: Curve, u: float) -> float:
    """Evaluate a curve at one point."""
    return float(curve(np.array([u]))[0])


def merged(*parts: ArrayLike, apart: float = 0.0) -> Reals:
    """Sort the values together, dropping any within `apart` of the one before."""
    values = np.sort(np.concatenate([np.atleast_1d(np.asarray(part, float)) for part in parts]))
    return values[np.diff(values, prepend=-np.inf) > apart]


def frozen(values: Complexes) -> Complexes:
    """Make an array read-only, so that a result cannot be changed by accident."""
    values.setflags(write=False)
    return values
