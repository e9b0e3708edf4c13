"""The two ends of what the body can do: its highest VO2, and its lowest pulse."""

import math

from dsp import body
from dsp.smoothing import approach, at_least
from dsp.wearer import Wearer

_LOWEST_SMOOTHING_S = 10.0  # a few missed beats are no low pulse
_UPRIGHT_BPM = 5.0  # the least by which being up and about raises the pulse above rest


def within_vo2max(vo2: float, vo2max: float, wearer: Wearer) -> float:
    """Unchanged up to `vo2max`, and from there ever nearer to the end of its margin."""
    if vo2 <= vo2max:
        return vo2
    margin = body.vo2max_margin_ml_kg_min(wearer, vo2max)
    return vo2max + margin * math.tanh((vo2 - vo2max) / margin)


class RestingPulse:
    """Nobody's resting pulse is above the lowest that they show, still or not."""

    def __init__(self, wearer: Wearer) -> None:
        self.too_high_bpm = 0.0  # by how much the assumed resting pulse probably is
        self._assumed_bpm = body.resting_hr_bpm(wearer)
        self._upright_bpm = 0.0 if wearer.resting_hr_bpm else _UPRIGHT_BPM
        self._smoothed_bpm: float | None = None

    def see(self, hr_bpm: float) -> None:
        self._smoothed_bpm = approach(self._smoothed_bpm or hr_bpm, hr_bpm, _LOWEST_SMOOTHING_S)
        most_bpm = self._smoothed_bpm - self._upright_bpm
        self.too_high_bpm = at_least(self.too_high_bpm, self._assumed_bpm - most_bpm)
