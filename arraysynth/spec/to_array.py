"""From a resolved spec to its `Array`."""

from typing import Any

from arraysynth.core import elements
from arraysynth.core.array import Array, Line, Plane
from arraysynth.core.coupling import Network
from arraysynth.core.geometry import Angles, Axis
from arraysynth.errors import SpecError
from arraysynth.spec.model import Element, Spec


def to_array(spec: Spec, network: Network | None = None) -> Array:
    """`network` is that of the spec's coupling file. `elements: min` becomes 0 elements."""
    count, spacing = spec.array.elements, float(spec.array.spacing)
    parts: dict[str, Any] = {
        "element": _element(spec),
        "coupling": "dipoles" if spec.coupling == "dipoles" else network,
        "offset": spec.sampling.offset,
    }
    if isinstance(count, tuple):
        return Plane(Axis(count[0], spacing), Axis(count[1], spacing), **parts)
    if network is not None and len(network.reference) != count:
        raise SpecError("the Touchstone file fixes the number of elements")
    return Line(0 if count == "min" else count, spacing, **parts)


def _element(spec: Spec) -> elements.Element:
    element = spec.element
    if element == "collinear-dipole":
        return elements.COLLINEAR_DIPOLE
    if not isinstance(element, Element):
        return elements.PARALLEL_DIPOLE if spec.coupling == "dipoles" else elements.ISOTROPIC
    if element.table is None:
        return elements.cosine(element.cos or 0.0)
    basis = "one cut of the element, assumed the same all round the array's axis"
    cut_db = elements.tabulated(Angles(spec.angles), tuple(element.table))
    return elements.Element(basis, cut_db, assumed=True)
