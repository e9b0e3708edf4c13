"""A hike against the plan of the route that it followed, as sections of its report."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

from gateway.export.document import UNKNOWN, paragraph, section, table
from gateway.export.units import METRIC, Unit, Units
from gateway.log.changes import course_in

if TYPE_CHECKING:
    from dsp.following.course import Course
    from dsp.reading import Reading, RouteLeft
    from gateway.log.records import Change

_MOST_SPLITS = 25
_SHORTEST_M = 100  # of a last split


class _Mark(NamedTuple):
    done_m: float  # from the end at which the walk began
    planned_s: float
    ahead_s: int


class PlanComparison:
    """Give it each reading in order."""

    def __init__(self, changes: Sequence[Change], units: Units = METRIC) -> None:
        self._unit = units.distance
        self._due = [change for change in changes if change.kind == "route"]
        self._stored: object = None
        self._days: list[_Day] = []

    def add(self, reading: Reading) -> None:
        while self._due and self._due[0].after_s < reading["elapsed_s"]:
            change = self._due.pop(0)
            # After a restart the same route is given again, with the place reached.
            goes_on = change.values["course"] == self._stored and change.values["progress"]
            self._stored = change.values["course"]
            if not goes_on and (course := course_in(change)):
                self._days.append(_Day(course, self._unit))
        if self._days and (left := reading.get("route")):
            if self._days[-1].has_turned(left):
                self._days.append(_Day(self._days[-1].course, self._unit))
            self._days[-1].add(left)

    def sections(self) -> list[str]:
        return [day.section() for day in self._days]


class _Day:
    """Or its part in one direction."""

    def __init__(self, course: Course, unit: Unit) -> None:
        self.course = course
        self._unit = unit
        self._split_m = unit.size * (1 + course.distance_m // (unit.size * _MOST_SPLITS))
        self._marks: list[_Mark] = []
        self._last: _Mark | None = None
        self._is_backwards = False

    def has_turned(self, left: RouteLeft) -> bool:
        return bool(self._marks) and left["is_backwards"] != self._is_backwards

    def add(self, left: RouteLeft) -> None:
        along_m, ahead_s, is_backwards = left["along_m"], left["ahead_s"], left["is_backwards"]
        if along_m is None or ahead_s is None:
            return
        done_m = self.course.distance_m - along_m if is_backwards else along_m
        self._last = mark = _Mark(done_m, self.course.planned_s(along_m, is_backwards), ahead_s)
        if not self._marks or left["back_s"] == 0:
            self._marks, self._is_backwards = [mark], is_backwards  # the walk begins here
        elif done_m // self._split_m > self._marks[-1].done_m // self._split_m:
            self._marks.append(mark)

    def section(self) -> str:
        marks, last = self._marks, self._last
        if last and last.done_m - marks[-1].done_m >= _SHORTEST_M:
            marks = [*marks, last]
        if len(marks) < 2:
            return ""
        rows = [
            [self._unit.figure(end.done_m), *_times(start, end)] for start, end in pairwise(marks)
        ]
        name = self.course.name
        return section(
            "Against the plan, backwards" if self._is_backwards else "Against the plan",
            paragraph(name) if name else "",
            table(
                [f"To {self._unit.name}", "Planned", "Walked", "So far"],
                [*rows, ["All", *_times(marks[0], marks[-1])]],
            ),
            paragraph("Times are in minutes of walking, without breaks."),
        )


def _times(start: _Mark, end: _Mark) -> list[str]:
    planned_s = end.planned_s - start.planned_s
    walked_s = planned_s - (end.ahead_s - start.ahead_s)
    ahead = round(end.ahead_s / 60)
    so_far = f"{abs(ahead)} {'ahead' if ahead > 0 else 'behind'}" if ahead else "on time"
    return [f"{planned_s / 60:.0f}", f"{walked_s / 60:.0f}" if walked_s >= 0 else UNKNOWN, so_far]
