"""The report on a linear design: asked against achieved, measured from its excitations."""

from itertools import groupby

import numpy as np

from arraysynth.core.geometry import visible
from arraysynth.core.mask import Mask, Placed
from arraysynth.design import Design
from arraysynth.formats.metrics import beamwidth_deg
from arraysynth.measurement.beam import Beam
from arraysynth.measurement.result import Cut, Feature
from arraysynth.measurement.verdict import LEVEL_TOLERANCE_DB, MOST_OVERSHOOT_DB
from arraysynth.methods import METHODS
from arraysynth.report import planar_summary
from arraysynth.report.layout import columns, fixed, paragraphs, plural, sections
from arraysynth.solutions.ranking import describe_count

_MOST_LOBE_ROWS = 40
_MOST_ROOT_ROWS = 16


def report(design: Design) -> list[str]:
    if design.start:
        return planar_summary.report(design, design.start)
    mask, measured = design.mask, design.cut
    parts = [paragraphs(heading(design))]
    if design.continuous is not None:
        continuous, (in_beam, at_lobes) = design.continuous
        departure = (
            f"The array departs from the line source by up to {in_beam:.3f} dB in the beam, and "
            f"{at_lobes:.3f} dB at the near sidelobes."
        )
        parts += [_asked_and_achieved(mask, continuous, "line source"), paragraphs([departure])]
    subject = "array" if design.line_source else ""
    parts += [_asked_and_achieved(mask, measured, subject), _figures(design)]
    if design.spec.beam is None:
        parts.append(_filled_roots(design))
    return sections(*parts, paragraphs([*design.notes, _verdict(design)]))


def heading(design: Design) -> list[str]:
    spec, array = design.spec, design.line
    size = f"{array.elements} elements, {array.spacing:.6g} wavelengths apart"
    if spec.beam is None or spec.method is None:
        lines = [f"Given weights: {size}"]
    else:
        kind = f"{'equiphase ' * design.mask.equiphase}{spec.beam.shape}"
        lines = [f"{kind} beam: {size} ({METHODS[spec.method].title})"]
    lines.append(f"Angles: {design.mask.angles.description}")
    if spec.steer_u:
        lines.append(
            f"Steered by {spec.steer_u:+g} in u; the asked angles below are moved likewise."
        )
    if design.array.element is not None:
        lines.append("Levels are those of the total pattern: array factor times element.")
    return lines


def _asked_and_achieved(mask: Mask, measured: Cut, subject: str) -> list[str]:
    angles = mask.angles
    rows = [[subject, "asked", "achieved", "at (deg)"], *_beam_rows(mask, measured.beam)]
    for ceiling in measured.ceilings:
        low, high = angles.interval_deg(ceiling.region[:2])
        levels = [fixed(level, 3) for level in (ceiling.region.level_db, ceiling.level_db)]
        where = fixed(angles.degrees_or_none(ceiling.u), 2)
        rows.append([f"region {low:.4g} to {high:.4g} (dB)", *levels, where])
    if not measured.ceilings:
        rows += _feature_rows(mask, measured.lobes, "sidelobe")
    return columns(rows + _feature_rows(mask, measured.fills, "null"))


def _beam_rows(mask: Mask, beam: Beam) -> list[list[str]]:
    angles = mask.angles

    def span(interval: tuple[float, float] | None) -> str:
        return (
            " to ".join(fixed(end, 2) for end in angles.interval_deg(interval)) if interval else "-"
        )

    def direction(u: float | None) -> str:
        return "-" if u is None else fixed(float(angles.to_degrees(u)), 2)

    rows = [["peak (deg)", direction(mask.peak_u), direction(beam.peak_u)]]
    if beam.coverage is not None:
        if isinstance(mask.beam, Placed) and not mask.beam.by_peak:
            rows.append(
                ["centre (deg)", direction(mask.anchor_u), direction(sum(beam.coverage) / 2)]
            )
        rows.append(["coverage (deg)", span(mask.sector), span(beam.coverage)])
        rows.append(["ripple (+/- dB)", fixed(mask.ripple_db, 3), fixed(beam.ripple_db, 3)])
    return rows


def _feature_rows(mask: Mask, features: tuple[Feature, ...], noun: str) -> list[list[str]]:
    """One row each. In a large array, the far lobes of one level share a row."""
    rows = []
    for side in sorted((-1, 1), key=mask.angles.side):
        name = f"{noun} {mask.angles.side(side)}"
        own = sorted((each for each in features if each.side == side), key=lambda each: each.number)
        single = len(own)
        if len(features) > _MOST_LOBE_ROWS:
            single = max(len(mask.lobes[side > 0]), len(mask.nulls[side > 0]), 3)
        for each in own[:single]:
            where = fixed(mask.angles.degrees_or_none(each.u), 2, "invisible")
            rows.append(
                [
                    f"{name} {each.number} (dB)",
                    fixed(each.asked_db, 3),
                    fixed(each.level_db, 3),
                    where,
                ]
            )
        for asked, group in groupby(own[single:], key=lambda each: each.asked_db):
            run = list(group)
            levels = [each.level_db for each in run]
            ends = dict.fromkeys(fixed(level, 3) for level in (min(levels), max(levels)))
            rows.append(
                [
                    f"{name} {run[0].number}-{run[-1].number} (dB)",
                    fixed(asked, 3),
                    " to ".join(ends),
                ]
            )
    return rows


def _figures(design: Design) -> list[str]:
    measured, family, scores = design.cut, design.equivalents.family, design.scores
    ratio = scores["dynamic_range"]
    width = f"{beamwidth_deg(measured.beam, design.mask.angles):.2f} deg at -3 dB"
    rows = [
        [
            "beamwidth",
            width + ("" if visible(measured.beam.half_power).all() else ", up to end-fire"),
        ],
        ["directivity", f"{measured.directivity_dbi:.2f} dBi"],
        [
            "highest sidelobe",
            "none" if measured.sidelobe_db is None else f"{measured.sidelobe_db:.2f} dB",
        ],
        ["grating lobes", _grating_lobes(design) or "none"],
        ["filled nulls", str(family.filled_nulls)],
        ["solution", _choice(design)],
        ["dynamic range", f"{ratio:.4g} ({20 * np.log10(ratio):.1f} dB)"],
    ]
    if "active_vswr" in scores:
        rows.append(["worst active VSWR", f"{scores['active_vswr']:.2f}"])
    return columns(rows, left=(0, 1))


def _choice(design: Design) -> str:
    if design.equivalents.family.count == 1:
        return "0, the only one"
    text = f"{design.equivalents.family.id} of {describe_count(design.equivalents.family)}"
    if design.spec.solution is None:
        return f"{text}, the given weights"
    best = design.equivalents.ranking()
    if isinstance(design.spec.solution, int) or design.equivalents.family.id != best.ids[0]:
        return text
    return f"{text}, the best{' found' * (not best.exhaustive)} by {design.equivalents.sort}"


def _grating_lobes(design: Design) -> str:
    found = [
        f"{fixed(level_db, 2)} dB at {fixed(float(design.mask.angles.to_degrees(u.real)), 2)} deg"
        for u, level_db in design.measured.grating_lobes
    ]
    return ", ".join(found)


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


def _verdict(design: Design) -> str:
    method = design.spec.method
    if method is None:
        low, high = design.mask.angles.interval_deg(design.cut.beam.span)
        return f"The main beam is taken to run from {low:z.1f} to {high:z.1f} deg."
    if METHODS[method].exact:
        return "The design meets its spec" + (
            ", but see the warnings." if warnings(design) else "."
        )
    text = "Classic Woodward-Lawson does not aim at a ripple or a sidelobe level."
    if design.line_source is not None:
        text = "The line source meets the spec. The array only samples it."
    mask, measured = design.mask, design.cut
    excess = {
        "ripple": (measured.beam.ripple_db or 0) - (mask.ripple_db or np.inf),
        "sidelobes": max((f.level_db - (f.asked_db or np.inf) for f in measured.lobes), default=0),
    }
    over = [f"the {name} by {by:.2f} dB" for name, by in excess.items() if by > LEVEL_TOLERANCE_DB]
    return text + f" The array exceeds {' and '.join(over)}." * bool(over)


def warnings(design: Design) -> list[str]:
    """What an engineer should know before building, though the spec is met."""
    if design.planar:
        return planar_summary.warnings(design)
    mask, beam, found = design.mask, design.cut.beam, []
    if design.measured.grating_lobes:
        found.append(
            f"the beam repeats as a grating lobe: {_grating_lobes(design)}. "
            "A smaller spacing removes it"
        )
    if not visible(beam.peak_u):
        found.append("the beam's peak, which the levels refer to, lies beyond end-fire")
    sloping = mask.contour is not None and mask.contour.strong_side
    if (over_db := design.measured.overshoot_db) > (MOST_OVERSHOOT_DB if sloping else 0.1):
        found.append(
            f"the pattern peaks outside the sector, {over_db:.1f} dB above any of it, and the "
            "sidelobe levels refer to that peak"
            + ". Use more elements, or start further from the horizon"
            * bool(sloping)
        )
    power = np.abs(design.beams) ** 2
    hidden = power[~visible(design.line.grid.u)].sum() / power.sum()
    if hidden > 0.5:
        found.append(
            f"{hidden:.0%} of the beams' power is in invisible beams, so the array is "
            "superdirective and sensitive to errors"
        )
    if off := design.line.elements - len(design.equivalents.family.roots) - 1:
        found.append(f"the metrics leave out {plural(off, 'end element')} with no excitation")
    if design.drive is not None:
        ports = np.flatnonzero(design.drive.absorbs) + 1
        if len(ports):
            found.append(
                f"{plural(len(ports), 'port')} would absorb power from the others: "
                f"{', '.join(map(str, ports[:20]))}. See drive.csv, and try solution: active_vswr"
            )
    return found
