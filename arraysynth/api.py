"""What Python programs are offered. Everything else in the package may change."""

from collections.abc import Sequence
from copy import deepcopy
from numbers import Integral
from os import PathLike
from typing import Any, NoReturn

from numpy.typing import ArrayLike

from arraysynth import design, remedies, whole
from arraysynth.core.geometry import toward
from arraysynth.core.numerics import Complexes, frozen
from arraysynth.errors import SpecError
from arraysynth.formats.design_json import codebook as stored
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


class Codebook(Sequence[Design | PlanarDesign]):
    """A design for each beam, by its index from 0 or by its name."""

    def __init__(self, inner: stored.Codebook) -> None:
        self._book = inner

    def __len__(self) -> int:
        return len(self._book)

    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, slice):
            return [self[index] for index in range(len(self))[key]]
        if isinstance(key, str) and key not in self.names:
            raise KeyError(key)
        index = self.names.index(key) if isinstance(key, str) else range(len(self))[key]
        return _view(self._book.design(index))

    @property
    def names(self) -> list[str]:
        return list(self._book.names)

    @property
    def metrics(self) -> dict[str, Any]:
        """The figures of the set, as in design.json."""
        return deepcopy(self._book.metrics)

    def __repr__(self) -> str:
        return f"<Codebook: {len(self)} beams of {self._book.weights.shape[1]} elements>"


def synthesize(spec: SpecSource) -> Design | PlanarDesign | Codebook:
    """Design the array that a spec describes, given as a YAML file's path or as a mapping.

    Raises SpecError for bad input, and InfeasibleError for a spec that cannot be met.
    """
    with remedies.offered(resolved := read_spec(spec)):
        return _view(whole.build(resolved))


def load(path: str | PathLike[str]) -> Design | PlanarDesign | Codebook:
    """Read a design from its design.json, or from the folder that holds it."""
    return _view(stored.read_stored(path))


def _view(inner: design.Design | stored.Codebook) -> Design | PlanarDesign | Codebook:
    if isinstance(inner, stored.Codebook):
        return Codebook(inner)
    return Design(inner) if inner.spec.array.is_line else PlanarDesign(inner)
