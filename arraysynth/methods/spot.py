"""A plane's pencil beam: the product of two lines' tapers or, where that will not do, a search."""

from dataclasses import replace

import numpy as np

from arraysynth.core.array import Line
from arraysynth.core.geometry import Axis
from arraysynth.core.mask import Mask, Pencil, Spot
from arraysynth.core.numerics import Reals
from arraysynth.core.planar.outline import Area, Outline, ellipse
from arraysynth.core.planar.plane import Plane
from arraysynth.measurement.verdict import faults
from arraysynth.methods import METHODS
from arraysynth.methods.candidate import Candidate
from arraysynth.methods.limited.plane_job import found_on_a_plane, searched
from arraysynth.solutions.ranking import Progress

_WIDENINGS = (1.1, 1.25, 1.45, 1.7, 2.1)


def synthesize(
    array: Plane, mask: Mask, thorough: bool, progress: Progress | None = None
) -> Candidate:
    """With `nbar` the tapers are Taylor's, and otherwise Dolph-Chebyshev."""
    assert isinstance(mask.beam, Spot)
    peak, weights = mask.beam.peak, array.driven + 0j
    for axis, at in zip(array.axes, (array.places.real, array.places.imag), strict=True):
        weights *= np.interp(at - (at.min() + at.max()) / 2, axis.positions, _taper(axis, mask))
    weights *= np.exp(-2j * np.pi * (array.places.conj() * peak).real)
    product = Candidate(array, mask, weights)
    if mask.nbar:
        return product
    kept = array.keeps_limits(weights[None])[0] and not array.limits.least_range
    plain = array.grids and not array.failed and mask.maximize != "eirp"
    if plain and kept and not faults(array, mask, product.measured):
        return product
    x, y = (_to_the_level(axis, mask.ceiling_db) for axis in array.axes)
    results = []
    for more in _WIDENINGS[:: 1 if thorough else 2]:
        outline = Outline(Area.of([ellipse(peak, (x * more, y * more))]), 0.0)
        results.append(searched(array, mask, outline, weights[None], False, progress))
        if not results[-1].missed:
            break
    found = found_on_a_plane(min(results, key=lambda each: each.rank))
    note = "A product of two Chebyshev tapers does not meet this spec on this array."
    return replace(found, notes=(note, *found.notes))


def _taper(axis: Axis, mask: Mask) -> Reals:
    if axis.elements == 2:
        return np.ones(2)
    method = METHODS["taylor" if mask.nbar else "orchard-elliott"]
    asked = Mask(Pencil(0.0), mask.level_db, nbar=mask.nbar)
    return np.abs(method.run(Line(axis.elements, 0.5), asked, True).weights)


def _to_the_level(axis: Axis, level_db: float) -> float:
    """How far from its peak, in u, a Dolph-Chebyshev beam has fallen to its sidelobes' level."""
    stretch = np.cosh(np.arccosh(10 ** (-level_db / 20)) / (axis.elements - 1))
    return float(np.arccos(1 / stretch) / (np.pi * axis.spacing))
