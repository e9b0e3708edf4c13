"""Tells a route that was drawn on a map, and then given times, from a track that was recorded.

A planner either works out each step's time from its length and slope, or gives each point the same
time whatever its length.
"""

import math
from array import array

import numpy as np

from drivers.files.contents import Drawn
from drivers.files.watches.points import Point, apart_m
from dsp.samples import Floats

_MOST_STEPS = 5000  # of a file's first; more would show nothing new
_FEWEST_LEGS = 12
_LEG_S = 30.0  # over which the rounding of times to whole seconds hardly shows
_SLOPES = (-1.2, -0.8, -0.6, -0.45, -0.3, -0.15, -0.05, 0.0, 0.05, 0.15, 0.3, 0.45, 0.6, 0.8, 1.2)
_LEGS_PER_TERM = 4  # with fewer, a pace by slope could be fitted to any walk
# The share by which a leg's time misses the best pace by slope. The steadiest of 90 recorded hikes
# has a median of 4 %, and a run on a road 3 %. Planners' routes have 1 to 2 %, and never a halt.
_DOUBTED_MEDIAN, _SURE_90TH = 0.028, 0.05
_UNEVEN_SHARE = 0.35  # of intervals: a planner puts its points at the bends, a logger by the clock
_SPARSE_S = 15.0
# Whoever walks gets up to this speed now and then, and does not wander back to where they were.
_TOP_M_S, _ONWARD_SHARE = 0.45, 0.7
# A walker's quickest steps are little longer than their usual ones. A drawn line's are any length.
_TOP_OVER_USUAL = 1.6


class Timing:
    def __init__(self) -> None:
        self._steps = array("d")  # of each: its seconds, metres, rise, and gain from two back
        self._last = self._before = Point(math.nan)

    def add(self, point: Point) -> None:
        if len(self._steps) >= 4 * _MOST_STEPS:
            return
        last = self._last
        step_s, step_m = abs(point.unix_s - last.unix_s), apart_m(last, point)
        if not math.isnan(step_s + step_m):
            rise_m = point.altitude_m - last.altitude_m
            self._steps.extend((step_s, step_m, rise_m, apart_m(self._before, point)))
        self._before, self._last = last, point

    @property
    def drawn(self) -> Drawn | None:
        steps_s, steps_m, rises_m, gains_m = np.nan_to_num(self._steps).reshape(-1, 4).T
        if len(steps_s) < _FEWEST_LEGS or steps_s.sum() < _FEWEST_LEGS * _LEG_S:
            return None
        uneven_share = np.mean(np.abs(np.diff(steps_s)) > 1)
        if uneven_share > _UNEVEN_SHARE:
            return _by_formula(steps_s, steps_m, rises_m)
        usual_s = np.median(steps_s)
        if usual_s < _SPARSE_S or uneven_share:
            return None
        usual_m, top_m = np.percentile(steps_m, (75, 95))
        if top_m < _TOP_M_S * usual_s and gains_m.sum() > _ONWARD_SHARE * 2 * steps_m.sum():
            return "surely"
        is_any_length = top_m > _TOP_OVER_USUAL * usual_m
        return "perhaps" if is_any_length or _by_formula(steps_s, steps_m, rises_m) else None


def _by_formula(steps_s: Floats, steps_m: Floats, rises_m: Floats) -> Drawn | None:
    """Fits the pace to the slope, as a line that bends at each of `_SLOPES`."""
    legs = np.unique((steps_s.cumsum() - steps_s) // _LEG_S, return_inverse=True)[1]
    legs_s = np.bincount(legs, steps_s)
    slopes = rises_m / np.maximum(steps_m, 0.1)
    shares = (np.interp(slopes, _SLOPES, unit) for unit in np.eye(len(_SLOPES)))
    metres = np.column_stack([np.bincount(legs, share * steps_m) for share in shares])
    is_timed = legs_s > 0
    speeds = metres[is_timed] / legs_s[is_timed, None]
    if len(speeds) < _FEWEST_LEGS:
        return None
    # A steady climber's times follow from the rises alone, and so from the slope too.
    climbs = np.bincount(legs, np.abs(rises_m))[is_timed] / legs_s[is_timed]
    is_steady_climb = _misses(climbs[:, None])[0] < _DOUBTED_MEDIAN
    if is_steady_climb or len(speeds) < _LEGS_PER_TERM * np.count_nonzero(speeds.any(axis=0)):
        speeds = speeds.sum(axis=1, keepdims=True)
    median, most = _misses(speeds)
    return "surely" if most < _SURE_90TH else "perhaps" if median < _DOUBTED_MEDIAN else None


def _misses(speeds: Floats) -> Floats:
    """The median and the 90th percentile, with the best pace for each column."""
    paces = np.linalg.lstsq(speeds, np.ones(len(speeds)), rcond=None)[0]
    return np.percentile(np.abs(speeds @ paces - 1), (50, 90))
