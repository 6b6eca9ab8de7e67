"""Reading a complex far field for each port, and making one set of them."""

from pathlib import Path

import numpy as np

from arraysynth.core.embedded import Embedded, center_phase
from arraysynth.core.numerics import Complexes, Integers, Reals, field_db
from arraysynth.errors import SpecError
from arraysynth.readers.embedded.files import Port, read_ports
from arraysynth.readers.embedded.origin import find_origin, shared_center, unlikeness
from arraysynth.readers.embedded.ports import (
    MOST_VALUES,
    WIDEST_STEP_DEG,
    Reading,
    Setting,
    by_frequency,
    co_and_cross,
    described_frequencies,
    described_order,
    doubts_of,
    over_the_sphere,
    roughness_db,
)
from arraysynth.readers.patterns import Choice, check_facing


def read_embedded(
    paths: list[Path], choice: Choice, origin: str | None, setting: Setting
) -> Reading:
    ports = [port for path in paths for port in read_ports(path, choice, setting.angles)]
    sets, doubts = by_frequency(ports, setting)
    ratios = np.array(list(sets))
    middle = int(np.abs(ratios - 1).argmin())
    central = list(sets.values())[middle]
    first = central[0]
    if choice.broadside is None:
        level_db = field_db(np.linalg.norm(np.vstack([p.field for p in _alike(central)]), axis=0))
        beam_deg = float(np.degrees(np.arcsin(setting.beam_u)))
        check_facing(first.path, first.plane, first.plane.off_deg, level_db, beam_deg)
    front = _front(first)
    off = np.radians(first.plane.off_deg[front])
    _alike([port for each in sets.values() for port in each])
    fields = np.array([[port.field[:, front] for port in each] for each in sets.values()])
    if fields.size > MOST_VALUES:
        raise SpecError(f"the cuts hold over {MOST_VALUES:,} values. Export fewer frequencies")
    if not (scale := np.linalg.norm(fields[middle], axis=1).max()) > 1e-100:
        raise SpecError(f"{first.path}: the fields are zero in this cut")
    fields = co_and_cross(fields.swapaxes(1, 2) / scale)
    places = ratios[:, None, None, None] * setting.positions[:, None]
    shift = np.exp(2j * np.pi * places * np.sin(off))
    _check_along_the_array(central, fields[middle], shift[middle, 0])
    origin, how = find_origin(fields[middle], shift[middle, 0], origin)
    if origin == "element":
        _check_unconfirmed(central, choice)
        how += ". Such phases cannot confirm which way the array runs, so check that"
    own = fields / shift if origin == "common" else fields
    reach = min(float(np.ptp(setting.positions) + np.abs(setting.positions).max()) + 2, 600)
    signs = _signs_past_the_pole(first, front)
    center, own = min(
        (_centred(own * each, off, ratios, middle, reach) for each in signs),
        key=lambda each: roughness_db(each[1][middle], off),
    )
    doubts += doubts_of(first, own[middle], off)
    sphere = over_the_sphere(central, setting.positions * (origin == "element"), setting)
    embedded = Embedded(
        np.degrees(off), ratios, own, center, None if sphere is None else sphere / scale**2
    )
    note = (
        f"{described_order(central)}, read as {first.kind}{described_frequencies(sets)}. "
        f"{first.plane.described(setting.angles)} The phases refer to {how}."
    )
    return Reading(embedded, note, doubts)


def _check_along_the_array(ports: list[Port], cut: Complexes, shift: Complexes) -> None:
    """A cut across the array shows no positions, and would pass for one about each element."""
    first = ports[0]
    wholes = [p.whole.field for p in ports if p.whole and p.whole.field is not None]
    if unlikeness(cut) > unlikeness(cut / shift) / 2:
        return
    others = len({each.shape for each in wholes}) == 1 and (
        unlikeness(np.swapaxes(wholes, 0, 1)[:, :, :: wholes[0].shape[1] // 5000 + 1])
        > unlikeness(cut) + 0.3
    )
    if others or first.kind.startswith("NEC"):
        raise SpecError(
            f"{first.path}: the phases refer to a common origin, yet show no sign of the ports' "
            f"positions in the cut {first.plane.name}. Choose the cut along the array, with the "
            "key phi or cut"
        )


def _check_unconfirmed(ports: list[Port], choice: Choice) -> None:
    if choice.broadside is not None and choice.reverse is None and ports[0].whole is not None:
        raise SpecError(
            "with broadside given, and phases about each element, nothing shows which way the "
            "array runs. Add reverse: true if the files' angle falls toward element N, and "
            "reverse: false if it rises"
        )


def _alike(ports: list[Port]) -> list[Port]:
    first = ports[0]
    for port in ports:
        if port.plane.angle_deg.shape != first.plane.angle_deg.shape or not np.allclose(
            port.plane.off_deg, first.plane.off_deg, atol=0.01
        ):
            raise SpecError(
                f"a pattern in {port.path} has other angles than the first, in {first.path}. "
                "Export every port on the same grid"
            )
    return ports


def _front(port: Port) -> Integers:
    """The samples from end-fire to end-fire, each angle once."""
    off_deg = port.plane.off_deg
    angles, index, counts = np.unique(off_deg.round(3), return_index=True, return_counts=True)
    inside = np.abs(angles) <= 90.01
    if port.whole is None and counts[inside].max(initial=0) > 1 and (counts > 1).sum() > 2:
        raise SpecError(f"{port.path}: its angles repeat. Add a column named port or frequency")
    gaps = np.diff(np.r_[-90, angles[inside], 90])
    if gaps.max() > WIDEST_STEP_DEG or max(gaps[0], gaps[-1]) > np.median(gaps) + 0.01:
        known = angles[inside] if inside.any() else angles
        raise SpecError(
            f"{port.path}: embedded patterns must reach from end-fire to end-fire, in steps of "
            f"{WIDEST_STEP_DEG:g} degrees or less. With its angle {port.plane.broadside_deg:g} as "
            f"broadside, this has {len(known)} angles from {known[0]:g} to {known[-1]:g} off it. "
            "Check the key broadside"
        )
    return index[inside]


def _signs_past_the_pole(port: Port, front: Integers) -> list[Reals]:
    """Through θ = 0 the unit vectors of θ and φ turn round, and those of other bases need not."""
    same = np.ones(len(front))
    if port.whole is None or port.plane.phi_deg is None:
        return [same]
    turn = (port.whole.phi_deg[port.plane.chosen][front] - port.plane.phi_deg + 90) % 360
    return [np.where(turn > 180, -1.0, 1.0), same]


def _centred(
    own: Complexes, off: Reals, ratios: Reals, middle: int, reach: float
) -> tuple[complex, Complexes]:
    """Take out the phase that all ports share, against angle and against frequency."""
    center = shared_center(own[middle], off, reach) / ratios[middle]
    own = own / np.array([center_phase(center * ratio, off) for ratio in ratios])[:, None, None]
    turns = np.angle([np.vdot(own[middle], each) for each in own])
    return center, own * np.exp(-1j * turns)[:, None, None, None]
