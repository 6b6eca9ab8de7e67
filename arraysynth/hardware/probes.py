"""The size of the field in many directions, for many sets of weights, at several frequencies.

It is computed in single precision, which is good to −130 dB.
"""

from typing import NamedTuple

import numpy as np

from arraysynth.core.array import Line
from arraysynth.core.numerics import Complexes, Integers, Reals
from arraysynth.core.row import Row


class Directions(NamedTuple):
    """At one frequency: an even grid over visible space, and then the edges that were asked."""

    u: Reals
    total: Integers
    """Each direction's column in the table."""
    co_polar: Integers
    gain_db: Reals
    """What to add to the column."""


class LineProbe:
    """The weights do not change with frequency, so one FFT serves them all."""

    def __init__(self, array: Line, ratios: tuple[float, ...], edges: Reals, per_lobe: int) -> None:
        self.array, self.ratios, self.edges = array, ratios, edges
        self.size = 1 << (per_lobe * array.elements - 1).bit_length()
        phases = np.outer(np.arange(array.elements), np.outer(ratios, edges).ravel())
        self._to_edges = np.exp(2j * np.pi * array.spacing * phases).astype(np.complex64)
        self.width, self.scale = self.size + phases.shape[1], self.size

    def __call__(self, sets: Complexes) -> Reals:
        """A row for each set, of |F|/`scale`."""
        field = np.empty((len(sets), self.width), np.float32)
        np.abs(np.fft.ifft(sets, self.size), out=field[:, : self.size])
        np.abs(sets @ self._to_edges / self.size, out=field[:, self.size :])
        return field

    def directions(self, number: int) -> Directions:
        per_u, count = self.size * self.array.spacing * self.ratios[number], len(self.edges)
        bins = np.arange(-int(per_u), int(per_u) + 1)
        u = np.concatenate([bins / per_u, self.edges])
        column = np.concatenate([bins % self.size, self.size + number * count + np.arange(count)])
        return Directions(u, column, column, self.array.element_db(u))

    def mean_power(self, sets: Complexes, columns: Integers) -> float:
        """|F|² summed over the sets, and averaged over those columns that are on the even grid.

        That is linear in the sets' autocorrelation.
        """
        count, bins = sets.shape[1], np.isin(np.arange(self.size), columns)
        power = (np.abs(np.fft.fft(sets, 2 * count)) ** 2).sum(axis=0)
        lags = np.arange(1 - count, count)
        return float((np.fft.ifft(power)[lags] * np.fft.ifft(bins)[lags]).sum().real / bins.mean())


class RowProbe:
    def __init__(self, array: Row, ratios: tuple[float, ...], edges: Reals, per_lobe: int) -> None:
        self.u = np.r_[np.linspace(-1, 1, 2 * int(per_lobe / array.lobe_width) + 361), edges]
        parts = [array.at(ratio).element_fields(self.u).astype(np.complex64) for ratio in ratios]
        self._fields, self.scale = np.concatenate(parts, axis=2), 1
        self.width = self._fields.shape[2] * len(self._fields)
        self._bare = array.embedded is None
        self._gain = 10 ** (array.element_db(self.u) / 10)

    def __call__(self, sets: Complexes) -> Reals:
        """The total, and after it the co-polar field if that is another."""
        size = np.abs(sets @ self._fields)
        return size[0] if len(size) == 1 else np.hstack([np.hypot(*size), size[0]])

    def directions(self, number: int) -> Directions:
        total = number * len(self.u) + np.arange(len(self.u))
        co_polar = total + self.width - self._fields.shape[2]
        return Directions(self.u, total, co_polar, np.zeros(len(self.u)))

    def mean_power(self, sets: Complexes, columns: Integers) -> float:
        gain = self._gain[columns % len(self.u)] if self._bare else 1
        return float(((self(sets)[:, columns] ** 2).sum(axis=0) / gain).mean())
