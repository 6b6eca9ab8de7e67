"""Completing the `array` section: lengths, positions, dead elements and subarrays."""

from typing import Any

import numpy as np
from msgspec.structs import replace

from arraysynth.core.geometry import SAME_PLACE, SPEED_OF_LIGHT, Axis
from arraysynth.core.numerics import Reals
from arraysynth.spec.model import Array
from arraysynth.spec.problem import Key, Problem, refuse
from arraysynth.text import quantity

METRES = {"m": 1.0, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "in": 0.0254, "mil": 25.4e-6}
_CLOSEST = 0.01  # wavelengths
_TOO_CLOSE = (
    "elements {} and {} are {:.3g} wavelengths apart, under 0.01. Positions without a unit are in "
    "wavelengths"
)


def completed(array: Array) -> Array:
    """With every length in wavelengths. Positions also set `elements` and the mean `spacing`."""
    if isinstance(array.spacing, tuple):
        x, y = (_spacing(each, array.frequency) for each in array.spacing)
        array = replace(array, spacing=(x, y))
    else:
        array = replace(array, spacing=_spacing(array.spacing, array.frequency))
    if not isinstance(array.elements, tuple):
        lattice = {
            "array.spacing": isinstance(array.spacing, tuple),
            "array.lattice": array.lattice != "rectangular",
            "array.outline": array.outline != "rectangle",
        }
        refuse(lattice, "this is for a planar grid, with elements: [Nx, Ny]")
    if isinstance(array.positions, list):
        array = _with_positions(array, np.array(array.positions, object))
    for name, example in (("elements", "16"), ("spacing", "0.5")):
        if not getattr(array, name) and not array.positions:
            raise Problem(
                ("array", name),
                f"this key is missing. Add it, such as {example}, or give positions",
            )
    sizes = array.subarrays if isinstance(array.subarrays, list) else [array.subarrays or 1]
    return replace(
        array,
        failed=sorted(set(array.failed)),
        subarrays=array.subarrays if max(sizes, default=1) > 1 else None,
        bandwidth_percent=array.bandwidth_percent or None,
    )


def _spacing(given: float | str, frequency: float | None) -> float:
    if not isinstance(given, str):
        return given
    spacing = _wavelengths(given, frequency, "a spacing given as a length")
    if not _CLOSEST <= spacing <= 20:
        raise Problem(
            "array.spacing",
            f"this is {spacing:.3g} wavelengths, outside 0.01 to 20. Check it and the frequency",
        )
    return spacing


def _wavelengths(text: str, frequency: float | None, what: str) -> float:
    if frequency is None:
        raise Problem("array.frequency", f"{what} needs it, such as 10 GHz")
    length, unit = quantity(text) or (np.nan, "m")
    return length * METRES[unit] * frequency / SPEED_OF_LIGHT


def _with_positions(array: Array, given: Any) -> Array:
    key: Key = ("array", "positions")
    lengths = {isinstance(each, str) for each in given.flat if each != 0}
    if len(lengths) > 1:
        raise Problem(key, "some have a unit, and some have none. Give each its unit")
    at = np.array(
        [
            _wavelengths(each, array.frequency, "a position given as a length")
            if isinstance(each, str)
            else each
            for each in given.flat
        ]
    ).reshape(given.shape)
    if at.ndim == 2:
        return _with_places(array, at)
    order, spacing = at.argsort(), float(np.ptp(at)) / (len(at) - 1)
    gaps = np.diff(at[order])
    if not gaps.min() >= _CLOSEST:
        first, second = sorted(order[gaps.argmin() :][:2] + 1)
        raise Problem(key, _TOO_CLOSE.format(first, second, gaps.min()))
    if spacing > 20:
        raise Problem(
            key, f"these average {spacing:.3g} wavelengths apart, over 20. Give lengths their unit"
        )
    if array.elements not in (0, len(at)) or abs((array.pitch or spacing) - spacing) > 1e-4:
        raise Problem(key, "these take the place of elements and spacing. Remove those keys")
    plain = np.abs(at - Axis(len(at), spacing).coordinates).max() < SAME_PLACE
    return replace(
        array,
        elements=len(at),
        spacing=round(spacing, 12),
        positions=None if plain else at.tolist(),
    )


def _with_places(array: Array, at: Reals) -> Array:
    key, places = "array.positions", at @ [1, 1j]
    apart = np.abs(places[:, None] - places) + np.tril(np.full((len(at),) * 2, np.inf))
    if not apart.min() >= _CLOSEST:
        first, second = np.add(np.unravel_index(apart.argmin(), apart.shape), 1)
        raise Problem(key, _TOO_CLOSE.format(first, second, apart.min()))
    if np.ptp(at, axis=0).min() < _CLOSEST:
        raise Problem(key, "these lie on one line. Give a list of plain numbers")
    if array.elements not in (0, len(at)) or array.spacing:
        raise Problem(key, "these take the place of elements and spacing. Remove those keys")
    return replace(array, elements=len(at), positions=[(x, y) for x, y in at.tolist()])


def subarray_sizes(array: Array, count: int) -> tuple[int, ...]:
    if isinstance(array.subarrays, int):
        return (array.subarrays,) * (count // array.subarrays)
    return tuple(array.subarrays or ())
