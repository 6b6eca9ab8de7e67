"""A finished design for a linear array, and its equivalent solutions."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from arraysynth.core.array_factor import ArrayFactor
from arraysynth.core.numerics import Complexes, Reals, frozen
from arraysynth.core.target import Target
from arraysynth.core.woodward_lawson import BeamGrid
from arraysynth.errors import SpecError
from arraysynth.measurement.line import Measurement, measure
from arraysynth.solutions.family import Family
from arraysynth.solutions.metrics import METRICS, Metric
from arraysynth.solutions.ranking import Progress, Ranking, describe_count, rank
from arraysynth.spec.model import Spec

if TYPE_CHECKING:
    from arraysynth.core.coupling import Drive, Network
    from arraysynth.core.line_source import Departure, LineSource

KEPT_SOLUTIONS = 64
MAX_SET_VALUES = 2**23


@dataclass(frozen=True, eq=False)
class Solution:
    """One of the sets of excitations that give a design's power pattern."""

    id: int
    excitations: Complexes = field(repr=False)
    beams: Complexes = field(repr=False)
    dynamic_range: float
    smoothness: float
    efficiency: float
    active_vswr: float | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Design:
    """A design for a linear array. Get one from `synthesize` or `load`.

    `excitations`, `beams`, `roots`, `solution_id`, `metrics`, `pattern` and `solutions` are
    offered to users. The other members are internal.
    """

    spec: Spec
    target: Target
    family: Family
    notes: tuple[str, ...] = ()
    network: "Network | None" = None
    aperture: "LineSource | None" = None
    rankings: dict[str, Ranking] = field(default_factory=dict)
    """The best KEPT_SOLUTIONS by each metric that has been searched."""
    stored_phase_u: float | None = None
    """From design.json, so that a loaded design has its files' phases to the last digit."""

    @cached_property
    def excitations(self) -> Complexes:
        """I_n for n = 1…N. The largest has amplitude 1."""
        given, scaled = self.family.excitations, self._normalized(self.family.excitations)
        return frozen(given.copy() if np.abs(scaled - given).max() < 1e-12 else scaled)

    @cached_property
    def beams(self) -> Complexes:
        """The Woodward-Lawson coefficients b_i of the N distinct beams, by rising i."""
        return frozen(self.grid.sample(self.excitations))

    @property
    def roots(self) -> Complexes:
        """The roots of Σ I_n·w^(n−1), leaving out those of end elements that are off."""
        return frozen(self.family.roots.copy())

    @property
    def solution_id(self) -> int:
        return self.family.id

    @property
    def metrics(self) -> dict[str, Any]:
        """The measured figures, as in design.json."""
        from arraysynth.formats.metrics import linear_metrics

        return linear_metrics(self)

    def pattern(self, u: ArrayLike) -> Complexes:
        """The complex array factor F(u)."""
        return self.factor(u)

    def solutions(
        self, top: int | None = KEPT_SOLUTIONS, sort: str | None = None, exhaustive: bool = False
    ) -> list[Solution]:
        """The best `top` solutions (None for all), by `sort` or else by the spec's metric.

        Where there are too many to try in about a second, they are the best that a local search
        finds, unless `exhaustive` is set.
        """
        if top is not None and (not isinstance(top, Integral) or top < 1):
            raise SpecError(f"top must be a whole number from 1 up, or None, not {top!r}")
        self.check_room_for_sets(top)
        return list(self.described(self.ranking(top, sort, exhaustive=exhaustive).ids))

    def __repr__(self) -> str:
        return f"<Design: {self.target.array.elements} elements, solution {self.solution_id}>"

    @property
    def grid(self) -> BeamGrid:
        return BeamGrid(self.target.array, self.target.offset)

    @property
    def phase_u(self) -> float:
        """The direction in which F is real and positive."""
        return self.measured.phase_u if self.stored_phase_u is None else self.stored_phase_u

    @cached_property
    def waves(self) -> Complexes:
        """What a feed must deliver: the currents or, with coupling, the incident waves."""
        return self._incident / np.abs(self._incident).max()

    def currents(self, waves: Complexes) -> Complexes:
        """What each row of waves makes of the excitations. The design's own give them exactly."""
        if self.network is None:
            return waves
        return waves @ self.network.response.T * np.abs(self._incident).max()

    @property
    def _incident(self) -> Complexes:
        return self.excitations if self.drive is None else self.drive.incident

    @cached_property
    def drive(self) -> "Drive | None":
        """With coupling, what the ports need."""
        return None if self.network is None else self.network.drive(self.excitations)

    @cached_property
    def scores(self) -> dict[str, float]:
        """Each metric of the chosen solution."""
        _, _, values = next(self.scored([self.solution_id]))
        return dict(zip(self.criteria, values[0].tolist(), strict=True))

    @cached_property
    def continuous(self) -> "tuple[Measurement, Departure] | None":
        """For a line source: its own pattern's figures, and the array's departure from them."""
        if self.aperture is None:
            return None
        measured = self.aperture.measure(self.target)
        return measured, self.aperture.departure(self.target, measured, self.level_db)

    @cached_property
    def factor(self) -> ArrayFactor:
        return ArrayFactor(self.excitations, self.target.array.spacing)

    @cached_property
    def measured(self) -> Measurement:
        given = self.family.excitations
        return measure(self.target, given / np.abs(given).max(), self.family.roots)

    def level_db(self, u: Reals) -> Reals:
        """The total pattern, relative to its peak."""
        return self.factor.level_db(u) + self.target.element_db(u) - self.measured.beam.peak_db

    @property
    def sort(self) -> str:
        return self.spec.solution if isinstance(self.spec.solution, str) else "dynamic_range"

    @cached_property
    def criteria(self) -> dict[str, Metric]:
        if self.network is None:
            return METRICS
        return METRICS | {"active_vswr": self.network.metric(self.family.active)}

    def ranking(
        self,
        top: int | None = KEPT_SOLUTIONS,
        sort: str | None = None,
        *,
        exhaustive: bool = False,
        progress: Progress | None = None,
    ) -> Ranking:
        sort, top = sort or self.sort, top or self.family.count
        if sort not in self.criteria:
            hint = "; active_vswr needs coupling in the spec" if sort == "active_vswr" else ""
            raise SpecError(f"cannot sort by {sort!r}. Use one of {', '.join(self.criteria)}{hint}")
        known = self.rankings.get(sort)
        if known is None or top > KEPT_SOLUTIONS or exhaustive > known.exhaustive:
            metric, wanted = self.criteria[sort], max(top, KEPT_SOLUTIONS)
            known = rank(self.family, metric, wanted, exhaustive=exhaustive, progress=progress)
            if top <= KEPT_SOLUTIONS and not exhaustive:
                self.rankings[sort] = known
        return Ranking(known.ids[:top], known.exhaustive)

    def check_room_for_sets(self, top: int | None) -> None:
        most = MAX_SET_VALUES // self.target.array.elements
        if min(top or self.family.count, self.family.count) > most:
            raise SpecError(
                f"at most {most:,} sets of this size can be given at once, and this design has "
                f"{describe_count(self.family)}. Ask for the best few with --top"
            )

    def scored(self, ids: Sequence[int]) -> Iterator[tuple[Sequence[int], Complexes, Reals]]:
        """Batches of ids, with a row of excitations and a row of metrics for each."""
        size = max(1, 2**16 // self.target.array.elements)
        for start in range(0, len(ids), size):
            batch = ids[start : start + size]
            sets = self.family.sets(batch)
            columns = sets[:, self.family.active].T
            yield batch, sets, np.array([m.value(columns) for m in self.criteria.values()]).T

    def described(self, ids: Sequence[int]) -> Iterator[Solution]:
        for batch, sets, scores in self.scored(ids):
            sets = self._normalized(sets)
            for number, row, beams, values in zip(
                batch, frozen(sets), frozen(self.grid.sample(sets)), scores.tolist(), strict=True
            ):
                yield Solution(number, row, beams, *values)

    def with_solution(self, number: int) -> "Design":
        if not 0 <= number < self.family.count:
            raise SpecError(
                f"there is no solution {number}: this design has {describe_count(self.family)}, "
                "and their ids start at 0"
            )
        return replace(self, family=self.family.choose(number))

    def _normalized(self, sets: Complexes) -> Complexes:
        """Scale the largest amplitude to 1, and make F real and positive at the peak."""
        at_peak = sets @ np.exp(2j * np.pi * self.target.array.positions * self.phase_u)
        return sets * (np.exp(-1j * np.angle(at_peak)) / np.abs(sets).max(axis=-1))[..., None]
