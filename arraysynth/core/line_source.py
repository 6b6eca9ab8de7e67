"""A continuous line source whose pattern has had its inner zeros moved."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln, gammasgn

from arraysynth.core.extrema import extrema, grid, highest, highest_between, lowest
from arraysynth.core.numerics import Complexes, Curve, Reals, field_db
from arraysynth.core.target import Target
from arraysynth.measurement.beam import measure_beam, part
from arraysynth.measurement.line import POINTS_PER_LOBE, Feature, Measurement


def outer_zeros(x: Reals, nbar: int) -> Reals:
    """sinc(x)/Π(1 − x/n) over 0 < |n| < n̄, which is Γ(n̄)²/(Γ(n̄ + x)·Γ(n̄ − x))."""
    size = np.exp(2 * gammaln(nbar) - gammaln(nbar + x) - gammaln(nbar - x))
    return size * np.nan_to_num(gammasgn(nbar - np.abs(x)))


def moved_zeros(x: Reals, roots: Complexes) -> Complexes:
    """Π(x − root), up to a positive factor that keeps it in range."""
    product = np.ones(x.shape, complex)
    for k, root in enumerate(roots):
        product *= (x - root) / (1 + k // 2)
    return product


class Departure(NamedTuple):
    """The largest difference between an array's levels and the line source's."""

    beam_departure_db: float
    sidelobe_departure_db: float


@dataclass(frozen=True, eq=False)
class LineSource:
    """F = sinc(U)·Π(1 − U/U_n)/Π(1 − U/n), with U = length·(u − center_u)."""

    length: float
    center_u: float
    roots: Complexes
    """The 2·(n̄ − 1) moved zeros U_n."""

    @property
    def nbar(self) -> int:
        return len(self.roots) // 2 + 1

    def field(self, u: Reals) -> Complexes:
        # Far enough out the product would overflow; there the sum of sincs takes over.
        x = self.length * (u - self.center_u)
        near = np.abs(x) <= 1.5 * self.nbar
        field = np.empty(x.shape, complex)
        field[near] = outer_zeros(x[near], self.nbar) * moved_zeros(x[near], self.roots)
        if not near.all():
            whole, samples = self._samples()
            field[~near] = np.sinc(x[~near, None] - whole) @ samples
        return field

    def level_db(self, u: Reals) -> Reals:
        return field_db(self.field(u))

    def distribution(self, z: Reals) -> Complexes:
        """The current g(z), such that F(u) = ∫ g(z)·exp(j2π·z·u) dz over |z| ≤ length/2."""
        whole, samples = self._samples()
        turns = np.exp(-2j * np.pi * z / self.length)
        tilt = np.exp(-2j * np.pi * z * (self.center_u + whole[0] / self.length))
        return np.polyval(samples[::-1], turns) * tilt / self.length

    def _samples(self) -> tuple[Reals, Complexes]:
        whole = np.arange(1.0 - self.nbar, self.nbar)
        return whole, outer_zeros(whole, self.nbar) * moved_zeros(whole, self.roots)

    def measure(self, target: Target) -> Measurement:
        """The beam and the near sidelobes: those inside the first unmoved zeros."""
        low, high = self.center_u + np.array([-1, 1]) * self.nbar / self.length
        near = self.center_u + np.sort(self.roots.real) / self.length
        hints = np.concatenate([near, (near[1:] + near[:-1]) / 2])
        u = grid(
            low, high, 1 / (POINTS_PER_LOBE * self.length), np.concatenate([hints, target.corners])
        )
        beam = measure_beam(target, self.level_db, u, target.anchor_u or 0.0, periodic=False)

        def held(x: Reals) -> Reals:
            return self.level_db(x) + target.lobe_weight_db(x) - beam.peak_db

        lobes, fills = [], []
        for side, start, stop in ((-1, beam.span[0], low), (1, beam.span[1], high)):
            if abs(stop - start) * self.length < 1e-3:
                continue
            wanted = target.nulls[side > 0]
            places, _, signs = extrema(
                held if wanted else self.level_db, part(u, *sorted((start, stop)))
            )
            inner = places[(signs < 0) & (np.abs(places - start) * self.length > 1e-3)]
            fence = np.sort(np.r_[start, inner, stop])
            places, levels = (
                v[::side].tolist() for v in highest_between(held, fence, target.weight_corners)
            )
            asked = [*target.lobes[side > 0], *[target.level_db] * len(places)]
            for k, (place, level) in enumerate(zip(places, levels, strict=True)):
                lobes.append(Feature(side, k + 1, place, level, level, asked[k]))
            dips = fence[::side][: len(wanted)]
            for k, (place, level) in enumerate(
                zip(dips.tolist(), held(dips).tolist(), strict=True)
            ):
                fills.append(Feature(side, k + 1, place, level, level, wanted[k]))
        return Measurement(beam, (), tuple(lobes), tuple(fills))

    def far_sidelobe_db(self, target: Target, measured: Measurement) -> float:
        """The highest visible level beyond the first unmoved zeros."""
        reach, found = self.nbar / self.length, [-np.inf]
        for low, high in ((-1, self.center_u - reach), (self.center_u + reach, 1)):
            if low < high:
                u = grid(low, high, 1 / (4 * self.length))
                found.append(highest(lambda x: self.level_db(x) + target.element_db(x), u)[1])
        return max(found) - measured.beam.peak_db

    def departure(self, target: Target, measured: Measurement, array_db: Curve) -> Departure:
        """Compare an array's normalized total pattern: over the beam, and at each near lobe."""
        beam = measured.beam

        def difference(u: Reals) -> Reals:
            return array_db(u) - (self.level_db(u) + target.element_db(u) - beam.peak_db)

        u = grid(*(beam.coverage or beam.half_power), 1 / (POINTS_PER_LOBE * self.length))
        tops = np.array([lobe.u for lobe in measured.lobes])
        in_beam = max(highest(difference, u)[1], -lowest(difference, u)[1])
        return Departure(in_beam, float(np.abs(difference(tops)).max(initial=0)))
