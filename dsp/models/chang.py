"""Chang et al. 2019: energy of uphill walking from ActiGraph counts and heart rate."""

from dataclasses import dataclass
from typing import NamedTuple

from dsp import body
from dsp.models.freedson import Counts
from dsp.ring import MovingMean
from dsp.smoothing import clamp

GRADES_PCT = (0.0, 3.0, 6.0)
SPEED_RANGE_KMH = (5.6, 8.0)


class Row(NamedTuple):
    """The terms of gross kcal/kg/min at one grade."""

    per_count: float
    per_kg: float
    per_beat: float
    constant: float

    def kcal_kg_min(self, vector_cpm: float, mass_kg: float, beats: float) -> float:
        counted = self.per_count * vector_cpm + self.per_beat * beats
        return counted + self.per_kg * mass_kg + self.constant


@dataclass(frozen=True, slots=True)
class Regression:
    rows: tuple[Row, Row, Row]  # at `GRADES_PCT`

    def kcal_kg_min(
        self, vector_cpm: float, mass_kg: float, beats: float, grade_pct: float
    ) -> float:
        """Interpolated between the rows; beyond them the end row holds."""
        place = clamp(grade_pct, GRADES_PCT[0], GRADES_PCT[-1]) / GRADES_PCT[1]
        lower = min(int(place), 1)
        below = self.rows[lower].kcal_kg_min(vector_cpm, mass_kg, beats)
        above = self.rows[lower + 1].kcal_kg_min(vector_cpm, mass_kg, beats)
        return below + (place - lower) * (above - below)

    def vo2_ml_kg_min(
        self, vector_cpm: float, mass_kg: float, beats: float, grade_pct: float
    ) -> float:
        kcal_kg_min = self.kcal_kg_min(vector_cpm, mass_kg, beats, grade_pct)
        return max(body.vo2_ml_kg_min(kcal_kg_min, 1.0), 0.0)


# `beats` is the pulse.
MODEL_A = Regression((
    Row(0.000010, -0.000195, 0.000286, 0.024446),
    Row(0.000011, -0.000376, 0.000185, 0.058023),
    Row(0.000012, -0.000423, 0.000086, 0.085319),
))  # fmt: skip
# `beats` is the pulse less the resting pulse.
MODEL_B = Regression((
    Row(0.000009, -0.000166, 0.000493, 0.044276),
    Row(0.000009, -0.000379, 0.000445, 0.068036),
    Row(0.000011, -0.000361, 0.000256, 0.081400),
))  # fmt: skip


class Inputs(NamedTuple):
    vector_cpm: float
    hr_bpm: float
    grade_pct: float


class LastMinute:
    """Pulse and grade over the same minute as the counts. With no grade, the level row holds."""

    def __init__(self) -> None:
        self._hr_bpm = MovingMean(60)
        self._grade_pct = MovingMean(60)

    def __call__(
        self, counts: Counts | None, hr_bpm: float | None, grade_pct: float | None
    ) -> Inputs | None:
        hr_bpm, grade_pct = self._hr_bpm.add(hr_bpm), self._grade_pct.add(grade_pct)
        if counts is None or hr_bpm is None:
            return None
        return Inputs(counts.vector_cpm, hr_bpm, grade_pct or 0.0)
