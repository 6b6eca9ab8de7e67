"""Orchard-Elliott on a continuous line source, sampled into the beams of an equivalent array."""

from dataclasses import replace
from functools import partial
from math import ceil
from typing import Any

import numpy as np

from arraysynth.core.line import Line
from arraysynth.core.line_source import LineSource, outer_zeros
from arraysynth.core.target import Target
from arraysynth.core.woodward_lawson import BeamGrid
from arraysynth.core.working_mask import WorkingMask
from arraysynth.errors import InfeasibleError
from arraysynth.measurement.cut.line_source import measure_source
from arraysynth.measurement.verdict import LEVEL_TOLERANCE_DB, faults
from arraysynth.methods.candidate import Candidate
from arraysynth.methods.orchard_elliott.continuous import ContinuousModel
from arraysynth.methods.orchard_elliott.coverage import listed_lobes, place_roots
from arraysynth.solutions.factorization import factorize
from arraysynth.solutions.family import Family, inside_counts


def synthesize(array: Line, mask: WorkingMask, thorough: bool) -> Candidate:
    target = Target(array, mask)
    nbar, order, width = mask.nbar, mask.roots_per_null, array.lobe_width
    least_below, least_above = listed_lobes(target.mask)

    def build(filled: int) -> ContinuousModel:
        nulls = 2 * (nbar - 1) - order * filled
        below = min(max(nulls // 2, least_below), nulls - least_above)
        outer = partial(outer_zeros, nbar=nbar)
        return ContinuousModel(
            outer, nbar, width, filled=filled, order=order, below=below, above=nulls - below
        )

    room = min(2 * (nbar - 1) - least_below - least_above, target.array.elements - 2)
    model, placed = place_roots(target, build, room, thorough)
    source = LineSource(1 / width, float(placed.shift[0]), model.zeros(placed))
    _verify(target, source)

    groups = [model.group(k) for k in np.argsort(-placed.places)]
    return _sampled(target, source, groups)


def _sampled(target: Target, source: LineSource, groups: list[list[int]]) -> Candidate:
    family = _equivalent_array(target, source, groups)

    class Sampled(Candidate):
        def choose(self, number: int) -> Any:
            """The choice is made on the line source, so that the beams are exactly its samples."""
            order, roots = target.mask.roots_per_null, source.roots.copy()
            for group, digit in zip(groups, family.to_digits([number])[0], strict=True):
                sign = np.where(np.arange(order) < inside_counts(order)[digit], 1, -1)
                roots[group] = roots[group].real + 1j * np.abs(roots[group].imag) * sign
            return _sampled(target, replace(source, roots=roots), groups)

    return replace(Sampled.of(target, family), line_source=source)


def _verify(target: Target, source: LineSource) -> None:
    measured = measure_source(source, target)
    found = faults(target.array, target.mask, measured)
    assert measured.cut is not None
    far_db = max((lobe.level_db for lobe in measured.cut.stray_lobes), default=-np.inf)
    if far_db > target.mask.ceiling_db + LEVEL_TOLERANCE_DB:
        found.append(f"the sidelobes beyond nbar = {target.mask.nbar} rise to {far_db:.2f} dB")
    if found:
        raise InfeasibleError(f"the line source misses the spec: {'; '.join(found)}")


def _equivalent_array(target: Target, source: LineSource, groups: list[list[int]]) -> Family:
    """Sample the N beams nearest the source's centre, and find the filled roots' counterparts."""
    array = target.array
    grid = BeamGrid(array, target.array.offset + target.mask.steer_u / array.lobe_width)
    first = ceil(source.center_u / array.lobe_width - grid.offset - array.elements / 2 - 1e-6)
    index = first + np.arange(array.elements)
    excitations = grid.from_samples(index, source.field(grid.direction(index)))
    plain = factorize(excitations, array.spacing, 0, tolerance=np.inf)

    free, matched = list(range(len(plain.roots))), []
    expected = np.exp(2j * np.pi * array.spacing * (source.center_u + source.roots / source.length))
    for group in groups:
        matched.append(
            [free.pop(int(np.abs(plain.roots[free] - expected[k]).argmin())) for k in group]
        )
    family = Family.ordered(plain.excitations, plain.roots, matched, array.spacing, source.center_u)
    return replace(family, first_active=plain.first_active)
