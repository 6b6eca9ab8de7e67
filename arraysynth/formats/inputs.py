"""The files that a design was made from: so that none is overwritten, and a change is noticed."""

import json
import os
import zlib
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from arraysynth.formats.design_json.layout import NAME


class Input(NamedTuple):
    path: str
    """As it was given, so relative to a folder that is not recorded."""
    crc32: int

    def places(self, folder: Path) -> list[Path]:
        """Where it may be now: seen from here, or from a folder that holds the design."""
        folder = folder.absolute()
        listing = stored(folder / NAME, "files")
        own = {folder / name for name in listing} if isinstance(listing, dict) else set()
        paths = (base / self.path for base in (Path(), *folder.parents, folder))
        return [path for path in paths if os.path.isfile(path) and path.absolute() not in own]


def checksum(path: Path) -> int | None:
    with suppress(OSError, ValueError):
        return zlib.crc32(path.read_bytes()) if path.is_file() else None
    return None


def record(paths: Iterable[Path]) -> list[dict[str, Any]]:
    return [{"path": path.as_posix(), "crc32": checksum(path) or 0} for path in paths]


def stored(file: Path, key: str) -> Any:
    """One key of a design.json, or None if it cannot be had."""
    with suppress(OSError, ValueError, LookupError, TypeError, RecursionError):
        return json.loads(file.read_bytes())[key]
    return None


def recorded(file: Path) -> list[Input]:
    """The first is the spec, or the table of weights."""
    with suppress(TypeError, LookupError):
        return [Input(str(each["path"]), each["crc32"]) for each in stored(file, "inputs")]
    return []


def changed(file: Path) -> list[Path]:
    """The inputs that are no longer what the design was made from."""
    inputs = recorded(file)
    if not inputs:  # an early design has no record, and by default a folder named after its spec
        folder = file.absolute().parent
        spec = folder.parent.parent / f"{folder.name}.yaml"
        newer = spec.is_file() and spec.stat().st_mtime > file.stat().st_mtime
        return [spec] * newer
    found = ((each, each.places(file.parent)) for each in inputs)
    return [at[0] for each, at in found if at and each.crc32 not in map(checksum, at)]


def sources(file: Path, outputs: Iterable[Path]) -> list[Path]:
    """The design's inputs, and any of these outputs that is one of them, wherever it now lies."""
    inputs = recorded(file)
    known = {(Path(each.path).name, each.crc32) for each in inputs}
    names = {name for name, _ in known}
    moved = [
        path
        for path in outputs
        if path.name in names
        and ((path.name, checksum(path)) in known or path.suffix in (".yaml", ".yml"))
        and path.exists()
    ]
    return [file, *moved, *(path for each in inputs for path in each.places(file.parent))]
