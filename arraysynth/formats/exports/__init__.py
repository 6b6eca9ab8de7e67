"""Writing a design for other programs."""

from collections.abc import Callable

from arraysynth.formats.exports import c_header, matlab, msi, nec, settings, source_tables
from arraysynth.formats.exports.ports import Ports

WRITERS: dict[str, Callable[[Ports], str | bytes]] = {
    "hfss": source_tables.hfss_modal,
    "hfss-terminal": source_tables.hfss_terminal,
    "cst": source_tables.cst,
    "feko": source_tables.feko,
    "nec": nec.deck,
    "msi": msi.msi_file,
    "mat": matlab.mat_file,
    "settings": settings.table,
    "c": c_header.header,
}
WHOLE_TABLES = ("settings", "c")
"""The formats that hold settings, and so every beam of a codebook."""
