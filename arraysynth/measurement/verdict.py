"""Holding a measured pattern against what was asked."""

from collections.abc import Iterator

import numpy as np

from arraysynth.core.array import Array
from arraysynth.core.geometry import visible
from arraysynth.core.mask import Difference, Mask, Spot
from arraysynth.core.row import Row
from arraysynth.measurement.result import Cut, Measurement

LEVEL_TOLERANCE_DB = 0.005
MASK_TOLERANCE_DB = 0.01
GIVEN_TOLERANCE_DB = 0.05
NULL_DB = -100.0
DOUBTFUL_OVERSHOOT_DB, MOST_OVERSHOOT_DB = 6.0, 10.0
"""A peak this far above the sector may meet a spec to the letter, but is hardly what was meant."""


def faults(
    array: Array, mask: Mask, measured: Measurement, *, given: bool = False, optimized: bool = False
) -> list[str]:
    """Say in what ways the pattern misses its mask. Empty if it meets it.

    Our own lobe-by-lobe designs must have each level exactly. Given weights need only keep within
    it, with an allowance for their printed digits.
    """
    if not isinstance(measured, Cut):
        return list(_plane_faults(array, mask, measured, given))
    found = list(_beam_faults(array, mask, measured, given, given or optimized))
    reached = {
        c.region.level_db: c.level_db for c in sorted(measured.ceilings, key=lambda c: c.level_db)
    }
    for asked, level_db in reached.items():
        if asked is not None and not level_db <= asked + (
            GIVEN_TOLERANCE_DB if given else MASK_TOLERANCE_DB
        ):
            found.append(f"a region held to {asked:g} dB reaches {level_db:.3f} dB")
    for *ends, asked in mask.flanks:
        beside = [f.level_db for f in measured.lobes if min(ends) < f.u < max(ends)]
        if max(beside, default=asked) > asked + MASK_TOLERANCE_DB:
            found.append(f"a lobe beside the beam reaches {max(beside):.2f} dB")
    found += _grating_faults(measured)
    for floor in measured.floors:
        if floor.level_db < (floor.region.level_db or 0) - MASK_TOLERANCE_DB:
            found.append(
                f"a null filled to {floor.region.level_db:g} dB falls to {floor.level_db:.2f} dB"
            )
    inexact = given or array.limits.stepped or (isinstance(array, Row) and array.embedded)
    for u, level_db in measured.zeros:
        if level_db > (mask.shallowest_null_db if inexact else NULL_DB):
            found.append(
                f"the null at {float(mask.angles.to_degrees(u)):z.4g} deg is only "
                f"{-level_db:.1f} dB deep"
            )
    band = [cut for _, cut in measured.band]
    if (null_db := max((z.level_db for c in band for z in c.zeros), default=-999)) > (
        mask.shallowest_null_db + MASK_TOLERANCE_DB
    ):
        found.append(f"within the band a null is only {-null_db:.1f} dB deep")
    if mask.seeks_edges or (not mask.by_angle and (given or mask.zeros_u)):
        worst = max(band or [measured], key=lambda cut: sidelobe_excess_db(mask, cut))
        found += _lobes_over(mask, worst, GIVEN_TOLERANCE_DB if given else LEVEL_TOLERANCE_DB)
    elif not mask.by_angle:
        found += _lobes_off(mask, measured)
    return found


def excesses(mask: Mask, measured: Measurement) -> tuple[float, float]:
    """By how many dB the ripple, and the worst of the regions, pass their bounds."""
    levels = [c.level_db - (c.region.level_db or mask.ceiling_db) for c in measured.ceilings]
    return (measured.ripple_db or 0) - (mask.ripple_db or 0), max(levels, default=-99.0)


def worst_ratio(mask: Mask, measured: Cut) -> float:
    """The frequency in the band at which the sidelobes have the least margin."""

    def excess_db(cut: Cut) -> float:
        return excesses(mask, cut)[1] if cut.ceilings else sidelobe_excess_db(mask, cut)

    return max(measured.band, key=lambda each: excess_db(each[1]), default=(1.0,))[0]


def sidelobe_excess_db(mask: Mask, measured: Cut) -> float:
    """The most by which a visible sidelobe tops its own level."""
    lobes = [lobe for lobe in measured.lobes + measured.stray_lobes if visible(lobe.u)]
    lobes = [f for f in lobes if not any(r.low <= f.u <= r.high for r in mask.regions)]
    return max((f.level_db - (f.asked_db or mask.ceiling_db) for f in lobes), default=-np.inf)


def _plane_faults(array: Array, mask: Mask, measured: Measurement, given: bool) -> Iterator[str]:
    ripple_db, level_db = excesses(mask, measured)
    if ripple_db > GIVEN_TOLERANCE_DB / 2 * given:
        places = 3 if ripple_db > 0.001 else 6
        yield f"the ripple is +/-{measured.ripple_db:.{places}f} dB, not +/-{mask.ripple_db:g}"
    if mask.level_db and level_db > (GIVEN_TOLERANCE_DB if given else LEVEL_TOLERANCE_DB):
        yield f"the sidelobes reach {measured.sidelobe_db:.3f} dB, not {mask.level_db:g}"
    if measured.overshoot_db > 0.1:
        yield f"the pattern peaks {measured.overshoot_db:.2f} dB above the asked beam"
    yield from _grating_faults(measured)
    if isinstance(mask.beam, Spot) and abs(measured.peak - mask.beam.peak) > 0.1 * array.lobe_width:
        yield f"the peak is at u = {measured.peak.real:z.4f}, v = {measured.peak.imag:z.4f}"


def _grating_faults(measured: Measurement) -> Iterator[str]:
    if (above_db := max((level for _, level in measured.grating_lobes), default=0)) > 0.05:
        yield f"a grating lobe, where the element is stronger, tops the beam by {above_db:.2f} dB"


def _beam_faults(
    array: Array, mask: Mask, measured: Cut, given: bool, loose: bool
) -> Iterator[str]:
    fit, where = measured.fit, float(mask.angles.to_degrees(measured.peak.real))
    if fit is not None and mask.ripple_db is not None:
        slack_db = GIVEN_TOLERANCE_DB / 2 if given else LEVEL_TOLERANCE_DB
        if not fit.ripple_db <= mask.ripple_db + slack_db:
            yield f"the ripple is +/-{fit.ripple_db:.3f} dB, not +/-{mask.ripple_db:g}"
        wanted = (mask.filled_nulls or 0) // mask.roots_per_null
        if not mask.sector and fit.troughs < wanted:
            yield f"the beam has {fit.troughs} ripples, not {wanted}"
    if measured.overshoot_db > MOST_OVERSHOOT_DB:
        yield (
            f"the pattern peaks at {where:z.1f} deg, {measured.overshoot_db:.1f} dB above any of "
            "the sector"
        )
    peak_u = mask.pin_u
    if peak_u is not None and (loose or not mask.by_angle):
        if not abs(measured.peak.real - peak_u) / array.lobe_width < (0.1 if loose else 1e-3):
            yield (
                f"the peak is at {where:z.3f} deg, not {float(mask.angles.to_degrees(peak_u)):zg}"
            )
    elif isinstance(mask.beam, Difference):
        off = abs(measured.notch.u - mask.anchor_u) / array.lobe_width if measured.notch else 1
        if off > (0.1 if loose else 1e-3):
            yield "there are no two main lobes with their null at the centre"
    elif given and not measured.span[0] <= mask.anchor_u <= measured.span[1]:
        yield f"the beam is at {where:z.1f} deg, away from where it was asked"


def _lobes_over(mask: Mask, measured: Cut, slack_db: float) -> Iterator[str]:
    if (over_db := sidelobe_excess_db(mask, measured)) > slack_db:
        yield f"a sidelobe is {over_db:.2f} dB above its level"
    under_db = max(((f.asked_db or 0) - f.level_db for f in measured.fills), default=0)
    if under_db > slack_db:
        yield f"a filled null is {min(under_db, 99):.2f} dB below its level"


def _lobes_off(mask: Mask, measured: Cut) -> Iterator[str]:
    if len(measured.lobes) < mask.lobes.total:
        yield f"there are only {len(measured.lobes)} sidelobes"
    for name, features in (("sidelobe", measured.lobes), ("filled null", measured.fills)):
        misses = [abs(f.credited_db - f.asked_db) for f in features if f.asked_db is not None]
        if not all(miss <= LEVEL_TOLERANCE_DB for miss in misses):
            yield f"a {name} is {max(misses):.3f} dB off its level"
