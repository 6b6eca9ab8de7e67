"""Trying changes to a spec, within a budget."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import replace
from math import ceil
from typing import Any

from arraysynth import pipeline
from arraysynth.core.numerics import least_that_works
from arraysynth.design import Design
from arraysynth.errors import InfeasibleError, SpecError
from arraysynth.measurement.verdict import DOUBTFUL_OVERSHOOT_DB
from arraysynth.report.cautions import cautions_of, flaws_among
from arraysynth.spec.read import with_changes
from arraysynth.spec.resolved import Resolved
from arraysynth.spec.to_mask import to_mask

Change = dict[str, Any]
"""Values by dotted key, as --set takes them."""
Remedy = tuple[str, Change] | None

_WANTED = 3
# Work is counted in small designs, not in seconds, so that a busy machine gives the same answer.
_BUDGET, _BUDGET_WITH_A_REMEDY, _BUDGET_FOR_EACH = 160, 90, 50


class Search(ABC):
    def __init__(self, resolved: Resolved) -> None:
        self.resolved, self.spec, self.mask = resolved, resolved.spec, to_mask(resolved.spec)
        self.count = self.spec.array.elements if isinstance(self.spec.array.elements, int) else 0
        self.spent = self.allowed = 0.0
        self.flaws: dict[str, str] = {}

    @abstractmethod
    def finders(self) -> list[Callable[[], Remedy]]:
        """The likeliest first."""

    @abstractmethod
    def trial(self, change: Change) -> tuple[Change, float]:
        """All that is to be changed for a trial, and the work that it takes."""

    def proof(self) -> str | None:
        """A sentence that shows the spec to be out of any method's reach, if one can be had."""
        return None

    def run(self) -> list[tuple[str, Change]]:
        found: list[tuple[str, Change]] = []
        for finder in dict.fromkeys(self.finders()):
            budget = _BUDGET_WITH_A_REMEDY if found else _BUDGET
            self.allowed = min(budget, self.spent + _BUDGET_FOR_EACH)
            if len(found) < _WANTED and (remedy := finder()):
                text, change = remedy
                flaw = self.flaws.get(str(change))
                found.append((f"{text}, but with {flaw}" if flaw else text, change))
        return found

    def attempt(self, change: Change) -> Design | None:
        """The design, if a short search finds one that is worth recommending."""
        if self.spent >= self.allowed:
            return None
        whole, work = self.trial(change)
        self.spent += work
        try:
            spec = with_changes(self.spec, whole)
            design = pipeline.build(replace(self.resolved, spec=spec), thorough=False)
        except (InfeasibleError, SpecError):
            return None
        self.flaws[str(change)] = flaws_among(cautions_of(design))
        return design if design.measured.overshoot_db <= DOUBTFUL_OVERSHOOT_DB else None

    def first(self, text: str, key: str, values: Iterable[Any]) -> Remedy:
        """The first of the values that works."""
        works = (value for value in values if self.attempt({key: value}))
        return next(((text.format(value), {key: value}) for value in works), None)

    def least(self, text: str, key: str, failing: int, most: int) -> Remedy:
        """A small value that works."""
        found = least_that_works(lambda n: self.attempt({key: n}), failing, most, 1 + failing // 4)
        return None if found is None else (text.format(found), {key: found})

    def minimum(self, text: str, key: str, read: Callable[[Design], float | None]) -> Remedy:
        """What `min` reaches, rounded up."""
        design = self.attempt({key: "min"}) if self.count else None
        value = (read(design) or 0) if design else 0
        reached = (
            ceil((value + more * abs(value)) * 100 + 0.1) / 100 for more in (0, 0.02, 0.08) if value
        )
        return self.first(text, key, reached)

    def limits(self) -> Remedy:
        """Loosen each limit in turn, by more and more."""
        limits, changes = self.spec.limits, []
        for k in (1, 2, 4):
            if isinstance(limits.dynamic_range, float):
                changes.append(("dynamic_range", round(limits.dynamic_range * 1.4**k, 1)))
            if limits.beam_ports:
                changes.append(("beam_ports", min(limits.beam_ports + 2 * k, self.count)))
            if limits.phase_bits:
                changes.append(("phase_bits", limits.phase_bits + k))
            if limits.attenuator_step_db:
                changes.append(("attenuator_step_db", limits.attenuator_step_db / 2**k))
        works = (c for name, value in changes if self.attempt(c := {f"limits.{name}": value}))
        return next((("a looser limit would work", change) for change in works), None)
