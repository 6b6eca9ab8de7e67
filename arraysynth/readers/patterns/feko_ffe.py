"""FEKO's .ffe: a block with named columns for each frequency and request."""

import re
from pathlib import Path

import numpy as np

from arraysynth.errors import SpecError
from arraysynth.readers.headers import parse_heading
from arraysynth.readers.patterns.samples import FarField, numbered, pairs, table


def recognizes(head: str) -> bool:
    return bool(re.search(r"(?im)^\s*##\s*File Type:\s*Far ?field", head))


def read(text: str, path: Path) -> list[FarField]:
    lines, at = numbered(text, ("##", "**")), 0
    found: list[FarField] = []
    while at < len(lines) or not found:
        head, start = "", lines[min(at, len(lines) - 1)][0] if lines else 1
        while at < len(lines) and lines[at][1].startswith("#"):
            head, at = f"{head}{lines[at][1].lower()}\n", at + 1
        keys = dict(re.findall(r"(?m)^#\s*([^:\n\"]+):\s*(.*)$", head))
        if keys.get("coordinate system", "spherical") != "spherical":
            raise SpecError(f"{path}: only FEKO's spherical far fields are read, not the u-v kind")
        names = re.findall(r'"([^"]*)"', head)
        needed = ("frequency", "no. of theta samples", "no. of phi samples")
        if not {"theta", "phi"} <= set(names) or not set(needed) <= set(keys):
            raise SpecError(
                f"{path}:{start}: expected a block's frequency, counts and column names"
            )
        frequency, *counts = table(path, [(start, keys[key]) for key in needed], 3, 1)[:, 0]
        values = table(path, lines[at:], counts[0] * counts[1], len(names))
        found.append(_block(dict(zip(names, values.T, strict=True)), frequency, path))
        at += len(values)
    return found


def _block(columns: dict[str, np.ndarray], frequency: float, path: Path) -> FarField:
    """Some writers leave the fields at zero, and fill in only the total gain, in dBi."""
    parts = [columns.get(f"{part}(e{name})") for name in ("theta", "phi") for part in ("re", "im")]
    given = [part for part in parts if part is not None]
    if len(given) == 4 and np.any(given):
        return FarField.of(columns["theta"], columns["phi"], pairs(np.array(given).T), frequency)
    for name, level_db in columns.items():
        if (heading := parse_heading(name)).quantity == "level" and heading.component == "total":
            return FarField(columns["theta"], columns["phi"], level_db, frequency)
    raise SpecError(f"{path}: a block has neither the fields nor a total gain")
