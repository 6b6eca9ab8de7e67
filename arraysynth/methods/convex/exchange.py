"""Solving a mask's program by Remez's exchange, where its optimum is an equal-ripple one.

Such an optimum touches upper and lower bounds by turns, at just as many points as fix it: the
reference. Each round solves for the pattern that touches them there, and moves the reference to
that pattern's extrema. A result counts only if the program's dual prices confirm it.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dgetrf, dgetrs

from arraysynth.core.numerics import Complexes, Integers, Reals
from arraysynth.core.products import log_product
from arraysynth.methods.convex import bounds
from arraysynth.methods.convex.program import Optimum, Program, Trial
from arraysynth.methods.convex.sketch import sketch

_MAX_ROUNDS = 40
_SETTLED, _NEAR = 0.05, 1000  # in the program's tolerances


class Points(NamedTuple):
    u: Reals
    bound: Integers
    """Which of the program's bounds each is on."""
    excess: Reals

    def take(self, index: Integers) -> "Points":
        return Points(self.u[index], self.bound[index], self.excess[index])


def _joined(parts: list[Points]) -> Points:
    u, bound, excess = (np.concatenate(each) for each in zip(*parts, strict=True))
    return Points(u, bound, excess)


class Settled(NamedTuple):
    """A program's optimum, however far below its floor, or a proof that it is too high."""

    program: Program
    trial: Trial
    reference: Points

    @property
    def value_db(self) -> float:
        return self.program.value_db(self.trial.levels[2])

    @property
    def optimum(self) -> Optimum | None:
        """None below the floor, where any pattern that reaches the floor would do as well."""
        above = self.trial.levels[2] >= self.program.floor
        return self.program.optimum(self.trial) if above else None


def from_sketch(program: Program, give_up_db: float = np.inf) -> Settled | None:
    """None if the optimum is of another kind, or lies too deep for the sketch."""
    with np.errstate(all="ignore"):
        if (x := sketch(program)) is None:
            return None
        if program.scaled:
            program, x[-1] = program.rescaled(program.value_db(x[-1])), 1
        return from_trial(program, program.trial(x), give_up_db)


def from_trial(program: Program, trial: Trial, give_up_db: float) -> Settled | None:
    count = program.size + 2 - len(_pins(program))
    with np.errstate(all="ignore"):
        reference = _alternating(program, trial, _extrema(program, trial), count)
    return from_reference(program, reference, give_up_db)


@np.errstate(all="ignore")
def from_reference(
    program: Program, reference: Points, give_up_db: float = np.inf
) -> Settled | None:
    pins = _pins(program)
    count = program.size + 2 - len(pins)
    for _ in range(_MAX_ROUNDS):
        if len(reference.u) < count or not (found := _touching(program, pins, reference)):
            return None
        trial, is_least = found
        if is_least and program.value_db(trial.levels[2]) > give_up_db:
            return Settled(program, trial, reference)
        new = _extrema(program, trial)
        if (worst := new.excess.max()) < _SETTLED:
            return Settled(program, trial, reference) if is_least else None
        # Only near the end is an extremum that keeps its bound worth a place.
        new = new.take(np.flatnonzero(new.excess > -_NEAR * (worst < _NEAR)))
        old = reference._replace(excess=np.zeros(count))
        reference = _alternating(program, trial, _joined([old, new]), count)
    return None


def _pins(program: Program) -> Reals:
    """The rows that hold as equalities."""
    return program.peak_rows()[:3]


def _touching(program: Program, pins: Reals, reference: Points) -> tuple[Trial, bool] | None:
    """The solution that touches the bounds at the reference, and whether no other has a lower s.

    That is so if no dual price is negative.
    """
    points = [reference.u[reference.bound == k] for k in range(len(program.bounds))]
    rows, limits = program.with_limits(np.vstack([pins, program.rows(points)]))
    factors, pivots, singular = dgetrf(rows.T, overwrite_a=True)
    x = dgetrs(factors, pivots, limits, trans=1)[0]
    if singular or not np.isfinite(x).all():
        return None
    prices = dgetrs(factors, pivots, np.r_[np.zeros(len(x) - 1), -1])[0]
    if len(pins) > 1:  # a pencil's slope is held both ways, so its price may have either sign
        prices[1] = 0
    return program.trial(x), bool(prices.min() >= 0 and x[-1] > 0)


def _extrema(program: Program, trial: Trial) -> Points:
    """Where the solution comes nearest to each bound, but for a pencil's peak."""
    parts = []
    for k, bound in enumerate(program.bounds):
        u, excess = program.excesses(bound, trial)
        parts.append(Points(u, np.full(len(u), k), excess))
    points = _joined(parts)
    if program.mask.contour is not None:
        return points
    away = np.abs(points.u - program.mask.anchor_u) > 0.01 * program.array.lobe_width
    return points.take(np.flatnonzero(away))


def _alternating(program: Program, trial: Trial, points: Points, count: int) -> Points:
    """At most `count` that are on upper and lower bounds by turns, the most broken first."""
    w, weights = _on_the_circle(program, points)
    excess, order = points.excess, np.angle(-w).argsort(kind="stable")
    run = np.cumsum(np.diff(np.sign(weights[order]), prepend=0) != 0)
    ranked = np.lexsort((-excess[order], run))
    kept = order[ranked[np.diff(run[ranked], prepend=0) > 0]]
    if len(kept) > count and (len(kept) - count) % 2:  # the ends are one run, round the circle
        kept = kept[1:] if excess[kept[0]] < excess[kept[-1]] else kept[:-1]
    while len(kept) > count:
        least = int(excess[kept].argmin())
        first = least - int(excess[kept[least - 1]] < excess[kept[(least + 1) % len(kept)]])
        apart = np.abs(np.diff(w[kept])).min() > 1e-9
        if len(kept) == count + 2 and apart and np.abs(excess[kept]).max() < _NEAR:
            size = np.abs(weights * (w - 1) ** (program.size + 1 - count))
            first = _least_needed(program, trial, points.take(kept), w[kept], size[kept])
        kept = np.delete(kept, [first, (first + 1) % len(kept)])
    return points.take(kept)


def _on_the_circle(program: Program, points: Points) -> tuple[Complexes, Reals]:
    """Each point's w, which is 1 in the beam, and the weight that its bound gives the nodes'
    pattern there. That is positive for an upper bound."""
    weights = bounds.zeros_factor(program.target, points.u)
    for k, bound in enumerate(program.bounds):
        weights[points.bound == k] *= bound.weight(points.u[points.bound == k])
    turns, share = np.divmod((points.u - program.mask.anchor_u) / program.array.period, 1)
    w = -np.exp(2j * np.pi * (np.clip(share, 1e-12, 1 - 1e-12) - 0.5))
    return w, weights * (-1.0) ** (turns * (program.size - 1))


def _least_needed(program: Program, trial: Trial, points: Points, w: Complexes, size: Reals) -> int:
    """The first of the two neighbours without which s will rise the most.

    s rises by Σ p·excess / Σ p·relief, where p_k = 1/(size_k·Π|w_k − w_j|) and the relief is how
    far a bound gives way for a unit of s. Dropping the least broken pair instead can leave a gap in
    the reference, which then creeps along by one lobe in each round.
    """
    tolerance = np.array([program.tolerance(bound, trial) for bound in program.bounds])
    relief = np.array([bound.terms for bound in program.bounds]) @ [0, not program.scaled, 1]
    log_p = -log_product(w, w).real - np.log(size)
    terms = np.exp(log_p - log_p.max()) * [
        points.excess * tolerance[points.bound],
        relief[points.bound],
    ]
    # Without neighbours a and b, p_k gains the factor |w_k − a|·|w_k − b|, which is linear in w_k.
    middle = w * np.exp(0.5j * (np.angle(np.roll(w, -1) / w) % (2 * np.pi)))
    rise, give = ((terms.sum(axis=1)[:, None] * w - (terms @ w)[:, None]) / middle).real
    return int(np.where(give > 0, rise / give, -np.inf).argmax())
