"""Follows today's pulse line through the walk, from the line that the hike began with.

Heat, thirst and a long day move it. It serves this hike's estimate of VO2, and is never kept: what
lasts of a hike is its evidence, in `dsp.history`.
"""

from dsp.estimate.fusion import Opinion
from dsp.estimate.pulse_line import PulseLine

TODAY_VARIANCE = 2.0**2  # mL/kg/min: some six beats
_DRIFT_VARIANCE = 2 * TODAY_VARIANCE / 3600  # each second: a day's offset changes within the hour
# Nothing further than this from the line that the hike began with is learnt, however it crept up.
_BELIEVABLE_SDS = 3.5


class LineLearner:
    def __init__(self, line: PulseLine) -> None:
        self._given = line
        self._start = self.line = line.loosened(TODAY_VARIANCE, 0.0)

    @property
    def to_keep(self) -> PulseLine:
        """Today's line, or the given one if walking has taught nothing."""
        return self._given if self.line is self._start else self.line

    def forget(self) -> "LineLearner":
        """As if this hike had taught nothing."""
        return LineLearner(self._given)

    def says(self, hr_bpm: float) -> Opinion:
        return Opinion(self.line.vo2(hr_bpm), self.line.variance(hr_bpm))

    def variance(self, hr_bpm: float) -> float:
        return self.line.variance(hr_bpm)

    def learn(self, hr_bpm: float, motion: Opinion, seconds: float) -> None:
        """`motion` scatters about the line by its variance, and such an error lasts `seconds`."""
        start = self._start
        spread = start.variance(start.hr_bpm(motion.vo2)) + motion.variance
        if (start.vo2(hr_bpm) - motion.vo2) ** 2 <= _BELIEVABLE_SDS**2 * spread:
            variance = motion.variance * seconds
            self.line = self.line.taught(hr_bpm, motion.vo2, variance, _DRIFT_VARIANCE)
