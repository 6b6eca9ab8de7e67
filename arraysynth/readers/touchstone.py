"""Touchstone files, through scikit-rf."""

import io
import re
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from arraysynth.core.coupling import Network
from arraysynth.core.numerics import Complexes
from arraysynth.errors import SpecError, extra_needed
from arraysynth.text import plain, read_text


def _scikit_rf() -> Any:
    try:
        import skrf
    except ImportError:
        raise SpecError(extra_needed("a Touchstone file", "scikit-rf", "rf")) from None
    return skrf


def read_coupling(path: Path, ports: int, frequency: float) -> Network:
    """The network at one frequency, interpolated linearly between the file's points."""
    skrf, text = _scikit_rf(), plain(read_text(path)) + "\n"
    stated = re.search(r"(?im)^\s*\[number of ports\]\s*([0-9]+)", text)
    stated = stated or re.fullmatch(r"(?i)\.[syz]([0-9]+)p", path.suffix)
    if not stated:
        raise SpecError(f"{path}: a Touchstone file's name gives its ports. Name it .s{ports}p")
    if stated[1].lstrip("0") != str(ports):
        raise SpecError(
            f"{path}: the file has {stated[1][:9]} ports, but the array has {ports} elements. "
            "There must be one port for each element, in order"
        )
    stream = io.StringIO(text)
    stream.name = path.name
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        try:
            # Not skrf.Network(path), which would first try the file as a pickle.
            data = skrf.Network()
            data.read_touchstone(stream)
            s, z0 = _at_frequency(data, frequency, path)
            impedance = skrf.network.s2z(s[None], z0[None], s_def=data.s_def)[0]
        except SpecError:
            raise
        except Exception as error:  # scikit-rf raises whatever its parser trips on
            raise SpecError(
                f"{path}: this is not a valid Touchstone file: {str(error)[:120]}"
            ) from None
    if not (np.abs(impedance) < 1e12).all() or not (z0.real > 0).all():
        raise SpecError(f"{path}: the data give no finite impedances, or a port has no resistance")
    return Network(impedance, z0.astype(complex))


def _at_frequency(data: Any, frequency: float, path: Path) -> tuple[Complexes, Complexes]:
    known = data.f
    if not len(known) or not (np.diff(known) > 0).all():
        raise SpecError(f"{path}: the file has no data, or its frequencies do not rise")
    if not known[0] * (1 - 1e-6) <= frequency <= known[-1] * (1 + 1e-6):
        raise SpecError(
            f"{path}: the array's frequency, {frequency / 1e9:g} GHz, is outside the file's "
            f"{known[0] / 1e9:g} to {known[-1] / 1e9:g} GHz"
        )
    place = np.interp(frequency, known, np.arange(len(known)))
    below, share = int(place), place % 1
    above = min(below + 1, len(known) - 1)
    s, z0 = ((1 - share) * values[below] + share * values[above] for values in (data.s, data.z0))
    return s, z0
