"""The figures of designs that are not one beam between deep nulls."""

import json

import numpy as np
import pytest
from oracle import column, db, field, maxima, sector, spec, values
from scipy.integrate import simpson

from arraysynth import InfeasibleError, synthesize

THETA = np.linspace(-90, 90, 36_001)
U = np.sin(np.radians(THETA))


def above_half_power(design, spacing):
    level = db(field(design.excitations, spacing, U))
    return THETA[level > level.max() - 3.0103]


def test_an_end_fire_beam_is_a_whole_cone():
    design = synthesize(spec(16, {"shape": "pencil", "peak": 90}, -20, 0.25))
    width = 2 * np.ptp(above_half_power(design, 0.25))
    assert design.metrics["beamwidth_deg"] == pytest.approx(width, abs=0.02)


@pytest.mark.parametrize("ripple", [2, 6])
def test_a_deep_ripple_does_not_end_the_beam(ripple):
    design = synthesize(spec(16, sector("flat", -30, 30, ripple), -20))
    width = np.ptp(above_half_power(design, 0.5))
    assert design.metrics["beamwidth_deg"] == pytest.approx(width, abs=0.02)


def test_levels_refer_to_the_visible_peak():
    design = synthesize(spec(12, sector("flat", 70, 90, 2), -25, 0.3, steer_u=0.02))
    level = db(field(design.excitations, 0.3, U))
    np.testing.assert_allclose(level[maxima(level)][:3] - level.max(), -25, atol=0.005)


def test_a_line_source_is_measured_in_its_total_pattern(synth):
    asked = spec(24, {"shape": "pencil", "peak": 30}, lobes={"nbar": 10}, element={"cos": 4})
    report = synth(asked | {"method": "line-source"}, "--format", "json").stdout
    z, current = column("out/spec/aperture.csv", "position"), values("out/spec/aperture.csv")
    u = np.linspace(0.4, 0.9999, 2001)
    level = db(simpson(np.exp(2j * np.pi * np.outer(u, z)) * current, x=z) * (1 - u**2) ** 2)
    lobes = json.loads(report)["metrics"]["line_source"]["sidelobes"]
    right = [f["level_db"] for f in lobes if f["side"] == "right" and f["theta_deg"] is not None]
    np.testing.assert_allclose(right, level[maxima(level)][1:] - level.max(), atol=0.02)
    assert min(right) < -45


def half_wave(along):
    return np.cos(np.pi * along / 2) / np.sqrt(1 - along**2)


@pytest.mark.parametrize(
    ("keys", "element"),
    [
        ({"element": {"cos": 1.5}}, lambda x, y, z: np.maximum(z, 0) ** 1.5),
        ({"element": {"cos": 0}}, lambda x, y, z: z > 0),
        ({"element": "collinear-dipole"}, lambda x, y, z: half_wave(x)),
        ({"coupling": "dipoles"}, lambda x, y, z: half_wave(y)),
        ({}, lambda x, y, z: 1),
    ],
)
def test_directivity_is_over_the_whole_sphere(keys, element):
    design = synthesize(spec(8, {"shape": "pencil", "peak": 10}, -20, 0.6, **keys))
    theta, phi = np.radians(np.mgrid[0.25:180:0.5, 0.5:360:1])
    x, y, z = np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)
    power = np.abs(field(design.excitations, 0.6, x) * element(x, y, z)) ** 2
    u = np.sin(np.radians(10))
    peak = field(design.excitations, 0.6, u) * element(u, 0, np.sqrt(1 - u**2))
    expected = db(peak) - 10 * np.log10(np.average(power, weights=np.sin(theta)))
    assert design.metrics["directivity_dbi"] == pytest.approx(expected, abs=0.005)


@pytest.mark.parametrize("start", [0.6, 1])
@pytest.mark.usefixtures("no_remedies")
def test_a_peak_far_outside_the_sector_misses_the_spec(start):
    with pytest.raises(InfeasibleError, match="above any of the sector"):
        synthesize(spec(12, sector("csc2", start, 40, 0.5), spacing=0.55))


@pytest.mark.parametrize(("spacing", "more"), [(0.3, {"element": {"cos": 1}}), (0.35, {})])
def test_margin_is_not_bought_with_superdirectivity(spacing, more):
    regions = [{"from": -90, "to": 0}, {"from": 47, "to": 90}]
    asked = spec(24, sector("flat", 10, 35, 0.3), -25, spacing, {"regions": regions}, **more)
    design = synthesize(asked)
    power = np.abs(np.fft.fft(design.excitations, 4096)) ** 2
    assert power[np.abs(np.fft.fftfreq(4096, spacing)) > 1].sum() < 0.05 * power.sum()
    assert design.metrics["sidelobe_db"] < -25
