"""TCX, Garmin's Training Center XML, which Polar Flow and others export too."""

from collections.abc import Iterator, Sequence

from drivers.files.containers.members import Member
from drivers.files.containers.xml_stream import Opening, elements, root_of
from drivers.files.contents import Contents, only_one
from drivers.files.watches.common import watch_contents
from drivers.files.watches.points import Point
from drivers.files.watches.xml_points import Heading, PointMaker, recorded_points

ROOT = "trainingcenterdatabase"
_FIELDS = {
    "latitudedegrees": "latitude_deg",
    "longitudedegrees": "longitude_deg",
    "altitudemeters": "altitude_m",
    "time": "unix_s",
    "distancemeters": "distance_m",
    "heartratebpm": "hr_bpm",
    "speed": "speed_m_s",
    "cadence": "cadence",  # Polar's, for a run too
    "runcadence": "cadence",  # Garmin's
}
_TRACKS = ("activity", "course")


def items(member: Member, *, as_route: bool = False) -> Iterator[Point | Heading]:
    maker, heading = PointMaker(member, _FIELDS, as_route=as_route), Heading()
    for element in elements(member, "TCX", openings=_TRACKS):
        name, parents = element.name, element.parents
        if "trackpoint" in parents:
            # A pulse stands in a <Value>, but in the format's first version by itself.
            maker.add(parents[-1] if name == "value" else name, element.text, element.line)
        elif name == "trackpoint":
            yield maker.take(element)
        elif name == "track":
            maker.starts_track |= as_route  # a watch begins one at each lap, with no break
        elif name == "name" and parents[-1:] == ("course",):
            yield (heading := heading._replace(name=element.text))
        elif isinstance(element, Opening):
            sport = element.attributes.get("sport", "")
            yield (heading := Heading(sport=sport, is_course=name == "course"))
        elif name in _TRACKS:
            yield maker.ended(heading)
            maker.starts_track = True


def read(members: Sequence[Member]) -> Contents | None:
    files = [member for member in members if root_of(member) == ROOT]
    if not files:
        return None
    only_one(files, "an activity")
    return watch_contents("TCX", files[0], lambda file, about: recorded_points(items(file), about))
