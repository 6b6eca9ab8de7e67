"""A MAT-file, for MATLAB and Octave."""

import io
from typing import Any

from arraysynth.design import Design
from arraysynth.formats.exports.ports import Ports

_HEADER = b"MATLAB 5.0 MAT-file, written by arraysynth".ljust(116)


def mat_file(ports: Ports) -> bytes:
    from scipy.io import savemat

    design = ports.design
    data: dict[str, Any] = {
        "excitations": design.excitations.ravel(),
        "positions": ports.positions,
        "spacing": design.spec.array.spacing,
        "beams": design.beams,
    }
    if ports.frequency:
        data["frequency"] = ports.frequency
    if isinstance(design, Design):
        data |= {"beam_u": design.grid.u, "roots": design.roots}
        if (drive := design.drive) is not None:
            data |= {"voltages": drive.voltage, "incident_waves": drive.incident}
    else:
        data |= {"beam_u": design.mask.grids[0].u, "beam_v": design.mask.grids[1].u}
    file = io.BytesIO()
    savemat(file, data, oned_as="column")
    return _HEADER + file.getvalue()[len(_HEADER) :]  # SciPy's own header holds the time
