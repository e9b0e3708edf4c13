"""Formats that are known and not read, each with the way to an export that is."""

import re
from collections.abc import Sequence
from pathlib import Path

from drivers.errors import InputError
from drivers.files.containers.members import Member
from drivers.files.containers.xml_stream import root_of

_AS_TRACK = "export the activity as GPX, FIT or TCX from the app that recorded it"
_AS_PLAIN = "and head its columns time,ax_g,ay_g,az_g"
_BY_ROOT = {
    "kml": f"KML or KMZ; {_AS_TRACK}",
    "sml": f"Suunto's SML; {_AS_TRACK}",
    "healthdata": "Apple Health's export; give it to `vo2-gateway import`, whole",
}
_BY_START = {
    rb"MD\xfc[\x03\xff]": f"Axivity's .cwa; in OmGui, export it as raw CSV, {_AS_PLAIN}",
    rb"Device Identity": f"GENEActiv's .bin; convert it to CSV in GENEActiv's program, {_AS_PLAIN}",
    rb"SQLite format 3": "a database; from Sensor Logger export zipped CSV or JSON, from ActiLife "
    "the .gt3x file as RAW to CSV, and for a hike of the gateway's own give its session",
    rb"\W*Params\]": f"Polar's .hrm; {_AS_TRACK}",
    rb"(?s).{0,200}\$G[PN](GGA|RMC),": "a receiver's NMEA; convert it to GPX, as with GPSBabel",
    rb'(?s)[^\w{]*\{.{0,500}"type"\s*:\s*"Feature': f"GeoJSON; {_AS_TRACK}",
}
_GT3X = "ActiGraph's .gt3x; in ActiLife, export it as RAW to CSV"


class NotARecordingError(InputError):
    """The file is empty or of no known format, and not a recording with a fault."""


class NoPointsError(InputError):
    """The file is sound, and holds no recorded points, as with a route or a workout typed in."""


class UnreadFormatError(NotARecordingError):
    """Its format is known, and is not read."""


def _known_as(member: Member) -> str | None:
    if member.name.lower().endswith(("/log.bin", "/activity.bin", ".gt3x")):
        return _GT3X
    starts = (known for start, known in _BY_START.items() if re.match(start, member.head))
    return _BY_ROOT.get(root_of(member) or "") or next(starts, None)


def refuse_known(path: Path, members: Sequence[Member]) -> None:
    if known := next(filter(None, map(_known_as, members)), None):
        what, _, advice = known.partition("; ")
        raise UnreadFormatError(f"{path}: this is {what}, which is not read; {advice}")
