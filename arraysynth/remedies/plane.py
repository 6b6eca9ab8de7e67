"""What may mend a plane's spec."""

from collections.abc import Callable

from arraysynth.core.geometry import MAX_PLANAR_SIDE
from arraysynth.remedies.search import Change, Remedy, Search
from arraysynth.spec.to_array import places_of


class PlaneSearch(Search):
    def finders(self) -> list[Callable[[], Remedy]]:
        return [self.spacing, self.guard, self.limits, self.sidelobes, self.ripple, self.elements]

    def trial(self, change: Change) -> tuple[Change, float]:
        return change, (12 + len(places_of(self.spec)) / 250) * (1 if self.spec.footprint else 2)

    def spacing(self) -> Remedy:
        """Worth trying where a grating lobe can come into view."""
        array, footprint = self.spec.array, self.spec.footprint
        orbiting = footprint is not None and footprint.satellite_longitude is not None
        if array.pitch <= 0.55 or self.spec.embedded or orbiting:
            return None
        return self.first("a smaller spacing would work", "array.spacing", [0.5])

    def guard(self) -> Remedy:
        if self.spec.footprint is None:
            return None
        places, guard = places_of(self.spec), self.spec.footprint.guard
        width = 1 / min(
            places.real.max() - places.real.min(), places.imag.max() - places.imag.min()
        )
        wider = (float(f"{max(guard + k * width / 2, k * width):.2g}") for k in (1, 2, 3, 5))
        return self.first("a wider guard would work", "footprint.guard", wider)

    def sidelobes(self) -> Remedy:
        levels = (round(self.mask.ceiling_db + rise) for rise in (1, 3, 6, 10, 16))
        text = "sidelobes at {:g} dB would work"
        return self.first(text, "sidelobes.level_db", (each for each in levels if each <= -8))

    def ripple(self) -> Remedy:
        ripples = (round((self.mask.ripple_db or 9) * more, 3) for more in (1.5, 2.5, 5))
        text = "a ripple of +/-{:g} dB would work"
        return self.first(text, "footprint.ripple_db", (each for each in ripples if each <= 3))

    def elements(self) -> Remedy:
        array = self.spec.array
        if not isinstance(array.elements, tuple) or array.failed or self.spec.embedded:
            return None
        sizes = ([round(n * more) for n in array.elements] for more in (1.25, 1.6, 2.2))
        allowed = (each for each in sizes if max(each) <= MAX_PLANAR_SIDE)
        return self.first("more elements would work", "array.elements", allowed)
