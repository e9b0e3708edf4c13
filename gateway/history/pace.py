"""The hikes that show a wearer's pace, and the biggest of their recent ones."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from itertools import islice

from dsp.estimate.personal_terms import PersonalTerms
from dsp.planning.pace import MOST_HIKES
from dsp.planning.past import BiggestHike, PastHike, past_hike, shows_pace, size_of
from gateway.log.read.reader import LogReader
from gateway.log.records import StoredHike
from gateway.wearers.person import Person

_RECENT = timedelta(days=183)  # before their last hike, since a Pi's own clock may be anything


def past_hikes(reader: LogReader, person: Person, terms: PersonalTerms) -> list[PastHike]:
    """The newest first."""
    sessions = (hike.summary["session"] for hike in _showing_pace(reader, person))
    found = (past_hike(reader.minutes(s), reader.body(s) or person.body, terms) for s in sessions)
    return list(islice(filter(None, found), MOST_HIKES))


def biggest_hike(reader: LogReader, person: Person) -> BiggestHike | None:
    """By its energy."""
    recent, since = [], None
    for hike in _showing_pace(reader, person):
        start = datetime.fromisoformat(hike.start) if hike.start else None
        since = since or (start and start - _RECENT)
        if start and since and start < since:
            break
        recent.append(hike)
    if not recent:
        return None
    hike = max(recent, key=lambda hike: hike.summary["active_kcal"] or 0)
    session = hike.summary["session"]
    return BiggestHike(session=session, started=hike.start, **size_of(reader.minutes(session)))


def _showing_pace(reader: LogReader, person: Person) -> Iterator[StoredHike]:
    """A treadmill sets the pace itself, and has no rough ground."""
    for hike in reader.hikes(person.id, newest_first=True):
        if shows_pace(hike.summary) and not hike.doubt:
            origin = reader.origin(hike.summary["session"]) or {}
            if not origin.get("is_treadmill"):
                yield hike
