"""design.json: all that any command needs to know about a design."""

import json
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import msgspec
import numpy as np

from arraysynth import __version__
from arraysynth.core.numerics import Complexes, frozen
from arraysynth.design import Design
from arraysynth.errors import SpecError
from arraysynth.solutions.family import Family
from arraysynth.solutions.ranking import Ranking
from arraysynth.spec import rules
from arraysynth.spec.coerce import coerce
from arraysynth.spec.model import Cosine, Spec
from arraysynth.spec.problem import Problem
from arraysynth.spec.to_target import to_target
from arraysynth.text import read_text, shown

if TYPE_CHECKING:
    from arraysynth.planar.design import PlanarDesign

FORMAT = 1
NAME = "design.json"
_MAX_BYTES = 256 * 2**20
_SCALE = "the largest |I| is 1, and F is real and positive at the pattern's peak"


def document(design: "Design | PlanarDesign") -> dict[str, Any]:
    head = {"format": FORMAT, "version": __version__, "spec": msgspec.to_builtins(design.spec)}
    body = _linear(design) if isinstance(design, Design) else _planar(design)
    return head | body


def _linear(design: Design) -> dict[str, Any]:
    body: dict[str, Any] = {
        "conventions": {
            "angles": design.target.angles.description,
            "pattern": "F(u) = sum of I_n exp(+j 2 pi z_n u), with time factor exp(+j omega t)",
            "positions": "z_n = (n - (N+1)/2) d, in wavelengths",
            "roots": "of the sum of I_n w^(n-1), with w = exp(j 2 pi d u)",
            "beams": "b_i = F(u_i), with u_i = (i + offset)/(N d)",
            "scale": _SCALE,
        },
        "solution": design.solution_id,
        "metrics": design.metrics,
        "notes": design.notes,
        "excitations": _pairs(design.excitations),
        "roots": _pairs(design.family.roots),
        "phase_u": design.phase_u,
        "root_groups": design.family.groups,
        "first_active": design.family.first_active,
        "rankings": {name: ranking._asdict() for name, ranking in design.rankings.items()},
    }
    if design.network is not None and design.spec.coupling != "dipoles":
        body["network"] = {
            "impedance_ohm": _pairs(design.network.impedance.ravel()),
            "reference_ohm": _pairs(design.network.reference),
        }
    if design.aperture is not None:
        body["aperture"] = {
            "roots": _pairs(design.aperture.roots),
            "center_u": design.aperture.center_u,
        }
    return body


def _planar(design: "PlanarDesign") -> dict[str, Any]:
    return {
        "conventions": {
            "pattern": "F(u, v) = sum of I_mn exp(+j 2 pi (x_m u + y_n v)), with exp(+j omega t)",
            "order": "by rising x, and by rising y within each x",
            "scale": _SCALE,
        },
        "metrics": design.metrics,
        "excitations": _pairs(design.excitations.ravel()),
        "circular_roots": _pairs(design.circular_roots),
        "plain_excitations": _pairs(design.plain.ravel()),
    }


def load(path: str | PathLike[str]) -> "Design | PlanarDesign":
    """Read a design from its design.json, or from the folder that holds it."""
    file = Path(path, NAME) if Path(path).is_dir() else Path(path)
    text = read_text(file, _MAX_BYTES)
    try:
        data = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise SpecError(f"{file}: this is not valid JSON: {error}. Run synth again") from None
    if not isinstance(data, dict) or "format" not in data:
        raise SpecError(f"{file}: this is not a design.json: it has no format number")
    if data["format"] != FORMAT:
        raise SpecError(
            f"{file}: the format is {shown(data['format'])}, and this release reads {FORMAT}. "
            "Upgrade arraysynth"
        )
    try:
        spec = _load_spec(data["spec"])
        return (_load_planar if spec.footprint else _load_linear)(data, spec)
    except (KeyError, IndexError, TypeError, ValueError, AssertionError, Problem) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else str(error) or "bad spec"
        raise SpecError(f"{file}: the design is damaged: {cause}. Run synth again") from None


def _load_spec(given: dict[str, Any]) -> Spec:
    array = dict(given["array"])
    if "frequency" in array:
        array["frequency"] = f"{array['frequency']} Hz"
    return coerce(given | {"array": array}, Spec)


def _load_linear(data: dict[str, Any], spec: Spec) -> Design:
    if spec.beam is not None:
        rules.check_linear(spec)
        rules.check_tables(spec)
    target = to_target(spec)
    count = target.array.elements
    family = Family(
        _values(data, "excitations", count),
        _values(data, "roots"),
        msgspec.convert(data["root_groups"], tuple[tuple[int, ...], ...]),
        msgspec.convert(data["first_active"], int),
    )
    family.check()
    if family.id != data["solution"]:
        raise ValueError("the solution's id does not match the roots")
    rankings = {
        name: Ranking(msgspec.convert(entry["ids"], list[int]), bool(entry["exhaustive"]))
        for name, entry in msgspec.convert(data["rankings"], dict[str, Any]).items()
    }
    if not all(r.ids and min(r.ids) >= 0 and max(r.ids) < family.count for r in rankings.values()):
        raise ValueError("a ranking names a solution that does not exist")
    network = aperture = None
    if spec.coupling is not None:
        from arraysynth.core.coupling import Network, dipoles

        if spec.coupling == "dipoles":
            network = dipoles(target.array)
        else:
            impedance = _values(data["network"], "impedance_ohm", count**2).reshape(count, count)
            network = Network(impedance, _values(data["network"], "reference_ohm", count))
    if spec.method == "line-source":
        from arraysynth.core.line_source import LineSource

        roots = _values(data["aperture"], "roots", 2 * (target.nbar or 0) - 2)
        aperture = LineSource(
            1 / target.array.lobe_width, float(data["aperture"]["center_u"]), roots
        )
    phase_u = msgspec.convert(data["phase_u"], Cosine)
    notes = msgspec.convert(data["notes"], tuple[str, ...])
    return Design(spec, target, family, notes, network, aperture, rankings, phase_u)


def _load_planar(data: dict[str, Any], spec: Spec) -> "PlanarDesign":
    from arraysynth.planar.design import PlanarDesign
    from arraysynth.spec.to_mask import to_mask

    rules.check_planar(spec)
    mask = to_mask(spec)
    size = mask.shape[0] * mask.shape[1]
    refined, plain = (
        _values(data, key, size).reshape(mask.shape) for key in ("excitations", "plain_excitations")
    )
    return PlanarDesign(spec, mask, frozen(refined), plain, _values(data, "circular_roots"))


def _pairs(values: Complexes) -> dict[str, list[float]]:
    return {"real": values.real.tolist(), "imag": values.imag.tolist()}


def _values(data: dict[str, Any], key: str, count: int | None = None) -> Complexes:
    real, imag = (
        np.array(msgspec.convert(data[key][part], list[float])) for part in ("real", "imag")
    )
    sound = np.all(np.abs(real) < 1e100) and np.all(np.abs(imag) < 1e100)
    if not sound or len(real) != len(imag) or count not in (None, len(real)):
        raise ValueError(f"{key} has the wrong length, or a value that is not finite")
    if count and not (real.any() or imag.any()):
        raise ValueError(f"{key} is all zero")
    return real + 1j * imag
