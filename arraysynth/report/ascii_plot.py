"""The pattern in 7-bit ASCII."""

from math import ceil

import numpy as np

from arraysynth import overlay
from arraysynth.core.extrema import grid, summits
from arraysynth.core.geometry import toward
from arraysynth.design import Design
from arraysynth.report import ascii_map
from arraysynth.report.layout import WIDTH

_MARGIN = 6
_MOST_ROWS = 25


def draw(design: Design, width: int = WIDTH) -> list[str]:
    """Each column shows the whole range of levels in its angles, so no lobe's peak is lost."""
    if design.mask.view.dimensions == 2:
        return ascii_map.draw(design, width)
    angles = design.mask.angles
    count = 6 * ((width - _MARGIN - 2) // 6) + 1  # a tick every 30 degrees falls on a column
    first_deg = angles.limits_deg[0]
    pitch_deg = 180 / (count - 1)

    centres = angles.to_u(first_deg + pitch_deg * np.arange(count))
    u = grid(-1, 1, design.array.lobe_width / 16, centres)
    u = np.concatenate([u, summits(lambda x: design.level_db(toward(x)), u)[0]])
    column = np.rint((angles.to_degrees(u) - first_deg) / pitch_deg).astype(int)
    # Neighbouring columns share the point between them, so that the trace has no gaps.
    between = angles.to_u(first_deg + pitch_deg * (np.arange(count - 1) + 0.5))
    column = np.concatenate([column, np.arange(count - 1), np.arange(1, count)])
    level_db = design.level_db(toward(np.concatenate([u, between, between])))
    highest, lowest = np.full(count, -np.inf), np.full(count, np.inf)
    np.maximum.at(highest, column, level_db)
    np.minimum.at(lowest, column, level_db)

    top_db, bottom_db = 10 * ceil((max(highest.max(), 0) - 0.5) / 10), overlay.floor_db(design)
    step_db = next((s for s in (2, 2.5, 5) if (top_db - bottom_db) / s <= _MOST_ROWS), 10)
    rows = round((top_db - bottom_db) / step_db) + 1

    def row(level: float) -> int:
        return max(round((top_db - level) / step_db - 0.01), 0)  # no level is a tie

    canvas = [[" "] * count for _ in range(rows)]
    ceiling, contour = (
        overlay.drawn_ceiling_db(design, centres),
        overlay.contour_db(design, toward(centres)),
    )
    for k in range(count):
        marks = {} if np.isnan(ceiling[k]) else {row(ceiling[k]): "-"}
        marks |= dict.fromkeys(range(row(highest[k]), min(row(lowest[k]) + 1, rows)), ":")
        marks[row(highest[k])] = "*"
        if not np.isnan(contour[k]):
            marks[row(contour[k])] = "#" if marks.get(row(contour[k])) == "*" else "="
        for place, mark in marks.items():
            if place < rows:
                canvas[place][k] = mark

    lines = ["  dB"]
    for k, cells in enumerate(canvas):
        level = top_db - k * step_db
        label = f"{level:4.0f} +" if level % 10 == 0 else "     |"
        lines.append((label + "".join(cells)).rstrip())
    gap = (count - 1) // 6
    lines.append(" " * _MARGIN + ("+" + "-" * (gap - 1)) * 6 + "+")
    ticks = "".join(f"{first_deg + 30 * k:g}".center(3).ljust(gap) for k in range(7))
    legend = ["* pattern"]
    legend += ["# pattern on contour", "= contour"] * (not np.isnan(contour).all())
    legend += ["- sidelobe level"] * (not np.isnan(ceiling).all())
    captions = (f"theta (deg from {angles.origin})", "   ".join(legend))
    return [
        *lines,
        (" " * (_MARGIN - 1) + ticks).rstrip(),
        *((" " * _MARGIN + text.center(count)).rstrip() for text in captions),
    ]
