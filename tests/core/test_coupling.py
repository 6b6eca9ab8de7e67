import numpy as np
import pytest
import skrf
from oracle import PAPER, column, spec, values

from arraysynth import SpecError, load, synthesize
from arraysynth.core.coupling import dipoles
from arraysynth.core.line import Line

Z = np.array([[60 + 10j, 15 - 8j, -4], [15 - 8j, 55, 12 - 9j], [-4, 12 - 9j, 62 - 5j]])


def with_file(here, frequency="2 GHz", elements=3):
    band = skrf.Frequency(1, 3, 3, "GHz")
    network = skrf.Network(frequency=band, z=np.array([0.9 * Z, Z, 1.2 * Z]), z0=75, name="array")
    network.write_touchstone(str(here / "array.s3p"))
    asked = spec(elements, {"shape": "pencil", "peak": 20}, coupling={"file": "array.s3p"})
    asked["array"]["frequency"] = frequency
    return asked, network


def test_induced_emf_matches_the_textbook():
    row = dipoles(Line(3, 0.25).positions).impedance[0]
    np.testing.assert_allclose(row, [73.1 + 42.5j, 40.8 - 28.3j, -12.5 - 29.9j], atol=0.07)


def test_drive_from_a_touchstone_file(synth, here):
    asked, network = with_file(here)
    synth(asked)
    currents, drive = values("out/spec/excitations.csv"), "out/spec/drive.csv"
    np.testing.assert_allclose(values(drive, "voltage_"), Z @ currents, atol=1e-8)
    incident = values(drive, "incident_")
    np.testing.assert_allclose(
        (incident - network.s[1] @ incident) / np.sqrt(75), currents, atol=1e-9
    )
    np.testing.assert_allclose(values(drive, "impedance_"), network.z_active(incident)[1])
    np.testing.assert_allclose(column(drive, "vswr"), network.vswr_active(incident)[1])
    (here / "array.s3p").unlink()
    assert load("out/spec").solutions()[0].active_vswr == pytest.approx(column(drive, "vswr").max())


@pytest.mark.parametrize(
    ("change", "cause"),
    [({"frequency": "4 GHz"}, "outside the file's 1 to 3 GHz"), ({"elements": 4}, "3 ports")],
)
def test_a_file_that_does_not_fit(here, change, cause):
    with pytest.raises(SpecError, match=cause):
        synthesize(with_file(here, **change)[0])


def test_ranking_by_the_worst_port():
    design = synthesize(PAPER | {"coupling": "dipoles", "solution": "active_vswr"})
    matrix, worst = dipoles(Line(16, 0.5).positions).impedance, []
    for each in design.solutions():
        active = matrix @ each.excitations / each.excitations
        worst.append(np.abs((active - 50) / (active + 50)).max())
    assert (np.diff(worst) > -1e-9).all()
    assert design.metrics["active_vswr"] == pytest.approx((1 + worst[0]) / (1 - worst[0]))


def test_an_absorbing_port_is_flagged(synth):
    assert "absorb power" in synth(PAPER | {"coupling": "dipoles", "solution": 1}).stderr
    drive = "out/spec/drive.csv"
    assert ((column(drive, "impedance_real") < 0) == column(drive, "absorbs")).all()
    assert column(drive, "absorbs").any()
