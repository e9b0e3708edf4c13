"""VO2 by motion alone: the cost of the movement behind the body's lag. No pulse moves it."""

import math

from dsp.estimate.demand import Effort
from dsp.smoothing import approach, at_least

_START_SD = 5.0  # nothing is known of the minute before the first sample


class ByMotion:
    def __init__(self, standing_ml_kg_min: float, lag_s: float) -> None:
        self.vo2 = standing_ml_kg_min
        self.sd = _START_SD
        self.unseen_chance = 0.0
        self._lag_s = lag_s

    def follow(self, effort: Effort, demand: float) -> None:
        lag_s = self._lag_s
        self.vo2 = approach(self.vo2, demand, lag_s)
        sd = math.hypot(effort.passing_sd, effort.level_sd, effort.slope_sd)
        self.sd = approach(self.sd, sd, lag_s)
        # Unseen work may begin at once, and then takes as long as any other to leave the body.
        chance = effort.unseen_chance
        self.unseen_chance = at_least(approach(self.unseen_chance, chance, lag_s), chance)
