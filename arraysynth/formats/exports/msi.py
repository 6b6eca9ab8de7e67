"""An MSI/Planet pattern, for radio-planning tools."""

import numpy as np

from arraysynth.formats.exports.ports import Ports
from arraysynth.text import ascii_line


def msi_file(ports: Ports) -> str:
    """The array stands upright with its last element on top, so u is the sine of the elevation."""
    design = ports.linear("an MSI file holds two cuts")
    vertical_db = design.level_db(-np.sin(np.radians(np.arange(360))))
    lines = [
        f"NAME {ascii_line(ports.title, 60)}",
        f"FREQUENCY {ports.needed_frequency('msi') / 1e6:.10g}",
        f"GAIN {design.measured.directivity_dbi:.2f} dBi",
        "TILT ELECTRICAL",
        "COMMENT arraysynth: a vertical array, taken as lossless and round in azimuth",
        "HORIZONTAL 360",
        *(f"{angle} 0.00" for angle in range(360)),
        "VERTICAL 360",
        *(f"{angle} {loss:z.2f}" for angle, loss in enumerate(np.clip(-vertical_db, 0, 99.99))),
    ]
    return "\n".join(lines) + "\n"
