"""Making one set of a plane's embedded patterns, which face z with θ from the normal."""

from pathlib import Path

import numpy as np

from arraysynth.core.planar.hemisphere import MAX_PORTS, Hemisphere
from arraysynth.errors import SpecError
from arraysynth.readers.embedded import ports
from arraysynth.readers.embedded.files import read_ports
from arraysynth.readers.embedded.origin import find_origin
from arraysynth.readers.patterns import Choice, refuse_keys
from arraysynth.readers.patterns.cuts import sphere_of


def read_hemisphere(
    paths: list[Path], choice: Choice, origin: str | None, setting: ports.Setting
) -> ports.Reading:
    """The key phi is the files' angle that lies along the array's x axis."""
    if len(setting.positions) > MAX_PORTS:
        raise SpecError(f"a plane takes embedded patterns for at most {MAX_PORTS} ports")
    refuse_keys(paths[0], choice, "a plane's embedded patterns", "cut", "broadside", "reverse")
    choice = choice._replace(phi=choice.phi or 0.0, broadside=0.0, reverse=False)
    every = [port for path in paths for port in read_ports(path, choice, setting.angles)]
    sets, _ = ports.by_frequency(every, setting)
    ratio, chosen = min(sets.items(), key=lambda each: abs(each[0] - 1))
    if abs(ratio - 1) > ports.SAME_FREQUENCY:
        raise SpecError("no pattern is for array.frequency. Set it to one of the files'")
    first = chosen[0].whole
    sphere = first and sphere_of(first, front_will_do=True)
    if not first or not sphere or sphere.widest_gap > ports.WIDEST_STEP_DEG:
        raise SpecError(
            f"{paths[0]}: a plane's embedded patterns must cover theta from 0 to 90 degrees at "
            f"every phi, in steps of {ports.WIDEST_STEP_DEG:g} degrees or less"
        )
    thetas, turn = sphere.thetas[sphere.thetas <= 90.01], np.radians(first.phi_deg)
    if len(chosen) * len(thetas) * len(sphere.phis) * 2 > ports.MOST_VALUES:
        raise SpecError(f"the patterns hold over {ports.MOST_VALUES:,} values. Take coarser steps")
    grid = np.zeros((2, len(chosen), len(sphere.thetas), len(sphere.phis)), complex)
    for n, port in enumerate(chosen):
        own = port.whole
        if not own or own.field is None or not np.array_equal(own[:2], first[:2]):
            raise SpecError(f"{port.path} has other angles than {paths[0]}. Export all on one grid")
        (along, across), (cos, sin) = own.field, (np.cos(turn), np.sin(turn))
        ludwig = np.array([along * cos - across * sin, along * sin + across * cos])
        grid[:, n, sphere.row, sphere.column] = ludwig
        if not sphere.thetas[0]:
            grid[:, n, 0] = ludwig[:, sphere.row == 0].mean(axis=1, keepdims=True)
    phis = (sphere.phis - (choice.phi or 0)) % 360
    fields = grid[:, :, : len(thetas), phis.argsort()].reshape(2, len(chosen), -1)
    if not (scale := np.abs(fields).max()) > 1e-100:
        raise SpecError(f"{paths[0]}: the fields are zero in front of the array")
    fields, phis = ports.co_and_cross(fields[None] / scale)[0], np.sort(phis)
    points = np.outer(np.sin(np.radians(thetas)), np.exp(1j * np.radians(phis))).ravel()
    shift = np.exp(2j * np.pi * np.outer(setting.positions.conj(), points).real)
    origin, how = find_origin(fields, shift, origin)
    fields = (fields / shift if origin == "common" else fields).transpose(2, 0, 1)
    power = ports.over_the_sphere(chosen, setting.positions * (origin == "element"), setting)
    own_fields = fields.reshape(len(thetas), len(phis), *fields.shape[1:])
    embedded = Hemisphere(thetas, phis, own_fields, None if power is None else power / scale**2)
    note = (
        f"{ports.described_order(chosen)}, facing z, with phi = {choice.phi:g} along the array's "
        f"x. The phases refer to {how}."
    )
    return ports.Reading(
        embedded, note, ports.doubts_of(chosen[0], np.moveaxis(own_fields, 0, -1), thetas)
    )
