"""The controls x as functions of real unknowns z that have no bounds. Each row is a start."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from arraysynth.core.numerics import Complexes, Reals

Pullback = Callable[[Complexes], Reals]
"""From ∂f/∂Re x + j·∂f/∂Im x to the gradient in z."""


@dataclass(frozen=True, eq=False)
class Polar:
    """x = (middle + reach·sin a)·exp(jφ). The bounds broadcast over starts and controls."""

    least: Reals
    most: Reals
    phase_is_free: Reals | float = 1.0

    @property
    def _has_amplitudes(self) -> bool:
        return bool((self.least < self.most).any())

    def unknowns(self, x: Complexes) -> Reals:
        if not self._has_amplitudes:
            return np.angle(x)
        reach = np.maximum(self.most - self.least, 1e-12)
        # Just inside the bounds, since on one the amplitude could not move.
        share = np.clip(2 * (np.abs(x) - self.least) / reach - 1, -0.9995, 0.9995)
        return np.hstack([np.angle(x), np.arcsin(share)])

    def controls(self, z: Reals) -> tuple[Complexes, Pullback]:
        count, reach = self.most.shape[-1], (self.most - self.least) / 2
        turn, free = np.exp(1j * z[:, :count]), z.shape[1] > count
        size = self.least + reach * (1 + np.sin(z[:, count:])) if free else self.most

        def pullback(slope: Complexes) -> Reals:
            along = slope * turn.conj()
            parts = [along.imag * size * self.phase_is_free]
            parts += [along.real * reach * np.cos(z[:, count:])] if free else []
            return np.concatenate(parts, axis=1)

        return np.asarray(size * turn, complex), pullback


@dataclass(frozen=True, eq=False)
class Cartesian:
    """x = (a + jb)·basis. A basis that evens out the bounds' stiffness speeds up the descent."""

    basis: Complexes | None = None

    def unknowns(self, x: Complexes) -> Reals:
        values = x if self.basis is None else np.linalg.solve(self.basis.T, x.T).T
        return np.hstack([values.real, values.imag])

    def controls(self, z: Reals) -> tuple[Complexes, Pullback]:
        count = z.shape[1] // 2
        x = z[:, :count] + 1j * z[:, count:]

        def pullback(slope: Complexes) -> Reals:
            slope = slope if self.basis is None else slope @ self.basis.conj().T
            return np.concatenate([slope.real, slope.imag], axis=1)

        return np.asarray(x if self.basis is None else x @ self.basis, complex), pullback


Controls = Polar | Cartesian
