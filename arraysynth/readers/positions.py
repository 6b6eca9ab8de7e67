"""Reading the elements' positions from a table."""

from pathlib import Path

import numpy as np

from arraysynth.core.geometry import SPEED_OF_LIGHT
from arraysynth.core.numerics import Reals
from arraysynth.readers.delimited import parse_sheet
from arraysynth.readers.weights.order import numbered_order
from arraysynth.text import read_text


def read_positions(path: Path, frequency: float | None) -> tuple[Reals, str]:
    """In wavelengths, by element number if the table has those; and how it was read."""
    sheet = parse_sheet(read_text(path), path)
    columns = sheet.find("position") if sheet.header else sheet.numeric
    if len(sheet.rows) == 1 and not sheet.header:
        sheet = sheet.transposed()
        columns = [0]
    moving = [k for k in columns if np.ptp(sheet.numbers(k)) > 0]
    if len(moving) != 1 or sheet.rivals("position"):
        raise sheet.error(
            "expected one column of positions along the line, named such as x (mm) or position"
        )
    at, unit = sheet.values(moving[0])
    if unit.kind not in ("", "wavelengths", "length"):
        raise sheet.error(f"{sheet.name(moving[0])} is no length")
    if unit.kind == "length":
        if frequency is None:
            raise sheet.error("these are lengths, so the spec needs array.frequency")
        at = at * frequency / SPEED_OF_LIGHT
    what = "lengths" if unit.kind == "length" else "wavelengths"
    note = f"{path.name}, with {sheet.name(moving[0])} as {what}."
    return at[numbered_order(sheet)], note + sheet.unused(columns + sheet.find("index"))
