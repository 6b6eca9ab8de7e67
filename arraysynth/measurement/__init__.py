"""Measuring a pattern from its weights alone, whatever method made them."""

import numpy as np

from arraysynth.core.array import Array, Line
from arraysynth.core.mask import Mask
from arraysynth.core.numerics import Complexes
from arraysynth.core.planar.plane import Plane
from arraysynth.core.row import Row
from arraysynth.core.target import Target
from arraysynth.measurement import as_built
from arraysynth.measurement.line import measure_line
from arraysynth.measurement.result import Cut, Measurement


def measure(array: Array, mask: Mask, weights: Complexes, roots: Complexes | None) -> Measurement:
    """Any roots only say where to look for lobes too narrow for a grid."""
    if isinstance(array, Line | Row):
        weights, hints = weights / np.abs(weights).max(), weights[:0] if roots is None else roots
        cut = _at_one_frequency(array, mask, weights, hints)
        if not array.bandwidth_percent:
            return cut
        return as_built.over_the_band(
            cut,
            array.band(as_built.BAND_POINTS),
            lambda ratio: _at_one_frequency(array.at(ratio), mask, weights, hints),
        )
    from arraysynth.measurement.plane import measure_plane

    assert isinstance(array, Plane)
    return measure_plane(array, mask, weights / np.abs(weights).max())


def _at_one_frequency(array: Line | Row, mask: Mask, weights: Complexes, roots: Complexes) -> Cut:
    if isinstance(array, Row):
        cut = as_built.measure_row(array, mask, weights)
    else:
        cut = measure_line(Target(array, mask), weights, roots)
    return as_built.with_subarray_lobes(cut, array, weights) if array.subarrays else cut
