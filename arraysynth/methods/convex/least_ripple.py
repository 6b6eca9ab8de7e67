"""A bound on the ripple of any design that meets a lobe-by-lobe spec, whatever method made it."""

import numpy as np

from arraysynth.core.mask import Region
from arraysynth.core.target import Target
from arraysynth.measurement.verdict import MOST_OVERSHOOT_DB
from arraysynth.methods.convex.optimum import flattered
from arraysynth.methods.convex.simplex import NumericalTrouble


def least_ripple_db(target: Target) -> float:
    """It is the optimum of a mask that every such design keeps. 0 if that cannot be had.

    The pattern may top the sector by as much as a design is allowed to. Past a sloping beam's weak
    end it is either still falling or among its sidelobes, and so is under the higher of the two.
    """
    array, mask, regions = target.array, target.mask, []
    assert mask.sector and mask.contour
    if len(target.zeros_u) >= array.elements - 1 or np.ptp(mask.sector) >= array.period:
        return 0.0
    if mask.strong_side and array.element.cut_db is None:
        level_db = mask.contour.level_db(np.linspace(*mask.sector, 1025))
        end, side = mask.sector[mask.strong_side < 0], -mask.strong_side
        lobes_db = max([mask.ceiling_db, *mask.lobes.below, *mask.lobes.above]) + MOST_OVERSHOOT_DB
        ceiling_db = max(level_db[-(side > 0)] - level_db.max(), lobes_db)
        low, high = sorted([end, end + side * (array.period - np.ptp(mask.sector)) / 2])
        shifts = np.arange(-2, 3) * array.period
        regions = [Region(low + s, high + s, min(ceiling_db, -1e-3)) for s in shifts.tolist()]
    relaxed = target.asking(regions=tuple(regions), headroom_db=MOST_OVERSHOOT_DB)
    try:
        optimum = flattered(relaxed.with_beam(ripple_db=None), "ripple", 0, np.inf)
    except NumericalTrouble:
        return 0.0
    return optimum.value_db if optimum else 0.0
