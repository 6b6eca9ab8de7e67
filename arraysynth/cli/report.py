"""`report`: one page to hand to a colleague."""

from pathlib import Path

import click

from arraysynth.cli import common
from arraysynth.cli.common import DESIGN_HELP, PATH, beam_option, design_argument, solution_option
from arraysynth.cli.designs import open_design
from arraysynth.errors import SpecError, extra_needed
from arraysynth.report.page import page


@click.command(epilog=DESIGN_HELP)
@design_argument
@click.option("-o", "--output", type=PATH, metavar="FILE", required=True, help="An .html file.")
@solution_option
@beam_option
def report(source: Path | None, output: Path, solution: int | None, beam: str | None) -> None:
    """Write one web page on a design, which works offline.

    \b
    Example:
      arraysynth report out/spec -o design.html
    """
    if output.suffix.lower() not in (".html", ".htm"):
        raise SpecError(f"{output}: the file's name must end in .html")
    if not common.installed("plotly"):
        raise SpecError(extra_needed("the page", "plotly", "report"))
    opened = open_design(source, solution, beam)
    opened.write({output: page(opened.whole)})
    common.tell("", f"Wrote {output}")
