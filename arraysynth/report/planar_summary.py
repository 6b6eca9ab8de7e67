"""The report on a planar design."""

from arraysynth.design import Design
from arraysynth.formats.metrics import metrics
from arraysynth.methods.candidate import TaylorStart
from arraysynth.report.layout import columns, fixed, paragraphs, plural, sections


def report(design: Design, start: TaylorStart) -> list[str]:
    mask, refined = design.mask, metrics(design)
    size = "{} x {} elements".format(*design.array.shape)
    heading = [
        f"Footprint: {size}, {design.plane.x.spacing:.6g} wavelengths apart",
        "Directions: u and v are the direction cosines along x and y",
    ]
    both = (refined["plain_samples"], refined)
    rows = [
        ["", "asked", "plain samples", "refined"],
        ["ripple (+/- dB)", fixed(mask.ripple_db, 3), *(fixed(f["ripple_db"], 3) for f in both)],
        [
            "highest sidelobe (dB)",
            fixed(mask.level_db, 2),
            *(fixed(f["sidelobe_db"], 2) for f in both),
        ],
        ["least directivity (dBi)", "-", *(fixed(f["least_directivity_dbi"], 2) for f in both)],
        ["dynamic range", "-", *(f"{f['dynamic_range']:,.1f}" for f in both)],
    ]
    kind = "real" if (start.roots.imag < 0).any() else "complex"
    filled = plural(int((start.roots.imag != 0).sum()), "filled root")
    notes = [
        f"The plain samples are those of a {kind} circular Taylor pattern with {filled}.",
        "Directivity is for isotropic elements; a ground plane adds 3 dB.",
        "The design meets its spec" + (", but see the warnings." if warnings(design) else "."),
    ]
    return sections(paragraphs(heading), columns(rows), paragraphs(notes))


def warnings(design: Design) -> list[str]:
    return [
        f"the footprint repeats as a grating lobe at {fixed(level_db, 1)} dB. "
        "A smaller spacing removes it"
        for _, level_db in design.measured.grating_lobes
    ]
