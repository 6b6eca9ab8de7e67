"""Embedded patterns: a made-up array whose fields are known in closed form, and nec2c."""

import json
import os
import re
import shutil
import subprocess
import sysconfig

import numpy as np
import pytest
from oracle import ROOT, column, db, sector, spec, values

from arraysynth import SpecError, load, synthesize
from arraysynth.core.geometry import toward
from arraysynth.spec.read import read_spec
from arraysynth.spec.to_array import to_array

COUNT = 11
AT = (np.arange(COUNT) - 5) * 0.5
OFF = np.linspace(-90, 90, 1801)
FLAT = sector("flat", -20, 20, 0.5)


def ludwig(n, theta, phi, ratio=1.0, origin="common", at=AT, alike=False):
    """Port n's co- and cross-polar field, with the array along x and facing z."""
    t, p = np.radians(theta), np.radians(phi)
    u, ripple = np.sin(t) * np.cos(p), 0 if alike else 0.15
    co = (0.55 + 0.45 * np.cos(t)) * (1 + ripple * np.exp(1j * (n * n + 3 * u * ratio * (-1) ** n)))
    shift = np.exp(2j * np.pi * ratio * at[n] * u * (origin == "common"))
    return co * shift, ripple * 0.2 * u * (-1) ** (n // 2) * shift


def polar(n, theta, phi, **keys):
    (co, cross), p = ludwig(n, theta, phi, **keys), np.radians(phi)
    return co * np.cos(p) + cross * np.sin(p), cross * np.cos(p) - co * np.sin(p)


def lines(*columns, gap=" "):
    return "".join(gap.join(f"{x:.8e}" for x in row) + "\n" for row in zip(*columns, strict=True))


def parts(fields):
    return [part for each in fields for part in (each.real, each.imag)]


def ffd(n, step=5, ratios=(1.0,), **keys):
    thetas, phis = np.arange(0, 181, step), np.arange(0, 361, 10 if step > 5 else 5)
    theta, phi = (each.ravel() for each in np.meshgrid(thetas, phis, indexing="ij"))
    text = f"0 180 {len(thetas)}\n0 360 {len(phis)}\nFrequencies {len(ratios)}\n"
    for ratio in ratios:
        text += f"Frequency {ratio * 1e9}\n"
        text += lines(*parts(polar(n, theta, phi, ratio=ratio, **keys)))
    return text


def half_planes():
    return (each.ravel() for each in np.meshgrid(np.arange(0.0, 181, 3), [0.0, 180.0]))


def ffs(n, **keys):
    theta, phi = half_planes()
    head = "// CST\n3.0\nFarfield\n1\n0 0 0\n0 0 1\n1 0 0\n1\n1\n1\n1e9\n2 61\n"
    return head + lines(phi, theta, *parts(polar(n, theta, phi, **keys)))


def ffe(n, **keys):
    theta, phi = half_planes()
    head = "##File Type: Far field\n#Frequency: 1e9\n#No. of Theta Samples: 61\n"
    head += (
        '#No. of Phi Samples: 2\n# "Theta" "Phi" "Re(Etheta)" "Im(Etheta)" "Re(Ephi)" "Im(Ephi)"\n'
    )
    return head + lines(theta, phi, *parts(polar(n, theta, phi, **keys)))


def report(n, **keys):
    theta, phi = half_planes()
    names = (f"{part}(rE{axis}) [V]" for axis in ("Theta", "Phi") for part in ("re", "im"))
    head = ",".join(["Phi [deg]", "Theta [deg]", *names]) + "\n"
    return head + lines(phi, theta, *parts(polar(n, theta, phi, **keys)), gap=",")


def cst_text(n, **keys):
    theta, phi = half_planes()
    head = "Theta [deg.] Phi [deg.] Abs(Theta)[V] Phase(Theta)[deg.] Abs(Phi)[V] Phase(Phi)[deg.]\n"
    fields = polar(n, theta, phi, **keys)
    return head + lines(theta, phi, *(f(e) for e in fields for f in (np.abs, degrees)))


def degrees(field):
    return np.angle(field, deg=True)


def plain(n, off=OFF[::20], **keys):
    co = 3 * ludwig(n, off, 0, **keys)[0]
    return "angle,amplitude,phase (deg)\n" + lines(off, np.abs(co), degrees(co), gap=",")


def written(here, writer, **keys):
    for n in range(COUNT):
        (here / f"port{n + 1}.txt").write_text(writer(n, **keys))
    return {"embedded": "port*.txt"} | ({} if writer is plain else {"phi": 0})


def asked(element, level=-22, array=None, **more):
    whole = spec(COUNT, FLAT, level, lobes={"transition": 16}, element=element, **more)
    return whole | {"array": whole["array"] | {"frequency": "1 GHz"} | (array or {})}


def array_of(element, **array):
    read = read_spec(asked(element, array=array))
    return to_array(read.spec, read), read


def true_fields(drives, **keys):
    return sum(w * np.array(ludwig(n, OFF, 0, **keys)) for n, w in enumerate(drives))


def figures(drives, **keys):
    fields = true_fields(drives, **keys)
    total = db(np.linalg.norm(fields, axis=0))
    ripple = np.ptp(db(fields[0])[np.abs(OFF) <= 20 + 1e-9]) / 2
    return ripple, total[np.abs(OFF) >= 36 - 1e-9].max() - total.max()


@pytest.mark.parametrize("origin", ["common", "element"])
@pytest.mark.parametrize("writer", [ffd, ffs, ffe, report, cst_text, plain])
def test_every_format_and_origin_gives_the_same_pattern(here, writer, origin):
    array, read = array_of(written(here, writer, origin=origin))
    drives = np.exp(1j * np.arange(COUNT) ** 2)
    true = np.linalg.norm(true_fields(drives)[: 1 if writer is plain else 2], axis=0)
    found = 10 ** (array.total_db(drives, toward(np.sin(np.radians(OFF)))) / 20)
    np.testing.assert_allclose(found / found.max(), true / true.max(), atol=2e-4)
    assert "port1.txt, port2.txt, port3.txt" in read.notes[0]
    assert ("common origin" in read.notes[0]) == (origin == "common")
    assert not read.doubts


def test_one_table_for_all_the_ports(here):
    off, drives = OFF[::20], np.exp(1j * np.arange(COUNT) ** 2)
    fields = [ludwig(n, off, 0)[0] for n in range(COUNT)]
    long = "port,angle (deg),real,imag\n" + "".join(
        lines(0 * off + n + 1, off, *parts([fields[n]]), gap=",") for n in range(COUNT)[::-1]
    )
    names = (f"Port {n + 1} {part}" for n in range(COUNT) for part in ("gain (dB)", "phase"))
    wide = ",".join(["angle", *names]) + "\n"
    wide += lines(off, *(f(each) for each in fields for f in (db, degrees)), gap=",")
    for text in (long, wide):
        (here / "all.csv").write_text(text)
        found = array_of({"embedded": "all.csv"})[0].total_db(
            drives, toward(np.sin(np.radians(off)))
        )
        assert np.ptp(found - db(drives @ fields)) < 1e-4


@pytest.mark.usefixtures("short_search")
def test_a_design_holds_on_the_true_fields_and_needs_no_files(synth, run, here):
    synth(asked(written(here, ffd)))
    drives = values("out/spec/excitations.csv")
    for path in here.glob("port*.txt"):
        path.unlink()
    metrics = load("out/spec").metrics
    assert (metrics["ripple_db"], metrics["sidelobe_db"]) == pytest.approx(
        figures(drives), abs=0.01
    )
    assert metrics["sidelobe_db"] < -22
    theta, phi = np.meshgrid(np.arange(0.25, 180, 0.5), np.arange(0.5, 360))
    power = np.abs(sum(w * np.array(ludwig(n, theta, phi)) for n, w in enumerate(drives))) ** 2
    mean = np.average(power.sum(axis=0), weights=np.sin(np.radians(theta)))
    peak = db(np.linalg.norm(true_fields(drives), axis=0)).max()
    assert metrics["directivity_dbi"] == pytest.approx(peak - db(mean) / 2, abs=0.02)
    study = json.loads(run("tolerance", "--trials", 20, "--format", "json").stdout)["designed"]
    assert (study["ripple_db"], study["sidelobe_db"]) == pytest.approx(figures(drives), abs=0.05)


@pytest.mark.usefixtures("short_search")
def test_with_coupling_nothing_is_counted_twice(synth, run, here):
    element = written(here, ffs)
    alone = synthesize(asked(element)).excitations
    synth(asked(element, coupling="dipoles"))
    np.testing.assert_allclose(values("out/spec/excitations.csv"), alone, atol=1e-9)
    np.testing.assert_allclose(values("out/spec/drive.csv", "incident_"), alone, atol=1e-9)
    run("export", "--to", "hfss-terminal", "-o", "t.csv")
    np.testing.assert_allclose(column("t.csv", "Magnitude"), np.abs(alone), atol=1e-9)
    assert "meets its spec" in run("analyze", "t.csv", "--spec", "spec.yaml").stdout


@pytest.mark.usefixtures("short_search")
@pytest.mark.slow
def test_each_frequency_has_its_own_patterns(here):
    element = written(here, ffd, step=6, ratios=(0.94, 0.98, 1.02, 1.06), origin="element")
    design = synthesize(asked(element, -18, {"bandwidth_percent": 10, "failed": [2]}))
    found = np.array([figures(design.excitations, ratio=r) for r in np.linspace(0.95, 1.05, 21)])
    stated = design.metrics["ripple_db"], design.metrics["sidelobe_db"]
    assert stated == pytest.approx(found.max(axis=0), abs=0.02)


@pytest.mark.parametrize(("level", "lobes"), [(-25, {}), ("min", {"transition": 12})])
def test_identical_patterns_are_one_element(here, level, lobes):
    embedded = written(here, plain, alike=True)
    one, each = (
        synthesize(spec(COUNT, FLAT, level, lobes=lobes, element=element)).metrics
        for element in ({"file": "port1.txt", "unit": "field"}, embedded)
    )
    for key in ("ripple_db", "sidelobe_db", "directivity_dbi", "dynamic_range"):
        assert each[key] == pytest.approx(one[key], abs=0.01)


@pytest.mark.parametrize(
    ("keys", "more", "cause"),
    [
        ({"at": -AT}, {}, "the other way"),
        ({"at": 0.5 * AT}, {}, "unclear where the phases refer"),
        ({}, {"phase_origin": "element"}, "clearly refer to a common origin"),
        ({"off": OFF[300:-300:20]}, {}, "end-fire to end-fire"),
        ({}, {"embedded": "port?.txt"}, "hold 9 patterns"),
        ({}, {"embedded": "none*.txt"}, "no file matches"),
        ({}, {"embedded": ["port1.txt"] * COUNT}, "given twice"),
    ],
)
def test_what_is_unclear_is_refused(here, keys, more, cause):
    with pytest.raises(SpecError, match=cause):
        array_of(written(here, plain, **keys) | more)


def test_a_stated_origin_settles_it(here):
    array, _ = array_of(written(here, plain, at=0.5 * AT) | {"phase_origin": "common"})
    true = db(true_fields(np.ones(COUNT), at=0.5 * AT)[0])
    assert (
        np.ptp((array.total_db(np.ones(COUNT), toward(np.sin(np.radians(OFF)))) - true)[true > 0])
        < 0.02
    )


@pytest.mark.skipif(not shutil.which("nec2c"), reason="needs nec2c")
@pytest.mark.usefixtures("short_search")
@pytest.mark.slow
def test_nec_confirms_the_drives(here):
    shutil.copytree(ROOT / "specs/yagis", here, dirs_exist_ok=True)
    recipe = re.search(r"(?s)```sh\n(.*?)```", (ROOT / "docs/as-built.md").read_text("utf-8"))[1]
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    subprocess.run(["sh", "-ec", recipe], check=True, env=os.environ | {"PATH": path})
    rows = [line.split() for line in (here / "all.out").read_text().splitlines()]
    phi, size = np.array([(r[1], r[-4]) for r in rows if r[:1] == ["90.00"]], float).T
    level = db(size / size.max())
    assert np.ptp(level[np.abs(phi - 90) <= 20]) / 2 < 0.32
    assert level[np.abs(phi - 90) >= 35].max() < -39.8


def test_a_cut_across_the_array_does_not_pass_for_an_origin_at_each_element(here):
    with pytest.raises(SpecError, match="Choose the cut along the array"):
        array_of(written(here, ffd, step=10) | {"phi": 90})


def test_phases_about_each_element_cannot_show_which_way_a_turned_array_runs(here):
    with pytest.raises(SpecError, match="Add reverse"):
        array_of(written(here, ffs, origin="element") | {"broadside": 0})


@pytest.mark.usefixtures("short_search")
def test_a_null_is_exact_in_the_co_polar_field(synth, run, here):
    synth(asked(written(here, ffs), nulls={"at": [50]}))
    fields = db(true_fields(values("out/spec/excitations.csv")))
    co, cross = fields[:, np.abs(OFF - 50).argmin()] - fields.max()
    assert co < -80
    assert cross < -37
    assert "beam coefficients" in run("samples").stdout
