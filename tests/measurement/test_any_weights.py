"""Every reported figure against brute force, for weights that no method of ours would give."""

import json

import numpy as np
import pytest
from oracle import db, field
from scipy.signal.windows import chebwin
from scipy.special import comb

THETA = np.linspace(0, 180, 90_001)
U = np.cos(np.radians(THETA))
HALF = 10 * np.log10(2)
KINDS = ["steered", "end-fire", "thinned", "quantized", "difference", "dead", "chirp", "noise"]
pytestmark = pytest.mark.filterwarnings("ignore:This window is not suitable")


@pytest.fixture
def measure(run, here):
    def invoke(weights, spacing):
        rows = (f"{each.real!r},{each.imag!r}" for each in np.asarray(weights, complex).tolist())
        (here / "w.csv").write_text("\n".join(["real,imag", *rows]))
        result = run("analyze", "w.csv", "--spacing", spacing, "--format", "json")
        return json.loads(result.stdout)["metrics"]

    return invoke


def awkward(seed):
    random, kind = np.random.default_rng(seed), KINDS[seed % len(KINDS)]
    count = int(random.integers(3, 28))
    spacing = round(
        float(random.choice([0.5, random.uniform(0.1, 0.5), random.uniform(0.5, 2)])), 3
    )
    n, u = np.arange(count) - (count - 1) / 2, random.uniform(-1, 1)
    weights = chebwin(count, random.uniform(15, 60)) + 0j
    if kind == "end-fire":
        u = random.choice([-1, 1]) * (1 + random.choice([0, 0.47]) / (count * spacing))
    elif kind == "thinned":
        weights = (random.random(count) < 0.6) | (np.arange(count) == 0) | (np.arange(count) == 2)
    elif kind == "difference":
        weights *= n
    elif kind == "dead":
        weights[random.integers(count)] = 0
    elif kind == "chirp":
        weights *= np.exp(1j * random.uniform(0, 20) * (n / count) ** 2)
    elif kind == "noise":
        weights = random.normal(size=count) + 1j * random.normal(size=count)
    weights = weights * np.exp(-2j * np.pi * spacing * u * n)
    if kind == "quantized":
        step = 2 * np.pi / 2 ** random.integers(1, 4)
        weights = np.abs(weights) * np.exp(1j * step * np.round(np.angle(weights) / step))
    return weights, spacing


def check(metrics, weights, spacing):
    level = db(field(weights, spacing, U))
    top = level.max()
    level -= top

    def at(theta_deg):
        return db(field(weights, spacing, np.cos(np.radians(theta_deg)))) - top

    z = np.arange(len(weights)) * spacing
    mean = (weights.conj() @ np.sinc(2 * (z[:, None] - z)) @ weights).real
    assert metrics["directivity_dbi"] == pytest.approx(top - 10 * np.log10(mean), abs=1e-3)
    assert at(metrics["peak_deg"]) == pytest.approx(0, abs=1e-3)

    side = [
        point
        for lobe in metrics["sidelobes"]
        for point in (lobe, *lobe.get("repeats", []))
        if point["theta_deg"] is not None
    ]
    assert metrics["sidelobe_db"] == pytest.approx(max((p["level_db"] for p in side), default=None))
    listed = side + metrics["grating_lobes"] + metrics["main_lobes"]
    for point in listed:
        assert at(point["theta_deg"]) == pytest.approx(point["level_db"], abs=1e-3)

    # Each maximum is listed, or else is a crest of the main beam: above half power, with only
    # such crests between it and the peak.
    padded = np.r_[-np.inf, level.round(9), -np.inf]
    moves = np.flatnonzero(np.diff(padded))
    rising = np.diff(padded)[moves] > 0
    tops = np.array([k for k in moves[:-1][rising[:-1] & ~rising[1:]] if level[k] > -150])
    peak = np.abs(THETA[tops] - metrics["peak_deg"]).argmin()
    places = np.array([point["theta_deg"] for point in listed])
    for k, index in enumerate(tops):
        if np.abs(places - THETA[index]).min() > 0.2:
            assert level[tops[min(k, peak) : max(k, peak) + 1]].min() > -HALF - 1e-3
    for point in listed:
        assert point["level_db"] < -150 or np.abs(THETA[tops] - point["theta_deg"]).min() < 0.2

    # The width runs between half-power points: past dips, but never past a null or a sidelobe.
    others = [p["theta_deg"] for p in side + metrics["grating_lobes"]]
    stops = level < -10
    stops[np.abs(THETA[:, None] - others).argmin(axis=0)] = True
    ends = []
    for step in (-1, 1):
        path = np.arange(tops[peak], -1 if step < 0 else len(THETA), step)
        path = path[: np.r_[stops[path], True].argmax() + 1]
        crests = path[np.isin(path, tops) & ~stops[path] & (level[path] > -HALF)]
        onward = np.arange(crests[-1], -1 if step < 0 else len(THETA), step)
        ends.append(THETA[onward[np.r_[level[onward] < -HALF, True].argmax() - 1]])
    width = (ends[1] - ends[0]) * (2 if ends[0] == 0 or ends[1] == 180 else 1)
    assert metrics["beamwidth_deg"] == pytest.approx(width, abs=0.01)


@pytest.mark.parametrize("seed", range(96))
def test_every_figure_agrees_with_brute_force(measure, seed):
    weights, spacing = awkward(seed)
    check(measure(weights, spacing), weights, spacing)


def test_hansen_woodyard_refers_to_its_visible_peak(measure):
    """Balanis gives the width as 2·acos(1 − 0.1398/(N·d)), for a long array."""
    metrics = measure(np.exp(-1j * (np.pi / 2 + np.pi / 40) * np.arange(40)), 0.25)
    assert metrics["beamwidth_deg"] == pytest.approx(
        2 * np.degrees(np.arccos(1 - 0.01398)), rel=0.02
    )
    assert metrics["sidelobe_db"] == pytest.approx(-13.24 - db(2 / np.pi), abs=0.01)
    assert metrics["peak_deg"] == pytest.approx(0, abs=1e-3)


@pytest.mark.parametrize("dead", range(16))
def test_a_dead_element_leaves_sidelobes(measure, dead):
    weights = chebwin(16, 45) * (np.arange(16) != dead) + 0j
    metrics = measure(weights, 0.5)
    check(metrics, weights, 0.5)
    assert -45 < metrics["sidelobe_db"] < -12


def test_a_difference_pattern_has_two_main_lobes(measure):
    metrics = measure(np.r_[np.ones(20), -np.ones(20)], 0.5)
    assert [round(lobe["level_db"], 6) for lobe in metrics["main_lobes"]] == [0, 0]
    assert metrics["sidelobe_db"] == pytest.approx(-10.5, abs=0.1)  # of sin²x/x


def test_every_other_element_makes_grating_lobes(measure):
    metrics = measure(np.arange(15) % 2 == 0, 0.5)
    assert metrics["peak_deg"] == pytest.approx(90)
    lobes = [(lobe["theta_deg"], lobe["level_db"]) for lobe in metrics["grating_lobes"]]
    np.testing.assert_allclose(lobes, [(180, 0), (0, 0)], atol=0.01)
    assert metrics["sidelobe_db"] == pytest.approx(-12.8, abs=0.01)


@pytest.mark.parametrize("count", [3, 12, 31])
def test_a_binomial_array_has_no_sidelobes(measure, run, count):
    metrics = measure(comb(count - 1, np.arange(count)), 0.5)
    assert "from 0.0 to 180.0 deg" in run("analyze", "w.csv", "--spacing", 0.5).stdout
    assert (metrics["sidelobe_db"], metrics["sidelobes"], metrics["grating_lobes"]) == (
        None,
        [],
        [],
    )
