"""A plane's pencil beam: the product of two lines' tapers or, where that will not do, a search."""

from dataclasses import replace

import numpy as np

from arraysynth.core.beams import Pencil
from arraysynth.core.geometry import Axis
from arraysynth.core.line import Line
from arraysynth.core.mask import Mask, Region
from arraysynth.core.numerics import Reals
from arraysynth.core.view import Lobe
from arraysynth.core.working_mask import WorkingMask
from arraysynth.core.zones import Outside
from arraysynth.measurement.verdict import faults
from arraysynth.methods import METHODS, Request
from arraysynth.methods.candidate import Candidate
from arraysynth.methods.search.job import Job, accepted
from arraysynth.methods.search.rounds import QUICK, best_of

_WIDENINGS = (1.1, 1.25, 1.45, 1.7, 2.1)  # of a Dolph-Chebyshev beam


def synthesize(request: Request) -> Candidate:
    """With `nbar` the tapers are Taylor's, and otherwise Dolph-Chebyshev."""
    array, mask = request.array, request.mask
    weights = array.steered(mask.anchor) * array.driven
    for axis, at in zip(array.axes, array.positions.T, strict=False):
        weights *= np.interp(at - (at.min() + at.max()) / 2, axis.coordinates, _taper(axis, mask))
    product = Candidate(array, mask, weights)
    if mask.nbar:
        return product
    kept = array.keeps_limits(weights[None])[0] and not array.limits.least_range
    plain = array.grids and not array.failed and mask.maximize != "eirp"
    if plain and kept and not faults(array, mask, product.measured):
        return product

    job, results = Job(request), []
    job.start_from(weights)
    widths = np.array([_to_the_level(axis, mask.ceiling_db) for axis in array.axes])
    for more in _WIDENINGS[:: 1 if request.thorough else 2]:
        beam = mask.view.with_repeats(Lobe(mask.view, mask.anchor, widths, np.array([more])), array)
        best = job.run(
            array, replace(mask, regions=(Region(Outside((beam,)), mask.level_db),)), QUICK
        )
        found = Candidate(best.array, mask, best.currents)
        missed = faults(best.array, mask, found.measured, optimized=True)
        results.append(best._replace(mask=mask, missed=missed or best.missed))
        if not results[-1].missed:
            break
    note = "A product of two Chebyshev tapers does not meet this spec on this array."
    return accepted(best_of(results), "", note)


def _taper(axis: Axis, mask: Mask) -> Reals:
    if axis.elements == 2:
        return np.ones(2)
    name = "taylor" if mask.nbar else "orchard-elliott"
    asked = WorkingMask(Pencil((0.0, 0.0, 1.0)), mask.level_db, nbar=mask.nbar)
    return np.abs(METHODS[name].run(Request(Line(axis.elements, 0.5), asked, name)).weights)


def _to_the_level(axis: Axis, level_db: float) -> float:
    """How far from its peak, in u, a Dolph-Chebyshev beam has fallen to its sidelobes' level."""
    stretch = np.cosh(np.arccosh(10 ** (-level_db / 20)) / (axis.elements - 1))
    return float(np.arccos(1 / stretch) / (np.pi * axis.spacing))
