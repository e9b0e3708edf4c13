"""What only the whole of a watch's file shows: which values are real, and what cadence counts."""

import math
from collections import Counter

from drivers.files.contents import Drawn
from drivers.files.watches.drawn import Timing
from drivers.files.watches.points import Point, apart_m

_FEW_POINTS = 10
SHORE_M = 20.0  # a track that stays further than this from sea level never touches it
_LEG_S = (5.0, 60.0)  # long enough for a fix's noise not to pass for speed, and with no pause in it
# Walkers keep the length of a step in proportion to its rate; runners hardly change the rate.
_STEP_M_PER_SPM, _RUNNING_M_S, _RUNNING_SPM = 0.0063, 2.2, 165.0
_STEPS_FROM = 0.8  # of the rate of steps that the speed calls for; strides would make 0.5
_WALKING_M_S = 0.7  # slower than this, speed says little of cadence
_MOST_STRIDES_MIN = 105  # a sprinter's 210 steps, which no one keeps up
_PEDALLING_M_S, _PEDALLED_SHARE = 6.5, 1 / 3  # the pace of a mile in four minutes
_SPEED_SLIP = 1.5  # km/h, mph and knots are all further than this from m/s
# A speed is taken at one moment, and says little of the way to a point that comes this much later.
_SPARSE_S = 8.0
# No path is shorter than its chords. Over this time, a fix's noise adds little to them.
_CHORD_S, _LEAST_OF_CHORDS = 20.0, 0.97
_JUMP = 4  # a chord this many times longer than the speeds make it is a jump of the fix
_SLACK_M = 20.0  # so that a few chords prove nothing


class _Speeds:
    """Holds the recorded speeds against the positions, while the wearer is under way."""

    def __init__(self) -> None:
        self._start = self._last = Point(math.nan)
        self._since_start_m = 0.0
        self._by_place_m = self._by_speed_m = self._sparse_m = 0.0

    def add(self, point: Point) -> None:
        step_s, self._last = abs(point.unix_s - self._last.unix_s), point
        self._since_start_m += point.speed_m_s * step_s
        if (chord_s := abs(point.unix_s - self._start.unix_s)) < _CHORD_S:
            return
        chord_m, by_speed_m = apart_m(self._start, point), self._since_start_m
        if chord_s <= _CHORD_S + _LEG_S[1] and chord_m > _WALKING_M_S * chord_s and by_speed_m > 0:
            chord_m = min(chord_m, _JUMP * by_speed_m)
            self._by_place_m += chord_m
            self._by_speed_m += by_speed_m
            self._sparse_m += chord_m * (step_s >= _SPARSE_S)
        self._start, self._since_start_m = point, 0.0

    @property
    def run_high(self) -> bool:
        return self._by_speed_m > _SPEED_SLIP * self._by_place_m + _SLACK_M

    @property
    def run_low(self) -> bool:
        return self._by_speed_m < _LEAST_OF_CHORDS * self._by_place_m - _SLACK_M

    @property
    def are_sparse(self) -> bool:
        return 2 * self._sparse_m > self._by_place_m


class Survey:
    def __init__(self) -> None:
        self.untimed, self.untimed_m = 0, 0.0
        self.span_s = (math.inf, -math.inf)
        self.has_place = self.has_speed = False
        self._heights_m = (math.inf, -math.inf)  # but for zeros
        self._height_count = 0
        self._counts: Counter[str] = Counter()  # of points, by what their cadence looks like
        self._last = self._leg = Point(math.nan)
        self._leg_m_s = math.nan
        self._speeds = _Speeds()
        self._timing = Timing()
        self._has_pulse = False

    def add(self, point: Point) -> None:
        if math.isnan(point.unix_s):
            self.untimed += 1
            step_m = apart_m(self._last, point)
            self.untimed_m += step_m if step_m > 0 and not point.starts_track else 0.0
        else:
            self._add_timed(point)
        self._last = point

    def _add_timed(self, point: Point) -> None:
        self.span_s = min(self.span_s[0], point.unix_s), max(self.span_s[1], point.unix_s)
        self.has_speed |= point.speed_m_s > 0
        self._height_count += not math.isnan(point.altitude_m)
        if abs(height_m := point.altitude_m) > 0:
            self._heights_m = min(self._heights_m[0], height_m), max(self._heights_m[1], height_m)
        if not math.isnan(point.latitude_deg):
            self._follow(point)
            if point.speed_m_s >= 0:
                self._speeds.add(point)
        self._has_pulse |= point.hr_bpm > 0
        if not (self._has_pulse or self._counts):  # a planner has no sensors
            self._timing.add(point)
        if point.cadence > 0:
            speed_m_s = point.speed_m_s if math.isnan(self._leg_m_s) else self._leg_m_s
            self._counts[_counted(point.cadence, speed_m_s)] += 1

    def _follow(self, point: Point) -> None:
        leg_s = abs(point.unix_s - self._leg.unix_s)
        leg_m = apart_m(self._leg, point)
        self.has_place |= leg_m > 0
        if leg_s < _LEG_S[0]:
            return
        self._leg, self._leg_m_s = point, leg_m / leg_s if leg_s <= _LEG_S[1] else math.nan

    @property
    def drawn(self) -> Drawn | None:
        return None if self._has_pulse or self._counts else self._timing.drawn

    @property
    def looks_planned(self) -> bool:
        return self.drawn is not None

    @property
    def has_heights(self) -> bool:
        """Apps that have none write one figure throughout."""
        is_short = self._height_count < _FEW_POINTS
        return self._heights_m[0] < self._heights_m[1] + is_short

    @property
    def zero_is_a_height(self) -> bool:
        """Some apps write 0 for as long as they have no fix."""
        return self._heights_m[0] <= SHORE_M and self._heights_m[1] >= -SHORE_M

    @property
    def speed_has_another_unit(self) -> bool:
        return self._speeds.run_high

    @property
    def has_wrong_speeds(self) -> bool:
        return self.speed_has_another_unit or self._speeds.run_low

    @property
    def has_usable_speeds(self) -> bool:
        return self.has_speed and not (self.has_wrong_speeds or self._speeds.are_sparse)

    @property
    def has_cadence(self) -> bool:
        """Without a sensor for it, some watches write zeros."""
        return bool(self._counts)

    @property
    def is_pedalled(self) -> bool:
        return self._counts["pedals"] > max(_PEDALLED_SHARE * self._counts.total(), _FEW_POINTS)

    @property
    def share_of_steps(self) -> float:
        """Of the points with a cadence, those where it is too quick to be strides."""
        return self._counts["steps"] / max(self._counts.total(), _FEW_POINTS)


def _counted(cadence: float, speed_m_s: float) -> str:
    if not speed_m_s > _WALKING_M_S:
        return "steps" if cadence > _MOST_STRIDES_MIN else "strides"
    walking_spm = math.sqrt(60 * speed_m_s / _STEP_M_PER_SPM)
    if cadence > _STEPS_FROM * (walking_spm if speed_m_s < _RUNNING_M_S else _RUNNING_SPM):
        return "steps"
    return "pedals" if speed_m_s > _PEDALLING_M_S else "strides"
