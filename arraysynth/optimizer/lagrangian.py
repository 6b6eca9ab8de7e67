"""The augmented Lagrangian of a problem: its goal, plus the squares of its broken bounds."""

from typing import Any

import numpy as np

from arraysynth.core.numerics import Booleans, Complexes, Integers, Reals
from arraysynth.optimizer.bfgs import descend
from arraysynth.optimizer.controls import Controls
from arraysynth.optimizer.problem import Form, Problem, power

_ZERO_WEIGHT = 0.3
_HIDDEN_COST = 20.0


class Lagrangian:
    """A batch of starts. Each one's unknowns are the controls', ln K for each group, and t."""

    def __init__(self, problem: Problem, controls: Controls, x: Complexes) -> None:
        self.problem, self.controls = problem, controls
        z = controls.unknowns(x)
        x = controls.controls(z)[0]
        field, size = problem.sizes(x)
        score, kind = problem.score(x, size), size.dtype
        blocks = [block for block, _ in problem.bounds]
        self._counts = np.array([len(block.level) for block in blocks])
        self._firsts = np.array([rows.start for _, rows in problem.bounds])
        self._per_level = (1 / np.concatenate([block.level for block in blocks])).astype(kind)
        self._pull = np.repeat([b.sign * b.weight for b in blocks], self._counts).astype(kind)
        # Each block's reference, as a sum of ln K, t and the peaks' logarithms.
        self._terms = np.zeros((2 * problem.groups + 1, len(blocks)))
        for k, block in enumerate(blocks):
            self._terms[block.group + block.of_peak * (problem.groups + 1), k] = 1
            self._terms[problem.groups, k] = block.moves
        self._zero_weight = np.concatenate(
            [[], *(_ZERO_WEIGHT / b.level for b in problem.blocks if not b.sign)]
        )
        top = score.top.copy()
        for group in range(problem.groups):  # a start may have nulls in its beam, so take a mean
            lower = [(b, rows) for b, rows in problem.bounds if b.group == group and b.sign < 0]
            block, rows = lower[0]
            top[:, group] = np.maximum(
                top[:, group], np.log((size[:, rows] / block.level).mean(axis=1)) - 0.1
            )
        self.z = np.column_stack([z, top, np.minimum(score.t, problem.least_t + 6)])
        self.value: Reals = np.zeros(len(x))
        self.peaks: Integers = problem.peak_rows(size)
        self.shift = np.zeros((len(x), problem.rows), kind)
        self.zero_shift = np.zeros_like(field[:, :, problem.rows :])
        self.urge, self._rough, self._first_size = 0.0, False, size[:1]

    @property
    def x(self) -> Complexes:
        return self.controls.controls(self.z[:, : -self.problem.groups - 1])[0]

    def descend(self, urge: float, evaluations: int, *, rough: bool = False) -> None:
        """`urge` weighs the goal against the bounds. A rough descent takes K for the peak."""
        self.urge, self._rough = urge * self.problem.lobes, rough
        self.peaks = self.problem.peak_rows(self.problem.sizes(self.x)[1])
        self.z, value = descend(self._merit, self.z, evaluations)
        self.value = value / self.urge

    def tighten(self) -> None:
        """Update the multipliers, so that the next descent comes nearer to keeping the bounds."""
        self._merit(self.z, update=True)

    def rescale(self, urge: float) -> None:
        """Keep the multipliers as they are, for a descent with another urge."""
        factor = urge * self.problem.lobes / self.urge
        self.shift, self.zero_shift = self.shift * factor, self.zero_shift * factor

    def keep(self, chosen: Integers) -> None:
        self.z, self.value, self.shift = self.z[chosen], self.value[chosen], self.shift[chosen]
        self.zero_shift = self.zero_shift[:, chosen]

    def _merit(self, z: Reals, *, update: bool = False) -> tuple[Reals, Reals]:
        problem, groups, rows = self.problem, self.problem.groups, self.problem.rows
        x, pullback = self.controls.controls(z[:, : -groups - 1])
        field, size = problem.sizes(x)
        starts, top, t = np.arange(len(z))[:, None], z[:, -groups - 1 : -1], z[:, -1]
        peak = size[starts, self.peaks]
        logs = np.concatenate([z[:, -groups - 1 :], top if self._rough else np.log(peak)], axis=1)
        scale, flanks = self._scales(size, logs)
        ratio = scale * size[:, :rows]
        broken = np.maximum(self._pull * (ratio - 1) + self.shift, 0)
        value: Any = np.einsum("ij,ij->i", broken, broken, dtype=float) / 2
        if update:
            self.shift = broken.copy()
        broken *= self._pull
        ratio *= broken
        d_before = [(before, np.where(used, ratio[:, after], 0)) for before, after, used in flanks]
        for _, after, used in flanks:
            ratio[:, after] *= ~used
        d_logs = -np.add.reduceat(ratio, self._firsts, axis=1) @ self._terms.T
        broken *= scale
        broken /= size[:, :rows]
        for before, pull in d_before:
            broken[:, before] -= pull / size[:, before] ** 2
        if self._rough:
            d_logs[:, :groups] += d_logs[:, groups + 1 :]
        else:
            np.add.at(broken, (starts, self.peaks), d_logs[:, groups + 1 :] / peak**2)
        field[:, :, :rows] *= broken
        if self.zero_shift.size:
            zero_scale = self._zero_weight * np.exp(-top[:, :1])
            zeros = field[:, :, rows:] * zero_scale + self.zero_shift
            if update:
                self.zero_shift = zeros
            value += (np.abs(zeros) ** 2).sum(axis=(0, 2)) / 2
            d_logs[:, 0] -= (zeros.conj() * (zeros - self.zero_shift)).real.sum(axis=(0, 2))
            field[:, :, rows:] = zeros * zero_scale
        goal, d_x, d_goal = self._goal(x, top, t)
        slope = pullback(problem.fields.gather(field) + self.urge * d_x)
        d_rest = d_logs[:, : groups + 1] + self.urge * d_goal
        return value + self.urge * goal, np.concatenate([slope, d_rest], axis=1)

    def _scales(
        self, size: Reals, logs: Reals
    ) -> tuple[Reals, list[tuple[slice, slice, Booleans]]]:
        """1 over each row's bound. And for each flank: its rows before and after each step, and
        where the row before is what bounds the one after."""
        references = np.exp(-np.minimum(np.maximum(logs @ self._terms, -40), 40)).astype(size.dtype)
        scale, flanks = references.repeat(self._counts, axis=1), []
        scale *= self._per_level
        for block, rows in self.problem.bounds:
            if block.fall:
                before, after = slice(rows.start, rows.stop - 1), slice(rows.start + 1, rows.stop)
                used = block.fall * size[:, before] * scale[:, after] > 1
                scale[:, after] = np.where(
                    used, 1 / (block.fall * size[:, before]), scale[:, after]
                )
                flanks.append((before, after, used))
        return scale, flanks

    def _goal(self, x: Complexes, top: Reals, t: Reals) -> tuple[Reals, Complexes, Reals]:
        """Its value, and its slopes in x and in (ln K, t)."""
        problem = self.problem
        d_x, d_rest = np.zeros(x.shape, complex), np.zeros((len(x), problem.groups + 1))
        if problem.goal == "t":
            below = np.minimum(t - problem.least_t - 0.01, 0)
            goal, d_rest[:, -1] = t + 25 * below**2, 1 + 50 * below
        else:
            shares = -1.0 * problem.beam_groups / problem.beam_groups.sum()
            if problem.goal == "eirp" and problem.drive_group is not None:
                shares[problem.drive_group] = 1
            goal, d_rest[:, :-1] = top @ shares, shares

        def logarithm(form: Form) -> tuple[Reals, Complexes]:
            total = power(x, mapped := form(x))
            return np.log(total), 2 * mapped / total[:, None]

        if problem.goal == "directivity":
            value, slope = logarithm(problem.radiated)
            goal, d_x = goal + value / 2, d_x + slope / 2
        if problem.hidden is not None:
            (whole, d_whole), (seen, d_seen) = map(logarithm, problem.hidden[:2])
            over = np.maximum(whole - seen - problem.hidden[2], 0)
            goal = goal + _HIDDEN_COST * over**2
            d_x = d_x + 2 * _HIDDEN_COST * over[:, None] * (d_whole - d_seen)
        return goal, d_x, d_rest

    def cost(self, size: Reals, t: float) -> Reals:
        """For fields near the first start's: how far they break the bounds, with t as given."""
        problem, groups = self.problem, self.problem.groups
        own = self._first_size
        peak = np.log(np.maximum(size[:, self.peaks[0]], 1e-15))
        top = np.tile(self.z[0, -groups - 1 :], (len(size), 1))
        top[:, -1] = t
        for block, rows in problem.bounds:  # K follows the beam's mean level
            if block.sign < 0 and not block.of_peak:
                level = self._per_level[rows]
                top[:, block.group] += np.log(size[:, rows] @ level / (own[0, rows] @ level))
        ratio = self._scales(size, np.hstack([top, peak]))[0] * size[:, : problem.rows]
        ratio -= 1
        ratio *= self._pull
        np.maximum(ratio, 0, out=ratio)
        zeros = size[:, problem.rows :] * self._zero_weight * np.exp(-top[:, :1])
        return np.einsum("ij,ij->i", ratio, ratio) + (zeros**2).sum(axis=1)
