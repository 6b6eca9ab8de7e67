"""From a resolved spec to its `Array`."""

from typing import Any

import numpy as np

from arraysynth.core import elements
from arraysynth.core.array import Array, Line
from arraysynth.core.coupling import Network
from arraysynth.core.embedded import Embedded
from arraysynth.core.geometry import Angles, Axis
from arraysynth.core.limits import Limits
from arraysynth.core.numerics import Complexes, Points, Reals
from arraysynth.core.planar.hemisphere import Hemisphere
from arraysynth.core.planar.plane import Lattice, Plane
from arraysynth.core.row import Row
from arraysynth.errors import SpecError
from arraysynth.spec.layout import subarray_sizes
from arraysynth.spec.model import Element, Spec


def to_array(
    spec: Spec,
    network: Network | None = None,
    sphere_db: Reals | None = None,
    embedded: Embedded | Hemisphere | None = None,
) -> Array:
    """The others are from the spec's files. `elements: min` becomes 0 elements."""
    count, spacing = spec.array.elements, spec.array.pitch
    parts: dict[str, Any] = {
        "element": embedded.mean_element if embedded else _element(spec, sphere_db),
        "coupling": "dipoles" if spec.coupling == "dipoles" else network,
        "offset": spec.sampling.offset,
        "limits": _limits(spec),
        "failed": tuple(number - 1 for number in spec.array.failed),
        "subarrays": subarray_sizes(spec.array, count) if isinstance(count, int) else (),
        "bandwidth_percent": spec.array.bandwidth_percent or 0.0,
    }
    if isinstance(count, tuple) or spec.array.planar or isinstance(embedded, Hemisphere):
        own = embedded if isinstance(embedded, Hemisphere) else None
        return Plane(places_of(spec), lattice_of(spec), own, **parts)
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
    return Axis(count if isinstance(count, int) else 0, spec.array.pitch).positions


def lattice_of(spec: Spec) -> Lattice | None:
    """With one spacing, a triangular lattice is equilateral."""
    array, triangular = spec.array, spec.array.lattice == "triangular"
    if not isinstance(array.elements, tuple):
        return None
    rows_apart = array.pitch * (np.sqrt(0.75) if triangular else 1)
    if isinstance(array.spacing, tuple):
        rows_apart = float(array.spacing[1])
    x, y = map(Axis, array.elements, (array.pitch, float(rows_apart)))
    return Lattice(x, y, triangular)


def places_of(spec: Spec) -> Complexes:
    """Of a plane."""
    if (lattice := lattice_of(spec)) is None:
        return np.array(spec.array.positions, float) @ np.array([1, 1j])
    return lattice.places(round_=spec.array.outline == "circle")


def given_places(spec: Spec) -> Points | None:
    """The positions that a file's rows must be matched to, unless they simply rise along a line."""
    if spec.array.planar:
        return places_of(spec)
    return positions_of(spec) if spec.array.positions else None


def angles_of(spec: Spec) -> Angles:
    """A plane's angles count from its normal."""
    return Angles("broadside" if spec.array.planar else spec.angles)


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
    cut_db = elements.tabulated(angles_of(spec), tuple(element.table))
    if spec.array.planar and sphere_db is None:
        return elements.round_about_the_normal(cut_db)
    return elements.measured(cut_db, sphere_db)
