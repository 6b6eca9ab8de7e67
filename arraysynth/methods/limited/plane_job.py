"""The search that a plane needs, and its result."""

from dataclasses import replace

import numpy as np

from arraysynth.core.mask import Mask
from arraysynth.core.numerics import Complexes
from arraysynth.core.planar.outline import Outline
from arraysynth.core.planar.plane import Plane
from arraysynth.errors import InfeasibleError
from arraysynth.methods.candidate import Candidate, Limited
from arraysynth.methods.limited import ticker
from arraysynth.methods.limited.plane_task import PlaneTask
from arraysynth.methods.limited.rounds import QUICK, Best, search
from arraysynth.solutions.ranking import Progress


def searched(
    array: Plane,
    mask: Mask,
    outline: Outline,
    known: Complexes,
    thorough: bool,
    progress: Progress | None,
) -> Best:
    """A mask that is barely within reach is met sooner by seeking nothing but margin."""
    shares, tick = (1.0,) if thorough else QUICK, ticker(progress)
    task = PlaneTask(array, mask, outline)
    best = search([task], known, shares, tick)
    if best.missed and task.goal != "t" and best.cost < 6:
        plain = replace(task, mask=replace(mask, maximize="margin"))
        other = search([plain], np.vstack([best.currents, known]), shares, tick)
        best = min(best, other._replace(mask=mask), key=lambda each: each.rank)
    return best


def found_on_a_plane(best: Best) -> Candidate:
    if best.missed:
        raise InfeasibleError(
            f"the best design found misses the spec: {'; '.join(best.missed)}. The search is "
            "local, so a better design may exist"
        )
    notes = ("This is the best found by a local search.",)
    return Candidate(best.array, best.mask, best.currents, None, notes, limited=Limited(True, None))
