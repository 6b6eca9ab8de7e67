"""Tables of sources for HFSS, CST and FEKO."""

import numpy as np

from arraysynth.core.numerics import Complexes, Reals
from arraysynth.formats.exports.ports import Ports
from arraysynth.formats.table import csv_cell


def hfss_modal(ports: Ports) -> str:
    """A modal design's Edit Sources takes each incident wave's power."""
    return _edit_sources(ports.names("Port{n}:1"), np.abs(ports.waves) ** 2, ports.waves)


def hfss_terminal(ports: Ports) -> str:
    """A terminal design's takes voltages."""
    return _edit_sources(ports.names("Port{n}_T1"), np.abs(ports.voltages), ports.voltages)


def _edit_sources(names: list[str], magnitudes: Reals, values: Complexes) -> str:
    rows = zip(map(csv_cell, names), magnitudes, np.angle(values, deg=True), strict=True)
    return "Source,Magnitude,Phase\n" + "".join(f"{n},{m:.15g},{p:z.12f}deg\n" for n, m, p in rows)


def cst(ports: Ports) -> str:
    lines = [
        "# unit: meters",
        f"# design frequency: {ports.needed_frequency('cst'):.0f} Hz",
        "# Element\tX\tY\tZ\tMagnitude\tPhase\tPhi\tTheta\tGamma",
    ]
    for n, cells in enumerate(_placed(ports.metres("cst"), ports.waves)):
        lines.append("\t".join([str(n + 1), *cells, "0", "0", "0"]))
    return "\n".join(lines) + "\n"


def feko(ports: Ports) -> str:
    return "".join(
        ", ".join(cells) + "\n" for cells in _placed(ports.metres("feko"), ports.voltages)
    )


def _placed(metres: Reals, values: Complexes) -> list[list[str]]:
    table = np.column_stack([metres, np.abs(values), np.angle(values, deg=True).round(12)])
    return [[f"{cell:z.15g}" for cell in row] for row in table.tolist()]
