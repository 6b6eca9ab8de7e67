"""Tables of numbers on their way in: any delimiter, decimal commas, title rows and blank rows."""

import csv
import re
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from arraysynth.core.numerics import Reals
from arraysynth.errors import SpecError
from arraysynth.text import plain, quantity, shown

MAX_ROWS = 300_000
DEGREES = {"": 1.0, "deg": 1.0, "rad": 180 / np.pi}
DECIBELS = {"": 1.0, "db": 1.0, "dbi": 1.0}
# A spreadsheet's #DIV/0!, #N/A or #### is a broken cell, and "#," starts a header.
_COMMENT = re.compile(r"\s*(#|%|!|//)++(?![,;\t]|[A-Z/0]+[!?]|N/A)")
_DELIMITERS = ("\t", ";", ",", "|", " ")


class Row(NamedTuple):
    line: int
    cells: list[str]


@dataclass(frozen=True)
class Sheet:
    path: Path
    header: list[str]
    """In lower case. Empty if the table has none."""
    rows: list[Row]

    @property
    def width(self) -> int:
        return len(self.rows[0].cells)

    def find(self, pattern: str) -> list[int]:
        """The columns whose names match, with any punctuation in them read as a space."""
        names = (re.sub(r"[^a-z0-9#θφ]+", " ", name).strip() for name in self.header)
        return [k for k, name in enumerate(names) if re.search(pattern, name)]

    @property
    def numeric(self) -> list[int]:
        """The columns that hold any number: not names, remarks or spacers."""
        return [k for k in range(self.width) if any(quantity(row.cells[k]) for row in self.rows)]

    def texts(self, column: int) -> list[str]:
        return [row.cells[column] for row in self.rows]

    def numbers(self, column: int, units: dict[str, float] | None = None) -> Reals:
        """A column's values, each scaled by the unit that follows it."""
        units, values = units or {"": 1.0}, []
        for line, cells in self.rows:
            found = quantity(cells[column])
            if found is None and "db" in units and cells[column].lower() in ("-inf", "-infinity"):
                found = (-999.0, "")
            if found is None or found[1] not in units or abs(found[0]) > 1e100:
                named = next(filter(None, units), "")
                raise self.error(
                    f"column {column + 1} should hold a number{f' ({named})' * bool(named)}, "
                    f"but holds {shown(cells[column])}",
                    line,
                )
            values.append(found[0] * units[found[1]])
        return np.array(values)

    def degrees(self, column: int) -> Reals:
        radians = column in self.find(r"\brad(ians?)?\b")
        return self.numbers(column, DEGREES | {"": DEGREES["rad" if radians else ""]})

    def error(self, message: str, line: int | None = None) -> SpecError:
        return SpecError(f"{self.path}{f':{line}' * bool(line)}: {message}")


def parse_sheet(text: str, path: Path) -> Sheet:
    """Split a file's text into a header, if it has one, and rows of equal length."""
    lines = [(k + 1, line) for k, line in enumerate(text.split("\n")) if line.strip(' \t;,|"\xa0')]
    if len(lines) > MAX_ROWS:
        raise SpecError(f"{path}: the table is over the limit of {MAX_ROWS:,} rows")
    lines = [
        (k, line)
        for k, line in lines
        if not re.fullmatch(r'"?sep=."?|[-=\s|]{3,}', line.strip().lower())
    ]
    sample = [line for _, line in lines[:200] + lines[-200:]]
    delimiter = max(_DELIMITERS, key=lambda each: _score(sample, each))
    if not _score(sample, delimiter)[0]:
        delimiter = ";"  # one column, in which a comma can only mark decimals

    before: list[Row] = []
    rows: list[Row] = []
    for number, line in lines:
        comment = _COMMENT.match(line)
        row = Row(number, _split(line[comment.end() :] if comment else line, delimiter))
        if comment and (rows or any(map(quantity, row.cells))):
            continue
        (rows if rows or _is_data(row.cells) else before).append(row)
    if not rows:
        raise SpecError(f"{path}: no rows of numbers were found")
    return _shaped(path, before, rows, delimiter)


def _shaped(path: Path, before: list[Row], rows: list[Row], delimiter: str) -> Sheet:
    width = len(rows[0].cells)
    header = _header(path, before, width, delimiter)
    # Under a header, a row may leave its last cells empty.
    padded = delimiter != " " and len(header) >= width
    width = len(header) if padded else width
    hint = ". With commas between columns, write decimals with a point" * (delimiter == ",")
    if delimiter == "," and 1 < len(header) < width:
        width = len(header)
    for line, cells in rows:
        if len(cells) > width or (len(cells) < width and not padded):
            raise SpecError(
                f"{path}:{line}: expected {width} columns, but found {len(cells)}: "
                f"{shown(delimiter.join(cells))}{hint}"
            )
        cells += [""] * (width - len(cells))
    return Sheet(path, [name.lower() for name in header] if len(header) == width else [], rows)


def _header(path: Path, before: list[Row], width: int, delimiter: str) -> list[str]:
    """The last row before the numbers, which may turn out to be only a title."""
    header = before[-1].cells if before else []
    units = r"[\[(]?(deg|°|db|dbi|rad|-|)[\])]?"
    under_names = len(before) > 1 and len(before[-2].cells) == len(header) > 1
    if under_names and all(re.fullmatch(units, cell.lower()) for cell in header):
        header = [" ".join(pair) for pair in zip(before[-2].cells, header, strict=True)]
    if any(map(quantity, header)) and len(header) in (width, width - 1):
        raise SpecError(
            f"{path}:{before[-1].line}: {shown(delimiter.join(header))} is neither a header nor "
            "a row of numbers. Mend it, or start it with #"
        )
    if delimiter == " ":
        return re.findall(r"[^\s\[(]+(?:\s*[\[(][^\])]*[\])]+)*", " ".join(header))
    return header


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return re.sub(
            r"(?i) +(db|dbi|deg|°)(?= |$)", r"\1", " ".join(plain(line).replace('"', "").split())
        ).split()
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        cells = [line]
    cells = [plain(cell) for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _words(cells: list[str]) -> int:
    return sum(bool(cell) and not quantity(cell) and cell.lower() != "-inf" for cell in cells)


def _is_data(cells: list[str]) -> bool:
    """Numbers, and beside two or more of them perhaps a name or a remark."""
    words = _words(cells)
    numbers = sum(map(bool, cells)) - words
    return numbers >= 2 * words and numbers > 0


def _score(lines: list[str], delimiter: str) -> tuple[int, int]:
    """A delimiter is the better, the more rows it splits into data with the fewer words."""
    rows = [_split(line, delimiter) for line in lines if delimiter in line.strip()]
    data = [cells for cells in rows if _is_data(cells)]
    return len(data), -sum(map(_words, data))
