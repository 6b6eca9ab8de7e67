"""The methods. Each is a module with `synthesize(array, mask, thorough) -> Candidate`.

Without `thorough`, a method gives up at its first failure: the search for remedies tries many.
"""

from importlib import import_module
from typing import NamedTuple

from arraysynth.core.array import Array
from arraysynth.core.mask import Mask
from arraysynth.methods.candidate import Candidate
from arraysynth.solutions.ranking import Progress


class Method(NamedTuple):
    module: str
    """Imported when needed."""
    title: str
    exact: bool
    """Whether the array's own pattern must meet the mask."""
    doubles_at: int = 128
    growth: int = 1

    def run(
        self, array: Array, mask: Mask, thorough: bool, *progress: Progress | None
    ) -> Candidate:
        """The planar methods search, and so take a `progress` too."""
        return import_module(f"{__name__}.{self.module}").synthesize(
            array, mask, thorough, *progress
        )

    def effort(self, elements: int) -> float:
        """About how many small designs take as long as one of this size."""
        return 1 + (elements / self.doubles_at) ** self.growth


METHODS = {
    "orchard-elliott": Method("orchard_elliott", "Orchard-Elliott", exact=True),
    "woodward": Method("woodward", "classic Woodward-Lawson", exact=False),
    "line-source": Method("line_source", "sampled Orchard-Elliott line source", exact=False),
    "taylor": Method("taylor", "sampled Taylor line source", exact=False),
    "bayliss": Method("bayliss", "sampled Bayliss line source", exact=False),
    "convex": Method("convex", "linear program on the mask", True, doubles_at=32, growth=2),
}
"""By the name that a spec gives."""
FOOTPRINT = Method("footprint", "optimized", exact=True)
SPOTS = {
    "orchard-elliott": Method("spot", "two Dolph-Chebyshev tapers", exact=True),
    "taylor": Method("spot", "two sampled Taylor tapers", exact=False),
}
