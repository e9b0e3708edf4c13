"""One pace on foot, from the steps and from position.

Steps answer at once and work in a tunnel, but their length is a guess. Position is right on
average and some seconds late. So position sets the scale of the steps, and gives the distance.
"""

import math

from dsp.estimate.fitted import Constants
from dsp.estimate.speed import GaitPace, Pace
from dsp.signals.height.footing import Footing
from dsp.signals.position.travel import Advance, Travel
from dsp.signals.second import Kit, Second
from dsp.smoothing import approach, at_least, at_most, clamp, ramp
from dsp.wearer import Wearer

# With nothing else to go by, people break into a run between the first two speeds. Whatever the
# steps look like, nobody walks at the third.
_BREAKS_INTO_A_RUN_M_S, _SURELY_A_RUN_M_S = (1.95, 2.25), 2.6
_SLOWEST_RUN_M_S = (1.3, 1.7)  # below it, a quick cadence at the wrist is poles or arms
_SCALE_MEMORY_S = 45.0  # outlasts a fix's wander, and follows a change of ground
_SCALE_RANGE = (0.3, 2.5)  # beyond it the fix is astray, or the ground itself moves
_UNSCALED_M_S = 0.03  # draws the scale toward 1, with about a second's weight
_STEEPEST_RISE = 0.5  # over the run: on a path, any more is an error of the height
_FIX_DOUBT_LEFT = 0.5  # in a scale, which averages many fixes
_SCALED_SHARE = 0.05  # of doubt in a speed that position has scaled
_UNSEEN_M_S = 0.4  # any faster, and the fixes would show it
_OUTDOORS_M = 50.0  # of distance by the fixes: this is no treadmill


def running_by_speed(speed_m_s: float) -> float:
    """0 for a walk and 1 for a run, where no steps tell them apart."""
    return ramp(speed_m_s, *_BREAKS_INTO_A_RUN_M_S)


class _Scale:
    def __init__(self) -> None:
        self._by_place_m_s = self._by_steps_m_s = 0.0

    def learn(self, by_place_m_s: float, by_steps_m_s: float) -> None:
        self._by_place_m_s = approach(self._by_place_m_s, by_place_m_s, _SCALE_MEMORY_S)
        self._by_steps_m_s = approach(self._by_steps_m_s, by_steps_m_s, _SCALE_MEMORY_S)

    @property
    def value(self) -> float:
        ratio = (self._by_place_m_s + _UNSCALED_M_S) / (self._by_steps_m_s + _UNSCALED_M_S)
        return clamp(ratio, *_SCALE_RANGE)


class PaceStage:
    def __init__(self, wearer: Wearer, constants: Constants) -> None:
        self._by_gait = GaitPace(wearer, constants)
        self._scales = _Scale(), _Scale()  # walking and running
        self._advance = Advance()
        self._by_place_m = self._on_the_spot_m = 0.0

    def __call__(self, second: Second) -> Pace | None:
        """None unless the wearer is seen to walk or run."""
        steps, travel = self._by_gait(second), second.travel
        if second.footing is not Footing.ON_FOOT:
            return None
        self._by_place_m += travel.distance_m if travel else 0.0
        is_halted = travel and not travel.speed_m_s and self._by_place_m > _OUTDOORS_M
        if steps and is_halted and second.kit is Kit.TRACK:  # a wrist counts steps at a halt too
            self._on_the_spot_m += steps.distance_m
            return Pace(_UNSEEN_M_S, _UNSEEN_M_S, 0.0, 0.0)
        if steps and not travel:  # it was the fix that failed, so those steps went somewhere
            steps = steps._replace(distance_m=steps.distance_m + self._on_the_spot_m)
        self._on_the_spot_m = 0.0
        if travel and not travel.speed_m_s:
            travel = None
        if travel and second.climb and not travel.is_recorded:
            # Fixes give the speed on the map, and the cost goes by the speed along the slope.
            climb_m_s = abs(second.climb.on_foot_m_min or 0.0) / 60
            upward_m_s = at_most(climb_m_s, _STEEPEST_RISE * travel.speed_m_s)
            travel = Travel(
                math.hypot(travel.speed_m_s, upward_m_s), travel.sd_m_s, travel.distance_m
            )
        if steps:
            return self._stepped(steps, travel, second.kit)
        if not travel:
            return None
        running = running_by_speed(travel.speed_m_s)
        return Pace(
            travel.speed_m_s, travel.sd_m_s, running, self._advance.settle(travel.distance_m)
        )

    def _stepped(self, steps: Pace, travel: Travel | None, kit: Kit) -> Pace:
        scale = self._scales[steps.running >= 0.5]
        if travel and (travel.is_recorded or travel.speed_m_s < _SCALE_RANGE[1] * steps.speed_m_s):
            scale.learn(travel.speed_m_s, steps.speed_m_s)
            speed_m_s, sd_m_s = travel.speed_m_s, travel.sd_m_s
            if not travel.is_recorded:
                speed_m_s = scale.value * steps.speed_m_s
                sd_m_s = math.hypot(_SCALED_SHARE * speed_m_s, _FIX_DOUBT_LEFT * travel.sd_m_s)
            running = steps.running
            if kit is Kit.TRACK:
                running *= ramp(speed_m_s, *_SLOWEST_RUN_M_S)
            by_speed = ramp(speed_m_s, _BREAKS_INTO_A_RUN_M_S[1], _SURELY_A_RUN_M_S)
            running = at_least(running, by_speed)
            if not travel.distance_m:  # the next fix is yet to come, and may never
                return Pace(speed_m_s, sd_m_s, running, self._advance.give(speed_m_s))
            return Pace(speed_m_s, sd_m_s, running, self._advance.settle(travel.distance_m))
        by = scale.value
        distance_m = self._advance.give(by * steps.distance_m)
        return Pace(by * steps.speed_m_s, by * steps.sd_m_s, steps.running, distance_m)
