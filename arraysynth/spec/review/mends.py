"""Corrections whose meaning is clear. Each changes the draft and says how, or returns None."""

import re
from collections.abc import Callable
from math import log2, log10
from typing import Any

from arraysynth.methods import METHODS
from arraysynth.spec.coerce import Unfit, Unknown
from arraysynth.spec.problem import Key, Problem
from arraysynth.spec.review.draft import Draft, number_in, word_in, written
from arraysynth.spec.review.names import right_key, right_word

_USUAL_RIPPLE_DB, _USUAL_LEVEL_DB, _USUAL_NBAR = 1, -20, 5
_SCAN_STEP_DEG = 15
_HORIZON = {"from": [-180, 0], "to": [180, 0]}
_CHEBYSHEV = "A pencil beam with one sidelobes.level_db is the Dolph-Chebyshev pattern already"
_GEOMETRIES = "linear line ula planar plane rectangular ura upa circular circle ring uca".split()
_LIKE_A_COSINE = ("patch", "microstrip", "cos", "cosine")


def mended(draft: Draft, problem: Problem) -> str | None:
    mends: tuple[Callable[[Draft, Any], str | None], ...] = (_pair, _missing)
    if isinstance(problem, Unknown):
        mends = (_geometry, _direction, _tilt, _null_fill, _scan, _steps, _renamed)
    elif isinstance(problem, Unfit):
        mends = (_length, _sides, _section, _element, _taper, _word)
    return next(filter(None, (mend(draft, problem) for mend in mends)), None)


def _set(draft: Draft, changes: dict[str, Any]) -> str:
    for key, value in changes.items():
        draft.put(key, value)
    return "Write " + ", and ".join(f"{key}: {written(value)}" for key, value in changes.items())


def _with_angles(draft: Draft, name: str) -> dict[str, Any]:
    return {} if draft.get("angles") else {"angles": name}


def _renamed(draft: Draft, problem: Unknown) -> str | None:
    if (found := right_key(problem.key)) is None or any(isinstance(k, int) for k in problem.key):
        return None
    (key, unit), value = found, draft.get(problem.key)
    name, there = ".".join(map(str, key)), draft.get(key)
    if isinstance(value, dict) and isinstance(there, dict) and not set(value) & set(there):
        value = there | value
    elif there is not None:
        return None
    draft.remove(problem.key)
    draft.typed_as[key] = problem.key
    if unit:
        value = (
            [f"{each} {unit}" for each in value] if isinstance(value, list) else f"{value} {unit}"
        )
    if name == "nulls.at" and not isinstance(value, list):
        value = [value]
    is_steered = name == "beam.peak" and draft.is_line and abs(number_in(value) or 0) < 90
    if is_steered and not draft.get("angles"):
        return _set(draft, {name: value, "angles": "broadside"})
    draft.put(key, value)
    if key[:-1] == problem.key[:-1] and not unit:
        return f"Did you mean '{key[-1]}'?"
    return f"Write {name}" + ("" if isinstance(value, dict) else f": {written(value)}")


def _geometry(draft: Draft, problem: Unknown) -> str | None:
    if problem.key[0] not in ("array", "geometry") or draft.word(problem.key) not in _GEOMETRIES:
        return None
    is_a_ring = draft.word(problem.key).startswith(("circ", "ring", "uca"))
    if is_a_ring != bool(draft.get("array.radius")):
        return None
    draft.remove(problem.key)
    return "Remove it: elements and spacing make a line or a plane, and a radius makes a ring"


def _direction(draft: Draft, problem: Unknown) -> str | None:
    """Angles by name."""
    beam = draft.get("beam")
    if problem.key[:-1] != ("beam",) or "peak" in beam:
        return None
    names = ("theta", "phi") if problem.key[-1] in ("theta", "phi") else ("azimuth", "elevation")
    if problem.key[-1] not in names or any(number_in(beam[n]) is None for n in names if n in beam):
        return None
    if draft.is_line and all(name in beam for name in names):
        return None
    first, second = (beam.pop(name, 0) for name in names)
    if draft.is_line:
        return _set(draft, {"beam.peak": first or second} | _with_angles(draft, "broadside"))
    kind = "theta-phi" if names[0] == "theta" else _upright_or_flat(draft, first, second)
    text = _set(draft, {"beam.peak": [first, second]} | _with_angles(draft, kind))
    return text + {"panel": " (an upright panel)", "horizon": " (z is up)"}.get(kind, "")


def _upright_or_flat(draft: Draft, azimuth: Any, elevation: Any) -> str:
    is_high = abs(number_in(azimuth) or 0) > 90 or (number_in(elevation) or 0) > 45
    return "horizon" if is_high or draft.get("array.radius") else "panel"


def _tilt(draft: Draft, problem: Unknown) -> str | None:
    tilt = draft.number(problem.key)
    if "tilt" not in str(problem.key[-1]) or tilt is None or draft.get("beam.peak"):
        return None
    draft.remove(problem.key)
    peak, angles = (-abs(tilt), "broadside") if draft.is_line else ([0, -abs(tilt)], "panel")
    return (
        _set(draft, {"beam.peak": peak} | _with_angles(draft, angles))
        + ", for a beam that tilts down"
    )


def _null_fill(draft: Draft, problem: Unknown) -> str | None:
    fill = draft.number(problem.key)
    if (
        not str(problem.key[-1]).startswith(("null_fill", "nullfill"))
        or not fill
        or draft.get("nulls.left")
    ):
        return None
    is_in_db = fill < 0 or "db" in f"{problem.key[-1]}{draft.word(problem.key)}"
    level_db = -abs(fill) if is_in_db else round(20 * log10(fill if fill < 1 else fill / 100), 1)
    draft.remove(problem.key)
    changes = {"nulls.left": [level_db]} | _with_angles(draft, "broadside")
    return _set(draft, changes) + ", which fills the first null below the beam"


def _scan(draft: Draft, problem: Unknown) -> str | None:
    given = draft.get(problem.key)
    if problem.key[-1] not in ("scan", "scan_range") or draft.get("codebook"):
        return None
    scan, angles = given, "broadside" if draft.is_line else "panel"
    if (
        isinstance(given, dict)
        and given
        and set(given) <= {"azimuth", "elevation"}
        and not draft.is_line
    ):
        ranges = [given.get(name, [0, 0]) for name in ("azimuth", "elevation")]
        if not all(isinstance(each, list) and len(each) == 2 for each in ranges):
            return None
        first, last = map(list, zip(*ranges, strict=True))
        scan = {"from": first, "to": last, "step": [_SCAN_STEP_DEG] * 2}
    elif isinstance(given, list) and len(given) == 2 and draft.is_line:
        scan = {"from": given[0], "to": given[1], "step": _SCAN_STEP_DEG}
    elif not isinstance(given, dict) or "from" not in given:
        return None
    draft.remove(problem.key)
    return _set(draft, {"codebook.scan": scan} | _with_angles(draft, angles))


def _steps(draft: Draft, problem: Unknown) -> str | None:
    name, step = str(problem.key[-1]), draft.number(problem.key)
    changes = {}
    if name in ("phase_only", "constant_amplitude") and str(draft.get(problem.key)).lower() in (
        "true",
        "yes",
    ):
        changes = {"limits.dynamic_range": 1}
    elif name.startswith(("phase_step", "phase_resolution")) and step and 0 < step <= 180:
        bits = log2(360 / step)
        changes = {"limits.phase_bits": round(bits)} if abs(bits - round(bits)) < 0.02 else {}
    if not changes:
        return None
    draft.remove(problem.key)
    return _set(draft, changes)


def _name(key: Key) -> str:
    return ".".join(map(str, key))


def _length(draft: Draft, problem: Unfit) -> str | None:
    """Such as lambda/2."""
    word = draft.word(problem.key).replace("_", "")
    match = re.fullmatch(
        r"(half|[0-9.]+)?\*?(?:lambda|λ|wavelength|wave|wl)(?:/([1-9][0-9]?))?", word
    )
    if not match or isinstance(problem.key[-1], int) or problem.key[0] not in ("array", "layout"):
        return None
    size = 0.5 if match[1] == "half" else number_in(match[1] or 1)
    return _set(draft, {_name(problem.key): size / int(match[2] or 1)}) if size else None


def _sides(draft: Draft, problem: Unfit) -> str | None:
    match = re.fullmatch(r"([0-9]+)_?(?:x|×|\*|by)_?([0-9]+)", draft.word(problem.key))
    if problem.key != ("array", "elements") or not match:
        return None
    return _set(draft, {"array.elements": [match[1], match[2]]})


def _section(draft: Draft, problem: Unfit) -> str | None:
    """A bare value where a section is due."""
    name, value = _name(problem.key), draft.get(problem.key)
    if name == "sidelobes" and number_in(value):
        return _set(draft, {name: {"level_db": value}})
    if name == "beam" and isinstance(value, str):
        return _set(draft, {name: {"shape": value}})
    if name in ("nulls", "nulls.at") and not isinstance(value, dict):
        places = [_null(each) for each in (value if isinstance(value, list) else [value])]
        if None not in places:
            draft.put(name, {"at": places} if name == "nulls" else places)
            return f"Write nulls: {{at: {written(places)}}}"
    return None


def _null(given: Any) -> Any:
    if isinstance(given, dict) and len(given) == 2:
        pairs = (("azimuth", "elevation"), ("theta", "phi"))
        return next(([given[n] for n in pair] for pair in pairs if set(pair) == set(given)), None)
    if isinstance(given, dict):
        return given.get("angle") if len(given) == 1 else None
    return given if isinstance(given, list) or number_in(given) is not None else None


def _element(draft: Draft, problem: Unfit) -> str | None:
    word = draft.word(problem.key)
    if problem.key != ("element",):
        return None
    if word in _LIKE_A_COSINE:
        return _set(draft, {"element": {"cos": 1}}) + ", a usual model of a patch. Or give its file"
    if re.search(r"\.[a-z0-9]{3,4}$", word):
        return _set(draft, {"element": {"file": draft.get("element")}})
    return _set(draft, {"element": "isotropic"}) if word.startswith("omni") else None


def _taper(draft: Draft, problem: Unfit) -> str | None:
    word = draft.word(problem.key)
    if problem.key == ("method",) and re.search("cheb|dolph", word):
        draft.remove("method")
        return f"{_CHEBYSHEV}. Remove the key"
    if problem.key == ("beam", "shape") and word in METHODS and not draft.get("method"):
        shape = "difference" if word == "bayliss" else "pencil"
        return _set(draft, {"beam.shape": shape, "method": word})
    return None


def _word(draft: Draft, problem: Unfit) -> str | None:
    word = word_in(draft.get(problem.key))
    right = right_word(problem.key, word, problem.words) if word and problem.words else None
    if right is None or isinstance(problem.key[-1], int):
        return None
    draft.put(problem.key, right)
    return f"Did you mean '{right}'?" + (f" {_CHEBYSHEV}" if re.search("cheb|dolph", word) else "")


def _pair(draft: Draft, problem: Problem) -> str | None:
    """One angle, on a ring, is an azimuth."""
    if "needs a pair of angles" not in str(problem) or not draft.get("array.radius"):
        return None
    if draft.word("angles") not in ("", "horizon"):
        return None
    changes: dict[str, Any] = {}
    for key in ("beam.peak", "beam.center", "beam.from", "beam.to"):
        if draft.number(key) is not None:
            changes[key] = [draft.get(key), 0]
    if (nulls := draft.get("nulls.at")) and not all(isinstance(at, list) for at in nulls):
        changes["nulls.at"] = [at if isinstance(at, list) else [at, 0] for at in nulls]
    if not changes:
        return None
    view = {} if draft.get("view") else {"view": _HORIZON}
    return (
        _set(draft, changes | _with_angles(draft, "horizon") | view)
        + ", for a beam round the horizon"
    )


def _missing(draft: Draft, problem: Problem) -> str | None:
    name, has_width = _name(problem.key), draft.get("beam.beamwidth") is not None
    is_a_pencil = draft.word("beam.shape") in ("", "pencil") and not draft.get("footprint")
    if draft.get(problem.key) is not None or not (
        "missing" in str(problem) or "needs it" in str(problem)
    ):
        return None
    if name == "array.elements" and has_width and draft.get("sidelobes"):
        return _set(draft, {name: "min"}) + ", for the fewest that give this beamwidth"
    if name in ("beam", "beam.shape") and not draft.get("beam.from"):
        return _set(draft, {"beam.shape": "pencil"})
    if (
        name == "sidelobes.level_db"
        and is_a_pencil
        and not (draft.get("sidelobes") or draft.get("method"))
    ):
        if has_width:
            return _set(draft, {name: "min"}) + ", for the lowest at this beamwidth"
        if not (draft.get("nulls") or draft.get("limits")):
            return (
                "Add a level, such as -25. Or for equal amplitudes: w"
                + _set(draft, {"method": "uniform"})[1:]
            )
    usual = {
        "sidelobes.level_db": _USUAL_LEVEL_DB,
        "beam.ripple_db": _USUAL_RIPPLE_DB,
        "sidelobes.nbar": _USUAL_NBAR,
    }
    return _set(draft, {name: usual[name]}) + ", or your own" if name in usual else None
