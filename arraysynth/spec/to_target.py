"""From a resolved spec to a `Target`. This is where angles become u."""

from msgspec.structs import replace

from arraysynth.core import contours, elements
from arraysynth.core.geometry import Angles, Axis
from arraysynth.core.numerics import Curve
from arraysynth.core.target import Region, Sides, Target
from arraysynth.spec.model import Beam, Element, Spec


def to_target(spec: Spec) -> Target:
    """A quantity that is to be minimized becomes None, or 0 for the number of elements."""
    angles, beam, lobes = Angles(spec.angles), spec.beam or Beam("pencil"), spec.sidelobes
    count, spacing = spec.array.elements, spec.array.spacing
    assert isinstance(spacing, float)

    def direction(theta_deg: float | None) -> float | None:
        return None if theta_deg is None else float(angles.to_u(theta_deg)) + spec.steer_u

    def interval(first: float, second: float) -> tuple[float, float]:
        low, high = sorted((angles.to_u([first, second]) + spec.steer_u).tolist())
        return low, high

    def sides(left: list[float], right: list[float]) -> Sides:
        below, above = (right, left) if angles.side(1) == "left" else (left, right)
        return Sides(tuple(below), tuple(above))

    level_db = lobes.level_db if isinstance(lobes.level_db, float) else None
    contour = _contour(beam, angles)
    return Target(
        array=Axis(count if isinstance(count, int) else 0, spacing),
        angles=angles,
        contour=contour and contour.moved(spec.steer_u),
        sector=None if beam.from_ is None or beam.to is None else interval(beam.from_, beam.to),
        peak_u=direction(beam.peak),
        center_u=direction(beam.center),
        ripple_db=beam.ripple_db if isinstance(beam.ripple_db, float) else None,
        filled_nulls=beam.filled_nulls,
        real=beam.phase == "real",
        level_db=level_db,
        lobes=sides(lobes.left, lobes.right),
        nulls=sides(spec.nulls.left, spec.nulls.right),
        regions=tuple(
            Region(*interval(r.from_, r.to), r.level_db or level_db) for r in lobes.regions
        ),
        nbar=lobes.nbar,
        element=_element(spec, angles),
        steer_u=spec.steer_u,
        offset=spec.sampling.offset,
    )


def with_minimum(spec: Spec, reached: Target) -> tuple[Spec, list[str]]:
    """Replace a `min` by the value that was reached, with a note that says so."""
    assert spec.beam is not None
    if spec.array.elements == "min":
        count = reached.array.elements
        note = f"The fewest elements that meet the mask: {count}."
        return replace(spec, array=replace(spec.array, elements=count)), [note]
    if spec.beam.ripple_db == "min":
        note = f"The least ripple that the mask allows: +/-{reached.ripple_db:.3f} dB."
        return replace(spec, beam=replace(spec.beam, ripple_db=reached.ripple_db)), [note]
    if spec.sidelobes.level_db == "min":
        note = f"The lowest sidelobe level that the mask allows: {reached.level_db:.2f} dB."
        return replace(spec, sidelobes=replace(spec.sidelobes, level_db=reached.level_db)), [note]
    return spec, []


def _contour(beam: Beam, angles: Angles) -> contours.Contour | None:
    asked = [angle for angle in (beam.from_, beam.to, beam.peak) if angle is not None]
    if isinstance(beam.contour, list):
        return contours.table(angles, beam.contour, asked)
    if beam.horizon is not None:
        return contours.cosecant(angles, beam.horizon, asked, cosine=beam.shape == "csc2cos")
    return contours.flat() if beam.shape == "flat" else None


def _element(spec: Spec, angles: Angles) -> Curve | None:
    element = spec.element
    if not isinstance(element, Element):
        return elements.collinear_dipole if element == "collinear-dipole" else None
    if element.table is not None:
        return elements.tabulated(angles, element.table)
    return elements.cosine(element.cos) if element.cos else None
