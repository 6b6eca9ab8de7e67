"""`init`: a spec to start from."""

from pathlib import Path

import click

from arraysynth.cli.common import PATH, tell
from arraysynth.errors import SpecError
from arraysynth.formats.output import write_files


@click.command()
@click.argument("name", type=PATH, default="spec.yaml")
def init(name: Path) -> None:
    """Write a commented starter spec.

    \b
    Example:
      arraysynth init radar    # writes radar.yaml
    """
    path = name if name.suffix.lower() in (".yaml", ".yml") else Path(f"{name}.yaml")
    if path.exists():
        raise SpecError(f"{path} exists, and was left as it is. Give another name")
    write_files({path: (Path(__file__).parents[1] / "spec" / "starter.yaml").read_bytes()})
    tell("", f"Wrote {path}. Next: arraysynth synth {path}")
