"""Each main command once, on a line and on a plane. `make oldest` runs this on old libraries."""

import pytest
from oracle import PAPER, spec, values

PLANE = spec([6, 6], {"shape": "pencil", "peak": [20, 0]}, -20) | {"angles": "theta-phi"}
FOOTPRINT = {
    "array": {"elements": [6, 6], "spacing": 0.5},
    "footprint": {"polygon": [[0, 0], [0.2, 0], [0, 0.2]], "ripple_db": 1, "guard": 0.4},
    "sidelobes": {"level_db": -15},
}
MARKS = {"png": b"\x89PNG", "svg": b"<?xml", "pdf": b"%PDF"}


@pytest.mark.parametrize("asked", [PAPER, PLANE, FOOTPRINT], ids=["line", "plane", "footprint"])
@pytest.mark.slow
def test_a_design_goes_through_every_command(synth, run, here, asked):
    synth(asked)
    for kind, view in zip(MARKS, ("pattern", "beams", "excitations"), strict=True):
        run("plot", "--view", view, "-o", f"figure.{kind}")
        assert (here / f"figure.{kind}").read_bytes().startswith(MARKS[kind])
    run("report", "-o", "page.html")
    assert "Plotly" in (here / "page.html").read_text("utf-8")
    assert "Yield" in run("tolerance", "--trials", 20).stdout
    assert run("samples").stdout
    run("export", "--to", "mat", "-o", "weights.mat")
    run("analyze", "weights.mat", "--spec", "spec.yaml")
    assert values("out/weights/excitations.csv") == pytest.approx(
        values("out/spec/excitations.csv")
    )


def test_a_line_has_solutions_feeds_and_a_batch(synth, run, here):
    synth(PAPER)
    assert len(run("solutions", "--enumerate", "--format", "csv").stdout.splitlines()) == 17
    for feed in ("butler", "rotman"):
        run("feed", feed, "-o", feed, "--figure", f"{feed}.png")
        assert (here / f"{feed}.png").read_bytes().startswith(MARKS["png"])
    assert (here / "butler/butler.s32p").exists()
    run("batch", "spec.yaml", "--vary", "array.elements=16,17", "-o", "sweep", "-j", 1)
    assert (here / "sweep/summary.csv").read_text().count(",ok,") == 2
