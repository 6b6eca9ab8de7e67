"""A design's measured figures as plain data, with directions in degrees."""

from typing import Any

import numpy as np

from arraysynth.core.geometry import Angles
from arraysynth.core.numerics import Complexes
from arraysynth.design import Design
from arraysynth.measurement import measure
from arraysynth.measurement.beam import Beam
from arraysynth.measurement.result import Cut, Feature, Measurement


def metrics(design: Design) -> dict[str, Any]:
    return _plane_metrics(design) if design.planar else _line_metrics(design)


def _plane_metrics(design: Design) -> dict[str, Any]:
    def figures(measured: Measurement, weights: Complexes) -> dict[str, Any]:
        names = ("ripple_db", "sidelobe_db", "least_directivity_dbi", "directivity_dbi")
        size = np.abs(weights)
        ratio = float(size.max() / size.min()) if size.min() else np.inf
        return {name: getattr(measured, name) for name in names} | {"dynamic_range": ratio}

    measured, start = design.measured, design.start
    return figures(measured, design.excitations) | {
        "peak_uv": [measured.peak.real, measured.peak.imag],
        "grating_lobe_db": max((level_db for _, level_db in measured.grating_lobes), default=None),
        "plain_samples": start
        and figures(measure(design.array, design.mask, start.weights, None), start.weights),
    }


def _line_metrics(design: Design) -> dict[str, Any]:
    measured, angles = design.cut, design.mask.angles
    metrics = {
        "filled_nulls": design.equivalents.family.filled_nulls,
        "solutions": design.equivalents.family.count,
        **design.scores,
        "directivity_dbi": measured.directivity_dbi,
        **_pattern_metrics(measured, angles),
        "regions": [
            {
                "range_deg": list(angles.interval_deg(ceiling.region[:2])),
                "asked_db": ceiling.region.level_db,
                "level_db": ceiling.level_db,
            }
            for ceiling in measured.ceilings
        ],
        "grating_lobes": [
            {"theta_deg": float(angles.to_degrees(u.real)), "level_db": level_db}
            for u, level_db in measured.grating_lobes
        ],
    }
    if design.continuous is not None:
        continuous, departure = design.continuous
        metrics["line_source"] = _pattern_metrics(continuous, angles) | departure._asdict()
    return metrics


def _pattern_metrics(measured: Cut, angles: Angles) -> dict[str, Any]:
    beam = measured.beam
    return {
        "ripple_db": beam.ripple_db,
        "coverage_deg": beam.coverage and list(angles.interval_deg(beam.coverage)),
        "peak_deg": float(angles.to_degrees(beam.peak_u)),
        "beamwidth_deg": beamwidth_deg(beam, angles),
        "sidelobe_db": measured.sidelobe_db,
        "sidelobes": [_feature(lobe, angles) for lobe in measured.lobes],
        "nulls": [_feature(fill, angles) for fill in measured.fills],
    }


def beamwidth_deg(beam: Beam, angles: Angles) -> float:
    """Between the half-power points, or from one of them to end-fire."""
    low, high = angles.interval_deg(beam.half_power)
    return high - low


def _feature(feature: Feature, angles: Angles) -> dict[str, Any]:
    return {
        "side": angles.side(feature.side),
        "number": feature.number,
        "theta_deg": angles.degrees_or_none(feature.u),
        "asked_db": feature.asked_db,
        "level_db": feature.level_db,
    }
