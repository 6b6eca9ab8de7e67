"""The folder of files that makes up a design."""

import json
import zlib
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from arraysynth.design import Design
from arraysynth.formats import design_json, design_tables
from arraysynth.formats.output import write_files
from arraysynth.formats.table import csv_lines, json_text
from arraysynth.report import ascii_plot


def write_design(design: Design, folder: Path, inputs: Iterable[Path]) -> dict[str, bytes]:
    """Write the files, design.json last, and return them by name."""
    files = {name: text.encode() for name, text in _texts(design).items()}
    listing = {name: zlib.crc32(content) for name, content in files.items()}
    files[design_json.NAME] = (
        json_text(design_json.document(design) | {"files": listing}) + "\n"
    ).encode()
    write_files(
        {folder / name: content for name, content in files.items()},
        keep=inputs,
        remove=_left_over(folder, files),
    )
    return files


def _texts(design: Design) -> dict[str, str]:
    tables = {
        "excitations.csv": design_tables.excitations(design),
        "beams.csv": design_tables.beams(design),
    }
    if design.family is not None:
        tables |= design_tables.solution_files(design, design.equivalents.ranking().ids)
    if not design.planar:
        tables["pattern.csv"] = design_tables.pattern(design)
    if design.drive is not None:
        tables["drive.csv"] = design_tables.drive(design.drive)
    if design.line_source is not None:
        tables["aperture.csv"] = design_tables.aperture(design, design.line_source)
    texts = {name: "".join(csv_lines(table)) for name, table in tables.items()}
    return texts | {"pattern.txt": "\n".join(ascii_plot.draw(design)) + "\n"}


def _left_over(folder: Path, replaced: Iterable[str]) -> list[Path]:
    """The earlier design's files that are not replaced, and that nobody has changed since.

    Such a file, drive.csv for one, would pass for part of the new design.
    """
    with suppress(OSError, ValueError, LookupError, TypeError, RecursionError):
        listing = dict(json.loads((folder / design_json.NAME).read_bytes())["files"])
        names = set(listing).difference(replaced)
        paths = [path for path in folder.iterdir() if path.name in names and path.is_file()]
        return [path for path in paths if zlib.crc32(path.read_bytes()) == listing[path.name]]
    return []
