"""The Python interface does what the commands do."""

import json

import numpy as np
import pytest
import yaml
from oracle import column, db, field, spec, values
from sphere import toward

import arraysynth

LINE = spec(12, {"shape": "pencil", "peak": 20})
PLANE = {
    "array": {"elements": [6, 4], "spacing": 15, "unit": "mm", "frequency": "10 GHz"},
    "angles": "panel",
    "beam": {"shape": "pencil", "peak": [20, -10]},
    "sidelobes": {"level_db": -20},
}
BOOK = spec(8, {"shape": "pencil"}, -20, codebook={"scan": {"from": -20, "to": 20, "step": 20}})
EACH = pytest.mark.parametrize("asked", [LINE, PLANE, BOOK], ids=["line", "plane", "codebook"])


@EACH
def test_files_are_those_of_the_commands(synth, run, here, asked):
    synth(asked)
    run("export", "--to", "settings", "--phase-bits", 6, "-o", "theirs.csv")
    run("report", "-o", "theirs.html")
    design = arraysynth.synthesize("spec.yaml")
    design.save("ours")
    design.export("settings", "ours.csv", phase_bits=6)
    arraysynth.load("ours").report("ours.html")
    for file in (here / "out/spec").iterdir():
        assert (here / "ours" / file.name).read_bytes() == file.read_bytes()
    for kind in ("csv", "html"):
        assert (here / f"ours.{kind}").read_bytes() == (here / f"theirs.{kind}").read_bytes()


@EACH
def test_a_notebook_shows_the_verdict_and_a_figure(asked):
    design = arraysynth.synthesize(asked)
    assert "meets its spec" in design._repr_html_()
    assert "data:image/png" in design._repr_html_()
    assert design.plot().axes


def test_tolerance_is_the_commands_json(synth, run):
    synth(LINE)
    printed = run("tolerance", "--phase-deg", 3, "--trials", 200, "--format", "json").stdout
    design = arraysynth.load("out/spec")
    assert design.tolerance(phase_deg=3, trials=200) == json.loads(printed)
    for bad in ({"phase": 3}, {"phase_deg": -1}, {"trials": 0}):
        with pytest.raises(arraysynth.SpecError):
            design.tolerance(**bad)


def test_a_warning_is_issued_and_kept(synth):
    wide = spec(8, {"shape": "pencil"}, spacing=1.2)
    with pytest.warns(arraysynth.DesignWarning, match="grating lobe") as issued:
        design = arraysynth.synthesize(wide)
    assert [str(each.message) for each in issued] == design.warnings
    assert issued[0].filename == __file__
    assert design.warnings[0] in synth(wide).stderr


def test_levels_are_those_of_a_direct_sum():
    line, angles = arraysynth.synthesize(LINE), np.array([20, -40, 61.0])
    summed = db(field(line.excitations, 0.5, np.sin(np.radians(angles))))
    assert line.level_db(angles) == pytest.approx(summed - summed[0], abs=1e-4)
    plane, pairs = arraysynth.synthesize(PLANE), np.array([[20, -10], [-30, 25], [60, 0.0]])
    phases = np.exp(2j * np.pi * toward("panel", *pairs.T) @ plane.positions.T)
    summed = db(phases @ plane.excitations.ravel())
    assert plane.level_db(pairs) == pytest.approx(summed - summed[0], abs=1e-4)
    with pytest.raises(arraysynth.SpecError, match="pairs"):
        plane.level_db([10, 20, 30])


def test_a_planes_cuts_are_those_of_its_written_weights(synth):
    assert "(15 mm)" in synth(PLANE).stdout
    cuts, elements = "out/spec/pattern.csv", "out/spec/excitations.csv"
    at = np.c_[column(elements, "x"), column(elements, "y")]
    directions = toward("panel", column(cuts, "azimuth_deg"), column(cuts, "elevation_deg"))
    size = np.abs(np.exp(2j * np.pi * directions[:, :2] @ at.T) @ values(elements))
    written = 10 ** (column(cuts, "level_db") / 20)
    assert written == pytest.approx(size / np.abs(values(elements)).sum(), abs=1e-3)


def test_given_weights_are_measured_and_judged(here):
    array = {"array": {"elements": 8, "spacing": 0.5}}
    uniform = arraysynth.analyze(np.ones(8), array)
    assert uniform.metrics["directivity_dbi"] == pytest.approx(10 * np.log10(8))
    uniform.save("out")
    assert arraysynth.analyze("out/excitations.csv", array).metrics == uniform.metrics
    with pytest.raises(arraysynth.InfeasibleError, match="miss the spec"):
        arraysynth.analyze(np.ones(8), spec(8, {"shape": "pencil"}))
    for bad in (np.ones(7), np.zeros(8), [np.nan] * 8, ["a"] * 8):
        with pytest.raises(arraysynth.SpecError):
            arraysynth.analyze(bad, array)


def test_no_method_overwrites_the_spec(here):
    (here / "spec.yaml").write_text(yaml.safe_dump(LINE))
    with pytest.raises(arraysynth.SpecError):
        arraysynth.synthesize("spec.yaml").export("hfss", "spec.yaml")
    assert yaml.safe_load((here / "spec.yaml").read_text()) == LINE
