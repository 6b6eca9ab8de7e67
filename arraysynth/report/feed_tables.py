"""What the reports on the two feed networks share."""

from typing import Any

import numpy as np

from arraysynth.core.numerics import Complexes
from arraysynth.design import Design
from arraysynth.formats.table import complex_columns


def coupling_note(design: Design) -> list[str]:
    note = "With coupling, the feed delivers the incident waves of drive.csv, the largest as 1."
    return [note] * (design.network is not None)


def drive_columns(drives: Complexes) -> dict[str, Any]:
    power = np.abs(drives) ** 2
    return {**complex_columns(drives), "power_share": power / power.sum()}
