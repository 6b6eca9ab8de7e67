"""The report on a planar design."""

from arraysynth.formats import planar_tables
from arraysynth.planar.design import PlanarDesign
from arraysynth.report.layout import columns, fixed, paragraphs, plural, sections


def report(design: PlanarDesign) -> list[str]:
    mask = design.mask
    size = "{} x {} elements".format(*mask.shape)
    heading = [
        f"Footprint: {size}, {1 / mask.period:.6g} wavelengths apart",
        "Directions: u and v are the direction cosines along x and y",
    ]
    both = (design.plain_measured, design.measured)
    rows = [
        ["", "asked", "plain samples", "refined"],
        ["ripple (+/- dB)", fixed(mask.ripple_db, 3), *(fixed(f.ripple_db, 3) for f in both)],
        [
            "highest sidelobe (dB)",
            fixed(mask.level_db, 2),
            *(fixed(f.sidelobe_db, 2) for f in both),
        ],
        ["least directivity (dBi)", "-", *(fixed(f.least_directivity_dbi, 2) for f in both)],
        ["dynamic range", "-", *(f"{f.dynamic_range:,.1f}" for f in both)],
    ]
    kind = "real" if (design.circular_roots.imag < 0).any() else "complex"
    filled = plural(int((design.circular_roots.imag != 0).sum()), "filled root")
    notes = [
        f"The plain samples are those of a {kind} circular Taylor pattern with {filled}.",
        "Directivity is for isotropic elements; a ground plane adds 3 dB.",
        "The design meets its spec" + (", but see the warnings." if warnings(design) else "."),
    ]
    return sections(paragraphs(heading), columns(rows), paragraphs(notes))


def warnings(design: PlanarDesign) -> list[str]:
    if design.grating_lobe_db is None:
        return []
    level = fixed(design.grating_lobe_db, 1)
    return [f"the footprint repeats as a grating lobe at {level} dB. A smaller spacing removes it"]


def beam_lines(design: PlanarDesign) -> list[str]:
    rows = [["i", "j", "u", "v", "amplitude", "phase (deg)"]]
    for i, j, u, v, _, amplitude, _, phase, *_ in planar_tables.beams(design).rows:
        rows.append(
            [str(i), str(j), fixed(u, 4), fixed(v, 4), fixed(amplitude, 4), fixed(phase, 2)]
        )
    return ["Woodward-Lawson beam coefficients", "", *columns(rows, left=())]
