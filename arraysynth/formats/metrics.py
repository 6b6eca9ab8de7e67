"""A linear design's measured figures as plain data, with directions in degrees."""

from typing import Any

from arraysynth.core.geometry import Angles
from arraysynth.design import Design
from arraysynth.measurement.beam import Beam
from arraysynth.measurement.line import Feature, Measurement


def linear_metrics(design: Design) -> dict[str, Any]:
    measured, angles = design.measured, design.target.angles
    metrics = {
        "filled_nulls": design.family.filled_nulls,
        "solutions": design.family.count,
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
            {"theta_deg": float(angles.to_degrees(u)), "level_db": level_db}
            for u, level_db in measured.grating_lobes
        ],
    }
    if design.continuous is not None:
        continuous, departure = design.continuous
        metrics["line_source"] = _pattern_metrics(continuous, angles) | departure._asdict()
    return metrics


def _pattern_metrics(measured: Measurement, angles: Angles) -> dict[str, Any]:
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
