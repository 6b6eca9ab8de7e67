"""From a spec's footprint to an `Outline`."""

import numpy as np

from arraysynth.core import outline
from arraysynth.core.numerics import Complexes
from arraysynth.spec.model import Footprint
from arraysynth.spec.problem import Problem


def to_outline(footprint: Footprint, spacing: float) -> outline.Outline:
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
    return outline.Outline(corners, footprint.guard)


def _corners(footprint: Footprint) -> Complexes:
    if footprint.ellipse is not None:
        return outline.ellipse(footprint.ellipse.center, footprint.ellipse.radii)
    given = np.array(footprint.polygon) @ np.array([1, 1j])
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
