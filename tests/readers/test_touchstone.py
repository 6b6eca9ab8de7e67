"""One network in each form that the Touchstone specification allows."""

import numpy as np
import pytest

from arraysynth import SpecError
from arraysynth.readers.touchstone import read_coupling

Z = np.array(
    [[70 + 40j, -12 - 30j, 4 + 17j], [-12 - 30j, 60 + 20j, -9 - 25j], [4 + 17j, -9 - 25j, 75 - 5j]]
)
PORTS = np.array([40 - 8j, 60 + 5j, 45 - 3j])


def scattering(z, reference=50):
    """Traveling waves, which for a real reference are the power waves too."""
    root = np.sqrt(np.ones(len(z)) * reference)
    normalized = z / np.outer(root, root)
    return (normalized - np.eye(len(z))) @ np.linalg.inv(normalized + np.eye(len(z)))


def data(matrix, form="ri", keep=lambda row, column: True):
    def pair(z):
        size = 20 * np.log10(abs(z)) if form == "db" else abs(z)
        return f"{z.real} {z.imag}" if form == "ri" else f"{size} {np.angle(z, deg=True)}"

    rows = (
        " ".join(pair(z) for c, z in enumerate(row) if keep(r, c)) for r, row in enumerate(matrix)
    )
    return "10 " + "\n".join(rows) + "\n"


def version_2(option, body, *keywords, ports=3):
    head = ["[Version] 2.0", option, f"[Number of Ports] {ports}", *keywords]
    return "\n".join([*head, "[Number of Frequencies] 1", "[Network Data]", body + "[End]"])


S = scattering(Z)
SAME = {
    "items in any order": "# S RI GHz R 50\n" + data(S),
    "items left out": "# RI R 75\n" + data(scattering(Z, 75)),
    "every default": "#\n" + data(S, "ma"),
    "R first": "# R 50 DB ! remark\n" + data(S, "db"),
    "R for each port": "# RI R 40 60 45\n" + data(scattering(Z, PORTS.real)),
    "prose": "! Port impedance is 50 ohm\n! Gamma was not saved\n# GHz S RI R 50\n" + data(S),
    "normalized Y": "# GHz Y RI R 50\n" + data(np.linalg.inv(Z) * 50),
    "normalized Z": "# GHz Z MA R 25\n" + data(Z / 25, "ma"),
    "HFSS's own ports": "!Data is not renormalized\n# GHZ S RI\n"
    + data(scattering(Z, PORTS))
    + "! Gamma ! 0 200 0 200 0 200\n! Port Impedance40 -8 60 5\n!  45 -3\n",
    "Y in siemens": version_2("# Y RI", data(np.linalg.inv(Z))),
    "information": version_2("# RI", data(S), "[Begin Information]", "text 1", "[End Information]"),
    "references": version_2("# RI", data(scattering(Z, PORTS.real)), "[Reference] 40 60", "45"),
    "upper": version_2("# RI", data(S, keep=lambda r, c: c >= r), "[Matrix Format] Upper"),
    "lower": version_2("# RI", data(S, keep=lambda r, c: c <= r), "[Matrix Format] Lower"),
}


def read(here, text, ports=3):
    path = here / ("a.ts" if "[Version]" in text else f"a.s{ports}p")
    path.write_text(text)
    return read_coupling(path, ports, 10e9)


@pytest.mark.parametrize("name", SAME)
def test_every_form_gives_the_same_impedances(here, name):
    found = read(here, SAME[name])
    np.testing.assert_allclose(found.network.impedance, Z, atol=1e-8)
    assert not found.doubts


def test_two_ports_in_either_order(here):
    lopsided = Z[:2, :2] * [[1, 0.5], [1, 1]]
    half = data(scattering(Z[:2, :2]), keep=lambda r, c: c <= r)
    for text, expected in (
        ("# RI\n" + data(scattering(lopsided).T.reshape(1, 4)), lopsided),
        (
            version_2("# RI", data(scattering(lopsided)), "[Two-Port Data Order] 12_21", ports=2),
            lopsided,
        ),
        (
            version_2(
                "# RI", half, "[Two-Port Data Order] 21_12", "[Matrix Format] Lower", ports=2
            ),
            Z[:2, :2],
        ),
    ):
        np.testing.assert_allclose(read(here, text, 2).network.impedance, expected, atol=1e-8)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (version_2("# RI", data(S), "[Mixed-Mode Order] D1,2 C1,2 S3"), "modes, not elements"),
        ("!Data is not renormalized\n# GHZ S RI\n" + data(S), "add R 50"),
        ("# GHz S XY R 50\n" + data(S), "'xy'"),
        (version_2("# RI", data(S)).replace("Frequencies] 1", "Frequencies] 2"), "announced"),
    ],
    ids=["mixed", "not renormalized", "option", "short"],
)
def test_doubtful_networks_are_refused(here, text, cause):
    with pytest.raises(SpecError, match=cause):
        read(here, text)
