"""What every source of a pattern returns."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from arraysynth.core.target import Target
from arraysynth.solutions.family import Family

if TYPE_CHECKING:
    from arraysynth.core.line_source import LineSource

Chooser = Callable[[Family], int]
"""Picks a solution's id as the spec asks."""


@dataclass(frozen=True)
class Source:
    target: Target
    """With any quantity that was left to be minimized filled in."""
    family: Family
    notes: tuple[str, ...] = ()
    aperture: "LineSource | None" = None
    """The continuous source that `family.excitations` samples, if any."""
