"""What a hardware command hands back: text for people, and the same as data."""

from typing import Any, NamedTuple

from arraysynth.formats.table import Table


class Outcome(NamedTuple):
    lines: list[str]
    figures: dict[str, Any]
    tables: dict[str, Table]
    """By file name, with the main one first. Their rows are lists."""
    warnings: list[str]
