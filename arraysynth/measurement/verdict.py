"""Holding a measured pattern against what was asked."""

import numpy as np

from arraysynth.core.target import Target
from arraysynth.measurement.line import Measurement

LEVEL_TOLERANCE_DB = 0.005
MASK_TOLERANCE_DB = 0.01
MOST_OVERSHOOT_DB = 6.0
"""Beyond this a design may meet its spec to the letter, but is hardly what was meant."""


def faults(target: Target, measured: Measurement) -> list[str]:
    """Say in what ways the pattern misses its target. Empty if it meets it."""
    beam, found = measured.beam, []
    if beam.ripple_db is not None and target.ripple_db is not None:
        if not beam.ripple_db <= target.ripple_db + LEVEL_TOLERANCE_DB:
            found.append(f"the ripple is +/-{beam.ripple_db:.3f} dB, not +/-{target.ripple_db:g}")
        wanted = (target.filled_nulls or 0) // target.order
        if not target.sector and beam.troughs < wanted:
            found.append(f"the beam has {beam.troughs} ripples, not {wanted}")
    for ceiling in measured.ceilings:
        asked = ceiling.region.level_db
        if asked is not None and not ceiling.level_db <= asked + MASK_TOLERANCE_DB:
            found.append(f"a region held to {asked:g} dB reaches {ceiling.level_db:.3f} dB")
    if (above_db := max((level for _, level in measured.grating_lobes), default=0)) > 0.05:
        found.append(
            f"a grating lobe, where the element is stronger, tops the beam by {above_db:.2f} dB"
        )
    if target.regions:
        return found
    if target.peak_u is not None:
        miss = abs(beam.peak_u - target.peak_u) / target.array.lobe_width
        if not miss < 1e-3:
            found.append(f"the peak is {miss:.3g} beamwidths from its place")
    if len(measured.lobes) < target.lobes.total:
        found.append(f"there are only {len(measured.lobes)} sidelobes")
    for name, features in (("sidelobe", measured.lobes), ("filled null", measured.fills)):
        misses = [abs(f.held_db - f.asked_db) for f in features if f.asked_db is not None]
        if not all(miss <= LEVEL_TOLERANCE_DB for miss in misses):
            found.append(f"a {name} is {max(misses):.3f} dB off its level")
    return found


def overshoot_db(target: Target, measured: Measurement) -> float:
    """How far the peak rises above the whole sector, as a cosecant's does near its horizon."""
    if target.sector is None or target.contour is None:
        return 0.0
    top_db = target.contour.level_db(np.linspace(*target.sector, 257)).max()
    return -float(top_db + measured.beam.contour_db + (measured.beam.ripple_db or 0))
