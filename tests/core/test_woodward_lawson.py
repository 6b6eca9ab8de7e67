import numpy as np
import pytest
from oracle import assert_one_power_pattern, field, misfit, sector, spec

from arraysynth import synthesize
from arraysynth.core.array_factor import ArrayFactor
from arraysynth.core.geometry import Axis
from arraysynth.core.woodward_lawson import BeamGrid


@pytest.mark.parametrize("seed", range(30))
def test_beams_give_back_the_pattern(seed):
    random = np.random.default_rng(seed)
    count, spacing = int(random.integers(2, 70)), [0.3, 0.5, 0.85][seed % 3]
    offset = [0, 0.5, random.uniform(-2, 2)][seed // 10]
    currents = random.normal(size=count) + 1j * random.normal(size=count)
    grid = BeamGrid(Axis(count, spacing), offset)
    directions = (np.arange(count) - count // 2 + offset) / (count * spacing)
    u = np.r_[random.uniform(-1, 1, 200), directions, directions + 1 / spacing]
    beams, direct = grid.sample(currents), field(currents, spacing, u)
    limit = 1e-10 * np.abs(direct).max()
    assert np.abs(beams - field(currents, spacing, directions)).max() < limit
    assert np.abs(grid.pattern(beams, u) - direct).max() < limit
    assert np.abs(ArrayFactor(currents, spacing)(u) - direct).max() < limit
    assert np.abs(grid.excitations(beams) - currents).max() < 1e-10


@pytest.mark.parametrize(
    ("spacing", "repeats", "invisible"), [(0.3, 0, 3), (0.5, 1, 0), (0.75, 5, 0)]
)
def test_table_marks_repeats_and_invisible_beams(synth, run, spacing, repeats, invisible):
    synth(spec(8, {"shape": "pencil"}, spacing=spacing))
    text = run("samples", "--table").stdout
    assert (text.count("same beam as"), text.count("invisible")) == (repeats, invisible)


@pytest.mark.parametrize("offset", [0, 0.5])
@pytest.mark.parametrize("count", [16, 17])
def test_classic_samples_the_contour_in_phase(offset, count):
    design = synthesize(
        spec(count, sector("csc2", 6, 40), method="woodward", sampling={"offset": offset})
    )
    u = (np.arange(count) - count // 2 + offset) / (count / 2)
    inside = (u >= np.sin(np.radians(6))) & (u <= np.sin(np.radians(40)))
    assert misfit(field(design.excitations, 0.5, u), inside / np.where(inside, u, 1)) < 1e-10
    sets = design.solutions(top=None)
    assert len(sets) == 3 ** (design.metrics["filled_nulls"] // 2) > 1
    assert_one_power_pattern([each.excitations for each in sets])


def test_classic_reports_its_miss_and_exits_0(synth):
    text = " ".join(synth(spec(16, sector("flat", -22, 22), method="woodward")).stdout.split())
    assert "meets its spec" not in text
    assert "The array exceeds the ripple by" in text
