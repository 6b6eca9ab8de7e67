"""`export`: the design in another program's format."""

from pathlib import Path

import click

from arraysynth.cli import common
from arraysynth.cli.common import DESIGN_HELP, PATH, design_argument, solution_option
from arraysynth.cli.designs import open_design
from arraysynth.formats.exports import WRITERS, export_design


@click.command(epilog=DESIGN_HELP)
@design_argument
@click.option("--to", "kind", required=True, type=click.Choice(list(WRITERS), case_sensitive=False))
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
    opened = open_design(source, solution)
    design = opened.design
    content, warnings = export_design(design, kind, output.stem, names, frequency)
    opened.write({output: content})
    for warning in warnings:
        common.tell("warning", warning)
    common.tell("", f"Wrote {output}")
