"""Measuring a pattern from its weights alone, whatever method made them."""

import numpy as np

from arraysynth.core.array import Array, Line, Plane
from arraysynth.core.mask import Mask
from arraysynth.core.numerics import Complexes
from arraysynth.core.target import Target
from arraysynth.measurement.line import measure_line
from arraysynth.measurement.result import Measurement


def measure(array: Array, mask: Mask, weights: Complexes, roots: Complexes | None) -> Measurement:
    """Any roots only say where to look for lobes too narrow for a grid."""
    if isinstance(array, Line):
        hints = weights[:0] if roots is None else roots
        return measure_line(Target(array, mask), weights / np.abs(weights).max(), hints)
    from arraysynth.measurement.plane import measure_plane

    assert isinstance(array, Plane)
    return measure_plane(array, mask, weights)
