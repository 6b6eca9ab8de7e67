"""Solving a mask's program on a working set of points that grows where the mask is broken."""

import numpy as np

from arraysynth.core.numerics import Reals
from arraysynth.methods.convex import bounds
from arraysynth.methods.convex.bounds import Bound
from arraysynth.methods.convex.program import Optimum, Program
from arraysynth.methods.convex.simplex import NumericalTrouble, Vertex, minimize

_MAX_ROUNDS = 80
_TIE_BREAK = 1e-4


def solve(program: Program, give_up_db: float) -> Optimum:
    """Stops early once the value exceeds `give_up_db`: further points can only raise it."""
    seeds = [_seed(bound, program.array.lobe_width) for bound in program.bounds]
    points, last_db = seeds, -np.inf
    preference: Reals = np.ones(0)
    for done in range(_MAX_ROUNDS):
        cost, rows, limits = _matrices(program, points)
        if len(preference) != len(rows):
            preference = np.ones(len(rows))
        vertex = minimize(cost, rows, limits, preference)
        trial = program.trial(vertex.x)
        s = max(trial.levels[2], program.floor)
        value_db = program.value_db(s)
        # A mask with room to spare settles slowly. The result is measured in any case.
        found = (program.excesses(bound, trial) for bound in program.bounds)
        broken = [places[excess > np.clip(done / 8, 1, 4)] for places, excess in found]
        rescale = program.scaled and not 0.5 < s < 2
        # The floor moves down with each rescaling, so a value that rests on it proves nothing.
        hopeless = value_db > give_up_db and s > 1.001 * program.floor
        if hopeless or not (rescale or any(map(len, broken))):
            return program.optimum(trial)
        # Dropping idle points is safe only while the value rises; otherwise it could cycle.
        kept = seeds if value_db > last_db + 1e-4 else points
        points, preference = _renewed(points, kept, broken, vertex)
        last_db = value_db
        if rescale:
            program = program.rescaled(value_db)
    raise NumericalTrouble(f"the working set did not settle in {_MAX_ROUNDS} rounds")


def _seed(bound: Bound, lobe_width: float) -> Reals:
    density, offset = bound.seed
    count = max(int(np.ceil((bound.high - bound.low) * density / lobe_width)), 4)
    steps = np.arange(count + (not offset)) + offset
    return bound.low + (bound.high - bound.low) * steps / count


def _matrices(program: Program, points: list[Reals]) -> tuple[Reals, Reals, Reals]:
    """cost, rows and limits. A field may be negative, so |V| at each node is an unknown too."""
    size, target, u = program.size, program.target, program.nodes.u
    # Among equal optima, take the one that radiates least, which keeps the gaps clean.
    # The stress on low regions keeps their share above the solver's tolerance.
    stress = bounds.local_scale(target, program.goal, program.scale_db)(u) ** -0.5
    stress *= bounds.zeros_factor(target, u, blurred=True)
    price = size / _TIE_BREAK * (1 if program.scaled else 100)
    power = [program.power_row] if program.goal == "directivity" else []
    floor = np.r_[np.zeros(size + 2), -1]
    rows, limits = program.with_limits(
        np.vstack([program.rows(points), program.peak_rows(), *power, floor])
    )
    limits[-1] = -program.floor
    if not program.mask.equiphase:
        return np.r_[stress, 0, price], rows, limits
    own, unit = np.eye(size, size + 2), np.eye(size)
    rows = np.block([[rows, np.zeros((len(rows), size))], [own, -unit], [-own, -unit]])
    return np.r_[np.zeros(size + 1), price, stress], rows, np.r_[limits, np.zeros(2 * size)]


def _renewed(
    points: list[Reals], kept: list[Reals], broken: list[Reals], vertex: Vertex
) -> tuple[list[Reals], Reals]:
    """The points that are kept, reached or broken, and how well each row suits the next basis."""
    reached = vertex.slack < 1e-6
    liking = np.where(vertex.prices > 1e-7, 1, np.where(reached, 1e-2, 1e-5))
    renewed, parts, start = [], [], 0
    for old, keep, new in zip(points, kept, broken, strict=True):
        rows = slice(start, start + len(old))
        stays = reached[rows] | np.isin(old, keep)
        renewed.append(np.concatenate([old[stays], new]))
        parts += [liking[rows][stays], np.full(len(new), 1e-5)]
        start += len(old)
    return renewed, np.concatenate([*parts, liking[start:]])
