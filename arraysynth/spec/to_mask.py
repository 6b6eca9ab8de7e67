"""From a resolved spec to its `Mask`. This is where angles become u."""

import dataclasses

import numpy as np
from msgspec.structs import replace

from arraysynth.core import contours
from arraysynth.core.array import Array
from arraysynth.core.geometry import Angles
from arraysynth.core.mask import (
    LEAST_RIPPLE_DB,
    LOWEST_LEVEL_DB,
    Difference,
    Footprint,
    Mask,
    Pencil,
    Placed,
    Region,
    Sector,
    Sides,
    Spot,
)
from arraysynth.spec.model import Beam, Spec
from arraysynth.spec.to_array import lattice_of


def to_mask(spec: Spec) -> Mask:
    """A quantity that is to be minimized becomes None."""
    angles, lobes = Angles(spec.angles), spec.sidelobes

    def sides(left: list[float], right: list[float]) -> Sides:
        below, above = (right, left) if angles.side(1) == "left" else (left, right)
        return Sides(tuple(below), tuple(above))

    level_db = lobes.level_db if isinstance(lobes.level_db, float) else None
    mask = Mask(
        _beam(spec, spec.beam) if spec.beam and not spec.array.planar else _planar_beam(spec),
        level_db,
        tuple(
            Region(*_directions(spec, r.from_, r.to), r.level_db or level_db) for r in lobes.regions
        ),
        sides(lobes.left, lobes.right),
        sides(spec.nulls.left, spec.nulls.right),
        spec.beam is not None and spec.beam.phase == "real",
        lobes.nbar or 0,
        angles,
        spec.steer_u,
        tuple(_directions(spec, angle)[0] for angle in sorted(set(spec.nulls.at))),
        spec.maximize or ("directivity" if spec.array.planar else "margin"),
    )
    if lobes.transition is not None and spec.beam is not None:
        asked = spec.beam.placed_by.values()
        ends = min(asked) - lobes.transition, max(asked) + lobes.transition
        return mask.with_edges(*_directions(spec, *np.clip(ends, *angles.limits_deg)))
    by_angle = bool(lobes.regions) or spec.method == "convex"
    unused = level_db is not None and all(region.level_db for region in lobes.regions)
    return dataclasses.replace(mask, seeks_edges=by_angle and unused)


def _directions(spec: Spec, *theta_deg: float) -> tuple[float, float]:
    """The least and the greatest u."""
    u = (Angles(spec.angles).to_u(theta_deg) + spec.steer_u).tolist()
    return min(u), max(u)


def _beam(spec: Spec, beam: Beam) -> Pencil | Difference | Sector | Placed:
    low, high = _directions(spec, *beam.placed_by.values())
    contour = _contour(beam, Angles(spec.angles))
    if contour is None:
        return Difference(low) if beam.shape == "difference" else Pencil(low)
    ripple_db = beam.ripple_db if isinstance(beam.ripple_db, float) else None
    shape = contour.moved(spec.steer_u), ripple_db, beam.filled_nulls
    if beam.from_ is None:
        return Placed(*shape, low, by_peak=beam.peak is not None)
    return Sector(*shape, low, high)


def _planar_beam(spec: Spec) -> Footprint | Spot | None:
    if spec.beam is not None and isinstance(spec.beam.peak, tuple):
        theta, phi = np.radians(spec.beam.peak)
        return Spot(complex(np.sin(theta) * np.exp(1j * phi)))
    if spec.footprint is None:
        return None
    from arraysynth.spec.to_outline import to_outline

    return Footprint(to_outline(spec.footprint, lattice_of(spec)), spec.footprint.ripple_db)


def with_minimum(
    spec: Spec, array: Array, reached: Mask, optimized: bool
) -> tuple[Spec, list[str]]:
    """Replace a `min` by the value that was reached, with a note that says so."""

    def least(at_floor: bool = False) -> str:
        if at_floor:
            return "least that is sought"
        return "least found" if optimized or reached.is_deep else "least that the mask allows"

    if spec.limits.dynamic_range == "min":
        ratio = array.limits.dynamic_range
        note = f"The dynamic range is the {least()}: {ratio:.4g}."
        return replace(spec, limits=replace(spec.limits, dynamic_range=ratio)), [note]
    if spec.array.elements == "min":
        return replace(spec, array=replace(spec.array, elements=len(array.positions))), []
    if spec.beam and spec.beam.ripple_db == "min":
        at_floor = (reached.ripple_db or 0) < 1.1 * LEAST_RIPPLE_DB
        note = f"The ripple is the {least(at_floor)}: +/-{reached.ripple_db:.3f} dB."
        return replace(spec, beam=replace(spec.beam, ripple_db=reached.ripple_db)), [note]
    if spec.sidelobes.level_db == "min":
        at_floor = reached.ceiling_db < LOWEST_LEVEL_DB + 0.01
        note = f"The sidelobe level is the {least(at_floor)}: {reached.level_db:.2f} dB."
        return replace(spec, sidelobes=replace(spec.sidelobes, level_db=reached.level_db)), [note]
    return spec, []


def _contour(beam: Beam, angles: Angles) -> contours.Contour | None:
    asked = list(beam.placed_by.values())
    if isinstance(beam.contour, list):
        return contours.table(angles, beam.contour, asked)
    cosine = beam.shape == "csc2cos"
    if beam.horizon is not None and beam.knee is not None:
        return contours.with_knee(angles, beam.horizon, beam.knee, asked, cosine=cosine)
    if beam.horizon is not None:
        return contours.cosecant(angles, beam.horizon, asked, cosine=cosine)
    return contours.flat() if beam.shape == "flat" else None
