"""`analyze`: from given weights to a design."""

from pathlib import Path

import click

from arraysynth import pipeline
from arraysynth.cli import common
from arraysynth.cli.common import PATH, Number, format_option, quiet_option
from arraysynth.errors import SpecError
from arraysynth.readers.weights import read_weights
from arraysynth.solutions.factorization import driven
from arraysynth.spec.read import spec_from_options


@click.command()
@click.argument("weights", type=PATH)
@click.option(
    "--spacing", required=True, metavar="D", help="In wavelengths, or a length such as 15mm."
)
@click.option("--frequency", metavar="F", help="Such as 10GHz. Needed with a length.")
@click.option(
    "--angles",
    type=click.Choice(["axis", "broadside"], case_sensitive=False),
    default="axis",
    help="Default: axis.",
)
@click.option(
    "--columns",
    type=click.Choice(
        ["amplitude-phase", "db-phase", "real-imag", "power-phase"], case_sensitive=False
    ),
    help="What the table holds, if its header does not tell.",
)
@click.option(
    "--tolerance",
    type=Number(0),
    help="A root w is on the circle if |ln|w|| is at most this. Default: from the weights' digits.",
)
@click.option("--offset", default="0", metavar="X", help="Shift the beam grid, in beam spacings.")
@click.option("-o", "--output", type=PATH, metavar="DIR", help="Default: out/<the file's stem>.")
@format_option("json")
@quiet_option
def analyze(
    weights: Path,
    spacing: str,
    frequency: str | None,
    angles: str,
    columns: str | None,
    tolerance: float | None,
    offset: str,
    output: Path | None,
    form: str,
    quiet: bool,
) -> None:
    """Find the metrics, roots, beams and equivalent sets of given excitations.

    WEIGHTS is a table with one row for each element, or an HFSS source file.

    \b
    Example:
      arraysynth analyze weights.csv --spacing 0.5
    """
    given = read_weights(weights, columns)
    if len(driven(given.values)) < 2:
        raise SpecError(f"{weights}: only one element is driven, and an array needs at least 2")
    spec = spec_from_options(len(given.values), spacing, frequency, angles, offset)
    design = pipeline.analyze(spec, given, tolerance)
    common.deliver(design, output or Path("out", weights.stem), [weights], form, quiet)
