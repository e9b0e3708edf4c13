"""GPX tracks and routes, with Garmin's and Cluetrust's extensions for pulse, cadence and speed."""

import math
from collections.abc import Iterator, Sequence

from drivers.files import limits
from drivers.files.containers.members import Member
from drivers.files.containers.xml_stream import Opening, elements, root_of
from drivers.files.contents import Contents, only_one
from drivers.files.watches.common import watch_contents
from drivers.files.watches.points import Point
from drivers.files.watches.xml_points import Heading, PointMaker, recorded_points

ROOT = "gpx"
_PLACE = {"lat": "latitude_deg", "lon": "longitude_deg", "ele": "altitude_m"}
_FIELDS = (
    _PLACE
    | {"time": "unix_s", "speed": "speed_m_s"}
    | dict.fromkeys(("hr", "heartrate"), "hr_bpm")
    | dict.fromkeys(("cad", "cadence", "runcadence"), "cadence")
)
_STRAVA_RIDE = "1"  # its older exports give the sport as a number


def items(member: Member, *, as_route: bool = False) -> Iterator[Point | Heading]:
    """A route takes <rte> for a track."""
    maker, heading = PointMaker(member, _FIELDS, as_route=as_route), Heading()
    bends: list[Point] = []  # Garmin keeps the way on from a route point inside that point
    tracks = ("trk", "rte") if as_route else ("trk",)
    is_stravas = has_track = has_route = False
    for element in elements(member, "GPX", openings=(ROOT,)):
        name, parents = element.name, element.parents
        if "trkpt" in parents or (as_route and "rtept" in parents and name != "rpt"):
            maker.add(name, element.text, element.line)
        elif as_route and name == "rpt" and len(bends) <= limits.MAX_ROUTE_POINTS:
            bends.append(PointMaker(member, _PLACE).take(element)._replace(starts_track=0))
        elif name == "trkpt" or (as_route and name == "rtept"):
            yield maker.take(element)
            yield from bends
            bends, has_track = [], True
        elif name in ("rtept", "wpt"):
            has_route = True
        elif name == "trkseg":
            maker.starts_track = True
        elif name == "name" and parents and parents[-1] in tracks:
            yield (heading := heading._replace(name=element.text))
        elif name == "type" and parents[-1:] == ("trk",):
            sport = "cycling" if is_stravas and element.text == _STRAVA_RIDE else element.text
            yield (heading := heading._replace(sport=sport))
        elif name in tracks:
            yield maker.ended(heading._replace(is_outline=name == "rte"))
            heading = Heading()
        elif isinstance(element, Opening):
            is_stravas = "StravaGPX" in element.attributes.get("creator", "")
    if has_route and not has_track:
        yield Point(math.nan)


def read(members: Sequence[Member]) -> Contents | None:
    files = [member for member in members if root_of(member) == ROOT]
    if not files:
        return None
    only_one(files, "a track")
    return watch_contents("GPX", files[0], lambda file, about: recorded_points(items(file), about))
