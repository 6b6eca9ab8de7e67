"""Pattern files and tables, in each layout and as people save them."""

import numpy as np
import pytest
import yaml
from oracle import FIXTURES, PAPER, spec

from arraysynth import SpecError, load
from arraysynth.readers.touchstone import read_coupling
from arraysynth.readers.weights import read_weights
from arraysynth.spec.read import read_spec

STEPS = range(-90, 91, 10)


def gain(off_broadside):
    """Lopsided, so that a mirror image would show."""
    return round(-(((off_broadside - 20) / 40) ** 2), 4)


def turned(angle):
    return (angle + 180) % 360 - 180


def msi():
    cuts = {"HORIZONTAL": lambda a: -gain(turned(a)), "VERTICAL": lambda a: -gain(-turned(a))}
    parts = [
        f"{name} 36\n" + "".join(f"{a}\t{loss(a)}\n" for a in range(0, 360, 10))
        for name, loss in cuts.items()
    ]
    return "NAME test\nFREQUENCY 900\nGAIN 3 dBd\n" + "".join(parts)


def cst():
    head = "Theta [deg.]  Phi   [deg.]  Abs(Dir.)[dBi   ]   Abs(Theta)[dBi   ]\n" + "-" * 70 + "\n"
    points = [(t, 90, gain(t)) for t in range(0, 181, 10)] + [
        (t, 270, gain(-t)) for t in range(170, 0, -10)
    ]
    return head + "".join(
        f"  {t:.3f}   {p:.3f}   {level:.6e}   -1.0e+02\n" for t, p, level in points
    )


PLAIN = "angle,level_db\n" + "".join(f"{a},{gain(a)}\n" for a in STEPS)
LONG = '"Freq [GHz]","Phi [deg]","Theta [deg]","GainTotal []"\n' + "".join(
    f"2.4,{phi},{a},{10 ** (gain(a) / 10) if phi == 0 else 1}\n" for phi in (0, 90) for a in STEPS
)
WIDE = (
    '"Theta [deg]",'
    + ",".join(f"\"dB(RealizedGainTotal) [] - Freq='2.44GHz' Phi='{phi}deg'\"" for phi in (0, 90))
    + "".join(f"\n{a},0,{gain(a)}" for a in STEPS)
)
FILES = {
    "plain": (PLAIN, {}),
    "no header": (PLAIN.partition("\n")[2], {}),
    "European": (
        "Messung vom 3.5.\n\n"
        + PLAIN.replace(",", ";").replace(".", ",").replace("\n", ";\r\n;;\r\n"),
        {},
    ),
    "spaces and units": (
        "# measured\n" + "".join(f"  {a}°   {gain(a)} dB\n".replace("-", "−") for a in STEPS),
        {},
    ),
    "swapped": (
        "Gain (dB)\tTheta (rad)\n" + "".join(f"{gain(a)}\t{np.radians(a)}\n" for a in STEPS),
        {},
    ),
    "remarks": (PLAIN.replace("level_db", "level,note").replace("\n0,-0.25", "\n0,-0.25,ok"), {}),
    "own angles": (
        "".join(f"{100 - a},{gain(a)}\n" for a in STEPS),
        {"broadside": 100, "reverse": True},
    ),
    "msi": (msi(), {}),
    "msi, horizontal": (msi(), {"cut": "horizontal"}),
    "cst": (cst(), {}),
    "hfss, long": (LONG, {"phi": 0}),
    "hfss, wide": (WIDE, {"phi": 90}),
    "hfss, along z": (
        '"Theta [deg]","dB(GainTotal) []"\n' + "".join(f"{90 - a},{gain(a)}\n" for a in STEPS),
        {},
    ),
}


def element(here, text, angles="broadside", encoding="utf-8", **keys):
    (here / "e.txt").write_bytes(text.encode(encoding))
    return read_spec(spec(8, {"shape": "pencil"}, angles=angles, element={"file": "e.txt"} | keys))


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_every_layout_gives_the_same_table(here, name, encoding):
    resolved = element(here, FILES[name][0], encoding=encoding, **FILES[name][1])
    np.testing.assert_allclose(
        resolved.spec.element.table, [(a, gain(a)) for a in STEPS], atol=1e-9
    )
    assert "faces broadside" in resolved.notes[0]


def test_the_mapping_is_physical_in_either_convention(here):
    table = element(here, msi(), angles="axis").spec.element.table
    np.testing.assert_allclose(table, [(90 - a, gain(a)) for a in STEPS[::-1]], atol=1e-9)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (LONG, "cuts at phi = 0, 90"),
        (LONG.replace("2.4,90", "2.5,0"), "array.frequency"),
        (msi()[:-40], "announces 36 rows"),
        (PLAIN.replace(".", ","), "decimals with a point"),
        (PLAIN.replace("-90,", "-9O,").partition("\n")[2], "e.txt:1: .*-9O"),
        (PLAIN.replace("\n10,", "\nten,"), "e.txt:12"),
        (PLAIN.replace("\n10,", "\n#DIV/0!,"), "e.txt:12"),
        (PLAIN + "20,-9\n", "two levels"),
        ("0,0\n90,-1\n170,-9\n", "angles: broadside"),
        ("angle,linear\n-80,0.1\n0,1\n80,0.1\n", "must be in dB"),
        ("PK\x03\x04", "workbook"),
    ],
    ids=lambda text: repr(text[-20:]),
)
def test_doubtful_files_are_refused(here, text, cause):
    with pytest.raises(SpecError, match=cause):
        element(here, text)


def test_a_contour_file_lies_beside_its_spec_and_is_not_needed_again(run, here):
    (here / "a").mkdir()
    (here / "a/shape.msi").write_text(msi())
    beam = {"shape": "table", "contour": "shape.msi", "from": -30, "to": 20, "ripple_db": 0.3}
    (here / "a/s.yaml").write_text(yaml.safe_dump(spec(16, beam)))
    assert "MSI" in run("synth", "a/s.yaml").stdout
    (here / "a/shape.msi").unlink()
    assert load("out/s").metrics["ripple_db"] == pytest.approx(0.3, abs=0.005)


def mutated(data, random):
    data = bytearray(data)
    pieces = [
        b"nan",
        b"1e999",
        b"1e-320",
        b",",
        b";",
        b'"',
        b"\n",
        b"-",
        b"\xff",
        b"\0",
        b"[",
        b"{",
        b"*a",
        b": ",
        b"9" * 30,
        b"0",
        b"null",
    ]
    for _ in range(random.integers(1, 4)):
        start = int(random.integers(len(data) + 1))
        end = start + int(random.choice([0, 1, 3, 20, 10_000], p=[0.3, 0.3, 0.2, 0.15, 0.05]))
        data[start:end] = pieces[random.integers(len(pieces))] if random.random() < 0.7 else b""
    return bytes(data)


def as_element(path):
    return read_spec(spec(8, {"shape": "pencil"}, element={"file": str(path)})).spec.element.table


def as_polygon(path):
    footprint = {"polygon": str(path), "ripple_db": 1, "guard": 0.2}
    asked = {
        "array": {"elements": [8, 8], "spacing": 0.5},
        "footprint": footprint,
        "sidelobes": {"level_db": 20},
    }
    return read_spec(asked).spec.footprint.polygon


SAMPLES = {
    "spec": (
        yaml.safe_dump(PAPER, default_flow_style=None),
        lambda path: read_spec(path).spec.array.spacing,
    ),
    "table": (PLAIN, as_element),
    "msi": (msi(), as_element),
    "cst": (cst(), as_element),
    "hfss": (WIDE.replace("Phi='0deg'", "Phi='270deg'").replace(",0,", ",-1,")[:400], as_element),
    "polygon": ("u,v\n0,0\n0.3,0\n0.3,0.25\n0,0.3\n", as_polygon),
    "weights": (
        "n,amplitude,phase\n1,0.5,10\n2,1.0,-20.5\n3,0.4,30\n",
        lambda path: read_weights(path).values,
    ),
    "sources": (
        "Source,Magnitude,Phase\nP1:1,0.5W,10deg\nP2:1,1W,-2deg\n",
        lambda path: read_weights(path).values,
    ),
    "touchstone": (
        "# GHz S RI R 50\n1 .1 0 .2 0 .2 0 .1 0\n3 .1 .1 .2 0 .2 0 .1 0\n",
        lambda path: read_coupling(path, 2, 2e9).impedance,
    ),
    "design": (None, lambda path: load(path).excitations),
}


@pytest.mark.parametrize("name", SAMPLES)
def test_any_input_gives_a_result_or_a_clear_error(tmp_path, name):
    text, read = SAMPLES[name]
    clean = (text or (FIXTURES / "format1/coupled.json").read_text()).encode()
    random, path, outcomes = np.random.default_rng(7), tmp_path / "input.s2p", set()
    for _ in range(200):
        path.write_bytes(mutated(clean, random))
        try:
            assert np.isfinite(read(path)).all()
            outcomes.add("read")
        except SpecError as error:
            assert "input.s2p" in str(error) or "spec: " in str(error)
            outcomes.add("refused")
    assert outcomes == {"read", "refused"}
