"""The figures of a planar design."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from arraysynth.core.numerics import Complexes, Reals, field_db
from arraysynth.design import Design


def pattern(figure: Figure, design: Design) -> None:
    figure.set_size_inches(5.8, 4.8)
    axes, mask = figure.add_subplot(), design.mask
    u = np.linspace(-1, 1, int(np.clip(16 / design.array.lobe_width, 401, 1601)))
    floor_db = 5 * np.floor(mask.ceiling_db / 5 - 2)
    level_db = np.clip(design.map_db(u, u).T, floor_db, 0)
    filled = axes.contourf(u, u, level_db, np.arange(floor_db, 0.1, 2.5), cmap="viridis")
    filled.set_zorder(-1)
    axes.set_rasterization_zorder(0)  # thousands of contours would bloat a vector file
    filled.set_clip_path(Circle((0, 0), 1, transform=axes.transData))
    outline = mask.footprint.outline
    ring = np.append(outline.corners, outline.corners[0])
    axes.plot(ring.real, ring.imag, color="black", label="Outline")
    begin = outline.guard_rim(0.04)
    begin = begin[np.abs(begin) <= 1]
    axes.plot(begin.real, begin.imag, ".", color="#e8590c", ms=2.5, label="Sidelobes begin")
    axes.set(aspect="equal", xlabel="$u$", ylabel="$v$", xlim=(-1, 1), ylim=(-1, 1))
    axes.grid(False)
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)
    figure.colorbar(filled, label="Level (dB)", ticks=np.arange(floor_db, 1, 5))


def excitations(figure: Figure, design: Design) -> None:
    x, y = (grid.array.positions for grid in design.array.grids)
    _maps(figure, x, y, design.excitations, ("$x$ (wavelengths)", "$y$ (wavelengths)"))


def beams(figure: Figure, design: Design) -> None:
    u, v = (grid.u for grid in design.array.grids)
    _maps(figure, u, v, design.beams, ("$u_i$", "$v_j$"))


def _maps(figure: Figure, x: Reals, y: Reals, values: Complexes, names: tuple[str, str]) -> None:
    figure.set_size_inches(8.6, 3.6)
    values = values.reshape(len(x), len(y))
    panels = (
        (field_db(values / np.abs(values).max()), "viridis", (-50, 0), "Amplitude (dB)"),
        (np.angle(values, deg=True), "twilight", (-180, 180), "Phase (degrees)"),
    )
    for axes, (data, colours, limits, label) in zip(figure.subplots(1, 2), panels, strict=True):
        axes.grid(False)
        mesh = axes.pcolormesh(x, y, data.T, cmap=colours, clim=limits, rasterized=True)
        axes.set(aspect="equal", xlabel=names[0], ylabel=names[1])
        figure.colorbar(mesh, label=label)


VIEWS = {view.__name__: view for view in (pattern, excitations, beams)}
