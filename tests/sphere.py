"""Any array's pattern by direct summation over the sphere. Shares no code with the product."""

import numpy as np
from oracle import column, db, rows, values
from scipy.ndimage import maximum_filter


def toward(angles, first, second):
    a, b = np.radians(np.broadcast_arrays(first, second))
    if angles == "panel":
        return np.stack([np.cos(b) * np.sin(a), np.sin(b), np.cos(b) * np.cos(a)], axis=-1)
    if angles == "horizon":
        return np.stack([np.cos(b) * np.cos(a), np.cos(b) * np.sin(a), np.sin(b)], axis=-1)
    return np.stack([np.sin(a) * np.cos(b), np.sin(a) * np.sin(b), np.cos(a)], axis=-1)


def spiral(count):
    """Directions that each stand for the same share of the sphere."""
    z, turn = 1 - (2 * np.arange(count) + 1) / count, np.arange(count) * np.pi * (3 - 5**0.5)
    return np.c_[np.sqrt(1 - z * z) * np.cos(turn), np.sqrt(1 - z * z) * np.sin(turn), z]


def circle(centre, off_deg, count=720):
    turn, off = np.linspace(0, 2 * np.pi, count), np.radians(off_deg)
    outward = np.c_[np.cos(turn), np.sin(turn)] @ np.linalg.svd(centre[None])[2][1:]
    return np.cos(off) * centre + np.sin(off) * outward


def apart_deg(directions, centre):
    return np.degrees(np.arccos((directions @ centre).clip(-1, 1)))


def written(folder="out/spec"):
    """The positions and the weights."""
    name = f"{folder}/excitations.csv"
    known = [key for key in ("position", "x", "y", "z") if key in rows(name)[0]]
    at = np.column_stack([column(name, key) for key in known])
    return np.pad(at, ((0, 0), (0, 3 - len(known)))), values(name)


def normals_of(asked, at):
    if "radius" in asked["array"]:
        return at * [1, 1, 0] / np.linalg.norm(at[:, :2], axis=1, keepdims=True)
    given = np.array(asked["array"].get("normals", [[0, 0, 1]] * len(at)), float)
    return given / np.linalg.norm(given, axis=1, keepdims=True)


def steering(asked, at, directions):
    """Each element's field, of shape (directions, elements)."""
    field = np.exp(2j * np.pi * directions @ at.T)
    if "element" not in asked:
        return field
    return field * (directions @ normals_of(asked, at).T).clip(0) ** asked["element"]["cos"]


def lobe_above_the_horizon_db(asked, at, weights):
    """A ring's highest top above 15 degrees. The grid's azimuths include its elements' creases."""
    elevations = np.arange(0, 88, 0.5)[:, None]
    seen = toward("horizon", np.arange(-180, 180, 0.25), elevations)
    level = db(steering(asked, at, seen) @ weights)
    is_top = level == maximum_filter(level, 9, mode=("nearest", "wrap"))
    return level[is_top & (elevations > 15)].max() - level.max()


def peak_of(asked):
    if asked["angles"] == "broadside":
        return toward("panel", asked["beam"]["peak"], 0)
    return toward(asked["angles"], *asked["beam"]["peak"])


def in_view(asked, at, count):
    """About `count` directions over an area, or a quarter as many along a cut; and the edges."""
    peak, off_deg = peak_of(asked), asked["sidelobes"].get("transition", 0)
    if asked["angles"] == "broadside":
        edges = asked["beam"]["peak"] + np.array([-1, 1]) * off_deg
        return toward("panel", np.r_[np.linspace(-90, 90, count // 4), edges], 0)
    if "view" in asked:
        edges = asked["beam"]["peak"][0] + np.array([-1, 1]) * off_deg
        return toward("horizon", np.r_[np.linspace(-180, 180, count // 4), edges], 0)
    rim = int(4 * count**0.5)
    found = np.vstack([spiral(count), circle(peak, off_deg, rim), circle(np.eye(3)[2], 90, rim)])
    return found if np.ptp(at[:, 2]) else found[found[:, 2] > -1e-9]


def figures(asked, at, weights):
    """The highest level beyond the transition, and the taper loss. The peak must be in place."""
    peak, seen = peak_of(asked), in_view(asked, at, 100_000)
    level = db(steering(asked, at, seen) @ weights)
    own = steering(asked, at, peak[None])[0]
    assert level.max() < db(own @ weights) + 0.15
    beyond = apart_deg(seen, peak) >= asked["sidelobes"]["transition"] - 1e-6
    working = np.delete(own, np.array(asked["array"].get("failed", []), int) - 1)
    loss = db(np.linalg.norm(working) * np.linalg.norm(weights) / (own @ weights))
    return level[beyond].max() - max(level.max(), db(own @ weights)), loss
