"""The table of attenuator and phase-shifter settings that goes to the bench."""

import numpy as np

from arraysynth.formats.exports.ports import Ports
from arraysynth.formats.table import csv_lines, from_columns
from arraysynth.hardware.steps import nearest
from arraysynth.measurement import measure
from arraysynth.measurement.verdict import faults


def table(ports: Ports) -> str:
    """A code counts steps. It is empty where there are none, or the element is off."""
    design, bits, step_db = ports.design, ports.phase_bits, ports.attenuator_step_db
    if not (limits := design.array.limits).beam_ports:
        bits, step_db = bits or limits.phase_bits, step_db or limits.attenuator_step_db
    else:
        ports.warnings.append(
            "these are the elements' settings. `samples` gives the beam ports' drives"
        )
    settings = nearest(design.to_be_set(ports.waves), bits, step_db)
    on = np.isfinite(settings.attenuation_db)

    def codes(values: list[float], step: float | None) -> list[int | None]:
        return [
            round(v / step) if step and used else None for v, used in zip(values, on, strict=True)
        ]

    ports.rounded = measure(design.array, design.mask, design.currents(settings.values))
    if not (bits or step_db):
        ports.warnings.append("codes need steps. Give --phase-bits and --attenuator-step-db")
    elif design.mask.beam and (
        missed := faults(design.array, design.asked, ports.rounded, given=True)
    ):
        ports.warnings.append(f"with these steps the pattern misses the spec: {'; '.join(missed)}")
    attenuation_db, phase_deg = ((each.round(10) + 0.0).tolist() for each in settings)
    rows = from_columns(
        element=range(1, len(on) + 1),
        attenuation_db=attenuation_db,
        attenuator_code=codes(attenuation_db, step_db),
        phase_deg=phase_deg,
        phase_code=codes(phase_deg, bits and 360 / 2**bits),
    )
    return "".join(csv_lines(rows))
