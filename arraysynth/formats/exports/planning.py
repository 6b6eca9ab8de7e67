"""The pattern for radio-planning tools."""

import numpy as np

from arraysynth.formats import msi
from arraysynth.formats.exports.ports import Ports
from arraysynth.formats.text import ascii_line


def msi_file(ports: Ports) -> str:
    """The array stands upright with its last element on top, so u is the sine of the elevation."""
    design = ports.linear("an MSI file holds two cuts")
    return msi.write(
        ascii_line(ports.title, 60),
        ports.needed_frequency("msi"),
        design.measured.directivity_dbi,
        "arraysynth: a vertical array, taken as lossless and round in azimuth",
        design.level_db(-np.sin(np.radians(np.arange(360)))),
    )
