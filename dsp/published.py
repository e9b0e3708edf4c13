"""Runs every published model on each second, and says which are out of their range."""

import math
from collections import deque

from dsp import body
from dsp.estimate.demand import Effort
from dsp.models import chang, chen, freedson, niizeki, yamazaki
from dsp.profile import Profile
from dsp.reading import MODEL_NAMES, NO_MODEL_VALUES, ModelName
from dsp.signals.second import Second
from dsp.wearer import Wearer

# Speed and grade are estimates, so a range is not left until it is left by this much.
_SPEED_SLACK_KMH = 0.3
_GRADE_SLACK_PCT = 2.0
# Every model needs acceleration or counts, and none remembers them for longer than Chen and Sun's.
# Of the other inputs (height, pulse and grade), none remembers more than a minute, with both ends.
_MOTION_MEMORY_S, _OTHER_MEMORY_S = 180, 61


class _Ranges:
    """Of speed and grade, over which a paper fitted its model."""

    def __init__(self, kmh: tuple[float, float], pct: tuple[float, float] = (0.0, 0.0)) -> None:
        self._slowest, self._fastest = kmh[0] - _SPEED_SLACK_KMH, kmh[1] + _SPEED_SLACK_KMH
        self._lowest, self._highest = pct[0] - _GRADE_SLACK_PCT, pct[1] + _GRADE_SLACK_PCT

    def hold(self, kmh: float, grade_pct: float) -> bool:
        return self._slowest <= kmh <= self._fastest and self._lowest <= grade_pct <= self._highest


_YAMAZAKI = _Ranges(yamazaki.SPEED_RANGE_KMH, yamazaki.GRADE_RANGE_PCT)
_NIIZEKI = _Ranges(niizeki.SPEED_RANGE_KMH)
_FREEDSON = _Ranges(freedson.SPEED_RANGE_KMH)
_CHANG = _Ranges(chang.SPEED_RANGE_KMH, (chang.GRADES_PCT[0], chang.GRADES_PCT[-1]))


class PublishedModels:
    def __init__(self, wearer: Wearer, profile: Profile) -> None:
        self._wearer = wearer
        self._profile = profile
        self._yamazaki = yamazaki.LastMinute()
        self._niizeki = niizeki.Niizeki(profile.niizeki)
        self._chen = chen.LastThreeMinutes()
        self._chen_linear = profile.chen_linear or chen.Linear.general(wearer)
        self._chen_nonlinear = profile.chen_nonlinear or chen.Nonlinear.general(wearer)
        self._resting_kcal_min = chen.resting_kcal_min(wearer)
        self._fits_chen = _within(wearer.mass_kg, chen.MASS_RANGE_KG) and _within(
            wearer.age, chen.AGE_RANGE
        )
        self._counts = freedson.LastMinute()
        self._chang = chang.LastMinute()
        self._motionless_s = _MOTION_MEMORY_S
        self._skipped: deque[tuple[Second, Effort | None]] = deque(maxlen=_OTHER_MEMORY_S)

    def __call__(self, second: Second, effort: Effort | None) -> dict[ModelName, float | None]:
        """Gross mL/kg/min, or None for a model that lacks an input."""
        self._motionless_s = 0 if second.counts else self._motionless_s + 1
        if self._motionless_s > _MOTION_MEMORY_S:
            self._skipped.append((second, effort))
            return NO_MODEL_VALUES.copy()
        while self._skipped:  # movement is back, and the models catch up on the other inputs
            self._run(*self._skipped.popleft())
        return self._run(second, effort)

    def _run(self, second: Second, effort: Effort | None) -> dict[ModelName, float | None]:
        mass_kg, profile = self._wearer.mass_kg, self._profile
        values = NO_MODEL_VALUES.copy()
        if minute := self._yamazaki(second):
            values["yamazaki"] = yamazaki.vo2_ml_kg_min(minute, profile.yamazaki)
        values["niizeki"] = self._niizeki(second.motion)
        if split := self._chen(second.motion):
            values["chen_linear"] = self._gross(self._chen_linear.active_kj_min(split))
            values["chen_nonlinear"] = self._gross(self._chen_nonlinear.active_kj_min(split))
        if counts := self._counts(second.counts):
            values["freedson"] = freedson.vo2_ml_kg_min(counts, mass_kg)
        if pulsed := self._chang(counts, second.hr_bpm, effort.grade_pct if effort else None):
            cpm, hr_bpm, grade_pct = pulsed
            values["chang_hr"] = profile.chang_hr.vo2_ml_kg_min(cpm, mass_kg, hr_bpm, grade_pct)
            if resting_bpm := self._wearer.resting_hr_bpm:
                values["chang_hrr"] = profile.chang_hrr.vo2_ml_kg_min(
                    cpm, mass_kg, hr_bpm - resting_bpm, grade_pct
                )
        return values

    def out_of_range(
        self,
        values: dict[ModelName, float | None],
        second: Second,
        effort: Effort | None,
        pack_kg: float,
    ) -> list[ModelName]:
        if values == NO_MODEL_VALUES:
            return []
        given = [name for name in MODEL_NAMES if values[name] is not None]
        # Every paper measured people with no load and the sensor at the waist.
        heavy = pack_kg > 0.1 * self._wearer.mass_kg
        if not effort or heavy or second.placement != "waist" or effort.activity == "carried":
            return given
        activity, grade_pct = effort.activity, effort.grade_pct or 0.0
        kmh = 3.6 * effort.speed_m_s if activity in ("walking", "running") else -math.inf
        resting, level = activity == "resting", abs(grade_pct) <= _GRADE_SLACK_PCT
        for_yamazaki = activity == "walking" and _YAMAZAKI.hold(kmh, grade_pct)
        for_chen = self._fits_chen and level and activity != "running"
        for_chang = effort.grade_pct is not None and _CHANG.hold(kmh, grade_pct)
        holds: dict[ModelName, bool] = {
            "yamazaki": resting or for_yamazaki,
            "niizeki": resting or _NIIZEKI.hold(kmh, grade_pct),
            "chen_linear": for_chen,
            "chen_nonlinear": for_chen,
            "freedson": _FREEDSON.hold(kmh, grade_pct),
            "chang_hr": for_chang,
            "chang_hrr": for_chang,
        }
        return [name for name in given if not holds[name]]

    def _gross(self, active_kj_min: float) -> float:
        kcal_min = self._resting_kcal_min + active_kj_min / body.KJ_PER_KCAL
        return body.vo2_ml_kg_min(kcal_min, self._wearer.mass_kg)


def _within(value: float, limits: tuple[float, float]) -> bool:
    return limits[0] <= value <= limits[1]
