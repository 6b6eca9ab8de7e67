"""The commands that lead to hardware: feeds, tolerances and exports."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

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
from arraysynth.errors import extra_needed

if TYPE_CHECKING:
    from arraysynth.report.outcome import Outcome

_MOST_IN_TOUCHSTONE = 256
folder_option = click.option(
    "-o", "--output", type=PATH, metavar="DIR", help="Also write the files here."
)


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
def butler(source: Path | None, solution: int | None, form: str, output: Path | None) -> None:
    """A Butler matrix of 90 degree hybrids, for 2^k elements.

    \b
    Example:
      arraysynth feed butler out/spec -o out/butler
    """
    from arraysynth.formats import touchstone
    from arraysynth.hardware.butler import Butler
    from arraysynth.report.butler import butler_report

    design = common.open_linear(source, solution, "feed butler")
    network, count = Butler(design.target.array), design.target.array.elements
    outcome, texts = butler_report(design, network), {}
    if output and count > _MOST_IN_TOUCHSTONE:
        outcome.warnings.append(
            f"no Touchstone file is written beyond {_MOST_IN_TOUCHSTONE} elements"
        )
    elif output and not common.installed("skrf"):
        outcome.warnings.append(
            extra_needed("the Touchstone file was left out: it", "scikit-rf", "rf")
        )
    elif output:
        names = [*network.names(design.target.angles), *(f"element{n + 1}" for n in range(count))]
        texts[f"butler.s{2 * count}p"] = touchstone.write(
            network.scattering(),
            design.spec.array.frequency or 1e9,
            names,
            "An ideal Butler matrix, the same at any frequency",
        )
    _present(outcome, form, output, texts)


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
) -> None:
    """A Rotman lens, by geometric optics.

    \b
    Example:
      arraysynth feed rotman out/spec --permittivity 3.55 -o out/lens
    """
    from arraysynth.hardware.rotman import proportioned
    from arraysynth.report.rotman import rotman_report

    design = common.open_linear(source, solution, "feed rotman")
    lens = proportioned(design.grid, focal_angle, focal_ratio, expansion, focal_length)
    _present(rotman_report(design, lens, permittivity), form, output, {})


@click.command(epilog=DESIGN_HELP)
@design_argument
@click.option("--amplitude-db", type=Number(0, 6), help="RMS amplitude error.")
@click.option("--phase-deg", type=Number(0, 90), help="RMS phase error.")
@click.option(
    "--at",
    type=click.Choice(["elements", "beams"]),
    default="elements",
    help="Where errors and steps arise. Default: elements.",
)
@click.option("--phase-bits", type=click.IntRange(1, 24), help="Bits of the phase shifters.")
@click.option("--attenuator-step-db", type=Number(0.001, 20), help="Step of the attenuators.")
@click.option("--bandwidth-percent", type=Number(0, 100), help="The whole band's width.")
@click.option(
    "--margin-db",
    type=Number(0, 100),
    default=3,
    help="How far a sidelobe may pass its level. Default: 3.",
)
@click.option(
    "--ripple-margin-db",
    type=Number(0, 100),
    default=0.5,
    help="How far the ripple may grow. Default: 0.5.",
)
@click.option("--trials", type=click.IntRange(1, 10**7), default=10_000, help="Default: 10000.")
@click.option("--seed", type=click.IntRange(0), default=0, help="Default: 0.")
@solution_option
@format_option("json")
def tolerance(
    source: Path | None,
    at: Any,
    margin_db: float,
    ripple_margin_db: float,
    trials: int,
    seed: int,
    solution: int | None,
    form: str,
    **causes: Any,
) -> None:
    """Show what errors, quantization and bandwidth do to the pattern.

    With no error, step or band given, the errors are 0.25 dB and 2 degrees.

    \b
    Example:
      arraysynth tolerance --amplitude-db 0.3 --phase-deg 3 --phase-bits 6
    """
    from arraysynth.hardware.tolerance import Errors, study
    from arraysynth.report.tolerance import tolerance_report

    design = common.open_linear(source, solution, "tolerance")
    given = {name: value for name, value in causes.items() if value is not None}
    errors = Errors(at=at, **given) if given else Errors(0.25, 2.0, at)
    results = study(design, errors, trials, seed)
    _present(tolerance_report(results, errors, seed, ripple_margin_db, margin_db), form, None, {})


@click.command(epilog=DESIGN_HELP)
@design_argument
@click.option(
    "--to",
    "kind",
    required=True,
    type=click.Choice(
        ["hfss", "hfss-terminal", "cst", "feko", "nec", "msi", "mat"], case_sensitive=False
    ),
)
@click.option("-o", "--output", type=PATH, metavar="FILE", required=True)
@click.option(
    "--names",
    metavar="PATTERN",
    help="For hfss and hfss-terminal: the ports' names, such as 'Feed{n}:1'.",
)
@click.option("--frequency", metavar="F", help="Such as 10GHz, if the design has none.")
@solution_option
def export(
    source: Path | None,
    kind: str,
    output: Path,
    names: str | None,
    frequency: str | None,
    solution: int | None,
) -> None:
    """Write the design for a simulator, a planning tool or MATLAB.

    \b
    Example:
      arraysynth export --to hfss --names 'Feed{n}:1' -o sources.csv
    """
    from arraysynth.formats.exports import export_design
    from arraysynth.formats.output import write_files

    design = common.open_design(source, solution)
    content, warnings = export_design(design, kind, output.stem, names, frequency)
    write_files({output: content}, keep=[source] if source else [])
    for warning in warnings:
        common.tell("warning", warning)
    common.tell("", f"Wrote {output}")


def _present(outcome: "Outcome", form: str, folder: Path | None, texts: dict[str, str]) -> None:
    from arraysynth.formats.table import json_text

    if folder:
        common.save_tables(outcome.tables, folder, **texts)
    if form == "text":
        common.show(outcome.lines)
    elif form == "csv":
        common.show_table(next(iter(outcome.tables.values())), form)
    else:
        tables = {
            name.removesuffix(".csv").partition("_")[2]: [
                dict(zip(table.columns, row, strict=True)) for row in table.rows
            ]
            for name, table in outcome.tables.items()
        }
        common.show(json_text(outcome.figures | tables).splitlines())
    for warning in outcome.warnings:
        common.tell("warning", warning)
