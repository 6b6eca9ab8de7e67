"""Seeded specs that combine features on every kind of array, and an oracle for them."""

from pathlib import Path

import numpy as np
from oracle import db, values
from scipy.spatial import KDTree
from sphere import apart_deg, circle, spiral, steering, toward, written

ARRAYS = ["line", "uneven line", "plane", "scattered", "ring", "cylinder", "dome"]
FEATURES = ["null", "region", "failed", "subarrays", "band", "coupling", "range", "steps"]


def _array(kind, random):
    """The spec's first keys, the number of elements, the size, and a direction that it faces."""
    turn = round(random.uniform(-12, 12), 1)
    if kind.endswith("line"):
        count = 2 * int(random.integers(7, 11))
        x = (np.arange(count) * 0.47 + random.uniform(-0.06, 0.06, count)).round(3)
        array = (
            {"elements": count, "spacing": 0.47} if kind == "line" else {"positions": x.tolist()}
        )
        return {"array": array, "angles": "broadside"}, count, count * 0.47, [turn / 2, 0]
    if kind in ("plane", "scattered"):
        at = np.indices((6, 6)).reshape(2, -1).T / 2 + random.uniform(-0.05, 0.05, (36, 2))
        array = {"elements": [6, 6], "spacing": 0.5}
        array = array if kind == "plane" else {"positions": at.round(3).tolist()}
        return {"array": array, "angles": "panel"}, 36, 3, [turn / 2, 2]
    if kind == "ring":
        view = {"from": [-180, 0], "to": [180, 0]}
        keys = {"array": {"elements": 20, "radius": 1.4}, "angles": "horizon", "view": view}
        return keys, 20, 2.8, [10 * turn, 0]
    if kind == "cylinder":
        array = {"elements": [6, 6], "radius": 2, "arc": 70, "spacing": 0.5}
        return {"array": array, "angles": "horizon"}, 36, 2.8, [turn / 2, 2]
    cap = spiral(220)[:30]
    array = {"positions": (2.1 * cap).round(3).tolist(), "normals": cap.round(3).tolist()}
    return {"array": array, "angles": "panel"}, 30, 2.8, [turn, 3]


def drawn(seed):
    """It writes any Touchstone file into the current folder."""
    random, kind = np.random.default_rng(seed), ARRAYS[seed % len(ARRAYS)]
    asked, count, size, middle = _array(kind, random)
    is_cut, width = kind.endswith("line") or kind == "ring", 57 / size

    def at(along, up=0.0):
        pair = [round(middle[0] + along, 1), 0 if is_cut else round(middle[1] + up, 1)]
        return pair[0] if kind.endswith("line") else pair

    shape = str(random.choice(["pencil", "difference", "flat", "footprint"]))
    shape = (
        "flat"
        if shape == "footprint" and asked["angles"] + kind[0] not in ("panelp", "panels")
        else shape
    )
    level, gap = -int(random.integers(11, 18)), round(width * random.uniform(1.3, 1.7), 1)
    asked["sidelobes"] = {"level_db": level, "transition": gap}
    if shape == "pencil":
        asked["beam"] = {"shape": shape, "peak": at(0)}
    elif shape == "difference":
        asked["beam"] = {"shape": shape, "center": at(0)}
        asked["sidelobes"]["transition"] = round(gap + 0.5 * width, 1)
    elif shape == "flat":
        corners = {"from": at(-0.6 * width, -6), "to": at(0.6 * width, 6)}
        asked["beam"] = {"shape": shape, "ripple_db": 1} | corners
    else:
        asked["footprint"] = {"ellipse": {"radii": [0.15, 0.15]}, "ripple_db": 1, "guard": 0.45}
        del asked["sidelobes"]["transition"]
    if kind in ("ring", "cylinder", "dome") or random.random() < 0.5:
        asked["element"] = {"cos": 1}
    for feature in random.choice(FEATURES, random.integers(2, 4), replace=False):
        if feature == "null":
            asked["nulls"] = {"at": [at(58, 10)]}
        elif feature == "region":
            region = {"from": at(-66, -5), "to": at(-58, 5), "level_db": level - 12}
            asked["sidelobes"]["regions"] = [region]
        elif feature == "failed":
            asked["array"]["failed"] = [int(random.integers(1, count + 1))]
        elif feature == "subarrays":
            asked["array"]["subarrays"] = [1, 2] if kind in ("plane", "cylinder") else 2
        elif feature == "band":
            asked["array"]["bandwidth_percent"] = 4
        elif feature == "coupling":
            asked["array"]["frequency"], asked["coupling"] = "1 GHz", _coupling(count, random)
        elif feature == "range":
            asked.setdefault("limits", {})["dynamic_range"] = 8
        else:
            asked.setdefault("limits", {})["phase_bits"] = 6
    return asked


def _coupling(count, random):
    mutual = np.diag(0.1 * np.exp(2j * np.pi * random.random(count - 1)), 1)
    lines = (" ".join(f"{s.real:.5f} {s.imag:.5f}" for s in row) for row in mutual + mutual.T)
    Path(f"a.s{count}p").write_text("# GHz S RI R 50\n1 " + "\n".join(lines) + "\n")
    return {"file": f"a.s{count}p"}


def _toward(asked, angles):
    if asked["angles"] == "broadside":
        return toward("panel", angles, 0)
    return toward(asked["angles"], *np.moveaxis(np.array(angles, float), -1, 0))


def box(asked, zone, count=60):
    low, high = np.atleast_1d(zone["from"]), np.atleast_1d(zone["to"])
    axes = (np.linspace(a, b, count if a != b else 1) for a, b in zip(low, high, strict=True))
    grid = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, len(low))
    return _toward(asked, grid if len(low) == 2 else grid[:, 0])


def _directions(asked, at):
    """Those in view, those of the beam, and those in which the level holds."""
    if asked["angles"] == "broadside" or "view" in asked:
        seen = box(asked, asked.get("view", {"from": -90, "to": 90}), 7201)
    else:
        seen = np.vstack([spiral(60_000), circle(np.eye(3)[2], 90)])
        seen = seen if at[:, 2].any() else seen[seen[:, 2] > -1e-9]
    if "footprint" in asked:
        off, radius = np.hypot(seen[:, 0], seen[:, 1]), asked["footprint"]["ellipse"]["radii"][0]
        rim = circle(np.eye(3)[2], np.degrees(np.arcsin(radius)))
        return (
            seen,
            np.vstack([seen[off < radius], rim]),
            seen[off > radius + asked["footprint"]["guard"]],
        )
    beam = asked["beam"]
    if "from" in beam:
        own = box(asked, beam, 200 if len(seen) < 10_000 else 120)
    else:
        own = _toward(asked, beam.get("peak", beam.get("center")))[None]
    off_deg = 2 * np.degrees(np.arcsin(KDTree(own).query(seen)[0].clip(0, 2) / 2))
    return seen, own, seen[off_deg > asked["sidelobes"]["transition"] + 0.02]


def faults(asked, contour_db=lambda directions: 0):
    """How the design in out/spec misses the spec as typed."""
    (at, weights), array, limits = written(), asked["array"], asked.get("limits", {})
    (seen, own, beyond), lobes = _directions(asked, at), asked["sidelobes"]
    shaped, holds = asked.get("footprint") or asked["beam"], {}
    ceilings = [(beyond, lobes["level_db"])]
    ceilings += [(box(asked, each), each["level_db"]) for each in lobes.get("regions", [])]
    for ratio in {1 + side * array.get("bandwidth_percent", 0) / 200 for side in (-1, 0, 1)}:

        def level(directions, ratio=ratio):
            return db(steering(asked, at * ratio, directions) @ weights)

        top = max(level(seen).max(), level(own).max())
        holds[f"levels at {ratio}"] = all(
            level(r).max() - top < most + 0.05 for r, most in ceilings
        )
        if "ripple_db" in shaped:
            ripple_db = np.ptp(level(own) - contour_db(own)) / 2
            holds[f"ripple at {ratio}"] = ripple_db < shaped["ripple_db"] + 0.025
            holds[f"overshoot at {ratio}"] = top - level(own).max() < 2 * shaped["ripple_db"] + 0.15
        for null in asked.get("nulls", {"at": []})["at"]:
            most = -35 if ratio != 1 or "phase_bits" in limits else -60
            holds[f"null at {ratio}"] = level(_toward(asked, null)[None])[0] - top < most + 0.05
        if ratio == 1 and "peak" in shaped:
            holds["peak"] = top - level(own)[0] < 0.15
        if ratio == 1 and "center" in shaped:
            near = seen[apart_deg(seen, own[0]) < lobes["transition"]]
            turned = _toward(
                asked, np.add(shaped["center"], [1, 0] if np.ndim(shaped["center"]) else 1)
            )
            right = (near - own[0]) @ (turned - own[0]) > 0
            apart_db = abs(level(near[right]).max() - level(near[~right]).max())
            holds["equal peaks"] = apart_db < (0.3 if "phase_bits" in limits else 0.07)
            holds["central null"] = level(own)[0] - top < -25
    waves = values("out/spec/drive.csv", "incident_") if "coupling" in asked else weights
    on = waves[waves != 0] / waves[np.abs(waves).argmax()]
    holds["failed"] = not waves[np.array(array.get("failed", []), int) - 1].any()
    holds["range"] = np.abs(on).min() * limits.get("dynamic_range", np.inf) > 1 - 1e-6
    if "phase_bits" in limits:
        steps = np.angle(on) / (2 * np.pi) * 2 ** limits["phase_bits"]
        holds["steps"] = np.abs(steps - steps.round()).max() < 1e-6
    if "subarrays" in array:
        first, second = waves[::2], waves[1::2]
        holds["subarrays"] = (
            np.abs((first - second) * first * second).max() < 1e-9 * np.abs(waves).max() ** 3
        )
    return [name for name, held in holds.items() if not held]
