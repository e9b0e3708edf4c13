"""Tells a walk from a rest, which is what starts and ends hikes."""

from collections import deque
from collections.abc import Sequence

from dsp.pipeline import Pipeline
from dsp.reading import Reading
from gateway.log.packing import as_stored
from gateway.recording.intake import Stretch

# A walk is most of half a minute under way: a few steps to the kettle are none.
WINDOW_S = 30
_UNDER_WAY_S = 20
_JUST_NOW_S = 10
_EFFORT_ML_KG_MIN = 10.5  # 3 MET, for a scramble and for a pulse with no accelerometer
# After a hike was ended by hand, the stroll to the car is not the next one.
PAUSE_S = 60


def is_under_way(reading: Reading) -> bool:
    if reading["activity"] in ("walking", "running"):
        return True
    effort = (reading["demand_ml_kg_min"] or 0) >= _EFFORT_ML_KG_MIN
    return effort and reading["activity"] in ("moving", None)


def ends_under_way(readings: Sequence[Reading]) -> bool:
    return _mostly([is_under_way(reading) for reading in readings[-_JUST_NOW_S:]])


def _mostly(seconds: list[bool]) -> bool:
    return 2 * sum(seconds[-_JUST_NOW_S:]) > len(seconds[-_JUST_NOW_S:])


class WalkDetector:
    def __init__(self) -> None:
        self._recent: deque[bool] = deque(maxlen=WINDOW_S)

    @property
    def is_setting_off(self) -> bool:
        """Under way just now, if not yet for long enough to call it a walk."""
        return _mostly(list(self._recent))

    def sees_walk(self, reading: Reading) -> bool:
        self._recent.append(is_under_way(reading))
        return sum(self._recent) >= _UNDER_WAY_S


class NextWalkDetector:
    """Between hikes: watches for the next walk, and keeps the samples of its start."""

    def __init__(self, pipeline: Pipeline, origin_s: int, *, wants_pause: bool) -> None:
        self.recent: deque[Stretch] = deque(maxlen=WINDOW_S)
        self.pipeline = pipeline
        self.reading: Reading | None = None  # the latest
        self._origin_s = origin_s
        self._watch = WalkDetector()
        self._wants_pause = wants_pause
        self._walked_s = 0

    def sees_walk(self, stretch: Stretch) -> bool:
        self.recent.append(stretch)
        for block in stretch.blocks:
            self.pipeline.push(as_stored(block, self._origin_s))
        walking = False
        for reading in self.pipeline.advance(stretch.end_s - self._origin_s):
            self.reading = reading
            if walking := self._watch.sees_walk(reading):
                self._walked_s = reading["elapsed_s"]
            elif reading["elapsed_s"] - self._walked_s >= PAUSE_S:
                self._wants_pause = False
        return walking and not self._wants_pause
