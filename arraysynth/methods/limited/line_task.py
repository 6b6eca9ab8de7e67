"""A line's mask, put to the optimizer through a matrix."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from arraysynth.core.array import Array
from arraysynth.core.geometry import isotropic_power
from arraysynth.core.numerics import Complexes, Reals
from arraysynth.core.row import Row
from arraysynth.methods.limited.sampling import beam_directions, sample
from arraysynth.methods.limited.task import Aim, Task
from arraysynth.optimizer.controls import Cartesian
from arraysynth.optimizer.problem import Block, Form, Matrix, Problem, power
from arraysynth.optimizer.search import Effort
from arraysynth.optimizer.starts import chirps

_WORK = 3e6  # starts × rows × (controls + a row's own cost), at each evaluation
_LARGEST_BASIS = 300
_VISIBLE_SHARE = 0.55  # of the power, at the least


@dataclass(frozen=True, eq=False)
class LineTask(Task[Array]):
    peaks_u: Reals
    """For a beam that has no sector: where it peaks."""
    ideal: Complexes
    """The ideal design's currents, as one row or none."""
    first_port: int | None = None
    """With beam ports: the place of the first among the distinct beams."""
    daring: bool = False
    """Whether the weights of a row may be superdirective."""

    @property
    def size(self) -> int:
        return len(self.to_waves)

    @cached_property
    def to_waves(self) -> Complexes:
        """Each control's waves at the elements, a row each."""
        array, count = self.array, len(self.array.positions)
        if self.first_port is None:
            return ((array.groups[array.leaders, None] == array.groups) & array.driven) + 0j
        ports = np.eye(array.limits.beam_ports or 0, count, self.first_port, complex)
        waves = array.grids[0].excitations(ports) * np.sqrt(count)
        if array.failed:  # only those sums of beams that send the dead elements nothing
            free = np.linalg.svd(waves[:, ~array.driven])[0][:, len(array.failed) :]
            waves = free.conj().T @ waves * array.driven
        return waves

    @cached_property
    def to_currents(self) -> Complexes:
        return self.array.currents(self.to_waves)

    def controls_for(self, currents: Complexes) -> Complexes:
        reach = (np.abs(self.to_waves) ** 2).sum(axis=1)
        return self.array.waves(currents) @ self.to_waves.conj().T / reach

    def currents(self, x: Complexes) -> Complexes:
        return x @ self.to_currents

    def fresh(self, count: int, random: np.random.Generator) -> Complexes:
        u, wanted = beam_directions(self.mask, self.array.lobe_width / 4, self.peaks_u)
        return chirps(self.array.positions, u, wanted**2, count, random)

    def unbounded(self) -> Cartesian:
        if self.size > _LARGEST_BASIS:
            return Cartesian()
        # Make a unit of each unknown weigh about the same on the bounds.
        problem, stiffness = self.coarse, 1e-3 * np.eye(len(self.to_waves), dtype=complex)
        columns = problem.fields.radiate(np.eye(len(self.to_waves), dtype=complex))
        for block, rows in problem.bounds:
            level = block.level * (10 ** (-30 / 20) if self.free == "level" and block.moves else 1)
            for part in columns[:, :, rows] * (block.weight / level):
                stiffness += part @ part.conj().T
        values, vectors = np.linalg.eigh(stiffness)
        values = np.maximum(values, np.quantile(values, 0.1))
        return Cartesian((vectors * np.sqrt(values[0] / values)).conj().T)

    def problem(self, per_lobe: int, aim: Aim, *, single: bool = False) -> Problem:
        array = self.array
        rows: list[tuple[Block, Complexes]] = []
        for group, ratio in enumerate(array.band(3 if per_lobe < self.points[1] else 5)):
            there = array.at(ratio)
            sampled = sample(
                there, self.mask, self.peaks_u / ratio, per_lobe, aim, self.free, group
            )
            for k, (block, u) in enumerate(zip(sampled.blocks, sampled.directions, strict=True)):
                rows.append((block, self.to_currents @ there.element_fields(u)))
                rows[-1][1][1:] *= k not in sampled.co_polar
        rows.sort(key=lambda row: not row[0].sign)
        blocks, columns = [block for block, _ in rows], [column for _, column in rows]
        if self.bounds_drives:
            blocks[-1:-1] = self.drive_blocks(aim, max(block.group for block in blocks) + 1)
            drives = np.eye(len(columns[0]))[0, :, None, None] * self.to_waves[:, array.leaders]
            columns[-1:-1] = [drives] * 2
        entries = np.concatenate(columns, axis=2)
        return Problem(
            Matrix(entries.astype(np.complex64 if single or entries.size > 2**17 else complex)),
            blocks,
            self.goal,
            self.least_t(aim),
            2 / array.lobe_width * (3 if self.free in ("eirp", "directivity", "ripple") else 1),
            self._radiated,
            self._hidden,
            blocks[-2].group if self.bounds_drives else None,
        )

    def _form(self, matrix: Complexes | Reals) -> Form:
        """From the matrix of a power in the currents."""
        mapped = self.to_currents @ matrix @ self.to_currents.conj().T
        return lambda x: x @ mapped

    @cached_property
    def _radiated(self) -> Form:
        return self._form(self.array.mean_power)

    @cached_property
    def _hidden(self) -> tuple[Form, Form, float] | None:
        at = self.array.positions
        visible = isotropic_power(at)
        if np.linalg.eigvalsh(visible)[0] > 0.3:
            return None
        # It may hide a little more than a plain beam does, or than the ideal design needs to.
        uneven = isinstance(self.array, Row) and not self.array.is_even
        plain = np.vstack([np.exp(-2j * np.pi * at * self.mask.anchor_u), self.ideal[: 1 - uneven]])
        ratio = (power(plain, plain) / power(plain, plain @ visible)).max()
        if isinstance(self.array, Row):
            ratio = max(ratio, min(2 * self.array.spacing, 1) / _VISIBLE_SHARE) * 10**self.daring
        return self._form(np.eye(len(at))), self._form(visible), float(np.log(1.1 * ratio))

    def effort(self, share: float) -> Effort:
        size = self.coarse.rows * (len(self.to_waves) + 60) + 12 * len(self.to_waves) ** 2
        starts = int(np.clip(share * _WORK / size, 6, 96 * share))
        return Effort(starts, 4 if share >= 1 else 2, min(max(starts // 12, 2), 4), 160)
