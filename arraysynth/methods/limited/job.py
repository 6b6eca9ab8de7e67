"""The searches that one spec needs: for its mask, its transitions, or its number of elements."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np

from arraysynth.core.array import Array, Line
from arraysynth.core.limits import MAX_LIMITED_ELEMENTS, Limits
from arraysynth.core.mask import Difference, Mask, Region
from arraysynth.core.numerics import Complexes, Reals, least_that_works
from arraysynth.core.row import Row
from arraysynth.measurement.result import Cut
from arraysynth.methods.candidate import Candidate
from arraysynth.methods.limited.by_angle import held_by_angle, with_flanks
from arraysynth.methods.limited.line_task import LineTask
from arraysynth.methods.limited.rounds import QUICK, THOROUGH, Best, search
from arraysynth.methods.limited.sampling import beam_directions
from arraysynth.solutions.equivalents import Equivalents

_IDEAL_STARTS = 24
_NARROWINGS = 4
_WINDOWS = 3


class Job:
    def __init__(
        self,
        ideal: Candidate | None,
        array: Line | Row,
        anchor_u: float,
        shares: tuple[float, ...],
        tick: Callable[[], None],
    ) -> None:
        """`ideal` is the design for the array's nominal line, if there is one."""
        self.array, self.shares, self.tick = array, shares, tick
        self.known: Complexes = np.empty((0, len(array.positions)), complex)
        self.peaks_u: Reals = np.array([anchor_u])
        if ideal is None:
            return
        self.known = ideal.weights[None]
        if ideal.family is not None:
            free = Equivalents(
                replace(array.nominal, limits=Limits()), ideal.family, "dynamic_range"
            )
            self.known = ideal.family.sets(free.ranking(2 * _IDEAL_STARTS).ids[::2])
        if isinstance(array, Row):
            self.known = array.from_nominal(self.known)
        if isinstance(ideal.mask.beam, Difference) and isinstance(ideal.measured, Cut):
            self.peaks_u = np.array([lobe.u for lobe in ideal.measured.main_lobes])

    def run(self, array: Array, mask: Mask, shares: tuple[float, ...] = ()) -> Best:
        mask, shares = replace(mask, equiphase=False), shares or self.shares
        known = np.pad(self.known, ((0, 0), (0, len(array.positions) - self.known.shape[1])))
        best = self._search(array, mask, known, shares)
        if best.missed and isinstance(array, Row) and array.invisible_share(best.currents) > 0.4:
            known = np.vstack([best.currents, known])
            bolder = self._search(array, mask, known, shares, daring=True)
            best = best if bolder.missed else bolder
        if not array.limits.least_range or best.missed:
            return best
        # Confirm the least range with the amplitudes held to it, which for steps takes more room.
        least, known = best.array.limits.dynamic_range or 1.0, np.vstack([best.currents, known])
        ratios = [least * more for more in (1, 1.15, 1.4, 2, 4)] if array.limits.stepped else []
        for ratio in [1.0] * (1 < least < 1.05) + ratios:
            held = replace(array, limits=replace(best.array.limits, dynamic_range=round(ratio, 3)))
            if not (found := self._search(held, mask, known, QUICK)).missed:
                return found
        return found if ratios else best

    def _search(
        self,
        array: Array,
        mask: Mask,
        known: Complexes,
        shares: tuple[float, ...],
        daring: bool = False,
    ) -> Best:
        """`known` has an ideal design last."""
        task = LineTask(array, mask, self.peaks_u, known[-1:], None, daring)
        if array.limits and (isinstance(array, Row) or array.failed or array.subarrays):
            # The ideal design is for another array, so find this one's without the limits.
            free = replace(task, array=replace(array, limits=Limits()))
            random = np.random.default_rng(1)
            unlimited = free.explore(known, free.effort(shares[-1] / 2), random, self.tick).x
            known = np.vstack([free.currents(unlimited), known])
        tasks = [replace(task, first_port=k) for k in _first_ports(array, mask, self.peaks_u)]
        return search(tasks, known, shares, self.tick)

    def without_high_lobes(self, best: Best, mask: Mask) -> Best:
        """Spend spare margin first on any lobe that stands high between the beam and a region."""
        low, high = mask.sector or (
            mask.anchor_u - self.array.lobe_width / 3,
            mask.anchor_u + self.array.lobe_width / 3,
        )
        below = max(
            (r for r in mask.regions if r.high < low),
            key=lambda r: r.high,
            default=Region(-1, low, 0),
        )
        above = min((r for r in mask.regions if r.low > high), default=Region(high, 1, 0))
        spare = best.mask.regions == mask.regions and best.mask.ripple_db == mask.ripple_db
        asked_db = max((r.level_db or 0 for r in mask.regions), default=0)
        if (
            best.missed
            or not spare
            or mask.maximize != "margin"
            or self.array.limits.least_range
            or (best.measured.sidelobe_db or -99) < asked_db + 3
        ):
            return best
        levels = below.level_db or 0, above.level_db or 0
        flanked = with_flanks(replace(mask, edges=(below.high, above.low)), (low, high), levels)
        self.known = np.vstack([best.currents, self.known])
        tidier = self.run(self.array, flanked, QUICK)
        return best if tidier.missed else tidier

    def narrowest(self, ideal: Candidate, mask: Mask) -> tuple[Best, list[str]]:
        """Widen the ideal design's transitions by a beamwidth, then take back what can be."""
        array = self.array

        def widened(share: float) -> Mask:
            return held_by_angle(ideal, mask, share * array.lobe_width)

        best, fits, fails = self.run(array, widened(1.0)), 1.0, 0.0
        spare = mask.maximize == "margin" and not array.limits.least_range
        for _ in range(_NARROWINGS * (spare and not best.missed and self.shares == THOROUGH)):
            self.known = np.vstack([best.currents, self.known])
            trial = self.run(array, widened(share := (fits + fails) / 2), QUICK)
            best, fits, fails = (best, fits, share) if trial.missed else (trial, share, fails)
        note = (
            f"The sidelobe regions are those of the ideal design, with transitions {fits:.2g} of "
            "a beamwidth wider."
        )
        return best, [note]

    def fewest_elements(self, ideal: Candidate, line: Line, mask: Mask) -> tuple[Best, list[str]]:
        least, most = line.elements, min(3 * line.elements + 8, MAX_LIMITED_ELEMENTS)
        held = ideal.mask if mask.seeks_edges else mask

        @cache
        def best_of(count: int) -> Best:
            return self.run(line.resized(count), held, QUICK)

        found = least_that_works(lambda count: not best_of(count).missed, least - 1, most, 1)
        note = f"The fewest elements found within the limits: {found}. Without them: {least}."
        return best_of(found or most), [note]


def _first_ports(array: Array, mask: Mask, peaks_u: Reals) -> list[int | None]:
    """The runs of neighbouring beams that lie most nearly about the middle of the asked beam."""
    count, ports = len(array.positions), array.limits.beam_ports
    if not ports:
        return [None]
    u = beam_directions(mask, array.lobe_width, peaks_u)[0]
    middle = ((u.min() + u.max()) / 2 - array.grids[0].u[0]) / array.lobe_width
    firsts = np.arange(count - ports + 1)
    return list(
        firsts[np.abs(firsts + (ports - 1) / 2 - middle).argsort(kind="stable")[:_WINDOWS]].tolist()
    )
