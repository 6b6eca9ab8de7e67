"""A planar pattern as a contour map in 7-bit ASCII."""

import numpy as np

from arraysynth.core.numerics import Reals
from arraysynth.design import Design
from arraysynth.report.layout import WIDTH, paragraphs

_MARGIN = 6


def draw(design: Design, width: int = WIDTH) -> list[str]:
    """Each character shows the highest level in its cell, so no lobe is lost between them."""
    mask, quarter = design.mask, min((width - _MARGIN - 4) // 8, 8)
    across, up = 8 * quarter + 1, 4 * quarter + 1

    def points(cells: int) -> Reals:
        each = max(3, int(16 / design.array.lobe_width / cells) | 1)
        return (np.linspace(-1, 1, cells)[:, None] + np.linspace(-1, 1, each) / (cells - 1)).ravel()

    u, v = points(across), points(up)
    level_db = np.where(np.hypot(u[:, None], v) <= 1, design.map_db(u, v), -np.inf)
    cells = level_db.reshape(across, -1, up, len(v) // up).max(axis=(1, 3))
    steps = {
        "#": -2 * mask.footprint.ripple_db,
        "+": -3.0,
        "=": -10.0,
        ":": mask.ceiling_db,
        ".": mask.ceiling_db - 6,
    }
    bands: dict[str, float] = {}
    for mark, floor_db in steps.items():
        if mark == "#" or mask.ceiling_db < floor_db < min(bands.values()) or mark in ":.":
            bands[mark] = floor_db
    canvas = np.full(cells.shape, " ")
    for mark, floor_db in reversed(bands.items()):
        canvas[cells > floor_db] = mark

    lines = ["   v"]
    for k, row in enumerate(canvas.T[::-1]):
        label = f"{1 - 2 * k / (up - 1):4.1f} +" if k % quarter == 0 else "     |"
        lines.append((label + "".join(row)).rstrip())
    ticks = "".join(f"{tick:.1f}".rjust(4).ljust(2 * quarter) for tick in np.linspace(-1, 1, 5))
    legend = ", ".join(f"'{mark}' above {floor_db:g}" for mark, floor_db in bands.items())
    return [
        *lines,
        " " * _MARGIN + ("+" + "-" * (2 * quarter - 1)) * 4 + "+ u",
        (" " * (_MARGIN - 2) + ticks).rstrip(),
        *paragraphs([f"dB: {legend}"]),
    ]
