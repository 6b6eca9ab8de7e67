"""The equations of a difference pattern: each sidelobe at its level, and two equal peaks."""

import numpy as np

from arraysynth.core.extrema import highest_between
from arraysynth.core.numerics import Reals
from arraysynth.methods.orchard_elliott.equations import Equations, Position, State
from arraysynth.methods.orchard_elliott.model import Roots


class DifferenceEquations(Equations):
    """The null is a fixed zero, which also places the beam. The peaks stand for the ripple."""

    def evaluate(self, roots: Roots, expected_u: Reals | None) -> State | None:
        fence, null_u = self.model.fence(roots), self.target.mask.anchor_u
        if not (np.diff(fence) > 0).all() or not fence[0] < null_u < fence[1]:
            return None
        level, array = self.model.level(roots), self.target.array
        # Each half is judged by the part of it that shows, if any does.
        posts = np.array([fence[0], null_u, fence[1]])
        posts = np.clip(posts, -1, 1) if abs(null_u) < 1 else posts
        splits = self.model.splits(fence)
        peak_u, peak_db = highest_between(lambda u: level(u) + array.element_db(u), posts, splits)
        lobe_u, lobe_db = self._lobes(level, fence)
        return State(
            roots,
            lobe_u,
            lobe_db - peak_db.mean() - self.side_levels,
            peak_u,
            peak_db - peak_db.mean(),
            True,
            float(peak_u[1]),
            Position(0.0, np.empty(0), np.empty(0)),
            (float(peak_u[0]), float(peak_u[1])),
        )

    def newton_step(self, state: State, residual: Reals) -> Reals:
        u = np.concatenate([state.side_u, state.ripple_u])
        return self.model.interpolate(state.roots, u, -residual[:-1, None])[:, 0]
