"""A treadmill's speed and grade, and the climb that they give."""

import math
from collections import deque
from typing import NamedTuple

from dsp.samples import Floats
from dsp.signals.slow_channel import JITTER_S

_LONGEST_STAGE_S = 3600.0


def climb_rate(speed: float, grade_pct: float) -> float:
    """In the unit of the speed, and negative downhill: Yamazaki et al. 2009, equation 2."""
    return speed * math.sin(math.atan(grade_pct / 100))


class Belt(NamedTuple):
    speed_m_s: float
    grade_pct: float


class Setting:
    """One that is logged every second ends with its samples. Any other holds until the next."""

    def __init__(self) -> None:
        self._waiting: deque[tuple[float, float]] = deque()
        self._time_s = self._time_before_s = self._until_s = -math.inf
        self._value = 0.0

    def push(self, times_s: Floats, values: Floats) -> None:
        samples = zip(times_s.tolist(), values.tolist(), strict=True)
        self._waiting.extend(sample for sample in samples if math.isfinite(sample[1]))

    def at(self, second: int) -> float | None:
        """As it was in the middle of that second."""
        middle_s = second - 0.5
        while self._waiting and self._waiting[0][0] <= middle_s:
            time_s, self._value = self._waiting.popleft()
            # Two close samples are no log: they may be one stage's end and the next one's start.
            is_logged = time_s - JITTER_S <= self._time_s <= self._time_before_s + JITTER_S
            self._until_s = time_s + (JITTER_S if is_logged else _LONGEST_STAGE_S)
            self._time_before_s, self._time_s = self._time_s, time_s
        return self._value if middle_s <= self._until_s else None


class Treadmill:
    def __init__(self) -> None:
        self.speed_m_s, self.grade_pct = Setting(), Setting()

    def at(self, second: int) -> Belt | None:
        speed_m_s, grade_pct = self.speed_m_s.at(second), self.grade_pct.at(second)
        if speed_m_s is None or grade_pct is None or speed_m_s < 0:
            return None
        return Belt(speed_m_s, grade_pct)
