"""The commands that start a spec, or make a design."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

import click

from arraysynth.cli.common import (
    PATH,
    Number,
    format_option,
    quiet_option,
    show,
    tell,
)
from arraysynth.errors import SpecError

if TYPE_CHECKING:
    from arraysynth.design import Design
    from arraysynth.planar.design import PlanarDesign

set_option = click.option(
    "--set",
    "settings",
    multiple=True,
    metavar="KEY=VALUE",
    help="Override a key of the spec, such as array.elements=24. May be repeated.",
)


@click.command()
@click.argument("name", type=PATH, default="spec.yaml")
def init(name: Path) -> None:
    """Write a commented starter spec.

    \b
    Example:
      arraysynth init radar    # writes radar.yaml
    """
    from arraysynth.formats.output import write_files

    path = name if name.suffix.lower() in (".yaml", ".yml") else Path(f"{name}.yaml")
    if path.exists():
        raise SpecError(f"{path} exists, and was left as it is. Give another name")
    write_files({path: (Path(__file__).parents[1] / "spec" / "starter.yaml").read_bytes()})
    tell("", f"Wrote {path}. Next: arraysynth synth {path}")


@click.command()
@click.argument("spec", type=PATH)
@click.option("-o", "--output", type=PATH, metavar="DIR", help="Default: out/<the spec's stem>.")
@set_option
@format_option("json")
@quiet_option
def synth(
    spec: Path, output: Path | None, settings: tuple[str, ...], form: str, quiet: bool
) -> None:
    """Design an array from a spec, report on it, and write its files.

    \b
    Example:
      arraysynth synth spec.yaml --set array.elements=24 -o out/wider
    """
    from arraysynth.pipeline import build
    from arraysynth.spec.read import read_spec

    resolved = read_spec(spec, settings)
    _deliver(build(resolved), output or Path("out", spec.stem), resolved.inputs, form, quiet)


def _deliver(
    design: "Design | PlanarDesign", folder: Path, inputs: Iterable[Path], form: str, quiet: bool
) -> None:
    from arraysynth.formats.design_folder import write_design
    from arraysynth.report import views

    files = write_design(design, folder, inputs)
    if form == "json":
        show(files["design.json"].decode().splitlines())
    elif not quiet:
        show([*views.report(design), "", *files["pattern.txt"].decode().splitlines()])
    for warning in views.warnings(design):
        tell("warning", warning)
    if not quiet:
        tell("", f"Wrote {len(files)} files in {folder}")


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
    from arraysynth import pipeline
    from arraysynth.formats.weights import read_weights
    from arraysynth.solutions.factorization import driven
    from arraysynth.spec.read import spec_from_options

    given = read_weights(weights, columns)
    if len(driven(given.values)) < 2:
        raise SpecError(f"{weights}: only one element is driven, and an array needs at least 2")
    spec = spec_from_options(len(given.values), spacing, frequency, angles, offset)
    design = pipeline.analyze(spec, given, tolerance)
    _deliver(design, output or Path("out", weights.stem), [weights], form, quiet)


@click.command()
def schema() -> None:
    """Print the spec's JSON Schema, for editors.

    \b
    Example:
      arraysynth schema > spec.schema.json
    """
    import json

    from arraysynth.spec.schema import json_schema

    show(json.dumps(json_schema(), indent=2).splitlines())
