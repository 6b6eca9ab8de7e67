"""Rules that span several keys of a spec."""

from typing import Any

import numpy as np

from arraysynth.core.geometry import MAX_PLANAR_SIDE, Angles
from arraysynth.spec.limit_rules import check_limits
from arraysynth.spec.method_rules import check_method
from arraysynth.spec.model import Beam, Footprint, Limits, Spec
from arraysynth.spec.problem import Key, Problem, refuse
from arraysynth.spec.to_array import angles_of, positions_of
from arraysynth.spec.to_mask import to_mask, view_of

_PLACED_BY = {"pencil": "peak", "difference": "center"}
_MOST_LOBES = 128  # across the view each way, where there is no period to be sampled in its place


def check_keys(spec: Spec) -> None:
    """Whether the keys suit the array. This can be told before any file is read."""
    if spec.footprint is not None:
        _check_footprint(spec, spec.footprint)
    elif spec.beam is None:
        other = ", or a footprint" if spec.array.planar else ""
        raise Problem(
            "beam", f"this key is missing. Add it, such as beam: {{shape: pencil}}{other}"
        )
    if spec.array.planar:
        _check_plane(spec)
    elif spec.beam is not None and isinstance(spec.beam.peak, tuple):
        raise Problem("beam.peak", "[theta, phi] is for a planar array. Give one angle")


def _check_plane(spec: Spec) -> None:
    array, sidelobes, beam = spec.array, spec.sidelobes, spec.beam
    if isinstance(array.elements, tuple) and max(array.elements) > MAX_PLANAR_SIDE:
        raise Problem("array.elements", f"a planar array has at most {MAX_PLANAR_SIDE} a side")
    if len(positions := positions_of(spec)) < 3:
        raise Problem("array.outline", "the circle holds fewer than 3 elements")
    length, most = np.ptp(positions, axis=0).max(), _MOST_LOBES / 2 / view_of(spec).radius
    if (array.positions or spec.embedded) and length > most:
        raise Problem(
            "array",
            f"this is {length:.4g} wavelengths across. With given positions or embedded patterns, "
            f"the most is {most:.0f}",
        )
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
            "beam.phase": beam and beam.phase == "real",
        },
        "this applies to linear arrays, not to a planar one",
    )
    if beam is None:
        return
    if beam.shape != "pencil":
        raise Problem("array.elements", "a planar array takes a footprint, or a pencil beam")
    if beam.peak is not None and not (isinstance(beam.peak, tuple) and abs(beam.peak[0]) < 90):
        raise Problem("beam.peak", "write [theta, phi], with theta from the normal and under 90")
    if spec.method not in (None, "orchard-elliott", "taylor"):
        raise Problem("method", "a planar pencil is Dolph-Chebyshev, or else method: taylor")
    if spec.maximize not in (None, "eirp"):
        raise Problem("maximize", "a planar pencil takes only eirp")
    if spec.method == "taylor" and (spec.limits != Limits() or array.failed or spec.maximize):
        raise Problem("method", "a textbook taper keeps no limits and mends nothing. Remove it")


def _check_footprint(spec: Spec, footprint: Footprint) -> None:
    if not spec.array.planar:
        raise Problem("array.elements", "a footprint needs a planar array. Write [Nx, Ny]")
    if spec.sidelobes.level_db is None:
        raise Problem("sidelobes.level_db", "this key is missing. Add a level, such as -28")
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


def check(spec: Spec) -> None:
    """Of a spec with its defaults and files filled in."""
    check_keys(spec)
    if (beam := spec.beam) is None:
        check_limits(spec)
        to_mask(spec)  # which finds any fault in the outline
        return
    _check_angles(spec, beam)
    check_method(spec, beam)
    check_limits(spec)
    _check_shape(spec, beam)
    _check_placement(spec, beam)
    _check_nulls(spec)
    _check_zeros(spec, beam)
    if spec.solution == "active_vswr" and spec.coupling is None:
        raise Problem("solution", "active_vswr needs the coupling key, such as coupling: dipoles")
    _check_tables(spec, beam)


def _check_angles(spec: Spec, beam: Beam) -> None:
    named: dict[Key, float | None] = {("beam", key): angle for key, angle in beam.placed_by.items()}
    named["beam", "horizon"], named["beam", "knee"] = beam.horizon, beam.knee
    named |= {("nulls", "at", k): angle for k, angle in enumerate(spec.nulls.at)}
    for k, region in enumerate(spec.sidelobes.regions):
        named["sidelobes", "regions", k, "from"] = region.from_
        named["sidelobes", "regions", k, "to"] = region.to
    for key, angle in named.items():
        check_angle(spec, key, angle)


def check_angle(spec: Spec, key: Key, angle: float | None) -> None:
    low, high = angles_of(spec).limits_deg
    if angle is not None and not low <= angle <= high:
        other = "broadside" if spec.angles == "axis" else "axis"
        advice = "" if spec.array.planar else f", or write angles: {other}"
        raise Problem(
            key,
            f"{angle:g} is outside {low:g} to {high:g} degrees, the range of angles: "
            f"{angles_of(spec).name}. Change the angle{advice}",
        )


def _check_shape(spec: Spec, beam: Beam) -> None:
    if beam.shape != "table":
        refuse({"beam.contour": beam.contour}, "only shape: table has a contour")
    elif beam.contour is None:
        raise Problem("beam.contour", "a table needs it. Add [[degrees, dB], ...] or a file's path")
    if not beam.shape.startswith("csc2"):
        refuse(
            {"beam.horizon": beam.horizon, "beam.knee": beam.knee}, "only csc2 and csc2cos have one"
        )
    elif beam.horizon is not None:
        _check_horizon(beam, beam.horizon)
    if beam.shape in _PLACED_BY:
        point = _PLACED_BY[beam.shape]
        refuse(
            {f"beam.{key}": angle for key, angle in beam.placed_by.items() if key != point}
            | {
                "beam.ripple_db": beam.ripple_db,
                "beam.filled_nulls": beam.filled_nulls or None,
            },
            f"a {beam.shape} beam is placed by {point} alone, and has no ripple",
        )
    elif beam.ripple_db is None and spec.method != "woodward":
        raise Problem("beam.ripple_db", "this key is missing. Add a ripple, such as 0.5")
    if beam.phase == "real" and (beam.filled_nulls or 0) % 2:
        raise Problem("beam.filled_nulls", "a real pattern fills nulls in pairs. Make it even")


def _check_horizon(beam: Beam, horizon: float) -> None:
    heights = {f"beam.{k}": a - horizon for k, a in beam.placed_by.items() if k != "center"}
    if beam.knee is not None:
        knee = beam.knee - horizon
        if beam.from_ is None or beam.to is None:
            raise Problem("beam.knee", "a knee needs a sector. Give from and to")
        strong, weak = sorted(heights, key=lambda key: knee * heights[key])[:2]
        if not knee or not knee * heights[strong] <= knee * knee < knee * heights[weak]:
            raise Problem("beam.knee", "this must lie in the sector, and off the horizon")
        heights = {"beam.knee": knee, weak: heights[weak]}
    for key, height in heights.items():
        if abs(height) < 0.001 or height * next(iter(heights.values())) < 0:
            raise Problem(
                key,
                f"a cosecant is infinite at its horizon, {horizon:g} degrees. Keep the beam "
                "to one side of it, or add beam.knee: the angle up to which the beam is level",
            )
        if abs(height) > 90 or (abs(height) == 90 and beam.shape == "csc2cos"):
            raise Problem(
                key,
                f"this is {abs(height):g} degrees from the horizon, and "
                + ("csc2cos falls to zero at 90" if beam.shape == "csc2cos" else "csc2 ends at 90")
                + ". Stop short of that",
            )


def _check_placement(spec: Spec, beam: Beam) -> None:
    if (beam.from_ is None) != (beam.to is None):
        raise Problem("beam.to" if beam.to is None else "beam.from", "a sector needs from and to")
    named = {"from": beam.from_, "peak": beam.peak, "center": beam.center}
    ways = [key for key, value in named.items() if value is not None]
    if len(ways) > 1:
        raise Problem(f"beam.{ways[1]}", f"the beam is already placed by {ways[0]}. Keep one")
    if spec.method == "woodward" and ways != ["from"]:
        raise Problem("beam", "method: woodward samples a contour over a sector. Give from and to")
    if beam.shape in _PLACED_BY:
        return
    point = "center" if beam.shape == "flat" else "peak"
    if ways == ["from"]:
        if beam.from_ == beam.to:
            raise Problem("beam.to", "from and to are the same angle. Give the sector a width")
    elif spec.method == "convex":
        raise Problem("beam", "a mask needs the sector to cover. Give from and to")
    elif ways != [point]:
        raise Problem(
            f"beam.{ways[0]}" if ways else "beam",
            f"place a {beam.shape} beam by from and to, or by {point} and filled_nulls",
        )
    elif beam.filled_nulls is None:
        raise Problem("beam.filled_nulls", f"with {point}, this sets the beam's width. Add it")


def _check_nulls(spec: Spec) -> None:
    sidelobes = spec.sidelobes
    for side in ("left", "right"):
        nulls = getattr(spec.nulls, side)
        lobes: list[Any] = [0.0, *getattr(sidelobes, side), *[sidelobes.level_db] * len(nulls)]
        for k, null in enumerate(nulls):
            if null > (lobe := min(lobes[k : k + 2])) - 0.02:
                raise Problem(
                    ("nulls", side, k),
                    f"a null at {null:g} dB must lie below the lobe beside it, at {lobe:g} dB. "
                    f"Lower the null, or raise the lobe in sidelobes.{side}",
                )


def _check_zeros(spec: Spec, beam: Beam) -> None:
    asked, count = beam.placed_by.values(), spec.array.elements
    for k, angle in enumerate(spec.nulls.at):
        if min(asked) <= angle <= max(asked):
            raise Problem(("nulls", "at", k), f"{angle:g} degrees lies in the beam")
    if beam.shape == "difference" and count == 2:
        raise Problem("array.elements", "a difference pattern needs at least 3")


def _check_tables(spec: Spec, beam: Beam) -> None:
    """The beam must lie where its contour and its element are known, and in visible space."""
    angles, asked = Angles(spec.angles), beam.placed_by
    if not asked:
        return
    middle = float(angles.to_u(list(asked.values())).mean()) + spec.steer_u
    if abs(middle) > 1 + 1e-9:
        raise Problem(
            "steer_u", f"this moves the beam to u = {middle:.3g}, out of sight. Reduce it"
        )
    tables = {"contour": beam.contour, "element": getattr(spec.element, "table", None)}
    for name, points in tables.items():
        for key, angle in asked.items():
            if isinstance(points, list) and not points[0][0] <= angle <= points[-1][0]:
                raise Problem(
                    f"beam.{key}",
                    f"{angle:g} degrees is outside the {name}'s table, which runs from "
                    f"{points[0][0]:g} to {points[-1][0]:g}. Extend the table or move the beam",
                )
    if spec.element != "isotropic" and getattr(spec.element, "cos", 1) not in (0, None):
        for key, angle in asked.items():
            if abs(angles.to_u(angle) + spec.steer_u) > 1 - 1e-9:
                raise Problem(
                    f"beam.{key}", "this element radiates nothing at end-fire. Stop short of it"
                )
