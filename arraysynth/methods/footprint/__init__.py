"""A footprint: the optimizer's best, from quadratic phases and from the paper's Taylor samples."""

from dataclasses import replace

import numpy as np

from arraysynth.core.mask import Footprint, Mask
from arraysynth.core.planar.plane import Plane
from arraysynth.methods.candidate import Candidate
from arraysynth.methods.footprint.sampled import taylor_start
from arraysynth.methods.limited.plane_job import found_on_a_plane, searched
from arraysynth.solutions.ranking import Progress


def synthesize(
    array: Plane, mask: Mask, thorough: bool, progress: Progress | None = None
) -> Candidate:
    assert isinstance(mask.beam, Footprint)
    start = taylor_start(array, mask.beam, mask.level_db or -30.0)
    known = np.array([start.weights] if start else []).reshape(-1, len(array.places))
    best = searched(array, mask, mask.beam.outline, known, thorough, progress)
    return replace(found_on_a_plane(best), start=start)
