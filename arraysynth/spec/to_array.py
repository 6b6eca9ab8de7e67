"""From a resolved spec to its `Array`."""

from typing import Any

import numpy as np

from arraysynth.core import elements
from arraysynth.core.array import Array, Line, Plane
from arraysynth.core.coupling import Network
from arraysynth.core.embedded import Embedded
from arraysynth.core.geometry import Angles, Axis
from arraysynth.core.limits import Limits
from arraysynth.core.numerics import Reals
from arraysynth.core.row import Row
from arraysynth.errors import SpecError
from arraysynth.spec.layout import subarray_sizes
from arraysynth.spec.model import Element, Spec


def to_array(
    spec: Spec,
    network: Network | None = None,
    sphere_db: Reals | None = None,
    embedded: Embedded | None = None,
) -> Array:
    """The others are from the spec's files. `elements: min` becomes 0 elements."""
    count, spacing = spec.array.elements, float(spec.array.spacing)
    parts: dict[str, Any] = {
        "element": embedded.mean_element if embedded else _element(spec, sphere_db),
        "coupling": "dipoles" if spec.coupling == "dipoles" else network,
        "offset": spec.sampling.offset,
        "limits": _limits(spec),
        "failed": tuple(number - 1 for number in spec.array.failed),
        "subarrays": subarray_sizes(spec.array, count) if isinstance(count, int) else (),
        "bandwidth_percent": spec.array.bandwidth_percent or 0.0,
    }
    if isinstance(count, tuple):
        return Plane(Axis(count[0], spacing), Axis(count[1], spacing), **parts)
    if network is not None and len(network.reference) != count:
        raise SpecError("the Touchstone file fixes the number of elements")
    if embedded is None and spec.array.positions is None:
        return Line(0 if count == "min" else count, spacing, **parts)
    return Row(positions_of(spec), embedded, **parts)


def positions_of(spec: Spec) -> Reals:
    """Of a line with a known number of elements."""
    if spec.array.positions is not None:
        return np.array(spec.array.positions, float)
    count = spec.array.elements
    return Axis(count if isinstance(count, int) else 0, float(spec.array.spacing)).positions


def _limits(spec: Spec) -> Limits:
    given, amplitudes = spec.limits, None
    if isinstance(given.amplitudes, list):
        amplitudes = tuple(
            0.0 if n in spec.array.failed else each for n, each in enumerate(given.amplitudes, 1)
        )
    return Limits(
        None if given.dynamic_range == "min" else given.dynamic_range,
        given.dynamic_range == "min",
        amplitudes,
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
