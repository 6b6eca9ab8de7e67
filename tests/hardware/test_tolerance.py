import json

import numpy as np
import pytest
from oracle import PAPER, db, field, maxima, ripple_db, sector, spec, values

from arraysynth.core.coupling import dipoles
from arraysynth.core.line import Line
from arraysynth.hardware.tolerance import Errors, disturbed

FLAT = spec(24, sector("flat", 10, 35))


@pytest.fixture
def study(run):
    return lambda *options: json.loads(
        run("tolerance", "--format", "json", "--trials", 2000, *options).stdout
    )


@pytest.mark.parametrize("at", ["elements", "beams"])
def test_the_error_floor_matches_the_closed_form(paper, synth, study, at):
    amplitude, phase = (0.5 * np.log(10) / 20) ** 2, np.radians(4) ** 2
    variance = np.exp(2 * amplitude) - np.exp(amplitude - phase)
    floor = variance * np.sum(np.abs(paper.excitations) ** 2)
    sets = np.vstack(list(disturbed(paper._design, Errors(0.5, 4, at), 4000, 1, 500)))
    assert np.fft.fft(sets, 64).var(axis=0).mean() == pytest.approx(floor, rel=0.03)
    synth(PAPER)
    reported = study("--amplitude-db", 0.5, "--phase-deg", 4, "--at", at)["error_floor_db"]
    peak = field(paper.excitations, 0.5, np.cos(np.radians(100)))
    u = np.linspace(-1, 1, 801)
    level = db(field(paper.excitations, 0.5, u))
    dips = u[maxima(-level)]
    side = u[(u > dips[dips > -0.17][0]) | (u < dips[dips < -0.7][-1])]
    scatter = (sets @ np.exp(1j * np.pi * np.outer(np.arange(16), side))).var(axis=0).mean()
    assert reported == pytest.approx(10 * np.log10(scatter) - db(peak), abs=0.2)
    assert (scatter < floor / 5) == (at == "beams")


def test_percentiles_and_yield_match_a_plain_simulation(synth, study):
    synth(FLAT)
    figures = study(
        "--amplitude-db", 0.3, "--phase-deg", 2, "--margin-db", 100, "--ripple-margin-db", 0.3
    )
    random = np.random.default_rng(5)
    errors = 10 ** (random.normal(0, 0.3, (24, 2000)) / 20) * np.exp(
        1j * np.radians(random.normal(0, 2, (24, 2000)))
    )
    u = np.sin(np.radians(np.linspace(10, 35, 200)))
    level = db(
        np.exp(1j * np.pi * np.outer(u, np.arange(24)))
        * values("out/spec/excitations.csv")
        @ errors
    )
    ripples = np.ptp(level, axis=0) / 2
    assert figures["ripple_db"]["p90"] == pytest.approx(np.percentile(ripples, 90), abs=0.02)
    assert figures["yield"] == pytest.approx(np.mean(ripples <= 0.56), abs=0.05)


def test_no_errors_change_nothing_and_runs_repeat(synth, study):
    synth(FLAT)
    figures = study("--phase-deg", 0, "--margin-db", 0, "--ripple-margin-db", 0)
    assert figures["yield"] == 1
    assert figures["sidelobe_db"]["p99"] == pytest.approx(-25, abs=0.02)
    assert study() == study() != study("--seed", 1)


def test_quantization_and_band(synth, study):
    synth(FLAT)
    wanted = values("out/spec/excitations.csv")
    coarse = 10 ** (np.round(db(wanted)) / 20) * np.exp(
        1j * np.round(np.angle(wanted) * 8 / np.pi) * np.pi / 8
    )
    figures = study("--phase-bits", 4, "--attenuator-step-db", 1, "--bandwidth-percent", 20)
    for case in figures["without_random_errors"]:
        spacing = 0.5 * case["frequency_ratio"]
        expected = ripple_db(FLAT, lambda u, spacing=spacing: db(field(coarse, spacing, u)))
        assert case["ripple_db"] == pytest.approx(expected, abs=0.02)


@pytest.mark.parametrize("spacing", [0.6, 0.62])
def test_a_grating_lobe_at_the_top_of_the_band_counts(synth, study, spacing):
    synth(spec(16, {"shape": "pencil", "peak": 30}, spacing=spacing))
    figures = study("--bandwidth-percent", 60)
    assert figures["sidelobe_db"]["p50"] == pytest.approx(0, abs=0.1)
    assert figures["yield"] == 0


def test_with_coupling_the_steps_act_on_the_incident_waves(synth, study):
    synth(FLAT | {"coupling": "dipoles"})
    waves = values("out/spec/drive.csv", "incident_")
    coarse = np.abs(waves) * np.exp(1j * np.round(np.angle(waves) * 8 / np.pi) * np.pi / 8)
    currents = np.linalg.solve(dipoles(Line(24, 0.5).positions).impedance + 50 * np.eye(24), coarse)
    expected = ripple_db(FLAT, lambda u: db(field(currents, 0.5, u)))
    assert study("--phase-bits", 4)["ripple_db"]["p50"] == pytest.approx(expected, abs=0.02)


def test_squint_costs_gain_and_yield(synth, study, run):
    synth(spec(64, {"shape": "pencil", "peak": 50}, -30))
    figures, currents = study("--bandwidth-percent", 10), values("out/spec/excitations.csv")
    u = np.sin(np.radians(50))
    for case in figures["without_random_errors"]:
        ratio = case["frequency_ratio"]
        loss = db(field(currents, 0.5, u) / field(currents, 0.5 * ratio, u))
        assert case["gain_loss_db"] == pytest.approx(loss, abs=0.01)
        assert case["pointing_deg"] + 50 == pytest.approx(
            np.degrees(np.arcsin(u / ratio)), abs=0.01
        )
    assert figures["yield"] == 0
    assert figures["failures"] == {"sidelobe_excess_db": 0, "gain_loss_db": 1, "pointing_deg": 1}
    assert "between 46.85 and 53.74 deg" in run("tolerance", "--bandwidth-percent", 10).stdout
    wide = ("--gain-margin-db", 25, "--pointing-margin-deg", 4)
    assert study("--bandwidth-percent", 10, *wide)["yield"] == 1


def test_a_null_that_empties_counts_against_the_yield(synth, study):
    beam, fills = {"shape": "pencil", "peak": -3}, {"left": [-18, -22]}
    synth(spec(8, beam, -16, 0.8, {"left": [-12, -14]}, nulls=fills))
    figures = study("--phase-deg", 5, "--amplitude-db", 0.5)
    random, u = np.random.default_rng(1), np.linspace(-0.5, 0.2, 701)
    errors = np.exp(
        random.normal(0, 0.5, (8, 3000)) * np.log(10) / 20
        + 1j * np.radians(random.normal(0, 5, (8, 3000)))
    )
    steering = np.exp(1.6j * np.pi * np.outer(u, np.arange(8))) * values("out/spec/excitations.csv")
    second, first = maxima(-db(steering.sum(axis=1)))[:2]
    level = db(steering @ errors)
    level -= level.max(axis=0)
    low = [
        level[k - 50 : k + 50].min(axis=0) < asked - 3 for k, asked in ((first, -18), (second, -22))
    ]
    share = np.any(low, axis=0).mean()
    assert share > 0.15
    assert figures["failures"]["null_shortfall_db"] == pytest.approx(share, abs=0.03)
    assert figures["yield"] <= 1 - figures["failures"]["null_shortfall_db"]


def test_with_nothing_random_there_are_no_percentiles(synth, run):
    synth(FLAT)
    report = run("tolerance", "--phase-bits", 5).stdout
    assert report.count("with the steps") == 1
    assert "percentile" not in report
