"""The figures of many disturbed copies of a planar design."""

import numpy as np

from arraysynth.core.numerics import Complexes, Reals, field_db
from arraysynth.core.planar.survey import Survey, lobes_across, surveys
from arraysynth.design import Design
from arraysynth.hardware.scoring import Scores

_POINTS = 100_000
_STENCIL = np.array([0, 1, -1, 1j, -1j])


class PlaneScorer:
    """Scores at frequencies given as ratios to the design's, with the mask left where it is."""

    def __init__(self, design: Design, ratios: tuple[float, ...] = (1.0,)) -> None:
        self.design, array, outline = design, design.plane, design.map.outline
        per_lobe = float(np.clip(np.sqrt(_POINTS / np.prod(lobes_across(array, outline))), 6, 20))
        self._surveys = [
            next(surveys(array.at(ratio), outline, per_lobe, 64, np.inf, np.complex64))
            for ratio in ratios
        ]
        self.width = len(self._surveys[0].points)

    def __call__(self, sets: Complexes) -> list[Scores]:
        return [self._scores(survey, sets) for survey in self._surveys]

    def error_power(self, settings: Complexes) -> float | None:
        """The elements' powers added, and averaged over the sidelobes, without the element."""
        survey = self._surveys[len(self._surveys) // 2]
        side = survey.points[survey.side_gain > 0]
        fields = survey.array.embedded.fields(side[::16]) if survey.array.embedded else None
        each = 1 if fields is None else (np.abs(fields) ** 2).sum(axis=0).mean(axis=1)
        return float(np.sum(np.abs(settings) ** 2 * each)) if len(side) else None

    def _scores(self, survey: Survey, sets: Complexes) -> Scores:
        design, measured = self.design, self.design.map
        parts, absent = np.abs(survey.radiate(sets)), np.full(len(sets), np.nan)
        size, gain = parts[0] if len(parts) == 1 else np.hypot(*parts), survey.gain[survey.inside]
        peak_db = field_db((size[:, survey.inside] * gain).max(axis=1))
        side_db = field_db((size * survey.side_gain.astype(np.float32)).max(axis=1))
        if measured.ripple_db is None:
            aim_db, moved_deg, top_db = self._pencil(survey, sets)
            ripple_db, own_db, peak_db = absent, 0.0, np.maximum(peak_db, top_db)
        else:
            co = parts[0][:, survey.inside] * gain
            most_db, least_db = field_db(co.max(axis=1)), field_db(co.min(axis=1))
            ripple_db = (most_db - least_db) / 2
            aim_db = (most_db + least_db) / 2
            moved_deg = absent
            own_db = measured.least_gain_db + measured.ripple_db
        drive_db = field_db(np.linalg.norm(sets, axis=1) / np.linalg.norm(design.excitations))
        loss_db = measured.peak_db + own_db - aim_db + drive_db
        side_db = side_db - peak_db if measured.sidelobe_db is not None else absent
        exact = design.mask.level_db is not None and design.spec.method != "taylor"
        excess_db = side_db - ((design.mask.level_db if exact else measured.sidelobe_db) or 0)
        return Scores(ripple_db, side_db, excess_db, absent, loss_db, absent, moved_deg)

    def _pencil(self, survey: Survey, sets: Complexes) -> tuple[Reals, Reals, Reals]:
        """The level toward the design's peak; then how far the peak has moved, and its level."""
        array, peak = survey.array, self.design.map.peak
        near = Survey.at(array, survey.outline, peak + _STENCIL * array.lobe_width / 4)
        level_db = field_db(np.linalg.norm(near.radiate(sets), axis=0) * near.gain)
        middle, after, before = level_db[:, :1], level_db[:, 1::2], level_db[:, 2::2]
        steps = np.clip(
            (after - before) / np.maximum(2 * (2 * middle - after - before), 1e-9), -9, 9
        )
        moved = peak + steps @ [1, 1j] * array.lobe_width / 4
        heights = np.sqrt(np.maximum(1 - np.abs([moved, moved * 0 + peak]) ** 2, 0))
        apart_deg = np.degrees(np.hypot(np.abs(moved - peak), heights[0] - heights[1]))
        return middle[:, 0], apart_deg, middle[:, 0] + (steps * (after - before)).sum(axis=1) / 4
