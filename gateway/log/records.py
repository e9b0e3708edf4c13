"""What goes into the log, and what comes out of its queue."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from dsp import moved
from dsp.reading import Minute, Reading, Summary
from dsp.wearer import Wearer
from gateway.clock.arrival import date_reading
from gateway.clock.text import utc_text
from gateway.coach.record import WorkoutRecord

DEFAULT_WEARER = "default"  # the id of the configuration's wearer

# Why an imported hike has no part in its wearer's pace and fitness.
Doubt = Literal["drawn", "noisy_heights"]


class Leg(NamedTuple):
    """The part of a hike within one boot. The wall clock is only ever a label on it."""

    after_s: int
    boot: str
    origin_s: int  # the hike's second 0 on that boot's monotonic clock
    origin_unix_s: int | None  # and in UTC, once known

    def time_of(self, elapsed_s: int) -> str | None:
        if self.origin_unix_s is None:
            return None
        return utc_text(self.origin_unix_s + elapsed_s)

    def date(self, reading: Reading, end_deg: Sequence[float] | None) -> None:
        """Sets its times of the clock. `end_deg` is where its route ends, if it has one."""
        origin_s = self.origin_unix_s
        unix_s = None if origin_s is None else origin_s + reading["elapsed_s"]
        date_reading(reading, unix_s, end_deg)


def leg_at(legs: Sequence[Leg], elapsed_s: float) -> Leg:
    for leg in reversed(legs):
        if leg.after_s < elapsed_s:
            return leg
    return legs[0]


class Change(NamedTuple):
    """A setting or event that applies after the second `after_s`. See `gateway.log.changes`."""

    after_s: int
    kind: Literal[
        "start",
        "finish",
        "pack",
        "pulse_line",
        "past",
        "reset",
        "chips",
        "on_foot",
        "gaps",
        "origin",
        "copied",
        "route",
        "place",
    ]
    values: Mapping[str, Any]


@dataclass(frozen=True, slots=True)
class HikeState:
    """What a restart needs, beside the last readings, to go on with a hike."""

    session: str
    wearer: Wearer  # as configured
    pack_kg: float  # as last set
    leg: Leg
    elapsed_s: int = 0
    walked_s: int = 0  # the last second of a walk
    wearer_id: str = DEFAULT_WEARER
    is_tentative: bool = False  # begun by a power-on, and dropped at its end unless it is kept


@dataclass(frozen=True, slots=True)
class Batch:
    """A few seconds of one hike. It stands alone, so that a new log can begin with any batch."""

    hike: HikeState
    seconds: int = 0
    readings: bytes | None = None
    samples: bytes | None = None
    minutes: Sequence[Minute] = ()
    pulse_line: str | None = None  # as earlier releases kept it; nothing here reads it
    ends_hike: bool = False
    changes: Sequence[Change] = ()
    workouts: Sequence[WorkoutRecord] = ()  # each replaces the one that has its `start_s`
    drops_hike: bool = False  # deletes it if it is still tentative, and otherwise ends it
    route_place: Mapping[str, Any] | None = None  # how far the route that is followed has come


class StoredSummary(Summary):
    wearer: str  # an id, never a name
    workouts: list[WorkoutRecord] | None  # None for a hike from before they were kept


class StoredHike(NamedTuple):
    """The name and the note are apart from the summary, which goes to brokers."""

    summary: StoredSummary
    name: str | None
    note: str | None
    is_open: bool
    has_walk: bool
    has_route: bool
    start: str | None  # `started`, or else reckoned back from a later leg that has a date
    file: str | None = None  # the name of the file that it was imported from
    copied_from: str | None = None  # the name of the data folder or backup
    utc_offset_s: int | None = None  # of the zone that it was walked in, if its file gave one
    doubt: Doubt | None = None


class HikeEdit(NamedTuple):
    """None leaves a thing as it is, and an empty name or note removes it."""

    session: str
    name: str | None = None
    note: str | None = None
    wearer_id: str | None = None
    start_unix_s: int | None = None


class Outline(NamedTuple):
    """The little of a hike that can be read for a thousand at once."""

    session: str
    start_s: int | None  # in Unix time
    is_file: bool
    is_doubted: bool
    reset_s: int  # the wearer has asked that its pulse be forgotten up to this second
    summary: dict[str, Any] | None  # as its release stored it; None while it is open


class Message(NamedTuple):
    id: int
    topic: Literal["minute", "session"]
    payload: str
    retain: bool


moved.forward(__name__)
