"""Our own estimate: the cost of the movement behind the body's lag, corrected by the pulse.

Motion and the pulse each give an opinion, and `fusion` joins them. Doubts are standard deviations
in mL/kg/min, rounded from the errors against measured VO2 that `make accuracy` prints.
"""

import math
from enum import Enum, auto
from typing import NamedTuple

from dsp import body
from dsp.arx import FORGET_S
from dsp.effort import EffortBasis, altitude_share, basis_of_effort
from dsp.estimate._by_motion import ByMotion
from dsp.estimate._by_pulse import BelievedPulse
from dsp.estimate._limits import RestingPulse, within_vo2max
from dsp.estimate.demand import Effort
from dsp.estimate.fitted import FITTED, Constants
from dsp.estimate.fusion import Fused, Opinion, fused, unchecked_variance
from dsp.estimate.learning import TODAY_VARIANCE, LineLearner
from dsp.estimate.personal_terms import PersonalTerms
from dsp.estimate.pulse_line import ECONOMY_SHARE, PulseLine
from dsp.signals.second import Kit, Second
from dsp.smoothing import approach, at_least, at_most, clamp
from dsp.wearer import Wearer

# How one person's economy differs from another's. A line learnt from motion shares this error, so
# the pulse cannot mend it.
_PERSON_SD = 0.8
# The pulse about its own line, and the share of its lingering that differs between people.
_PULSE_SD, _LINGERING_SHARE = 2.2, 0.45
_RECOVERY_SHARE = 0.35  # of what lingers in the pulse is real: the body repays its debt
# Of a pulse that is far off, and of snow, sand or a headwind. No recording of ours measures these.
_OFF_CHANCE, _SOFT_GROUND_CHANCE = 0.02, 0.05
# An optical pulse is often some twelve beats off. A high one is then ten times less likely to mean
# soft ground than a strap's is.
_WRIST_SD, _WRIST_TRUST = 4.0, 0.1

_PULSE_SMOOTHING_S = 6.0  # takes out the swing that comes with each breath
_MAX_CORRECTING = 0.3  # in one second; about as fast as VO2 itself can rise
_HANDOVER_S = 60.0  # what a lost source had to say fades over this time

# An error that lasts n seconds makes each of them teach n times less. One of speed or of slope
# lasts a whole hill, so a strap alone learns only over hours.
_ERROR_LASTS_S, _HILL_LASTS_S = 60.0, 2400.0

_ANYONE = Wearer(70, 172, 35, "male")


class Estimate(NamedTuple):
    vo2_ml_kg_min: float
    sd: float
    demand_ml_kg_min: float


class _Lead(Enum):
    """Whose opinion the estimate is built on."""

    MOTION = auto()
    PULSE = auto()


class Estimator:
    def __init__(
        self,
        line: PulseLine,
        terms: PersonalTerms,
        constants: Constants = FITTED,
        wearer: Wearer = _ANYONE,
    ) -> None:
        self.altitude_share = 1.0  # of VO2max, at the last known altitude
        self._wearer = wearer
        self._terms = terms
        self._standing = terms.standing_of(wearer)
        self._lag_s = terms.lag_s or constants.lag_s
        self._vo2max = body.vo2max_ml_kg_min(wearer, constants.activity_rating)
        self._motion = ByMotion(self._standing, self._lag_s)
        self._pulse = BelievedPulse(wearer, constants)
        self._resting = RestingPulse(wearer)
        self._learner = LineLearner(line)
        self._lead: _Lead | None = None  # None at first, and after a long gap
        self._base = self._correction = 0.0  # the lead's VO2, and what is added to it
        self._gap_s = 0

    @property
    def motion_vo2_ml_kg_min(self) -> float:
        return self._motion.vo2

    @property
    def pulse_fault(self) -> str | None:
        """Why the last second's pulse was not believed."""
        return self._pulse.fault

    @property
    def pulse_line(self) -> PulseLine:
        return self._learner.to_keep

    @pulse_line.setter
    def pulse_line(self, line: PulseLine) -> None:
        self._learner = LineLearner(line)

    @property
    def fitness_ml_kg_min(self) -> float | None:
        """By today's line, which suits a treadmill. A reading's is from `dsp.history`."""
        return self.pulse_line.fitness_ml_kg_min(self._wearer)

    def effort(self, vo2_ml_kg_min: float) -> tuple[float, EffortBasis]:
        """In per cent of that VO2max at this altitude, or of a given or a guessed one."""
        given = self._wearer.vo2max_ml_kg_min
        vo2max, basis = basis_of_effort(given, self.fitness_ml_kg_min, self._vo2max)
        return 100 * vo2_ml_kg_min / (vo2max * self.altitude_share), basis

    def demand(self, effort: Effort) -> float:
        """Where VO2 settles at this effort, by motion alone and with no limit."""
        terms = self._terms
        work = terms.level_gain * effort.level_ml_kg_min + terms.slope_gain * effort.slope_ml_kg_min
        return self._standing + at_least(work, 0.0)

    def __call__(self, second: Second, effort: Effort | None) -> Estimate | None:
        standing = self._standing
        if second.climb:
            self.altitude_share = altitude_share(second.climb.altitude_m)
        if effort:
            demand = self.demand(effort)
            self._motion.follow(effort, demand)
        hr_bpm = self._pulse(second, effort, self._motion.vo2, self.altitude_share)
        if self._pulse.has_recanted:
            self._learner = self._learner.forget()
        if hr_bpm is not None:
            self._resting.see(hr_bpm)
        if effort:
            self._lead_by_motion(demand)
            variance = self._correct(second, effort, hr_bpm)
        elif hr_bpm is not None:
            demand, variance = self._follow_pulse(hr_bpm)
        else:
            self._gap_s += 1
            if self._gap_s == FORGET_S:
                self._lead, self._motion = None, ByMotion(standing, self._lag_s)
            return None
        self._gap_s = 0
        unlimited = at_least(self._base + self._correction, standing)
        vo2, demand = self._possible(unlimited), self._possible(demand + self._correction)
        person_sd = _PERSON_SD + ECONOMY_SHARE * (vo2 - standing)
        sd = math.sqrt(variance + person_sd**2 + (unlimited - vo2) ** 2)
        return Estimate(vo2, sd, at_least(demand, standing))

    def _possible(self, vo2: float) -> float:
        vo2max, wearer = self._vo2max, self._wearer
        if vo2 <= vo2max * self.altitude_share:
            return vo2
        if not (wearer.vo2max_ml_kg_min or wearer.ignore_pulse):
            vo2max = max(vo2max, self._learner.line.vo2(body.max_hr_bpm(wearer)))
        return within_vo2max(vo2, vo2max * self.altitude_share, wearer)

    def _lead_by_motion(self, demand: float) -> None:
        """After the pulse has led, the body's lag goes on from the last estimate."""
        if self._lead is not _Lead.MOTION:
            last = self._base + self._correction if self._lead else self._standing
            self._lead, self._base, self._correction = _Lead.MOTION, last, 0.0
        self._base = approach(self._base, demand, self._lag_s)

    def _correct(self, second: Second, effort: Effort, hr_bpm: float | None) -> float:
        """Moves the correction toward the pulse, learns from it, and gives the variance."""
        motion = self._motion
        if hr_bpm is None:
            self._correction = approach(self._correction, 0.0, _HANDOVER_S)
            return unchecked_variance(motion.sd**2 + self._correction**2, motion.unseen_chance)
        both = self._fused(hr_bpm, effort, is_wrist=second.has_wrist_pulse)
        wanted = approach(self._correction, both.vo2 - self._base, _PULSE_SMOOTHING_S)
        self._correction += clamp(wanted - self._correction, -_MAX_CORRECTING, _MAX_CORRECTING)
        if effort.speed_m_s and second.kit is not Kit.CADENCE:  # that is too rough to learn from
            self._learn(hr_bpm, effort, both)
        return both.variance

    def _follow_pulse(self, hr_bpm: float) -> tuple[float, float]:
        said, variance = self._pulse_says(hr_bpm + self._below_the_line_bpm(hr_bpm))
        said = max(said, self._standing)
        if self._lead is not _Lead.PULSE:  # the difference fades, so nothing jumps
            self._correction = self._base + self._correction - said if self._lead else 0.0
            self._lead, self._base = _Lead.PULSE, said
        self._base = approach(self._base, said, _PULSE_SMOOTHING_S)
        self._correction = approach(self._correction, 0.0, _HANDOVER_S)
        return said, variance

    def _fused(self, hr_bpm: float, effort: Effort, *, is_wrist: bool) -> Fused:
        line = self._learner.line
        debt = _RECOVERY_SHARE * self._lingering_ml_kg_min()
        motion = Opinion(self._base + debt, self._motion.sd**2 + debt**2)
        called_for_bpm = line.hr_bpm(motion.vo2)
        line_variance = line.variance(called_for_bpm)
        # A pulse far above a walk is soft ground only as far as the line is this wearer's own.
        own = 1 - self._untaught_share(called_for_bpm)
        trust, wrist_variance = (_WRIST_TRUST, _WRIST_SD**2) if is_wrist else (1.0, 0.0)
        ground = trust * own * _SOFT_GROUND_CHANCE if effort.speed_m_s else 0.0
        return fused(
            motion,
            self._pulse_says(hr_bpm),
            self._pulse_variance(line_variance) + wrist_variance,
            self._motion.unseen_chance + ground,
            _OFF_CHANCE + _SOFT_GROUND_CHANCE - ground,
        )

    def _learn(self, hr_bpm: float, effort: Effort, both: Fused) -> None:
        passing = effort.passing_sd**2 + _PULSE_SD**2
        lasting = effort.level_sd**2 + effort.slope_sd**2
        lasting += (_LINGERING_SHARE * self._lingering_ml_kg_min()) ** 2
        seconds = (passing * _ERROR_LASTS_S + lasting * _HILL_LASTS_S) / (passing + lasting)
        motion = Opinion(self._base, passing + lasting)
        self._learner.learn(hr_bpm, motion, seconds / at_least(both.agreement**2, 1e-9))

    def _below_the_line_bpm(self, hr_bpm: float) -> float:
        """A lower resting pulse moves the foot of the line, as far as walking has not taught it."""
        if not (too_high_bpm := self._resting.too_high_bpm):
            return 0.0
        to_go_bpm = max(body.max_hr_bpm(self._wearer) - hr_bpm, 0)
        reserve_bpm = body.hr_reserve_bpm(self._wearer) + too_high_bpm
        return self._untaught_share(hr_bpm) * too_high_bpm * to_go_bpm / reserve_bpm

    def _untaught_share(self, hr_bpm: float) -> float:
        """What is left, at this pulse, of the variance of a stranger's line."""
        untaught = self._pulse.untaught.variance(hr_bpm) + TODAY_VARIANCE
        return at_most(self._learner.variance(hr_bpm) / untaught, 1.0)

    def _pulse_says(self, hr_bpm: float) -> Opinion:
        said, variance = self._learner.says(hr_bpm)
        return Opinion(said, self._pulse_variance(variance))

    def _pulse_variance(self, line_variance: float) -> float:
        return line_variance + _PULSE_SD**2 + (_LINGERING_SHARE * self._lingering_ml_kg_min()) ** 2

    def _lingering_ml_kg_min(self) -> float:
        return self._pulse.strain.lingering_bpm * self._learner.line.vo2_per_beat
