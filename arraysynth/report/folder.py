"""The folder of files that makes up a design."""

import json
import zlib
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from arraysynth.design import Design
from arraysynth.formats import design_json, design_tables
from arraysynth.formats.output import write_files
from arraysynth.formats.table import csv_lines, json_text
from arraysynth.report import views

if TYPE_CHECKING:
    from arraysynth.planar.design import PlanarDesign


def write_design(
    design: "Design | PlanarDesign", folder: Path, inputs: Iterable[Path]
) -> dict[str, bytes]:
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


def _texts(design: "Design | PlanarDesign") -> dict[str, str]:
    if isinstance(design, Design):
        tables = {
            "excitations.csv": design_tables.excitations(design),
            "beams.csv": design_tables.beams(design),
            **design_tables.solution_files(design, design.ranking().ids),
            "pattern.csv": design_tables.pattern(design),
        }
        if design.network is not None:
            tables["drive.csv"] = design_tables.drive(design)
        if design.aperture is not None:
            tables["aperture.csv"] = design_tables.aperture(design)
    else:
        from arraysynth.formats import planar_tables

        tables = {
            "excitations.csv": planar_tables.excitations(design),
            "beams.csv": planar_tables.beams(design),
        }
    texts = {name: "".join(csv_lines(table)) for name, table in tables.items()}
    return texts | {"pattern.txt": "\n".join(views.text_plot(design)) + "\n"}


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
