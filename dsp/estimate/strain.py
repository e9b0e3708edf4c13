"""The pulse's own dynamics: hard work raises it above what VO2 needs, and it stays up for minutes.

One state, the strain, is the share of the heart-rate reserve lately in use. It follows the pulse
up quickly and down slowly. Easy work leaves none to speak of.
"""

from dsp.estimate.fitted import Constants
from dsp.smoothing import approach, at_least, at_most, ramp

_RISE_S = 20.0  # a few stray beats leave no strain
_FADE_S = 400.0  # our recordings of recovery fit anything from 5 to 10 min alike
_UNSEEN_FADE_S = 2 * _FADE_S  # with no pulse to see, the work may have gone on
_HARD_FROM = 0.45  # of the reserve: about where lactate and adrenaline begin to rise
_FLOOR = 0.2  # of the reserve: a pulse that has come down so far has nothing left over


class Strain:
    def __init__(self, resting_bpm: float, reserve_bpm: float, constants: Constants) -> None:
        self._resting_bpm = resting_bpm
        self._reserve_bpm = reserve_bpm
        self._k = constants
        self._strain = 0.0
        self.lingering_bpm = 0.0  # the part of the pulse that is left over from harder work

    def __call__(self, hr_bpm: float) -> float:
        """The pulse that this second's VO2 would have in a fresh wearer."""
        share = (hr_bpm - self._resting_bpm) / self._reserve_bpm
        self._strain = approach(self._strain, share, _RISE_S if share > self._strain else _FADE_S)
        if self._strain <= _HARD_FROM:
            self.lingering_bpm = 0.0
            return hr_bpm
        hard_bpm = ramp(self._strain, _HARD_FROM, 1.0) * self._reserve_bpm
        lingering_bpm = hard_bpm * at_least(self._strain - share, 0.0)
        drift_bpm = self._k.pulse_drift * hard_bpm * at_least(1 - share, 0.0)  # none at the maximum
        most_bpm = at_least(share - _FLOOR, 0.0) * self._reserve_bpm
        self.lingering_bpm = at_most(lingering_bpm, most_bpm)
        return hr_bpm - at_most(lingering_bpm + drift_bpm, most_bpm)

    def skip(self) -> None:
        """A second without a pulse."""
        self._strain = approach(self._strain, 0.0, _UNSEEN_FADE_S)

    def forget(self) -> None:
        self._strain = 0.0
