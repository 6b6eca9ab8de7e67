"""Any file of weights as a table with one row for each element."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from arraysynth.core.geometry import MAX_ELEMENTS
from arraysynth.errors import SpecError
from arraysynth.readers.delimited import COMPLEX, Row, Sheet, parse_sheet
from arraysynth.readers.weights.matfile import numeric_arrays
from arraysynth.text import decoded, plain, quantity, read_bytes, shown

_PLANAR = "is a matrix, and analyze takes a linear array. Give one row or one column"


def load_sheet(path: Path, column: str | None) -> tuple[Sheet, str | None, str]:
    """The table; `column`, unless it has picked a variable; and a few words on the format."""
    data = read_bytes(path)
    if data.startswith(b"\x93NUMPY"):
        return _from_array(path, _npy(data, path)), column, ", a NumPy array"
    if data.startswith(b"MATLAB "):
        name, array = _mat(data, path, column)
        return _from_array(path, array), None, f", the variable {name}"
    if path.suffix.lower() == ".npz":
        raise SpecError(f"{path}: NumPy's .npz archives are not read. Use numpy.save, for a .npy")
    text = decoded(data, path)
    if re.search(r"(?m)^GW .*\n(.*\n)*?GE\b", text[:1_000_000]):
        raise SpecError(f"{path}: this is a NEC deck, which is not read. Give a table of weights")
    if re.fullmatch(r"(?s)\s*(\w+ *= *)?\[[^\[\]]*\];?\s*", text):  # printed or typed
        text = "\n".join(
            re.split(r"[\s,;]+", _compact(text[text.index("[") + 1 : text.index("]")]))
        )
    sheet = parse_sheet(_compact(text), path)
    if len(sheet.rows) == 1 and not sheet.find("level", "phase", "real"):
        line, cells = sheet.rows[0]
        sheet = Sheet(path, [], [Row(line, [cell]) for cell in cells], sheet.titles)
    if _is_feko(sheet):
        header = ["x (m)", "y (m)", "z (m)", "amplitude", "phase (deg)"]
        return Sheet(path, header, sheet.rows, sheet.titles), column, ", FEKO's array rows"
    if [name.lower() for name in sheet.header[4:]] == "magnitude phase phi theta gamma".split():
        metres = " (m)" * bool(re.search(r"(?im)^#\s*unit:\s*meters", text))
        header = [sheet.header[0], *(name + metres for name in "XYZ"), "Magnitude", "Phase (deg)"]
        sheet = Sheet(path, header + sheet.header[6:], sheet.rows, sheet.titles)
        return sheet, column, ", a CST array file"
    return _with_parts(sheet), column, ""


def _compact(text: str) -> str:
    return COMPLEX.sub(r"\1\2\3j", plain(text)) if re.search(r"(?i)[0-9.*][ij]\b", text) else text


def _is_feko(sheet: Sheet) -> bool:
    """Five columns and no header, with the elements along one of the first three."""
    if sheet.header or sheet.numeric != [0, 1, 2, 3, 4] or sheet.width != 5:
        return False
    return sum(len(set(sheet.texts(k))) > 1 for k in range(3)) < 3


def _with_parts(sheet: Sheet) -> Sheet:
    """Split a column of complex numbers in two."""
    found = [k for k in range(sheet.width) if any(map(COMPLEX.fullmatch, sheet.texts(k)))]
    if not found:
        return sheet
    if len(found) > 1:
        raise sheet.error(f"this {_PLANAR}")
    k, rows = found[0], []
    for line, cells in sheet.rows:
        parts = [cells[k], "0"]
        if match := COMPLEX.fullmatch(cells[k]):
            parts = [match[1], match[2] + match[3]]
        elif (quantity(cells[k]) or (0, ""))[1] in ("i", "j"):
            parts = ["0", cells[k][:-1]]
        rows.append(Row(line, [*cells[:k], *parts, *cells[k + 1 :]]))
    header = sheet.header or [""] * sheet.width
    return Sheet(sheet.path, [*header[:k], "real", "imag", *header[k + 1 :]], rows, sheet.titles)


def _from_array(path: Path, array: Any) -> Sheet:
    array = np.squeeze(array)
    if array.ndim == 2 and array.shape[0] == 2 and array.dtype.kind != "c":
        array = array.T
    if array.dtype.kind not in "biufc" or array.ndim == 0 or not np.isfinite(array).all():
        raise SpecError(f"{path}: expected two or more finite numbers")
    if array.ndim > 1 and (array.dtype.kind == "c" or array.shape[1:] != (2,)):
        raise SpecError(f"{path}: this {_PLANAR}")
    header = ["real", "imag"] if array.dtype.kind == "c" else []
    table = np.column_stack([array.real, array.imag] if header else [array * 1])
    if not len(table):
        raise SpecError(f"{path}: the array is empty")
    return Sheet(path, header, [Row(0, [str(cell) for cell in row]) for row in table])


def _check_size(path: Path, shape: tuple[int, ...]) -> None:
    if np.prod(shape, dtype=float) > 2 * MAX_ELEMENTS:
        raise SpecError(f"{path}: the array is over the limit of {MAX_ELEMENTS:,} weights")


def _npy(data: bytes, path: Path) -> Any:
    file, layout = io.BytesIO(data), np.lib.format
    with _parsing(path, ".npy file"):
        early = layout.read_magic(file) == (1, 0)
        header = layout.read_array_header_1_0 if early else layout.read_array_header_2_0
        shape, _, kind = header(file)
        _check_size(path, (*shape, 1 + kind.itemsize // 64))
        return np.load(io.BytesIO(data), allow_pickle=False)


def _mat(data: bytes, path: Path, wanted: str | None) -> tuple[str, Any]:
    if data.startswith(b"MATLAB 7.3"):
        raise SpecError(f"{path}: MAT-files of version 7.3 are not read. Save it with -v7")
    with _parsing(path, "MAT-file"):
        arrays = numeric_arrays(data)
    if "beam_v" in arrays:
        raise SpecError(f"{path}: this design is planar, and analyze takes a linear array")
    names = [name for name, array in arrays.items() if array.size > 1]
    chosen = [name for name in names if name == (wanted or "excitations")]
    chosen = chosen or names * (wanted is None)
    if len(chosen) != 1:
        listed = ", ".join(map(shown, names[:12])) or "no arrays of numbers"
        raise SpecError(
            f"{path}: the file holds {listed}. Name the weights' variable with --column"
        )
    _check_size(path, arrays[chosen[0]].shape)
    return shown(chosen[0]), arrays[chosen[0]]


@contextmanager
def _parsing(path: Path, kind: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="error"):
            yield
    except SpecError:
        raise
    except Exception as error:  # a binary parser raises whatever it trips on
        raise SpecError(f"{path}: this is no readable {kind}: {shown(error, 80)}") from None
