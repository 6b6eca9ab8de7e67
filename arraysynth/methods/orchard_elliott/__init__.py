"""The Orchard-Elliott method: move a pattern's roots until every extremum has its level."""

from arraysynth.core.array import Line
from arraysynth.core.mask import Mask
from arraysynth.core.roots import excitations_from_roots
from arraysynth.core.target import Target
from arraysynth.errors import InfeasibleError
from arraysynth.methods.candidate import Candidate
from arraysynth.methods.orchard_elliott.coverage import listed_lobes, place_roots
from arraysynth.methods.orchard_elliott.model import ArrayModel
from arraysynth.solutions.family import Family


def synthesize(array: Line, mask: Mask, thorough: bool) -> Candidate:
    target = Target(array, mask)
    if mask.sector and mask.sector[1] - mask.sector[0] >= array.period - 1e-12:
        raise InfeasibleError(
            "the sector takes up a whole period of the array factor, and leaves no room for a null"
        )
    model, placed = place_roots(
        target,
        lambda filled: ArrayModel(array, filled, mask.roots_per_null),
        array.elements - 2 - sum(listed_lobes(target.mask)),
        thorough,
    )
    roots = model.polynomial_roots(placed)
    groups = [model.group(k) for k in range(model.filled)]
    center_u = float(model.fence(placed)[:2].mean())
    family = Family.ordered(excitations_from_roots(roots), roots, groups, array.spacing, center_u)
    return Candidate.of(target, family)
