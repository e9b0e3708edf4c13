"""Keeps a strap's zeros, dropouts, spikes and repeats away from everything that uses the pulse."""

import math
from collections import deque

from dsp.body import max_hr_bpm
from dsp.samples import Floats
from dsp.signals.slow_channel import Point
from dsp.smoothing import at_least, clamp
from dsp.wearer import Wearer

MIN_BPM = 25.0
MAX_BPM = 240.0
# Above the wearer's maximum: twice the spread of a maximum guessed from age.
MARGIN_BPM = 20.0
# A heart changes pace by a few beats a minute each second. A dry or slipping strap halves or
# doubles it at once. A new level that lasts is believed as the allowance grows past it.
JUMP_BPM = 17.0
CHANGE_BPM_S = 3.0

FROZEN = (
    "The pulse repeats one rate with no heartbeats behind it, as when a strap has lost the skin: "
    "wet its electrodes, and tighten it."
)
TOO_HIGH = (
    "The pulse stays far above the wearer's maximum, as when a strap is dry or locks on to the "
    "steps: wet its electrodes, or give the right maximum pulse."
)
_SPIKE_S = 2  # a shorter time above the maximum is not worth a message
_MOST_TOO_HIGH_S = 10  # counted up and down, so that a pulse at the limit stays named
# How long one rate may stand with no beat: from a strap that was sending beats, and from a source
# that sends none. There a pacemaker's base rate cannot be told from a repeat, and is let be.
SILENT_S, UNCHANGED_S = 10.0, 360.0
PACED_BPM = 80.0
_BEAT_STANDS_S = 5.0  # a few packets, or two of the slowest beats


class PulseScreen:
    """A pulse that is no guide to effort has no usual maximum or pace of change to be held to."""

    def __init__(self, wearer: Wearer) -> None:
        self.fault: str | None = None
        self.doubted_bpm: float | None = None  # not believed, but a rate that a heart can have
        self.has_beats = False  # intervals between beats came with this second's rate
        self._highest_bpm = min(MAX_BPM, max_hr_bpm(wearer) + MARGIN_BPM)
        self._jump_bpm = JUMP_BPM
        if wearer.ignore_pulse:
            self._highest_bpm, self._jump_bpm = MAX_BPM, math.inf
        self._too_high_s = 0.0
        self._believed: Point | None = None
        self._beats_s: deque[float] = deque()
        self._beat_s = self._changed_s = -math.inf

    def push(self, times_s: Floats, rr_ms: Floats) -> None:
        """The intervals between beats, from a strap that sends them."""
        self._beats_s.extend(times_s[rr_ms > 0].tolist())

    def __call__(self, pulse: Point | None) -> float | None:
        self.fault, self.doubted_bpm, self.has_beats = None, None, False
        if pulse is None:
            return None
        while self._beats_s and self._beats_s[0] <= pulse.time_s:
            self._beat_s = self._beats_s.popleft()
        change_s = 1 if pulse.value > self._highest_bpm else -1
        self._too_high_s = clamp(self._too_high_s + change_s, 0, _MOST_TOO_HIGH_S)
        if not MIN_BPM <= pulse.value <= self._highest_bpm:
            self.fault = TOO_HIGH if self._too_high_s > _SPIKE_S else None
            self.doubted_bpm = pulse.value if MIN_BPM <= pulse.value <= MAX_BPM else None
            return None
        if self._believed:
            allowed_bpm = self._jump_bpm + CHANGE_BPM_S * (pulse.time_s - self._believed.time_s)
            if abs(pulse.value - self._believed.value) > allowed_bpm:
                self.doubted_bpm = pulse.value
                return None
        if not self._believed or pulse.value != self._believed.value:
            self._changed_s = pulse.time_s
        if self._is_frozen(pulse):
            self.fault = FROZEN
            return None
        self._believed = pulse
        self.has_beats = pulse.time_s - self._beat_s <= _BEAT_STANDS_S
        return pulse.value

    def _is_frozen(self, pulse: Point) -> bool:
        lifeless_s = pulse.time_s - at_least(self._changed_s, self._beat_s)
        if self._changed_s - self._beat_s < UNCHANGED_S:
            return lifeless_s > SILENT_S
        return lifeless_s > UNCHANGED_S and pulse.value > PACED_BPM
