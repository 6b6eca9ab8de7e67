"""What random errors, quantization and bandwidth do to a design: a seeded Monte Carlo run."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from arraysynth.core.numerics import Booleans, Complexes, Reals, field_db
from arraysynth.design import Design
from arraysynth.hardware.scoring import Scorer, Scores

_ROUNDING_DB = 0.01  # so that a design with no errors passes with no margin
_NEPERS_PER_DB = float(np.log(10) / 20)


@dataclass(frozen=True)
class Errors:
    """Random errors are normal and independent, and given by their standard deviations."""

    amplitude_db: float = 0.0
    phase_deg: float = 0.0
    at: Literal["elements", "beams"] = "elements"
    phase_bits: int | None = None
    attenuator_step_db: float | None = None
    bandwidth_percent: float = 0.0

    @property
    def ratios(self) -> tuple[float, ...]:
        """The frequencies that are tried, relative to the design's."""
        steps = (-0.5, -0.25, 0, 0.25, 0.5) if self.bandwidth_percent else (0,)
        return tuple(1 + step * self.bandwidth_percent / 100 for step in steps)


class Study(NamedTuple):
    designed: Scores
    settled: list[Scores]
    """At each frequency, with quantization but no random errors."""
    trials: Scores
    """Each trial's worst over the band."""
    error_floor_db: float | None
    """The mean level of the errors' own pattern, relative to the array factor's peak."""

    def passes(self, ripple_margin_db: float, sidelobe_margin_db: float) -> Booleans:
        most_ripple = self.designed.ripple_db + ripple_margin_db + _ROUNDING_DB
        fails = self.trials.ripple_db > most_ripple
        return ~(fails | (self.trials.sidelobe_excess_db > sidelobe_margin_db + _ROUNDING_DB))


def study(design: Design, errors: Errors, trials: int, seed: int) -> Study:
    scorer = Scorer(design, errors.ratios)
    settled = _currents(design, errors, _settings(design, errors))
    mean = settled * np.exp(
        ((errors.amplitude_db * _NEPERS_PER_DB) ** 2 - np.radians(errors.phase_deg) ** 2) / 2
    )
    parts, scatter = [], 0.0
    for sets in disturbed(design, errors, trials, seed, batch=max(4, 2**17 // scorer.size)):
        parts.append(np.max(scorer(sets), axis=0))
        # By Parseval, the errors' mean power over all directions is their summed power.
        apart = sets - mean.astype(np.complex64)
        scatter += float(np.vdot(apart, apart).real) / trials
    floor_db = None
    if errors.amplitude_db or errors.phase_deg:
        peak = design.pattern(np.array(design.cut.beam.peak_u))
        floor_db = float(field_db(np.sqrt(scatter)) - field_db(peak))
    return Study(
        Scorer(design)(design.excitations[None])[0],
        scorer(settled[None]),
        Scores(*np.concatenate(parts, axis=1)),
        floor_db,
    )


def disturbed(
    design: Design, errors: Errors, trials: int, seed: int, batch: int
) -> Iterator[Complexes]:
    """Yield the trials' excitations, a batch of rows at a time."""
    random = np.random.default_rng(seed)
    settings = _settings(design, errors).astype(np.complex64)
    for done in range(0, trials, batch):
        draws = random.standard_normal((min(batch, trials - done), 2, len(settings)), np.float32)
        gain = np.exp(draws[:, 0] * (errors.amplitude_db * _NEPERS_PER_DB))
        phase = draws[:, 1] * float(np.radians(errors.phase_deg))
        yield _currents(design, errors, settings * gain * (np.cos(phase) + 1j * np.sin(phase)))


def _settings(design: Design, errors: Errors) -> Complexes:
    """What the attenuators and phase shifters are set to: the nearest of their steps."""
    wanted = design.waves if errors.at == "elements" else design.line.grid.sample(design.waves)
    largest = np.abs(wanted).max()
    level_db, phase = field_db(wanted / largest), np.angle(wanted)
    if errors.attenuator_step_db:
        level_db = _nearest(level_db, errors.attenuator_step_db)
    if errors.phase_bits:
        phase = _nearest(phase, 2 * np.pi / 2**errors.phase_bits)
    return largest * 10 ** (level_db / 20) * np.exp(1j * phase)


def _nearest(values: Reals, step: float) -> Reals:
    return step * np.rint(values / step)


def _currents(design: Design, errors: Errors, values: Complexes) -> Complexes:
    return design.currents(
        values if errors.at == "elements" else design.line.grid.excitations(values)
    )
