"""Writes a workout's routes and its pulse as one GPX file, as a watch would have."""

import logging
import math
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime, tzinfo
from pathlib import Path
from xml.sax.saxutils import escape

from drivers.files.containers.members import Member
from drivers.files.containers.xml_stream import CutShort
from drivers.files.tables.headings import UNIX_TIMES_S
from drivers.files.watches import gpx
from drivers.files.watches.points import Point

log = logging.getLogger(__name__)

_NEAR_S = 2.5  # half of the usual time between a watch's pulses


def write(
    path: Path,
    routes: Sequence[Member],
    pulses: Iterable[tuple[float, float]],
    sport: str,
    zone: tzinfo,
) -> None:
    """The routes are in order of time."""
    with path.open("w", encoding="utf-8") as out:
        kind = escape("".join(filter(str.isprintable, sport)))
        out.write(f'<gpx version="1.1"><trk><type>{kind}</type><trkseg>\n')
        for point in _with_pulses(_points(routes), deque(pulses)):
            if point.starts_track:
                out.write("</trkseg><trkseg>\n")
            out.write(_element(point, zone))
        out.write("</trkseg></trk></gpx>\n")


def _points(routes: Sequence[Member]) -> Iterator[Point]:
    """Where a watch and a phone both gave a route, the later one counts from the other's end."""
    covered_s = UNIX_TIMES_S[0]
    for route in routes:
        last_s = covered_s
        try:
            for item in gpx.items(route):
                if isinstance(item, Point) and covered_s < item.unix_s < UNIX_TIMES_S[1]:
                    last_s = item.unix_s
                    yield item
        except CutShort:
            log.warning("%s: it is cut short; read as far as it goes", route.name)
        covered_s = last_s


def _with_pulses(points: Iterator[Point], pulses: deque[tuple[float, float]]) -> Iterator[Point]:
    """A pulse joins a point that is near in time, and is otherwise a point with no place."""
    for point in points:
        while pulses and pulses[0][0] < point.unix_s - _NEAR_S:
            unix_s, bpm = pulses.popleft()
            yield Point(unix_s, hr_bpm=bpm)
        while pulses and pulses[0][0] <= point.unix_s:
            point = point._replace(hr_bpm=pulses.popleft()[1])
        yield point
    yield from (Point(unix_s, hr_bpm=bpm) for unix_s, bpm in pulses)


def _element(point: Point, zone: tzinfo) -> str:
    place = f' lat="{point.latitude_deg}" lon="{point.longitude_deg}"'
    speed_m_s = point.speed_m_s if point.speed_m_s >= 0 else math.nan  # Apple's -1 is unknown
    time = datetime.fromtimestamp(point.unix_s, zone).isoformat()
    return (
        f"<trkpt{'' if math.isnan(point.latitude_deg) else place}>{_child('ele', point.altitude_m)}"
        f"<time>{time}</time><extensions>{_child('speed', speed_m_s)}{_child('hr', point.hr_bpm)}"
        "</extensions></trkpt>\n"
    )


def _child(name: str, value: float) -> str:
    return "" if math.isnan(value) else f"<{name}>{value}</{name}>"
