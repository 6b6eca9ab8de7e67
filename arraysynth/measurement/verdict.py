"""Holding a measured pattern against what was asked."""

from arraysynth.core.array import Array
from arraysynth.core.mask import Mask
from arraysynth.measurement.result import Cut, Measurement

LEVEL_TOLERANCE_DB = 0.005
MASK_TOLERANCE_DB = 0.01
DOUBTFUL_OVERSHOOT_DB, MOST_OVERSHOOT_DB = 6.0, 10.0
"""A peak this far above the sector may meet a spec to the letter, but is hardly what was meant."""


def faults(array: Array, mask: Mask, measured: Measurement) -> list[str]:
    """Say in what ways the pattern misses its mask. Empty if it meets it."""
    if not isinstance(measured, Cut):
        return []
    fit, found = measured.fit, []
    if fit is not None and mask.ripple_db is not None:
        if not fit.ripple_db <= mask.ripple_db + LEVEL_TOLERANCE_DB:
            found.append(f"the ripple is +/-{fit.ripple_db:.3f} dB, not +/-{mask.ripple_db:g}")
        wanted = (mask.filled_nulls or 0) // mask.roots_per_null
        if not mask.sector and fit.troughs < wanted:
            found.append(f"the beam has {fit.troughs} ripples, not {wanted}")
    for ceiling in measured.ceilings:
        asked = ceiling.region.level_db
        if asked is not None and not ceiling.level_db <= asked + MASK_TOLERANCE_DB:
            found.append(f"a region held to {asked:g} dB reaches {ceiling.level_db:.3f} dB")
    if (above_db := max((level for _, level in measured.grating_lobes), default=0)) > 0.05:
        found.append(
            f"a grating lobe, where the element is stronger, tops the beam by {above_db:.2f} dB"
        )
    if measured.overshoot_db > MOST_OVERSHOOT_DB:
        where = float(mask.angles.to_degrees(measured.peak.real))
        found.append(
            f"the pattern peaks at {where:z.1f} deg, {measured.overshoot_db:.1f} dB above any of "
            "the sector"
        )
    if mask.regions:
        return found
    if mask.peak_u is not None:
        miss = abs(measured.peak.real - mask.peak_u) / array.lobe_width
        if not miss < 1e-3:
            found.append(f"the peak is {miss:.3g} beamwidths from its place")
    if len(measured.lobes) < mask.lobes.total:
        found.append(f"there are only {len(measured.lobes)} sidelobes")
    for name, features in (("sidelobe", measured.lobes), ("filled null", measured.fills)):
        misses = [abs(f.credited_db - f.asked_db) for f in features if f.asked_db is not None]
        if not all(miss <= LEVEL_TOLERANCE_DB for miss in misses):
            found.append(f"a {name} is {max(misses):.3f} dB off its level")
    return found
