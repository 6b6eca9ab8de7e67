"""Every reported figure against brute force, on lines, uneven lines and planes alike."""

import json

import numpy as np
import pytest
import yaml
from click.testing import CliRunner
from oracle import db
from scipy.ndimage import maximum_filter
from scipy.optimize import brentq, minimize

from arraysynth.cli.main import cli

KINDS = ["line", "uneven line", "plane", "triangular", "scattered"]


def drawn(kind, random):
    """A spec's array, and its elements' (x, y)."""
    if kind.endswith("line"):
        count, spacing = int(random.integers(6, 20)), round(random.uniform(0.35, 0.9), 2)
        x = (np.arange(count) - (count - 1) / 2) * spacing
        if kind == "line":
            return {"elements": count, "spacing": spacing}, np.c_[x, 0 * x]
        x = (x + random.uniform(-0.1, 0.1, count)).round(3)
        return {"positions": x.tolist()}, np.c_[x, 0 * x]
    counts, spacing = random.integers(4, 9, 2), random.uniform(0.45, 0.8, 2).round(2)
    i, j = np.indices(counts).reshape(2, -1)
    at = (np.c_[i, j] - (counts - 1) / 2) * spacing
    if kind == "scattered":
        at = (at + random.uniform(-0.1, 0.1, at.shape)).round(3)
        return {"positions": at.tolist()}, at
    array = {"elements": counts.tolist(), "spacing": spacing.tolist()}
    if kind == "triangular":
        at[:, 0] += spacing[0] * (j % 2 - 0.5) / 2
        array["lattice"] = kind
    return array, at


class Brute:
    """A direction is (θ·cos φ, θ·sin φ), which is smooth from the normal to the horizon."""

    def __init__(self, at, weights, power):
        self.at, self.weights, self.power = at, weights, power
        self.dimensions = 1 + at[:, 1].any()

    def cosines(self, p):
        p = np.pad(p, [(0, 0)] * (p.ndim - 1) + [(0, 2 - p.shape[-1])])
        theta = np.linalg.norm(p, axis=-1, keepdims=True)
        return p / np.maximum(theta, 1e-300) * np.sin(np.minimum(theta, np.pi / 2))

    def level(self, uv):
        gain = np.maximum(1 - (uv**2).sum(axis=-1), 0) ** (self.power / 2)
        return db(np.exp(2j * np.pi * uv @ self.at.T) @ self.weights * gain)

    def tops(self):
        """Every maximum within 25 dB of the highest, as (level, u, v), the highest first."""
        axis = np.linspace(-1.6, 1.6, 3001 if self.dimensions == 1 else 201)
        grid = np.stack(np.meshgrid(*[axis] * self.dimensions), axis=-1)
        level = np.where(np.linalg.norm(grid, axis=-1) < 1.6, self.level(self.cosines(grid)), -999)
        chosen = (level == maximum_filter(level, 3)) & (level > level.max() - 25)
        found = []
        for start in grid[chosen][(-level[chosen]).argsort()[:24]]:
            simplex = start + 0.004 * np.eye(len(start) + 1, len(start))
            options = {"initial_simplex": simplex, "xatol": 1e-6, "fatol": 1e-8}
            best = minimize(
                lambda p: -self.level(self.cosines(p)), start, method="Nelder-Mead", options=options
            )
            uv = self.cosines(best.x)
            if all(np.linalg.norm(uv - other[1:]) > 0.01 for other in found):
                found.append(np.r_[-best.fun, uv])
        return np.array(sorted(found, key=lambda top: -top[0]))

    def mean_db(self):
        theta, phi = np.radians(np.arange(0.25, 90, 0.5)), np.radians(np.arange(0, 360, 2))
        level = self.level(np.sin(theta)[:, None, None] * np.c_[np.cos(phi), np.sin(phi)])
        front = (10 ** (level / 10)).mean(axis=1) @ np.sin(theta) * np.pi / 720
        return 10 * np.log10(front * (1 if self.power else 2))

    def width_deg(self, top, along):
        def over_half(step):
            return self.level(top[1:] + step * along) - top[0] + 10 * np.log10(2)

        ends = []
        for steps in np.outer([-1, 1], np.arange(0, 1, 0.01)):
            last = next(step for step in steps if over_half(step) < 0)
            uv = top[1:] + brentq(over_half, 0, last) * along
            ends.append(np.r_[uv, np.sqrt(1 - uv @ uv)])
        return np.degrees(np.arccos(ends[0] @ ends[1]))


@pytest.mark.parametrize("seed", range(40))
def test_every_figure_agrees_with_brute_force(here, seed):
    random = np.random.default_rng(seed)
    (array, at), power = drawn(KINDS[seed % len(KINDS)], random), seed % 3 * 0.75
    is_line, theta, phi = not at[:, 1].any(), random.uniform(0, 25), random.uniform(0, 360)
    aim = np.sin(np.radians(theta)) * np.exp(1j * np.radians(0 if is_line else phi))
    taper = np.cos(random.uniform(0.3, 1.2) * at / (np.abs(at).max(axis=0) + 1e-9)).prod(axis=1)
    errors = np.exp(random.normal(0, 0.15, (len(at), 2)) @ [1, 1j])
    weights = taper * errors * np.exp(-2j * np.pi * at @ [aim.real, aim.imag])
    asked = {
        "array": array,
        "angles": "broadside",
        "element": {"cos": power} if power else "isotropic",
        "beam": {"shape": "pencil", "peak": theta if is_line else [theta, phi]},
        "sidelobes": {"level_db": -int(random.integers(5, 25))},
    }
    (here / "spec.yaml").write_text(yaml.safe_dump(asked))
    np.save("w.npy", weights)
    result = CliRunner().invoke(cli, "analyze w.npy --spec spec.yaml --format json")
    metrics, brute = json.loads(result.stdout)["metrics"], Brute(at, weights, power)

    tops = brute.tops()
    main = np.abs(tops[:, 1:] @ [1, 1j] - aim).argmin()
    peak, others = tops[main], np.delete(tops[:, 0], main) - tops[main, 0]
    peak_uv = metrics.get("peak_uv") or [np.sin(np.radians(metrics["peak_deg"])), 0]
    assert peak_uv == pytest.approx(peak[1:], abs=1e-3)
    assert metrics["directivity_dbi"] == pytest.approx(peak[0] - brute.mean_db(), abs=0.01)
    widths = [brute.width_deg(peak, along) for along in np.eye(2)[: brute.dimensions]]
    found = metrics.get("beamwidths_deg") or [metrics["beamwidth_deg"]]
    assert found == pytest.approx(widths, abs=0.02)
    highest = max(metrics["sidelobe_db"], metrics["grating_lobe_db"] or -999)
    assert highest == pytest.approx(others.max(), abs=0.01)
    assert np.abs(others - metrics["sidelobe_db"]).min() < 0.01
    size = np.abs(weights) / np.abs(weights).max()
    assert metrics["dynamic_range"] == pytest.approx(1 / size.min())
    assert metrics["efficiency"] == pytest.approx(np.mean(size**2))
