"""A footprint: stretch a circular Taylor pattern to the outline, sample it, and refine."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from arraysynth.core.array import Plane
from arraysynth.core.mask import Mask
from arraysynth.core.numerics import Complexes
from arraysynth.core.outline import Outline
from arraysynth.errors import InfeasibleError
from arraysynth.measurement.plane import levels
from arraysynth.measurement.result import Measurement
from arraysynth.methods.candidate import Candidate, TaylorStart
from arraysynth.methods.footprint.circular_taylor import CircularPattern, flat_top
from arraysynth.methods.footprint.intersection import Aim, Projector, miss_db

_MOST_RIPPLES = 8
# A tight aim is met soonest. Where it is out of reach, one nearer the mask itself may not be.
_AIMS = (Aim(0.8, 0.9), Aim(0.94, 0.4))
_HOPELESS_DB = 6.0
_ROUNDS = 2500
_PATIENCE = 25  # checks without progress before a start is given up
_SAFETY_DB = 0.05  # what even the fine grid could miss


def synthesize(array: Plane, mask: Mask, thorough: bool) -> Candidate:
    projector, attempts = Projector(array, mask), []
    for circular, plain in _starts(array, mask):
        refined = plain
        for aim in _AIMS:
            refined, figures = _refine(mask, projector, refined, aim)
            if _miss(mask, figures) <= -_SAFETY_DB:
                turn = np.exp(-1j * np.angle(array.factor(refined)(np.array(figures.peak))))
                weights = (refined * turn / np.abs(refined).max()).ravel()
                start = TaylorStart(circular.roots, plain.ravel())
                return Candidate(array, mask, weights, start=start)
            attempts.append(figures)
            if _miss(mask, figures) > _HOPELESS_DB:
                break
    if not attempts:
        raise InfeasibleError("no circular Taylor pattern was found to start the footprint from")
    best = min(attempts, key=lambda figures: _miss(mask, figures))
    sidelobes = "" if best.sidelobe_db is None else f" and sidelobes at {best.sidelobe_db:.2f} dB"
    raise InfeasibleError(
        f"the mask was not reached. The best design found has a ripple of +/-{best.ripple_db:.3f} "
        f"dB{sidelobes}, against the +/-{mask.ripple_db:g} dB and {mask.level_db:g} dB asked.\n"
        "The search is local, so a better design may exist. A wider footprint.guard, more "
        "elements, or more ripple would make the mask easier."
    )


def _miss(mask: Mask, figures: Measurement) -> float:
    miss = miss_db(mask, figures.ripple_db or 0.0, figures.sidelobe_db)
    return miss if figures.overshoot_db < 0.1 else max(miss, figures.overshoot_db)


def _refine(
    mask: Mask, projector: Projector, start: Complexes, aim: Aim
) -> tuple[Complexes, Measurement]:
    """Project until the fine grid confirms the mask, or progress stops."""
    best, best_db, marker_db, idle, bar_db = start, np.inf, np.inf, 0, -0.3
    for excitations, coarse_db in projector.refine(start, _ROUNDS, aim):
        if coarse_db < best_db:
            best, best_db = excitations, coarse_db
        if coarse_db < bar_db:
            figures = levels(projector.array, mask.footprint.outline, excitations)
            if (fine_db := _miss(mask, figures)) <= -_SAFETY_DB:
                return excitations, figures
            bar_db = coarse_db - min(fine_db + 2 * _SAFETY_DB, 0.3)
        marker_db, idle = (best_db, 0) if best_db < marker_db - 0.05 else (marker_db, idle + 1)
        if idle > _PATIENCE:
            break
    return best, levels(projector.array, mask.footprint.outline, best)


def _starts(array: Plane, mask: Mask) -> Iterator[tuple[CircularPattern, Complexes]]:
    """The plain samples of the complex pattern, then of the real one."""
    origin, depth = mask.footprint.outline.deepest()
    for real in (False, True):
        with suppress(InfeasibleError):
            circular = _widest(mask, depth * min(array.shape) / array.period, real)
            yield circular, _sampled(array, mask.footprint.outline, circular, origin)


def _widest(mask: Mask, room: float, real: bool) -> CircularPattern:
    """The flat top with the most ripples that the aperture can form in the narrowest direction."""
    taper = np.arccosh(10 ** (-mask.ceiling_db / 20)) / np.pi
    nulls = max(3, int(2 * taper**2))
    ripples = min(int(room / (1 + real)), _MOST_RIPPLES)
    while True:
        circular = flat_top(ripples, nulls, mask.footprint.ripple_db, mask.ceiling_db, real=real)
        if circular.edge <= room or ripples == 0:
            return circular
        ripples -= 1


def _sampled(
    array: Plane, outline: Outline, circular: CircularPattern, origin: complex
) -> Complexes:
    """In each azimuth, stretch the circular pattern so that its edge meets the outline."""
    middle, places, signs, cosines = outline.middle, [], [], []
    for grid, centre in zip(array.grids, (middle.real, middle.imag), strict=True):
        index = grid.indices + round(centre / grid.array.lobe_width - grid.offset)
        place, sign = grid.fold(index)
        places.append(place)
        signs.append(sign)
        cosines.append(grid.direction(index))
    offset = cosines[0][:, None] + 1j * cosines[1] - origin
    azimuths = np.linspace(-np.pi, np.pi, 721)
    reach = np.maximum(np.interp(np.angle(offset), azimuths, outline.reach(origin, azimuths)), 1e-6)
    beams = np.zeros(array.shape, complex)
    stretched = np.minimum(circular.edge * np.abs(offset) / reach, 200)
    beams[np.ix_(*places)] = np.outer(*signs) * circular.field(stretched)
    return array.from_beams(beams).reshape(array.shape)
