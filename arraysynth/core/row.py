"""A line as built: elements at any positions, perhaps each with a pattern of its own."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from arraysynth.core.array import Array, Line
from arraysynth.core.embedded import Embedded
from arraysynth.core.geometry import SAME_PLACE, Axis, isotropic_power
from arraysynth.core.numerics import Complexes, Curve, Points, Reals, field_db
from arraysynth.core.woodward_lawson import BeamGrid

_MOST_FILLED = 256  # elements
_ALIKE = 1e-3  # embedded patterns this close differ only by their files' digits


@dataclass(frozen=True, eq=False)
class Row(Array):
    """Its pattern is no polynomial, so it has no roots. With embedded patterns, the weights are
    the ports' drives, and `element` is only their mean."""

    places: Reals
    embedded: Embedded | None = None

    @property
    def positions(self) -> Reals:
        return self.places

    @property
    def shape(self) -> tuple[int]:
        return (len(self.places),)

    @property
    def spacing(self) -> float:
        """The mean."""
        return float(np.ptp(self.places)) / (len(self.places) - 1)

    @property
    def lobe_width(self) -> float:
        return 1 / (self.spacing * len(self.places))

    @property
    def grids(self) -> tuple[BeamGrid, ...]:
        centred = np.abs(self.places - Axis(len(self.places), self.spacing).positions).max()
        return self.nominal.grids if centred < SAME_PLACE else ()

    @property
    def couples(self) -> bool:
        return self.coupling is not None and self.embedded is None

    @property
    def is_even(self) -> bool:
        return bool(np.ptp(np.diff(np.sort(self.places))) < 2 * SAME_PLACE)

    @property
    def is_nominal(self) -> bool:
        """Whether `nominal` has the same pattern, but for its phase and the elements' order."""
        return self.is_even and (self.embedded is None or self.embedded.spread < _ALIKE)

    @cached_property
    def nominal(self) -> Line:
        """An equally spaced line of the same length. If this one is uneven, it has no grating
        lobes, and so that one is filled to half a wavelength."""
        count = len(self.places)
        if not self.is_even:
            count = max(count, min(round(2 / self.lobe_width), _MOST_FILLED))
        return Line(count, 1 / (self.lobe_width * count), element=self.element, offset=self.offset)

    def from_nominal(self, sets: Complexes) -> Complexes:
        """For each row of weights on `nominal`, those that come nearest to its pattern here."""
        if self.is_nominal:
            return sets[:, self.places.argsort().argsort()]
        u = np.linspace(-1, 1, int(8 / self.lobe_width) + 32)
        own, middle = self.element_fields(u)[0], (self.places.min() + self.places.max()) / 2
        mean = (own * np.exp(-2j * np.pi * np.outer(self.places, u))).mean(axis=0)
        wanted = sets @ self.nominal.steering(u).T * mean * np.exp(2j * np.pi * middle * u)
        gram = own @ own.conj().T
        gram += 1e-3 * np.diag(gram.diagonal())  # so that they are not superdirective
        return np.linalg.solve(gram.T, own.conj() @ wanted.T).T

    def at(self, ratio: float) -> "Row":
        embedded = self.embedded and self.embedded.at(ratio)
        return replace(self, places=self.places * ratio, embedded=embedded, bandwidth_percent=0.0)

    def band(self, count: int) -> list[float]:
        ratios = super().band(count)
        known = self.embedded.ratios.tolist() if self.embedded else []
        inside = [r for r in known if min(ratios) < r < max(ratios)][:: len(known) // 12 + 1]
        return ratios + [r for r in inside if np.abs(np.subtract(ratios, r)).min() > 1e-4]

    def element_fields(self, u: Reals) -> Complexes:
        if self.embedded is None:
            return super().element_fields(u)
        return self.embedded.fields(u) * np.exp(2j * np.pi * np.outer(self.places, u))

    @cached_property
    def mean_power(self) -> Complexes:
        known = self.embedded and self.embedded.sphere
        return self._mean_power_from_the_cut() if known is None else np.asarray(known)

    def factor(self, weights: Complexes) -> Callable[[Points], Complexes]:
        """With embedded patterns, this is the whole co-polar field."""
        bare = self if self.embedded else Row(self.places)
        return lambda u: bare.fields(weights, u.real)[0]

    def total_db(self, weights: Complexes) -> Curve:
        return lambda u: field_db(np.linalg.norm(self.fields(weights, u), axis=0))

    def fields(self, weights: Complexes, u: Reals) -> Complexes:
        """The whole pattern, with the polarizations along a new first axis."""
        parts = np.array_split(u.ravel(), u.size * len(weights) // 2**19 + 1)
        values = np.hstack([weights @ self.element_fields(part) for part in parts])
        return values.reshape(len(values), *u.shape)

    def invisible_share(self, weights: Complexes) -> float:
        """As for the equally spaced line of the same density."""
        seen = isotropic_power(self.places)
        share = (weights @ seen @ weights.conj()).real / np.vdot(weights, weights).real
        return float(1 - share * min(2 * self.spacing, 1))
