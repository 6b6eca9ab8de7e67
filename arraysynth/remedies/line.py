"""What may mend a line's spec."""

from collections.abc import Callable
from math import ceil, copysign, floor

from arraysynth.core.array import Line
from arraysynth.core.geometry import MAX_ELEMENTS
from arraysynth.core.target import Target
from arraysynth.methods import METHODS
from arraysynth.remedies.search import Change, Remedy, Search
from arraysynth.spec.to_array import to_array

_PROGRAMS_FOR_EDGES = 12  # how many are solved to find the narrowest beam
_WIDENINGS = (1, 2, 3, 4, 6, 8)
_MOST_TO_PROVE = 128  # elements; the program takes a second or two at this size


class LineSearch(Search):
    @property
    def built(self) -> bool:
        """Whether the elements' places are fixed."""
        return bool(self.spec.array.positions or self.spec.embedded)

    def finders(self) -> list[Callable[[], Remedy]]:
        first: list[Callable[[], Remedy]] = [self.limits, self.band, self.sidelobes, self.ripple]
        array: list[Callable[[], Remedy]] = [
            self.knee,
            self.method,
            self.filled_nulls,
            self.spacing,
            self.nbar,
            self.elements,
        ]
        mask = [self.transition, self.ripple, self.sidelobes, self.sector, self.lists]
        return first * self.spec.limited + array + mask

    def trial(self, change: Change) -> tuple[Change, float]:
        count = change.get("array.elements", self.count or 64)
        search = (3 + (count / 40) ** 2) * (2 if self.spec.array.bandwidth_percent else 1)
        work = METHODS[change.get("method", self.spec.method or "")].effort(count)
        if self.mask.seeks_edges or "method" in change:
            work *= _PROGRAMS_FOR_EDGES
        work += self.spec.limited * search
        return change | {"array.elements": count, "solution": 0}, work

    def proof(self) -> str | None:
        spec, asked_db = self.spec, self.mask.ripple_db or 0
        plain = spec.method == "orchard-elliott" and not self.built
        if not plain or not self.mask.sector or self.count > _MOST_TO_PROVE:
            return None
        from arraysynth.methods.convex.least_ripple import least_ripple_db

        array = to_array(spec, self.resolved.network, self.resolved.sphere_db)
        assert isinstance(array, Line)
        least_db = least_ripple_db(Target(array.nominal, self.mask))
        if least_db < asked_db + 0.002:
            return None
        return (
            f"The linear program shows that no {'equiphase ' * self.mask.equiphase}excitation of "
            "this array can meet the spec: the ripple would be at least "
            f"+/-{floor(min(least_db, 6) * 1e3) / 1e3:g} dB."
        )

    def band(self) -> Remedy:
        width = self.spec.array.bandwidth_percent
        values = [round(width / part, 2) for part in (1.5, 2.5, 5)] if width else []
        return self.first("a band of {:g}% would work", "array.bandwidth_percent", values)

    def knee(self) -> Remedy:
        """For a cosecant that starts within a beamwidth or two of its horizon."""
        beam = self.spec.beam
        if beam is None or beam.horizon is None or not self.mask.sector:
            return None
        start, stop = sorted((a - beam.horizon for a in beam.placed_by.values()), key=abs)
        width = 57 / (self.count or 64) / self.spec.array.pitch
        least = max(abs(start), abs((beam.knee or beam.horizon) - beam.horizon))
        heights = (k * width for k in (0.5, 0.75, 1, 1.5, 2) if least < k * width < abs(stop))
        knees = (round(beam.horizon + copysign(height, stop), 1) for height in heights)
        return self.first("a contour that is level up to {:g} deg would work", "beam.knee", knees)

    def filled_nulls(self) -> Remedy:
        mask, key, text = self.mask, "beam.filled_nulls", "{} filled nulls would work"
        if mask.filled_nulls is None or mask.contour is None:
            return None
        if mask.sector and (design := self.attempt({key: None})) and design.family:
            count = design.equivalents.family.filled_nulls - mask.nulls.total * mask.roots_per_null
            return text.format(count), {key: count}
        most = min(mask.filled_nulls - 1, self.count - 2 - mask.lobes.total)
        return self.first(text, key, (most, most - 1, most // 2, most // 4))

    def spacing(self) -> Remedy:
        """Worth trying where the beam fills much of a period, or may repeat where it must not."""
        spacing, (low, high) = self.spec.array.pitch, self.mask.sector or (0, 1e-9)
        repeats = self.spec.element != "isotropic" or (self.mask.regions and spacing > 0.5)
        if self.built or ((high - low) * spacing <= 0.6 and not repeats):
            return None
        widest = min(1 / (high - low), spacing)
        values = (floor(100 * share * widest) / 100 for share in (0.95, 0.85, 0.7, 0.5))
        return self.first("a smaller spacing would work", "array.spacing", values)

    def nbar(self) -> Remedy:
        if not self.mask.nbar:
            return None
        return self.least("nbar = {} would work", "sidelobes.nbar", self.mask.nbar, 200)

    def elements(self) -> Remedy:
        low, high = self.mask.sector or (0, 0)
        if self.built or self.spec.array.failed or self.spec.array.subarrays:
            return None
        if (high - low) * self.spec.array.pitch >= 1 or self.mask.nbar or not self.count:
            return None
        return self.least("{} elements would work", "array.elements", self.count, MAX_ELEMENTS)

    def transition(self) -> Remedy:
        """Move the regions' edges away from the beam."""
        beam, regions = self.spec.beam, self.spec.sidelobes.regions
        if beam is None or not self.mask.regions:
            return None
        low, high = min(beam.placed_by.values()), max(beam.placed_by.values())
        step = 20 / (self.count or 64) / self.spec.array.pitch  # a third of a beamwidth

        if (asked := self.spec.sidelobes.transition) is not None:
            wider = (round(asked + k * step, 1) for k in _WIDENINGS)
            return self.first("a wider transition would work", "sidelobes.transition", wider)

        def moved(gap: float) -> list[dict[str, float]]:
            found = []
            for region in regions:
                first, last = sorted((region.from_, region.to))
                ends = (
                    (first, min(last, low - gap)) if last < low else (max(first, high + gap), last)
                )
                level = {"level_db": region.level_db} if region.level_db else {}
                found.append({"from": round(ends[0], 2), "to": round(ends[1], 2)} | level)
            return [each for each in found if each["from"] < each["to"]]

        nearest = min(
            abs(end - edge) for r in regions for end in (r.from_, r.to) for edge in (low, high)
        )
        gaps = (round(nearest + k * step, 1) for k in _WIDENINGS)
        return self.first("a wider transition would work", "sidelobes.regions", map(moved, gaps))

    def ripple(self) -> Remedy:
        text, key, least = "a ripple of +/-{:g} dB would work", "beam.ripple_db", None
        if self.mask.regions:
            return self.minimum(text, key, lambda design: design.mask.ripple_db)
        for ripple in (3, 2, 1, 0.5, 0.25, 0.1, 0.03):  # downward, since a success is quick
            if ripple <= (self.mask.ripple_db or 9) or not (
                works := self.first(text, key, [ripple])
            ):
                break
            least = works
        return least

    def sidelobes(self) -> Remedy:
        text, key = "sidelobes at {:g} dB would work", "sidelobes.level_db"
        regions, rises = self.spec.sidelobes.regions, (1, 3, 6, 10, 20)
        if self.mask.regions and (
            remedy := self.minimum(text, key, lambda design: design.mask.level_db)
        ):
            return remedy if remedy[1][key] <= (-5 if self.spec.limited else -10) else None
        if not regions:
            levels = (ceil(self.mask.ceiling_db + rise) for rise in (*rises[1:], 40))
            return self.first(text, key, (level for level in levels if level <= -10))
        raised = (
            [
                {
                    "from": r.from_,
                    "to": r.to,
                    "level_db": (r.level_db or self.mask.ceiling_db) + rise,
                }
                for r in regions
            ]
            for rise in rises
        )
        sensible = (each for each in raised if max(r["level_db"] for r in each) <= -10)
        return self.first("higher levels in the regions would work", "sidelobes.regions", sensible)

    def sector(self) -> Remedy:
        if not self.mask.sector:
            return None
        low, high = (end - self.mask.steer_u for end in self.mask.sector)
        below = (1 + self.mask.strong_side) / 2
        for cut in (0.03, 0.1, 0.25, 0.5, 0.75, 0.9):
            inner = low + below * cut * (high - low), high - (1 - below) * cut * (high - low)
            first, last = (round(angle, 2) for angle in self.mask.angles.interval_deg(inner))
            if self.attempt(change := {"beam.from": first, "beam.to": last}):
                return "a narrower sector would work", change
        return None

    def method(self) -> Remedy:
        """The linear program need not have every ripple at its bound, which can be easier."""
        if self.spec.method != "orchard-elliott" or not self.mask.sector or self.count > 64:
            return None
        return self.first("bounds in place of exact levels would work", "method", ["convex"])

    def lists(self) -> Remedy:
        listed = {"nulls": self.mask.nulls.total, "sidelobes": self.mask.lobes.total}
        change: Change = {
            f"{k}.{side}": [] for k in listed if listed[k] for side in ("left", "right")
        }
        return (
            ("it would work without the lists", change) if change and self.attempt(change) else None
        )
