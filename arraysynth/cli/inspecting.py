"""The commands that look at a design."""

import sys
from pathlib import Path

import click

from arraysynth.cli import common
from arraysynth.cli.common import DESIGN_HELP, PATH, design_argument, format_option, solution_option
from arraysynth.errors import SpecError, extra_needed

_FEW = 10
VIEWS = ("overview", "pattern", "ripple", "polar", "roots", "excitations", "beams")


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


@click.command(epilog=DESIGN_HELP)
@design_argument
@click.option("--enumerate", "everything", is_flag=True, help="List them all, up to 4,194,304.")
@click.option("--sort", type=common.METRIC, help="Default: the spec's metric.")
@click.option(
    "--top", type=click.IntRange(1), metavar="K", help=f"List the best K. Default: {_FEW}."
)
@click.option("--exhaustive", is_flag=True, help="Try every solution, however long it takes.")
@format_option("csv", "json")
@click.option("-o", "--output", type=PATH, metavar="DIR", help="Also write the listed sets here.")
def solutions(
    source: Path | None,
    everything: bool,
    sort: str | None,
    top: int | None,
    exhaustive: bool,
    form: str,
    output: Path | None,
) -> None:
    """List the sets of excitations that give the same power pattern.

    \b
    Example:
      arraysynth solutions --enumerate --sort smoothness -o out/sets
    """
    from arraysynth.formats import design_tables
    from arraysynth.report import listings

    design = common.open_linear(source, None, "solutions")
    top = top or (None if everything else _FEW)
    if output:
        design.check_room_for_sets(top)
    with common.progress_bar("Searching") as progress:
        ids, complete = design.ranking(top, sort, exhaustive=exhaustive, progress=progress)
    if output:
        common.save_tables(design_tables.solution_files(design, ids), output)
    if form == "text":
        common.stream(listings.solution_lines(design, ids, sort or design.sort, complete))
    else:
        common.show_table(design_tables.solutions(design, ids), form)
    if not complete:
        common.tell("", "These are the best found by a local search. --exhaustive tries them all.")


@click.command(epilog=DESIGN_HELP)
@design_argument
@click.option("-o", "--output", type=PATH, metavar="FILE", help="A .png, .svg, .pdf or .txt file.")
@click.option("--view", type=click.Choice(VIEWS, case_sensitive=False), help="Default: pattern.")
@solution_option
def plot(source: Path | None, output: Path | None, view: str | None, solution: int | None) -> None:
    """Plot the pattern in ASCII, or draw a figure.

    \b
    Example:
      arraysynth plot out/spec --view ripple -o ripple.pdf
    """
    from shutil import get_terminal_size

    from arraysynth.formats.output import write_files
    from arraysynth.report import views

    kind = output.suffix.lower().lstrip(".") if output else "txt"
    if kind not in ("txt", "png", "svg", "pdf"):
        raise SpecError(f"{output}: the file's name must end in .png, .svg, .pdf or .txt")
    if kind == "txt" and view not in (None, "pattern"):
        raise SpecError(f"--view {view} is a figure. Add -o with a .png, .svg or .pdf file")
    if kind != "txt" and not common.installed("matplotlib"):
        raise SpecError(extra_needed("a figure", "matplotlib", "plot"))
    design = common.open_design(source, solution)
    if output is None:
        width = get_terminal_size().columns if sys.stdout.isatty() else 80
        common.show(views.text_plot(design, min(max(width, 44), 188)))
        return
    if kind == "txt":
        write_files({output: "\n".join(views.text_plot(design)) + "\n"})
    else:
        from arraysynth.report.figures import render

        write_files({output: render(design, view or "pattern", kind)})
    common.tell("", f"Wrote {output}")
