"""Reading a complex far field for each port, and making one set of them."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from arraysynth.core.embedded import Embedded, center_phase
from arraysynth.core.geometry import Angles
from arraysynth.core.numerics import Complexes, Integers, Reals, field_db
from arraysynth.errors import SpecError
from arraysynth.readers.embedded.files import Port, read_ports
from arraysynth.readers.embedded.origin import find_origin, shared_center
from arraysynth.readers.patterns import Choice, check_facing
from arraysynth.readers.patterns.cuts import frame, sphere_of

_SAME_FREQUENCY = 0.002
_WIDEST_STEP_DEG = 15.0
_COARSE_DB = -45.0  # an error of interpolation that deserves a warning
_MOST_VALUES = 4_000_000
_MOST_NAMED = 16


class Setting(NamedTuple):
    """What the spec says of the array."""

    positions: Reals
    angles: Angles
    frequency: float | None
    bandwidth_percent: float
    beam_u: float


class Reading(NamedTuple):
    embedded: Embedded
    note: str
    doubts: list[str]


def read_embedded(
    paths: list[Path], choice: Choice, origin: str | None, setting: Setting
) -> Reading:
    ports = [port for path in paths for port in read_ports(path, choice, setting.angles)]
    sets, doubts = _by_frequency(ports, setting)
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
    if fields.size > _MOST_VALUES:
        raise SpecError(f"the cuts hold over {_MOST_VALUES:,} values. Export fewer frequencies")
    if not (scale := np.linalg.norm(fields[middle], axis=1).max()) > 1e-100:
        raise SpecError(f"{first.path}: the fields are zero in this cut")
    fields = _co_and_cross(fields.swapaxes(1, 2) / scale)
    places = ratios[:, None, None, None] * setting.positions[:, None]
    shift = np.exp(2j * np.pi * places * np.sin(off))
    origin, how = find_origin(fields[middle], shift[middle, 0], origin)
    own = fields / shift if origin == "common" else fields
    reach = min(float(np.ptp(setting.positions) + np.abs(setting.positions).max()) + 2, 600)
    signs = _signs_past_the_pole(first, front)
    center, own = min(
        (_centred(own * each, off, ratios, middle, reach) for each in signs),
        key=lambda each: _roughness_db(each[1][middle], off),
    )
    if (error_db := _roughness_db(own[middle], off)) > _COARSE_DB:
        doubts.append(
            f"the embedded patterns are coarse or noisy: between their angles they may be wrong by "
            f"{error_db:.0f} dB of their peak, and so may the sidelobes. Export finer steps"
        )
    if not first.to_scale:
        doubts.append(
            "the embedded patterns are gains, directivities or normalized, and so may hide how the "
            "ports differ in strength. Export fields or realized gains"
        )
    sphere = _over_the_sphere(central, setting.positions * (origin == "element"), setting)
    embedded = Embedded(
        np.degrees(off), ratios, own, center, None if sphere is None else sphere / scale**2
    )
    note = (
        f"{_order(central)}, read as {first.kind}{_frequencies(sets)}. "
        f"{first.plane.described(setting.angles)} The phases refer to {how}."
    )
    return Reading(embedded, note, doubts)


def _by_frequency(ports: list[Port], setting: Setting) -> tuple[dict[float, list[Port]], list[str]]:
    """The ports in order, at each frequency that the band needs, by its ratio to the design's."""
    offered = sorted({port.frequency for port in ports})
    listed = f"{', '.join(f'{each / 1e9:g}' for each in offered[:12])} GHz"
    if len(offered) > 1 and not (offered[0] and setting.frequency):
        raise SpecError(f"the patterns are for {listed}. Set array.frequency among them")
    ratios = (
        np.array(offered) / setting.frequency if setting.frequency and offered[0] else np.ones(1)
    )
    ratios[np.abs(ratios - 1) < 1e-4] = 1
    if not ratios[0] - _SAME_FREQUENCY < 1 < ratios[-1] + _SAME_FREQUENCY:
        raise SpecError(f"the patterns are for {listed}. Set array.frequency to suit them")
    half = setting.bandwidth_percent / 200
    low = max(int(np.searchsorted(ratios, 1 - half, "right")) - 1, 0)
    high = min(int(np.searchsorted(ratios, 1 + half, "left")), len(ratios) - 1)
    sets = {}
    for k in range(low, high + 1):
        sets[float(ratios[k])] = found = [port for port in ports if port.frequency == offered[k]]
        if len(found) != len(setting.positions):
            at = f" at {offered[k] / 1e9:g} GHz" * bool(offered[k])
            raise SpecError(
                f"the array has {len(setting.positions)} elements, and the files hold "
                f"{len(found)} patterns{at}. Give one for each port, failed ones too"
            )
    doubts = []
    if ratios[0] > 1 - half + _SAME_FREQUENCY or ratios[-1] < 1 + half - _SAME_FREQUENCY:
        doubts.append(
            "the embedded patterns do not reach the edges of the band. There, each port keeps the "
            "pattern of its nearest frequency, and only the phase of its position changes"
        )
    elif not half and np.abs(ratios - 1).min() > _SAME_FREQUENCY:
        doubts.append(f"the embedded patterns are for {listed}, and are interpolated between those")
    return sets, doubts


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
    if gaps.max() > _WIDEST_STEP_DEG or max(gaps[0], gaps[-1]) > np.median(gaps) + 0.01:
        known = angles[inside] if inside.any() else angles
        raise SpecError(
            f"{port.path}: embedded patterns must reach from end-fire to end-fire, in steps of "
            f"{_WIDEST_STEP_DEG:g} degrees or less. With its angle {port.plane.broadside_deg:g} as "
            f"broadside, this has {len(known)} angles from {known[0]:g} to {known[-1]:g} off it. "
            "Check the key broadside"
        )
    return index[inside]


def _co_and_cross(fields: Complexes) -> Complexes:
    """Co-polar is the polarization, of any kind, that has the most power in the whole set."""
    rows = fields.swapaxes(0, 1).reshape(2, -1)
    powers, vectors = np.linalg.eigh(rows @ rows.conj().T)
    vectors = vectors[:, ::-1] * np.exp(-1j * np.angle(vectors[np.abs(vectors[:, 1]).argmax(), 1]))
    turned = np.einsum("qp,fqna->fpna", vectors.conj(), fields)
    return turned[:, : 1 + int(powers[0] > 1e-10 * powers[1])]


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


def _roughness_db(own: Complexes, off: Reals) -> float:
    """The error of interpolation: that from every other angle, which is some 16 times as large."""
    from scipy.interpolate import CubicSpline

    halved = CubicSpline(off[::2], own[..., ::2], axis=-1)(off[1:-1:2])
    return float(field_db(np.sqrt(np.mean(np.abs(halved - own[..., 1:-1:2]) ** 2)) / 16))


def _over_the_sphere(ports: list[Port], moved: Reals, setting: Setting) -> Complexes | None:
    """The mean of E_m·conj(E_n), if the files cover the sphere finely enough for this array."""
    whole = ports[0].whole
    if whole is None or (sphere := sphere_of(whole)) is None:
        return None
    if np.radians(sphere.widest_gap) * (np.ptp(setting.positions) + 1) > 1:
        return None
    fields = [
        p.whole.field
        for p in ports
        if p.whole and p.whole.field is not None and np.array_equal(p.whole.phi_deg, whole.phi_deg)
    ]
    if len(fields) < len(ports):
        return None
    thetas, phis = np.radians(sphere.thetas), np.radians(sphere.phis)
    rings = -np.diff(np.cos(np.r_[0, (thetas[1:] + thetas[:-1]) / 2, np.pi]))
    steps = np.diff(phis, append=phis[0] + 2 * np.pi)
    cell = sphere.row * len(phis) + sphere.column
    shares = (steps + np.roll(steps, 1))[sphere.column] / np.bincount(cell)[cell]
    shares *= rings[sphere.row] / np.bincount(sphere.row, shares)[sphere.row] / 2
    theta, phi = np.radians([whole.theta_deg, whole.phi_deg])
    toward = np.array([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)])
    shift = np.exp(2j * np.pi * np.outer(moved, frame(ports[0].plane)[1] @ toward))
    rows = np.hstack(list(np.swapaxes(fields, 0, 1) * shift * np.sqrt(shares)))
    return rows @ rows.conj().T


def _order(ports: list[Port]) -> str:
    names = list(dict.fromkeys(port.path.name for port in ports))
    if len(names) == 1:
        return f"{len(ports)} from {names[0]}, in its order"
    if len(names) > _MOST_NAMED:
        names[_MOST_NAMED - 4 : -2] = ["..."]
    return f"{len(ports)}, in the order {', '.join(names)}"


def _frequencies(sets: dict[float, list[Port]]) -> str:
    ends = dict.fromkeys(f"{list(sets.values())[k][0].frequency / 1e9:g}" for k in (0, -1))
    return f", for {' to '.join(ends)} GHz" * (list(ends) != ["0"])
