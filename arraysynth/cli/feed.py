"""`feed`: Butler matrices and Rotman lenses."""

from pathlib import Path

import click

from arraysynth.cli import common
from arraysynth.cli.common import (
    DESIGN_HELP,
    PATH,
    Number,
    design_argument,
    format_option,
    solution_option,
)
from arraysynth.cli.designs import Opened, open_design, present
from arraysynth.errors import extra_needed
from arraysynth.hardware import rotman as lenses
from arraysynth.hardware import rotman_drives
from arraysynth.hardware.butler import Butler
from arraysynth.report.butler import butler_report
from arraysynth.report.rotman import rotman_report

_MOST_IN_TOUCHSTONE = 256
folder_option = click.option(
    "-o", "--output", type=PATH, metavar="DIR", help="Also write the files here."
)
figure_option = click.option(
    "--figure", type=PATH, metavar="FILE", help="Draw it, as a .png, .svg or .pdf."
)


def _draw(opened: Opened, path: Path | None, name: str, *parts: object) -> None:
    if path is not None:
        kind = common.figure_kind(path)
        from arraysynth.report.figures import drawn, feeds

        picture = drawn(lambda figure: getattr(feeds, name)(figure, opened.design, *parts), kind)
        opened.write({path: picture})
        common.tell("", f"Wrote {path}")


@click.group()
def feed() -> None:
    """Give a feed network, and what to drive its ports with.

    \b
    Example:
      arraysynth feed butler out/spec -o out/butler
    """


@feed.command(epilog=DESIGN_HELP)
@design_argument
@solution_option
@format_option("csv", "json")
@folder_option
@figure_option
def butler(
    source: Path | None, solution: int | None, form: str, output: Path | None, figure: Path | None
) -> None:
    """A Butler matrix of 90 degree hybrids, for 2^k elements.

    \b
    Example:
      arraysynth feed butler out/spec -o out/butler
    """
    opened = open_design(source, solution)
    design = opened.design
    network, count = Butler(design.line), design.line.elements
    outcome, texts = butler_report(design, network), {}
    _draw(opened, figure, "butler", network)
    if output and count > _MOST_IN_TOUCHSTONE:
        outcome.warnings.append(
            f"no Touchstone file is written beyond {_MOST_IN_TOUCHSTONE} elements"
        )
    elif output and not common.installed("skrf"):
        outcome.warnings.append(
            extra_needed("the Touchstone file was left out: it", "scikit-rf", "rf")
        )
    elif output:
        from arraysynth.formats import touchstone

        names = [*network.names(design.mask.angles), *(f"element{n + 1}" for n in range(count))]
        texts[f"butler.s{2 * count}p"] = touchstone.write(
            network.scattering(),
            design.spec.array.frequency or 1e9,
            names,
            "An ideal Butler matrix, the same at any frequency",
        )
    if output:
        opened.save_tables(outcome.tables, output, **texts)
    present(outcome, form)


@feed.command(epilog=DESIGN_HELP)
@design_argument
@click.option("--focal-angle", type=Number(5, 60), default=30, help="Degrees. Default: 30.")
@click.option("--focal-ratio", type=Number(0.5, 1.5), default=0.9, help="f2/f1. Default: 0.9.")
@click.option(
    "--expansion",
    type=Number(0.1, 100),
    help="sin(beam angle)/sin(port angle). Default: enough for every beam.",
)
@click.option(
    "--focal-length",
    type=Number(0.1, 1e6),
    help="f1, in wavelengths inside the lens. Default: expansion times the array's length.",
)
@click.option(
    "--permittivity", type=Number(1, 200), default=1, help="Of the lens and its lines. Default: 1."
)
@solution_option
@format_option("csv", "json")
@folder_option
@figure_option
def rotman(
    source: Path | None,
    focal_angle: float,
    focal_ratio: float,
    expansion: float | None,
    focal_length: float | None,
    permittivity: float,
    solution: int | None,
    form: str,
    output: Path | None,
    figure: Path | None,
) -> None:
    """A Rotman lens, with drives that allow for its ports' patterns.

    \b
    Example:
      arraysynth feed rotman out/spec --permittivity 3.55 -o out/lens
    """
    opened = open_design(source, solution)
    design = opened.design
    grid = design.line.grid
    fitted = rotman_drives.fitted_ports(grid, design.waves, design.array.limits.beam_ports)
    lens = lenses.proportioned(grid, fitted, focal_angle, focal_ratio, expansion, focal_length)
    fed = rotman_drives.feed(lens, grid, fitted, design.waves)
    outcome = rotman_report(design, lens, fed, permittivity)
    _draw(opened, figure, "lens", lens, fed, permittivity)
    if output:
        opened.save_tables(outcome.tables, output)
    present(outcome, form)
