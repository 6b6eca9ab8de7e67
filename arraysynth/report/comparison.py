"""The table of what was asked of a line against what it achieves."""

from collections.abc import Mapping
from itertools import groupby

from arraysynth.core.mask import Mask, Placed
from arraysynth.measurement.result import Cut, Feature, Interval, Measurement
from arraysynth.report.layout import columns, fixed

_MOST_LOBE_ROWS = 40
_SHORTEST_RUN = 4


def table(mask: Mask, measured: Cut, subject: str) -> list[str]:
    rows = [[subject, "asked", "achieved", "at (deg)"], *_beam_rows(mask, measured)]
    for ceiling in measured.ceilings:
        low, high = mask.angles.interval_deg(ceiling.region[:2])
        levels = [fixed(level, 3) for level in (ceiling.region.level_db, ceiling.level_db)]
        rows.append([f"region {low:z.4g} to {high:z.4g} (dB)", *levels, _at(mask, ceiling.u)])
    for floor in measured.floors:
        low, high = mask.angles.interval_deg(floor.region[:2])
        levels = [fixed(level, 3) for level in (floor.region.level_db, floor.level_db)]
        rows.append([f"least, {low:z.4g} to {high:z.4g} (dB)", *levels, _at(mask, floor.u)])
    for u, level_db in measured.zeros:
        rows.append(["asked null (dB)", "zero", depth(level_db), _at(mask, u)])
    if not measured.ceilings:
        rows += _feature_rows(mask, measured.lobes + measured.stray_lobes, "sidelobe")
    return columns(rows + _feature_rows(mask, measured.fills, "null"))


def side_by_side(
    cases: Mapping[str, Measurement], mask: Mask, *, directivity: bool = True
) -> list[str]:
    """The main figures of a few versions of one design."""

    def figures(measured: Measurement) -> dict[str, float | None]:
        cut = measured if isinstance(measured, Cut) else None
        nulls = [each.level_db for each in cut.zeros] if cut else []
        nulls += [cut.notch.depth_db] if cut and cut.notch else []
        pointed = cut is not None and (mask.peak_u is not None or mask.beam is None)
        return {
            "peak (deg)": float(mask.angles.to_degrees(measured.peak.real)) if pointed else None,
            "beamwidth (deg)": cut.beamwidth_deg if cut else None,
            "ripple (+/- dB)": measured.ripple_db,
            "highest sidelobe (dB)": measured.sidelobe_db,
            "shallowest null (dB)": max([*nulls, -200.0]) if nulls else None,
            "directivity (dBi)": measured.directivity_dbi,
            "least directivity (dBi)": measured.least_directivity_dbi,
        }

    found = [figures(each) for each in cases.values()]
    names = [name for name in found[0] if any(each[name] is not None for each in found)]
    names = [name for name in names if directivity or "dBi" not in name]
    return columns([["", *cases], *([n, *(fixed(each[n], 2) for each in found)] for n in names)])


def depth(level_db: float) -> str:
    """A null's level, without digits that are only rounding error."""
    return "under -200" if level_db < -200 else fixed(level_db, 1)


def _at(mask: Mask, u: float | None) -> str:
    return "-" if u is None else fixed(mask.angles.degrees_or_none(u), 2, "invisible")


def _beam_rows(mask: Mask, measured: Cut) -> list[list[str]]:
    def span(interval: Interval | None) -> str:
        ends = mask.angles.interval_deg(interval) if interval else ()
        return " to ".join(fixed(end, 2) for end in ends) or "-"

    rows = [
        [
            "peak (deg)",
            _at(mask, mask.pin_u),
            _at(mask, measured.peak.real),
        ]
    ]
    if (fit := measured.fit) is not None:
        if isinstance(mask.beam, Placed) and not mask.beam.by_peak:
            rows.append(["centre (deg)", _at(mask, mask.beam.u), _at(mask, sum(fit.coverage) / 2)])
        rows.append(["coverage (deg)", span(mask.sector), span(fit.coverage)])
        rows.append(["ripple (+/- dB)", fixed(mask.ripple_db, 3), fixed(fit.ripple_db, 3)])
    return rows


def _feature_rows(mask: Mask, features: tuple[Feature, ...], noun: str) -> list[list[str]]:
    """A long run of equal lobes shares a row. In a large array, so do all the far lobes."""
    rows = []
    for side in sorted((-1, 1), key=mask.angles.side):
        name = f"{noun} {mask.angles.side(side)}"
        own = sorted((each for each in features if each.side == side), key=lambda each: each.number)
        near = max(len(mask.lobes[side > 0]), len(mask.nulls[side > 0]), 3)
        near = near if len(features) > _MOST_LOBE_ROWS else len(own)
        if len({fixed(each.level_db, 3) for each in own}) == 1:
            near = 0

        def kind(each: Feature, near: int = near) -> tuple[object, ...]:
            level = fixed(each.level_db, 3) if each.number <= near else None
            return each.asked_db, level, abs(each.u) <= 1

        for _, group in groupby(own, kind):
            run = list(group)
            for part in [run] if len(run) >= _SHORTEST_RUN else [[each] for each in run]:
                levels = sorted(each.level_db for each in part)
                ends = part[0], part[-1]
                where = _joined(" to ", *(_at(mask, each.u) for each in ends))
                if len(part) == 1 and (repeats := part[0].repeats):
                    where += f" (and {_at(mask, repeats[0].u)}{', ...' * (len(repeats) > 1)})"
                elif any(each.repeats for each in part):
                    where += " (and repeats)"
                rows.append(
                    [
                        f"{name} {_joined('-', *(str(each.number) for each in ends))} (dB)",
                        fixed(part[0].asked_db, 3),
                        _joined(" to ", fixed(levels[0], 3), fixed(levels[-1], 3)),
                        where,
                    ]
                )
    return rows


def _joined(link: str, *texts: str) -> str:
    return link.join(dict.fromkeys(texts))
