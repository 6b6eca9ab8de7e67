"""The numbers that the page draws."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from arraysynth import overlay
from arraysynth.core.geometry import toward
from arraysynth.core.line import Line
from arraysynth.core.numerics import Complexes, Reals, field_db
from arraysynth.core.radiators import radiator
from arraysynth.design import Design
from arraysynth.formats import design_tables
from arraysynth.formats.table import Table, csv_lines
from arraysynth.hardware import tolerance
from arraysynth.solutions.equivalents import KEPT_SOLUTIONS

_VALUES_IN_SETS = 2**15
_TRIALS, _TRIALS_DRAWN = 1000, 200


def page_data(design: Design) -> dict[str, Any]:
    """Its curves run along a line's cut, or through an area's peak."""
    directions, own = _along_a_line(design) if design.measured.cut else _off_a_line(design)
    return own | {
        "ceiling": _numbers(overlay.drawn_ceiling_db(design, directions)),
        "sets": _sets(design),
        "directivity_dbi": design.measured.directivity_dbi,
        "level": _numbers(design.level_db(directions)),
        "spread": _spread(design, directions),
    }


def spread_text(design: Design) -> str:
    errors = replace(tolerance.USUAL_ERRORS, bandwidth_percent=design.array.bandwidth_percent)
    margins = tolerance.Margins(pointing_margin_deg=tolerance.usual_pointing_deg(design))
    trials = _TRIALS if design.measured.cut else _TRIALS_DRAWN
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


def _spread(design: Design, directions: Reals) -> Any:
    """The 5th and 95th percentiles under the usual errors."""
    array, errors = design.array, tolerance.USUAL_ERRORS
    sets = next(tolerance.disturbed(design, errors, _TRIALS_DRAWN, 0, _TRIALS_DRAWN))
    if isinstance(array, Line):  # which may be too long for a matrix
        size = np.array(
            [np.abs(array.fields(w.astype(complex), directions)[0]) for w in sets], np.float32
        )
    else:
        size = np.linalg.norm(radiator(array, directions, np.complex64).radiate(sets), axis=0)
    level_db = field_db(np.percentile(size, [5, 95], axis=0) * array.gain(directions))
    return _numbers(level_db - design.measured.peak.level_db, 2)


def _along_a_line(design: Design) -> tuple[Reals, dict[str, Any]]:
    theta_deg, u = design_tables.pattern_directions(design)
    directions = toward(u)
    contour_db, others = (
        overlay.contour_db(design, directions),
        overlay.other_patterns(design, directions),
    )
    error_db = design.co_polar_db(directions) - contour_db
    return directions, {
        "angle_label": overlay.sweeps(design)[0].label,
        "x": _numbers(theta_deg, 5),
        "contour": _numbers(contour_db),
        "error": _numbers(error_db, 4) if design.measured.fit else None,
        "ripple_db": design.mask.ripple_db,
        "others": {name: _numbers(each) for name, each in others.items()},
        "floor": overlay.floor_db(design),
        "pattern_csv": "".join(csv_lines(design_tables.pattern(design))),
    }


def _off_a_line(design: Design) -> tuple[Reals, dict[str, Any]]:
    sweep = overlay.sweeps(design)[0]
    at_deg = sweep.degrees(design, 16, 4001)
    data = {"angle_label": sweep.label, "x": _numbers(at_deg, 5), "floor": overlay.floor_db(design)}
    if design.mask.view.dimensions == 2:
        data["map"] = _map(design, overlay.lowest_level_db(design) - 12)
    return sweep.toward(at_deg), data


def _map(design: Design, floor_db: float) -> dict[str, Any]:
    """It is finer across the beam than elsewhere."""
    view = design.mask.view
    beam = view.coordinates(design.measured.main_beam.rim(design.array.lobe_width / 8))
    close = np.linspace(np.min(beam, axis=1), np.max(beam, axis=1), 100).clip(*view.extent)
    first, second = (
        np.unique(np.r_[whole[:: len(whole) // 402 + 1], fine].round(5))
        for whole, fine in zip(view.grid(design.array, 4, 160), close.T, strict=True)
    )
    level_db = np.maximum(design.map_db(first, second), floor_db)
    level_db[~view.contains(view.at(first[:, None], second))] = np.nan
    return {
        "x": _numbers(first, 5),
        "y": _numbers(second, 5),
        "names": view.names,
        "level": _numbers(level_db.T, 2),
        "rings": {name: _numbers(at, 6) for name, at in overlay.outlines(design).items()},
        "is_flat": not design.spec.array.is_spatial,
    }
