"""A plane's fields at a survey's points, as the optimizer wants them."""

from dataclasses import dataclass

import numpy as np

from arraysynth.core.numerics import Complexes, Integers, Reals
from arraysynth.core.planar.plane import Plane
from arraysynth.core.planar.survey import Survey


@dataclass(frozen=True, eq=False)
class Picked:
    """Runs of a survey's points, each with its gain, and then the drives."""

    survey: Survey
    runs: list[tuple[Integers, Reals]]
    """The gains have a row for each polarization."""
    drives: int
    """How many times over the controls themselves follow."""

    def radiate(self, x: Complexes) -> Complexes:
        field = self.survey.radiate(spread(self.survey.array, x))
        parts = [field.take(index, axis=2) * gain[:, None] for index, gain in self.runs]
        own = np.eye(len(field), dtype=field.dtype)[0, :, None, None] * x.astype(field.dtype)
        return np.concatenate(parts + [own] * self.drives, axis=2)

    def gather(self, field: Complexes) -> Complexes:
        whole, at = np.zeros((*field.shape[:2], len(self.survey.points)), field.dtype), 0
        broken = (field != 0).any(axis=(0, 1))  # few bounds are
        for index, gain in self.runs:
            some = np.flatnonzero(broken[at : at + len(index)])
            whole[:, :, index[some]] += field[:, :, at + some] * gain[:, None, some]
            at += len(index)
        x = self.survey.gather(whole)[:, self.survey.array.driven]
        return x + field[0, :, at:].reshape(len(x), self.drives, x.shape[1]).sum(axis=1)


def spread(array: Plane, x: Complexes) -> Complexes:
    if array.driven.all():
        return x
    currents = np.zeros((len(x), len(array.places)), complex)
    currents[:, array.driven] = x
    return currents
