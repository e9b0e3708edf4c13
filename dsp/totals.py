"""The totals of a hike. A second without a measurement adds nothing."""

from dsp.reading import Totals, rounded, totals_of
from dsp.signals.second import Second
from dsp.smoothing import at_least


class RunningTotals:
    def __init__(self, resting_kcal_min: float, so_far: Totals | None = None) -> None:
        start = totals_of(so_far)
        self._resting_kcal_min = resting_kcal_min
        self._kcal = start["kcal"]
        self._active_kcal = start["active_kcal"]
        self._steps: float | None = start["steps"]
        self._ascent_m = start["ascent_m"]
        self._descent_m = start["descent_m"]
        self._distance_m = start["distance_m"]
        # Each is rounded when it changes, and most stand still in most seconds.
        self._rounded = Totals(
            kcal=rounded(self._kcal, 2),
            active_kcal=rounded(self._active_kcal, 2),
            steps=None if self._steps is None else round(self._steps),
            ascent_m=rounded(self._ascent_m, 1),
            descent_m=rounded(self._descent_m, 1),
            distance_m=rounded(self._distance_m, 1),
        )

    def add_energy(self, kcal_min: float, seconds: int) -> None:
        active_kcal_min = at_least(kcal_min - self._resting_kcal_min, 0.0)
        self._kcal = (self._kcal or 0.0) + kcal_min * seconds / 60
        self._active_kcal = (self._active_kcal or 0.0) + active_kcal_min * seconds / 60
        self._rounded["kcal"] = rounded(self._kcal, 2)
        self._rounded["active_kcal"] = rounded(self._active_kcal, 2)

    def add(
        self, second: Second, kcal_min: float | None, distance_m: float | None = None
    ) -> Totals:
        if distance_m or (distance_m == 0 and self._distance_m is None):
            self._distance_m = (self._distance_m or 0.0) + distance_m
            self._rounded["distance_m"] = rounded(self._distance_m, 1)
        if kcal_min is not None:
            self.add_energy(kcal_min, 1)
        if second.gait:
            self._steps = (self._steps or 0.0) + second.gait.steps
            self._rounded["steps"] = round(self._steps)
        if second.climb or second.remainder_m:
            counted_m = second.remainder_m + (second.climb.counted_m if second.climb else 0.0)
            if counted_m > 0 or self._ascent_m is None:
                self._ascent_m = (self._ascent_m or 0.0) + max(counted_m, 0.0)
                self._rounded["ascent_m"] = rounded(self._ascent_m, 1)
            if counted_m < 0 or self._descent_m is None:
                self._descent_m = (self._descent_m or 0.0) + max(-counted_m, 0.0)
                self._rounded["descent_m"] = rounded(self._descent_m, 1)
        return self._rounded.copy()
