"""A design's measured figures as plain data, with directions in degrees."""

from collections.abc import Iterable
from typing import Any

from arraysynth.core.geometry import Angles
from arraysynth.core.numerics import Complexes
from arraysynth.design import Design
from arraysynth.measurement.result import Cut, Feature, Measurement
from arraysynth.measurement.verdict import worst_ratio
from arraysynth.solutions.metrics import dynamic_range, efficiency


def metrics(design: Design) -> dict[str, Any]:
    found = _plane_metrics(design) if design.planar else _line_metrics(design)
    if design.unrepaired is not None:
        names = ("ripple_db", "sidelobe_db", "directivity_dbi")
        found["unrepaired"] = {name: getattr(design.unrepaired.measured, name) for name in names}
    return found | ({"bound_db": design.limited.bound_db} if design.limited else {})


def _plane_metrics(design: Design) -> dict[str, Any]:
    def figures(measured: Measurement, weights: Complexes) -> dict[str, Any]:
        names = ("ripple_db", "sidelobe_db", "least_directivity_dbi", "directivity_dbi")
        column = weights[design.array.driven, None]
        return {name: getattr(measured, name) for name in names} | {
            "dynamic_range": float(dynamic_range(column)[0]),
            "efficiency": float(efficiency(column)[0]),
            "grating_lobe_db": max((db for _, db in measured.grating_lobes), default=None),
        }

    measured, plain = design.map, design.plain_samples
    return figures(measured, design.excitations) | {
        "peak_uv": [measured.peak.real, measured.peak.imag],
        "beamwidths_deg": measured.beamwidths_deg and list(measured.beamwidths_deg),
        "ideal_directivity_dbi": design.ideal_directivity_dbi,
        "plain_samples": plain and figures(plain.measured, plain.weights),
    }


def _line_metrics(design: Design) -> dict[str, Any]:
    measured, angles = design.cut, design.mask.angles
    metrics = {
        "filled_nulls": design.family and design.family.filled_nulls,
        "solutions": design.equivalents.count if design.family else 1,
        **design.scores,
        "directivity_dbi": measured.directivity_dbi,
        "least_directivity_dbi": measured.least_directivity_dbi,
        **_pattern_metrics(measured, measured.lobes + measured.stray_lobes, angles),
        "regions": [
            {
                "range_deg": list(angles.interval_deg(ceiling.region[:2])),
                "asked_db": ceiling.region.level_db,
                "level_db": ceiling.level_db,
            }
            for ceiling in measured.ceilings
        ],
        "main_lobes": _points(measured.main_lobes, angles),
        "difference": measured.notch
        and {
            "null_deg": float(angles.to_degrees(measured.notch.u)),
            "null_depth_db": measured.notch.depth_db,
            "slope_per_deg": measured.notch.slope_per_deg,
        },
        "nulls_at": _points(measured.zeros, angles),
        "grating_lobes": _points(measured.grating_lobes, angles),
    }
    if measured.band:
        metrics["band"] = [
            {"frequency_ratio": ratio, "peak_deg": float(angles.to_degrees(cut.peak.real))}
            | {"ripple_db": cut.ripple_db, "sidelobe_db": cut.sidelobe_db}
            for ratio, cut in measured.band
        ]
        metrics["worst_frequency_ratio"] = worst_ratio(design.mask, measured)
    if design.continuous is not None:
        continuous, departure = design.continuous
        figures = _pattern_metrics(continuous, continuous.lobes, angles)
        metrics["line_source"] = figures | departure._asdict()
    return metrics


def _pattern_metrics(measured: Cut, lobes: tuple[Feature, ...], angles: Angles) -> dict[str, Any]:
    return {
        "ripple_db": measured.ripple_db,
        "coverage_deg": measured.fit and list(angles.interval_deg(measured.fit.coverage)),
        "peak_deg": float(angles.to_degrees(measured.peak.real)),
        "beamwidth_deg": measured.beamwidth_deg,
        "sidelobe_db": measured.sidelobe_db,
        "sidelobes": [_feature(lobe, angles) for lobe in lobes],
        "nulls": [_feature(fill, angles) for fill in measured.fills],
    }


def _feature(feature: Feature, angles: Angles) -> dict[str, Any]:
    return {
        "side": angles.side(feature.side),
        "number": feature.number,
        "theta_deg": angles.degrees_or_none(feature.u),
        "asked_db": feature.asked_db,
        "level_db": feature.level_db,
    } | ({"repeats": _points(feature.repeats, angles)} if feature.repeats else {})


def _points(points: Iterable[tuple[complex, float]], angles: Angles) -> list[dict[str, float]]:
    return [
        {"theta_deg": float(angles.to_degrees(u.real)), "level_db": level_db}
        for u, level_db in points
    ]
