"""The whole job: spec → array and mask → a method → the chosen solution → a verified design."""

import dataclasses
from contextlib import suppress
from typing import TYPE_CHECKING

from msgspec.structs import replace

from arraysynth.core.array import Array, Line
from arraysynth.core.row import Row
from arraysynth.core.target import Target
from arraysynth.design import Design
from arraysynth.errors import InfeasibleError, SpecError
from arraysynth.measurement.verdict import faults
from arraysynth.methods import FOOTPRINT, METHODS, SPOTS, Method
from arraysynth.methods.candidate import Candidate
from arraysynth.solutions.ranking import Progress
from arraysynth.spec.model import Spec
from arraysynth.spec.problem import Problem
from arraysynth.spec.resolved import Resolved
from arraysynth.spec.to_array import places_of, to_array
from arraysynth.spec.to_mask import to_mask, with_minimum

if TYPE_CHECKING:
    from arraysynth.readers.weights import Weights


def method_of(spec: Spec) -> Method:
    return (SPOTS if spec.array.planar else METHODS).get(spec.method or "", FOOTPRINT)


def build(resolved: Resolved, *, thorough: bool = True, progress: Progress | None = None) -> Design:
    """Design from a spec that has been read. Raises InfeasibleError if it is not met."""
    array, method = _array(resolved.spec, resolved), method_of(resolved.spec)
    found = _found(resolved, array, thorough, progress)
    if array.failed and thorough:
        with suppress(InfeasibleError):
            whole = replace(resolved.spec, array=replace(resolved.spec.array, failed=[]))
            intact = build(dataclasses.replace(resolved, spec=whole), progress=progress)
            found = dataclasses.replace(found, intact=intact.excitations)
    found = found.choose(_solution(resolved, found))
    spec, reached = with_minimum(resolved.spec, found.array, found.mask, found.optimized)
    resolved = dataclasses.replace(resolved, spec=spec, notes=resolved.notes + reached)
    design = Design.answering(resolved, found)
    _verify(method, design)
    return design


def _array(spec: Spec, resolved: Resolved) -> Array:
    return to_array(spec, resolved.network, resolved.sphere_db, resolved.embedded)


def _found(
    resolved: Resolved, array: Array, thorough: bool, progress: Progress | None
) -> Candidate:
    mask, method = to_mask(resolved.spec), method_of(resolved.spec)
    if not isinstance(array, Line | Row):
        return method.run(array, mask, thorough, progress)
    if not resolved.spec.limited:
        return method.run(array, mask, thorough)
    from arraysynth.methods.limited import within_limits

    try:
        ideal = method.run(array.nominal, mask, thorough)
        _verify(method, ideal)
    except InfeasibleError as failure:
        if isinstance(array, Line) or array.is_nominal:
            raise
        if mask.by_angle and not mask.seeks_edges:  # the nominal line proves nothing of this one
            return within_limits(None, array, mask, thorough, progress)
        raise InfeasibleError(
            f"the levels are first laid out on an ideal line of this length, and there {failure}"
        ) from None
    if isinstance(array, Row):
        ideal = ideal.choose(_solution(resolved, ideal))
    return within_limits(ideal, array, mask, thorough, progress)


def _verify(method: Method, found: Candidate) -> None:
    if not method.exact and not found.optimized:
        return
    if missed := faults(found.array, found.mask, found.measured, optimized=found.optimized):
        raise InfeasibleError(f"the best pattern found misses the spec: {'; '.join(missed)}")


def analyze(resolved: Resolved, weights: "Weights", tolerance: float | None) -> Design:
    """Treat given excitations as a design on the spec's array. They stay the chosen solution."""
    from arraysynth.methods.given import as_currents, from_weights

    spec, count = resolved.spec, len(weights.values)
    if weights.shape and not spec.array.planar:
        raise SpecError("the weights lie on a plane, and the spec's array is a line")
    due = len(places_of(spec)) if spec.array.planar else spec.array.elements
    if due not in (count, "min"):
        raise SpecError(f"there are {count} weights, and the spec has {due} elements")
    spec = replace(spec, method=None, solution=None)
    if due == "min":
        spec = replace(spec, array=replace(spec.array, elements=count))
    if spec.limits.dynamic_range == "min":
        spec = replace(spec, limits=replace(spec.limits, dynamic_range=None))
    array, notes = _array(spec, resolved), [weights.note]
    currents, errors = as_currents(array, weights.values, weights.errors, weights.drive)
    if array.failed:
        currents = array.without_failed(currents)
        notes.append("Any drive that they give a failed element is taken as lost.")
    if array.couples:
        notes.append(f"With the coupling, the weights are taken as the ports' {weights.drive}.")
    if not currents.any():
        raise SpecError("only failed elements are driven")
    found = Candidate(array, to_mask(spec), currents)
    if isinstance(array, Line) and array.has_equivalents:
        found = from_weights(Target(array, found.mask), currents, errors, tolerance)
    notes, doubts = notes + resolved.notes, [*weights.doubts, *resolved.doubts]
    resolved = dataclasses.replace(resolved, spec=spec, notes=notes, doubts=doubts)
    return Design.answering(resolved, dataclasses.replace(found, given=True))


def _solution(resolved: Resolved, found: Candidate) -> int:
    """The id that the spec gives, or the best by its metric."""
    wanted = resolved.spec.solution
    if wanted is None or found.family is None:
        return 0
    options = Design.answering(resolved, found).equivalents
    if found.limited and (found.line_source or (found.optimized and isinstance(wanted, int))):
        return options.family.id  # an id names an ideal solution, and this is none of them
    if options.allowed and wanted not in options.allowed and isinstance(wanted, int):
        return options.ranking().ids[0]
    try:
        return options.checked(wanted) if isinstance(wanted, int) else options.ranking().ids[0]
    except SpecError as error:
        raise resolved.origin.explain(Problem("solution", str(error))) from None
