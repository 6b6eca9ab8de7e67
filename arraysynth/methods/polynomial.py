"""Orchard-Elliott synthesis of an equally spaced array."""

from arraysynth.core.roots import excitations_from_roots
from arraysynth.core.target import Target
from arraysynth.errors import InfeasibleError
from arraysynth.methods.candidate import Chooser, Source
from arraysynth.methods.orchard_elliott.coverage import listed_lobes, place_roots
from arraysynth.methods.orchard_elliott.model import ArrayModel
from arraysynth.solutions.family import Family


def synthesize(target: Target, choose: Chooser) -> Source:
    array = target.array
    if target.sector and target.sector[1] - target.sector[0] >= array.period - 1e-12:
        raise InfeasibleError(
            "the sector takes up a whole period of the array factor, and leaves no room for a null"
        )
    model, placed = place_roots(
        target,
        lambda filled: ArrayModel(array, filled, target.order),
        array.elements - 2 - sum(listed_lobes(target)),
    )
    roots = model.polynomial_roots(placed)
    groups = [model.group(k) for k in range(model.filled)]
    center_u = float(model.fence(placed)[:2].mean())
    family = Family.ordered(excitations_from_roots(roots), roots, groups, array.spacing, center_u)
    return Source(target, family)
