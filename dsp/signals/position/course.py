"""Speed and distance from fixes that wander, jump and drop out.

Places are complex numbers, in metres east and north. They are sums of the steps that were
believed, so a jump leaves no trace in them.
"""

import math
from collections import deque
from typing import NamedTuple

from dsp.samples import step_m
from dsp.signals.position.fixes import Fix
from dsp.smoothing import approach, at_least, clamp

# The wobble is how far a place usually lies from where two before it, this far apart, point.
_WOBBLE_S, _WOBBLE_MEMORY_S = 5, 120
_FIRST_WOBBLE_M, _FIRST_WOBBLE_S = 2.0, 1  # what is assumed at first, and its weight
_WOBBLE_CLIP, _LEAST_CLIP_M = 3, 1.0  # one sharp bend or jump adds little to it
_BENDING_M_S = 3.0  # from this speed on, most of a wobble is bends and changes of pace
# A start is proved by getting further than a fix wanders: this far and so many wobbles, in this
# time. Half as far will do in the first few seconds of a brisk start.
_AWAY_M, _AWAY_WOBBLES, _AWAY_S, _BRISK_M_S = 16.0, 5.0, 90, 0.9
# Speed is the chord of a few seconds: longer for a wobbling fix, though that cuts more corners.
_CHORD_S, _CHORD_S_PER_M = (6, 30), 3.0
_SLOWEST_M_S = 0.12  # a standing fix drifts as fast
# A step is a jump if it is this far from the one expected, beyond what a change of speed explains.
_JUMP_M, _JUMP_WOBBLES, _SWERVE_M_S = 8.0, 4.0, 3.0
_ERRATIC_SHARE, _ERRATIC_MEMORY_S = 0.3, 30.0  # of steps that are jumps
# A speed stands until the next fix is overdue: after this long, or two of the usual intervals.
_OVERDUE_S, _LONGEST_INTERVAL_S = 12.0, 150.0
_REMEMBERED_INTERVALS = 5  # so that two missed fixes do not move their median
_SWERVE_S = 20  # long enough for a runner to stray from a line or a pace


class Progress(NamedTuple):
    speed_m_s: float
    sd_m_s: float
    distance_m: float
    swerve_m: float
    gap_s: int = 0  # if the fix was overdue: the time that `distance_m` took


class Course:
    def __init__(self) -> None:
        self._last: Fix | None = None
        self._last_second = 0
        self._intervals_s: deque[float] = deque(maxlen=_REMEMBERED_INTERVALS)
        self._overdue_s = _OVERDUE_S
        self._places: deque[complex] = deque([0j], maxlen=_AWAY_S + 1)  # one a second
        self._velocity = self._raw_velocity = 0j
        self._wobble_m, self._wobble_s = _FIRST_WOBBLE_M, _FIRST_WOBBLE_S
        self._is_moving = False
        self._still_s = 0
        self._standing: Progress | None = None
        self._jump_share = 0.0

    @property
    def is_erratic(self) -> bool:
        return self._jump_share > _ERRATIC_SHARE

    def restart(self) -> None:
        """The way up to the next fix has been accounted for."""
        self._last, self._is_moving, self._still_s = None, False, 0

    def __call__(self, second: int, fix: Fix | None) -> Progress | None:
        """Call once a second."""
        last, seconds = self._last, second - self._last_second
        if fix is None:
            return self._standing if last and seconds <= self._overdue_s else None
        self._last, self._last_second = fix, second
        if last is None:
            return None
        interval_s = fix.time_s - last.time_s
        step = self._believed(step_m(last, fix), interval_s)
        was_overdue = seconds > self._overdue_s
        self._intervals_s.append(interval_s)
        usual_s = sorted(self._intervals_s)[(len(self._intervals_s) - 1) // 2]
        self._overdue_s = clamp(2 * usual_s, _OVERDUE_S, _LONGEST_INTERVAL_S)
        progress = (self._follow if seconds <= _CHORD_S[1] else self._bridge)(step, seconds)
        self._standing = Progress(progress.speed_m_s, progress.sd_m_s, 0.0, progress.swerve_m)
        if not was_overdue:
            return progress
        if seconds > _LONGEST_INTERVAL_S:  # its mean speed says nothing of the present
            self._standing = Progress(0.0, progress.sd_m_s, 0.0, math.inf)
        return progress._replace(gap_s=seconds)

    def _believed(self, step: complex, interval_s: float) -> complex:
        """A step that is like neither the course nor the step before it is a jump."""
        allowed_m = max(_JUMP_M, _JUMP_WOBBLES * self._wobble_m) + _SWERVE_M_S * interval_s
        before, self._raw_velocity = self._raw_velocity, step / interval_s
        surprise_m = min(abs(step - self._velocity * interval_s), abs(step - before * interval_s))
        is_jump = surprise_m > allowed_m and interval_s <= _OVERDUE_S
        self._jump_share = approach(self._jump_share, is_jump, _ERRATIC_MEMORY_S)
        return self._velocity * interval_s * self._is_moving if is_jump else step

    def _away_m(self) -> float:
        return at_least(_AWAY_WOBBLES * self._wobble_m, _AWAY_M)

    def _bridge(self, step: complex, seconds: int) -> Progress:
        """A tunnel, or points that are far apart: only the straight line is known."""
        least_m = self._away_m() / (2 if self._is_moving else 1)
        self._is_moving = abs(step) > max(least_m, _SLOWEST_M_S * seconds)
        self._velocity, self._still_s = step / seconds if self._is_moving else 0j, 0
        self._places.extend(self._velocity * past_s for past_s in range(_AWAY_S + 1))
        return self._progress(seconds, abs(self._velocity) * seconds)

    def _follow(self, step: complex, seconds: int) -> Progress:
        places, distance_m = self._places, 0.0
        chord_s = round(clamp(_CHORD_S_PER_M * self._wobble_m, *_CHORD_S))
        for _ in range(seconds):
            places.append(places[-1] + step / seconds)
            span_s = min(chord_s, len(places) - 1)
            self._velocity = (places[-1] - places[-1 - span_s]) / span_s
            self._weigh_wobble()
            distance_m += self._kept_on_m(span_s) if self._is_moving else self._set_off_m(span_s)
        return self._progress(span_s, distance_m)

    def _weigh_wobble(self) -> None:
        places = self._places
        if lag_s := min(_WOBBLE_S, (len(places) - 1) // 2):
            now, before, first = places[-1], places[-1 - lag_s], places[-1 - 2 * lag_s]
            off_m = min(
                abs(now - 2 * before + first), _WOBBLE_CLIP * self._wobble_m + _LEAST_CLIP_M
            )
            if self._is_moving:
                off_m /= 1 + (abs(now - first) / (2 * lag_s) / _BENDING_M_S) ** 2
            self._wobble_s = min(self._wobble_s + 1, _WOBBLE_MEMORY_S)
            self._wobble_m += (off_m - self._wobble_m) / self._wobble_s

    def _kept_on_m(self, chord_s: int) -> float:
        here, speed_m_s, away_m = self._places[-1], abs(self._velocity), self._away_m()
        self._is_moving = speed_m_s >= at_least(self._wobble_m / chord_s / 2, _SLOWEST_M_S) and (
            abs(here - self._places[0]) > away_m / 2  # as it nearly always is
            or any(abs(here - place) > away_m / 2 for place in self._places)
        )
        self._still_s = 0
        return speed_m_s * self._is_moving

    def _set_off_m(self, chord_s: int) -> float:
        places, speed_m_s, away_m = self._places, abs(self._velocity), self._away_m()
        self._still_s = min(self._still_s + 1, len(places) - 1)
        gone_m = abs(places[-1] - places[-1 - self._still_s])
        if speed_m_s > _BRISK_M_S:
            away_m = max(_AWAY_M / 2, _AWAY_WOBBLES * self._wobble_m)
        self._is_moving = gone_m > away_m and speed_m_s >= _SLOWEST_M_S and chord_s >= _CHORD_S[0]
        # The chords to come still hold half of this one.
        return max(gone_m - speed_m_s * (chord_s - 1) / 2, 0.0) * self._is_moving

    def _progress(self, chord_s: int, distance_m: float) -> Progress:
        places, swerve_m = self._places, math.inf
        speed_m_s = abs(self._velocity) * self._is_moving
        if len(places) > _SWERVE_S:
            swerve_m = abs(places[-1 - _SWERVE_S // 2] - (places[-1] + places[-1 - _SWERVE_S]) / 2)
        return Progress(speed_m_s, self._wobble_m / chord_s, distance_m, swerve_m)
