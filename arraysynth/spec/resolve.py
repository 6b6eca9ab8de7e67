"""Completing a spec: defaults, signs, units and the contents of the files that it names."""

from pathlib import Path

import numpy as np
from msgspec.structs import replace

from arraysynth.core.geometry import Angles
from arraysynth.core.mask import Footprint
from arraysynth.spec import layout, rules
from arraysynth.spec.method_rules import TAPERS
from arraysynth.spec.model import Beam, Element, Nulls, Spec
from arraysynth.spec.plane_rules import MAX_LOBES, check_planar
from arraysynth.spec.problem import Key, Origin, Problem
from arraysynth.spec.resolved import Resolved
from arraysynth.spec.to_array import places_of
from arraysynth.spec.to_mask import to_mask

_NBAR = 4


def resolve(spec: Spec, origin: Origin, path: Path | None) -> Resolved:
    result = Resolved(spec, origin, path.parent if path else Path(), [path] if path else [])
    try:
        return _completed(spec, result)
    except Problem as problem:
        raise Problem(problem.key, result.with_notes(str(problem))) from None


def _completed(spec: Spec, result: Resolved) -> Resolved:
    if isinstance(spec.array.positions, str):
        from arraysynth.spec.attachments import with_positions

        spec = with_positions(spec, spec.array.positions, result)
    spec = _with_negative_levels(replace(spec, array=layout.completed(spec.array)))
    if isinstance(spec.limits.amplitudes, str):
        from arraysynth.spec.attachments import with_amplitudes

        spec = with_amplitudes(spec, spec.limits.amplitudes, result)
    if spec.array.planar or spec.footprint is not None:
        result.spec = _planar(spec, result)
        return result
    if (beam := spec.beam) is None:
        raise Problem("beam", "this key is missing. Add it, such as beam: {shape: pencil}")
    if beam.contour is not None or isinstance(spec.element, Element):
        from arraysynth.spec.patterns import with_contour, with_element

        beam, spec = with_contour(spec, beam, result), with_element(spec, beam, result)
    asked = list(beam.placed_by.values()) or [90.0]
    stated = ("angles",) in (*result.origin.lines, *result.origin.overridden) or not result.inputs
    if beam.shape.startswith("csc2") and beam.horizon is None and min(asked) < 30 and not stated:
        result.doubts.append(
            f"angles are counted from end-fire, so this cosecant lies {90 - max(asked):g} to "
            f"{90 - min(asked):g} deg from its horizon. If they are elevations, add angles: "
            "broadside"
        )
    beam = _with_place(beam, Angles(spec.angles))
    spec = _with_method(replace(spec, beam=beam), beam)
    rules.check_linear(spec, beam)
    if spec.coupling is not None:
        from arraysynth.spec.attachments import read_network

        result.network = read_network(spec, result)
        if spec.array.bandwidth_percent and not spec.embedded:
            result.doubts.append(
                "the coupling is taken to be the same all across the band. Embedded patterns at "
                "several frequencies would allow for its change"
            )
    result.spec = spec
    return result


def _planar(spec: Spec, result: Resolved) -> Spec:
    from arraysynth.spec import attachments, patterns

    if (beam := spec.beam) is not None and spec.footprint is None:
        nbar = spec.sidelobes.nbar or (_NBAR if spec.method == "taylor" else None)
        spec = replace(
            spec,
            beam=replace(beam, peak=beam.peak or (0.0, 0.0)),
            method=spec.method or "orchard-elliott",
            sidelobes=replace(spec.sidelobes, nbar=nbar),
        )
    check_planar(spec)
    if spec.footprint is not None:
        spec = attachments.with_outline(spec, spec.footprint, result)
    places, mask = places_of(spec), to_mask(spec)
    view = mask.beam.outline.view if isinstance(mask.beam, Footprint) else 1
    length = max(np.ptp(places.real), np.ptp(places.imag))
    if (spec.array.positions or spec.embedded) and 2 * view * length > MAX_LOBES:
        raise Problem(
            "array",
            f"this is {length:.4g} wavelengths across. With given positions or embedded patterns, "
            f"the most is {MAX_LOBES / 2 / view:.0f}",
        )
    return patterns.with_element(spec, Beam("pencil"), result)


def _with_negative_levels(spec: Spec) -> Spec:
    def below(level: float, *key: str | int) -> float:
        if abs(level) < 1:
            raise Problem(key, f"{level:g} dB is not below the peak by 1 dB or more. Try -25")
        return -abs(level)

    def listed(levels: list[float], key: Key) -> list[float]:
        return [below(level, *key, k) for k, level in enumerate(levels)]

    lobes = spec.sidelobes
    level = lobes.level_db
    regions = [
        region
        if region.level_db is None
        else replace(region, level_db=below(region.level_db, "sidelobes", "regions", k))
        for k, region in enumerate(lobes.regions)
    ]
    return replace(
        spec,
        sidelobes=replace(
            lobes,
            level_db=below(level, "sidelobes", "level_db") if isinstance(level, float) else level,
            left=listed(lobes.left, ("sidelobes", "left")),
            right=listed(lobes.right, ("sidelobes", "right")),
            regions=regions,
        ),
        nulls=Nulls(
            listed(spec.nulls.left, ("nulls", "left")),
            listed(spec.nulls.right, ("nulls", "right")),
            spec.nulls.at,
        ),
    )


def _with_place(beam: Beam, angles: Angles) -> Beam:
    broadside = float(angles.to_degrees(0.0))
    if not beam.placed_by and beam.shape == "pencil":
        beam = replace(beam, peak=broadside)
    elif not beam.placed_by and beam.shape == "difference":
        beam = replace(beam, center=broadside)
    elif not beam.placed_by and isinstance(beam.contour, list):
        beam = replace(beam, from_=beam.contour[0][0], to=beam.contour[-1][0])
    if beam.shape.startswith("csc2") and beam.horizon is None:
        beam = replace(beam, horizon=broadside)
    return beam


def _with_method(spec: Spec, beam: Beam) -> Spec:
    by_angle = (
        spec.sidelobes.regions or spec.sidelobes.transition or spec.maximize not in (None, "eirp")
    )
    method = spec.method or ("convex" if by_angle else "orchard-elliott")
    solution = spec.solution
    if solution is None:
        solution = 0 if beam.phase == "real" or method in ("woodward", *TAPERS) else "dynamic_range"
    return replace(spec, method=method, solution=solution)
