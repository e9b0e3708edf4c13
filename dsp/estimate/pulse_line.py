"""The wearer's own line from pulse to VO2 at sea level, and how sure we are of it."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields, replace
from functools import lru_cache

from dsp import body
from dsp.estimate.fitted import FITTED, Constants
from dsp.smoothing import clamp
from dsp.wearer import Wearer

PIVOT_BPM = 100.0
_VERSION = 1
SLOPE_RANGE = (0.05, 1.0)  # mL/kg/min a beat: from a failing heart to beyond a champion's
ECONOMY_SHARE = 0.11  # how one person's cost of a walk differs from another's
_OWN_SHARE = 0.5  # of the variance for a stranger, below which a line is the wearer's own


@dataclass(frozen=True, slots=True)
class PulseLine:
    """VO2 = `vo2_at_100_bpm` + `vo2_per_beat` * (pulse - 100), with the covariance of the two."""

    vo2_at_100_bpm: float
    vo2_per_beat: float
    level_variance: float
    slope_variance: float
    covariance: float = 0.0

    @classmethod
    def expected(cls, wearer: Wearer, constants: Constants = FITTED) -> "PulseLine":
        """Swain and Leutholtz 1997: the same share is used of the pulse's and of VO2's reserve."""
        vo2max = body.vo2max_ml_kg_min(wearer, constants.activity_rating)
        slope = (vo2max - body.MET_ML_KG_MIN) / body.hr_reserve_bpm(wearer)
        # Its two ends are in doubt, each for its own reasons: rest, and the maximum.
        foot_sd = slope * body.RESTING_SD_BPM[wearer.resting_hr_bpm is None]
        top_sd = math.hypot(
            vo2max * body.VO2MAX_SHARE[wearer.vo2max_ml_kg_min is None],
            slope * body.MAX_SD_BPM[wearer.max_hr_bpm is None],
        )
        reserve_bpm = body.hr_reserve_bpm(wearer)
        along = (PIVOT_BPM - body.resting_hr_bpm(wearer)) / reserve_bpm
        return cls(
            body.MET_ML_KG_MIN + slope * along * reserve_bpm,
            slope,
            ((1 - along) * foot_sd) ** 2 + (along * top_sd) ** 2,
            (foot_sd**2 + top_sd**2) / reserve_bpm**2,
            (along * top_sd**2 - (1 - along) * foot_sd**2) / reserve_bpm,
        )

    def vo2(self, hr_bpm: float) -> float:
        return self.vo2_at_100_bpm + self.vo2_per_beat * (hr_bpm - PIVOT_BPM)

    def hr_bpm(self, vo2_ml_kg_min: float) -> float:
        return PIVOT_BPM + (vo2_ml_kg_min - self.vo2_at_100_bpm) / self.vo2_per_beat

    def variance(self, hr_bpm: float) -> float:
        x = hr_bpm - PIVOT_BPM
        variance = self.level_variance + x * (2 * self.covariance + x * self.slope_variance)
        return variance if variance > 0 else 0.0

    def fitness_ml_kg_min(self, wearer: Wearer) -> float | None:
        """The line at the maximal pulse; None until easy and hard walking have both taught it."""
        if wearer.ignore_pulse or any(self.lacks(wearer)):
            return None
        return self.vo2(body.max_hr_bpm(wearer))

    def lacks(self, wearer: Wearer) -> tuple[bool, bool]:
        """Whether it needs more easy walking, and more hard walking, to be the wearer's own."""
        top_bpm, level_variance, top_variance = _own_below(wearer)
        return self.level_variance >= level_variance, self.variance(top_bpm) >= top_variance

    def fitness_sd(self, wearer: Wearer) -> float:
        """With the doubts that no walk can mend: the maximal pulse, and the wearer's economy."""
        top_bpm = body.max_hr_bpm(wearer)
        beats_sd = self.vo2_per_beat * body.MAX_SD_BPM[wearer.max_hr_bpm is None]
        return math.hypot(
            self.variance(top_bpm) ** 0.5, beats_sd, ECONOMY_SHARE * self.vo2(top_bpm)
        )

    def taught(
        self, hr_bpm: float, vo2_ml_kg_min: float, variance: float, drift_variance: float = 0.0
    ) -> "PulseLine":
        """After one more observation of the given variance: a step of a Kalman filter.

        `drift_variance` is how far the line's level may have moved since the step before.
        """
        # The work sets the pulse, not the other way round. Placed at the pulse that was seen, every
        # stray beat would flatten the line.
        expected_bpm = self.hr_bpm(vo2_ml_kg_min)
        x = expected_bpm - PIVOT_BPM
        level_variance = self.level_variance + drift_variance
        for_level = level_variance + x * self.covariance
        for_slope = self.covariance + x * self.slope_variance
        total = self.variance(expected_bpm) + drift_variance + variance
        surprise = (vo2_ml_kg_min - self.vo2(hr_bpm)) / total
        return PulseLine(
            self.vo2_at_100_bpm + for_level * surprise,
            clamp(self.vo2_per_beat + for_slope * surprise, SLOPE_RANGE[0], SLOPE_RANGE[1]),
            level_variance - for_level**2 / total,
            self.slope_variance - for_slope**2 / total,
            self.covariance - for_level * for_slope / total,
        )

    def loosened(self, level_variance: float, slope_variance: float) -> "PulseLine":
        """Less sure, for the line moves with heat, thirst, altitude and training."""
        return PulseLine(
            self.vo2_at_100_bpm,
            self.vo2_per_beat,
            self.level_variance + level_variance,
            self.slope_variance + slope_variance,
            self.covariance,
        )

    def to_dict(self) -> dict[str, float]:
        return {"v": _VERSION, **asdict(self)}

    @classmethod
    def from_dict(cls, stored: Mapping[str, object]) -> "PulseLine":
        """Raises ValueError for anything that `to_dict` could not have given."""
        if stored.get("v") != _VERSION:
            raise ValueError(f"a pulse line of version {stored.get('v')!r}, not {_VERSION}")
        numbers = []
        for field in fields(cls):
            value = stored.get(field.name)
            if not isinstance(value, int | float) or not math.isfinite(value):
                raise ValueError(f"the pulse line's {field.name} is {value!r}, not a number")
            numbers.append(float(value))
        line = cls(*numbers)
        if line.vo2_per_beat <= 0 or min(line.level_variance, line.slope_variance) < 0:
            raise ValueError("the pulse line does not rise, or has a negative variance")
        return line


@lru_cache(maxsize=16)
def _own_below(wearer: Wearer) -> tuple[float, float, float]:
    """The maximal pulse, and the variances of level and top that a line must be under."""
    top_bpm = body.max_hr_bpm(wearer)
    stranger = PulseLine.expected(replace(wearer, vo2max_ml_kg_min=None))
    level_variance = PulseLine.expected(wearer).level_variance
    return top_bpm, _OWN_SHARE * level_variance, _OWN_SHARE * stranger.variance(top_bpm)
