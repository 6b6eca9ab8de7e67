"""The report on a design: the verdict and the main figures first, then the details."""

import numpy as np

from arraysynth.design import Design
from arraysynth.measurement import measure
from arraysynth.measurement.verdict import worst_ratio
from arraysynth.report import comparison, planar
from arraysynth.report.cautions import lobes_text
from arraysynth.report.heading import heading
from arraysynth.report.layout import columns, fixed, paragraphs, sections
from arraysynth.report.verdict import verdict

_MOST_ROOT_ROWS = 16


def report(design: Design) -> list[str]:
    return sections(*blocks(design))


def blocks(design: Design) -> list[list[str]]:
    """The heading, the verdict, the main figures, any further tables, and last the notes."""
    details = planar.details(design) if design.planar else _linear_details(design)
    basis = f"The directivity is for {design.array.element.basis}."
    two_sided = design.planar and design.spec.element == "isotropic"
    return [
        paragraphs(heading(design)),
        paragraphs([verdict(design)]),
        columns(_figures(design), left=(0, 1)),
        *details,
        _repair(design),
        paragraphs([*design.notes, basis + " A ground plane adds 3 dB." * two_sided]),
    ]


def _figures(design: Design) -> list[list[str]]:
    measured, rows = design.measured, []
    if not design.planar:
        cut = design.cut
        width = f"{cut.beamwidth_deg:.2f} deg at -3 dB"
        if np.abs(cut.half_power).min() >= 1:
            width = "none: the pattern never falls by 3 dB"
        elif np.abs(cut.half_power).max() >= 1:
            width += ", across the whole cone about end-fire"
        rows.append(["beamwidth", width])
        if len(cut.main_lobes) > 1:
            rows.append([f"{len(cut.main_lobes)} main lobes", lobes_text(design, cut.main_lobes)])
        if cut.notch is not None:
            where = float(design.mask.angles.to_degrees(cut.notch.u))
            rows.append(
                ["null between", f"{comparison.depth(cut.notch.depth_db)} dB at {where:z.2f} deg"]
            )
            rows.append(["slope there", f"{cut.notch.slope_per_deg:.4g} of the peak field per deg"])
    side_db, ratio = measured.sidelobe_db, design.scores["dynamic_range"]
    directivity = f"{measured.directivity_dbi:.2f} dBi"
    if (least_dbi := measured.least_directivity_dbi) is not None:
        directivity += (
            f", and at least {least_dbi:.2f} dBi over the "
            f"{'footprint' if design.planar else 'sector'}"
        )
    rows.append(["directivity", directivity])
    if (ideal_dbi := design.ideal_directivity_dbi) is not None and least_dbi is not None:
        gap_db = ideal_dbi - least_dbi
        rows.append(["ideal for its size", f"{ideal_dbi:.2f} dBi, which is {gap_db:.2f} dB more"])
    rows += [
        ["highest sidelobe", "none" if side_db is None else f"{side_db:z.2f} dB"],
        ["grating lobes", lobes_text(design, measured.grating_lobes) or "none"],
    ]
    if design.family is not None:
        rows += [["filled nulls", str(design.family.filled_nulls)], ["solution", _choice(design)]]
    rows.append(["dynamic range", f"{ratio:.4g} ({20 * np.log10(ratio):.1f} dB)"])
    if design.planar:
        rows = planar.first_rows(design) + rows
        rows.append(["efficiency", f"{design.scores['efficiency']:.1%} of full power"])
    if design.limited:
        rows.append(
            ["least power", f"{design.least_power_db:.2f} dB over one element at full drive"]
        )
    if design.array.bandwidth_percent:
        rows.append(["worst frequency", _frequency(design, worst_ratio(design.mask, design.cut))])
    if "active_vswr" in design.scores:
        rows.append(["worst active VSWR", f"{design.scores['active_vswr']:.2f}"])
    return rows


def _frequency(design: Design, ratio: float) -> str:
    frequency = design.spec.array.frequency
    return f"{ratio * frequency / 1e9:.6g} GHz" if frequency else f"{ratio:.4g} f0"


def _choice(design: Design) -> str:
    options, number = design.equivalents, design.equivalents.family.id
    if options.count == 1:
        return f"{number}, the only one{' within the limits' * bool(design.array.limits)}"
    text = f"{number} of {options.described_count}"
    if options.allowed is not None:
        text = f"{number}, one of {options.count:,} within the limits"
    if design.spec.solution is None:
        return f"{text}, the given weights"
    best = options.ranking()
    if isinstance(design.spec.solution, int) or number != best.ids[0]:
        return text
    return f"{text}, the best{' found' * (not best.exhaustive)} by {options.sort}"


def _linear_details(design: Design) -> list[list[str]]:
    parts = []
    if design.continuous is not None:
        continuous, (in_beam, at_lobes) = design.continuous
        departure = (
            f"The array departs from the line source by up to {in_beam:.3f} dB in the beam, and "
            f"{at_lobes:.3f} dB at the near sidelobes."
        )
        parts += [comparison.table(design.mask, continuous, "line source"), paragraphs([departure])]
    parts.append(comparison.table(design.mask, design.cut, "array" if parts else ""))
    if band := design.cut.band:
        shown = (band[0][0], 1, worst_ratio(design.mask, design.cut), band[-1][0])
        cuts = {_frequency(design, ratio): cut for ratio, cut in band if ratio in shown}
        parts.append(comparison.side_by_side(cuts, design.mask, directivity=False))
    return [*parts, _filled_roots(design)] if design.given and design.family else parts


def _filled_roots(design: Design) -> list[str]:
    roots = design.equivalents.family.roots[design.equivalents.family.members]
    rows = [
        [str(k + 1), fixed(abs(root), 5), fixed(np.angle(root, deg=True), 2)]
        for k, root in enumerate(roots[:_MOST_ROOT_ROWS])
    ]
    more = [f"and {len(roots) - len(rows)} more; design.json has every root"] * (
        len(roots) > len(rows)
    )
    return columns([["filled root", "|w|", "angle (deg)"], *rows]) + more if rows else []


def _repair(design: Design) -> list[str]:
    if design.intact is None or design.unrepaired is None:
        return []
    cases = {
        "none failed": measure(design.array, design.unrepaired.mask, design.intact, None),
        "not repaired": design.unrepaired.measured,
        "repaired": design.measured,
    }
    return comparison.side_by_side(cases, design.mask)
