"""The report on a tolerance study."""

from dataclasses import asdict
from typing import Any

import numpy as np

from arraysynth.formats.table import number_or_none
from arraysynth.hardware.scoring import Scores
from arraysynth.hardware.tolerance import Errors, Study
from arraysynth.report.layout import columns, fixed, paragraphs, sections
from arraysynth.report.outcome import Outcome

PERCENTILES = (50, 90, 95, 99)
_KEYS = Scores._fields


def tolerance_report(
    study: Study, errors: Errors, seed: int, ripple_margin_db: float, margin_db: float
) -> Outcome:
    def single(scores: Scores) -> dict[str, Any]:
        return {key: number_or_none(values[0]) for key, values in zip(_KEYS, scores, strict=True)}

    passes = study.passes(ripple_margin_db, margin_db)
    spread = {
        key: {f"p{p}": number_or_none(np.percentile(values, p)) for p in PERCENTILES}
        for key, values in zip(_KEYS, study.trials, strict=True)
    }
    settled = [
        {"frequency_ratio": ratio} | single(scores)
        for ratio, scores in zip(errors.ratios, study.settled, strict=True)
    ]
    designed = single(study.designed)
    figures = {
        "trials": len(passes),
        "seed": seed,
        "errors": asdict(errors),
        "designed": designed,
        "without_random_errors": settled,
        **spread,
        "error_floor_db": study.error_floor_db,
        "margin_db": margin_db,
        "ripple_margin_db": ripple_margin_db,
        "yield": float(passes.mean()),
    }

    cases = {"as designed": designed}
    if errors.phase_bits or errors.attenuator_step_db or errors.bandwidth_percent:
        cases |= {
            f"no random errors, f/f0 = {each['frequency_ratio']:.4g}": each for each in settled
        }
    cases |= {
        f"{p}th percentile": {key: spread[key][f"p{p}"] for key in _KEYS} for p in PERCENTILES
    }
    rows = [[name, *(fixed(case[key], 2) for key in _KEYS)] for name, case in cases.items()]
    table = columns([["(dB)", "ripple (+/-)", "worst sidelobe", "most over level"], *rows])

    limits = f"every sidelobe within {margin_db:g} dB of its level"
    if designed["ripple_db"] is not None:
        limits = (
            f"the ripple within +/-{designed['ripple_db'] + ripple_margin_db:.2f} dB and {limits}"
        )
    closing = [f"Yield: {passes.mean():.1%} of the trials keep {limits}."]
    if study.error_floor_db is not None:
        closing.append(f"Mean error floor: {study.error_floor_db:.1f} dB.")
    opening = [f"{len(passes):,} trials, seed {seed}", *_assumptions(errors)]
    return Outcome(sections(paragraphs(opening), table, paragraphs(closing)), figures, {}, [])


def _assumptions(errors: Errors) -> list[str]:
    place = "elements" if errors.at == "elements" else "beam ports"
    lines = [
        f"Random errors at the {place}: {errors.amplitude_db:g} dB and {errors.phase_deg:g} deg RMS"
    ]
    if errors.phase_bits:
        lines.append(f"Phase shifters of {errors.phase_bits} bits")
    if errors.attenuator_step_db:
        lines.append(f"Attenuators in steps of {errors.attenuator_step_db:g} dB")
    if errors.bandwidth_percent:
        lines.append(
            f"A band of {errors.bandwidth_percent:g}%, with the same phases throughout; each trial "
            "counts at its worst frequency"
        )
    return lines
