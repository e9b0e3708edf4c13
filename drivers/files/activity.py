"""When a watch's file begins, and what it is called, without reading all its points."""

import itertools
import math
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from drivers.errors import InputError
from drivers.files.containers.members import Member
from drivers.files.containers.xml_stream import root_of
from drivers.files.watches import fit, gpx, tcx
from drivers.files.watches.points import Point
from drivers.files.watches.xml_points import Heading

_XML_FORMATS = {gpx.ROOT: ("GPX", gpx.items), tcx.ROOT: ("TCX", tcx.items)}
_MOST_UNTIMED = 500  # points; a file with more at its start is a route


class Activity(NamedTuple):
    format: str
    start_unix_s: float | None = None
    name: str | None = None
    is_activity: bool = True  # not so a watch's settings, courses, or its day's steps and sleep


def activity_of(member: Member) -> Activity | None:
    """None for any other file."""
    if member.head[8:12] == b".FIT":
        return _of_fit(member)
    if known := _XML_FORMATS.get(root_of(member) or ""):
        form, items = known
        return _of_xml(form, items(member))
    return None


def _of_xml(form: str, items: Iterator[Point | Heading]) -> Activity:
    heading, start_unix_s = Heading(), None
    with suppress(InputError):  # whoever reads the file says what is wrong with it
        for item in itertools.islice(items, _MOST_UNTIMED):
            if isinstance(item, Heading):
                heading = heading if heading.has_ended else item  # the first track's
            elif not math.isnan(item.unix_s):
                start_unix_s = item.unix_s
                break
    return Activity(form, start_unix_s, heading.name or None)


def _of_fit(member: Member) -> Activity:
    with suppress(InputError):  # whoever reads the file says what is wrong with it
        for message in fit.messages(member):
            if message.name == "file_id":
                if message.get_value("type", fallback=None) not in ("activity", None):
                    return Activity("FIT", is_activity=False)
            elif message.name == "record":
                time = {"timestamp": message.get_value("timestamp", fallback=None)}
                if (start_unix_s := fit.unix_s_of(time, "timestamp")) > 0:
                    return Activity("FIT", start_unix_s)
    return Activity("FIT")
