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
        each = max(3, int(16 * mask.view.radius / design.array.lobe_width / cells) | 1)
        return (np.linspace(-1, 1, cells)[:, None] + np.linspace(-1, 1, each) / (cells - 1)).ravel()

    view = mask.view.radius
    u, v = points(across), points(up)
    level_db = np.where(np.hypot(u[:, None], v) <= 1, design.map_db(u * view, v * view), -np.inf)
    cells = level_db.reshape(across, -1, up, len(v) // up).max(axis=(1, 3))
    side_db = mask.level_db or round(design.measured.sidelobe_db or -30)
    steps = {
        "#": -2 * (mask.ripple_db or 0.5),
        "+": -3.0,
        "=": -10.0,
        ":": side_db,
        ".": side_db - 6,
    }
    bands: dict[str, float] = {}
    for mark, floor_db in steps.items():
        if mark == "#" or side_db < floor_db < min(bands.values()) or mark in ":.":
            bands[mark] = floor_db
    canvas = np.full(cells.shape, " ")
    for mark, floor_db in reversed(bands.items()):
        canvas[cells > floor_db] = mark

    lines = ["   v"]
    for k, row in enumerate(canvas.T[::-1]):
        label = f"{_tick(view * (1 - 2 * k / (up - 1)), view)} +" if k % quarter == 0 else "     |"
        lines.append((label + "".join(row)).rstrip())
    ticks = "".join(_tick(at, view).ljust(2 * quarter) for at in np.linspace(-view, view, 5))
    legend = ", ".join(f"'{mark}' above {floor_db:g}" for mark, floor_db in bands.items())
    return [
        *lines,
        " " * _MARGIN + ("+" + "-" * (2 * quarter - 1)) * 4 + "+ u",
        (" " * (_MARGIN - 2) + ticks).rstrip(),
        *paragraphs([f"dB: {legend}"]),
    ]


def _tick(at: float, view: float) -> str:
    return (f"{at:.1f}" if view == 1 else f"{at:z.2f}".replace("0.", ".")).rjust(4)
