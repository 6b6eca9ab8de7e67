"""What Python programs are offered. Everything else in the package may change."""

from numbers import Integral
from os import PathLike
from typing import Any, NoReturn

from numpy.typing import ArrayLike

from arraysynth import design, pipeline, remedies
from arraysynth.core.geometry import toward
from arraysynth.core.numerics import Complexes, frozen
from arraysynth.errors import SpecError
from arraysynth.formats.design_json.read import read_design
from arraysynth.formats.metrics import metrics
from arraysynth.solutions.equivalents import KEPT_SOLUTIONS, Solution
from arraysynth.spec.read import SpecSource, read_spec


class _View:
    def __init__(self, inner: design.Design) -> None:
        self._design = inner

    @property
    def excitations(self) -> Complexes:
        """Of shape (N,), or (Nx, Ny) for a plane's full grid. The largest has amplitude 1."""
        return self._design.excitations.reshape(self._design.array.shape)

    @property
    def beams(self) -> Complexes:
        """The Woodward-Lawson coefficients of the distinct beams, by rising i (and j)."""
        return self._design.beams.reshape(self._design.array.shape)

    @property
    def metrics(self) -> dict[str, Any]:
        """The measured figures, as in design.json."""
        return metrics(self._design)


class Design(_View):
    """A design for a linear array. Get one from `synthesize` or `load`."""

    @property
    def roots(self) -> Complexes:
        """The roots of Σ I_n·w^(n−1), leaving out those of end elements that are off."""
        return frozen(self._design.equivalents.family.roots.copy())

    @property
    def solution_id(self) -> int:
        return self._design.equivalents.family.id

    def pattern(self, u: ArrayLike) -> Complexes:
        """The complex array factor F(u)."""
        return self._design.pattern(toward(u))

    def solutions(
        self, top: int | None = KEPT_SOLUTIONS, sort: str | None = None, exhaustive: bool = False
    ) -> list[Solution]:
        """The best `top` solutions (None for all), by `sort` or else by the spec's metric.

        Where there are too many to try in about a second, they are the best that a local search
        finds, unless `exhaustive` is set.
        """
        if top is not None and (not isinstance(top, Integral) or top < 1):
            raise SpecError(f"top must be a whole number from 1 up, or None, not {top!r}")
        options = self._design.equivalents
        options.check_room_for_sets(top)
        ids = options.ranking(top, sort, exhaustive=exhaustive).ids
        return list(options.described(ids, self._design.phase_u))

    def __repr__(self) -> str:
        which = f", solution {self.solution_id}" if self._design.family else ""
        return f"<Design: {len(self.excitations)} elements{which}>"


class PlanarDesign(_View):
    """A design for any array but a line. Get one from `synthesize` or `load`."""

    def pattern(self, u: ArrayLike, v: ArrayLike) -> Complexes:
        """The complex array factor F(u, v), toward z ≥ 0. The arguments broadcast."""
        return self._design.pattern(toward(u, v))

    def solutions(self, *arguments: Any, **options: Any) -> NoReturn:
        raise SpecError(design.NO_SOLUTIONS)

    def __repr__(self) -> str:
        return f"<PlanarDesign: {' x '.join(map(str, self.excitations.shape))} elements>"


def synthesize(spec: SpecSource) -> Design | PlanarDesign:
    """Design the array that a spec describes, given as a YAML file's path or as a mapping.

    Raises SpecError for bad input, and InfeasibleError for a spec that cannot be met.
    """
    with remedies.offered(resolved := read_spec(spec)):
        return _view(pipeline.build(resolved))


def load(path: str | PathLike[str]) -> Design | PlanarDesign:
    """Read a design from its design.json, or from the folder that holds it."""
    return _view(read_design(path))


def _view(inner: design.Design) -> Design | PlanarDesign:
    return Design(inner) if inner.spec.array.is_line else PlanarDesign(inner)
