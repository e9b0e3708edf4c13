"""What a replay owes its user besides the readings: the faults, noisy heights, and missing VO2."""

import logging
import statistics
from collections import Counter
from collections.abc import Iterable

import numpy as np

from dsp.pipeline import Pipeline
from dsp.reading import Reading
from dsp.samples import Channel
from gateway.clock.text import clock

log = logging.getLogger(__name__)

_NOTABLE_SHARE = 0.25
# A receiver's height on the level strays within some tens of metres, up and down many times over.
_NOISE_SPAN_M, _NOISE_SPANS = 60.0, 3.0
_NOISE_M, _NOISE_M_PER_KM = 30.0, 10.0  # less ascent than either changes little
# On a hill, a minute that rises is followed by another. The changes of a receiver's error correlate
# by 0 or less from one minute to the next, and by up to this once they are smoothed.
_NOISE_CORRELATION = 0.25


class Doubts:
    def __init__(self) -> None:
        self._count = self._only_counts_s = 0
        self._without_s: Counter[str] = Counter()  # by the reason
        self._heights_m: list[float] = []  # one a minute, of a track with no accelerometer
        self._last: Reading | None = None

    @property
    def has_noisy_heights(self) -> bool:
        """Only the whole shows it: far more ascent than the heights span, and no lasting climbs."""
        if len(self._heights_m) < 2 or not self._last:
            return False
        ascent_m, distance_km = self._last["ascent_m"] or 0, (self._last["distance_m"] or 0) / 1000
        least_m = max(_NOISE_M, _NOISE_M_PER_KM * distance_km, _NOISE_SPANS * self._span_m())
        return ascent_m > least_m and self._span_m() < _NOISE_SPAN_M and not self._has_hills()

    def _has_hills(self) -> bool:
        rises_m = np.diff(self._heights_m)
        return bool(rises_m[1:] @ rises_m[:-1] > _NOISE_CORRELATION * (rises_m @ rises_m))

    def _span_m(self) -> float:
        low_m, *_, high_m = statistics.quantiles(self._heights_m, n=20, method="inclusive")
        return high_m - low_m

    def add(self, reading: Reading) -> None:
        self._count += 1
        self._only_counts_s += _has_only_counts(reading)
        self._last = reading
        if self._count % 60 == 0 and reading["altitude_m"] is not None and not reading["enmo_mg"]:
            self._heights_m.append(reading["altitude_m"])
        if reading["vo2_ml_kg_min"] is None:
            self._without_s[_reason(reading)] += 1

    def warn(self, pipelines: Iterable[Pipeline]) -> None:
        fault_s = sum((pipeline.fault_s for pipeline in pipelines), Counter[tuple[Channel, str]]())
        for (channel, text), lasted_s in fault_s.items():
            log.warning("For %s, %s was not believed: %s", clock(lasted_s), channel, text)
        if self._last and self.has_noisy_heights:
            log.warning(
                "Its %.0f m of ascent lie within %.0f m of height. Unless it went up and down that "
                "often, its heights are noisy, and its ascent and energy too high",
                *(self._last["ascent_m"], self._span_m()),
            )
        if self._only_counts_s / max(self._count, 1) > _NOTABLE_SHARE:
            log.warning(
                "For %s it has counts but no raw acceleration, which Yamazaki's, Niizeki's and "
                "Chen's models, steps and ENMO need",
                clock(self._only_counts_s),
            )
        if (share := self._without_s.total() / max(self._count, 1)) > _NOTABLE_SHARE:
            reasons = [f"{clock(time_s)} {why}" for why, time_s in self._without_s.most_common()]
            log.warning("%.0f %% of it has no VO2: %s", 100 * share, "; ".join(reasons))


def _has_only_counts(reading: Reading) -> bool:
    return reading["counts"] is not None and reading["enmo_mg"] is None


def _reason(reading: Reading) -> str:
    if reading["activity"] == "moving":
        return "is not on foot, and so needs a pulse, which it lacks"
    if _has_only_counts(reading):
        return "has only counts, and needs raw acceleration, a speed or a pulse too"
    if reading["sources"]:
        return "has only a height, and needs position, cadence, acceleration or a pulse too"
    return "has no samples that can be used, as in a pause or with a sensor that is not believed"
