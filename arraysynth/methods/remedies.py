"""What to relax in a spec that cannot be met. Every remedy has been tried, and works."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from math import ceil, floor
from time import monotonic

from arraysynth.core.geometry import MAX_ELEMENTS, Axis
from arraysynth.core.target import Sides, Target
from arraysynth.methods.methods import works

_WANTED = 3
_PATIENCE_S = 3.0  # how long to look for more remedies once there is one
_LIMIT_S = 10.0


def remedies(method: str, target: Target) -> list[str]:
    """A few single changes that each make the target solvable."""
    if method == "convex":
        from arraysynth.methods import convex

        return convex.remedies(target)
    search = _Search(method, target)
    for finder in (
        search.filled_nulls,
        search.spacing,
        search.nbar,
        search.elements,
        search.ripple,
        search.sidelobes,
        search.sector,
        search.lists,
    ):
        if len(search.found) < _WANTED:
            search.allow_s = monotonic() - search.began + 2.0
            search.found += list(finder())
    return search.found


class _Search:
    """Each finder yields at most one remedy."""

    def __init__(self, method: str, target: Target) -> None:
        self.method, self.target = method, target
        self.found: list[str] = []
        self.began, self.allow_s = monotonic(), 0.0

    def late(self) -> bool:
        limit = min(_PATIENCE_S if self.found else _LIMIT_S, self.allow_s)
        return monotonic() - self.began > limit

    def works(self, changed: Target) -> bool:
        return not self.late() and works(self.method, changed) is not None

    def least(self, change: Callable[[int], Target], start: int, most: int) -> int | None:
        """A small value above `start` that works, by growing steps and then bisection."""
        failing, step = start, 1 + start // 4
        while not self.works(change(working := min(failing + step, most))):
            if working >= most or self.late():
                return None
            failing, step = working, 2 * step
        while working - failing > 1 and not self.late():
            middle = (working + failing) // 2
            failing, working = (
                (failing, middle) if self.works(change(middle)) else (middle, working)
            )
        return working

    def filled_nulls(self) -> Iterator[str]:
        target = self.target
        if target.filled_nulls is None:
            return
        if target.sector:
            if source := works(self.method, replace(target, filled_nulls=None)):
                count = source.family.filled_nulls - target.nulls.total * target.order
                yield f"{count} filled nulls would cover this sector (beam.filled_nulls: {count})"
            return
        most = min(target.filled_nulls - 1, target.array.elements - 2 - target.lobes.total)
        for count in (most, most - 1, most // 2, most // 4):
            even = count % 2 == 0 or not target.real
            if count >= 0 and even and self.works(replace(target, filled_nulls=count)):
                yield f"{count} filled nulls would work (beam.filled_nulls: {count})"
                return

    def spacing(self) -> Iterator[str]:
        """Worth trying where the beam fills much of a period, or may repeat above itself."""
        target = self.target
        width = target.sector[1] - target.sector[0] if target.sector else 1e-9
        if width <= 0.6 * target.array.period and target.element is None:
            return
        for share in (0.95, 0.85, 0.7, 0.5):
            spacing = floor(100 * share * min(1 / width, target.array.spacing)) / 100
            if spacing and self.works(replace(target, array=Axis(target.array.elements, spacing))):
                yield f"a smaller spacing would work (array.spacing: {spacing:g})"
                return

    def nbar(self) -> Iterator[str]:
        target = self.target
        if target.nbar is None or target.nbar >= 200:
            return
        if count := self.least(lambda n: replace(target, nbar=n), target.nbar, 200):
            yield f"nbar = {count} would work (sidelobes.nbar: {count})"

    def elements(self) -> Iterator[str]:
        target, array = self.target, self.target.array
        too_wide = target.sector and target.sector[1] - target.sector[0] >= array.period
        if too_wide or array.elements == MAX_ELEMENTS or target.nbar:
            return
        if count := self.least(target.with_elements, array.elements, MAX_ELEMENTS):
            outcome = "cover this sector" if target.sector else "work"
            yield f"{count} elements would {outcome} (array.elements: {count})"

    def ripple(self) -> Iterator[str]:
        asked = self.target.ripple_db
        least = None
        for ripple in (3, 2, 1, 0.5, 0.25, 0.1, 0.03):  # downward, since a success is quick
            if (
                not asked
                or ripple <= asked
                or not self.works(replace(self.target, ripple_db=ripple))
            ):
                break
            least = ripple
        if least:
            yield f"a ripple of +/-{least:g} dB would work (beam.ripple_db: {least:g})"

    def sidelobes(self) -> Iterator[str]:
        asked = self.target.level_db
        for rise in (3, 6, 10, 20, 40):
            if asked is None or (level := ceil(asked + rise)) > -10:
                return
            if self.works(replace(self.target, level_db=float(level))):
                yield f"sidelobes at {level} dB would work (sidelobes.level_db: {level})"
                return

    def sector(self) -> Iterator[str]:
        target = self.target
        if not target.sector or target.contour is None:
            return
        low, high = target.sector
        below = (1 + target.contour.strong_side) / 2
        for cut in (0.03, 0.1, 0.25, 0.5, 0.75, 0.9):
            loss = cut * (high - low)
            inner = (
                low + below * loss - target.steer_u,
                high - (1 - below) * loss - target.steer_u,
            )
            first, last = (round(angle, 2) for angle in target.angles.interval_deg(inner))
            ends = sorted((target.angles.to_u([first, last]) + target.steer_u).tolist())
            if first < last and self.works(replace(target, sector=(ends[0], ends[1]))):
                yield f"a narrower sector would work (beam.from: {first:g}, beam.to: {last:g})"
                return

    def lists(self) -> Iterator[str]:
        target = self.target
        if target.lobes.total and self.works(replace(target, lobes=Sides(), nulls=Sides())):
            listed = "sidelobes.left and sidelobes.right"
            yield f"it would work without {listed}{', and nulls' if target.nulls.total else ''}"
        elif target.nulls.total and self.works(replace(target, nulls=Sides())):
            yield "it would work without nulls"
