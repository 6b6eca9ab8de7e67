"""A design as plain data."""

from typing import Any

import msgspec
import numpy as np

from arraysynth import __version__
from arraysynth.core.embedded import Embedded
from arraysynth.core.numerics import Complexes
from arraysynth.design import Design
from arraysynth.formats.design_json.layout import FORMAT, HeldByAngle
from arraysynth.formats.metrics import metrics

_LATER_KEYS = (
    "view",
    "codebook",
    "layout",
)  # left out unless used, so that earlier releases can read on


def document(design: Design) -> dict[str, Any]:
    return {"format": FORMAT, "version": __version__} | of_the_beam(design) | of_the_array(design)


def of_the_beam(design: Design) -> dict[str, Any]:
    family, cut = design.family, design.measured.cut
    data: dict[str, Any] = {
        "spec": {
            k: v for k, v in msgspec.to_builtins(design.spec).items() if k not in _LATER_KEYS or v
        },
        "metrics": metrics(design),
        "notes": design.notes,
        "excitations": _pairs(design.excitations),
        "given": design.given,
    }
    if cut is not None:
        data |= {"solution": family and family.id, "phase_u": design.phase_u}
    if family is not None:
        data |= {
            "roots": _pairs(family.roots),
            "root_groups": family.groups,
            "first_active": family.first_active,
            "rankings": {name: ranking._asdict() for name, ranking in family.rankings.items()},
        }
    if (start := design.start) is not None:
        data |= {"circular_roots": _pairs(start.roots), "plain_excitations": _pairs(start.weights)}
    if (source := design.line_source) is not None:
        data["aperture"] = {"roots": _pairs(source.roots), "center_u": source.center_u}
    if design.limited is not None:
        data["limited"] = design.limited._asdict()
    if design.intact is not None:
        data["intact_excitations"] = _pairs(design.intact)
    if design.optimized and cut is not None:
        data["held_by_angle"] = HeldByAngle.of(design.mask)._asdict()
    if design.mask.edges:
        data["edges_u"] = design.mask.edges
    if design.doubts:
        data["doubts"] = design.doubts
    return data


def of_the_array(design: Design) -> dict[str, Any]:
    """What all the beams of a codebook have in common, at one frequency."""
    array = design.array
    data: dict[str, Any] = {"conventions": _conventions(design)}
    if array.embedded is not None:
        data["embedded"] = _embedded(array.embedded)
    if array.network is not None and design.spec.coupling != "dipoles":
        data["network"] = {
            "impedance_ohm": _pairs(array.network.impedance.ravel()),
            "reference_ohm": _pairs(array.network.reference),
        }
    if array.calibration is not None:
        data["calibration"] = _pairs(array.calibration)
    if design.spec.layout is not None:
        thinned = sorted({n + 1 for n in array.failed} - set(design.spec.array.failed))
        data["layout"] = {"off": thinned, "beside": design.beside}
    if design.unit:
        data["length_unit"] = design.unit
    if design.port_names:
        data["port_names"] = design.port_names
    if array.element.samples_db is not None:
        data["element_sphere_db"] = array.element.samples_db.tolist()
    if array.element.samples is not None:
        data["element_sphere_field"] = _pairs(array.element.samples.ravel())
    if design.element_file is not None:
        data["element_file"] = msgspec.to_builtins(design.element_file)
    return data


def _conventions(design: Design) -> dict[str, str]:
    array = design.array
    if design.spec.array.is_spatial:
        texts = {
            "angles": design.mask.view.convention.description,
            "pattern": "F(r) = sum of I_n g_n(r) exp(+j 2 pi p_n . r), with exp(+j omega t)",
            "order": "that of excitations.csv, which has each p_n in wavelengths",
        }
    elif not design.spec.array.is_line:
        texts = {
            "pattern": "F(u, v) = sum of I_mn exp(+j 2 pi (x_m u + y_n v)), with exp(+j omega t)",
            "order": "by rising x, and by rising y within each x"
            if array.lattice
            else "that of spec.array.positions",
        }
    else:
        place = "= (n - (N+1)/2) d" if array.grids else "is spec.array.positions"
        texts = {
            "angles": design.mask.angles.description,
            "pattern": "F(u) = sum of I_n exp(+j 2 pi z_n u), with time factor exp(+j omega t)",
            "positions": f"z_n {place}, in wavelengths",
        }
    if design.family:
        texts["roots"] = "of the sum of I_n w^(n-1), with w = exp(j 2 pi d u)"
    if array.grids:
        texts["beams"] = "b_i = F(u_i), with u_i = (i + offset)/(N d)"
    if array.embedded:
        texts["pattern"] = "F = sum of I_n E_n, with E_n the embedded pattern of port n"
    return texts | {
        "scale": "the largest |I| is 1, and F is real and positive at the pattern's peak"
    }


def _embedded(embedded: Embedded) -> dict[str, Any]:
    """A cut's fields are listed with the angle running fastest, and a sphere's with the port."""
    data: dict[str, Any] = {
        "frequency_ratios": embedded.ratios.tolist(),
        "center": _pairs(np.array([embedded.center[0] + 1j * embedded.center[2]])),
    }
    if embedded.phi_deg is None:
        data["from_broadside_deg"] = embedded.theta_deg.tolist()
        data["fields"] = _pairs(np.moveaxis(embedded.own, 1, -1).ravel())
    else:
        data |= {"theta_deg": embedded.theta_deg.tolist(), "phi_deg": embedded.phi_deg.tolist()}
        data["fields"] = _pairs(embedded.own.ravel())
    return data if embedded.sphere is None else data | {"sphere": _pairs(embedded.sphere.ravel())}


def _pairs(values: Complexes) -> dict[str, list[float]]:
    return {"real": values.real.tolist(), "imag": values.imag.tolist()}
