"""The tables of a linear design."""

from collections.abc import Iterator, Sequence
from math import ceil
from typing import Any

import numpy as np

from arraysynth.core.arrays import Complexes, Integers
from arraysynth.design import Design, Solution
from arraysynth.formats.table import COMPLEX_COLUMNS, Table, complex_cells


def excitations(design: Design, values: Complexes | None = None) -> Table:
    positions = design.target.array.positions.round(12).tolist()
    cells = complex_cells(design.excitations if values is None else values)
    numbers = range(1, len(positions) + 1)
    return Table(
        ("element", "position", *COMPLEX_COLUMNS), zip(numbers, positions, *cells, strict=True)
    )


def beams(design: Design, values: Complexes | None = None, index: Integers | None = None) -> Table:
    """The N distinct beams, or those with the given i."""
    index = design.grid.indices if index is None else index
    place, sign = design.grid.fold(index)
    u = design.grid.direction(index)
    theta = np.where(
        np.abs(u) <= 1 + 1e-9, design.target.angles.to_degrees(u).round(9), np.array(None)
    )
    cells = complex_cells((design.beams if values is None else values)[place] * sign)
    rows = zip(index.tolist(), u.tolist(), theta.tolist(), *cells, strict=True)
    return Table(("i", "u", "theta_deg", *COMPLEX_COLUMNS), rows)


def solutions(design: Design, ids: Sequence[int]) -> Table:
    def rows() -> Iterator[Sequence[Any]]:
        for batch, _, scores in design.scored(ids):
            yield from zip(batch, *scores.round(10).T.tolist(), strict=True)

    return Table(("solution", *design.criteria), rows())


def solution_files(design: Design, ids: Sequence[int]) -> dict[str, Table]:
    """solutions.csv, and those solutions' excitations and beams."""
    sets: list[Solution] = list(design.described(ids))
    return {
        "solutions.csv": solutions(design, ids),
        "excitation_sets.csv": Table(
            ("solution", *excitations(design).columns),
            ((s.id, *row) for s in sets for row in excitations(design, s.excitations).rows),
        ),
        "beam_sets.csv": Table(
            ("solution", *beams(design).columns),
            ((s.id, *row) for s in sets for row in beams(design, s.beams).rows),
        ),
    }


def pattern(design: Design) -> Table:
    """Every 0.1 degree, or finer so that each lobe gets at least eight points."""
    angles = design.target.angles
    finer = min(ceil(8 * np.pi / design.target.array.lobe_width / 1800), 200)
    theta = np.linspace(*angles.limits_deg, 1800 * finer + 1).round(9)
    u = angles.to_u(theta)
    phase = np.angle(design.pattern(u), deg=True)
    columns = (theta, u.round(12), design.level_db(u).round(6), phase.round(6))
    rows = zip(*((column + 0.0).tolist() for column in columns), strict=True)
    return Table(("theta_deg", "u", "level_db", "phase_deg"), rows)


def drive(design: Design) -> Table:
    assert design.network is not None
    ports = design.network.drive(design.excitations)
    columns: dict[str, list[Any]] = {"element": list(range(1, len(ports.voltage) + 1))}
    for name, values in (("voltage", ports.voltage), ("incident", ports.incident)):
        amplitude, _, phase, real, imag = complex_cells(values)
        parts = {"amplitude": amplitude, "phase_deg": phase, "real": real, "imag": imag}
        columns |= {f"{name}_{part}": cells for part, cells in parts.items()}
    columns |= {
        "impedance_real": ports.impedance.real.tolist(),
        "impedance_imag": ports.impedance.imag.tolist(),
        "vswr": ports.vswr.tolist(),
        "power_w": ports.power_w.tolist(),
        "absorbs": ports.absorbs.astype(int).tolist(),
    }
    return Table(list(columns), zip(*columns.values(), strict=True))


def aperture(design: Design) -> Table:
    assert design.aperture is not None
    source = design.aperture
    z = np.linspace(-0.5, 0.5, max(2000, 16 * design.target.array.elements) + 1) * source.length
    values = source.distribution(z)
    at_peak = source.field(np.array([design.measured.beam.peak_u]))[0]
    cells = complex_cells(values * np.exp(-1j * np.angle(at_peak)) / np.abs(values).max())
    return Table(("position", *COMPLEX_COLUMNS), zip(z.round(12).tolist(), *cells, strict=True))
