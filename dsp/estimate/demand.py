"""What the wearer is doing this second, and what it costs, judged without the pulse."""

import math
from typing import NamedTuple

from dsp.estimate import costs, speed
from dsp.estimate.fitted import FITTED, Constants
from dsp.estimate.pace import PaceStage, running_by_speed
from dsp.reading import Activity
from dsp.signals.height.footing import MOVING_MG, UNNOTICED_M_MIN, Footing
from dsp.signals.motion.motion import Motion
from dsp.signals.second import Kit, Second
from dsp.smoothing import approach, at_least, at_most, ramp
from dsp.wearer import Wearer

# Movement that is not gait. Fidgeting costs little; from the shake of the slowest walk on, it costs
# what a walk does, up to that of the fastest. Beyond that the pack is being handled.
_NOISE_MG, _SLOWEST_WALK_MG, _FASTEST_WALK_MG = 15.0, 120.0, 450.0
_VERTICAL_SHARE = 0.7  # of a walker's movement
_SCRAMBLE_M_MIN = UNNOTICED_M_MIN / 2  # more than a standing watch's height drifts
_SCRAMBLE_M_S = 0.4  # assumed along the ground when there are no steps to judge by
_STEEPEST_SINE = math.sin(math.atan(costs.GRADE_RANGE_PCT[1] / 100))
# When the altitude is lost the slope underfoot is probably still there, but not for long. After
# that the ground is taken to roll, up and down alike, which costs a little more than the level.
_SLOPE_MEMORY_S = 120.0
_USUAL_SLOPE_S, _UNSEEN_AFTER_S = 40.0, 60.0  # to learn that slope, and to come to doubt it
_UNSEEN_GRADE_PCT = 5.0


class _Doubt(NamedTuple):
    passing_sd: float  # what motion misses from one half minute to the next, in mL/kg/min
    unseen_chance: float  # of work that it misses altogether


# With an accelerometer, and with only a watch's cadence or position. A watch that counts no steps
# cannot tell standing from a scramble.
_DOUBTS: dict[Activity, tuple[_Doubt, _Doubt]] = {
    "resting": (_Doubt(1.2, 0.002), _Doubt(2.5, 0.05)),
    "carried": (_Doubt(1.2, 0.002), _Doubt(1.5, 0.002)),
    "moving": (_Doubt(3.0, 0.15), _Doubt(3.5, 0.3)),
    "walking": (_Doubt(1.5, 0.0), _Doubt(2.0, 0.0)),
    "running": (_Doubt(2.5, 0.0), _Doubt(3.0, 0.0)),
}
_BLIND_CHANCE = 0.35  # of a real hill, when there is no altitude to show it
# A quick cadence, with neither the size of its steps nor a speed, fits a jog as well as a sprint.
_UNSIZED_CHANCE, _QUICK_SPM = 0.7, (110, 140)
# In a gap, any second may be a rest or twice the mean work. Slower than a stroll, it was both.
_BRIDGED_SD, _BRIDGED_SHARE, _STROLL_M_S = 3.0, 0.5, 0.9
_BRAKING_FROM_PCT = -10.0  # the cheapest slope; on a steeper one the legs must brake


class Effort(NamedTuple):
    activity: Activity
    speed_m_s: float  # 0 without steps
    grade_pct: float | None  # known only with steps and altitude
    level_ml_kg_min: float  # above standing, with the pack
    slope_ml_kg_min: float  # above the level
    slope_sd: float  # of that; 0 with a trusted barometer
    distance_m: float = 0.0
    level_sd: float = 0.0  # from the doubt about speed
    passing_sd: float = _DOUBTS["walking"][0].passing_sd
    unseen_chance: float = _DOUBTS["walking"][0].unseen_chance


class _Pace(NamedTuple):
    activity: Activity
    speed_m_s: float
    level_ml_kg_min: float
    running: float = 0.0  # from 0, a walk, to 1
    distance_m: float = 0.0
    level_sd: float = 0.0


class DemandStage:
    def __init__(self, wearer: Wearer, constants: Constants = FITTED) -> None:
        self._wearer = wearer
        self._k = constants
        self.set_pack(wearer.pack_kg)
        self._on_foot = PaceStage(wearer, constants)
        self._climb_m_s = self._usual_m_s = 0.0
        self._unseen = 1.0  # of the slope: 0 with a trusted altitude, rising to 1 without

    def set_pack(self, pack_kg: float) -> None:
        self._load = costs.pack_factor(pack_kg, self._wearer.mass_kg)

    def __call__(self, second: Second) -> Effort | None:
        """None without motion or a cadence: altitude alone cannot tell a walk from a rest."""
        self._follow_climb(second)
        pace = self._pace(second)
        if pace is None:
            return None
        if second.is_bridged and second.travel and pace.activity != "carried":
            climb_m_s = second.climb.change_m if second.climb else None
            return self.across_gap(second.travel.speed_m_s, climb_m_s)
        level = self._load * pace.level_ml_kg_min
        passing_sd, chance = _DOUBTS[pace.activity][second.kit is not Kit.ACCELEROMETER]
        if second.is_bridged:
            passing_sd = math.hypot(passing_sd, _BRIDGED_SD)
        if pace.activity in ("resting", "carried"):
            return Effort(pace.activity, 0.0, None, level, 0.0, 0.0, 0.0, 0.0, passing_sd, chance)
        # A climb too steep for the speed shows that the speed is too low.
        along_m_s = at_least(pace.speed_m_s or _SCRAMBLE_M_S, abs(self._climb_m_s) / _STEEPEST_SINE)
        grade_pct = 100 * math.tan(math.asin(self._climb_m_s / along_m_s))
        slope, slope_sd = self._slope_cost(along_m_s, grade_pct, pace.running), 0.0
        if self._unseen:
            up = self._slope_cost(along_m_s, self._unseen * _UNSEEN_GRADE_PCT, pace.running)
            down = self._slope_cost(along_m_s, -self._unseen * _UNSEEN_GRADE_PCT, pace.running)
            slope, slope_sd = slope + (up + down) / 2, (up - down) / 2
            chance += self._unseen * _BLIND_CHANCE
        elif second.climb and second.climb.sd_m_min:
            steeper_pct = grade_pct + 100 * second.climb.sd_m_min / 60 / along_m_s
            steeper_pct = at_most(steeper_pct, costs.GRADE_RANGE_PCT[1])
            slope_sd = abs(self._slope_cost(along_m_s, steeper_pct, pace.running) - slope)
        if second.gait and second.kit is Kit.CADENCE:
            chance += (1 - chance) * _UNSIZED_CHANCE * ramp(second.gait.cadence_spm, *_QUICK_SPM)
        known_pct = grade_pct if pace.speed_m_s and not self._unseen else None
        return Effort(
            pace.activity,
            pace.speed_m_s,
            known_pct,
            level,
            self._load * slope,
            slope_sd,
            pace.distance_m,
            self._load * pace.level_sd,
            passing_sd,
            chance,
        )

    def across_gap(
        self, map_m_s: float, climb_m_s: float | None, slowest_m_s: float = _STROLL_M_S
    ) -> Effort:
        """The mean effort of a stretch of which only the ends are known.

        A mean speed below `slowest_m_s` is taken as a walk at that speed, with halts.
        """
        rise_m_s = climb_m_s or 0.0
        speed_m_s = max(math.hypot(map_m_s, rise_m_s), abs(rise_m_s) / _STEEPEST_SINE)
        grade_pct = 100 * math.tan(math.asin(rise_m_s / speed_m_s))
        under_way_m_s = max(speed_m_s, slowest_m_s)
        running = running_by_speed(under_way_m_s)
        share = self._load * speed_m_s / under_way_m_s
        level = share * self._level_cost(under_way_m_s, running)
        slope = share * self._slope_cost(under_way_m_s, grade_pct, running)
        return Effort(
            "running" if running >= 0.5 else "walking",
            speed_m_s,
            None if climb_m_s is None else grade_pct,
            level,
            slope,
            slope_sd=_BRIDGED_SHARE * max(slope, 0.0),
            distance_m=map_m_s,
            level_sd=_BRIDGED_SHARE * level,
            passing_sd=_BRIDGED_SD,
            unseen_chance=_BLIND_CHANCE if climb_m_s is None else 0.0,
        )

    def _follow_climb(self, second: Second) -> None:
        if second.climb and second.climb.on_foot_m_min is not None:
            self._climb_m_s, self._unseen = second.climb.on_foot_m_min / 60, 0.0
            self._usual_m_s = approach(self._usual_m_s, self._climb_m_s, _USUAL_SLOPE_S)
        else:
            # Not the last rate: that may already hold the start of whatever spoilt the altitude.
            self._climb_m_s = self._usual_m_s = approach(self._usual_m_s, 0.0, _SLOPE_MEMORY_S)
            self._unseen = approach(self._unseen, 1.0, _UNSEEN_AFTER_S)

    def _pace(self, second: Second) -> _Pace | None:
        pace = self._on_foot(second)
        if second.footing is Footing.RIDING:
            return None
        if pace:
            level = self._level_cost(pace.speed_m_s, pace.running)
            slower = self._level_cost(at_least(pace.speed_m_s - pace.sd_m_s, 0.0), pace.running)
            activity: Activity = "running" if pace.running >= 0.5 else "walking"
            return _Pace(
                activity, pace.speed_m_s, level, pace.running, pace.distance_m, level - slower
            )
        if second.gait is None and second.travel is None:
            return None
        if second.footing is Footing.CARRIED:
            return _Pace("carried", 0.0, 0.0)
        return self._stepless(second.motion)

    def _stepless(self, motion: Motion | None) -> _Pace:
        if motion is None:
            # A watch sees no steps on a scramble. Only the height tells it from a rest.
            if abs(60 * self._climb_m_s) < _SCRAMBLE_M_MIN:
                return _Pace("resting", 0.0, 0.0)
            return _Pace("moving", 0.0, self._walking_cost(_SCRAMBLE_M_S))
        vertical_mg = _VERTICAL_SHARE * min(motion.movement_mg, _FASTEST_WALK_MG)
        like_m_s = speed.walking_m_s(vertical_mg, math.inf, self._wearer.height_cm, self._k)
        cost = ramp(motion.movement_mg, _NOISE_MG, _SLOWEST_WALK_MG) * self._walking_cost(like_m_s)
        return _Pace("moving" if motion.movement_mg >= MOVING_MG else "resting", 0.0, cost)

    def _level_cost(self, speed_m_s: float, running: float) -> float:
        walked = self._walking_cost(at_most(speed_m_s, costs.MAX_WALKING_M_S))
        if not running:
            return walked
        return walked + running * (costs.level_running(speed_m_s) - walked)

    def _walking_cost(self, speed_m_s: float) -> float:
        return self._k.walking_gain * costs.level_walking(speed_m_s)

    def _slope_cost(self, speed_m_s: float, grade_pct: float, running: float) -> float:
        braked_m_min = 60 * speed_m_s * at_least(_BRAKING_FROM_PCT - grade_pct, 0.0) / 100
        walked = costs.walking_slope(speed_m_s, grade_pct) + self._k.braking * braked_m_min
        if not running:
            return walked
        return walked + running * (costs.running_slope(speed_m_s, grade_pct) - walked)
