"""`samples`: the beam coefficients."""

from pathlib import Path

import click

from arraysynth.cli import common
from arraysynth.cli.common import DESIGN_HELP, design_argument, format_option, solution_option
from arraysynth.cli.designs import open_design
from arraysynth.formats import design_tables
from arraysynth.report import listings


@click.command(epilog=DESIGN_HELP)
@design_argument
@click.option("--table", is_flag=True, help="The paper's layout: every visible direction.")
@solution_option
@format_option("csv", "json")
def samples(source: Path | None, table: bool, solution: int | None, form: str) -> None:
    """Print the Woodward-Lawson beam coefficients.

    \b
    Example:
      arraysynth samples out/spec --table --solution 6
    """
    design = open_design(source, solution).design
    index = listings.table_indices(design) if table else None
    if form != "text":
        common.show_table(design_tables.beams(design, index=index), form)
    elif not design.spec.array.is_line:
        common.show(listings.planar_beam_lines(design))
    else:
        common.show(listings.beam_lines(design, index))
