"""The numbers that the page draws."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from arraysynth import overlay
from arraysynth.core.numerics import Complexes, Reals, field_db
from arraysynth.core.row import Row
from arraysynth.design import Design
from arraysynth.formats import design_tables
from arraysynth.formats.table import Table, csv_lines
from arraysynth.hardware import tolerance
from arraysynth.solutions.equivalents import KEPT_SOLUTIONS

_VALUES_IN_SETS = 2**15
_TRIALS, _TRIALS_DRAWN = 1000, 200


def page_data(design: Design) -> dict[str, Any]:
    shared = {"sets": _sets(design), "directivity_dbi": design.measured.directivity_dbi}
    return shared | (_plane(design) if design.planar else _line(design))


def spread_text(design: Design) -> str:
    errors = replace(tolerance.USUAL_ERRORS, bandwidth_percent=design.array.bandwidth_percent)
    margins = tolerance.Margins(pointing_margin_deg=tolerance.usual_pointing_deg(design))
    trials = _TRIALS_DRAWN if design.planar else _TRIALS
    share = tolerance.study(design, errors, trials, 0).passing_share(margins)
    return (
        f"With random errors of {errors.amplitude_db:g} dB and {errors.phase_deg:g} degrees RMS at "
        "the elements, the pattern lies in the shaded band 9 times in 10, at each angle. The yield "
        f"is {share:.0%} in {trials:,} trials, where a sidelobe may rise by {margins.margin_db:g} "
        f"dB and the ripple by {margins.ripple_margin_db:g} dB."
    )


def _numbers(values: ArrayLike, places: int = 3) -> Any:
    """With gaps for NaN."""
    rounded = np.round(np.asarray(values, float), places)
    return np.where(np.isfinite(rounded), rounded, np.array(None)).tolist()


def _points(values: Complexes) -> list[Any]:
    return [_numbers(values.real, 6), _numbers(values.imag, 6)]


def _sets(design: Design) -> list[dict[str, Any]]:
    """The design's own solution, and the best others. Tables are just as in the files."""

    def text(table: Table) -> str:
        return "".join(csv_lines(table))

    def described(each: Design) -> dict[str, Any]:
        tables = {"excitations": text(design_tables.excitations(each))}
        if each.array.grids:
            tables["beams"] = text(design_tables.beams(each))
        if each.family is None:
            return {"tables": tables}
        scores = (f"{name.replace('_', ' ')} {value:.4g}" for name, value in each.scores.items())
        return {
            "label": f"{each.family.id}: {', '.join(scores)}",
            "tables": tables,
            "nulls": _points(np.delete(each.family.roots, each.family.members)),
            "filled": _points(each.family.roots[each.family.members]),
        }

    others: list[Design] = []
    if design.family is not None:
        most = min(_VALUES_IN_SETS // len(design.weights), KEPT_SOLUTIONS)
        ids = [n for n in design.equivalents.ranking(most).ids if n != design.family.id]
        same = replace(design, stored_phase_u=design.phase_u)
        others = [same.choose(number) for number in ids[: most - 1]]
    return [described(each) for each in (design, *others)]


def _disturbed(design: Design) -> Complexes:
    return (
        next(tolerance.disturbed(design, tolerance.USUAL_ERRORS, _TRIALS_DRAWN, 0, _TRIALS_DRAWN))
        + 0j
    )


def _spread(level_db: Reals, design: Design) -> Any:
    return _numbers(np.percentile(level_db - design.measured.peak_db, [5, 95], axis=0), 2)


def _line(design: Design) -> dict[str, Any]:
    theta_deg, u = design_tables.pattern_directions(design)
    array, sets = design.linear, _disturbed(design)
    if isinstance(array, Row):
        trials_db = field_db(np.linalg.norm(sets @ array.element_fields(u), axis=0))
    else:
        trials_db = np.array([array.total_db(each.astype(complex))(u) for each in sets], np.float32)
    contour_db = overlay.contour_db(design, u)
    return {
        "angle_label": overlay.angle_label(design),
        "x": _numbers(theta_deg, 5),
        "level": _numbers(design.level_db(u)),
        "contour": _numbers(contour_db),
        "ceiling": _numbers(overlay.ceiling_db(design, u)),
        "error": _numbers(design.co_polar_db(u) - contour_db, 4) if design.cut.fit else None,
        "ripple_db": design.mask.ripple_db,
        "others": {k: _numbers(each) for k, each in overlay.other_patterns(design, u).items()},
        "floor": overlay.floor_db(design),
        "spread": _spread(trials_db, design),
        "pattern_csv": "".join(csv_lines(design_tables.pattern(design))),
    }


def _plane(design: Design) -> dict[str, Any]:
    """The map is finer across the beam than elsewhere."""
    measured, array = design.map, design.plane
    outline, peak = measured.outline, measured.peak
    view, edge = outline.view, outline.guarded.edges[0]
    whole = np.linspace(-view, view, int(np.clip(8 * view / array.lobe_width, 161, 401)))
    u, v = (
        np.unique(np.r_[whole, np.linspace(at.min(), at.max(), 100).clip(-view, view)].round(5))
        for at in (edge.real, edge.imag)
    )
    seen = np.hypot(u[:, None], v) <= view
    floor_db = (design.mask.level_db or measured.sidelobe_db or -30) - 12
    level_db = np.where(seen, np.maximum(design.map_db(u, v), floor_db), np.nan)
    reach = np.sqrt(max(view**2 - peak.imag**2, 1e-6))
    along = np.linspace(-reach, reach, int(np.clip(16 * reach / array.lobe_width, 401, 2001)))
    cut = along + 1j * peak.imag
    trials = [array.on_grid(each, along, cut.imag[:1])[:, 0] for each in _disturbed(design)]
    areas = {"Outline": outline.area, "Sidelobes begin": outline.guarded}
    return {
        "map": {"u": _numbers(u, 5), "v": _numbers(v, 5), "level": _numbers(level_db.T, 2)},
        "rings": {
            name: _points(area.path) for name, area in areas.items() if design.spec.footprint
        },
        "angle_label": f"u, at v = {peak.imag:z.4f}",
        "x": _numbers(along, 5),
        "level": _numbers(design.map_db(along, cut.imag[:1])[:, 0]),
        "ceiling": _numbers(
            np.where(outline.guarded.holds(cut), np.nan, design.mask.level_db or np.nan)
        ),
        "floor": floor_db,
        "spread": _spread(field_db(trials), design),
    }
