import shutil
import subprocess
from functools import partial

import far_fields
import numpy as np
import pytest
from oracle import db, field, spec

from arraysynth import SpecError, load, synthesize
from arraysynth.readers.patterns.formats import read_far_fields
from arraysynth.spec.read import read_spec

WRITERS = {
    "e.ffd": far_fields.ffd,
    "negative.ffd": partial(
        far_fields.ffd, theta=np.arange(-180, 181, 10), phi=np.arange(0, 181, 15)
    ),
    "e.ffs": far_fields.ffs,
    "e.ffe": far_fields.ffe,
    "gain.ffe": partial(far_fields.ffe, scale=0),
    "e.out": far_fields.nec,
    "e.cut": far_fields.grasp,
    "circular.cut": partial(far_fields.grasp, components=2),
    "ludwig.cut": partial(far_fields.grasp, components=3),
}


def antenna(seed):
    """Two short dipoles, before a reflector, with a lopsided beam."""
    random = np.random.default_rng(seed)
    moment = np.r_[random.normal(size=2) + 1j * random.normal(size=2), 0]
    lean = random.uniform(0.1, 0.3, 2)

    def radiated(theta_deg, phi_deg):
        t, p = np.radians(theta_deg), np.radians(phi_deg)
        size = 1.2 + np.cos(t) + np.sin(t) * (lean[0] * np.cos(p) + 1j * lean[1] * np.sin(p))
        across = moment[0] * np.cos(p) + moment[1] * np.sin(p)
        return size * np.cos(t) * across, size * (moment[1] * np.cos(p) - moment[0] * np.sin(p))

    return radiated


def asked(name, frequency="2 GHz", **keys):
    keys = ({"column": 2} if name.endswith(".cut") else {}) | {"file": name, "phi": 30} | keys
    array = {"elements": 6, "spacing": 0.5, "frequency": frequency}
    return spec(6, {"shape": "pencil", "peak": 15}, -20, element=keys) | {"array": array}


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("name", WRITERS)
def test_one_field_in_every_format(here, run, name, seed):
    true = antenna(seed)
    (here / name).write_text(WRITERS[name]({1e9: antenna(9), 2e9: true}))
    read = read_far_fields((here / name).read_text(), here / name)[1][1]
    if name != "gain.ffe":
        np.testing.assert_allclose(read.field, true(read.theta_deg, read.phi_deg), atol=1e-6)

    def size(theta_deg, phi_deg):
        return np.hypot(*np.abs(true(theta_deg, phi_deg)))

    angle, level = np.array(read_spec(asked(name)).spec.element.table).T
    np.testing.assert_allclose(level, db(size(angle, 30)), atol=1e-5)
    assert angle.tolist() == list(range(-90, 91, 10))

    design = synthesize(asked(name))
    theta, phi = np.mgrid[0.5:180:1, 0.5:360:1]
    u = np.sin(np.radians(theta)) * np.cos(np.radians(phi - 30))
    power = np.abs(field(design.excitations, 0.5, u) * size(theta, phi)) ** 2
    peak = field(design.excitations, 0.5, np.sin(np.radians(15))) * size(15, 30)
    mean = np.average(power, weights=np.sin(np.radians(theta)))
    assert design.metrics["directivity_dbi"] == pytest.approx(db(peak) - db(mean) / 2, abs=0.02)


def test_the_sphere_is_stored_with_the_design(synth, here):
    (here / "e.ffs").write_text(far_fields.ffs({2e9: antenna(0)}))
    assert "whole sphere" in synth(asked("e.ffs")).stdout
    expected = synthesize(asked("e.ffs")).metrics["directivity_dbi"]
    (here / "e.ffs").unlink()
    assert load("out/spec").metrics["directivity_dbi"] == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize(
    ("name", "keys", "cause"),
    [
        ("e.ffd", {"frequency": "3 GHz"}, "patterns at 1, 2 GHz"),
        ("e.ffs", {"phi": None}, "with the key phi"),
        ("e.cut", {"column": None}, "key column, from 1 to 2"),
        ("e.ffe", {"unit": "db"}, "does not apply"),
    ],
)
def test_a_choice_is_never_made_for_the_user(here, name, keys, cause):
    (here / name).write_text(WRITERS[name]({1e9: antenna(0), 2e9: antenna(1)}))
    with pytest.raises(SpecError, match=cause):
        read_spec(asked(name, **keys))


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.txt", "title\n++++\n1\n", "GRASP grid"),
        ("a.txt", "REVNUM:,NSMA WG16.99.050\n0,0\n", "NSMA"),
        ("a.sph", "0 0\n10 -1\n", "spherical wave"),
        ("a.txt", "CE\nGW 1 5 0 0 0 0 0 1 .01\n", "NEC input deck"),
        ("a.txt", "##File Type: Electric near field\n0 0\n", "near field"),
        ("a.txt", "t\n0 1 2 0 5 1 2\n1 0 1 0\n1 0 1 0\n", "ICOMP 5"),
        ("a.ffd", "0 180 9999\n0 360 9999\n1 0 0 0\n", "limit"),
        ("a.ffd", "0 180 2\n0 360 2\n1 0 0 0\n", "ends early"),
    ],
)
def test_what_is_not_read_is_named(here, name, text, cause):
    (here / name).write_text(text)
    with pytest.raises(SpecError, match=cause):
        read_spec(asked(name, column=None))


@pytest.mark.skipif(not shutil.which("nec2c"), reason="nec2c is not installed")
def test_nec2c_gives_a_dipoles_sphere(here):
    """Along z it is the collinear dipole; across z it is the parallel one."""
    cards = "CE\nGW 1 21 0 0 -.25 0 0 .25 1e-6\nGE 0\nFR 0 1 0 0 299.8 0\nEX 0 1 11 0 1 0\n"
    (here / "d.nec").write_text(cards + "RP 0 37 24 1000 0 0 5 15\nEN\n")
    subprocess.run(["nec2c", "-i", "d.nec", "-o", "d.out"], check=True)
    for keys, known in (
        ({"phi": 0, "broadside": 90}, {"element": "collinear-dipole"}),
        ({"cut": "horizontal"}, {"coupling": "dipoles"}),
    ):
        designs = (
            synthesize(spec(8, {"shape": "pencil"}, **more))
            for more in ({"element": {"file": "d.out"} | keys}, known)
        )
        read, closed_form = (design.metrics["directivity_dbi"] for design in designs)
        assert read == pytest.approx(closed_form, abs=0.05)
