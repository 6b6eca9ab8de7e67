"""The whole job: spec → array and mask → a method → the chosen solution → a verified design."""

import dataclasses
from collections.abc import Iterator
from contextlib import suppress
from typing import TYPE_CHECKING

import numpy as np
from msgspec.structs import replace

from arraysynth.core.beams import Pencil
from arraysynth.core.line import Line
from arraysynth.core.numerics import Complexes, Progress
from arraysynth.core.target import Target
from arraysynth.core.working_mask import WorkingMask
from arraysynth.design import Design
from arraysynth.errors import InfeasibleError, SpecError
from arraysynth.methods import WINDOWS, Place, Request, method_for
from arraysynth.methods.candidate import Candidate
from arraysynth.spec.problem import Problem
from arraysynth.spec.resolved import Resolved
from arraysynth.spec.to_array import positions_of, to_array
from arraysynth.spec.to_mask import to_mask, with_minimum

if TYPE_CHECKING:
    from arraysynth.readers.weights import Weights

_NO_POWER = 1e-7  # of an element's at its peak


def build(
    resolved: Resolved,
    *,
    thorough: bool = True,
    progress: Progress | None = None,
    is_baseline: bool = False,
    place: Place | None = None,
) -> Design:
    """Design from a spec that has been read. Raises InfeasibleError if it is not met.

    `place` is for a beam of a codebook.
    """
    request = request_of(resolved)._replace(
        thorough=thorough, progress=progress, is_baseline=is_baseline, place=place
    )
    spec, array, asked = resolved.spec, request.array, request.mask
    least_power = _NO_POWER * len(array.positions)
    if isinstance(asked.beam, Pencil) and array.full_power(asked.anchor) < least_power:
        raise resolved.origin.explain(Problem("beam.peak", "no element radiates this way"))
    method = method_for(request)
    found = method.run(request)
    try:
        found = _evened(request, found.chosen(spec.solution))
    except SpecError as error:
        raise resolved.origin.explain(Problem("solution", str(error))) from None
    if thorough and place is None:
        found = dataclasses.replace(found, intact=_intact(resolved, progress))
    spec, reached = with_minimum(spec, found.array, found.mask, found.is_local)
    doubts = [*resolved.doubts, *_idle_keys(resolved, found)]
    design = Design.answering(
        dataclasses.replace(resolved, spec=spec, doubts=doubts), found, *reached
    )
    if (method.exact or design.optimized) and not is_baseline:
        design.verify(asked)
    return design


def request_of(resolved: Resolved) -> Request:
    spec = resolved.spec
    array, mask = to_array(spec, resolved), WorkingMask.of(to_mask(spec))
    return Request(
        array, mask, spec.method, spec.solution, maximize=spec.maximize, start=resolved.start
    )


def _idle_keys(resolved: Resolved, found: Candidate) -> Iterator[str]:
    """Whether these can have any effect is known only now."""
    spec, family = resolved.spec, found.family
    if spec.sampling.offset and not found.array.grids:
        yield "sampling.offset has no effect, since only a full, equally spaced array has beams"
    if spec.method == "woodward" and found.mask.filled_nulls is not None:
        yield "beam.filled_nulls has no effect, since method: woodward only samples the contour"
    if not resolved.origin.states("solution"):
        return
    if family is None:
        yield "solution has no effect, since this design has no equivalent solutions"
    elif isinstance(spec.solution, int) and family.id != spec.solution:
        yield f"solution {spec.solution} cannot be had within the limits, so this is another"


def _evened(request: Request, found: Candidate) -> Candidate:
    if not found.mask.regions:  # there is nothing to search by, and the search is slow to import
        return found
    from arraysynth.methods.search.evenness import evened

    even = evened(request, found)
    return found if even is found else even.chosen(request.solution)


def _intact(resolved: Resolved, progress: Progress | None) -> Complexes | None:
    """With failed elements: the weights that the whole array would have had."""
    spec = resolved.spec
    if spec.array.failed:
        whole = replace(spec, array=replace(spec.array, failed=[]))
        with suppress(InfeasibleError):
            resolved = dataclasses.replace(resolved, spec=whole)
            return build(resolved, progress=progress, is_baseline=True).excitations
    return None


def _as_thinned(resolved: Resolved, weights: "Weights") -> Resolved:
    spec, count = resolved.spec, int(np.count_nonzero(weights.values))
    if spec.layout is not None and spec.layout.keep not in ("min", count):
        raise InfeasibleError(f"{count} elements are on, and layout.keep is {spec.layout.keep}")
    off = set(np.flatnonzero(weights.values == 0).tolist()) - {n - 1 for n in spec.array.failed}
    return dataclasses.replace(resolved, thinned=tuple(sorted(off)))


def analyze(resolved: Resolved, weights: "Weights", tolerance: float | None) -> Design:
    """Treat given excitations as a design on the spec's array. They stay the chosen solution."""
    from arraysynth.methods.given import as_currents, from_weights

    spec, count = resolved.spec, len(weights.values)
    if weights.shape and spec.array.is_line:
        raise SpecError("the weights lie on a plane, and the spec's array is a line")
    if (due := len(positions_of(spec))) not in (count, 0):
        raise SpecError(f"there are {count} weights, and the spec has {due} elements")
    spec = replace(spec, method=spec.method if spec.method in WINDOWS else None, solution=None)
    if spec.layout is not None:
        resolved = _as_thinned(resolved, weights)
    if spec.array.elements == "min":
        spec = replace(spec, array=replace(spec.array, elements=count))
    if spec.limits.dynamic_range == "min":
        spec = replace(spec, limits=replace(spec.limits, dynamic_range=None))
    array, notes = to_array(spec, resolved), [weights.note]
    values = weights.values
    if array.calibration is not None and weights.are_settings:
        values = values * array.calibration
        notes.append("They are taken as settings, and multiplied by the calibration.")
    currents, errors = as_currents(array, values, weights.errors, weights.drive)
    if spec.array.failed:
        currents = array.without_failed(currents)
        notes.append("Any drive that they give a failed element is taken as lost.")
    if array.couples:
        notes.append(f"With the coupling, the weights are taken as the ports' {weights.drive}.")
    if not currents.any():
        raise SpecError("only failed elements are driven")
    found = Candidate(array, WorkingMask.of(to_mask(spec)), currents)
    if isinstance(array, Line) and array.has_equivalents:
        found = from_weights(Target(array, found.mask), currents, errors, tolerance)
    notes, doubts = notes + resolved.notes, [*weights.doubts, *resolved.doubts]
    resolved = dataclasses.replace(resolved, spec=spec, notes=notes, doubts=doubts)
    return Design.answering(resolved, dataclasses.replace(found, given=True))
