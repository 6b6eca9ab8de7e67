"""From a resolved spec with a footprint to a planar `Mask`."""

import numpy as np

from arraysynth.core import outline
from arraysynth.core.geometry import Axis
from arraysynth.core.numerics import Complexes
from arraysynth.core.woodward_lawson import BeamGrid
from arraysynth.planar.mask import Mask
from arraysynth.spec.model import Footprint, Spec
from arraysynth.spec.problem import Problem


def to_mask(spec: Spec) -> Mask:
    footprint, shape, spacing = spec.footprint, spec.array.elements, spec.array.spacing
    assert footprint is not None and isinstance(shape, tuple) and isinstance(spacing, float)
    assert isinstance(spec.sidelobes.level_db, float)
    corners = _corners(footprint)
    if np.abs(corners).max() > 1 + 1e-4:
        raise Problem(
            "footprint",
            f"the outline reaches {np.abs(corners).max():.3g} from the centre, outside visible "
            "space. u and v are direction cosines, with u^2 + v^2 <= 1",
        )
    if (width := max(np.ptp(corners.real), np.ptp(corners.imag))) >= 1 / spacing:
        raise Problem(
            "array.spacing",
            f"the pattern repeats every {1 / spacing:.3g}, and the outline is {width:.3g} wide. "
            f"Use a spacing below {1 / (width + 2 * footprint.guard):.2f}",
        )
    along_x, along_y = (BeamGrid(Axis(count, spacing), spec.sampling.offset) for count in shape)
    shape_of = outline.Outline(corners, footprint.guard)
    return Mask((along_x, along_y), shape_of, footprint.ripple_db, spec.sidelobes.level_db)


def _corners(footprint: Footprint) -> Complexes:
    if footprint.ellipse is not None:
        return outline.ellipse(footprint.ellipse.center, footprint.ellipse.radii)
    assert isinstance(footprint.polygon, list)
    given = np.array([complex(*point) for point in footprint.polygon])
    kept = np.flatnonzero(np.abs(given - np.roll(given, -1)) > 1e-12)  # a closed ring repeats one
    if len(kept) < 3:
        raise Problem("footprint.polygon", "an outline needs at least 3 different corners")
    if edges := outline.crossing(given[kept]):
        first, second = kept[list(edges)] + 1
        raise Problem(
            "footprint.polygon",
            f"the outline crosses or touches itself: the edges from corners {first} and {second} "
            "meet. List the corners in order round the outline",
        )
    return given[kept]
