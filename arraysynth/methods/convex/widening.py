"""Reaching low sidelobes by widening the transitions, a little at a time.

Below about −50 dB the sketch runs out of digits, and the exchange has no start. With narrow
transitions the sidelobes are high, and each optimum's reference then starts the next. That ends at
the mask's own transitions or, if it has room to spare, where the sidelobes reach the floor.
"""

import numpy as np

from arraysynth.core.mask import Region
from arraysynth.core.numerics import Reals
from arraysynth.methods.convex import bounds, exchange
from arraysynth.methods.convex.exchange import Settled
from arraysynth.methods.convex.program import Optimum, Program

_MOST_STEPS = 24
_STEP_DB = 7.0
_PAST_FLOOR_DB = 0.2
_USUAL_FALL_DB, _LEAST_FALL_DB = 33.0, 4.0  # for each lobe width added to the transitions


def solve(program: Program, give_up_db: float) -> Optimum | None:
    """None if the optimum does not depend on the transitions, or the exchange loses its way."""
    gaps, lobe = bounds.transitions(program.target, program.goal), program.array.lobe_width
    if gaps is None or not (start := _start(program, gaps)):
        return None
    (width, found), fall_db, stride_db = start, _USUAL_FALL_DB, _STEP_DB
    for _ in range(_MOST_STEPS):
        over_db = found.value_db - program.floor_db
        if -_PAST_FLOOR_DB <= over_db <= 0:
            optimum = found.program.optimum(found.trial)
            return optimum._replace(value_db=program.floor_db, at_floor=True)
        if over_db > 0 and (width >= gaps.max() or fall_db < _LEAST_FALL_DB):
            own = exchange.from_trial(
                program.rescaled(found.program.scale_db), found.trial, give_up_db
            )
            return own and own.optimum
        aim_db = float(np.clip(over_db + _PAST_FLOOR_DB / 2, -stride_db, stride_db))
        wider = min(width + lobe * aim_db / fall_db, gaps.max())
        if wider < lobe / 20:
            return None
        if moved := _moved(found, np.minimum(gaps, wider), aim_db):
            fall_db = (found.value_db - moved.value_db) * lobe / (wider - width)
            width, found = wider, moved
        elif (stride_db := stride_db / 2) < 1:
            return None
    return None


def _start(program: Program, gaps: Reals) -> tuple[float, Settled] | None:
    for width in np.array([1, 0.5]) * program.array.lobe_width:
        if width < gaps.max():
            narrow = program.narrowed(_outside(program, np.minimum(gaps, width)), program.scale_db)
            if found := exchange.from_sketch(narrow):
                return width, found
    return None


def _outside(program: Program, gaps: Reals) -> Region:
    mask = program.mask
    level_db = max(r.level_db or 0 for r in mask.regions) if program.goal == "margin" else None
    low, high = mask.extent
    return Region(high + gaps[1], low - gaps[0] + program.array.period, level_db)


def _moved(found: Settled, gaps: Reals, fall_db: float) -> Settled | None:
    """The optimum for other transitions, from a reference that is stretched to fit them."""
    old, reference = found.program, found.reference
    new = old.narrowed(_outside(old, gaps), found.value_db - fall_db)
    assert old.outside and new.outside
    posts = np.array([*old.mask.extent, *old.outside[:2]])
    shifts = np.array([*old.mask.extent, *new.outside[:2]]) - posts
    u = reference.u + np.interp(reference.u, posts, shifts, period=old.array.period)
    low, high = np.array([bound[:2] for bound in new.bounds])[reference.bound].T
    return exchange.from_reference(new, reference._replace(u=np.clip(u, low, high)))
