"""Reading the elements' positions from a table."""

from pathlib import Path

import numpy as np

from arraysynth.core.geometry import SPEED_OF_LIGHT
from arraysynth.core.numerics import Reals
from arraysynth.readers.delimited import parse_sheet
from arraysynth.readers.sheet import Sheet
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
    if len(moving) not in (1, 2) or sheet.rivals("position") or _is_unclear(sheet, moving):
        raise sheet.error(
            "expected one column of positions along a line, named such as x (mm) or position, or "
            "two for a plane, named x and y"
        )
    moving = sheet.x_and_y() or moving if len(moving) == 2 else moving
    values, units = zip(*map(sheet.values, moving), strict=True)
    kinds = {unit.kind or "wavelengths" for unit in units}
    if kinds not in ({"wavelengths"}, {"length"}):
        raise sheet.error("the positions must be all in wavelengths, or all lengths")
    at = np.array(values).T.squeeze()
    if kinds == {"length"}:
        if frequency is None:
            raise sheet.error("these are lengths, so the spec needs array.frequency")
        at = at * frequency / SPEED_OF_LIGHT
    what = "lengths" if kinds == {"length"} else "wavelengths"
    note = f"{path.name}, with {' and '.join(map(sheet.name, moving))} as {what}."
    return at[numbered_order(sheet)], note + sheet.unused(columns + sheet.find("index"))


def _is_unclear(sheet: Sheet, columns: list[int]) -> bool:
    """Two columns must be x and y. Without a header, the first may only count the rows."""
    if len(columns) < 2:
        return False
    if sheet.header:
        return sorted(sheet.x_and_y()) != columns
    return bool((np.diff(sheet.numbers(columns[0])) == 1).all())
