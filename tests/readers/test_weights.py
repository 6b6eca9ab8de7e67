import numpy as np
import pytest
from oracle import PAPER, misfit, sector, spec, values
from scipy.io import savemat
from scipy.signal.windows import chebwin

from arraysynth import SpecError
from arraysynth.readers.weights import read_weights

SIZE = np.array([0.35, 0.6, 0.9, 1.0, 0.8, 0.5])
TURN = np.array([0.0, -50, -95, -140, 170, 130])
W = SIZE * np.exp(1j * np.radians(TURN))
DB, N = 20 * np.log10(SIZE), np.arange(1, 7)


def table(header, *columns, order=slice(None)):
    rows = [",".join(map(str, row)) for row in zip(*columns, strict=True)]
    return "\n".join([header, *np.array(rows)[order]]) + "\n"


def read(here, text, **flags):
    (here / "w.csv").write_text(text)
    return read_weights(here / "w.csv", **flags)


def suffixed(column, unit):
    return [f"{value}{unit}" for value in column]


SAME = {
    "attenuation": table("Element,Attenuation (dB),Phase (deg)", N, -DB, TURN),
    "loss": table("Loss [dB],Phase [rad]", 3 - DB, np.radians(TURN)),
    "dBm": table("Element,Power (dBm),Phase (deg)", N, 20 + DB, TURN),
    "dBV": table("Magnitude [dBV],Phase [deg]", 6 + DB, TURN),
    "watts": table("Amplitude (W),phase", SIZE**2, TURN),
    "channels": table("Channel,Amplitude,Phase", N, SIZE, TURN, order=slice(None, None, -1)),
    "cells": table("amplitude,phase", suffixed(DB, " dB"), suffixed(np.radians(TURN), " rad")),
    "millivolts": table("Voltage,Phase", ["350mV", *suffixed(SIZE[1:], "V")], TURN),
    "units row": table("Element,Power,Phase\n,dBm,rad", N, DB, np.radians(TURN)),
    "MATLAB": "\n".join(f"{z.real:.12f}{z.imag:+.12f}i" for z in W),
    "MATLAB's display": "   ".join(
        f"{z.real:.12f} {'+-'[z.imag < 0]} {abs(z.imag):.12f}i" for z in W.tolist()
    ),
    "NumPy": "\n".join(f" ({z.real:.12e}{z.imag:+.12e}j)" for z in W),
    "a list": str(W.tolist()),
    "numbered": table("element,weight", N, W.tolist(), order=[2, 0, 1, 5, 4, 3]),
}


@pytest.mark.parametrize("name", SAME)
def test_the_same_weights_however_they_are_written(here, name):
    assert misfit(read(here, SAME[name]).values, W) < 1e-10


def test_one_row_and_phases_alone(here):
    assert misfit(read(here, ",".join(map(str, SIZE))).values, SIZE) < 1e-12
    assert misfit(read(here, table("phase_deg", TURN)).values, W / SIZE) < 1e-12


def test_a_terminated_port_is_not_driven(here):
    names, off = [f"P{n}_T1" for n in N], 1 * (N == 4)
    header = "Source,Magnitude,Phase,Terminated,Resistance"
    found = read(here, table(header, names, suffixed(SIZE, "V"), TURN, off, ["50ohm"] * 6))
    assert misfit(found.values, W * (1 - off)) < 1e-12
    assert found.note.endswith("Not driven: element 4. Not used: 'Resistance'.")


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        (table("amplitude,phase", SIZE, np.radians(TURN)), {"angle_unit": "rad"}),
        (table("Gain,Phase", SIZE, TURN), {"unit": "field"}),
        (table("Attenuation,Phase", -DB, TURN), {"unit": "loss-db"}),
        (table("Attenuation (dB),Phase", DB, TURN), {"unit": "db"}),
        (table("Amplitude (dB),Phase", SIZE, TURN), {"unit": "field"}),
        (table("Amplitude (V),Power (W),Phase", SIZE[::-1], SIZE**2, TURN), {"column": "power"}),
    ],
)
def test_a_refusal_names_the_flag_that_settles_it(here, text, flags):
    with pytest.raises(SpecError, match="--" + next(iter(flags)).replace("_", "-")):
        read(here, text)
    assert misfit(read(here, text, **flags).values, W) < 1e-10


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (table("Element,Amplitude,Phase code", N, SIZE, 8 * N), "'Phase code'"),
        (table("Amplitude,Phase delay (deg)", SIZE, TURN), "'Phase delay"),
        (table("Amplitude (dBFS x),Phase", SIZE, TURN), "dBFS"),
        (table("Row,Col,Amplitude,Phase", N % 2, N % 3, SIZE, TURN), "one axis"),
        (table("Port,Amplitude,Phase", [f"A{n % 2}_{n % 3}" for n in N], SIZE, TURN), "one axis"),
        (
            table("element,amplitude,phase", N, SIZE, TURN) + "Total,3,270\n",
            "'Total' is no element",
        ),
        (
            table("element,amplitude,phase", N, SIZE, TURN) + "spare,3,270\n",
            "'spare' has no number",
        ),
        (table("Slot,Amplitude,Phase", N[::-1], SIZE, TURN), "elements' order"),
        (table("Amplitude,Phase,Fitted", SIZE, TURN, N % 2), "which elements are on"),
        (table("amplitude", ["1 dBm", "2 dBW"]), "more than one unit"),
        ("1+2i,1-1i\n2+0i,1+1i\n", "matrix"),
    ],
)
def test_what_is_not_known_is_refused(here, text, cause):
    with pytest.raises(SpecError, match=cause):
        read(here, text)


def test_matlab_and_numpy_files(here):
    np.save("w.npy", W[:, None])
    savemat("w.mat", {"w": W, "f": 1e9, "title": "a"})
    savemat("two.mat", {"x": N, "w": W}, do_compression=True)
    for name, column in (("w.npy", None), ("w.mat", None), ("two.mat", "w")):
        assert misfit(read_weights(here / name, column=column).values, W) < 1e-12
    np.save("plane.npy", np.ones((4, 4)))
    assert read_weights(here / "plane.npy").shape == (4, 4)
    np.save("long.npy", np.ones(9000))
    np.save("objects.npy", np.array([{}, {}]))
    for name, cause in (
        ("two.mat", "--column"),
        ("long.npy", "limit"),
        ("objects.npy", "no readable"),
    ):
        with pytest.raises(SpecError, match=cause):
            read_weights(here / name)


@pytest.mark.parametrize("coupling", [None, "dipoles"])
@pytest.mark.parametrize("kind", ["hfss", "hfss-terminal", "cst", "feko", "mat"])
def test_our_own_exports_meet_their_spec(synth, run, kind, coupling):
    synth(PAPER | {"coupling": coupling, "array": PAPER["array"] | {"frequency": "3 GHz"}})
    names = ("--names", "A[{n},1]p:1") * (kind == "hfss")
    run("export", "--to", kind, "-o", "sources.dat", *names)
    result = run("analyze", "sources.dat", "--spec", "spec.yaml")
    assert "meets its spec" in result.stdout
    assert misfit(values("out/sources/excitations.csv"), values("out/spec/excitations.csv")) < 1e-9
    assert run("samples", "out/sources").stdout.count("\n") > 16


@pytest.mark.filterwarnings("ignore:This window is not suitable")
@pytest.mark.parametrize(
    ("asked", "cause"),
    [
        (spec(12, {"shape": "pencil"}, -25), None),
        (spec(12, {"shape": "pencil"}, -33), "3.00 dB above its level"),
        (spec(12, {"shape": "pencil"}, -31, element={"cos": 4}), None),
        (spec(12, {"shape": "pencil", "peak": 30}), "the peak is at 0.000 deg, not 30"),
        (spec(12, sector("flat", -20, 20)), "the ripple is"),
        (spec(12, {"shape": "pencil"}, -20, nulls={"left": [-25]}), "a filled null"),
        (
            spec("min", {"shape": "pencil"}, -20, lobes={"regions": [{"from": 5, "to": 90}]}),
            "region",
        ),
    ],
)
def test_weights_are_held_against_a_spec(run, here, asked, cause):
    (here / "spec.yaml").write_text(str(asked))
    (here / "w.csv").write_text(table("amplitude", chebwin(12, 30)))
    result = run("analyze", "w.csv", "--spec", "spec.yaml", status=int(bool(cause)))
    assert (cause or "meets its spec") in " ".join(result.stdout.split())
    assert (here / "out/w/design.json").exists() != bool(cause)


def test_a_spacing_that_the_file_contradicts_gets_a_warning(synth, run):
    synth(PAPER)
    assert "0.5 apart" in run("analyze", "out/spec/excitations.csv", "--spacing", 0.7).stderr


@pytest.mark.parametrize(
    "text",
    [
        table("ElementIndex,Magnitude,PhaseDegrees", N, SIZE, TURN),
        table("Feed amplitude (Vrms),Steering phase", SIZE, TURN),
        table("Amplitude (0-1),Phase offset (deg)", SIZE, TURN),
        table("w_re,w_im", W.real, W.imag),
        table("Re(w),Im(w)", W.real, W.imag),
        table("Insertion loss (dB),Phase (deg),Phase (rad)", -DB, TURN, np.radians(TURN)),
        table("Name,Amplitude,Phase,Notes", suffixed(N, "a"), SIZE, TURN, ["min"] * 6),
        "# Chebyshev, 30 dB, for a linear array\n" + table("Amplitude,Phase", SIZE, TURN),
    ],
    ids=lambda text: text[:20],
)
def test_headers_as_people_write_them(here, text):
    assert misfit(read(here, text).values, W) < 1e-10


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (table("Chebyshev weight,Gain (dBi)", SIZE, N), "could each be the amplitudes"),
        (table("Amplitude,Required phase (deg),Angle (deg)", SIZE, TURN, 9 * N), "each be the ph"),
        ("# 6 elements, phase in radians\n" + table("Amplitude,Phase", SIZE, 2 * N), "radians"),
        ("# Amplitude in W\n" + table("Amplitude,Phase", SIZE**2, TURN), "another unit"),
        ("Amplitude in dBm\n" + table("Amplitude,Phase", DB + 20, TURN), "another unit"),
        (table("Amplitude,Phase", DB + 1, TURN), "may be in dB"),
        ("N Power Phase\ndBm rad\n1 0 0\n2 3 1\n", "fewer units"),
        (table("Amplitude,Phase setting", SIZE, 8 * N), "'Phase setting'"),
        (table("PosX,PosY,Amplitude", N % 2, N % 4, SIZE), "full, equally spaced grid"),
        (table("Height (m),Amplitude", N**2, SIZE), "leave a gap"),
        (table("Freq (GHz),Amplitude", 1 + (N > 3), SIZE), "several sets"),
        (
            table("Amplitude,Phase,Status", SIZE, TURN, ["ON"] * 5 + ["OFF"]),
            "which elements are on",
        ),
        (table("Amplitude,Phase,Polarity", SIZE, TURN, 2 * (N % 2) - 1), "signs"),
        (table("0", SIZE), "pandas"),
        (table(",0", N - 1, SIZE), "pandas"),
        ("w = [0.5 0; 1 -45; 1 -90; 0.5 -135];", "--columns"),
    ],
    ids=lambda text: text[:20],
)
def test_what_could_change_the_weights_is_never_passed_over(here, text, cause):
    with pytest.raises(SpecError, match=cause):
        read(here, text)


def test_a_flag_does_not_turn_a_loss_or_a_count_into_weights(here):
    loss = table("Loss (dB),Phase", -DB, TURN)
    assert misfit(read(here, loss, layout="db-phase").values, W) < 1e-10
    counted = table("", N, SIZE)
    assert misfit(read(here, counted).values, SIZE) < 1e-10
    with pytest.raises(SpecError, match="counts the rows"):
        read(here, counted, layout="amplitude-phase")
    with pytest.raises(SpecError, match="negative of a phase"):
        read(here, table("Amplitude,Phase delay", SIZE, -TURN), angle_unit="deg")


def test_a_matlab_variable_is_read_by_its_name(here):
    savemat("w.mat", {"atten_dB": -DB, "phase_deg": TURN})
    assert misfit(read_weights(here / "w.mat").values, W) < 1e-12
    savemat("w.mat", {"a": SIZE, "x": N, "phase": TURN})
    found = read_weights(here / "w.mat", column="a")
    assert misfit(found.values, W) < 1e-12
    assert "and not 'x'" in found.note
