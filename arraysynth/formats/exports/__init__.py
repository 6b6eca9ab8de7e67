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
    content = WRITERS[kind](ports_of(design, title, names, frequency))
    warnings = []
    if kind == "nec" and design.spec.coupling != "dipoles":
        warnings.append(
            "NEC drives coupled dipoles with voltages, so it will not show the designed pattern. "
            "Put `coupling: dipoles` in the spec to get the voltages that do"
        )
    return content, warnings
