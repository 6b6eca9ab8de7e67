"""`samples`: the beam coefficients."""

from pathlib import Path

import click

from arraysynth.cli import common
from arraysynth.cli.common import (
    DESIGN_HELP,
    design_argument,
    format_option,
    solution_option,
)
from arraysynth.errors import SpecError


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
    from arraysynth.design import Design
    from arraysynth.formats import design_tables
    from arraysynth.report import listings

    design = common.open_design(source, solution)
    if isinstance(design, Design):
        index = listings.table_indices(design) if table else design.grid.indices
        if form == "text":
            common.show(listings.beam_lines(design, index))
        else:
            common.show_table(design_tables.beams(design, index=index), form)
        return
    from arraysynth.formats import planar_tables
    from arraysynth.report import planar_summary

    if table:
        raise SpecError(
            "--table is the paper's layout for linear arrays, and this design is planar"
        )
    if form == "text":
        common.show(planar_summary.beam_lines(design))
    else:
        common.show_table(planar_tables.beams(design), form)
