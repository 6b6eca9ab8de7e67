"""Tables of numbers on their way in: any delimiter, decimal commas, title rows and blank rows."""

import csv
import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import zip_longest
from pathlib import Path
from typing import NamedTuple

import numpy as np

from arraysynth.core.numerics import Reals
from arraysynth.errors import SpecError
from arraysynth.readers.headers import UNITS, Heading, Unit, parse_heading
from arraysynth.text import plain, quantity, shown

MAX_ROWS = 300_000
_DIGITS = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[+-]?[0-9]+)?"
COMPLEX = re.compile(rf"(?i)(?<![\w.])\(?([+-]?{_DIGITS}) *([+-]) *({_DIGITS})\*?[ij](?!\w)\)?")
"""As MATLAB and NumPy write a number: 1 - 2i, or (1-2j)."""
# A spreadsheet's #DIV/0!, #N/A or #### is a broken cell, and "#," starts a header.
_COMMENT = re.compile(r"\s*(#|%|!|//)++(?![,;\t]|[A-Z/0]+[!?]|N/A)")
_NAME = re.compile(r"(?i)(element|elem|port|ch|channel|ant|e|p) ?_?[0-9]+")
_DELIMITERS = ("\t", ";", ",", "|", " ")


class Row(NamedTuple):
    line: int
    cells: list[str]


@dataclass(frozen=True)
class Sheet:
    path: Path
    header: list[str]
    """Empty if the table has none."""
    rows: list[Row]
    titles: tuple[Row, ...] = ()
    """The lines above the numbers, other than the header."""
    preamble: str = ""
    """The text of those lines, and of the comments among them."""

    @property
    def width(self) -> int:
        return len(self.rows[0].cells)

    @cached_property
    def headings(self) -> list[Heading]:
        return [parse_heading(name[:300]) for name in self.header or [""] * self.width]

    def find(self, *quantities: str) -> list[int]:
        return [k for k, each in enumerate(self.headings) if each.quantity in quantities]

    def x_and_y(self) -> list[int]:
        """The columns of a plane's two positions or indices; empty unless there is one of each."""
        found = [
            [k for k in self.find("position", "grid") if self.headings[k].words & names]
            for names in ({a, f"{a}pos", f"pos{a}", f"i{a}"} for a in "xy")
        ]
        return [each[0] for each in found] if all(found) else []

    def rivals(self, quantity: str) -> list[int]:
        """The columns that are not known, and yet may be the ones that hold this quantity."""
        alike = [k for k, each in enumerate(self.headings) if each.resembles == quantity]
        return [k for k in alike if k in self.numeric and len(set(self.texts(k))) > 1]

    def name(self, column: int) -> str:
        text = self.header[column] if self.header else ""
        return shown(text, 60) if text else f"column {column + 1}"

    def named(self, wanted: str | int, key: str) -> int:
        """A column by its number from 1, its whole name, or a part that only one name has."""
        text, names = str(wanted).lower(), [name.lower() for name in self.header]
        found = [k for k in range(self.width) if text == str(k + 1)]
        found = found or [k for k, name in enumerate(names) if name == text]
        found = found or [k for k, name in enumerate(names) if text in name and not text.isdigit()]
        if len(found) != 1:
            listed = ", ".join(map(self.name, (found or range(self.width))[:12]))
            raise self.error(f"{key} must pick one column, by its name or number, among {listed}")
        return found[0]

    @cached_property
    def numeric(self) -> list[int]:
        """The columns that hold any number: not names, remarks or spacers."""
        return [k for k in range(self.width) if any(_is_number(row.cells[k]) for row in self.rows)]

    def transposed(self) -> "Sheet":
        """A single row as a single column."""
        line, cells = self.rows[0]
        return replace(self, header=[], rows=[Row(line, [cell]) for cell in cells])

    def texts(self, column: int) -> list[str]:
        return [row.cells[column] for row in self.rows]

    def values(self, column: int) -> tuple[Reals, Unit]:
        """A column's numbers, and the unit that its cells or else its header give them."""
        heading, numbers, typed = self.headings[column], [], {}
        for line, cells in self.rows:
            found = quantity(cells[column])
            if cells[column].lower() in ("-inf", "-infinity") and heading.quantity in ("level", ""):
                found = (-999.0, "")
            if cells[column].lower() in ("inf", "infinity") and heading.sense == "loss":
                found = (999.0, "")
            if found is None or found[1] not in (*UNITS, "") or abs(found[0]) > 1e100:
                raise self.error(
                    f"column {column + 1} should hold a number, with any unit a known one, but "
                    f"holds {shown(cells[column])}",
                    line,
                )
            unit = UNITS.get(found[1], heading.unit)
            numbers.append(found[0] * unit.scale)
            if found[1]:
                typed[found[1] if unit.kind == "db" else unit.kind] = unit
        kinds = {each.kind for each in (*typed.values(), heading.unit)} - {"", "linear"}
        if len(typed) > 1 or len(kinds) > 1:
            raise self.error(f"{self.name(column)} is given in more than one unit. Keep to one")
        return np.array(numbers), next(iter(typed.values()), heading.unit)

    def numbers(self, column: int) -> Reals:
        return self.values(column)[0]

    def unused(self, used: Collection[int]) -> str:
        """A sentence that names the columns and lines that were passed over."""
        columns = [k for k in range(self.width) if k not in used and any(self.texts(k))]
        parts = [*map(self.name, columns[:8]), *[f"{len(columns) - 8} more"] * (len(columns) > 8)]
        if self.titles:
            ends = dict.fromkeys(str(row.line) for row in (self.titles[0], self.titles[-1]))
            parts.append(f"the text on line{'s' * (len(ends) > 1)} {' to '.join(ends)}")
        return f" Not used: {', '.join(parts)}." if parts else ""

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
        if comment and (rows or any(map(quantity, row.cells)) or re.match(r"\W+\w+: ", line)):
            continue
        above = before[-1].cells if before and delimiter != " " else []
        headed = _words(above) == len(above) >= len(row.cells) >= _words(row.cells) + 2
        (rows if rows or headed or _is_data(row.cells) else before).append(row)
    if not rows:
        raise SpecError(f"{path}: no rows of numbers were found")
    sheet = _shaped(path, before, rows, delimiter)
    heads = {row.line for row in before} - {row.line for row in sheet.titles}
    texts = (line for number, line in lines if number < rows[0].line and number not in heads)
    return replace(sheet, preamble="\n".join(texts)[-2000:])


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
    if len(header) != width:
        return Sheet(path, [], rows, tuple(before))
    return Sheet(path, header, rows, tuple(before[: -1 - _has_units_row(before)]))


def _has_units_row(before: list[Row]) -> bool:
    cells = [cell.lower().strip("[]().") for cell in before[-1].cells] if len(before) > 1 else []
    units = all(cell in (*UNITS, "°", "-", "") for cell in cells)
    return bool(cells) and units and len(before[-2].cells) >= max(len(cells), 2)


def _header(path: Path, before: list[Row], width: int, delimiter: str) -> list[str]:
    """The last row before the numbers, which may turn out to be only a title."""
    header = before[-1].cells if before else []
    if _has_units_row(before):
        if delimiter == " " and len(header) < width:
            raise SpecError(
                f"{path}:{before[-1].line}: there are fewer units than columns, so it is unclear "
                "which has which. Write - for a column without one"
            )
        pairs = zip_longest(before[-2].cells, header, fillvalue="")
        header = [f"{name} ({unit.strip('[]()')})".removesuffix(" ()") for name, unit in pairs]
    if any(map(quantity, header)) and len(header) in (width, width - 1):
        raise SpecError(
            f"{path}:{before[-1].line}: {shown(delimiter.join(header))} is neither a header nor "
            "a row of numbers. Mend it, or start it with #"
        )
    if delimiter == " ":
        text = " ".join(header)
        names = re.findall(r"[^\s\[(]+(?:\s*[\[(][^\])]*[\])]+)*", text)
        if len(names) > width:  # a unit without brackets belongs to the name before it
            joined = re.sub(r"(?i) (db[imvw]?|deg|rad)(?= |$)", r"_\1", text)
            names = re.findall(r"[^\s\[(]+(?:\s*[\[(][^\])]*[\])]+)*", joined)
        return names
    return header


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == " " and not any(map(_is_number, line.split())):
        return plain(line).replace('"', "").split()
    if delimiter == " ":
        return re.sub(
            r"(?i) +(db[imvw]?|deg|rad|°)(?= |$)",
            r"\1",
            " ".join(plain(line).replace('"', "").split()),
        ).split()
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        cells = [line]
    cells = [plain(cell) for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _is_number(cell: str) -> bool:
    return bool(quantity(cell) or cell.lower() in ("inf", "-inf") or COMPLEX.fullmatch(cell))


def _words(cells: list[str]) -> int:
    return sum(bool(cell) and not _is_number(cell) for cell in cells)


def _is_data(cells: list[str]) -> bool:
    """Numbers, and beside two or more of them perhaps a name or a remark."""
    words = _words(cells)
    numbers = sum(map(bool, cells)) - words
    return numbers > 0 and (
        numbers >= 2 * words or (words == 1 and bool(_NAME.fullmatch(cells[0])))
    )


def _score(lines: list[str], delimiter: str) -> tuple[int, int]:
    """A delimiter is the better, the more rows it splits into data with the fewer words."""
    rows = [_split(line, delimiter) for line in lines if delimiter in line.strip()]
    data = [cells for cells in rows if _is_data(cells)]
    return len(data), -sum(map(_words, data))
