"""A recording and the VO2 measured during it, on one clock."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from dsp.calibration import inputs, offset
from dsp.calibration.breaths import Mask, good_breaths, in_steps, interpolated
from dsp.estimate.demand import DemandStage, Effort
from dsp.estimate.estimator import Estimator
from dsp.estimate.pulse_line import PulseLine
from dsp.models.niizeki import STEP_S
from dsp.profile import Profile
from dsp.published import PublishedModels
from dsp.reading import MODEL_NAMES
from dsp.samples import Floats
from dsp.signals.motion.counts import AxisCounts
from dsp.signals.second import Second
from dsp.wearer import Wearer

Kind = TypeVar("Kind", bound=np.generic)

ESTIMATE = inputs.ESTIMATE
_EFFORT_DELAY_S = 2  # it comes from means over the last few seconds
_ML_KG_MIN_PER_COUNT_S = 0.18  # about the slope of Freedson's equation, for counts a second
SETTLING_S = 60  # at the start and after a gap, VO2 still answers to what no sensor saw


class Alignment(NamedTuple):
    offset_s: float  # added to the cart's times
    is_given: bool
    match: offset.Match | None


@dataclass(frozen=True, slots=True)
class Trial:
    wearer: Wearer
    seconds: Sequence[Second]  # the first is second 1
    efforts: Sequence[Effort | None]
    measured: Floats  # for each second; NaN where the cart gave nothing
    alignment: Alignment
    breaths: int
    bad_breaths: int
    stage_means: int = 0  # how many of the cart's rows each stand for a stage's last minute

    @property
    def overlap_s(self) -> int:
        """The seconds in which the cart has a value, and the recording an input of some model."""
        sensed = np.array(list(map(is_sensed, self.seconds)), dtype=bool)
        return int((sensed & np.isfinite(self.measured)).sum())

    def lacks(self, *needed: inputs.Input) -> str | None:
        return inputs.lacking(needed, self.seconds, self.wearer)

    def smoothed(self) -> Floats:
        """Measured VO2 over the 5 s around every fifth second, the ones that `at_steps` picks."""
        return in_steps(np.concatenate([self.measured, [np.nan] * 2])[STEP_S // 2 :])

    def predictions(self, profile: Profile) -> dict[str, Floats]:
        """The estimate and every published model for each second, as a replay gives them."""
        line = profile.pulse_line or PulseLine.expected(self.wearer)
        estimator = Estimator(line, profile.estimate, wearer=self.wearer)
        published = PublishedModels(self.wearer, profile)
        estimates = map(estimator, self.seconds, self.efforts)
        models = list(map(published, self.seconds, self.efforts))
        return {ESTIMATE: series(one and one.vo2_ml_kg_min for one in estimates)} | {
            name: series(values[name] for values in models) for name in MODEL_NAMES
        }


def is_sensed(second: Second) -> bool:
    return bool(second.gait or second.travel or second.counts or second.hr_bpm)


def series(values: Iterable[float | None]) -> Floats:
    return np.array(list(values), dtype=float)


def at_steps(each_second: NDArray[Kind]) -> NDArray[Kind]:
    return each_second[STEP_S - 1 :: STEP_S]


def lasting(condition: Mask, time_s: int = SETTLING_S) -> Mask:
    """For each second, whether the condition has held for that long."""
    counts = np.cumsum(condition)
    return np.asarray(counts - np.maximum.accumulate(np.where(condition, 0, counts)) >= time_s)


def _counted_effort(counts: AxisCounts | None) -> float | None:
    return counts and _ML_KG_MIN_PER_COUNT_S * math.hypot(*counts[:3])


def _match(
    seconds: Sequence[Second], efforts: Sequence[Effort | None], measured: Floats
) -> offset.Match | None:
    effort = series(e and e.level_ml_kg_min + e.slope_ml_kg_min for e in efforts)
    if np.isnan(effort).all():
        effort = series(_counted_effort(second.recorded_counts) for second in seconds)
    pulse = series(second.hr_bpm for second in seconds)
    if np.isfinite(pulse).sum() > 2 * np.isfinite(effort).sum():
        return offset.best_match(pulse, measured, is_pulse=True)
    return offset.best_match(
        np.append(effort, [np.nan] * _EFFORT_DELAY_S)[_EFFORT_DELAY_S:], measured
    )


def aligned(
    wearer: Wearer,
    seconds: Sequence[Second],
    times_s: Floats,
    vo2_ml_kg_min: Floats,
    *,
    offset_s: float,
    search: bool,
) -> Trial:
    """With `search`, the offset given is only where the search for it is centred."""
    efforts = list(map(DemandStage(wearer), seconds))
    good = good_breaths(times_s, vo2_ml_kg_min)

    def measured(first_s: int, last_s: int, offset_s: float) -> Floats:
        at_s = np.arange(first_s, last_s + 1, dtype=np.float64) - offset_s
        if not good.any():
            return np.full(len(at_s), np.nan)
        return interpolated(times_s[good], vo2_ml_kg_min[good], at_s)

    match = None
    if search:
        around = measured(1 - offset.SEARCH_S, len(seconds) + offset.SEARCH_S, offset_s)
        match = _match(seconds, efforts, around)
        if match and not match.is_own_delay:
            offset_s -= match.late_s
    last_s = min(max(math.ceil(times_s.max() + offset_s), 0), len(seconds))
    return Trial(
        wearer,
        seconds[:last_s],
        efforts[:last_s],
        measured(1, last_s, offset_s),
        Alignment(offset_s, not search, match),
        len(good),
        int((~good).sum()),
    )
