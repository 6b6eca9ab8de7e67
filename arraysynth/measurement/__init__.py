"""Measuring a pattern from its weights alone, whatever method made them."""

import numpy as np

from arraysynth.core.array import Array
from arraysynth.core.numerics import Complexes, field_db
from arraysynth.core.power import mean_power
from arraysynth.core.view import LineCut, View
from arraysynth.core.working_mask import WorkingMask
from arraysynth.measurement.cut import measure_cut
from arraysynth.measurement.figures import figures, worst_of
from arraysynth.measurement.grid import GridPattern
from arraysynth.measurement.grid_lobes import find_lobes
from arraysynth.measurement.result import Measurement, Point

_BAND_POINTS = 11


def measure(
    array: Array, mask: WorkingMask, weights: Complexes, roots: Complexes | None = None
) -> Measurement:
    """Any roots only say where to look for lobes too narrow for a grid."""
    weights = weights / np.abs(weights).max()
    if array.bandwidth_percent:
        ratios = array.band(_BAND_POINTS)
        return worst_of({ratio: measure(array.at(ratio), mask, weights, roots) for ratio in ratios})
    if isinstance(mask.view, LineCut):
        return measure_cut(array, mask, weights, roots)
    pattern = GridPattern(array, mask.view, weights)
    mean_db = float(field_db(mean_power(array, weights))) / 2
    return figures(mask, pattern, find_lobes(pattern, mask), mean_db)


def back_lobe(array: Array, view: View, weights: Complexes, peak: Point) -> Point | None:
    """The highest level behind the array, where its elements' files tell of that."""
    if not (array.embedded or array.element).is_known_behind:
        return None
    found = GridPattern(array, view.behind, weights / np.abs(weights).max()).highest(view.behind)
    return found and found.below(peak)
