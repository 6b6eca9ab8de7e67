"""Element patterns and null fill."""

import numpy as np
import pytest
from oracle import ROOT, db, field, maxima, ripple_db, sector, spec

from arraysynth import synthesize

U = np.linspace(-1, 1, 100_001)[1:-1]
DEGREES = np.linspace(-90, 90, 181)
GAINS = {
    "cos": ({"cos": 1.5}, lambda u: (1 - u**2) ** 0.75),
    "dipole": ("collinear-dipole", lambda u: np.cos(np.pi * u / 2) / np.sqrt(1 - u**2)),
    "table": (
        {"table": np.c_[DEGREES, db(0.3 + np.cos(np.radians(DEGREES - 12)) ** 2)].tolist()},
        lambda u: 0.3 + np.cos(np.arcsin(u) - np.radians(12)) ** 2,
    ),
}


def total(design, gain, spacing=0.5):
    level = db(field(design.excitations, spacing, U) * gain(U))
    return level - level.max()


def test_base_station():
    level = total(synthesize(ROOT / "specs/base_station.yaml"), lambda u: np.sqrt(1 - u**2), 0.75)
    peak, tops, dips = level.argmax(), maxima(level), maxima(-level)
    assert np.degrees(np.arcsin(U[peak])) == pytest.approx(-6, abs=0.005)
    left, right = level[tops[tops < peak]][::-1], level[tops[tops > peak]]
    np.testing.assert_allclose([*left[:3], *right[:3]], [-13, -16, -20, -25, -25, -20], atol=0.005)
    np.testing.assert_allclose(level[dips[dips < peak]][::-1][:2], [-18, -24], atol=0.005)
    assert max(*left[2:], *right[2:]) < -19.995


@pytest.mark.parametrize("name", GAINS)
@pytest.mark.parametrize("beam", [sector("flat", 5, 40), sector("csc2", -8, -45, phase="real")])
def test_levels_hold_in_the_total_pattern(name, beam):
    element, gain = GAINS[name]
    asked = spec(28, beam, -28, element=element)
    design = synthesize(asked)
    assert ripple_db(asked, lambda u: db(field(design.excitations, 0.5, u) * gain(u))) < 0.255
    level = total(design, gain)
    tops = maxima(level)
    tops = tops[level[tops] < -22]
    assert level[tops].max() < -27.995
    np.testing.assert_allclose(level[tops[np.abs(U[tops]) < 0.7]], -28, atol=0.005)
    np.testing.assert_allclose(
        design.beams, field(design.excitations, 0.5, np.arange(-14, 14) / 14), atol=1e-9
    )


def test_the_array_factor_stays_bounded_where_the_element_is_weak():
    level = total(synthesize(spec(24, {"shape": "pencil"}, -30, element={"cos": 6})), np.ones_like)
    assert level[np.abs(U) > 0.2].max() == pytest.approx(-20, abs=0.005)


def test_steering_keeps_the_levels():
    level = total(
        synthesize(spec(16, {"shape": "pencil"}, element={"cos": 1.5}, steer_u=0.5)),
        GAINS["cos"][1],
    )
    assert U[level.argmax()] == pytest.approx(0.5, abs=1e-4)
    assert np.sort(level[maxima(level)])[-2] == pytest.approx(-25, abs=0.005)


@pytest.mark.parametrize("seed", range(4))
def test_a_noisy_table_gives_a_design_for_the_true_element(seed):
    noisy = np.array(GAINS["table"][0]["table"])
    noisy[:, 1] += np.random.default_rng(seed).normal(0, 0.3, len(noisy))
    asked = spec(24, sector("csc2", 6, 40, 0.2), element={"table": noisy})
    design = synthesize(asked)
    assert "smoothed" in design._design.notes[0]
    assert (
        ripple_db(asked, lambda u: db(field(design.excitations, 0.5, u) * GAINS["table"][1](u)))
        < 0.4
    )


@pytest.mark.parametrize(
    "beam",
    [{"shape": "pencil", "peak": 5}, {"shape": "pencil", "phase": "real"}, sector("flat", -8, 8)],
)
def test_nulls_are_filled_on_both_sides(beam):
    design = synthesize(spec(24, beam, -18, nulls={"left": [-19, -30], "right": [-24]}))
    level = total(design, np.ones_like)
    dips = level[maxima(-level)]
    np.testing.assert_allclose(dips[(dips < -3) & (dips > -45)], [-30, -19, -24], atol=0.005)
    tops = level[maxima(level)]
    np.testing.assert_allclose(tops[tops < -3], -18, atol=0.005)


def test_a_grating_lobe_above_the_beam_is_no_success(synth):
    asked = spec(16, {"shape": "pencil", "peak": 45}, spacing=0.9, element={"cos": 1})
    message = synth(asked, status=1).stderr
    assert "tops the beam" in message
    assert "array.spacing" in message
