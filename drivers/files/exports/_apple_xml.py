"""The workouts and the pulse in Apple Health's export.xml, which may have gigabytes.

It is searched for tags, and not parsed, since Apple writes it malformed: iOS 16 broke its DOCTYPE
and repeats attributes, and apps put control characters into their names. So no entity is resolved.
"""

import math
import re
import sqlite3
from collections import defaultdict
from collections.abc import Iterator
from contextlib import closing, suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta, tzinfo
from functools import cache
from pathlib import Path
from zoneinfo import ZoneInfo

from drivers.files import limits
from drivers.files.containers.members import Member
from drivers.files.tables.clock_times import ClockTimes
from drivers.files.tables.headings import UNIX_TIMES_S
from drivers.files.tables.numbers import number

_START = re.compile(r"<(?:!DOCTYPE\s+)?HealthData\b")
# An attribute's value holds no <, so all of a tag lies before the next one.
_TAG = re.compile(r"<(Record|/?Workout|FileReference|MetadataEntry|/?HealthData)\b([^<]*)")
_PULSE = "HKQuantityTypeIdentifierHeartRate"
_CHUNK_CHARS = 2**18
_MOST_WORKOUTS = 50_000  # they are held in memory; ten years of daily use gave 3,000
_MOST_ROUTES = 1000  # of one workout
_MOST_SOURCE_CHARS = 40
_LONGEST_S = 48 * 3600  # of a workout's pulse, which is held in memory
# A watch measures every few seconds in a workout, and otherwise every several minutes.
_ALONE_S = 120.0


@dataclass(slots=True)
class Described:
    """A workout, as its element has it."""

    sport: str
    start_unix_s: float
    end_unix_s: float
    zone: tzinfo
    routes: list[str] = field(default_factory=list)  # the names of their files


def is_export_xml(member: Member) -> bool:
    return bool(_START.search(member.head_text))


def scan(member: Member, store: Path) -> list[Described]:
    """Writes each pulse to `store`, since the workouts come only after them."""
    workouts: list[Described] = []
    workout = None
    with closing(sqlite3.connect(store)) as db, db:
        db.executescript(
            "PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; "
            "CREATE TABLE pulses (time, source, bpm, PRIMARY KEY (time, source)) WITHOUT ROWID"
        )
        for name, tag in _tags(member):
            if name == "Record":
                if _PULSE in tag and _value(tag, "type") == _PULSE:
                    source = _value(tag, "sourceName")[:_MOST_SOURCE_CHARS]
                    row = (_value(tag, "startDate"), source, _value(tag, "value"))
                    db.execute("REPLACE INTO pulses VALUES (?, ?, ?)", row)
            elif name == "Workout":
                if len(workouts) == _MOST_WORKOUTS:
                    raise member.error(f"it has over {_MOST_WORKOUTS:,} workouts, the limit")
                workouts.append(described := _described(member, tag))
                workout = None if tag.rstrip().endswith("/>") else described
            elif name == "/Workout":
                workout = None
            elif workout:
                _add_to(workout, name, tag)
    return workouts


def _tags(member: Member) -> Iterator[tuple[str, str]]:
    """Each one's name, and its text from there to the next tag."""
    rest, last = "", ("", "")
    with member.open_text() as stream:
        while len(rest) < 16 * limits.MAX_LINE_CHARS:
            text = rest + (more := stream.read(_CHUNK_CHARS))
            end = max(text.rfind("<"), 0) if more else len(text)
            yield from (found := _TAG.findall(text, 0, end))
            rest, last = text[end:], found[-1] if found else last
            if not more:
                break
    if last[0] != "/HealthData" and not (last[0] == "HealthData" and "/>" in last[1]):
        raise member.error("it is damaged or cut short; export it from the Health app again")


@cache
def _attribute(name: str) -> re.Pattern[str]:
    return re.compile(rf"""{name}\s*=\s*(?:"([^"]*)"|'([^']*)')""")


def _value(tag: str, name: str) -> str:
    found = _attribute(name).search(tag)
    return (found[1] or found[2] or "").strip() if found else ""


def _described(member: Member, tag: str) -> Described:
    start, end = _value(tag, "startDate"), _value(tag, "endDate")
    try:
        times_s = _unix_s(start), _unix_s(end)
        zone = datetime.strptime(re.sub(r".*(?=[-+Z])", "", start), "%z").tzinfo or UTC
    except ValueError:
        raise member.error(
            f"a workout from {start!r:.40} to {end!r:.40} has no times like 2024-06-14 12:08:39 "
            "+0200; correct them, or export it from the Health app again"
        ) from None
    kind = _value(tag, "workoutActivityType").removeprefix("HKWorkoutActivityType")
    return Described(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", kind).lower(), *times_s, zone)


def _add_to(workout: Described, name: str, tag: str) -> None:
    if name == "FileReference":
        route = _value(tag, "path").rpartition("/")[2]
        if route not in workout.routes and len(workout.routes) < _MOST_ROUTES:
            workout.routes.append(route)
    elif _value(tag, "key") == "HKTimeZone":
        # This is where the workout was. The offset of its dates is the phone's, at the export.
        with suppress(LookupError, ValueError, OSError):
            workout.zone = ZoneInfo(_value(tag, "value"))


def _unix_s(text: str) -> float:
    if math.isnan(unix_s := ClockTimes("ymd").seconds(text)):
        raise ValueError(text)
    return min(max(unix_s, 0.0), UNIX_TIMES_S[1])  # an app's stray date must not end the import


def pulses_in(store: Path, workout: Described) -> list[tuple[float, float]]:
    """Times and rates in order, from the one watch or strap that gave most."""
    start_s = workout.start_unix_s
    end_s = min(workout.end_unix_s, start_s + _LONGEST_S)
    # A date's text is in any zone, and so within a day of UTC.
    first, last = (datetime.fromtimestamp(time_s, UTC).date() for time_s in (start_s, end_s))
    days = str(first - timedelta(1)), str(last + timedelta(2))
    sources = defaultdict[str, dict[float, float]](dict)
    with closing(sqlite3.connect(store)) as db:
        for time, source, bpm in db.execute(
            "SELECT * FROM pulses WHERE time BETWEEN ? AND ?", days
        ):
            with suppress(ValueError):
                if start_s <= (unix_s := _unix_s(time)) <= end_s:
                    sources[source][unix_s] = number(bpm.replace(",", "."), ".")
    pulses = sorted(max(sources.values(), key=len, default={}).items())
    times_s = [-math.inf, *(unix_s for unix_s, _ in pulses), math.inf]
    return [
        pulse
        for pulse, before_s, after_s in zip(pulses, times_s, times_s[2:], strict=False)
        if min(pulse[0] - before_s, after_s - pulse[0]) <= _ALONE_S
    ]
