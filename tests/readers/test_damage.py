"""Damaged input gives a result or a clear error, never a crash."""

import io

import far_fields
import numpy as np
import pytest
import yaml
from oracle import FIXTURES, PAPER, spec
from scipy.io import savemat

from arraysynth import SpecError, load
from arraysynth.readers.touchstone import read_coupling
from arraysynth.readers.weights import read_weights
from arraysynth.spec.read import read_spec


def far_field(writer):
    def field(theta, phi):
        return 1.5 + np.cos(np.radians(theta)), 0.1j

    return writer({1e9: field}, np.arange(0, 181, 45), np.array([0, 180]))


def saved(save):
    save(file := io.BytesIO())
    return file.getvalue()


def as_weights(path):
    return read_weights(path).values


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
    "table": ("angle,loss (dB)\n-60,6\n-30,1.5\n0,0\n30,1.5\n60,6\n", as_element),
    "msi": ("NAME a\nHORIZONTAL 2\n0 0\n9 1\nVERTICAL 3\n0 0\n40 3\n320 3\n", as_element),
    "cst": ("Theta [deg.] Phi [deg.] Abs(Dir.)[dBi ]\n---\n0 0 5\n30 0 3\n30 180 2\n", as_element),
    "hfss": (
        "Theta [deg],dB(GainTotal) [] - Freq='1GHz' Phi='0deg'\n-40,-3\n0,0\n40,-2\n",
        as_element,
    ),
    **{
        name: (far_field(getattr(far_fields, name)), as_element)
        for name in ("ffd", "ffs", "ffe", "nec", "grasp")
    },
    "complex": ("(0.5+0.1j)\n1 - 2i\n(-1+0j)\n", as_weights),
    "npy": (saved(lambda file: np.save(file, np.array([1, 2j, 3]))), as_weights),
    "mat": (saved(lambda file: savemat(file, {"w": np.array([1, 2j, 3])})), as_weights),
    "polygon": ("u,v\n0,0\n0.3,0\n0.3,0.25\n0,0.3\n", as_polygon),
    "weights": (
        "n,amplitude,phase\n1,0.5,10\n2,1.0,-20.5\n3,0.4,30\n",
        as_weights,
    ),
    "sources": (
        "Source,Magnitude,Phase\nP1:1,0.5W,10deg\nP2:1,1W,-2deg\n",
        as_weights,
    ),
    "touchstone": (
        "# GHz S RI R 50\n1 .1 0 .2 0 .2 0 .1 0\n3 .1 .1 .2 0 .2 0 .1 0\n",
        lambda path: read_coupling(path, 2, 2e9).network.impedance,
    ),
    "design": (None, lambda path: load(path).excitations),
}


@pytest.mark.parametrize("name", SAMPLES)
def test_any_input_gives_a_result_or_a_clear_error(tmp_path, name):
    text, read = SAMPLES[name]
    clean = text or (FIXTURES / "format1/coupled.json").read_text()
    clean = clean if isinstance(clean, bytes) else clean.encode()
    random, path, outcomes = (
        np.random.default_rng(7),
        tmp_path / ("input.s2p" if name == "touchstone" else "input.txt"),
        set(),
    )
    for _ in range(200):
        path.write_bytes(mutated(clean, random))
        try:
            assert np.isfinite(read(path)).all()
            outcomes.add("read")
        except SpecError as error:
            assert path.name in str(error) or "spec: " in str(error)
            outcomes.add("refused")
    assert outcomes == {"read", "refused"}
