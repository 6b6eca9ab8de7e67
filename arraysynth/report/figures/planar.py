"""The figures of a planar design."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from arraysynth.core import earth
from arraysynth.core.beams import Footprint
from arraysynth.core.geometry import toward
from arraysynth.core.numerics import Complexes, Reals, field_db
from arraysynth.design import Design

_ORANGE = "#e8590c"
_DROPS_DB = (20, 10, 6, 3, 1, 0)


def pattern(figure: Figure, design: Design) -> None:
    """The whole view, and the beam enlarged."""
    figure.set_size_inches(10.4, 4.5)
    whole, close = figure.subplots(1, 2)
    _whole(whole, design)
    _close(close, design)
    for axes in (whole, close):
        axes.grid(False)


def _whole(axes: Axes, design: Design) -> None:
    radius, top_dbi = design.mask.view.radius, design.measured.directivity_dbi
    count = int(np.clip(16 * radius / design.array.lobe_width, 401, 1601))
    u = np.linspace(-1, 1, count) * radius
    floor_db = (design.mask.level_db or design.measured.sidelobe_db or -30) - 10
    levels = 2.5 * np.arange(np.floor((top_dbi + floor_db) / 2.5), np.ceil(top_dbi / 2.5) + 1)
    level_dbi = np.clip(design.map_db(u, u).T + top_dbi, levels[0], levels[-1])
    filled = axes.contourf(u, u, level_dbi, levels, cmap="viridis", zorder=-1)
    axes.set_rasterization_zorder(0)  # thousands of contours would bloat a vector file
    filled.set_clip_path(Circle((0, 0), radius, transform=axes.transData))
    if isinstance(beam := design.mask.beam, Footprint):
        _edge(axes, beam.area.path, color="black", label="Outline")
        _edge(axes, beam.guarded.path, color=_ORANGE, ls="--", label="Sidelobes begin")
        axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)
    ends = -radius, radius
    axes.set(aspect="equal", xlabel="$u$", ylabel="$v$", xlim=ends, ylim=ends)
    axes.figure.colorbar(filled, label="Directivity (dBi)")


def _close(axes: Axes, design: Design) -> None:
    measured, footprint = design.measured, design.spec.footprint
    longitude = footprint.satellite_longitude if footprint else None
    rings = design.mask.beam.area.rings if isinstance(design.mask.beam, Footprint) else []
    box = _flat(measured.main_beam.rim(design.array.lobe_width / 8))
    if longitude is not None:
        rings = [earth.places(ring, longitude) for ring in rings]
        box = earth.places(box, longitude)
    x, y = (np.linspace(at.min(), at.max(), 301) for at in (box.real, box.imag))
    points: Complexes = x + 1j * y[:, None]
    seen = np.abs(points) <= 1
    if longitude is not None:
        points, seen = earth.directions(points, longitude)
    level_dbi = design.level_db(toward(points.real, points.imag))
    level_dbi = np.where(seen, level_dbi + measured.directivity_dbi, np.nan)
    edge_dbi = measured.least_directivity_dbi or measured.directivity_dbi - 1
    levels = np.floor(2 * edge_dbi) / 2 - np.array(_DROPS_DB)
    lines = axes.contour(x, y, level_dbi, levels, colors="#0b5394", linewidths=0.8, linestyles="-")
    axes.clabel(lines, fmt="%.1f", fontsize=7)
    for ring in rings:
        axes.fill(ring.real, ring.imag, fc="0.9", ec="black", lw=0.8, zorder=0)
    axes.set(title="Directivity (dBi)", aspect="equal", xlabel="$u$", ylabel="$v$")
    if longitude is not None:
        axes.set(xlabel="Longitude (degrees east)", ylabel="Latitude (degrees north)")
        axes.set_aspect(1 / np.cos(np.radians(rings[0].imag.mean())))


def _flat(vectors: Reals) -> Complexes:
    return vectors[:, 0] + 1j * vectors[:, 1]


def _edge(axes: Axes, points: Complexes, **style: Any) -> None:
    axes.plot(points.real, points.imag, lw=0.9, **style)


def excitations(figure: Figure, design: Design) -> None:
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
