"""Writing a design for other programs."""

from collections.abc import Callable

from arraysynth.design import Design
from arraysynth.errors import SpecError
from arraysynth.formats.exports import matlab, msi, nec, source_tables
from arraysynth.formats.exports.ports import Ports, ports_of

WRITERS: dict[str, Callable[[Ports], str | bytes]] = {
    "hfss": source_tables.hfss_modal,
    "hfss-terminal": source_tables.hfss_terminal,
    "cst": source_tables.cst,
    "feko": source_tables.feko,
    "nec": nec.deck,
    "msi": msi.msi_file,
    "mat": matlab.mat_file,
}


def export_design(
    design: Design, kind: str, title: str, names: str | None, frequency: str | None
) -> tuple[str | bytes, list[str]]:
    """Return the file's content, and any warnings."""
    if names is not None and not kind.startswith("hfss"):
        raise SpecError(f"--names: {kind} knows its ports by number, so they have no names")
    ports = ports_of(design, title, names, frequency)
    return WRITERS[kind](ports), ports.warnings
