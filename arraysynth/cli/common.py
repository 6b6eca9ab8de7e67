"""What the commands share: options, finding a design, and talking to the user."""

import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from itertools import islice
from pathlib import Path
from time import monotonic
from typing import Any, TypeVar

import click

from arraysynth import remedies
from arraysynth.design import Design
from arraysynth.errors import SpecError
from arraysynth.formats.design_json import load
from arraysynth.formats.output import Content, write_files
from arraysynth.formats.table import Table, csv_lines, json_lines, json_text
from arraysynth.pipeline import build
from arraysynth.report import summary, verdict
from arraysynth.report.folder import write_design
from arraysynth.report.outcome import Outcome
from arraysynth.spec.read import read_spec
from arraysynth.text import printable

Command = TypeVar("Command", bound=Callable[..., Any])

PATH = click.Path(path_type=Path)
DESIGN_HELP = (
    "DESIGN is a spec, a design.json or its folder. "
    "Default: the newest design under out/, else spec.yaml."
)

design_argument = click.argument("source", metavar="[DESIGN]", type=PATH, required=False)
solution_option = click.option(
    "--solution",
    type=click.IntRange(0),
    metavar="ID",
    help="Use this solution, not the chosen one.",
)
quiet_option = click.option("-q", "--quiet", is_flag=True, help="Print only warnings and errors.")


class Number(click.FloatRange):
    """A range that NaN cannot slip through."""

    name = "number"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        number = super().convert(value, param, ctx)
        if number != number:
            self.fail(f"{value!r} is not a number.", param, ctx)
        return number


def format_option(*formats: str) -> Callable[[Command], Command]:
    choice = click.Choice(["text", *formats], case_sensitive=False)
    return click.option("--format", "form", type=choice, default="text", help="Default: text.")


def tell(label: str, message: str) -> None:
    """Write to standard error. Users' text in the message cannot act on the terminal."""
    lead = click.style(f"{label}: ", fg="yellow" if label == "warning" else "red", bold=True)
    click.echo(lead * bool(label) + "\n".join(map(printable, message.split("\n"))), sys.stderr)


def show(lines: Iterable[str]) -> None:
    text = "".join(printable(line) + "\n" for line in lines)
    encoding = sys.stdout.encoding or "ascii"
    sys.stdout.write(text.encode(encoding, "replace").decode(encoding))


def stream(lines: Iterator[str]) -> None:
    """Write lines as they come, a batch at a time."""
    while batch := "".join(islice(lines, 64)):
        sys.stdout.write(batch)


def show_table(table: Table, form: str) -> None:
    stream((csv_lines if form == "csv" else json_lines)(table))


def save_tables(tables: dict[str, Table], folder: Path, **texts: str) -> None:
    files: dict[str, Content] = {name: csv_lines(table) for name, table in tables.items()}
    write_files({folder / name: content for name, content in (files | texts).items()})
    tell("", f"Wrote {', '.join([*tables, *texts])} in {folder}")


def present(outcome: Outcome, form: str, folder: Path | None, texts: dict[str, str]) -> None:
    """Show a hardware command's outcome, and write its files to any folder."""
    if folder:
        save_tables(outcome.tables, folder, **texts)
    if form == "text":
        show(outcome.lines)
    elif form == "csv":
        show_table(next(iter(outcome.tables.values())), form)
    else:
        tables = {
            name.removesuffix(".csv").partition("_")[2]: [
                dict(zip(table.columns, row, strict=True)) for row in table.rows
            ]
            for name, table in outcome.tables.items()
        }
        show(json_text(outcome.figures | tables).splitlines())
    for warning in outcome.warnings:
        tell("warning", warning)


def deliver(design: Design, folder: Path, inputs: Iterable[Path], form: str, quiet: bool) -> None:
    """Write a new design's files, and report on it."""
    files = write_design(design, folder, inputs)
    if form == "json":
        show(files["design.json"].decode().splitlines())
    elif not quiet:
        show([*summary.report(design), "", *files["pattern.txt"].decode().splitlines()])
    for warning in verdict.warnings(design):
        tell("warning", warning)
    if not quiet:
        tell("", f"Wrote {len(files)} files in {folder}")


def open_design(source: Path | None, solution: int | None = None) -> Design:
    if source is None:
        source = _default_design()
        tell("", f"Using {source}")
    if source.is_dir() or source.suffix.lower() == ".json":
        design = load(source)
    else:
        with remedies.offered(resolved := read_spec(source)):
            design = build(resolved)
    return design if solution is None else design.choose(design.equivalents.checked(solution))


def _default_design() -> Path:
    designs = list(Path("out").rglob("design.json"))
    if designs:
        return max(designs, key=lambda path: (path.stat().st_mtime_ns, path))
    if Path("spec.yaml").exists():
        return Path("spec.yaml")
    raise SpecError(
        "there is no design under out/, and no spec.yaml. Name a design, or start with "
        "`arraysynth init`"
    )


def installed(module: str) -> bool:
    try:
        return find_spec(module) is not None
    except (ImportError, ValueError):
        return False


@contextmanager
def progress_bar(title: str, *, shown: bool = True) -> Iterator[Callable[[float], None] | None]:
    """On a terminal, a bar that is told the share of the work done. Elsewhere, None."""
    if not shown or not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import Progress

    # No refresh thread, since `batch` forks while the bar is up.
    console, drawn = Console(stderr=True), 0.0
    with Progress(
        console=console, transient=True, auto_refresh=False, redirect_stdout=False
    ) as bar:
        task = bar.add_task(title, total=1)

        def advance(share: float) -> None:
            nonlocal drawn
            if monotonic() - drawn > 0.1:
                bar.update(task, completed=share, refresh=True)
                drawn = monotonic()

        yield advance
