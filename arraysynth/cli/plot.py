"""`plot`: the pattern as text or as a figure."""

import sys
from pathlib import Path
from shutil import get_terminal_size

import click

from arraysynth.cli import common
from arraysynth.cli.common import DESIGN_HELP, PATH, design_argument, solution_option
from arraysynth.cli.designs import open_design
from arraysynth.errors import SpecError, extra_needed
from arraysynth.report import ascii_plot

VIEWS = ("overview", "pattern", "ripple", "polar", "roots", "excitations", "beams")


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
    kind = output.suffix.lower().lstrip(".") if output else "txt"
    if kind not in ("txt", "png", "svg", "pdf"):
        raise SpecError(f"{output}: the file's name must end in .png, .svg, .pdf or .txt")
    if kind == "txt" and view not in (None, "pattern"):
        raise SpecError(f"--view {view} is a figure. Add -o with a .png, .svg or .pdf file")
    if kind != "txt" and not common.installed("matplotlib"):
        raise SpecError(extra_needed("a figure", "matplotlib", "plot"))
    opened = open_design(source, solution)
    design = opened.design
    if output is None:
        width = get_terminal_size().columns if sys.stdout.isatty() else 80
        common.show(ascii_plot.draw(design, min(max(width, 44), 188)))
        return
    if kind == "txt":
        opened.write({output: "\n".join(ascii_plot.draw(design)) + "\n"})
    else:
        from arraysynth.report.figures import render

        opened.write({output: render(design, view or "pattern", kind)})
    common.tell("", f"Wrote {output}")
