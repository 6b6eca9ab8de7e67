"""The parts of a report that only a plane has."""

import numpy as np

from arraysynth.design import Design
from arraysynth.formats.metrics import metrics
from arraysynth.report.layout import columns, fixed, paragraphs, plural


def first_rows(design: Design) -> list[list[str]]:
    if (widths := design.map.beamwidths_deg) is None:
        return []
    peak = design.map.peak
    theta, phi = np.degrees(np.arcsin(min(abs(peak), 1))), np.angle(np.round(peak, 6) + 0, deg=True)
    return [
        ["peak", f"theta = {theta:.2f} deg, phi = {phi:z.2f} deg"],
        ["beamwidth", "{:.2f} deg along u and {:.2f} deg along v, at -3 dB".format(*widths)],
    ]


def details(design: Design) -> list[list[str]]:
    mask, achieved = design.mask, metrics(design)
    cases = {"plain samples": achieved["plain_samples"], "achieved": achieved}
    cases = {name: figures for name, figures in cases.items() if figures}
    rows = [["", "asked", *cases]]
    for title, key, asked, places in (
        ("ripple (+/- dB)", "ripple_db", mask.ripple_db, 3),
        ("highest sidelobe (dB)", "sidelobe_db", mask.level_db, 2),
        ("grating lobe (dB)", "grating_lobe_db", None, 2),
        ("least directivity (dBi)", "least_directivity_dbi", None, 2),
        ("dynamic range", "dynamic_range", design.array.limits.dynamic_range, 1),
        ("efficiency", "efficiency", None, 3),
    ):
        values = [asked, *(figures[key] for figures in cases.values())]
        if any(value is not None for value in values):
            rows.append([title, *(fixed(value, places) for value in values)])
    if design.start is None:
        return [columns(rows)] * (mask.beam is not None)
    kind = "real" if (design.start.roots.imag < 0).any() else "complex"
    filled = plural(int((design.start.roots.imag != 0).sum()), "filled root")
    note = f"The plain samples are those of a {kind} circular Taylor pattern with {filled}."
    return [columns(rows), paragraphs([note])]
