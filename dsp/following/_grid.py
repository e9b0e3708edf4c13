"""A course at evenly spaced points, in both directions, with the plan's sums and its climbs."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from dsp.following.course import Course
from dsp.planning.rule import ground_shares
from dsp.planning.terrain import Terrain, turns
from dsp.samples import Floats, steps_between_m

_STEP_M, _MOST_STEPS = 20.0, 1500  # a long route has longer steps, so that it costs no more
_LEAST_CLIMB_M, _LEAST_DIP_M = 40.0, 20.0  # a smaller dip does not end a climb
_LEVEL_WITHIN_M = 1.0  # of a climb's foot or top: ground that is no part of it


class Place(NamedTuple):
    way: int  # 0 as the route is drawn, 1 backwards
    from_start_m: float  # from the end of the route at which that way starts


class Sums(NamedTuple):
    planned_s: Floats  # for each field of `ByGround`
    kcal: float
    ascent_m: float
    descent_m: float


class Grid:
    """Arrays have a row for each way and a column for each point, in the order walked."""

    def __init__(self, course: Course) -> None:
        def sampled(values: Floats) -> Floats:
            return np.interp(self.from_start_m, course.along_m, values)

        def sums(seconds: Floats, kcal: Floats, rise_m: Floats) -> Floats:
            shares = ground_shares(Terrain(length_m, rise_m, rise_m))
            steps = [
                *(shares * np.diff(seconds)),
                np.diff(kcal),
                rise_m.clip(0),
                -rise_m.clip(None, 0),
            ]
            return np.column_stack([sampled(np.append(0.0, each.cumsum())) for each in steps])

        self.length_m, self.has_heights = course.distance_m, course.has_heights
        steps = min(max(math.ceil(self.length_m / _STEP_M), 2), _MOST_STEPS)
        self.step_m = self.length_m / steps
        self.from_start_m = np.linspace(0, self.length_m, steps + 1)
        self.altitude_m = _both_ways(sampled(course.altitude_m))
        self._points_deg = sampled(course.latitude_deg), sampled(course.longitude_deg)
        is_join = np.diff(course.along_m) == 0
        joins_m = course.along_m[1:][is_join]
        self.joins_m = np.array([joins_m, self.length_m - joins_m])  # where two parts meet
        length_m = np.where(is_join, 1.0, np.diff(course.along_m))
        rise_m = np.where(is_join, 0.0, np.nan_to_num(np.diff(course.altitude_m)))
        there = sums(course.forwards_s, course.forwards_kcal, rise_m)
        back = sums(course.backwards_s, course.backwards_kcal, -rise_m)
        self._sums = np.array([there, back[-1] - back[::-1]])
        planned_s = self._sums[..., :3].sum(axis=-1)
        self.left_s = planned_s[:, -1:] - planned_s
        self._climbs_m = [self._climbs(way[:, 4] - way[:, 5]) for way in self._sums]

    def reversed(self, place: Place) -> Place:
        """The same spot, facing the other way."""
        return Place(1 - place.way, self.length_m - place.from_start_m)

    def between(self, way: int, from_m: float, to_m: float) -> Sums:
        """Negative if `to_m` comes first."""
        gain = self._sums_at(way, to_m) - self._sums_at(way, from_m)
        return Sums(gain[:3], *gain[3:].tolist())

    def next_climb(self, place: Place) -> tuple[float, float] | None:
        """The distance to its foot, and its ascent from there or from here."""
        for foot_m, top_m in self._climbs_m[place.way]:
            if place.from_start_m < top_m:
                from_m = max(foot_m, place.from_start_m)
                return from_m - place.from_start_m, self.between(place.way, from_m, top_m).ascent_m
        return None

    def distances_m(self, latitude_deg: float, longitude_deg: float) -> Floats:
        """From there to each point."""
        return _both_ways(np.abs(steps_between_m((latitude_deg, longitude_deg), self._points_deg)))

    def index(self, place: Place) -> tuple[int, int]:
        """Of the nearest point."""
        return place.way, round(place.from_start_m / self.step_m)

    def _sums_at(self, way: int, from_start_m: float) -> Floats:
        steps = min(max(from_start_m, 0.0), self.length_m) / self.step_m
        index = min(int(steps), len(self.from_start_m) - 2)
        before, after = self._sums[way, index : index + 2]
        return np.asarray(before + (steps - index) * (after - before))

    def _climbs(self, height_m: Floats) -> list[tuple[float, float]]:
        climbs_m = []
        for foot, top in pairwise(turns(height_m.tolist(), _LEAST_DIP_M)):
            risen_m = height_m[foot : top + 1] - height_m[foot]
            if risen_m[-1] >= _LEAST_CLIMB_M:
                first = foot + int(np.flatnonzero(risen_m <= _LEVEL_WITHIN_M)[-1])
                last = foot + int(np.argmax(risen_m >= risen_m[-1] - _LEVEL_WITHIN_M))
                climbs_m.append((first * self.step_m, last * self.step_m))
        return climbs_m


def _both_ways(values: Floats) -> Floats:
    return np.array([values, values[::-1]])
