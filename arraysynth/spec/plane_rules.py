"""Rules that span several keys of a plane's spec."""

from arraysynth.core.geometry import MAX_PLANAR_SIDE
from arraysynth.spec.limit_rules import check_limits
from arraysynth.spec.model import Beam, Footprint, Limits, Spec
from arraysynth.spec.problem import Problem, refuse
from arraysynth.spec.to_array import places_of

MAX_LOBES = 128
"""Across the view each way, where the pattern has no period to be sampled in its place."""


def check_planar(spec: Spec) -> None:
    array, sidelobes = spec.array, spec.sidelobes
    if not array.planar:
        raise Problem("array.elements", "a footprint needs a planar array. Write [Nx, Ny]")
    if isinstance(array.elements, tuple) and max(array.elements) > MAX_PLANAR_SIDE:
        raise Problem("array.elements", f"a planar array has at most {MAX_PLANAR_SIDE} a side")
    if len(places_of(spec)) < 3:
        raise Problem("array.outline", "the circle holds fewer than 3 elements")
    if sidelobes.level_db is None:
        raise Problem("sidelobes.level_db", "a planar array needs a level in dB, such as -28")
    refuse(
        {"solution": spec.solution},
        "a two-dimensional polynomial does not factorize, so a planar design has no "
        "equivalent solutions to choose from",
    )
    refuse(
        {
            "steer_u": spec.steer_u != 0,
            "coupling": spec.coupling,
            "nulls": spec.nulls.left + spec.nulls.right + spec.nulls.at,
            "limits.beam_ports": spec.limits.beam_ports,
            "array.subarrays": array.subarrays,
            "array.bandwidth_percent": array.bandwidth_percent,
            "sidelobes.transition": sidelobes.transition,
            "sidelobes.left": sidelobes.left,
            "sidelobes.right": sidelobes.right,
            "sidelobes.regions": sidelobes.regions,
        },
        "this applies to linear arrays, not to a planar one",
    )
    if spec.footprint is not None:
        _check_footprint(spec, spec.footprint)
    elif spec.beam is not None:
        _check_pencil(spec, spec.beam)
    else:
        raise Problem("footprint", "a planar array needs a footprint, or beam: {shape: pencil}")
    if spec.limits.dynamic_range == "min" and (
        spec.limits.phase_bits or spec.limits.attenuator_step_db
    ):
        raise Problem("limits.dynamic_range", "on a plane, min does not go with steps")
    check_limits(spec)


def _check_footprint(spec: Spec, footprint: Footprint) -> None:
    if (footprint.ellipse is None) == (footprint.polygon is None):
        raise Problem("footprint", "give exactly one of ellipse and polygon")
    if footprint.ellipse and footprint.satellite_longitude is not None:
        raise Problem("footprint.satellite_longitude", "this goes with a polygon on the ground")
    refuse({"beam": spec.beam}, "a footprint takes the place of the beam. Keep one")
    refuse(
        {"method": spec.method, "sidelobes.nbar": spec.sidelobes.nbar},
        "this applies to linear arrays and pencils, not to a planar footprint",
    )
    if spec.maximize and spec.sidelobes.level_db == "min":
        raise Problem("maximize", "sidelobes.level_db is min, which leaves no room to spare")


def _check_pencil(spec: Spec, beam: Beam) -> None:
    if beam.shape != "pencil":
        raise Problem("array.elements", "a planar array takes a footprint, or a pencil beam")
    if beam != Beam("pencil", peak=beam.peak):
        raise Problem("beam", "a pencil beam is placed by peak alone, and has no ripple")
    if not isinstance(beam.peak, tuple) or not abs(beam.peak[0]) < 90:
        raise Problem("beam.peak", "write [theta, phi], with theta from the normal and under 90")
    if spec.sidelobes.level_db == "min":
        raise Problem("sidelobes.level_db", "a planar pencil needs a level in dB, such as -25")
    if spec.method not in (None, "orchard-elliott", "taylor"):
        raise Problem("method", "a planar pencil is Dolph-Chebyshev, or else method: taylor")
    if spec.maximize not in (None, "eirp"):
        raise Problem("maximize", "a planar pencil takes only eirp")
    if spec.method == "taylor":
        if spec.limits != Limits() or spec.array.failed or spec.maximize:
            raise Problem("method", "a textbook taper keeps no limits and mends nothing. Remove it")
    elif spec.method is not None:
        refuse({"sidelobes.nbar": spec.sidelobes.nbar}, "only method: taylor has one")
