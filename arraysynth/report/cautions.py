"""What an engineer should know of a design before building it."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from arraysynth.core.geometry import visible
from arraysynth.design import Design
from arraysynth.measurement.verdict import (
    DOUBTFUL_OVERSHOOT_DB,
)
from arraysynth.report.layout import fixed, plural

_MOST_LISTED = 3
_SUPERDIRECTIVE_SHARE = 0.6
_GRAVE_LOBE_DB = -10.0


class Caution(NamedTuple):
    text: str
    flaw: str = ""
    """In a few words, if an engineer would reject the design for it at a glance."""


def warnings(design: Design) -> list[str]:
    """What an engineer should know before building."""
    return [each.text for each in cautions_of(design)]


def flaws_among(cautions: Iterable[Caution]) -> str:
    """The grave ones in a few words, or nothing."""
    return " and ".join(each.flaw for each in cautions if each.flaw)


def lobes_text(design: Design, lobes: Sequence[tuple[complex, float]]) -> str:
    def place(at: complex) -> str:
        if design.planar:
            return f"u = {at.real:z.3f}, v = {at.imag:z.3f}"
        return f"{float(design.mask.angles.to_degrees(at.real)):z.2f} deg"

    if len(lobes) > _MOST_LISTED:
        return f"{len(lobes)}, up to {lobes_text(design, [max(lobes, key=lambda each: each[1])])}"
    return ", ".join(f"{fixed(level_db, 2)} dB at {place(at)}" for at, level_db in lobes)


def cautions_of(design: Design) -> Iterator[Caution]:
    yield from map(Caution, design.doubts)
    lobes = design.measured.grating_lobes
    if design.array.subarrays:  # theirs are always listed, and may be held down by the mask
        top_db = max((r.level_db or 0 for r in design.mask.regions), default=design.mask.ceiling_db)
        lobes = tuple(lobe for lobe in lobes if lobe[1] > top_db + 0.05)
    if lobes:
        advice = "A smaller spacing removes it"
        near_the_axis = design.spec.angles == "axis" and design.mask.anchor_u > 0.8
        if near_the_axis and not design.planar and not design.doubts:
            advice += ". If angles were meant from broadside, add angles: broadside"
        text = f"the beam repeats as a grating lobe: {lobes_text(design, lobes)}. {advice}"
        yield Caution(text, "a grating lobe")
    if not design.planar:
        yield from _line_cautions(design)
    if design.family and (off := len(design.weights) - len(design.family.roots) - 1):
        yield Caution(f"the metrics leave out {plural(off, 'end element')} with no excitation")
    absorbing = np.flatnonzero(design.array.driven & (design.drive.absorbs if design.drive else 0))
    if len(absorbing):
        listed = ", ".join(str(k + 1) for k in absorbing[:20])
        yield Caution(
            f"{plural(len(absorbing), 'port')} would absorb power from the others: {listed}. "
            "See drive.csv, and try solution: active_vswr"
        )


def _line_cautions(design: Design) -> Iterator[Caution]:
    mask, cut = design.mask, design.cut
    allowed_db = DOUBTFUL_OVERSHOOT_DB if mask.strong_side else 2 * (cut.ripple_db or 0) + 0.1
    if cut.overshoot_db > max(allowed_db, 2 * (mask.ripple_db or 0) + 0.1):
        advice = ". Add a beam.knee, use more elements, or start further from the horizon"
        yield Caution(
            f"the pattern peaks outside the sector, {cut.overshoot_db:.1f} dB above any of it, and "
            f"the sidelobe levels refer to that peak{advice * bool(mask.strong_side)}",
            "its peak outside the sector",
        )
    if mask.regions:
        lobes = [(f.u, f.level_db) for f in cut.lobes + cut.stray_lobes if visible(f.u)]
        worst = max(lobes, key=lambda each: each[1], default=(0.0, -np.inf))
        if worst[1] > max(region.level_db or 0 for region in mask.regions) + 3:
            narrow = design.spec.sidelobes.transition is not None
            advice = f"{'Narrow the transition' if narrow else 'Widen the regions'} to hold it down"
            if mask.steer_u and not narrow:
                advice += ", or use sidelobes.transition: steer_u has moved their outer ends too"
            yield Caution(
                f"a lobe that lies in no region reaches {lobes_text(design, [worst])}. {advice}",
                "a high lobe outside the regions" * (worst[1] > _GRAVE_LOBE_DB),
            )
    if (hidden := design.linear.invisible_share(design.weights)) > _SUPERDIRECTIVE_SHARE:
        yield Caution(
            f"{hidden:.0%} of the pattern's power is in invisible space, so the array is "
            "superdirective and sensitive to errors",
            "superdirective weights",
        )
