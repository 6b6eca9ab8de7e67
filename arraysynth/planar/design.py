"""A finished design for a planar array."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from arraysynth.core.numerics import Complexes, Reals, field_db, frozen
from arraysynth.errors import SpecError
from arraysynth.measurement.plane import Figures, grating_lobes, measure
from arraysynth.planar.mask import Mask
from arraysynth.spec.model import Spec


@dataclass(frozen=True, eq=False, repr=False)
class PlanarDesign:
    """A footprint's design. Get one from `synthesize` or `load`.

    `excitations`, `beams`, `metrics` and `pattern` are offered to users. The other members are
    internal.
    """

    spec: Spec
    mask: Mask
    excitations: Complexes
    """Shape (Nx, Ny). The largest has amplitude 1."""
    plain: Complexes
    """The excitations from the circular pattern's samples, before refinement."""
    circular_roots: Complexes

    NO_SOLUTIONS: ClassVar[str] = (
        "a two-dimensional polynomial does not factorize, so a planar design has no roots and "
        "no 2^Q equivalent solutions"
    )

    @classmethod
    def of(
        cls,
        spec: Spec,
        mask: Mask,
        refined: Complexes,
        plain: Complexes,
        circular_roots: Complexes,
        figures: Figures,
    ) -> "PlanarDesign":
        """Scale the largest amplitude to 1, and make F real and positive at the peak."""
        turn = np.exp(-1j * np.angle(mask.at(refined, np.array(figures.peak))))
        return cls(
            spec, mask, frozen(refined * turn / np.abs(refined).max()), plain, circular_roots
        )

    @cached_property
    def beams(self) -> Complexes:
        """The Woodward-Lawson coefficients b_ij, of shape (Nx, Ny), by rising i and j."""
        return frozen(self.mask.sample(self.excitations))

    @property
    def metrics(self) -> dict[str, Any]:
        """The measured figures, as in design.json."""
        refined, plain = (
            {
                name: value
                for name, value in figures._asdict().items()
                if name not in ("peak", "overshoot_db")
            }
            for figures in (self.measured, self.plain_measured)
        )
        peak = [self.measured.peak.real, self.measured.peak.imag]
        return refined | {
            "peak_uv": peak,
            "grating_lobe_db": self.grating_lobe_db,
            "plain_samples": plain,
        }

    def pattern(self, u: ArrayLike, v: ArrayLike) -> Complexes:
        """The complex array factor F(u, v). The arguments broadcast."""
        return self.mask.at(
            self.excitations, np.asarray(np.asarray(u, float) + 1j * np.asarray(v, float))
        )

    def solutions(self, *arguments: Any, **options: Any) -> NoReturn:
        raise SpecError(self.NO_SOLUTIONS)

    def __repr__(self) -> str:
        return "<PlanarDesign: {} x {} elements>".format(*self.mask.shape)

    @property
    def positions(self) -> Reals:
        """x and y in wavelengths, a row for each entry of `excitations.ravel()`."""
        axes = np.meshgrid(*(grid.array.positions for grid in self.mask.grids), indexing="ij")
        return np.column_stack([axis.ravel() for axis in axes])

    @cached_property
    def measured(self) -> Figures:
        return measure(self.mask, self.excitations)

    @cached_property
    def plain_measured(self) -> Figures:
        return measure(self.mask, self.plain)

    @cached_property
    def grating_lobe_db(self) -> float | None:
        return grating_lobes(self.mask, self.excitations, self.measured.peak)

    def level_db(self, u: Reals, v: Reals) -> Reals:
        """The pattern on a grid, relative to its peak."""
        peak = self.mask.at(self.excitations, np.array(self.measured.peak))
        return field_db(self.mask.on_grid(self.excitations, u, v) / peak)
