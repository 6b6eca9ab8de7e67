"""The verdict is about the spec as typed, and the commands agree on it."""

import json

import numpy as np
import pytest
from oracle import column, db, field, ripple_db, sector, spec, values

PENCIL = {"shape": "pencil", "peak": 45}
NO_ERRORS = ["--phase-deg", 0, "--margin-db", 0.05, "--ripple-margin-db", 0.03, "--format", "json"]


def as_built(asked, **array):
    return asked | {"array": asked["array"] | array}


TAYLOR = spec(12, PENCIL, -30, lobes={"nbar": 4}, method="taylor", element={"cos": 1.5})
WOODWARD = spec(16, sector("flat", -20, 20, 0.3), -30, method="woodward")
BAYLISS = spec(12, {"shape": "difference", "center": 30}, -30, lobes={"nbar": 4}, method="bayliss")
MET = {
    "woodward_range": WOODWARD | {"limits": {"dynamic_range": 6}},
    "taylor_band": as_built(TAYLOR, bandwidth_percent=4),
    "bayliss_failed": as_built(BAYLISS, failed=[1]),
    "line source": spec(
        16, PENCIL, lobes={"nbar": 5}, method="line-source", limits={"dynamic_range": 2}
    ),
    "band_squint": as_built(spec(32, PENCIL), bandwidth_percent=10),
    "band_null": as_built(spec(16, PENCIL, nulls={"at": [-35]}), bandwidth_percent=10),
}


@pytest.mark.parametrize("name", MET)
def test_what_is_met_is_met_for_every_command(synth, run, short_search, name):
    asked = MET[name]
    synth(asked)
    currents = values("out/spec/excitations.csv")
    if "ripple_db" in asked["beam"]:
        assert ripple_db(asked, lambda u: db(field(currents, 0.5, u))) < 0.305
    u = np.linspace(-1, 1, 20001)
    level_db = db(
        field(currents, 0.5, u) * (1 - u**2 + 1e-30) ** (asked.get("element", {}).get("cos", 0) / 2)
    )
    tops = (
        level_db[1:-1][(np.diff(level_db)[:-1] > 0) & (np.diff(level_db)[1:] < 0)] - level_db.max()
    )
    assert tops[tops < -1].max() < asked["sidelobes"]["level_db"] + 0.01
    run("analyze", "out/spec/excitations.csv", "--spec", "spec.yaml")
    assert json.loads(run("tolerance", "out/spec", *NO_ERRORS).stdout)["yield"] == 1


@pytest.mark.parametrize("asked", [TAYLOR, WOODWARD, BAYLISS], ids=lambda asked: asked["method"])
def test_a_textbook_method_that_misses_says_so_as_the_other_commands_do(synth, run, asked):
    warning = synth(asked, "-q").stderr.partition("misses the spec: ")[2].splitlines()[0]
    assert (
        warning
        in run("analyze", "out/spec/excitations.csv", "--spec", "spec.yaml", status=1).stderr
    )
    assert json.loads(run("tolerance", "out/spec", *NO_ERRORS).stdout)["yield"] == 0


def test_squint_is_a_warning(synth):
    stderr = synth(MET["band_squint"]).stderr
    currents, u = values("out/spec/excitations.csv"), np.array([0.5**0.5])
    loss_db = db(field(currents, 0.5, u)) - db(field(currents, 0.525, u))
    assert f"loses {loss_db[0]:.1f} dB" in stderr


def test_tolerance_judges_an_asked_null(synth, run):
    synth(spec(16, {"shape": "pencil"}, nulls={"at": [35]}))
    study = json.loads(run("tolerance", "--phase-deg", 3, "--format", "json").stdout)
    currents = values("out/spec/excitations.csv")
    # The errors' field there is complex normal, so its power is exponentially distributed.
    mean = np.radians(3) ** 2 * np.sum(abs(currents) ** 2) / abs(currents.sum()) ** 2
    assert study["failures"]["asked_null_db"] == pytest.approx(np.exp(-(10**-3.7) / mean), abs=0.03)
    assert study["yield"] < 1 - study["failures"]["asked_null_db"] + 1e-9


@pytest.mark.parametrize(
    ("array", "unit"),
    [
        ({"positions": [15 * n for n in range(8)], "frequency": "10 GHz"}, "millimetres"),
        ({"elements": 8, "spacing": 15, "frequency": "10 GHz"}, "millimetres"),
        ({"elements": 8, "spacing": 0.06, "frequency": "2.4 GHz"}, "metres"),
        ({"elements": 8, "spacing": 15}, "millimetres"),
    ],
)
def test_bare_lengths_that_look_like_another_unit_are_questioned(synth, array, unit):
    asked = spec(8, {"shape": "pencil"}, -18) | {"array": array}
    assert f"Are they {unit}?" in synth(asked).stderr
    assert "Are they" not in synth(asked, "--set", "array.unit=wavelengths").stderr


def test_equal_gaps_given_one_by_one_have_their_grating_lobes_listed(synth, here):
    synth(spec(8, {"shape": "pencil"}, -18) | {"array": {"positions": [2.5 * n for n in range(8)]}})
    metrics = json.loads((here / "out/spec/design.json").read_text())["metrics"]
    angles = [lobe["theta_deg"] for lobe in metrics["grating_lobes"]]
    assert np.sin(np.radians(angles)) == pytest.approx([-0.8, -0.4, 0.4, 0.8], abs=1e-6)
    assert metrics["sidelobe_db"] == pytest.approx(-18, abs=0.01)


def test_with_coupling_both_dynamic_ranges_are_named(synth, short_search):
    asked = spec(
        12, sector("flat", -15, 15, 0.5), -18, lobes={"transition": 14}, coupling="dipoles"
    )
    lines = synth(asked | {"limits": {"dynamic_range": 3}}).stdout.splitlines()
    for name, sizes in {
        "currents": column("out/spec/excitations.csv", "amplitude"),
        "incident waves": column("out/spec/drive.csv", "incident_amplitude"),
    }.items():
        assert f" {max(sizes) / min(sizes):.4g} (" in next(
            s for s in lines if f"dB) in the {name}" in s
        )
