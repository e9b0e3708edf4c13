"""The rate of climb, and the part of the change in height that the wearer's legs made."""

import math
from typing import NamedTuple

from dsp.signals.height._track import TrackHeight
from dsp.signals.height.altitude import Height
from dsp.signals.height.ascent import AscentCounter
from dsp.signals.height.disturbance import DisturbanceScreen, Rise
from dsp.signals.height.footing import Footing
from dsp.smoothing import Trend, at_least, clamp

# Faster than the best runners up a tower's stairs or down a mountain: the barometer is at fault.
MAX_UP_M_MIN, MAX_DOWN_M_MIN = 50.0, 70.0
DISTRUST_S = 60  # bridges the turns of a height that swings
SMOOTHING_S = (4.0, 20.0)  # for a quiet barometer, and for the roughest satellite altitude
# A metre of roughness takes this much smoothing to leave the rate as calm as a barometer's.
_SMOOTHING_S_PER_M = 22
_NOISE_ROUGHNESSES = 8  # noise alone seldom spans more, from its trough to its crest
_NOISE_WANDERS, _SMOOTHING_S_PER_WANDER_M = 8, 20  # the same two, for a height that wanders
# A track's height is smoothed before it is counted, so less of its noise is left to allow for.
_TRACK_RISE_M, _TRACK_NOISE_WANDERS = 3.0, 2
# A random walk's rate, after two lags of a second each, for each metre that `Wander` finds in it.
_SD_M_MIN_PER_WANDER_M = 10

TOO_FAST = (
    "The height changes faster than legs can. Unless this is a lift, shield the barometer from "
    "wind and sun, or replace it."
)


class Climb(NamedTuple):
    altitude_m: float
    change_m: float  # as measured, whoever or whatever made it
    vertical_m_min: float | None  # None while the pressure is disturbed
    on_foot_m_min: float | None
    counted_m: float  # to add to the ascent, or if negative to the descent
    sd_m_min: float = 0.0  # of the rate, beyond a good barometer's


class ClimbStage:
    def __init__(self) -> None:
        self._screen = DisturbanceScreen()
        self._track = TrackHeight()
        self._counter = AscentCounter()
        self._measured_m_min = Trend()
        self._on_foot_m_min = Trend()
        self._distrust_s = 0
        self._rode = False  # at any time since the last sample
        self._smoothing_s = SMOOTHING_S[0]

    @property
    def fault(self) -> str | None:
        return TOO_FAST if self._distrust_s else None

    def remainder_m(self, pending_m: float = 0.0) -> float:
        """To count when the hike ends with `pending_m` yet to come in."""
        return self._counter.remainder_m(pending_m + self._track.pending_m)

    def __call__(
        self, height: Height | None, footing: Footing, *, is_track: bool = False
    ) -> Climb | None:
        """`is_track` if the height comes with a position, and there is no accelerometer."""
        self._rode = self._rode or footing is Footing.CARRIED
        if self._distrust_s:
            self._distrust_s -= 1
        if height is None:
            return None
        walked_m = self._walked_m(height, footing, is_track) if height.interval_s else 0.0
        is_lift = self._track.is_lift if is_track else footing is Footing.CARRIED
        if self._distrust_s or is_lift:
            self._counter.drop_uncounted()
            walked_m = 0.0
        if is_track:
            noise_m = at_least(_TRACK_NOISE_WANDERS * height.wander_m, _TRACK_RISE_M)
        else:
            rough_m = _NOISE_ROUGHNESSES * self._screen.roughness_m
            noise_m = at_least(rough_m, _NOISE_WANDERS * height.wander_m)
        counted_m = self._counter(walked_m, noise_m)
        trusted = not (self._distrust_s or self._screen.disturbed)
        on_foot_m_min = vertical_m_min = self._on_foot_m_min.value if trusted else None
        if footing is Footing.CARRIED:
            on_foot_m_min, vertical_m_min = 0.0, self._measured_m_min.value
        sd_m_min = _SD_M_MIN_PER_WANDER_M * height.wander_m / math.sqrt(self._smoothing_s)
        return Climb(
            height.altitude_m, height.change_m, vertical_m_min, on_foot_m_min, counted_m, sd_m_min
        )

    def _walked_m(self, height: Height, footing: Footing, is_track: bool) -> float:
        change_m, interval_s = height.change_m, height.interval_s
        rode, self._rode = self._rode, False
        self._measured_m_min.add(60 * change_m / interval_s, SMOOTHING_S[0], interval_s)
        if rode:
            self._screen.clear()
            self._on_foot_m_min = Trend()
            self._distrust_s = 0
            self._track.ride(change_m * is_track, interval_s)
            return 0.0
        if is_track:
            self._screen.clear()
            needed_s = max(_SMOOTHING_S_PER_WANDER_M * height.wander_m, interval_s)
            self._smoothing_s = smoothing_s = clamp(needed_s, *SMOOTHING_S)
            halt_m = _NOISE_WANDERS * height.wander_m if footing is Footing.STILL else 0.0
            metres = self._track.walk(change_m, interval_s, smoothing_s, halt_m)
            self._on_foot_m_min.add(60 * metres / interval_s, smoothing_s, interval_s)
            return metres
        walked = Rise(0.0 if footing is Footing.STILL else change_m, interval_s)
        metres, seconds = self._screen(walked, self._on_foot_m_min.value / 60)
        rise_m = self._counter.undipped_m(metres)
        if self._screen.disturbed:
            self._on_foot_m_min = Trend(60 * self._screen.course_m_s)
        else:
            needed_s = _SMOOTHING_S_PER_M * self._screen.roughness_m
            needed_s = max(needed_s, _SMOOTHING_S_PER_WANDER_M * height.wander_m, interval_s)
            self._smoothing_s = smoothing_s = clamp(needed_s, *SMOOTHING_S)
            rate_m_min = self._on_foot_m_min.add(60 * rise_m / seconds, smoothing_s, seconds)
            if not -MAX_DOWN_M_MIN <= rate_m_min <= MAX_UP_M_MIN:
                self._distrust_s = DISTRUST_S
        return metres
