"""A design as plain data."""

from typing import Any

import msgspec
import numpy as np

from arraysynth import __version__
from arraysynth.core.numerics import Complexes
from arraysynth.core.row import Row
from arraysynth.design import Design
from arraysynth.formats.design_json.layout import FORMAT, HeldByAngle
from arraysynth.formats.metrics import metrics

_SCALE = "the largest |I| is 1, and F is real and positive at the pattern's peak"


def document(design: Design) -> dict[str, Any]:
    head = {"format": FORMAT, "version": __version__, "spec": msgspec.to_builtins(design.spec)}
    body = _planar(design) if design.planar else _linear(design)
    if design.limited is not None:
        body["limited"] = design.limited._asdict()
    if design.intact is not None:
        body["intact_excitations"] = _pairs(design.intact)
    if design.optimized and not design.planar:
        body["held_by_angle"] = HeldByAngle.of(design.mask)._asdict()
    if design.mask.edges:
        body["edges_u"] = design.mask.edges
    if design.doubts:
        body["doubts"] = design.doubts
    if design.array.element.samples_db is not None:
        body["element_sphere_db"] = design.array.element.samples_db.tolist()
    if design.element_file is not None:
        body["element_file"] = msgspec.to_builtins(design.element_file)
    return head | body


def _linear(design: Design) -> dict[str, Any]:
    conventions = {
        "angles": design.mask.angles.description,
        "pattern": "F(u) = sum of I_n exp(+j 2 pi z_n u), with time factor exp(+j omega t)",
        "positions": "z_n = (n - (N+1)/2) d, in wavelengths",
        "roots": "of the sum of I_n w^(n-1), with w = exp(j 2 pi d u)",
        "beams": "b_i = F(u_i), with u_i = (i + offset)/(N d)",
        "scale": _SCALE,
    }
    body: dict[str, Any] = {
        "conventions": conventions,
        "solution": design.family and design.family.id,
        "metrics": metrics(design),
        "notes": design.notes,
        "excitations": _pairs(design.excitations),
        "phase_u": design.phase_u,
    }
    if (family := design.family) is not None:
        body |= {
            "roots": _pairs(family.roots),
            "root_groups": family.groups,
            "first_active": family.first_active,
            "rankings": {name: ranking._asdict() for name, ranking in family.rankings.items()},
        }
    else:
        del conventions["roots"]
    if not design.array.grids:
        conventions["positions"] = "z_n is spec.array.positions, in wavelengths"
        del conventions["beams"]
    if isinstance(design.array, Row) and (embedded := design.array.embedded) is not None:
        conventions["pattern"] = "F(u) = sum of I_n E_n(u), with E_n the embedded pattern of port n"
        body["embedded"] = {
            "from_broadside_deg": embedded.off_deg.tolist(),
            "frequency_ratios": embedded.ratios.tolist(),
            "fields": _pairs(embedded.own.ravel()),
            "center": _pairs(np.array([embedded.center])),
        } | ({} if embedded.sphere is None else {"sphere": _pairs(embedded.sphere.ravel())})
    if design.array.network is not None and design.spec.coupling != "dipoles":
        body["network"] = {
            "impedance_ohm": _pairs(design.array.network.impedance.ravel()),
            "reference_ohm": _pairs(design.array.network.reference),
        }
    if design.line_source is not None:
        body["aperture"] = {
            "roots": _pairs(design.line_source.roots),
            "center_u": design.line_source.center_u,
        }
    return body


def _planar(design: Design) -> dict[str, Any]:
    body: dict[str, Any] = {
        "conventions": {
            "pattern": "F(u, v) = sum of I_mn exp(+j 2 pi (x_m u + y_n v)), with exp(+j omega t)",
            "order": "by rising x, and by rising y within each x",
            "scale": _SCALE,
        },
        "metrics": metrics(design),
        "excitations": _pairs(design.excitations),
        "notes": design.notes,
        "given": design.given,
    }
    if design.plane.lattice is None:
        body["conventions"]["order"] = "that of spec.array.positions"
    if (start := design.start) is not None:
        body |= {"circular_roots": _pairs(start.roots), "plain_excitations": _pairs(start.weights)}
    if (embedded := design.plane.embedded) is not None:
        body["conventions"]["pattern"] = (
            "F = sum of I_n E_n, with E_n the embedded pattern of port n"
        )
        body["embedded"] = {
            "theta_deg": embedded.theta_deg.tolist(),
            "phi_deg": embedded.phi_deg.tolist(),
            "fields": _pairs(embedded.own.ravel()),
        } | ({} if embedded.sphere is None else {"sphere": _pairs(embedded.sphere.ravel())})
    return body


def _pairs(values: Complexes) -> dict[str, list[float]]:
    return {"real": values.real.tolist(), "imag": values.imag.tolist()}
