"""A plane's embedded patterns: any basis of polarization, and what lies behind the array."""

import numpy as np
import pytest
from oracle import column, db, values

from arraysynth import load, synthesize

THETA, PHI = np.radians(np.meshgrid(range(0, 181, 6), range(0, 361, 12), indexing="ij"))
U, V = np.sin(THETA) * np.cos(PHI), np.sin(THETA) * np.sin(PHI)
AT = (np.indices((4, 4)).reshape(2, -1).T - 1.5) / 2
BASES = {
    ("Theta", "Phi"): (np.cos(PHI), -np.sin(PHI)),
    ("Phi", "Theta"): (-np.sin(PHI), np.cos(PHI)),
    ("Cross", "Copol"): (1e-5, 1),
    ("Left", "Right"): (0.5**0.5, 0.5**0.5),
    ("Verti", "Horiz"): (1e-5, 1),
}
ASKED = {
    "array": {"elements": [4, 4], "spacing": 0.5},
    "element": {"embedded": "port*.txt"},
    "footprint": {
        "ellipse": {"center": [0.3, 0.3], "radii": [0.1, 0.1]},
        "ripple_db": 0.6,
        "guard": 0.6,
    },
    "sidelobes": {"level_db": -12},
}


def write_ports(names, own, at=AT):
    """CST's tables, for an element that is polarized along x."""
    parts = "".join(f"Abs({name})[V/m   ]  Phase({name})[deg.]  " for name in names)
    header = f"Theta [deg.]  Phi   [deg.]  Abs(E   )[V/m   ]  {parts}\n{'-' * 120}"
    for n, (x, y) in enumerate(at, 1):
        co = own * np.exp(2j * np.pi * (x * U + y * V))
        cells = [np.degrees(THETA), np.degrees(PHI), np.abs(co)]
        for share in BASES[names]:
            cells += [np.abs(co * share), np.angle(co * share, deg=True)]
        table = np.column_stack([each.ravel() for each in cells])
        np.savetxt(f"port{n}.txt", table, "%.6g", header=header, comments="")


@pytest.mark.parametrize("names", BASES)
def test_every_basis_gives_the_true_ripple(here, names):
    write_ports(names, (1 + np.cos(THETA)) / 2)
    design = synthesize(ASKED)
    uv = 0.3 + 0.3j + np.outer(np.linspace(0, 0.1, 20), np.exp(1j * np.radians(np.arange(360))))
    factor = np.exp(2j * np.pi * np.dstack([uv.real, uv.imag]) @ AT.T) @ design.excitations.ravel()
    ripple = np.ptp(db(factor * (1 + np.sqrt(1 - np.abs(uv) ** 2)))) / 2
    assert ripple < 0.605
    assert design.metrics["ripple_db"] == pytest.approx(ripple, abs=0.005)


@pytest.mark.slow
def test_a_back_lobe_is_reported_and_an_unchecked_order_is_a_caution(synth):
    write_ports(("Theta", "Phi"), np.where(np.cos(THETA) > 0, 1, 0.63) * np.cos(THETA) ** 2, 0 * AT)
    asked = {key: ASKED[key] for key in ("array", "element", "sidelobes")}
    result = synth(asked | {"beam": {"shape": "pencil", "peak": [20, 90]}})
    assert load("out/spec").metrics["back_lobe_db"] == pytest.approx(db(0.63), abs=0.02)
    assert "behind the array the pattern reaches -4.0" in result.stderr
    assert "cannot confirm the ports' order" in result.stderr
    name = "out/spec/excitations.csv"
    v = np.linspace(0, 0.7, 7001)
    cut = np.exp(2j * np.pi * np.outer(v, column(name, "y"))) @ values(name) * (1 - v**2)
    assert v[np.abs(cut).argmax()] == pytest.approx(np.sin(np.radians(20)), abs=0.01)
