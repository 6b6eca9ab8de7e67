"""Completing the `array` section: lengths, positions, dead elements and subarrays."""

import numpy as np
from msgspec.structs import replace

from arraysynth.core.geometry import SAME_PLACE, SPEED_OF_LIGHT, Axis
from arraysynth.spec.model import Array
from arraysynth.spec.problem import Key, Problem
from arraysynth.text import quantity

METRES = {"m": 1.0, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "in": 0.0254, "mil": 25.4e-6}
_CLOSEST = 0.01  # wavelengths


def completed(array: Array) -> Array:
    """With every length in wavelengths. Positions also set `elements` and the mean `spacing`."""
    if isinstance(array.spacing, str):
        spacing = _wavelengths(array.spacing, array.frequency, "a spacing given as a length")
        if not _CLOSEST <= spacing <= 20:
            raise Problem(
                "array.spacing",
                f"this is {spacing:.3g} wavelengths, outside 0.01 to 20. Check it and the "
                "frequency",
            )
        array = replace(array, spacing=spacing)
    if isinstance(array.positions, list):
        array = _with_positions(array, array.positions)
    for name, example in (("elements", "16"), ("spacing", "0.5")):
        if not getattr(array, name):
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


def _wavelengths(text: str, frequency: float | None, what: str) -> float:
    if frequency is None:
        raise Problem("array.frequency", f"{what} needs it, such as 10 GHz")
    length, unit = quantity(text) or (np.nan, "m")
    return length * METRES[unit] * frequency / SPEED_OF_LIGHT


def _with_positions(array: Array, given: list[float | str]) -> Array:
    key: Key = ("array", "positions")
    lengths = {isinstance(each, str) for each in given if each != 0}
    if len(lengths) > 1:
        raise Problem(key, "some have a unit, and some have none. Give each its unit")
    at = np.array(
        [
            _wavelengths(each, array.frequency, "a position given as a length")
            if isinstance(each, str)
            else each
            for each in given
        ]
    )
    order, spacing = at.argsort(), float(np.ptp(at)) / (len(at) - 1)
    gaps = np.diff(at[order])
    if not gaps.min() >= _CLOSEST:
        first, second = sorted(order[gaps.argmin() :][:2] + 1)
        raise Problem(
            key,
            f"elements {first} and {second} are {gaps.min():.3g} wavelengths apart, under "
            f"{_CLOSEST}. Positions without a unit are in wavelengths",
        )
    if spacing > 20:
        raise Problem(
            key, f"these average {spacing:.3g} wavelengths apart, over 20. Give lengths their unit"
        )
    if array.elements not in (0, len(at)) or abs(float(array.spacing or spacing) - spacing) > 1e-4:
        raise Problem(key, "these take the place of elements and spacing. Remove those keys")
    plain = np.abs(at - Axis(len(at), spacing).positions).max() < SAME_PLACE
    return replace(
        array,
        elements=len(at),
        spacing=round(spacing, 12),
        positions=None if plain else at.tolist(),
    )


def subarray_sizes(array: Array, count: int) -> tuple[int, ...]:
    if isinstance(array.subarrays, int):
        return (array.subarrays,) * (count // array.subarrays)
    return tuple(array.subarrays or ())
