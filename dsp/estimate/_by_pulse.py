"""The pulse as its line takes it: checked against the work, at sea level, and less its strain."""

from dsp import body
from dsp.effort import reserve_share
from dsp.estimate.demand import Effort
from dsp.estimate.fitted import Constants
from dsp.estimate.pulse_line import PulseLine
from dsp.estimate.strain import Strain
from dsp.estimate.witness import UNLIKE_THE_WORK, PulseWitness
from dsp.samples import Channel
from dsp.signals.pulse import TOO_HIGH
from dsp.signals.second import Second
from dsp.smoothing import at_least
from dsp.wearer import Wearer

_FLAT_OUT = 0.9  # of the maximal pulse: nobody keeps walking at that without a hill


class BelievedPulse:
    """It goes by a stranger's line, so that what is believed does not depend on earlier hikes."""

    def __init__(self, wearer: Wearer, constants: Constants) -> None:
        self.fault: str | None = None  # why the last second's pulse was not believed
        self.has_recanted = False  # the last second showed that the pulse before it was wrong
        self.untaught = PulseLine.expected(wearer, constants)
        self.strain = Strain(body.resting_hr_bpm(wearer), body.hr_reserve_bpm(wearer), constants)
        self._wearer = wearer
        self._resting_bpm = body.resting_hr_bpm(wearer)
        self._flat_out_bpm = _FLAT_OUT * body.max_hr_bpm(wearer)
        self._vo2max = body.vo2max_ml_kg_min(wearer, constants.activity_rating)
        self._witness = PulseWitness()

    def __call__(
        self, second: Second, effort: Effort | None, motion_vo2: float, altitude_share: float
    ) -> float | None:
        hr_bpm = None if self._wearer.ignore_pulse else second.hr_bpm
        self.fault, self.has_recanted = None, False
        resting_bpm, share = self._resting_bpm, reserve_share(self._vo2max, altitude_share)
        if hr_bpm is not None and effort:
            called_for_bpm = resting_bpm + (self.untaught.hr_bpm(motion_vo2) - resting_bpm) / share
            self._check(hr_bpm, called_for_bpm, second, effort)
        elif second.faults.get(Channel.HR_BPM) != TOO_HIGH:  # a leap goes on above the maximum
            self._witness.skip()
        if hr_bpm is None or self.fault:
            self.strain.skip()
            return None
        return self.strain(hr_bpm - (1 - share) * at_least(hr_bpm - resting_bpm, 0.0))

    def _check(self, hr_bpm: float, called_for_bpm: float, second: Second, effort: Effort) -> None:
        witness = self._witness
        self.fault = witness(hr_bpm, called_for_bpm, second.has_beats)
        is_flat_out = effort.activity == "walking" and hr_bpm > self._flat_out_bpm
        is_far_off = witness.is_far_off(hr_bpm, called_for_bpm, is_flat_out=is_flat_out)
        if is_far_off and effort.grade_pct is not None and second.has_wrist_pulse:
            self.fault = self.fault or UNLIKE_THE_WORK
        self.has_recanted = witness.has_recanted
        if self.has_recanted:
            self.strain.forget()
