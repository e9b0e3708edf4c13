"""A reading's effort: VO2 against VO2max, and on a climb never far below what the pulse says."""

from dsp import body
from dsp.effort import EffortBasis, basis_of_effort
from dsp.estimate.fitted import FITTED
from dsp.signals.second import Second
from dsp.smoothing import approach, at_least, at_most, ramp
from dsp.wearer import Wearer

# What an assumed resting and maximal pulse can put into the share of the reserve, at one deviation.
_PULSE_MARGIN_PCT = 8.0
_CLIMB_M_MIN = (1.0, 3.0)  # from what a level path's heights show, to a climb
_SMOOTHING_S = 15.0


class EffortShare:
    """Heat, rough ground or too high a VO2max make a climb harder than its VO2 says."""

    def __init__(self, wearer: Wearer) -> None:
        self._given = wearer.vo2max_ml_kg_min
        self._guessed = body.vo2max_ml_kg_min(wearer, FITTED.activity_rating)
        self._ignores_pulse = wearer.ignore_pulse
        self._resting_bpm = body.resting_hr_bpm(wearer)
        self._reserve_bpm = body.hr_reserve_bpm(wearer)
        self._added_pct = 0.0

    def __call__(
        self, second: Second, sea_level_vo2: float, fitness: float | None
    ) -> tuple[float, EffortBasis]:
        """`sea_level_vo2` is VO2 over the share of VO2max that the altitude leaves."""
        vo2max, basis = basis_of_effort(self._given, fitness, self._guessed)
        pct, short_pct = 100 * sea_level_vo2 / vo2max, 0.0
        climb_m_min = second.climb.on_foot_m_min if second.climb else None
        if climb_m_min and second.hr_bpm is not None and not self._ignores_pulse:
            share = (second.hr_bpm - self._resting_bpm) / self._reserve_bpm
            least_pct = 100 * at_most(share, 1.0) - _PULSE_MARGIN_PCT
            short_pct = ramp(climb_m_min, *_CLIMB_M_MIN) * at_least(least_pct - pct, 0.0)
        self._added_pct = approach(self._added_pct, short_pct, _SMOOTHING_S)
        return pct + self._added_pct, basis
