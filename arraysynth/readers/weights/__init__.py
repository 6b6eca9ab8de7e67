"""Reading excitations: tables, simulators' source files, and MATLAB's and NumPy's arrays."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np

from arraysynth.core.geometry import MAX_ELEMENTS, MAX_PLANAR_SIDE
from arraysynth.core.numerics import Booleans, Complexes, Reals
from arraysynth.readers.headers import Unit
from arraysynth.readers.quantities import Units
from arraysynth.readers.sheet import Sheet
from arraysynth.readers.weights.columns import Reading, read_columns
from arraysynth.readers.weights.order import element_order, grid_shape, named_order
from arraysynth.readers.weights.sheets import load_sheet
from arraysynth.text import quantity

FLAGS = ("--unit", "--angle-unit")


class Weights(NamedTuple):
    values: Complexes
    errors: Reals
    """How far rounding may have moved each value."""
    note: str
    drive: Literal["currents", "incident waves", "voltages"] = "currents"
    """What they are at the ports. That matters only with coupling."""
    pitch: tuple[float, Unit] | None = None
    """How far apart the file puts the elements."""
    doubts: tuple[str, ...] = ()
    shape: tuple[int, int] | None = None
    """If the file lays them out on a plane."""


def read_weights(
    path: Path,
    layout: str | None = None,
    column: str | None = None,
    unit: str | None = None,
    angle_unit: str | None = None,
    places: Reals | None = None,
    names: Sequence[str] = (),
) -> Weights:
    """The arguments are analyze's flags. Without them, the header must tell.

    `places` are the elements' positions, where those are not simply equally spaced and rising.
    `names` are their ports', where the spec's files give those.
    """
    sheet, column, origin = load_sheet(path, column)
    if sheet.find("u") and not layout:
        raise sheet.error(
            "the column u shows that these are beam coefficients or a pattern. analyze takes the "
            "elements' excitations"
        )
    shape = grid_shape(sheet)
    most = MAX_PLANAR_SIDE**2 if shape or places is not None else MAX_ELEMENTS
    if len(sheet.rows) > most:
        raise sheet.error(f"{len(sheet.rows):,} weights are over the limit of {most:,}")
    read = read_columns(sheet, layout, column, Units(unit, angle_unit, FLAGS))
    order, pitch, labels = named_order(sheet, names) or element_order(
        sheet, read.used, places, settled=bool(layout or column)
    )
    on, switches = _switched_on(sheet)
    values = read.values * on
    if not np.abs(values).max() > 1e-100:
        raise sheet.error("every weight is zero")
    note = f"Weights: {path.name}{origin}, with {read.description}."
    if (np.diff(order) < 0).any():
        note += f" The rows were put in the order of {sheet.name(labels[0])}."
    if not on.all():
        note += f" Not driven: element {', '.join(map(str, np.flatnonzero(~on[order]) + 1))}."
    note += sheet.unused([*read.used, *labels, *switches])
    drive = _drive(sheet, read, origin)
    return Weights(values[order], (read.errors * on)[order], note, drive, pitch, read.doubts, shape)


def _switched_on(sheet: Sheet) -> tuple[Booleans, list[int]]:
    on, columns = np.ones(len(sheet.rows), bool), sheet.find("terminated", "enabled")
    truth = dict.fromkeys(["true", "yes", "on"], 1.0) | dict.fromkeys(["false", "no", "off"], 0.0)
    for k in columns:
        for row, (line, cells) in enumerate(sheet.rows):
            value = truth.get(cells[k].lower(), (quantity(cells[k]) or [None])[0])
            if value not in (0, 1):
                raise sheet.error(f"{sheet.name(k)} should hold 1 or 0", line)
            on[row] &= value == (sheet.headings[k].quantity == "enabled")
    return on, columns


def _drive(
    sheet: Sheet, read: Reading, origin: str
) -> Literal["currents", "incident waves", "voltages"]:
    words = sheet.headings[read.used[0]].words
    if words & {"current", "currents"}:
        return "currents"
    texts = sheet.headings[read.used[0]].text, sheet.rows[0].cells[read.used[0]]
    is_power = "power" in words or re.search(r"(?i)db[mw](?![a-z])", " ".join(texts))
    if read.unit in ("power", "loss-db") or is_power or words & {"incident"} or "CST" in origin:
        return "incident waves"
    return "voltages" if read.in_volts or "FEKO" in origin else "currents"
