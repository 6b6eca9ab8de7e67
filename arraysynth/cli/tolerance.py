"""`tolerance`: what errors, steps and bandwidth do to a design."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from arraysynth.cli.common import (
    DESIGN_HELP,
    Number,
    beam_option,
    design_argument,
    format_option,
    solution_option,
    step_options,
)
from arraysynth.cli.designs import open_design, present
from arraysynth.errors import SpecError
from arraysynth.hardware.tolerance import USUAL_ERRORS, Errors, Margins, study, usual_pointing_deg
from arraysynth.report.tolerance import tolerance_report


@click.command(epilog=DESIGN_HELP)
@design_argument
@click.option("--amplitude-db", type=Number(0, 6), help="RMS amplitude error.")
@click.option("--phase-deg", type=Number(0, 90), help="RMS phase error.")
@click.option(
    "--at",
    type=click.Choice(["elements", "beams"]),
    default="elements",
    help="Where errors and steps arise. Default: elements.",
)
@step_options
@click.option(
    "--bandwidth-percent", type=Number(0, 100), help="The whole band's width. Default: the spec's."
)
@click.option(
    "--margin-db",
    type=Number(0, 100),
    default=3,
    help="How far a sidelobe or an asked null may rise, or a filled null sink. Default: 3.",
)
@click.option(
    "--ripple-margin-db",
    type=Number(0, 100),
    default=0.5,
    help="How far the ripple may pass what was asked. Default: 0.5.",
)
@click.option(
    "--gain-margin-db",
    type=Number(0, 100),
    default=1,
    help="How much gain may be lost. Default: 1.",
)
@click.option(
    "--pointing-margin-deg", type=Number(0, 180), help="Default: a quarter of the beamwidth."
)
@click.option("--trials", type=click.IntRange(1, 10**7), default=10_000, help="Default: 10000.")
@click.option("--seed", type=click.IntRange(0), default=0, help="Default: 0.")
@solution_option
@beam_option
@format_option("json")
def tolerance(
    source: Path | None,
    at: Any,
    margin_db: float,
    ripple_margin_db: float,
    gain_margin_db: float,
    pointing_margin_deg: float | None,
    trials: int,
    seed: int,
    solution: int | None,
    beam: str | None,
    form: str,
    **causes: Any,
) -> None:
    """Show what errors, quantization and bandwidth do to the pattern.

    With no error, step or band given, the errors are 0.25 dB and 2 degrees.

    \b
    Example:
      arraysynth tolerance --amplitude-db 0.3 --phase-deg 3 --phase-bits 6
    """
    design = open_design(source, solution, beam).design
    if not design.spec.array.is_line and at == "beams":
        raise SpecError("--at beams is for linear arrays. Any other's errors are at its elements")
    given = {name: value for name, value in causes.items() if value is not None}
    errors = replace(
        Errors() if given else USUAL_ERRORS, at=at, bandwidth_percent=design.array.bandwidth_percent
    )
    errors = replace(errors, **given)
    if pointing_margin_deg is None:
        pointing_margin_deg = usual_pointing_deg(design)
    margins = Margins(margin_db, ripple_margin_db, gain_margin_db, pointing_margin_deg)
    results = study(design, errors, trials, seed)
    present(tolerance_report(design, results, errors, seed, margins), form)
