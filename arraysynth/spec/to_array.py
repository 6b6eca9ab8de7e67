"""From a resolved spec to its `Array`."""

from typing import Any

from arraysynth.core import elements
from arraysynth.core.array import Array, Line, Plane
from arraysynth.core.coupling import Network
from arraysynth.core.geometry import Angles, Axis
from arraysynth.core.limits import Limits
from arraysynth.core.numerics import Reals
from arraysynth.errors import SpecError
from arraysynth.spec.model import Element, Spec


def to_array(spec: Spec, network: Network | None = None, sphere_db: Reals | None = None) -> Array:
    """The other two are from the spec's files. `elements: min` becomes 0 elements."""
    count, spacing = spec.array.elements, float(spec.array.spacing)
    parts: dict[str, Any] = {
        "element": _element(spec, sphere_db),
        "coupling": "dipoles" if spec.coupling == "dipoles" else network,
        "offset": spec.sampling.offset,
        "limits": _limits(spec),
    }
    if isinstance(count, tuple):
        return Plane(Axis(count[0], spacing), Axis(count[1], spacing), **parts)
    if network is not None and len(network.reference) != count:
        raise SpecError("the Touchstone file fixes the number of elements")
    return Line(0 if count == "min" else count, spacing, **parts)


def _limits(spec: Spec) -> Limits:
    given = spec.limits
    return Limits(
        None if given.dynamic_range == "min" else given.dynamic_range,
        given.dynamic_range == "min",
        tuple(given.amplitudes) if isinstance(given.amplitudes, list) else None,
        given.phase_bits,
        given.attenuator_step_db,
        given.beam_ports,
    )


def _element(spec: Spec, sphere_db: Reals | None) -> elements.Element:
    element = spec.element
    if element == "collinear-dipole":
        return elements.COLLINEAR_DIPOLE
    if not isinstance(element, Element):
        return elements.PARALLEL_DIPOLE if spec.coupling == "dipoles" else elements.ISOTROPIC
    if element.table is None:
        return elements.cosine(element.cos or 0.0)
    return elements.measured(
        elements.tabulated(Angles(spec.angles), tuple(element.table)), sphere_db
    )
