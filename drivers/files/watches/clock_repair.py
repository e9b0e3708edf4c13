"""Puts a watch's points on one clock that runs forward, whatever the watch's own did."""

import functools
import itertools
import math
import statistics
from collections import deque
from collections.abc import Callable, Iterator, Sequence

from drivers.files import limits
from drivers.files.watches.points import Point, Spool, apart_m
from dsp.samples import Gap

_AHEAD = 50  # a run of wrong times that is longer than this is a clock's, not a stray
_FEW = 3  # so many points are too few to show a change of clock
_SUSPECT_S = 60.0
# The pipeline cannot look ahead, so between sparse points it would be a whole interval late.
_SPARSE_S, _FILL_S, MAX_FILLED_S = 10.0, 5.0, 300.0
# No logger's usual interval is longer, and no fix wanders further in a rest.
_GAP_S, _GAP_M = 120.0, 50.0


class Timeline:
    def __init__(self) -> None:
        self.strays = self.doubles = 0
        # From each of these times on, the file's own clock is so far ahead.
        self.shifts: list[tuple[float, float]] = []
        self.pauses_s: list[float] = []  # those of them after which another outing begins

    def time_of(self, own_s: float) -> float:
        """Of a time by the file's own clock, no later than the points that have been given."""
        passed = (shift_s for from_s, shift_s in self.shifts[::-1] if from_s + shift_s <= own_s + 1)
        return own_s - next(passed, 0.0)

    def points(self, spool: Spool) -> Iterator[Point]:
        """Points with one time become one: Suunto writes the place apart from the rest."""
        for _, same in itertools.groupby(self._onward(spool), lambda point: point.unix_s):
            yield functools.reduce(_merged, same)

    def _onward(self, spool: Spool) -> Iterator[Point]:
        last_s, shift_s, last = math.nan, 0.0, Point(math.nan)
        for track in spool.tracks():
            is_new = True
            for point, ahead in _with_ahead(track):
                step_s = point.unix_s - last_s
                if is_new and step_s < 0:
                    self.doubles += 1
                    continue
                if not 0 <= step_s <= _SUSPECT_S:
                    if _is_stray(point.unix_s, last_s, [one.unix_s for one in ahead], is_new):
                        self.strays += 1
                        continue
                    if step_s < 0 or step_s > limits.MAX_GAP_S:
                        shift_s += step_s - 1
                        self.shifts.append((point.unix_s - shift_s, shift_s))
                        # Where only the clock jumps, the track goes on from the same place.
                        if step_s > 0 and (point.starts_track or not _goes_on(last, point, ahead)):
                            self.pauses_s.append(point.unix_s - shift_s)
                last_s, is_new = point.unix_s, False
                last = last if math.isnan(point.latitude_deg) else point
                yield point._replace(unix_s=last_s - shift_s) if shift_s else point


def _goes_on(last: Point, point: Point, ahead: Sequence[Point]) -> bool:
    placed = (one for one in (point, *ahead) if not math.isnan(one.latitude_deg))
    return not apart_m(last, next(placed, point)) > _GAP_M


def _merged(point: Point, twin: Point) -> Point:
    pairs = zip(point, twin, strict=True)
    return Point(*(other if math.isnan(own) else own for own, other in pairs))


def _with_ahead(points: Iterator[Point]) -> Iterator[tuple[Point, deque[Point]]]:
    ahead = deque(itertools.islice(points, _AHEAD))
    while ahead:
        ahead.extend(itertools.islice(points, 1))
        yield ahead.popleft(), ahead


def _is_stray(time_s: float, last_s: float, ahead_s: Sequence[float], is_new: bool) -> bool:
    """Whether the points around it agree on another time."""
    if time_s < last_s:
        return len(ahead_s) < _FEW or any(0 <= s - last_s <= limits.MAX_GAP_S for s in ahead_s)
    if any(last_s <= later_s < time_s - _SUSPECT_S for later_s in ahead_s):
        return True
    if len(ahead_s) < _FEW:
        return time_s - last_s > limits.MAX_GAP_S
    next_s = statistics.median_low(ahead_s[: 2 * _FEW + 1])
    return is_new and not -_SUSPECT_S <= next_s - time_s <= limits.MAX_GAP_S


def filled(points: Iterator[Point], on_gap: Callable[[Gap], None] | None = None) -> Iterator[Point]:
    """With places and heights on the straight line between points that are far apart.

    Where the recording stopped and the wearer went on, `on_gap` is told instead.
    """
    last = None
    for point in points:
        if last and on_gap and (gap := _gap(last, point)):
            on_gap(gap)
        elif last and _SPARSE_S < (gap_s := point.unix_s - last.unix_s) <= MAX_FILLED_S:
            east_deg = (point.longitude_deg - last.longitude_deg + 180) % 360 - 180
            count = math.ceil(gap_s / _FILL_S)
            for share in (index / count for index in range(1, count)):
                yield Point(
                    last.unix_s + share * gap_s,
                    last.altitude_m + share * (point.altitude_m - last.altitude_m),
                    latitude_deg=last.latitude_deg
                    + share * (point.latitude_deg - last.latitude_deg),
                    longitude_deg=(last.longitude_deg + share * east_deg + 180) % 360 - 180,
                    distance_m=last.distance_m + share * (point.distance_m - last.distance_m),
                )
        yield (last := point)


def _gap(last: Point, point: Point) -> Gap | None:
    if point.unix_s - last.unix_s <= (_SPARSE_S if point.starts_track else _GAP_S):
        return None
    distance_m, rise_m = apart_m(last, point), point.altitude_m - last.altitude_m
    if math.isnan(distance_m) and point.unix_s - last.unix_s > MAX_FILLED_S:
        distance_m = point.distance_m - last.distance_m  # as Google Fit counts it from steps
        distance_m = distance_m if distance_m >= 0 else math.nan
    if math.isnan(rise_m):
        return Gap(last.unix_s, point.unix_s, distance_m) if distance_m > _GAP_M else None
    if not math.hypot(distance_m, rise_m) > _GAP_M or math.isnan(distance_m):
        return None
    return Gap(last.unix_s, point.unix_s, distance_m, rise_m, last.altitude_m)
