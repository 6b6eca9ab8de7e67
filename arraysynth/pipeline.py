"""The whole job: spec → array and mask → a method → the chosen solution → a verified design."""

from typing import TYPE_CHECKING

from msgspec.structs import replace

from arraysynth.core.array import Line
from arraysynth.core.target import Target
from arraysynth.design import Design
from arraysynth.errors import InfeasibleError, SpecError
from arraysynth.measurement.verdict import faults
from arraysynth.methods import FOOTPRINT, METHODS, Method
from arraysynth.methods.candidate import Candidate
from arraysynth.solutions.ranking import Progress
from arraysynth.spec.model import Spec
from arraysynth.spec.problem import Problem
from arraysynth.spec.resolved import Resolved
from arraysynth.spec.to_array import to_array
from arraysynth.spec.to_mask import to_mask, with_minimum

if TYPE_CHECKING:
    from arraysynth.readers.weights import Weights


def method_of(spec: Spec) -> Method:
    return METHODS.get(spec.method or "", FOOTPRINT)


def build(resolved: Resolved, *, thorough: bool = True, progress: Progress | None = None) -> Design:
    """Design from a spec that has been read. Raises InfeasibleError if it is not met."""
    array = to_array(resolved.spec, resolved.network, resolved.sphere_db)
    mask, method = to_mask(resolved.spec), method_of(resolved.spec)
    found = method.run(array, mask, thorough)
    if resolved.spec.limited:
        from arraysynth.methods.limited import within_limits

        _verify(method, found)
        found = within_limits(found, array, mask, thorough, progress)
    found = found.choose(_solution(resolved, found))
    spec, reached = with_minimum(resolved.spec, found.array, found.mask, found.optimized)
    design = Design.answering(spec, found, resolved.notes + reached, resolved.doubts)
    _verify(method, design)
    return design


def _verify(method: Method, found: Candidate) -> None:
    if not method.exact and not found.optimized:
        return
    if missed := faults(found.array, found.mask, found.measured, optimized=found.optimized):
        raise InfeasibleError(f"the best pattern found misses the spec: {'; '.join(missed)}")


def analyze(resolved: Resolved, weights: "Weights", tolerance: float | None) -> Design:
    """Treat given excitations as a design on the spec's array. They stay the chosen solution."""
    from arraysynth.methods.given import as_currents, from_weights

    spec, count = resolved.spec, len(weights.values)
    if spec.array.elements not in (count, "min"):
        raise SpecError(
            f"there are {count} weights, and the spec has {spec.array.elements} elements"
        )
    spec = replace(spec, array=replace(spec.array, elements=count), method=None, solution=None)
    if spec.limits.dynamic_range == "min":
        spec = replace(spec, limits=replace(spec.limits, dynamic_range=None))
    array, notes = to_array(spec, resolved.network, resolved.sphere_db), [weights.note]
    if not isinstance(array, Line):
        raise SpecError("analyze takes a linear array")
    currents, errors = as_currents(array, weights.values, weights.errors, weights.drive)
    if array.network is not None:
        notes.append(f"With the coupling, the weights are taken as the ports' {weights.drive}.")
    found = from_weights(Target(array, to_mask(spec)), currents, errors, tolerance)
    return Design.answering(
        spec, found, notes + resolved.notes, [*weights.doubts, *resolved.doubts]
    )


def _solution(resolved: Resolved, found: Candidate) -> int:
    """The id that the spec gives, or the best by its metric."""
    wanted = resolved.spec.solution
    if wanted is None:
        return 0
    options = Design.answering(resolved.spec, found).equivalents
    if found.limited and (found.line_source or (found.optimized and isinstance(wanted, int))):
        return options.family.id  # an id names an ideal solution, and this is none of them
    if options.allowed and wanted not in options.allowed and isinstance(wanted, int):
        return options.ranking().ids[0]
    try:
        return options.checked(wanted) if isinstance(wanted, int) else options.ranking().ids[0]
    except SpecError as error:
        raise resolved.origin.explain(Problem("solution", str(error))) from None
