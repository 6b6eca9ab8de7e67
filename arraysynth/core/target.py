"""What a design is asked to do, in terms of u."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from arraysynth.core.contours import NEAR_END_FIRE, Contour
from arraysynth.core.geometry import Angles, Axis, visible
from arraysynth.core.numerics import FLOOR_DB, Curve, Reals, merged, value_at

ELEMENT_CREDIT_DB = 10.0
"""How far an array-factor lobe may rise above its level where the element is weak."""


class Region(NamedTuple):
    """A ceiling over an interval of u. Without a level, it is to be as low as possible."""

    low: float
    high: float
    level_db: float | None


class Sides(NamedTuple):
    """Levels listed from the beam outward, toward smaller and toward larger u."""

    below: tuple[float, ...] = ()
    above: tuple[float, ...] = ()

    @property
    def total(self) -> int:
        return len(self.below) + len(self.above)


_NONE = Sides()


@dataclass(frozen=True)
class Target:
    """Every direction here already includes `steer_u`."""

    array: Axis
    angles: Angles
    contour: Contour | None = None
    """None for a pencil beam."""
    sector: tuple[float, float] | None = None
    peak_u: float | None = None
    center_u: float | None = None
    ripple_db: float | None = None
    filled_nulls: int | None = None
    real: bool = False
    level_db: float | None = None
    lobes: Sides = _NONE
    nulls: Sides = _NONE
    regions: tuple[Region, ...] = ()
    nbar: int | None = None
    element: Curve | None = None
    """None for isotropic elements."""
    steer_u: float = 0.0
    offset: float = 0.0
    persistent: bool = True
    """Whether to try other ways after a failure. The search for remedies has no time to."""

    @property
    def anchor_u(self) -> float | None:
        """A direction that is sure to lie in the main beam."""
        if self.sector:
            return sum(self.sector) / 2
        return self.center_u if self.peak_u is None else self.peak_u

    @property
    def order(self) -> int:
        """How many roots fill one null: a mirrored pair in a real pattern, else one."""
        return 2 if self.real else 1

    @property
    def corners(self) -> tuple[float, ...]:
        return self.contour.corners if self.contour else ()

    def with_elements(self, count: int) -> "Target":
        return replace(self, array=Axis(count, self.array.spacing))

    def element_db(self, u: Reals) -> Reals:
        """The element's gain. Invisible directions take that of the nearer end-fire."""
        return np.zeros(u.shape) if self.element is None else self.element(np.clip(u, -1, 1))

    def appearances(self, u: Reals) -> tuple[Reals, Reals]:
        """Every direction that shares u's place on the circle, and the element's gain there.

        Both have a new first axis. An invisible direction has the gain FLOOR_DB.
        """
        turns = np.arange(int(2 * self.array.spacing) + 1).reshape(-1, *[1] * u.ndim)
        seen = self.array.wrap(u, -1 - 1e-10) + turns * self.array.period
        return seen, np.where(visible(seen), self.element_db(seen), FLOOR_DB)

    def lobe_weight_db(self, u: Reals) -> Reals:
        """What to add to the array factor to get the level by which a lobe is held.

        That is the element's gain at the lobe's strongest appearance, bridged across invisible
        space, and never so low that the array factor could grow without bound.
        """
        if self.element is None:
            return np.zeros_like(u)
        seen, gain = self.appearances(u)
        ends = self.element_db(np.array([1.0, -1.0]))
        bridge = np.interp(seen[0], [1, max(self.array.period - 1, 1 + 1e-9)], ends)
        strongest = np.where(visible(seen[0]), gain.max(axis=0), bridge)
        return np.maximum(strongest, self._weight_floor_db)

    @cached_property
    def _weight_floor_db(self) -> float:
        inside = np.linspace(*self.sector, 65) if self.sector else np.array([self.anchor_u or 0.0])
        return float(self.element_db(inside).min()) - ELEMENT_CREDIT_DB

    @cached_property
    def weight_corners(self) -> Reals:
        """Where `lobe_weight_db` has a corner or a step, within a period or two of the beam."""
        if self.element is None:
            return np.empty(0)
        u = np.linspace(-1, self.array.period - 1, 8192)
        floored = self.lobe_weight_db(u) <= self._weight_floor_db
        branch = np.where(floored, -1, self.appearances(u)[1].argmax(axis=0))
        corners = np.concatenate([u[np.flatnonzero(np.diff(branch))], [-1.0, 1.0]])
        first = self.array.wrap(corners, (self.anchor_u or 0.0) - 2 * self.array.period)
        return merged(*(first + turn * self.array.period for turn in range(4)), apart=1e-12)

    @cached_property
    def followed(self) -> tuple[float, float]:
        """The interval over which the total pattern can be held to the contour."""
        assert self.contour is not None
        low, high = self.contour.domain
        if self.element is not None:
            anchor = self.anchor_u or 0.0
            u = np.linspace(-NEAR_END_FIRE, NEAR_END_FIRE, 981)
            weak = u[self.element_db(u) < self._weight_floor_db]
            low = max(low, weak[weak < anchor].max(initial=min(u[0], anchor)))
            high = min(high, weak[weak > anchor].min(initial=max(u[-1], anchor)))
        if self.sector:
            low, high = min(low, self.sector[0]), max(high, self.sector[1])
            if self.contour.strong_side:
                low, high = (
                    (low, self.sector[1])
                    if self.contour.strong_side > 0
                    else (self.sector[0], high)
                )
        return low, high

    @property
    def wanted_is_level(self) -> bool:
        """Whether `wanted_db` is 0 everywhere, so that the beam's highest crest is its peak."""
        return self.element is None and (self.contour is None or self.contour.domain[1] == np.inf)

    @cached_property
    def wanted_db(self) -> Curve:
        """The shape that the array factor must follow: the contour less the element.

        Past the followed interval it sets off with the slope that it has there. On a strong side
        it then bends upward, faster than a cosecant, so that the pattern falls away from it for
        good. On any other side it levels off.
        """
        contour = self.contour
        if contour is None:
            return lambda u: -self.element_db(u)
        low, high = self.followed

        def inner(u: Reals) -> Reals:
            return contour.level_db(u) - self.element_db(u)

        if np.isinf(low):
            return inner
        step = min(self.array.lobe_width, high - low) / 100
        tails = []
        for end, side in ((low, -1), (high, 1)):
            slope = (value_at(inner, end) - value_at(inner, end - side * step)) / step
            tails.append((end, side, slope))

        def extended(u: Reals) -> Reals:
            level, width = inner(np.minimum(np.maximum(u, low), high)), self.array.lobe_width
            for end, side, slope in tails:
                past = np.maximum(side * (u - end), 0)
                if not past.any():
                    continue
                if side == contour.strong_side:
                    level = level + slope * past + (slope**2 / 8 + 2 / width**2) * past**2
                else:
                    reach = contour.tail_lobes * min(width, 6 / max(abs(slope), 1e-9))
                    level = level + slope * reach * np.tanh(past / reach)
            return level

        return extended

    def lobe_levels(self, count: int) -> Reals:
        """The levels of `count` sidelobes, round the circle from just above the beam."""
        assert self.level_db is not None
        levels = np.full(count, self.level_db)
        levels[: len(self.lobes.above)] = self.lobes.above
        levels[count - len(self.lobes.below) :] = self.lobes.below[::-1]
        return levels
