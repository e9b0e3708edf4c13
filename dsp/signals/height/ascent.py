"""Counts ascent and descent from changes of height, leaving out noise and the weather."""

import math
from collections import deque

from dsp.smoothing import at_least, at_most, clamp

# A climb counts, from its foot, once it has been this high for this long.
MIN_RISE_M = 2.5
MIN_LASTING_S = 5
# 3.6 hPa an hour, which only a storm front reaches. It is also a grade of 0.6 % at 5 km/h.
WEATHER_M_S = 0.5 / 60
_CREDIT_M = 1.0  # keeps a climb going through a pause of two minutes
# A squeeze can only raise the pressure, so however slowly it comes it shows as a dip. A descent is
# therefore counted a minute late, unless it is deeper than a squeeze: 3 hPa.
DIP_S, DIP_M = 60, 25.0
_LASTING_DIP_M = 0.7  # more than noise moves the skyline
_DIP_KEPT = 1 - 1 / 300  # a second, so for some five minutes
_DIP_SHARE = 1 / 3  # of the span of the noise: so deep a dip is only noise
_UNWALKED_S = 10  # a ride is known for one within this time


class _Skyline:
    """The height with its dips filled in, and without what rose for less than `MIN_LASTING_S`."""

    def __init__(self) -> None:
        self._recent_m = deque([0.0], maxlen=MIN_LASTING_S)
        self._lasting_m = deque([0.0], maxlen=DIP_S)
        self._lowest_m = self._highest_m = 0.0  # of those
        self._top_m = 0.0
        self.filled_m = 0.0  # of the valley that it last came down into

    @property
    def closed_m(self) -> float:
        """The depth of a dip that began and has just ended within its memory."""
        if self._top_m - min(self._lasting_m[0], self._lasting_m[-1]) > 2 * _LASTING_DIP_M:
            return 0.0
        return self._top_m - self._lowest_m

    @property
    def held_m(self) -> float:
        return self._recent_m[-1] - self._top_m

    def take_back(self) -> None:
        level_m = self._lasting_m[max(len(self._lasting_m) - _UNWALKED_S, 0)]
        level_m = min(max(level_m, self._lasting_m[-1]), self._top_m)
        self._recent_m.extend([level_m] * MIN_LASTING_S)
        for _ in range(_UNWALKED_S):
            self._add_lasting(level_m)

    def __call__(self, change_m: float) -> float:
        self._recent_m.append(self._recent_m[-1] + change_m)
        self._add_lasting(min(self._recent_m))
        before_m = self._top_m
        self._top_m = at_most(self._highest_m, self._lasting_m[-1] + DIP_M)
        if self._top_m < before_m:
            self.filled_m = self._top_m - self._lowest_m
        return self._top_m - before_m

    def _add_lasting(self, height_m: float) -> None:
        """The whole minute is searched only when its lowest or its highest may have left it."""
        oldest_m = self._lasting_m[0]
        self._lasting_m.append(height_m)
        if height_m <= self._lowest_m:
            self._lowest_m = height_m
        elif oldest_m == self._lowest_m != self._lasting_m[0]:
            self._lowest_m = min(self._lasting_m)
        if height_m >= self._highest_m:
            self._highest_m = height_m
        elif oldest_m == self._highest_m != self._lasting_m[0]:
            self._highest_m = max(self._lasting_m)


class AscentCounter:
    def __init__(self) -> None:
        self._uncounted_m = 0.0
        self._direction = 0.0  # of the climb or descent in progress
        self._credit_m = 0.0
        self._least_m = MIN_RISE_M
        self._skyline = _Skyline()
        self._has_dropped = False
        self._dip_m = 0.0  # of recent dips, which may well come again
        self._undipped_m = 0.0

    def undipped_m(self, change_m: float) -> float:
        """A sample's change; but while dips keep coming, the skyline's since the sample before."""
        undipped_m, self._undipped_m = self._undipped_m, 0.0
        return undipped_m if self._dip_m > max(MIN_RISE_M, _DIP_SHARE * self._least_m) else change_m

    def drop_uncounted(self) -> None:
        """For when the last few metres turn out not to have been walked."""
        self._uncounted_m = min(self._uncounted_m, 0.0)
        self._direction = min(self._direction, 0.0)
        self._skyline.filled_m = 0.0
        if not self._has_dropped:
            self._skyline.take_back()
        self._has_dropped = True

    def remainder_m(self, pending_m: float = 0.0) -> float:
        """What is still held back, for when the hike ends with `pending_m` yet to come in."""
        held_m = self._uncounted_m + self._skyline.held_m + pending_m
        return held_m if held_m * self._direction > 0 or -held_m > self._least_m else 0.0

    def __call__(self, change_m: float, noise_m: float) -> float:
        """Call once a second. The metres to add: to the ascent, or if negative to the descent."""
        self._has_dropped &= not change_m
        self._least_m = at_least(noise_m, MIN_RISE_M)
        self._uncounted_m += (undipped_m := self._skyline(change_m))
        self._undipped_m += undipped_m
        self._dip_m = at_least(self._dip_m * _DIP_KEPT, self._skyline.closed_m)
        self._credit_m -= WEATHER_M_S
        if self._credit_m <= 0:
            self._direction = 0.0
        if not self._direction:
            self._uncounted_m -= clamp(self._uncounted_m, -WEATHER_M_S, WEATHER_M_S)
        # Once the skyline has come down too, the dip has lasted, and its true depth is what counts.
        filled_m = self._skyline.filled_m if self._uncounted_m < -_LASTING_DIP_M else 0.0
        if abs(self._uncounted_m) + filled_m > self._least_m:
            was_down, self._direction = self._direction < 0, math.copysign(1, self._uncounted_m)
            if was_down and self._direction > 0:
                # The floor of a real valley was no squeeze: it counts now, down and then up.
                self._uncounted_m += self._skyline.filled_m
                self._credit_m = _CREDIT_M
                return -self._skyline.filled_m
        if self._uncounted_m * self._direction <= 0:
            return 0.0
        counted_m, self._uncounted_m = self._uncounted_m, 0.0
        self._credit_m = at_most(at_least(self._credit_m, 0.0) + abs(counted_m), _CREDIT_M)
        return counted_m
