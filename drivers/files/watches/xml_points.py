"""What GPX and TCX share: headings, and points whose values are the elements inside them."""

import math
from collections.abc import Iterator, Mapping
from datetime import datetime
from typing import NamedTuple

from drivers.files.containers.members import Member
from drivers.files.containers.xml_stream import Element
from drivers.files.tables.clock_times import ClockTimes
from drivers.files.tables.numbers import number
from drivers.files.text import quoted
from drivers.files.watches.common import About
from drivers.files.watches.points import Point

_OF_A_ROUTE = ("latitude_deg", "longitude_deg", "altitude_m", "unix_s")


class Heading(NamedTuple):
    """What is known so far of a track. It comes among the points when it changes, and last."""

    name: str = ""
    sport: str = ""
    is_outline: bool = False  # a GPX <rte>, which beside a <trk> is only the same way again
    is_course: bool = False
    has_ended: bool = False
    utc_offset_s: int | None = None  # as the file's first time states it


def recorded_points(items: Iterator[Point | Heading], about: About) -> Iterator[Point]:
    """The points alone. What the headings say of the tracks that have times goes to `about`."""
    heading, start_s = Heading(), math.nan
    for item in items:
        if isinstance(item, Heading):
            heading = item
        else:
            start_s = item.unix_s if math.isnan(start_s) else start_s
            yield item
        if not math.isnan(start_s):
            about.sports[start_s] = heading.sport
            about.is_course |= heading.is_course
            about.utc_offset_s = heading.utc_offset_s
        if heading.has_ended:
            heading, start_s = Heading(), math.nan


def _route_time_s(text: str) -> float:
    """NaN if it is unreadable: a route's times only show its halts."""
    try:
        return datetime.fromisoformat(text).timestamp()
    except (ValueError, OverflowError):
        return math.nan


def _utc_offset_s(text: str) -> int | None:
    try:
        offset = datetime.fromisoformat(text.strip().upper()).utcoffset()
    except ValueError:
        return None
    return None if offset is None else round(offset.total_seconds())


class PointMaker:
    def __init__(
        self, member: Member, fields: Mapping[str, str], *, as_route: bool = False
    ) -> None:
        """`fields` gives the field of `Point` for each name of an element or attribute.

        A route takes only places, heights and times, so that nothing else can spoil it.
        """
        self.starts_track = True
        self._first_time = ""
        self._member = member
        self._fields = {n: f for n, f in fields.items() if f in _OF_A_ROUTE or not as_route}
        self._seconds = _route_time_s if as_route else ClockTimes().seconds
        self._values: dict[str, float] = {}

    def ended(self, heading: Heading) -> Heading:
        return heading._replace(has_ended=True, utc_offset_s=_utc_offset_s(self._first_time))

    def add(self, name: str, text: str, line: int) -> None:
        if (field := self._fields.get(name)) is None:
            return
        try:
            # Neither format groups thousands, so a comma is some country's decimal mark.
            is_time = field == "unix_s"
            value = self._seconds(text) if is_time else number(text.replace(",", "."), ".")
        except ValueError:
            example = "2024-06-14T12:08:39Z" if is_time else "12.5"
            raise self._member.error(
                f"{quoted(text)} in <{name}> is not like {example}; correct it", line
            ) from None
        self._values[field] = value
        if is_time and not self._first_time:
            self._first_time = text

    def take(self, element: Element) -> Point:
        for name, text in element.attributes.items():
            self.add(name, text, element.line)
        values, self._values = self._values, {}
        values["starts_track"], self.starts_track = self.starts_track, False
        return Point(values.pop("unix_s", math.nan), **values)
