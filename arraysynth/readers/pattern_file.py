"""Reading one cut of a pattern: a plain table, MSI/Planet, an HFSS report or a CST export."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from arraysynth.core.geometry import Angles
from arraysynth.core.numerics import Reals
from arraysynth.errors import SpecError
from arraysynth.readers import msi
from arraysynth.readers.delimited import DECIBELS, Sheet, parse_sheet
from arraysynth.text import read_text

_ANGLE = r"\b(angle|angles|theta|θ|deg|degrees|rad|elevation|azimuth)\b"
_HERTZ = {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9}


class Choice(NamedTuple):
    """The spec's keys that say which cut to take, and how it lies."""

    phi: float | None
    cut: str | None
    broadside: float | None
    reverse: bool | None


class Cut(NamedTuple):
    """Levels against the file's own angle, and how that angle usually lies."""

    angle_deg: Reals
    level_db: Reals
    name: str
    broadside_deg: float
    reverse: bool
    """Whether the file's angle falls as u rises."""


class Samples(NamedTuple):
    """A simulator's far field, one entry for each point."""

    theta_deg: Reals
    phi_deg: Reals
    frequency: Reals
    level_db: Reals


def read_pattern(
    path: Path, choice: Choice, angles: Angles, frequency: float | None
) -> tuple[list[tuple[float, float]], str]:
    """Return [degrees, dB] points in the spec's convention, and a note on how they were mapped."""
    cut = _read_cut(path, choice, angles, frequency)
    broadside = cut.broadside_deg if choice.broadside is None else choice.broadside
    reverse = cut.reverse if choice.reverse is None else choice.reverse
    off_deg = ((cut.angle_deg - broadside + 180) % 360 - 180) * (-1 if reverse else 1)
    front = np.abs(off_deg) <= 90 + 1e-9
    theta_deg = (90 - off_deg if angles.name == "axis" else off_deg).round(9) + 0.0
    levels: dict[float, float] = {}
    for angle, level in zip(theta_deg[front].tolist(), cut.level_db[front].tolist(), strict=True):
        if abs(levels.setdefault(angle, level) - level) > 0.5:
            raise SpecError(
                f"{path}: the angle {angle:g} has two levels, {levels[angle]:g} and {level:g} dB"
            )
    if len(levels) < 2:
        raise SpecError(
            f"{path}: fewer than two of its angles lie within 90 degrees of {broadside:g}, which "
            "was taken as broadside. Set the key broadside, or check the spec's angles"
        )
    sense = "falls" if reverse == (angles.name == "broadside") else "rises"
    note = (
        f"{path.name}, read as {cut.name}. Its angle {broadside:g} deg faces broadside, and theta "
        f"{sense} as that angle rises. The keys broadside and reverse override this."
    )
    if not front.all():
        note += " The half behind the array is left out."
    return sorted((angle, max(min(level, 1000), -1000)) for angle, level in levels.items()), note


def _read_cut(path: Path, choice: Choice, angles: Angles, frequency: float | None) -> Cut:
    text = read_text(path)
    is_msi = msi.recognizes(text)
    if choice.cut and not is_msi:
        raise SpecError(f"{path}: the key cut is for MSI files, and this is not one. Remove it")
    if not is_msi:
        sheet = parse_sheet(text, path)
        if re.search(r"(?im)^\s*theta\s*\[deg\.\]\s*phi\s*\[deg\.\]", text[:5000]):
            return _polar_cut(sheet, _cst(sheet, text), "a CST far field", choice.phi, frequency)
        simulated = sheet.find(r"gain|dir|\bre ?total") or sheet.find(r"\bphi\b")
        if sheet.find(r"^(theta|phi) (deg|rad)$") and simulated and "[" in "".join(sheet.header):
            return _polar_cut(sheet, _hfss(sheet), "an HFSS report", choice.phi, frequency)
    if choice.phi is not None:
        raise SpecError(
            f"{path}: the key phi is for HFSS and CST files, and this is neither. Remove it"
        )
    if is_msi:
        plane = choice.cut or "vertical"
        angle, level = msi.read_cut(text, path, plane)
        return Cut(angle, level, f"the {plane} cut of an MSI file", 0.0, plane == "vertical")
    return _plain_table(sheet, choice, angles)


def _plain_table(sheet: Sheet, choice: Choice, angles: Angles) -> Cut:
    named = [k for k in sheet.find(_ANGLE) if k not in sheet.find("phase")]
    levels, numeric = sheet.find(r"\bdbi?\b"), sheet.numeric
    if len(named) == 1 and len(levels) == 1 and named != levels:
        angle, level = named[0], levels[0]
    elif len(numeric) == 2:
        angle, level = numeric[::-1] if named == numeric[1:] else numeric
        if level not in levels and level in sheet.find(
            r"\b(lin|linear|ratio|amplitude|magnitude)\b"
        ):
            raise sheet.error("the levels must be in dB. If they are, say so in the header")
    else:
        raise sheet.error(
            f"expected two columns, degrees and dB, but found {len(numeric)}. With commas between "
            "columns, write decimals with a point"
        )
    theta_deg, (low, high) = sheet.degrees(angle), angles.limits_deg
    outside = (theta_deg < low - 1e-6) | (theta_deg > high + 1e-6)
    if outside.any() and choice.broadside is None and np.ptp(theta_deg) < 270:
        raise sheet.error(
            f"{theta_deg[outside][0]:g} is outside {low:g} to {high:g} degrees, the range of "
            f"angles: {angles.name}. Change that key, or give the file's broadside angle, as in "
            "{file: ..., broadside: 0}",
            sheet.rows[int(outside.argmax())].line,
        )
    axis = angles.name == "axis"
    return Cut(theta_deg, sheet.numbers(level, DECIBELS), "degrees and dB", 90.0 * axis, axis)


def _decibels(sheet: Sheet, column: int, *, in_db: bool, is_field: bool) -> Reals:
    if in_db:
        return sheet.numbers(column, DECIBELS)
    values = sheet.numbers(column)
    if values.min() < 0:
        line = sheet.rows[int(values.argmin())].line
        raise sheet.error("the header gives a linear quantity, but this value is negative", line)
    return (20 if is_field else 10) * np.log10(np.maximum(values, 1e-30))


def _cst(sheet: Sheet, text: str) -> Samples:
    match = re.search(r"(?i)phi\s*\[deg\.\]\s*abs\(\s*([^)]*?)\s*\)\s*\[([^\]]*)\]", text[:5000])
    if not match or sheet.width < 3:
        raise sheet.error(
            "the third column of a CST far field should be a total, such as Abs(Dir.)"
        )
    in_db, is_field = "db" in match[2].lower(), match[1].lower() in ("e", "h")
    level = _decibels(sheet, 2, in_db=in_db, is_field=is_field)
    return Samples(sheet.numbers(0), sheet.numbers(1), np.zeros(len(level)), level)


def _hfss(sheet: Sheet) -> Samples:
    """Long reports have a column for each sweep; wide ones name the other sweeps in the header."""
    sweeps = {
        name: sheet.find(rf"^{name} (deg|rad|[kmg]?hz)$") for name in ("theta", "phi", "freq")
    }
    traces = [
        k
        for k in sheet.find(r"gain|dir|\bre(total|theta|phi)")
        if not sheet.header[k].startswith("ang")
    ]
    traces = [k for k in traces if "total" in sheet.header[k]] or traces
    if not traces:
        raise sheet.error("no column holds a gain, a directivity or a field")
    first = sheet.header[traces[0]].split(" - ")[0]
    parts = []
    for k in (k for k in traces if sheet.header[k].split(" - ")[0] == first):
        is_field = not re.search("gain|dir", first)
        level = _decibels(
            sheet, k, in_db=first.startswith("db") or "[db" in first, is_field=is_field
        )
        values = []
        for name, found in sweeps.items():
            fixed = re.search(rf"\b{name}='(-?[0-9]+\.?[0-9]*)([a-z]*)'", sheet.header[k])
            if found and name == "freq":
                unit = re.findall(r"[kmg]?hz", sheet.header[found[0]])[-1]
                values.append(sheet.numbers(found[0]) * _HERTZ[unit])
            elif found:
                values.append(sheet.degrees(found[0]))
            else:
                value = (
                    float(fixed[1]) * _HERTZ.get(fixed[2], 1) if fixed else 90.0 * (name == "theta")
                )
                values.append(np.full(len(level), value))
        parts.append([*values, level])
    return Samples(*np.concatenate(parts, axis=1))


def _polar_cut(
    sheet: Sheet, samples: Samples, kind: str, phi_deg: float | None, frequency: float | None
) -> Cut:
    """The plane through φ and φ + 180°, with θ counted negative on the second half."""
    offered = sorted(set(samples.frequency.tolist()))
    nearest = min(offered, key=lambda each: abs(each - (frequency or 0)))
    if len(offered) > 1 and (not frequency or abs(nearest / frequency - 1) > 0.01):
        listed = ", ".join(f"{each / 1e9:g}" for each in offered[:12])
        raise sheet.error(
            f"the file has patterns at {listed} GHz. Set array.frequency to one of them"
        )
    theta, phi, _, level = (values[samples.frequency == nearest] for values in samples)
    if nearest:
        kind += f" for {nearest / 1e9:g} GHz"
    if np.ptp(theta) == 0 and phi_deg is None:
        return Cut(phi, level, f"{kind}, along phi at theta = {theta[0]:g}", 0.0, False)

    planes = sorted(set((phi % 180).round(6).tolist()))
    if phi_deg is None and len(planes) == 1:
        phi_deg = float(np.abs(phi).min() if (phi >= 0).any() else phi.max())
    if phi_deg is None or round(phi_deg % 180, 6) not in planes:
        listed = ", ".join(f"{each:g}" for each in planes[:12]) + ", ..." * (len(planes) > 12)
        raise sheet.error(
            f"the file has cuts at phi = {listed} degrees. Choose one with the key phi"
        )
    turn = ((phi - phi_deg).round(6)) % 360
    in_plane = (turn == 0) | (turn == 180)
    signed = np.where(turn == 0, theta, -theta)[in_plane]
    name = f"{kind}, at phi = {phi_deg:g}"
    if signed.min() >= 0 and 170 < signed.max() <= 180:
        return Cut(signed, level[in_plane], f"{name}, with the array along z", 90.0, True)
    return Cut(signed, level[in_plane], f"{name}, with the array facing z", 0.0, False)
