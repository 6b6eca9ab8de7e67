"""The sentence that a report leads with, and the warnings that go with a design."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from arraysynth.core.geometry import visible
from arraysynth.design import Design
from arraysynth.measurement.verdict import (
    DOUBTFUL_OVERSHOOT_DB,
    LEVEL_TOLERANCE_DB,
    excesses,
    faults,
    sidelobe_excess_db,
)
from arraysynth.pipeline import method_of
from arraysynth.report.layout import fixed, plural
from arraysynth.spec.method_rules import TAPERS

_PRINTED = 2e-3  # how far a weight's printed digits may put it from a limit
_MOST_LISTED = 3
_SUPERDIRECTIVE_SHARE = 0.6
_GRAVE_LOBE_DB = -10.0


class Caution(NamedTuple):
    text: str
    flaw: str = ""
    """In a few words, if an engineer would reject the design for it at a glance."""


def verdict(design: Design) -> str:
    if design.mask.beam is None:
        if design.planar:
            return "The main beam is taken to end at its first deep minima."
        low, high = design.mask.angles.interval_deg(design.cut.span)
        return f"The main beam is taken to run from {low:z.1f} to {high:z.1f} deg."
    if missed := misses(design):
        return f"The weights miss the spec: {'; '.join(missed)}."
    cautions = list(_cautions(design))
    flaws = " and ".join(each.flaw for each in cautions if each.flaw)
    if not design.given and not design.optimized and not method_of(design.spec).exact:
        return _departure(design) + f" It has {flaws}: see the warnings." * bool(flaws)
    if flaws:
        return f"The asked levels hold, but the design has {flaws}. See the warnings before use."
    return "The design meets its spec" + (", but see the warnings." if cautions else ".")


def misses(design: Design) -> list[str]:
    """How given weights miss their spec. One of our own designs that does is never reported."""
    held = design.given and design.mask.beam is not None
    found = faults(design.array, design.mask, design.measured, given=True) if held else []
    if held and not design.array.keeps_limits(design.weights[None], _PRINTED)[0]:
        found.append(
            "they break the spec's limits" + " or subarrays" * bool(design.array.subarrays)
        )
    return found


def warnings(design: Design) -> list[str]:
    """What an engineer should know before building."""
    return [each.text for each in _cautions(design)]


def lobes_text(design: Design, lobes: Sequence[tuple[complex, float]]) -> str:
    def place(at: complex) -> str:
        if design.planar:
            return f"u = {at.real:z.3f}, v = {at.imag:z.3f}"
        return f"{float(design.mask.angles.to_degrees(at.real)):z.2f} deg"

    if len(lobes) > _MOST_LISTED:
        return f"{len(lobes)}, up to {lobes_text(design, [max(lobes, key=lambda each: each[1])])}"
    return ", ".join(f"{fixed(level_db, 2)} dB at {place(at)}" for at, level_db in lobes)


def _departure(design: Design) -> str:
    text = "Classic Woodward-Lawson does not aim at a ripple or a sidelobe level."
    if design.line_source is not None:
        text = "The line source has the asked levels. The array only samples it."
    if design.spec.method in TAPERS:
        text = "A textbook taper only comes near its level, and the array only samples it."
    mask, measured = design.mask, design.measured
    excess = {
        "ripple": (measured.ripple_db or 0) - (mask.ripple_db or np.inf),
        "sidelobes": excesses(mask, measured)[1]
        if design.planar
        else sidelobe_excess_db(mask, design.cut),
    }
    over = [f"the {name} by {by:.2f} dB" for name, by in excess.items() if by > LEVEL_TOLERANCE_DB]
    return text + f" The array exceeds {' and '.join(over)}." * bool(over)


def _cautions(design: Design) -> Iterator[Caution]:
    yield from map(Caution, design.doubts)
    lobes = design.measured.grating_lobes
    if design.array.subarrays:  # theirs are always listed, and may be held down by the mask
        top_db = max((r.level_db or 0 for r in design.mask.regions), default=design.mask.ceiling_db)
        lobes = tuple(lobe for lobe in lobes if lobe[1] > top_db + 0.05)
    if lobes:
        hint = (
            not design.planar
            and design.spec.angles == "axis"
            and design.mask.anchor_u > 0.8
            and not design.doubts
        )
        yield Caution(
            f"the beam repeats as a grating lobe: {lobes_text(design, lobes)}. "
            "A smaller spacing removes it"
            + ". If angles were meant from broadside, add angles: broadside"
            * hint,
            "a grating lobe",
        )
    if not design.planar:
        yield from _line_cautions(design)
    if design.family and (off := len(design.weights) - len(design.family.roots) - 1):
        yield Caution(f"the metrics leave out {plural(off, 'end element')} with no excitation")
    if design.drive is not None and len(
        ports := np.flatnonzero(design.drive.absorbs & design.array.driven) + 1
    ):
        yield Caution(
            f"{plural(len(ports), 'port')} would absorb power from the others: "
            f"{', '.join(map(str, ports[:20]))}. See drive.csv, and try solution: active_vswr"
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
            yield Caution(
                f"a lobe that lies in no region reaches {lobes_text(design, [worst])}. Widen the "
                "regions to hold it down",
                "a high lobe outside the regions" * (worst[1] > _GRAVE_LOBE_DB),
            )
    if (hidden := design.linear.invisible_share(design.weights)) > _SUPERDIRECTIVE_SHARE:
        yield Caution(
            f"{hidden:.0%} of the pattern's power is in invisible space, so the array is "
            "superdirective and sensitive to errors",
            "superdirective weights",
        )
