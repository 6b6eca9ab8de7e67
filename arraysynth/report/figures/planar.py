"""The figures of a design over an area."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from arraysynth import overlay
from arraysynth.core.numerics import Complexes, Reals, field_db
from arraysynth.core.view import Cosines
from arraysynth.design import Design
from arraysynth.report.figures import linear

_ORANGE = "#e8590c"
_DROPS_DB = (20, 10, 6, 3, 1, 0)


def pattern(figure: Figure, design: Design) -> None:
    """The whole view; and two cuts through the beam, or a footprint enlarged."""
    figure.set_size_inches(10.4, 4.5)
    cells = figure.add_gridspec(2, 2, width_ratios=(1 if design.array.is_flat else 1.3, 1))
    _whole(figure.add_subplot(cells[:, 0]), design)
    if design.spec.beam is None:
        _close(figure.add_subplot(cells[:, 1]), design)
        return
    for k, sweep in enumerate(overlay.sweeps(design)):
        linear.draw_pattern(axes := figure.add_subplot(cells[k, 1]), design, which=k)
        axes.set(xlabel=sweep.label, ylabel="Level (dB)")
        if k == 0:
            linear.legend(axes)


def _whole(axes: Axes, design: Design) -> None:
    view, top_dbi = design.mask.view, design.measured.directivity_dbi
    fewest = 400 if design.array.is_separable else 180
    first, second = (each[:: len(each) // 1601 + 1] for each in view.grid(design.array, 8, fewest))
    floor_db = overlay.lowest_level_db(design) - 10
    levels = 2.5 * np.arange(np.floor((top_dbi + floor_db) / 2.5), np.ceil(top_dbi / 2.5) + 1)
    level_dbi = np.clip(design.map_db(first, second) + top_dbi, levels[0], levels[-1])
    if view.zone is not None:
        level_dbi[~view.contains(view.at(first[:, None], second))] = np.nan
    filled = axes.contourf(first, second, level_dbi.T, levels, cmap="viridis", zorder=-1)
    axes.set_rasterization_zorder(0)  # thousands of contours would bloat a vector file
    axes.grid(False)
    if isinstance(view, Cosines):
        filled.set_clip_path(Circle((0, 0), view.radius, transform=axes.transData))
        axes.set(aspect="equal")
    for name, at in overlay.outlines(design).items():
        style: dict[str, Any] = (
            {"color": "black"} if name == "Outline" else {"color": _ORANGE, "ls": "--"}
        )
        axes.plot(*at, lw=0.9, label=name, **style)
    if design.mask.nulls_at:
        axes.plot(*view.coordinates(design.mask.zeros), "x", color="red", label="Nulls")
    if axes.lines:
        linear.legend(axes)
    x_name, y_name = (f"${name}$" if len(name) == 1 else name for name in view.names)
    axes.set(xlabel=x_name, ylabel=y_name, xlim=view.extent[:, 0], ylim=view.extent[:, 1])
    axes.figure.colorbar(filled, label="Directivity (dBi)")


def _close(axes: Axes, design: Design) -> None:
    measured, (x, y, level_dbi, rings, names, aspect) = (
        design.measured,
        overlay.close_up(design, 301),
    )
    edge_dbi = measured.least_directivity_dbi or measured.directivity_dbi - 1
    levels = np.floor(2 * edge_dbi) / 2 - np.array(_DROPS_DB)
    lines = axes.contour(x, y, level_dbi, levels, colors="#0b5394", linewidths=0.8, linestyles="-")
    axes.grid(False)
    axes.clabel(lines, fmt="%.1f", fontsize=7)
    for ring in rings:
        axes.fill(ring.real, ring.imag, fc="0.9", ec="black", lw=0.8, zorder=0)
    axes.set(title="Directivity (dBi)", aspect=aspect, xlabel=names[0], ylabel=names[1])


def _flat(vectors: Reals) -> Complexes:
    return vectors[:, 0] + 1j * vectors[:, 1]


def excitations(figure: Figure, design: Design) -> None:
    if design.spec.array.is_spatial:  # its elements have no one map
        linear.excitations(figure, design)
        return
    names = ("$x$ (wavelengths)", "$y$ (wavelengths)")
    _maps(
        figure,
        _flat(design.array.positions),
        design.excitations,
        names,
        bool(design.array.grids),
    )


def beams(figure: Figure, design: Design) -> None:
    values = design.beams
    u, v = (grid.u for grid in design.array.grids)
    _maps(figure, (u[:, None] + 1j * v).ravel(), values, ("$u_i$", "$v_j$"), on_a_grid=True)


def _maps(
    figure: Figure, at: Complexes, values: Complexes, names: tuple[str, str], on_a_grid: bool
) -> None:
    figure.set_size_inches(8.6, 3.6)
    level_db = np.where(values == 0, np.nan, field_db(values / np.abs(values).max()))
    floor_db = max(5 * np.floor(np.nanmin(level_db) / 5 - 1e-6), -50)
    panels: tuple[tuple[Reals, str, tuple[float, float], str], ...] = (
        (level_db, "viridis", (floor_db, 0), "Amplitude (dB)"),
        (np.angle(values, deg=True) + 0 * level_db, "twilight", (-180, 180), "Phase (degrees)"),
    )
    x, y = np.unique(at.real), np.unique(at.imag)
    for axes, (data, colours, limits, label) in zip(figure.subplots(1, 2), panels, strict=True):
        axes.grid(False)
        style: dict[str, Any] = {"cmap": colours, "clim": limits, "rasterized": True}
        if on_a_grid:
            drawn = axes.pcolormesh(x, y, data.reshape(len(x), len(y)).T, **style)
        else:
            drawn = axes.scatter(at.real, at.imag, min(2e4 / len(at), 200), data, lw=0, **style)
        axes.set(aspect="equal", xlabel=names[0], ylabel=names[1])
        figure.colorbar(drawn, label=label)


VIEWS = {view.__name__: view for view in (pattern, excitations, beams)}
