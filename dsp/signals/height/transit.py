"""Holds the speed over the ground against the steps, the pulse and the body, to tell who makes it.

    WALKING  -> DOUBTED    faster than a walk, with no steps that bear it out
    DOUBTED  -> RUNNING    steps bear it out, or it lasts and nothing speaks against it
    DOUBTED  -> CARRIED    something has spoken against it for longer than a glitch of the fix
    RUNNING  -> CARRIED    the same, for longer than a sensor loses a run
    CARRIED <-> PEDALLING  by the pulse
    any      -> WALKING    a walk's speed; after a ride, also steps or the journey's time run out

A car in traffic and a skier on a flat go no faster than a runner. So each second that legs cannot
explain lengthens the journey, in which any speed above a walk's is taken for more of the same.
"""

from collections import deque
from enum import Enum, auto

from dsp import body
from dsp.signals.position.travel import Travel
from dsp.smoothing import at_least, at_most
from dsp.wearer import Wearer

FASTEST_RUN_M_S = 7.0  # 400 m in 57 s
_FASTEST_WALK_M_S = 2.1  # people break into a run here
_STEPLESS_M_S = 2.5  # a walk with a wandering fix stays under it
_BRISK_M_S = 1.7  # few hikers keep up more, and few vehicles less
_USUAL_WALK_M_S = 1.3  # stands in for a speed that is in doubt
_STANDING_M_S = 0.5  # a queue shuffles on at less
_MOTIONLESS_M_S = 1.0  # more than a wandering fix shows
_LONGEST_STEP = 1.25  # of body height: a sprinter's
_GLITCH_S = 3  # so many seconds prove nothing
_PROVING_S = 20  # a wandering fix has slowed by then, and a vehicle has sped up
# These outlast the time that gait needs to be proved, and the time that a watch loses a fast run.
STEPLESS_S, STEPLESS_BY_WATCH_S = 12, 40
# What each unexplained second adds to a journey, and the most that is kept for a passenger and a
# cyclist, who may go at a runner's pace for a whole hill. A red light uses up little of it.
_EARNED_S, _MOST_S, _MOST_PEDALLING_S, _SPENT_STANDING_S = 5, 180, 900, 0.25
# Shares of the heart-rate reserve: a passenger's stays under the first, a cyclist's passes the
# second on the level, and a runner's the third.
_PASSENGER, _CYCLIST, _RUNNER = 0.25, 0.35, 0.5
_PEDALLED_M_S, _PEDALLED_M_MIN = 17.0, (-15.0, 30.0)  # a skier works too, but on the way down
# A drag lift is no quicker than a fell runner. But soon after a wait it keeps to a line and a pace.
_TOWED_M_MIN, _TOWED_SWERVE_M, _WAIT_S, _BOARDED_S = 10.0, 2.0, 8, 60
_RUN_ALONG_M_PER_UP_M = 7.0  # that cost the same, by Minetti et al. 2002 on slopes of 10 to 20 %


class _Mode(Enum):
    WALKING = auto()  # or standing
    DOUBTED = auto()
    RUNNING = auto()
    CARRIED = auto()
    PEDALLING = auto()


_ON_A_JOURNEY = _Mode.CARRIED, _Mode.PEDALLING


class Transit:
    def __init__(self, wearer: Wearer) -> None:
        self.is_run = False  # True where a recording says so
        self._resting_bpm = body.resting_hr_bpm(wearer)
        self._reserve_bpm = body.hr_reserve_bpm(wearer)
        self._longest_step_m = _LONGEST_STEP * wearer.height_cm / 100
        self._fastest_m_s = min(body.fastest_run_m_s(wearer), FASTEST_RUN_M_S)
        self._mode, self._mode_s = _Mode.WALKING, 0
        self._unexplained_s = 0  # in a row
        self._journey_s = 0.0  # that is left
        self._held_m = 0.0  # covered while in doubt
        self._speeds_m_s: deque[float] = deque(maxlen=_BOARDED_S + _WAIT_S)
        self._rises_m: deque[float] = deque(maxlen=_PROVING_S)

    @property
    def is_pedalled(self) -> bool:
        """Whether the pulse shows that the wearer does the work."""
        return self._mode is _Mode.PEDALLING

    def __call__(
        self,
        travel: Travel,
        rise_m: float,
        hr_bpm: float | None,
        *,
        steps: bool | None,
        is_motionless: bool,
        is_lifted: bool,
        patience_s: int,
        cadence_spm: float | None = None,
    ) -> bool:
        """Whether this second is a ride.

        `steps` is None with no sensor for them. `is_lifted` is what the height alone says.
        """
        speed_m_s = travel.speed_m_s
        effort = None if hr_bpm is None else (hr_bpm - self._resting_bpm) / self._reserve_bpm
        self._speeds_m_s.append(speed_m_s)
        self._rises_m.append(rise_m)
        if steps:
            is_unexplained = self._outruns_steps(speed_m_s, cadence_spm, effort)
        else:
            is_unexplained = (
                speed_m_s > (_MOTIONLESS_M_S if is_motionless else self._fastest(steps, effort))
            ) or (speed_m_s > _BRISK_M_S and (is_lifted or self._is_towed(travel, effort)))
        self._unexplained_s = self._unexplained_s + 1 if is_unexplained else 0
        if self._mode in _ON_A_JOURNEY:
            mode = self._next_on_a_journey(speed_m_s, effort, steps=bool(steps))
        else:
            mode = self._next_on_foot(speed_m_s, patience_s, steps=steps)
        self._mode, self._mode_s = mode, self._mode_s + 1 if mode is self._mode else 0
        return mode in _ON_A_JOURNEY and (is_unexplained or speed_m_s > _BRISK_M_S)

    def on_foot(self, travel: Travel) -> Travel:
        """What to believe of the second just judged. A distance in doubt is held back."""
        held_m, self._held_m = self._held_m, 0.0
        if self._mode in _ON_A_JOURNEY:
            return travel
        if self._mode is not _Mode.DOUBTED:
            return travel._replace(distance_m=travel.distance_m + held_m) if held_m else travel
        if self._unexplained_s:
            return Travel(0.0, travel.sd_m_s)
        self._held_m = held_m + travel.distance_m
        return Travel(_USUAL_WALK_M_S, _USUAL_WALK_M_S / 2, is_recorded=travel.is_recorded)

    def _next_on_foot(self, speed_m_s: float, patience_s: int, *, steps: bool | None) -> _Mode:
        if not self._unexplained_s:
            if speed_m_s <= _FASTEST_WALK_M_S:
                is_easing = (
                    self._mode is _Mode.RUNNING and max(self._latest_m_s()) > _FASTEST_WALK_M_S
                )
                return _Mode.RUNNING if is_easing else _Mode.WALKING
            has_lasted = self._mode is _Mode.DOUBTED and self._mode_s >= _PROVING_S
            is_run = steps or (has_lasted and steps is None) or self._mode is _Mode.RUNNING
            return _Mode.RUNNING if is_run else _Mode.DOUBTED
        if steps:  # only a train is walked about in; any lesser speed is the fix's fault
            is_ride = self._unexplained_s > _PROVING_S and speed_m_s > FASTEST_RUN_M_S
        elif self._mode is _Mode.RUNNING and steps is False and speed_m_s <= FASTEST_RUN_M_S:
            if self._unexplained_s <= patience_s:
                return _Mode.RUNNING
            is_ride = True
        else:
            is_ride = self._unexplained_s > (_GLITCH_S if steps is None else STEPLESS_S)
        if not is_ride:
            return _Mode.DOUBTED
        self._journey_s = _EARNED_S * (self._unexplained_s - _GLITCH_S)
        return _Mode.CARRIED

    def _next_on_a_journey(self, speed_m_s: float, effort: float | None, *, steps: bool) -> _Mode:
        if self._unexplained_s:
            most_s = _MOST_PEDALLING_S if self.is_pedalled else _MOST_S
            self._journey_s = min(self._journey_s + _EARNED_S, most_s)
        else:
            self._journey_s -= _SPENT_STANDING_S if speed_m_s < _STANDING_M_S else 1
            # Pedals can pass for steps.
            if self._journey_s <= 0 or (steps and (speed_m_s < _BRISK_M_S or not self.is_pedalled)):
                return _Mode.WALKING
        if effort is None:
            return self._mode
        if self.is_pedalled:
            return _Mode.CARRIED if effort < _PASSENGER else _Mode.PEDALLING
        could_pedal = (
            self._mode_s >= _PROVING_S
            and effort > _CYCLIST
            and _BRISK_M_S < speed_m_s < _PEDALLED_M_S
            and _PEDALLED_M_MIN[0] < self._vertical_m_min() < _PEDALLED_M_MIN[1]
        )
        return _Mode.PEDALLING if could_pedal else _Mode.CARRIED

    def _outruns_steps(
        self, speed_m_s: float, cadence_spm: float | None, effort: float | None
    ) -> bool:
        if not cadence_spm or (effort or 0.0) > _RUNNER:  # a wrist may count every other step
            return speed_m_s > FASTEST_RUN_M_S
        longest_m_s = at_least(self._longest_step_m * cadence_spm / 60, _FASTEST_WALK_M_S)
        return speed_m_s > at_most(longest_m_s, FASTEST_RUN_M_S)

    def _fastest(self, steps: bool | None, effort: float | None) -> float:
        """No sensor misses the steps of a run, and no runner has a passenger's pulse."""
        if steps is False or (effort is not None and effort < _PASSENGER):
            return _STEPLESS_M_S
        return max(self._fastest_m_s, _STEPLESS_M_S)

    def _latest_m_s(self) -> list[float]:
        return list(self._speeds_m_s)[-_WAIT_S:]

    def _vertical_m_min(self) -> float:
        return 60 * sum(self._rises_m) / _PROVING_S

    def _steepest_m_min(self, speed_m_s: float) -> float:
        """Up to which a straight and even climb is taken for the wearer's own."""
        spare_m_min = 60 * (self._fastest_m_s - speed_m_s) / _RUN_ALONG_M_PER_UP_M
        return max(_TOWED_M_MIN, spare_m_min) if self.is_run else _TOWED_M_MIN

    def _is_towed(self, travel: Travel, effort: float | None) -> bool:
        return (
            travel.swerve_m < _TOWED_SWERVE_M
            and self._vertical_m_min() > self._steepest_m_min(travel.speed_m_s)
            and (effort is None or effort < _RUNNER)
            and (
                self._mode in _ON_A_JOURNEY
                or sum(speed_m_s < _STANDING_M_S for speed_m_s in self._speeds_m_s) > _WAIT_S
            )
        )
