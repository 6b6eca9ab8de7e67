"""`analyze`: from given weights to a design."""

from pathlib import Path
from typing import Any

import click

from arraysynth import pipeline
from arraysynth.cli.common import PATH, Number, beam_option, format_option, quiet_option
from arraysynth.cli.designs import deliver, member_of
from arraysynth.errors import SpecError
from arraysynth.readers.quantities import UNIT_NAMES
from arraysynth.readers.weights import Weights, read_weights
from arraysynth.readers.weights.columns import LAYOUTS
from arraysynth.readers.weights.order import mean_step
from arraysynth.solutions.factorization import driven
from arraysynth.spec.lengths import wavelength_m
from arraysynth.spec.read import read_spec, spec_from_options
from arraysynth.spec.resolved import Resolved
from arraysynth.spec.to_array import given_places, positions_of


def _choice(*names: str) -> Any:
    return click.Choice(names, case_sensitive=False)


@click.command()
@click.argument("weights", type=PATH)
@click.option("--spec", type=PATH, help="Hold the weights against this spec, on its array.")
@click.option("--spacing", metavar="D", help="Without a spec: wavelengths, or such as 15mm.")
@click.option("--frequency", metavar="F", help="Such as 10GHz. Needed with a length.")
@click.option("--angles", type=_choice("axis", "broadside"), help="Default: axis.")
@click.option("--offset", metavar="X", help="Shift the beam grid, in beam spacings.")
@click.option("--columns", type=_choice(*LAYOUTS), help="What the columns hold, if not as named.")
@click.option("--column", metavar="NAME", help="The amplitudes' column, or a MAT-file's variable.")
@click.option("--unit", type=_choice(*UNIT_NAMES), help="What the amplitudes are.")
@click.option("--angle-unit", type=_choice("deg", "rad"), help="What the phases are in.")
@click.option(
    "--tolerance",
    type=Number(0),
    help="A root w is on the circle if |ln|w|| is at most this. Default: from the weights' digits.",
)
@click.option("-o", "--output", type=PATH, metavar="DIR", help="Default: out/<the file's stem>.")
@beam_option
@format_option("json")
@quiet_option
def analyze(
    weights: Path,
    spec: Path | None,
    columns: str | None,
    column: str | None,
    unit: str | None,
    angle_unit: str | None,
    tolerance: float | None,
    output: Path | None,
    beam: str | None,
    form: str,
    quiet: bool,
    **array: str | None,
) -> None:
    """Find the metrics, roots, beams and equivalent sets of given excitations.

    WEIGHTS is a table with one row for each element, a simulator's source file, a .mat or a .npy.
    With --spec, the exit status is 1 if they miss it.

    \b
    Example:
      arraysynth analyze weights.csv --spacing 0.5
    """
    flags = [f"--{name}" for name, value in array.items() if value is not None]
    if spec and flags:
        raise SpecError(f"{flags[0]}: the spec gives the array. Leave the option out")
    if not spec and array["spacing"] is None:
        raise SpecError("give the array's --spacing, or a --spec")
    resolved = read_spec(spec) if spec else None
    index = int(beam) - 1 if beam and beam.isdecimal() and len(beam) < 9 else None
    if resolved and (resolved.members or (beam and index is None)):
        index, resolved = member_of(resolved, beam)
    elif beam and index is None:
        raise SpecError("--beam: without a --spec, give the beam's number")
    if resolved and resolved.spec.is_placed:
        raise SpecError(
            "--spec: this spec leaves the positions to its layout. In place of that, give the "
            "design's positions.csv as array.positions"
        )
    places = given_places(resolved.spec) if resolved else None
    names = resolved.port_names if resolved else []
    given = read_weights(
        weights,
        columns,
        column,
        unit,
        angle_unit,
        places,
        names,
        None if index is None else index + 1,
    )
    if len(driven(given.values)) < 2:
        raise SpecError(
            f"{weights}: only one element is driven, and an array needs at least 2.\n{given.note}"
        )
    resolved = resolved or spec_from_options(given.shape or len(given.values), **array)
    resolved.doubts += _pitch_doubt(given, resolved)
    design = pipeline.analyze(resolved, given, tolerance)
    deliver(design, output or Path("out", weights.stem), [weights, *resolved.inputs], form, quiet)


def _pitch_doubt(given: Weights, resolved: Resolved) -> list[str]:
    array = resolved.spec.array
    if given.pitch is None or (given.pitch[1].kind == "length" and not array.frequency):
        return []
    (pitch, unit), used = given.pitch, array.pitch
    if not array.is_line:
        used = mean_step(positions_of(resolved.spec))
    if unit.kind == "length":
        pitch /= wavelength_m(array) or 1
    if abs(pitch / used - 1) < 0.01:
        return []
    apart = f"{pitch:.4g}{' wavelengths' * bool(unit.kind)}"
    return [f"the file's positions are {apart} apart, and the spacing used is {used:.4g}"]
