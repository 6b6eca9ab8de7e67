"""Reading excitations: plain tables, and HFSS's Edit Sources files."""

import re
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

import numpy as np

from arraysynth.core.geometry import MAX_ELEMENTS
from arraysynth.core.numerics import Complexes, Integers, Reals
from arraysynth.readers.delimited import DECIBELS, Sheet, parse_sheet
from arraysynth.text import plain, quantity, read_text

_NAMES = {
    "db": r"\bdb\b",
    "real": r"\b(real|re)\b",
    "imag": r"\b(imag|imaginary|im)\b",
    "phase": r"\b(phase|phases|angle|arg|deg|degrees|rad|radians)\b",
    "power": r"\b(power|watts?)\b",
    "amplitude": r"\b(amplitudes?|ampl?|magnitudes?|mag|abs|weights?|current|voltage|excitation)\b",
    "index": r"^(?=.)(element|elem|port|source)? ?(#|n|no|nr|number|index|idx|name)?$",
    "position": r"^(position|pos|[xyz])\b",
}
_UNITS = {
    "amplitude": {"": 1.0, "v": 1.0, "mv": 1e-3, "kv": 1e3, "a": 1.0, "ma": 1e-3},
    "power": {"": 1.0, "w": 1.0, "mw": 1e-3, "uw": 1e-6, "kw": 1e3},
    "db": DECIBELS,
}
_ASK = "Say what they hold with --columns amplitude-phase, db-phase, real-imag or power-phase"


class Weights(NamedTuple):
    values: Complexes
    errors: Reals
    """How far rounding may have moved each value."""
    note: str


def read_weights(path: Path, layout: str | None = None) -> Weights:
    """`layout` is such as "db-phase". Without it, the header must tell."""
    sheet = parse_sheet(read_text(path), path)
    roles = _roles(sheet)
    kinds, columns = _layout(sheet, roles, layout)
    if kinds[0] == "real":
        parts = [sheet.numbers(k) for k in columns]
        values = parts[0] + 1j * parts[1]
        errors = np.hypot(
            *(
                _rounding(sheet, k, x, whole_is_exact=True)
                for k, x in zip(columns, parts, strict=True)
            )
        )
    else:
        values, errors = _polar(sheet, kinds[0], columns)
    if len(values) > MAX_ELEMENTS:
        raise sheet.error(f"{len(values):,} weights are over the limit of {MAX_ELEMENTS:,}")
    if not np.abs(values).max() > 1e-100:
        raise sheet.error("every weight is zero")
    order = _order(sheet, roles)
    note = f"Read as {' and '.join(kinds[: len(columns)])}"
    note += ", with the rows put in element order." if (np.diff(order) < 0).any() else "."
    return Weights(values[order], errors[order], note.replace("db", "dB"))


def _roles(sheet: Sheet) -> dict[str, list[int]]:
    if sheet.find(r"^u$"):
        raise sheet.error(
            "the column u shows that these are beam coefficients or a pattern. analyze takes the "
            "elements' excitations"
        )
    roles: dict[str, list[int]] = {}
    taken: set[int] = set()
    for role, pattern in _NAMES.items():
        if found := [k for k in sheet.find(pattern) if k not in taken]:
            roles[role] = found
            taken.update(found)
    if "index" not in roles and 0 not in taken and 0 not in sheet.numeric:
        roles["index"] = [0]
    return roles


def _layout(
    sheet: Sheet, roles: dict[str, list[int]], layout: str | None
) -> tuple[list[str], list[int]]:
    """What the weights are given as, and in which columns."""
    labels = roles.get("index", []) + roles.get("position", [])
    data = [k for k in sheet.numeric if k not in labels]
    if (
        not sheet.header
        and data == [0, 1, 2]
        and np.array_equal(np.diff(sheet.numbers(0)), np.ones(len(sheet.rows) - 1))
    ):
        data = data[1:]
    if layout:
        kinds = layout.split("-")
        if all(len(roles.get(kind, [])) == 1 for kind in kinds):
            return kinds, [roles[kind][0] for kind in kinds]
        if len(data) == 2 or (len(data) == 1 and kinds[0] != "real"):
            return kinds, data[::-1] if roles.get(kinds[1]) == data[:1] else data
        raise sheet.error(
            f"--columns {layout} needs two columns of values, but there are {len(data)}"
        )
    if sheet.find("^source$") and sheet.find("^magnitude$") and "phase" in roles:
        return [_hfss_quantity(sheet, roles), "phase"], [roles["amplitude"][0], roles["phase"][0]]
    for kinds in (["real", "imag"], ["amplitude", "phase"], ["db", "phase"], ["power", "phase"]):
        if all(len(roles.get(kind, [])) == 1 for kind in kinds):
            _check_agreement(sheet, roles, kinds)
            return kinds, [roles[kind][0] for kind in kinds]
    if len(data) == 1 and "phase" not in roles and "imag" not in roles:
        kind = next((kind for kind in _UNITS if kind in roles), "")
        if kind or sheet.numbers(data[0]).max() > 0:
            return [kind or "amplitude"], data
    raise sheet.error(f"the header does not tell what the columns hold. {_ASK}")


def _check_agreement(sheet: Sheet, roles: dict[str, list[int]], kinds: list[str]) -> None:
    """A table may give its weights twice over, and only one form may have been edited."""
    if kinds[0] == "real" and all(len(roles.get(k, [])) == 1 for k in ("amplitude", "phase")):
        polar, errors = _polar(sheet, "amplitude", roles["amplitude"] + roles["phase"])
        parts = sheet.numbers(roles["real"][0]) + 1j * sheet.numbers(roles["imag"][0])
        wrong = np.abs(polar - parts) > 2 * errors + 0.01 * np.abs(parts).max()
        if wrong.any():
            line = sheet.rows[int(wrong.argmax())].line
            raise sheet.error(
                "amplitude and phase disagree with real and imag. Choose with --columns", line
            )


def _hfss_quantity(sheet: Sheet, roles: dict[str, list[int]]) -> str:
    """A modal design's sources, named port:mode, are powers; a terminal design's are voltages."""
    units = {(quantity(cell) or (0, ""))[1][-1:] for cell in sheet.texts(roles["amplitude"][0])}
    names = sheet.texts(roles["index"][0])
    if "w" in units or ("v" not in units and all(re.search(r":\d+$", name) for name in names)):
        return "power"
    if "v" in units or all(re.search(r"(?i)_t\d+$", name) for name in names):
        return "amplitude"
    raise sheet.error(
        "HFSS magnitudes are powers in a modal design and voltages in a terminal one, and these "
        "names do not tell which. Give --columns power-phase or amplitude-phase"
    )


def _polar(sheet: Sheet, kind: str, columns: list[int]) -> tuple[Complexes, Reals]:
    given = sheet.numbers(columns[0], _UNITS[kind])
    step = _rounding(sheet, columns[0], given, whole_is_exact=kind != "db")
    if kind == "db":
        size = np.where(given <= -399, 0, 10 ** ((given - given.max()) / 20))
        errors = size * step * np.log(10) / 20
    elif given.min() < 0 and (kind == "power" or given.max() <= 0):
        line = sheet.rows[int(given.argmin())].line
        raise sheet.error(
            f"this {kind} is negative. If the column is in dB, give --columns db-phase", line
        )
    elif kind == "power":
        size = np.sqrt(given)
        errors = np.sqrt(given + step) - size
    else:
        size, errors = given, step
    if len(columns) == 1:
        return size.astype(complex), errors
    phase = sheet.degrees(columns[1])
    turn = np.radians(_rounding(sheet, columns[1], phase, whole_is_exact=not (phase % 90).any()))
    return size * np.exp(1j * np.radians(phase)), np.hypot(errors, size * turn)


def _rounding(sheet: Sheet, column: int, values: Reals, *, whole_is_exact: bool) -> Reals:
    """Half a unit of each value's last digit, allowing for trailing zeros that were dropped."""
    found = (
        re.search(r"[0-9]*[.,]?[0-9]+(e[+-]?[0-9]{1,3})?", plain(text).lower())
        for text in sheet.texts(column)
    )
    typed = [Decimal(match[0].replace(",", ".") if match else 0) for match in found]
    finest = min(int(number.as_tuple().exponent) for number in typed)
    if np.ptp(values) == 0 or (whole_is_exact and all(n == n.to_integral_value() for n in typed)):
        return np.zeros(len(values))
    digits = max(len(number.as_tuple().digits) for number in typed)
    places = [max(finest, n.adjusted() - digits + 1) if n else finest for n in typed]
    largest = typed.index(max(typed))
    unit = abs(values[largest]) / max(float(typed[largest]), 1e-300)
    return 0.5 * unit * 10.0 ** np.clip(places, -300, 100)


def _order(sheet: Sheet, roles: dict[str, list[int]]) -> Integers:
    """The rows by rising position or element number, where the table gives one."""
    moving = [
        k
        for k in roles.get("position", [])
        if np.ptp(sheet.numbers(k, {"": 1, "mm": 1, "m": 1})) > 0
    ]
    if len(moving) > 1:
        raise sheet.error("the elements are not along one axis. analyze takes a linear array")
    if moving:
        keys, what = sheet.numbers(moving[0], {"": 1, "mm": 1e-3, "m": 1}), "positions"
    elif "index" in roles:
        names = [
            re.sub(r"(?i)(?<=\d)(:\d+|_t\d+)$", "", name) for name in sheet.texts(roles["index"][0])
        ]
        numbers = [[int(n) for n in re.findall(r"[0-9]{1,9}", name)] for name in names]
        varying = [
            k for k in range(min(map(len, numbers))) if len({each[k] for each in numbers}) > 1
        ]
        if not varying:
            return np.arange(len(sheet.rows))
        keys, what = np.array([each[varying[0]] for each in numbers], float), "numbers"
        if all(map(quantity, sheet.texts(roles["index"][0]))):
            keys = sheet.numbers(roles["index"][0])
    else:
        return np.arange(len(sheet.rows))
    order = np.argsort(keys, kind="stable")
    steps = np.diff(keys[order])
    if steps.min() <= 0 or np.ptp(steps) > 0.05 * steps.mean():
        line = sheet.rows[order[int(np.abs(steps - np.median(steps)).argmax()) + 1]].line
        raise sheet.error(
            f"the elements' {what} repeat or leave a gap. Give one row for each element of an "
            "equally spaced array, with zero for any that is off",
            line,
        )
    return order
