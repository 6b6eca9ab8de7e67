"""Each export is read back, and the pattern is computed from the file."""

import shutil
import subprocess

import numpy as np
import pytest
from oracle import PAPER, db, field, maxima, misfit, rows, spec, values
from scipy.io import loadmat

U = np.linspace(-1, 1, 401)
AT_3_GHZ = PAPER | {"array": {"elements": 16, "spacing": 0.5, "frequency": "3 GHz"}}
METRE = 299792458 / 3e9
HALF_WAVES = (np.arange(16) - 7.5) / 2


def read_hfss(path, power):
    table = rows(path)
    size = np.array([float(row["Magnitude"]) for row in table]) ** power
    return HALF_WAVES, size * np.exp(1j * np.radians([float(row["Phase"][:-3]) for row in table]))


def read_placed(table):
    assert not table[:, 1:3].any()
    return table[:, 0] / METRE, table[:, 3] * np.exp(1j * np.radians(table[:, 4]))


def read_nec(path):
    cards = [line.split() for line in path.read_text().splitlines()]
    sources = [complex(float(card[5]), float(card[6])) for card in cards if card[0] == "EX"]
    return np.array([float(card[3]) for card in cards if card[0] == "GW"]) / METRE, np.array(
        sources
    )


READERS = {
    "hfss": (lambda path: read_hfss(path, 0.5), "incident_"),
    "hfss-terminal": (lambda path: read_hfss(path, 1), "voltage_"),
    "cst": (lambda path: read_placed(np.loadtxt(path, delimiter="\t")[:, 1:]), "incident_"),
    "feko": (lambda path: read_placed(np.loadtxt(path, delimiter=",")), "voltage_"),
    "nec": (read_nec, "voltage_"),
    "mat": (
        lambda path: (loadmat(path)["positions"][:, 0], loadmat(path)["excitations"][:, 0]),
        "",
    ),
}


@pytest.mark.parametrize("kind", READERS)
@pytest.mark.parametrize("coupling", [None, "dipoles"])
def test_the_file_gives_the_pattern(synth, run, here, kind, coupling):
    synth(AT_3_GHZ | {"coupling": coupling})
    run("export", "--to", kind, "-o", "export.dat")
    read, quantity = READERS[kind]
    z, weights = read(here / "export.dat")
    drive = (
        values("out/spec/drive.csv", quantity)
        if coupling and quantity
        else values("out/spec/excitations.csv")
    )
    assert (
        misfit(
            np.exp(2j * np.pi * np.outer(U, z)) @ weights, field(drive / abs(drive).max(), 0.5, U)
        )
        < 1e-5
    )


def test_msi_counts_downtilt_as_positive(synth, run, here):
    synth(spec(10, {"shape": "pencil", "peak": -6}))
    assert "--frequency" in run("export", "--to", "msi", "-o", "panel.msi", status=2).stderr
    run("export", "--to", "msi", "-o", "panel.msi", "--frequency", "1845MHz")
    lines = (here / "panel.msi").read_text().splitlines()
    assert lines[:2] == ["NAME panel", "FREQUENCY 1845"]
    angle, loss = np.loadtxt(lines[lines.index("VERTICAL 360") + 1 :]).T
    level = db(field(values("out/spec/excitations.csv"), 0.5, -np.sin(np.radians(angle))))
    assert loss.argmin() == 6
    np.testing.assert_allclose(loss, np.minimum(level.max() - level, 99.99), atol=0.006)


def test_names_and_comments_stay_text(synth, run, here):
    synth(PAPER)
    run("export", "--to", "hfss", "-o", "s.csv", "--names", "Feed{n:02}:1")
    assert [row["Source"] for row in rows("s.csv")][8:10] == ["Feed09:1", "Feed10:1"]
    for pattern in ("Feed", "=A{n}", 'a"{n}', "{n.real}"):
        run("export", "--to", "hfss", "-o", "s.csv", "--names", pattern, status=2)
    name = "é\nEN\n" + "x" * 90 + ".nec"
    assert "coupling: dipoles" in run("export", "--to", "nec", "-o", name).stderr
    cards = (here / name).read_text("ascii").splitlines()
    assert [card for card in cards if card.startswith("EN")] == cards[-1:]
    assert max(map(len, cards)) <= 80


def test_a_zero_voltage_has_no_card(run, here):
    (here / "w.csv").write_text("amplitude\n1\n0\n1\n")
    run("analyze", "w.csv", "--spacing", "0.5")
    run("export", "--to", "nec", "-o", "w.nec")
    assert (here / "w.nec").read_text().count("\nEX ") == 2


@pytest.mark.skipif(not shutil.which("nec2c"), reason="nec2c is not installed")
def test_nec2c_forms_the_designed_beam(synth, run, here):
    synth(PAPER | {"coupling": "dipoles"})
    run("export", "--to", "nec", "-o", "a.nec")
    subprocess.run(["nec2c", "-i", "a.nec", "-o", "a.out"], check=True)
    lines = (here / "a.out").read_text().split("RADIATION PATTERNS")[1].splitlines()
    table = [cells for line in lines if (cells := line.split())[:1] == ["90.00"]]
    phi, level = np.array([(cells[1], cells[4]) for cells in table], float).T
    level -= level.max()
    designed = db(field(values("out/spec/excitations.csv"), 0.5, np.cos(np.radians(phi))))
    assert np.ptp((level - designed)[(phi > 101.7) & (phi < 134.4)]) < 0.2
    near = level[(phi > 67) & (phi < 89)]
    assert len(maxima(near)) == 4
    assert near.max() < -29.5


def test_an_export_says_what_it_cannot_carry(synth, run):
    def warning(kind, asked):
        synth(asked)
        return run("export", "--to", kind, "-o", "a.txt", "--frequency", "3GHz").stderr

    coupled = PAPER | {"coupling": "dipoles"}
    assert "warning" not in warning("nec", coupled) + warning("msi", coupled)
    assert "not the spec's element" in warning("nec", coupled | {"element": {"cos": 1}})
    narrow = warning("msi", spec(64, {"shape": "pencil", "peak": -2.5}, spacing=0.8))
    at_degrees = field(values("out/spec/excitations.csv"), 0.8, np.sin(np.radians([-3, -2.5, -2])))
    assert f"by {db(at_degrees[1]) - db(at_degrees[::2]).max():.2f} dB" in narrow
    table = {"table": [[0, -9], [90, 0], [180, -9]]}
    assert "only one cut" in warning("msi", PAPER | {"element": table})


def test_an_msi_file_has_the_elements_horizontal_cut(synth, run, here):
    synth(spec(10, {"shape": "pencil"}, element={"cos": 2}))
    run("export", "--to", "msi", "-o", "a.msi", "--frequency", "3GHz")
    lines = (here / "a.msi").read_text().splitlines()
    across, up = (np.loadtxt(lines[k : k + 360])[:, 1] for k in (6, 367))
    assert (across[0], across[60], across[300]) == (0, 12.04, 12.04)
    assert across[180] == up[180] == 99.99


def test_settings_for_the_bench(synth, run, here):
    synth(PAPER)
    steps = ("--phase-bits", 5, "--attenuator-step-db", 0.5)
    result, table = run("export", "--to", "settings", "-o", "s.csv", *steps), rows("s.csv")
    assert ",".join(table[0]) == "element,attenuation_db,attenuator_code,phase_deg,phase_code"
    _, loss, loss_code, phase, phase_code = np.array([list(row.values()) for row in table], float).T
    np.testing.assert_allclose([loss, phase], [0.5 * loss_code, 11.25 * phase_code])
    assert (loss.min(), set(phase_code) <= set(range(32))) == (0, True)
    rounded = 10 ** (-loss / 20) * np.exp(1j * np.radians(phase))
    error = np.log(rounded / values("out/spec/excitations.csv"))
    assert np.abs(error.real).max() * 8.686 <= 0.25 and np.abs(error.imag).max() <= np.pi / 32

    level = db(field(rounded, 0.5, np.linspace(-1, 1, 20_001)))
    tops = level[maxima(np.r_[-99, level, -99]) - 1] - level.max()
    assert f"-20.00  {tops[tops < -15].max():.2f}" in result.stdout
    assert "misses the spec" in result.stderr
    run("analyze", "s.csv", "--spacing", 0.5)
    assert misfit(values("out/s/excitations.csv"), rounded) < 1e-9


def test_settings_without_steps_are_exact(run, here):
    (here / "w.csv").write_text("amplitude\n1\n0\n-0.5\n")
    run("analyze", "w.csv", "--spacing", 0.5)
    assert "codes need steps" in run("export", "--to", "settings", "-o", "s.csv").stderr
    run("analyze", "s.csv", "--spacing", 0.5)
    assert misfit(values("out/s/excitations.csv"), np.array([1, 0, -0.5])) < 1e-9
