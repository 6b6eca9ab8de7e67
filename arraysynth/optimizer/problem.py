"""A mask as bounds on the sizes of some fields, and how far a set of controls is from it.

Each bound is one row: a field's size is at most, or at least, level·reference·exp(moves·t). The
reference is either the top K of a ripple band, which is an unknown, or the pattern's true peak.
Each frequency is a group with references of its own. t is the figure that is being minimized.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple, Protocol

import numpy as np

from arraysynth.core.numerics import Booleans, Complexes, Integers, Reals

Goal = Literal["t", "eirp", "directivity"]
_BREACH = 30.0  # in a score, a broken bound counts this many times as much as the goal


class Block(NamedTuple):
    """Rows that differ only in their level."""

    level: Reals
    sign: int
    """+1 for an upper bound, −1 for a lower one, 0 for a field that must be zero."""
    weight: float
    of_peak: bool = False
    moves: int = 0
    group: int = 0
    may_peak: bool = False
    """Whether the peak is sought among these rows."""
    fall: float = 0.0
    """On a beam's flank: a row may also be as high as this share of the row before it."""


class Fields(Protocol):
    """The linear map from controls to each row's field, in one or two polarizations."""

    def radiate(self, x: Complexes) -> Complexes:
        """From (starts, controls) to (polarizations, starts, rows)."""

    def gather(self, field: Complexes) -> Complexes:
        """The adjoint."""


@dataclass(frozen=True, eq=False)
class Matrix:
    entries: Complexes
    """Of shape (polarizations, controls, rows)."""

    def radiate(self, x: Complexes) -> Complexes:
        return x.astype(self.entries.dtype) @ self.entries

    def gather(self, field: Complexes) -> Complexes:
        return (field.conj() @ self.entries.swapaxes(1, 2)).sum(axis=0).conj()


Form = Callable[[Complexes], Complexes]
"""Q·x for each row x, where x*·Q·x is a power."""


@dataclass(frozen=True, eq=False)
class Problem:
    fields: Fields
    blocks: Sequence[Block]
    """In the order of the rows, with any zeros last."""
    goal: Goal
    least_t: float
    lobes: float
    """About how many bounds will be reached at the optimum."""
    radiated: Form
    hidden: tuple[Form, Form, float] | None = None
    """Where weights could be superdirective: the power in all, that in visible space, and the
    logarithm of the most that their ratio should be."""
    drive_group: int | None = None
    """A group whose rows are the elements' amplitudes, where those are not the controls."""

    @cached_property
    def bounds(self) -> list[tuple[Block, slice]]:
        ends = np.cumsum([0, *(len(block.level) for block in self.blocks)]).tolist()
        parts = zip(self.blocks, map(slice, ends, ends[1:]), strict=True)
        return [(block, rows) for block, rows in parts if block.sign and len(block.level)]

    @cached_property
    def rows(self) -> int:
        """How many are bounds. The rest are zeros."""
        return self.bounds[-1][1].stop

    @cached_property
    def groups(self) -> int:
        return max(block.group for block in self.blocks) + 1

    @cached_property
    def beam_groups(self) -> Booleans:
        return np.arange(self.groups) != self.drive_group

    def sizes(self, x: Complexes) -> tuple[Complexes, Reals]:
        field = self.fields.radiate(x)
        size = np.abs(field[0]) if len(field) == 1 else np.hypot(*np.abs(field))
        return field, np.maximum(size, 1e-15, out=size)

    def peak_rows(self, size: Reals) -> Integers:
        """For each start and group, the row with the peak."""
        found = np.zeros((len(size), self.groups), int)
        highest, starts = np.zeros(found.shape), np.arange(len(size))
        for block, rows in self.bounds:
            if block.may_peak:
                best = rows.start + size[:, rows].argmax(axis=1)
                higher = size[starts, best] > highest[:, block.group]
                found[higher, block.group] = best[higher]
                highest[higher, block.group] = size[starts, best][higher]
        return found

    def score(self, x: Complexes, size: Reals) -> "Score":
        """The figures as they stand, with no unknown but the controls."""
        starts = np.arange(len(size))[:, None]
        peak = np.log(size[starts, self.peak_rows(size)])
        worst = []
        for block, rows in self.bounds:
            relative = size[:, rows] / block.level
            if block.fall:
                falling = size[:, rows][:, 1:] <= size[:, rows][:, :-1]
                relative[:, 1:][falling] = 1e-30
            extreme = relative.max(axis=1) if block.sign > 0 else relative.min(axis=1)
            worst.append((block, block.sign * np.log(extreme)))
        # K is as high as its lower bounds allow or, where those move, as low as its upper ones do.
        low, high = np.full((2, *peak.shape), -np.inf)
        for block, excess in worst:
            if not block.of_peak and not block.moves:
                side = (high if block.sign > 0 else low)[:, block.group]
                np.maximum(side, excess, out=side)
        top = np.where(np.isfinite(low), -low, high)
        t, breach = np.full(len(x), self.least_t), np.zeros(len(x))
        for block, excess in worst:
            excess = excess - block.sign * (peak if block.of_peak else top)[:, block.group]
            t, breach = (
                (np.maximum(t, excess), breach)
                if block.moves
                else (t, np.maximum(breach, excess * block.weight))
            )
        for block in self.blocks:
            if not block.sign:
                depth = size[:, self.rows :] / block.level / np.exp(peak[:, :1])
                breach = np.maximum(breach, np.log(depth.max(axis=1, initial=1e-9)))
        if self.goal == "t":
            return Score(top, t, t + _BREACH * breach, breach)
        gain = top[:, self.beam_groups].min(axis=1)
        if self.goal == "directivity":
            gain = gain - np.log(power(x, self.radiated(x))) / 2
        else:
            gain = gain - (
                np.log(np.abs(x).max(axis=1))
                if self.drive_group is None
                else high[:, self.drive_group]
            )
        return Score(top, t, _BREACH * breach - gain, breach)


class Score(NamedTuple):
    """In nepers, for each start."""

    top: Reals
    """ln K for each group."""
    t: Reals
    value: Reals
    """Lower is better."""
    breach: Reals


def power(x: Complexes, mapped: Complexes) -> Reals:
    return np.maximum(np.einsum("ij,ij->i", x.conj(), mapped).real, 1e-300)
