import json

import numpy as np
import pytest
from oracle import FIXTURES, column, db, field, maxima, misfit, values
from scipy.signal.windows import chebwin
from scipy.special import comb


@pytest.fixture
def analyze(run, here):
    def invoke(text, *options, status=0):
        (here / "w.csv").write_text(text)
        result = run(
            "analyze", "w.csv", "--spacing", "0.5", "--format", "json", *options, status=status
        )
        return result.stderr if status else json.loads(result.stdout)

    return invoke


def table(header, *columns, digits=17):
    lines = (",".join(f"{cell:.{digits}f}" for cell in row) for row in zip(*columns, strict=True))
    return "\n".join([header, *lines])


def table_1_weights():
    path = FIXTURES / "table1.csv"
    beams = column(path, "amplitude") * np.exp(1j * np.radians(column(path, "phase_deg")))
    return (
        np.exp(-1j * np.pi * np.outer(np.arange(16) - 7.5, column(path, "u")[:16]))
        @ beams[:16]
        / 16
    )


@pytest.mark.parametrize("digits", [17, 3, 2])
def test_weights_from_the_printed_table(analyze, digits):
    weights = table_1_weights()
    design = analyze(table("real,imag", weights.real, weights.imag, digits=digits))
    assert (design["metrics"]["filled_nulls"], design["metrics"]["solutions"]) == (4, 16)
    assert "differ from the given one" in design["notes"][-1]
    sets = values("out/w/excitation_sets.csv").reshape(16, 16)
    power = np.abs(np.fft.fft(sets / np.linalg.norm(sets, axis=1)[:, None], 64))
    assert np.ptp(power, axis=0).max() < 1e-9


def test_tolerance_overrides_the_choice(analyze):
    text = table("real,imag", table_1_weights().real, table_1_weights().imag)
    assert analyze(text, "--tolerance", "1")["metrics"]["solutions"] == 1
    assert analyze(text, "--tolerance", "1e-4")["metrics"]["filled_nulls"] > 4


@pytest.mark.parametrize("digits", [17, 3])
@pytest.mark.parametrize(
    "weights",
    [
        chebwin(25, 50),
        chebwin(400, 50),
        np.ones(9),
        comb(11, np.arange(12)) / 462,
        comb(30, np.arange(31)),
        [1, 2, 3, 2, 1],
        [0, 1, 1, 1, 0],
    ],
)
def test_classic_tapers_have_one_set(analyze, weights, digits):
    assert analyze(table("amplitude", weights, digits=digits))["metrics"]["solutions"] == 1


def test_repeated_roots_give_one_more_choice_than_their_order(analyze):
    weights = np.poly([1.5j] * 3 + [-2, -1, 1 / (1.4 + 0.5j), 1.4 - 0.5j])
    metrics = analyze(table("re,im", weights.real, weights.imag))["metrics"]
    assert (metrics["filled_nulls"], metrics["solutions"]) == (6, 4 * 2 * 3)


def test_every_layout_gives_the_same_weights(analyze):
    w = table_1_weights()
    size, turn = np.abs(w), np.angle(w, deg=True)
    by_name = sorted(range(16), key=lambda n: str(n + 1))
    layouts = [
        (table("Amplitude,Phase (deg)", size, turn),),
        (table("phase [rad],Mag", np.angle(w), size),),
        (
            table(
                "element,Amplitude (dB),Phase",
                np.arange(16, 0, -1),
                20 * np.log10(size[::-1]),
                turn[::-1],
            ),
        ),
        (table("", w.real, w.imag), "--columns", "real-imag"),
        (
            "Source,Magnitude,Phase\n"
            + "".join(f"{n + 1}:1,{size[n] ** 2},{turn[n]}deg\n" for n in by_name),
        ),
        (
            "Source,Magnitude,Phase\n"
            + "".join(f"B{n + 1}_T1,{size[n]}V,{turn[n]}deg\n" for n in by_name),
        ),
    ]
    for layout in layouts:
        analyze(*layout)
        assert misfit(values("out/w/excitations.csv"), w) < 1e-12


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1,0\n0.5,90\n", "--columns"),
        ("Source,Magnitude,Phase\na1,1,0deg\na2,1,0deg\n", "modal"),
        ("Source,Magnitude,Phase\nP1:1,1,0deg\n", "at least 2"),
        ("amplitude,phase\n1,\n0.5,\n", "w.csv:2"),
        ("amplitude,phase\n0,0\n0,0\n", "zero"),
        ("amplitude,phase\n0,0\n-3,0\n", "dB"),
        ("element,amplitude,phase\n1,1,0\n2,1,0\n4,1,0\n", "gap"),
        ("amplitude,phase\n1,0\n1,x\n", "w.csv:3"),
        ("amplitude,phase\n0,5,10\n0,7,20\n", "decimals"),
        ("i,u,amplitude,phase_deg\n0,0,1,0\n1,1,1,0\n", "beam coefficients"),
        ("amplitude,phase,real,imag\n1,0,1,0\n0.5,0,1,0\n", "disagree"),
    ],
)
def test_doubtful_tables_are_refused(analyze, text, cause):
    assert cause in analyze(text, status=2)


@pytest.mark.parametrize(
    "weights",
    [
        np.arange(8) != 1,
        np.linspace(1, 0.5, 12),
        np.exp(0.25j * np.pi * np.linspace(-1, 1, 16) ** 2),
    ],
)
def test_a_lobe_behind_a_filled_null_is_a_sidelobe(analyze, weights):
    level = db(field(weights + 0j, 0.5, np.linspace(-1, 1, 20_001)))
    metrics = analyze(table("re,im", np.real(weights + 0j), np.imag(weights + 0j)))["metrics"]
    assert metrics["sidelobe_db"] == pytest.approx(
        np.sort(level[maxima(level)])[-2] - level.max(), abs=1e-3
    )
