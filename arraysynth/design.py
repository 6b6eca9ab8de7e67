"""A finished design, for a line or a plane."""

from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np

from arraysynth.core.array import Line
from arraysynth.core.coupling import Drive
from arraysynth.core.mask import Footprint
from arraysynth.core.numerics import Complexes, Curve, Points, Reals, field_db, frozen
from arraysynth.core.planar.plane import Plane
from arraysynth.core.row import Row
from arraysynth.core.target import Target
from arraysynth.errors import SpecError
from arraysynth.measurement.line_source import Departure, departure, measure_source
from arraysynth.measurement.result import Cut, Map
from arraysynth.methods.candidate import Candidate
from arraysynth.solutions.equivalents import Equivalents
from arraysynth.solutions.metrics import METRICS
from arraysynth.spec.model import Element, Spec
from arraysynth.spec.resolved import Resolved
from arraysynth.spec.to_mask import to_mask

NO_SOLUTIONS = (
    "a two-dimensional polynomial does not factorize, so a planar design has no roots and "
    "no 2^Q equivalent solutions"
)
_NO_POLYNOMIAL = (
    "this design has no roots and no equivalent solutions, since with given positions or embedded "
    "patterns its pattern is no polynomial"
)
_ONLY_ONE = (
    "this design keeps no roots and has no equivalent solutions, since another set would drive its "
    "failed elements or split its subarrays"
)
_NO_GRID = "this needs a grid of beams, which only a full, equally spaced array has"


@dataclass(frozen=True, eq=False, kw_only=True)
class Design(Candidate):
    """A method's weights, with the spec that they answer. Users see it through `api.py`."""

    spec: Spec
    doubts: tuple[str, ...] = ()
    """Warnings about its inputs."""
    element_file: Element | None = None
    """The keys that named the element's file, where the spec's table is only one cut of it."""
    stored_phase_u: float | None = None
    """From design.json, so that a loaded design has its files' phases to the last digit."""

    @classmethod
    def answering(cls, resolved: Resolved, found: Candidate) -> "Design":
        parts: dict[str, Any] = {each.name: getattr(found, each.name) for each in fields(Candidate)}
        parts |= {"notes": (*resolved.notes, *found.notes), "doubts": tuple(resolved.doubts)}
        return cls(spec=resolved.spec, element_file=resolved.element_file, **parts)

    @cached_property
    def excitations(self) -> Complexes:
        """The weights, with the largest as 1 and with F real and positive at the peak."""
        given = scaled = self.weights
        if self.family:
            scaled = self.equivalents.normalized(given, self.phase_u)
        elif self.stored_phase_u is None:
            at_peak = self.array.factor(given)(
                np.array(self.measured.peak if self.planar else self.phase_u)
            )
            scaled = given * np.exp(-1j * np.angle(at_peak)) / np.abs(given).max() + 0.0
        return frozen(given.copy() if np.abs(scaled - given).max() < 1e-12 else scaled)

    @cached_property
    def beams(self) -> Complexes:
        if not self.array.grids:
            raise SpecError(_NO_GRID)
        beams = self.array.beams(self.excitations)
        if self.array.limits.beam_ports:  # the others are off, but for rounding error
            beams[np.abs(beams) < 1e-10 * np.abs(beams).max()] = 0
        return frozen(beams)

    def pattern(self, directions: Points) -> Complexes:
        """The array factor or, with embedded patterns, the co-polar field."""
        return self._factor(directions)

    @cached_property
    def _factor(self) -> Any:
        return self.array.factor(self.excitations)

    def level_db(self, u: Reals) -> Reals:
        """A line's total pattern, relative to its peak."""
        return self._total_db(u) - self.measured.peak_db

    def co_polar_db(self, u: Reals) -> Reals:
        """What must follow the contour: the same, unless the elements have two polarizations."""
        if not self.spec.embedded:
            return self.level_db(u)
        return field_db(self.pattern(u)) - self.measured.peak_db

    @cached_property
    def _total_db(self) -> Curve:
        return self.array.total_db(self.excitations)

    @cached_property
    def unrepaired(self) -> Candidate | None:
        """With failed elements: what becomes of the whole array's design if nothing is done."""
        if self.intact is None:
            return None
        return Candidate(self.array, to_mask(self.spec), self.array.without_failed(self.intact))

    @cached_property
    def plain_samples(self) -> Candidate | None:
        """For a footprint: the paper's sampled circular Taylor pattern."""
        return self.start and Candidate(self.array, self.mask, self.start.weights)

    @property
    def ideal_directivity_dbi(self) -> float | None:
        """Of a beam that fills the footprint evenly, and spills only into any mirror image."""
        if not isinstance(self.mask.beam, Footprint):
            return None
        sides = 1 if self.array.element.sphere_db or self.plane.embedded else 2
        return float(10 * np.log10(4 * np.pi / sides / self.mask.beam.outline.area.solid_angle))

    def map_db(self, u: Reals, v: Reals) -> Reals:
        """A plane's total pattern for each u (row) and v (column), relative to its peak."""
        return field_db(self.plane.on_grid(self.excitations, u, v)) - self.measured.peak_db

    @property
    def planar(self) -> bool:
        return isinstance(self.array, Plane)

    @property
    def line(self) -> Line:
        """The equally spaced line, for the work that needs one."""
        if not self.linear.grids:
            raise SpecError(_NO_GRID)
        return self.linear if isinstance(self.linear, Line) else self.linear.nominal

    @property
    def linear(self) -> Line | Row:
        """The array, for the work that a plane does not allow. So too `cut` and `equivalents`."""
        if not isinstance(self.array, Line | Row):
            raise SpecError("this is for linear arrays, and the design is planar")
        return self.array

    @property
    def plane(self) -> Plane:
        if not isinstance(self.array, Plane):
            raise SpecError("this is for planar arrays, and the design is linear")
        return self.array

    @property
    def map(self) -> Map:
        if not isinstance(self.measured, Map):
            raise SpecError("this is for planar arrays, and the design is linear")
        return self.measured

    @property
    def cut(self) -> Cut:
        if not isinstance(self.measured, Cut):
            raise SpecError("this is for linear arrays, and the design is planar")
        return self.measured

    @cached_property
    def equivalents(self) -> Equivalents:
        if self.family is None:
            as_built = _NO_POLYNOMIAL if isinstance(self.array, Row) else _ONLY_ONE
            raise SpecError(NO_SOLUTIONS if self.planar else as_built)
        sort = self.spec.solution if isinstance(self.spec.solution, str) else "dynamic_range"
        return Equivalents(self.line, self.family, sort, self.optimized or self.given)

    @property
    def phase_u(self) -> float:
        return self.cut.phase_u if self.stored_phase_u is None else self.stored_phase_u

    @cached_property
    def scores(self) -> dict[str, float]:
        """Each metric of the chosen solution."""
        if self.planar:
            column = self.excitations[self.array.driven, None]
            names = ("dynamic_range", "efficiency")
            return {name: float(METRICS[name].value(column)[0]) for name in names}
        if self.family is None:
            order = self.array.positions.argsort()
            column = self.excitations[order[self.array.driven[order]], None]
            found = {name: float(metric.value(column)[0]) for name, metric in METRICS.items()}
            if self.drive is not None:
                found["active_vswr"] = float(self.drive.vswr[self.array.driven].max())
            return found
        _, _, values = next(self.equivalents.scored([self.equivalents.family.id]))
        return dict(zip(self.equivalents.criteria, values[0].tolist(), strict=True))

    @cached_property
    def drive(self) -> Drive | None:
        """With coupling, what the ports need."""
        if (network := self.array.network) is None:
            return None
        currents = self.excitations if self.array.couples else network.response @ self.excitations
        drive = network.drive(currents)
        if not self.array.failed:
            return drive
        return drive._replace(incident=drive.incident * self.array.driven)

    @cached_property
    def waves(self) -> Complexes:
        """What a feed must deliver: the currents or, with coupling, the incident waves."""
        incident = self.drive.incident if self.drive and self.array.couples else self.excitations
        return incident / np.abs(incident).max()

    @property
    def least_power_db(self) -> float:
        """The least |F|² in the beam, less its contour, with no wave above 1."""
        scale, network = 1.0, self.array.network
        if network is not None and self.drive is not None and self.array.couples:
            scale = np.abs(self.drive.incident).max() * np.abs(network.response.diagonal()).mean()
        return self.measured.peak_db + self.measured.least_gain_db - float(field_db(scale))

    def to_be_set(self, waves: Complexes) -> Complexes:
        """Where the spec has steps of phase, they count from the strongest setting."""
        if not self.array.limits.phase_bits:
            return waves
        return waves * np.exp(-1j * np.angle(waves[np.abs(waves).argmax()]))

    def currents(self, waves: Complexes) -> Complexes:
        """What each row of waves makes of the excitations. The design's own give them exactly."""
        if self.array.network is None or self.drive is None or not self.array.couples:
            return waves
        return waves @ self.array.network.response.T * np.abs(self.drive.incident).max()

    @cached_property
    def continuous(self) -> tuple[Cut, Departure] | None:
        """For a line source: its own pattern's figures, and the array's departure from them."""
        if self.line_source is None:
            return None
        target = Target(self.line, self.mask)
        measured = measure_source(self.line_source, target)
        return measured, departure(self.line_source, target, measured, self.level_db)
