"""The report and tables of a Rotman lens."""

from typing import Any

import numpy as np

from arraysynth.core.array_factor import ArrayFactor
from arraysynth.core.geometry import SPEED_OF_LIGHT
from arraysynth.core.numerics import Complexes, Reals, field_db
from arraysynth.design import Design
from arraysynth.formats import design_tables
from arraysynth.formats.table import Table, from_columns, number_or_none
from arraysynth.hardware import rotman
from arraysynth.hardware.scoring import Scorer
from arraysynth.report.layout import columns, fixed, paragraphs, plural, sections
from arraysynth.report.outcome import Outcome, coupling_note, drive_columns

_NEEDED_SHARE = 1e-6


def rotman_report(design: Design, lens: rotman.Lens, permittivity: float) -> Outcome:
    grid, angles, frequency = design.line.grid, design.mask.angles, design.spec.array.frequency
    fed = rotman.feed(lens, grid, design.waves)
    u = grid.u[fed.reached]
    scale = lens.focal_length / np.sqrt(permittivity)

    def lengths(**named: Reals) -> dict[str, Any]:
        """In free-space wavelengths, and in millimetres where the frequency is known."""
        return {name: scale * values for name, values in named.items()} | {
            f"{name}_mm": scale * values * (1e3 * SPEED_OF_LIGHT / frequency)
            if frequency
            else [None] * len(values)
            for name, values in named.items()
        }

    _, port_x, port_y = lens.beam_ports(u)
    error_deg = 360 * np.abs(lens.path_error(u)).max(axis=0)
    beam_ports = from_columns(
        i=grid.indices[fed.reached],
        u=u,
        theta_deg=[angles.degrees_or_none(each) for each in u],
        **lengths(x=port_x, y=port_y),
        path_error_deg=error_deg,
        **drive_columns(fed.sampled),
        **{f"corrected_{name}": cells for name, cells in drive_columns(fed.corrected).items()},
    )
    x, y, w = lens.array_ports()
    array_ports = from_columns(
        element=range(1, len(x) + 1), **lengths(x=x, y=y, line_length=w - w.min())
    )

    cases = {"designed": design.waves}
    if not fed.reached.all():
        cases["without_unreached"] = fed.without_unreached
    cases |= {"sampled": fed.as_sampled, "corrected": fed.as_corrected}
    cases = {name: design.currents(waves) for name, waves in cases.items()}
    scores = Scorer(design, per_lobe=128)(np.array(list(cases.values())))[0]
    patterns = {
        name: dict(zip(scores._fields[:3], map(number_or_none, values), strict=False))
        for name, *values in zip(cases, *scores, strict=True)
    }
    missing = grid.indices[~fed.reached & (fed.shares > _NEEDED_SHARE)].tolist()
    figures = {
        "focal_angle_deg": lens.focal_angle_deg,
        "focal_ratio": lens.focal_ratio,
        "expansion": lens.expansion,
        "focal_length": lens.focal_length,
        "permittivity": permittivity,
        "path_error_deg": float(error_deg.max()),
        "unreached_beams": missing,
        "unreached_power_share": float(fed.shares[~fed.reached].sum()),
        "patterns": patterns,
    }
    heading = [
        f"Rotman lens for {len(x)} elements, by geometric optics",
        f"Angles: {angles.description}",
        f"Focal angle {lens.focal_angle_deg:g} deg, focal ratio {lens.focal_ratio:g}, expansion "
        f"{lens.expansion:.4g}, permittivity {permittivity:g}",
        f"Focal length {lens.focal_length:.4g} wavelengths in the lens. Lengths are in "
        f"{'mm' if frequency else 'free-space wavelengths'}.",
    ]
    lines = sections(
        paragraphs(heading),
        *_port_lines(beam_ports, array_ports, "_mm" * bool(frequency)),
        _pattern_lines(patterns),
        paragraphs(coupling_note(design)),
    )
    tables = {
        "rotman_beam_ports.csv": beam_ports,
        "rotman_array_ports.csv": array_ports,
        "rotman_pattern.csv": _pattern_table(design, cases),
    }
    return Outcome(lines, figures, tables, _reach_warning(design, figures))


def _port_lines(beam_ports: Table, array_ports: Table, suffix: str) -> list[list[str]]:
    def pick(table: Table, **places: int) -> list[list[str]]:
        index = [
            list(table.columns).index(name + suffix * (name in ("x", "y", "line_length")))
            for name in places
        ]
        return [
            [fixed(row[k], n, "invisible") for k, n in zip(index, places.values(), strict=True)]
            for row in table.rows
        ]

    beams = [
        ["beam", "theta", "", "", "path error", "sampled", "phase", "corrected", "phase"],
        ["i", "(deg)", "x", "y", "(deg)", "amplitude", "(deg)", "amplitude", "(deg)"],
        *pick(
            beam_ports,
            i=0,
            theta_deg=1,
            x=3,
            y=3,
            path_error_deg=2,
            amplitude=4,
            phase_deg=1,
            corrected_amplitude=4,
            corrected_phase_deg=1,
        ),
    ]
    elements = [
        ["element", "x", "y", "line length"],
        *pick(array_ports, element=0, x=3, y=3, line_length=3),
    ]
    return [columns(beams, left=()), columns(elements, left=())]


def _pattern_lines(patterns: dict[str, dict[str, float | None]]) -> list[str]:
    titles = {
        "designed": "as designed",
        "without_unreached": "less the unreached beams",
        "sampled": "lens, drives as sampled",
        "corrected": "lens, drives corrected",
    }
    rows = [
        [titles[name], *(fixed(v, 2) for v in each.values())] for name, each in patterns.items()
    ]
    return columns(
        [["pattern (dB)", "ripple (+/-)", "worst sidelobe", "most over its level"], *rows]
    )


def _pattern_table(design: Design, cases: dict[str, Complexes]) -> Table:
    theta_deg, u = design_tables.pattern_directions(design)
    levels = {}
    for name, currents in cases.items():
        level_db = field_db(
            ArrayFactor(currents, design.line.spacing)(u)
        ) + design.array.element_db(u)
        levels[f"{name}_db"] = (level_db - level_db.max()).round(6)
    return from_columns(theta_deg=theta_deg, u=u.round(12), **levels)


def _reach_warning(design: Design, figures: dict[str, Any]) -> list[str]:
    if not (missing := figures["unreached_beams"]):
        return []
    enough = np.abs(design.line.grid.u).max() / np.sin(np.radians(rotman.MAX_PORT_ANGLE_DEG))
    listed = ", ".join(map(str, missing[:12])) + ", ..." * (len(missing) > 12)
    return [
        f"the lens cannot reach {plural(len(missing), 'beam')} that the design needs "
        f"(i = {listed}), with {figures['unreached_power_share']:.2%} of the power. The row "
        "'less the unreached beams' shows the cost. Ports lie within "
        f"{rotman.MAX_PORT_ANGLE_DEG:g} deg of the axis, so all beams need an --expansion of at "
        f"least {np.ceil(enough * 100) / 100:g}"
    ]
