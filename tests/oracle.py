"""Patterns by direct summation, and checks on them. Shares no code with the product."""

import csv
from pathlib import Path

import numpy as np

ROOT = Path(__file__).parents[1]
FIXTURES = Path(__file__).parent / "fixtures"
PAPER = {
    "array": {"elements": 16, "spacing": 0.5},
    "beam": {"shape": "csc2cos", "peak": 100, "filled_nulls": 4, "ripple_db": 0.1},
    "sidelobes": {"level_db": -20, "left": [-30, -30, -30, -30]},
}


def spec(elements, beam, level_db=-25, spacing=0.5, lobes=None, **more):
    return {
        "array": {"elements": elements, "spacing": spacing},
        "angles": "broadside",
        "beam": beam,
        "sidelobes": {"level_db": level_db} | (lobes or {}),
    } | more


def sector(shape, low, high, ripple_db=0.25, **more):
    return {"shape": shape, "from": low, "to": high, "ripple_db": ripple_db} | more


def rows(path):
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def column(path, name):
    return np.array([float(row[name]) for row in rows(path)])


def values(path, prefix=""):
    return column(path, prefix + "real") + 1j * column(path, prefix + "imag")


def db(values):
    return 20 * np.log10(np.abs(values) + 1e-300)


def field(currents, spacing, u):
    turn = np.exp(2j * np.pi * spacing * np.asarray(u, float))
    centre = np.exp(-1j * np.pi * spacing * (len(currents) - 1) * np.asarray(u, float))
    return np.polyval(np.asarray(currents)[::-1], turn) * centre


def misfit(values, reference):
    """The largest difference after the best complex factor, on the reference's scale."""
    return np.abs(values * np.vdot(values, reference) / np.vdot(values, values) - reference).max()


def maxima(y):
    return np.flatnonzero((y[1:-1] > y[:-2]) & (y[1:-1] >= y[2:])) + 1


def to_u(spec, degrees):
    return (np.sin if spec.get("angles") == "broadside" else np.cos)(np.radians(degrees))


def contour_db(spec, degrees):
    beam = spec["beam"]
    if beam["shape"] == "table":
        return np.interp(degrees, *np.array(beam["contour"]).T)
    if beam["shape"] == "flat":
        return 0 * degrees
    horizon = beam.get("horizon", 0 if spec.get("angles") == "broadside" else 90)
    height = np.radians(np.abs(degrees - horizon))
    if "knee" in beam:
        knee = beam["knee"] - horizon
        height = np.radians(np.maximum(np.sign(knee) * (degrees - horizon), abs(knee)))
    return 10 * np.log10(np.cos(height) ** (beam["shape"] == "csc2cos") / np.sin(height) ** 2)


def ripple_db(spec, pattern_db):
    """Over the spec's sector, for a function of u."""
    degrees = np.linspace(spec["beam"]["from"], spec["beam"]["to"], 4001)
    if spec["beam"]["shape"] == "table":
        corners = np.array(spec["beam"]["contour"])[:, 0]
        degrees = np.r_[degrees, corners.clip(degrees.min(), degrees.max())]
    degrees = np.r_[degrees, spec["beam"].get("knee", degrees[0])]
    return np.ptp(pattern_db(to_u(spec, degrees)) - contour_db(spec, degrees)) / 2


def lobes(spec, currents):
    """The sidelobes' levels round the circle, by rising u from the beam."""
    beam, spacing = spec["beam"], spec["array"]["spacing"]
    middle = to_u(spec, [beam[k] for k in ("from", "to", "peak", "center") if k in beam]).mean()
    size = max(2**16, 1 << (512 * len(currents)).bit_length())
    turned = currents * np.exp(2j * np.pi * spacing * middle * np.arange(len(currents)))
    level = db(np.fft.ifft(turned, size))
    level -= level.max()
    around = np.r_[level, level[:40]]
    nulls = [k for k in maxima(-level) if level[k] < around[max(k - 40, 0) : k + 40].max() - 15]
    between = level[nulls[0] : nulls[-1] + 1]
    return between[maxima(between)]


def assert_meets(spec, design):
    """Every sidelobe at its own level and the ripple within its bound, to 0.005 dB."""
    found, asked = lobes(spec, design.excitations), spec["sidelobes"]
    assert len(found) == len(design.excitations) - 2 - design.metrics["filled_nulls"]
    below, above = asked.get("left", []), asked.get("right", [])
    if spec.get("angles") != "broadside":
        below, above = above, below
    wanted = [*above, *[asked["level_db"]] * (len(found) - len(above + below)), *below[::-1]]
    np.testing.assert_allclose(found, wanted, atol=0.005, rtol=0)
    if "from" in spec["beam"]:
        spacing = spec["array"]["spacing"]
        ripple = ripple_db(spec, lambda u: db(field(design.excitations, spacing, u)))
        assert ripple <= spec["beam"]["ripple_db"] + 0.005


def assert_one_power_pattern(sets):
    """The sets are distinct, yet their power patterns are the same."""
    unit = np.array(sets) / np.linalg.norm(sets, axis=1)[:, None]
    power = np.abs(np.fft.fft(unit, 4 * unit.shape[1])) ** 2
    assert np.abs(power - power[0]).max() < 1e-9 * power.max()
    assert (np.abs(unit @ unit.conj().T) - np.eye(len(unit))).max() < 1 - 1e-6
