"""What a hardware command hands back: text for people, and the same as data."""

from typing import Any, NamedTuple

import numpy as np

from arraysynth.core.numerics import Complexes
from arraysynth.design import Design
from arraysynth.formats.table import Table, complex_columns


class Outcome(NamedTuple):
    lines: list[str]
    figures: dict[str, Any]
    tables: dict[str, Table]
    """By file name, with the main one first. Their rows are lists."""
    warnings: list[str]


def coupling_note(design: Design) -> list[str]:
    note = "With coupling, the feed delivers the incident waves of drive.csv, the largest as 1."
    return [note] * (design.array.network is not None)


def drive_columns(drives: Complexes) -> dict[str, Any]:
    power = np.abs(drives) ** 2
    return {**complex_columns(drives), "power_share": power / power.sum()}
