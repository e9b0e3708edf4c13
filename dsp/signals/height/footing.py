"""Tells height gained on foot from height gained in a lift, a cable car or a vehicle.

Steps settle it. Without them, as on a scramble, the climb must be no faster than the movement and
the pulse can explain, and the speed over the ground no more than legs make.

Each second is evidence for one `_State`. A state stands for a few seconds after its last evidence,
unless a state that is listed after it has evidence, or steps end a ride.
"""

from enum import Enum, IntEnum, auto

from dsp import body
from dsp.signals.height.altitude import Height
from dsp.signals.height.transit import STEPLESS_BY_WATCH_S, STEPLESS_S, Transit
from dsp.signals.height.wander import BAROMETER_M
from dsp.signals.motion.gait import Gait
from dsp.signals.motion.motion import Motion
from dsp.signals.position.travel import Travel
from dsp.smoothing import Trend, clamp
from dsp.wearer import Wearer

MOVING_MG = 45.0  # someone who sits or stands stays below this
GRACE_S = 2  # a barometer's own filter runs a little behind the legs
# Above the shake of a smooth ride, each metre a minute of scrambling takes at least this movement.
RIDING_MG, MG_PER_M_MIN = 30.0, 5.0
_SMOOTHING_S = 4.0  # the same for movement and height, so that a pause ends both together
UNNOTICED_M_MIN = 5.0  # below this, a barometer's noise could pass for a ride
SCRAMBLE_UP_M_MIN, SCRAMBLE_DOWN_M_MIN = 22.0, 35.0  # 1,300 and 2,100 m an hour
# With nothing but altitude to judge by: faster than a strong hiker, slower than a chairlift.
UNWATCHED_UP_M_MIN, UNWATCHED_DOWN_M_MIN = 30.0, 45.0
# A runner comes down faster, on slopes of up to one in three.
_DOWN_M_MIN_PER_M_S, _RUN_DOWN_M_MIN = 20.0, 65.0
IDLE_RESERVE = 0.15  # nobody climbs on a smaller share of the heart-rate reserve
RIDE_S = 10  # a ride is not over until the height has been explicable for this long
_CLIP_M_MIN = 40  # past the explicable rate: one jump of the pressure is no ride, however large
_WATCH_SMOOTHING_S = 2 * _SMOOTHING_S  # a watch's altitude is the coarser
_M_MIN_PER_WANDER_M = 10  # three times the noise that a wandering height puts in that rate


class Footing(Enum):
    ON_FOOT = auto()
    STILL = auto()
    CARRIED = auto()
    RIDING = auto()  # at work, but not on foot: a bicycle or a swim


class _State(IntEnum):
    STILL = auto()
    SCRAMBLING = auto()  # movement without steps, or no sensor of movement
    STEPPING = auto()
    LIFTED = auto()  # the height changes faster than the wearer can explain
    IN_TRANSIT = auto()  # the place does


_STILL, _SCRAMBLING, _STEPPING, _LIFTED, _IN_TRANSIT = _State  # quicker to look up in Python 3.11
_STANDS_S = dict(zip(_State, (0, GRACE_S, GRACE_S, RIDE_S, RIDE_S), strict=True))


class FootingStage:
    def __init__(self, wearer: Wearer) -> None:
        self.travel: Travel | None = None  # the last second's, as far as it is believed
        self._idle_bpm = body.resting_hr_bpm(wearer) + IDLE_RESERVE * body.hr_reserve_bpm(wearer)
        self._ignores_pulse = wearer.ignore_pulse  # a beta-blocker's would make a climb a ride
        self._stepless_m_min = Trend()
        self._movement_mg = Trend()
        self._state, self._left_s = _STILL, 0
        self._transit = Transit(wearer)

    def expect_run(self, is_run: bool) -> None:
        self._transit.is_run = is_run

    def __call__(
        self,
        motion: Motion | None,
        gait: Gait | None,
        height: Height | None,
        hr_bpm: float | None,
        travel: Travel | None = None,
    ) -> Footing:
        hr_bpm = None if self._ignores_pulse else hr_bpm
        seen = self._without_position(motion, gait, height, hr_bpm, travel)
        if travel and self._transit(
            travel,
            height.change_m if height else 0.0,
            hr_bpm,
            steps=bool(gait.cadence_spm) if gait else None,
            is_motionless=seen is _STILL,
            is_lifted=seen is _LIFTED,
            patience_s=STEPLESS_S if motion else STEPLESS_BY_WATCH_S,
            cadence_spm=gait.cadence_spm if gait else None,
        ):
            seen = _IN_TRANSIT
        self.travel = travel and self._transit.on_foot(travel)
        if seen >= self._state or seen is _STEPPING or not self._left_s:
            self._state, self._left_s = seen, _STANDS_S[seen]
        else:
            self._left_s -= 1
        if self._state >= _LIFTED:
            return Footing.RIDING if self._transit.is_pedalled else Footing.CARRIED
        if travel and self.travel and not (self.travel.speed_m_s or motion or seen is _STEPPING):
            if travel.speed_m_s:  # a glitch of the fix, or a ride's first seconds
                return Footing.CARRIED
            if height and height.wander_m > BAROMETER_M:  # so it is no scramble
                return Footing.STILL
        return Footing.STILL if self._state is _STILL else Footing.ON_FOOT

    def _without_position(
        self,
        motion: Motion | None,
        gait: Gait | None,
        height: Height | None,
        hr_bpm: float | None,
        travel: Travel | None,
    ) -> _State:
        if gait and gait.cadence_spm:
            self._stepless_m_min, self._movement_mg = Trend(), Trend()
            return _STEPPING
        if motion:
            self._movement_mg.add(motion.movement_mg, _SMOOTHING_S)
        if height and height.interval_s and self._state is not _STEPPING:
            slack = _M_MIN_PER_WANDER_M * height.wander_m
            down, up = self._explicable_m_min(motion, gait, hr_bpm)
            down, up = down + slack, up + slack
            if travel and not motion:
                down = max(down, min(_DOWN_M_MIN_PER_M_S * travel.speed_m_s, _RUN_DOWN_M_MIN))
            rate = clamp(
                60 * height.change_m / height.interval_s, -down - _CLIP_M_MIN, up + _CLIP_M_MIN
            )
            smoothing_s = _SMOOTHING_S if motion else _WATCH_SMOOTHING_S
            if not -down <= self._stepless_m_min.add(rate, smoothing_s, height.interval_s) <= up:
                return _LIFTED
        return _STILL if motion and motion.movement_mg < MOVING_MG else _SCRAMBLING

    def _explicable_m_min(
        self, motion: Motion | None, gait: Gait | None, hr_bpm: float | None
    ) -> tuple[float, float]:
        """The fastest descent and climb that this wearer could be making without regular steps."""
        idle = hr_bpm is not None and hr_bpm < self._idle_bpm
        if motion:
            earned = UNNOTICED_M_MIN + (self._movement_mg.value - RIDING_MG) / MG_PER_M_MIN
            down = clamp(earned, UNNOTICED_M_MIN, SCRAMBLE_DOWN_M_MIN)
            up = min(down, SCRAMBLE_UP_M_MIN)
        elif gait and (hr_bpm is None or idle):
            down = up = SCRAMBLE_UP_M_MIN
        else:
            down, up = UNWATCHED_DOWN_M_MIN, UNWATCHED_UP_M_MIN
        return down, UNNOTICED_M_MIN if idle else up
