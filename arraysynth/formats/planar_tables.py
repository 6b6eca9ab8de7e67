"""The tables of a planar design. Rows run by rising x or u, and within each by rising y or v."""

import numpy as np

from arraysynth.core.geometry import visible
from arraysynth.formats.table import Table, complex_columns, from_columns
from arraysynth.planar.design import PlanarDesign


def excitations(design: PlanarDesign) -> Table:
    x, y = design.positions.round(12).T
    cells = complex_columns(design.excitations.ravel())
    return from_columns(element=range(1, len(x) + 1), x=x, y=y, **cells)


def beams(design: PlanarDesign) -> Table:
    across, up = design.mask.grids
    i, j = (index.ravel() for index in np.meshgrid(across.indices, up.indices, indexing="ij"))
    u, v = across.direction(i), up.direction(j)
    sine = np.hypot(u, v)
    theta_deg = np.degrees(np.arcsin(np.minimum(sine, 1))).round(9).tolist()
    seen = [angle if shows else None for angle, shows in zip(theta_deg, visible(sine), strict=True)]
    return from_columns(i=i, j=j, u=u, v=v, theta_deg=seen, **complex_columns(design.beams.ravel()))
