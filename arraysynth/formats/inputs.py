"""The files that a design was made from: so that none is overwritten, and a change is noticed."""

import os
import zlib
from codecs import BOM_UTF8
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

import msgspec


class Input(msgspec.Struct):
    path: str
    """As it was given, so relative to a folder that is not recorded."""
    crc32: int


class _Listing(msgspec.Struct):
    """The rest of a design.json may be large, and is skipped."""

    inputs: list[Input] = []
    files: dict[str, int] = {}


class Record:
    """What a design.json says of its inputs and its outputs. Nothing, if that cannot be had."""

    def __init__(self, file: Path) -> None:
        listing = _Listing()
        with suppress(OSError, ValueError, RecursionError, msgspec.MsgspecError):
            listing = msgspec.json.decode(file.read_bytes().removeprefix(BOM_UTF8), type=_Listing)
        self.file, self.folder = file, file.absolute().parent
        self.inputs = listing.inputs
        """The first is the spec, or the table of weights."""
        self.outputs = listing.files
        """Each one's checksum, by its name."""

    def places(self, each: Input) -> list[Path]:
        """Where an input may be now: seen from here, or from a folder that holds the design."""
        own = {self.folder / name for name in self.outputs}
        paths = (base / each.path for base in (Path(), *self.folder.parents, self.folder))
        return [path for path in paths if os.path.isfile(path) and path.absolute() not in own]

    def changed(self) -> list[Path]:
        """The inputs that are no longer what the design was made from."""
        if not self.inputs:  # an early design has none, and by default is named after its spec
            spec = self.folder.parent.parent / f"{self.folder.name}.yaml"
            is_newer = spec.is_file() and spec.stat().st_mtime > self.file.stat().st_mtime
            return [spec] if is_newer else []
        found = ((each, self.places(each)) for each in self.inputs)
        return [at[0] for each, at in found if at and each.crc32 not in map(checksum, at)]

    def sources(self, outputs: Iterable[Path]) -> list[Path]:
        """The inputs, and any of these outputs that is one of them, wherever it now lies."""
        known = {(Path(each.path).name, each.crc32) for each in self.inputs}
        names = {name for name, _ in known}
        moved = [
            path
            for path in outputs
            if path.name in names
            and ((path.name, checksum(path)) in known or path.suffix in (".yaml", ".yml"))
            and path.exists()
        ]
        return [self.file, *moved, *(path for each in self.inputs for path in self.places(each))]


def checksum(path: Path) -> int | None:
    with suppress(OSError, ValueError):
        return zlib.crc32(path.read_bytes()) if path.is_file() else None
    return None


def record(paths: Iterable[Path]) -> list[dict[str, Any]]:
    return [{"path": path.as_posix(), "crc32": checksum(path) or 0} for path in paths]
