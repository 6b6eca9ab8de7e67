"""Newton's method on the roots, led by continuation so that it needs no good start.

With a large ripple every crest and trough is distinct, and Newton's method converges from a
crude guess. The ripple is then lowered in stages, each started from the one before, and a stage
that fails is replaced by a shorter one.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from arraysynth.core.mask import Difference, Mask
from arraysynth.core.numerics import Reals
from arraysynth.core.target import Target
from arraysynth.methods.orchard_elliott.difference import DifferenceEquations
from arraysynth.methods.orchard_elliott.equations import Equations, Stage, State, held_side
from arraysynth.methods.orchard_elliott.model import Model, Roots

_EASY_SWING_DB = 3.0
_STAGE_RATIO = 35.0
_STAGE_RATIO_AT_CORNERS = 6.0  # extrema jump to a corner as the ripple falls, so go gently
_CONVERGED_DB = 1e-10
_GOOD_ENOUGH_DB = 1e-4  # accepted where rounding or a corner of the contour stops the iteration
_MAX_SETBACKS = 6


def solve(target: Target, model: Model) -> State | None:
    """Place the roots. None if no solution was found."""
    with np.errstate(all="ignore"):
        if isinstance(target.mask.beam, Difference):
            equations = DifferenceEquations(target, model, Stage(0.0))
            state = equations.evaluate(
                model.start(target.mask.anchor_u, target.mask.ceiling_db), None
            )
            return state and _converge(equations, state, _CONVERGED_DB, limit=80)
        final = _final_swing_db(target.mask)
        first = max(final, _EASY_SWING_DB)
        state = _first_state(target, model, first)
        if state is not None and final < first:
            ratio = _STAGE_RATIO_AT_CORNERS if target.mask.corners else _STAGE_RATIO
            state = _follow(
                target,
                model,
                state,
                lambda t: Stage(first * (final / first) ** t),
                stride=1 / np.ceil(np.log(first / final) / np.log(ratio)),
            )
        if state is None:
            return None
        return _converge(Equations(target, model, Stage(final)), state, _CONVERGED_DB)


def _final_swing_db(mask: Mask) -> float:
    """Half the depth of the shallowest dip that was asked for."""
    swings = [mask.ripple_db or _EASY_SWING_DB]
    for lobes, nulls in zip(mask.lobes, mask.nulls, strict=True):
        levels = [0.0, *lobes, *[mask.level_db or 0.0] * len(nulls)]
        swings += [(min(levels[k : k + 2]) - null) / 2 for k, null in enumerate(nulls)]
    return min(swings)


def _first_state(target: Target, model: Model, swing_db: float) -> State | None:
    """Solve with a large ripple: at once if possible, else by bending a flat beam into shape."""
    mask = target.mask
    center = mask.anchor_u
    side = held_side(mask)
    if side:
        edge = mask.sector[int(side > 0)] if mask.sector else center
        beam = model.filled - mask.nulls.total
        center = edge - side * (model.order * beam + 0.5) * model.lobe_width / 2
    imbalance = len(mask.nulls.above) - len(mask.nulls.below)
    center += imbalance * model.order * model.lobe_width / 2
    roots = model.start(center, mask.level_db or -20.0)
    for shaping in (1.0, 0.0):
        equations = Equations(target, model, Stage(swing_db, shaping))
        state = equations.evaluate(roots, None)
        state = state and _converge(equations, state, swing_db / 3)
        if state and shaping:
            return state
    return state and _follow(target, model, state, lambda t: Stage(swing_db, t), stride=0.5)


def _follow(
    target: Target, model: Model, state: State, path: Callable[[float], Stage], stride: float
) -> State | None:
    """Carry a solution along a path of stages, from t = 0 to t = 1."""
    done, setbacks = 0.0, 0
    while done < 1:
        ahead = 1.0 if done + stride > 0.999 else done + stride
        before, after = (Equations(target, model, path(t)) for t in (done, ahead))
        guess = _predict(before, after, state)
        reached = guess and _converge(after, guess, after.stage.swing_db / 3, limit=8, tries=3)
        if reached:
            state, done = reached, ahead
            stride *= 1.5 if setbacks else 1
        else:
            stride, setbacks = (ahead - done) / 2.5, setbacks + 1
            if setbacks > _MAX_SETBACKS:
                return None
    return state


def _predict(before: Equations, after: Equations, state: State) -> State | None:
    """Step along the tangent. Ripple falls exponentially with the roots' depth, hence the log."""
    if after.ripple_db == before.ripple_db or len(after.signs) == 1:
        return after.evaluate(state.roots, state.ripple_u)
    residual = state.residual
    change = before.ripple_db * np.log(after.ripple_db / before.ripple_db)
    residual[len(state.side_u) : -1] -= before.signs * change
    step = _newton_step(before, state, residual)
    return None if step is None else _advance(after, state, step * _safe_share(after, state, step))


def _converge(
    equations: Equations, state: State, tolerance_db: float, limit: int = 40, tries: int = 5
) -> State | None:
    """Damped Newton iteration: at most `limit` steps, each tried at `tries` lengths."""
    worst = 0.0
    for _ in range(limit):
        before, worst = worst, np.abs(state.residual).max()
        if state.on_extrema and worst < tolerance_db:
            return state
        polishing = state.on_extrema and worst < _GOOD_ENOUGH_DB
        step = _newton_step(equations, state, state.residual)
        if step is None:
            break
        if polishing and worst**3 < tolerance_db * before**2 and worst < before / 1000:
            # Convergence is quadratic, and so fast that this step's result needs no checking.
            return replace(state, roots=state.roots.stepped(step))
        share, size = _safe_share(equations, state, step), np.linalg.norm(state.residual)
        for _ in range(1 if polishing else tries):
            trial = _advance(equations, state, share * step)
            if trial and (
                np.linalg.norm(trial.residual) < (1 - share / 4) * size
                or trial.on_extrema > state.on_extrema
            ):
                state = trial
                break
            share /= 2.5
        else:
            break
    good = np.abs(state.residual).max() < max(tolerance_db, _GOOD_ENOUGH_DB)
    return state if good and state.on_extrema else None


def _newton_step(equations: Equations, state: State, residual: Reals) -> Reals | None:
    try:
        step = equations.newton_step(state, residual)
    except np.linalg.LinAlgError:
        return None
    return step if np.isfinite(step).all() else None


def _safe_share(equations: Equations, state: State, step: Reals) -> float:
    """The share of a step that keeps the nulls in order and the depths within reason."""
    model, moved = equations.model, state.roots.stepped(step)
    gaps = np.diff(model.fence(state.roots))
    closing = (1 - np.diff(model.fence(moved)) / gaps).max() / 0.7
    deepening = np.abs(np.log(moved.depths / state.roots.depths)).max(initial=0) / 1.2
    return 1 / max(1.0, closing, min(deepening, 1e6))


def _advance(equations: Equations, state: State, step: Reals) -> State | None:
    """Take a step. True extrema travel with the roots; stand-ins for missing ones stay put."""
    roots, expected = state.roots.stepped(step), state.ripple_u
    if state.on_extrema:
        old, new = (_landmarks(equations.model, each) for each in (state.roots, roots))
        order = old.argsort()
        expected = expected + np.interp(expected, old[order], (new - old)[order])
    usable = all(np.isfinite(part).all() for part in roots)
    if not usable or roots.depths.max(initial=0) > 30 * equations.model.lobe_width:
        return None
    return equations.evaluate(roots, expected)


def _landmarks(model: Model, roots: Roots) -> Reals:
    return np.concatenate([model.fence(roots)[model.beam_gap : model.beam_gap + 2], roots.places])
