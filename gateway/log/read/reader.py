"""Reads the log: beside a running service, after a killed one, and without the right to write."""

import itertools
import json
import logging
import sqlite3
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from drivers.errors import InputError
from dsp.reading import Summary
from dsp.summary import MinuteMaker, summarise
from dsp.wearer import Wearer
from gateway.clock.text import utc_text
from gateway.coach.record import WorkoutRecord
from gateway.json_text import to_json
from gateway.log import schema
from gateway.log.folder import in_use
from gateway.log.packing import unpack_json
from gateway.log.read.connection import checked
from gateway.log.read.rows import DamagedLogError, RowReader
from gateway.log.records import (
    DEFAULT_WEARER,
    HikeState,
    Message,
    Outline,
    StoredHike,
    StoredSummary,
)

__all__ = ["DamagedLogError", "LogReader"]

log = logging.getLogger(__name__)

# Plugging the gateway in at home starts a hike too. Its summary must not replace a walk's.
_IS_RETAINED = f"""topic = 'session' AND (walked_s > 0 OR NOT EXISTS (
    SELECT * FROM hikes WHERE id < hike AND walked_s > 0 AND NOT {schema.IS_IMPORTED.format("id")}
))"""
_OWNER = f"coalesce(wearer_id, '{DEFAULT_WEARER}')"
_HIKES = "FROM hikes LEFT JOIN labels ON hike = id"
_LABELS = f"""
SELECT session, {_OWNER}, name, note, walked_s > 0, has_route, is_tentative, coalesce(format, 1)
{_HIKES}
"""
_WITH_PLACES = f"JOIN ({schema.PLACES}) USING (id)"
_IN_ORDER = f"{_LABELS} {_WITH_PLACES}"
_OLDEST_FIRST, _NEWEST_FIRST = "ORDER BY place, id", "ORDER BY place DESC, id DESC"
_OUTLINE_TYPES = (str, int | None, bytes | None, int | None, bytes | None)
_LABEL_TYPES = (str, str, str | None, str | None)


class LogReader(RowReader):
    """A context manager that sees the log as it was on entry. Its failures are `InputError`s."""

    def find(self, name: str, wearer_id: str | None = None) -> str:
        """The session of that name or number; `last` is the newest."""
        named = "session = lower(?2) OR instr(session, ?3) = 1 OR lower(?2) = 'last'"
        printable = name if name.isprintable() else "?"
        found = self._matching(named, wearer_id, printable, f"{printable:0>4}-")
        if session := next(found, None):
            if name.lower() != "last" and (others := ", ".join(found)):
                raise InputError(f"{name!r} could be {session} or {others}; give the whole session")
            return session
        raise InputError(
            f"{self._path.parent} holds no hike {name!r}{' of that wearer' if wearer_id else ''}; "
            "`vo2-gateway sessions` lists them, and --data-dir names another folder"
        )

    def last(self) -> str | None:
        """The hike that was recorded here last, of those that have a `state`."""
        is_own = f"wearer != 'null' AND NOT {schema.IS_IMPORTED.format('id')}"
        row = self._db.execute(
            f"SELECT session FROM hikes WHERE {is_own} ORDER BY id DESC"
        ).fetchone()
        return str(row[0]) if row else None

    def last_walk(self, wearer_id: str | None = None) -> str | None:
        """The newest hike in which the wearer walked."""
        return next(self._matching("walked_s > 0", wearer_id), None)

    def _matching(self, condition: str, wearer_id: str | None, *values: str) -> Iterator[str]:
        owned = f"(?1 IS NULL OR ?1 = {_OWNER})"
        query = f"{_IN_ORDER} WHERE {owned} AND ({condition}) {_NEWEST_FIRST}"
        return (str(row[0]) for row in self._db.execute(query, (wearer_id, *values)))

    def wearer_id(self, session: str) -> str | None:
        """None if there is no such hike."""
        row = self._db.execute(f"{_LABELS} WHERE session = ?", (session,)).fetchone()
        return str(row[1]) if row else None

    def numbered(self, number: str) -> list[str]:
        """The sessions that begin with that number, such as 0007."""
        query = "SELECT session FROM hikes WHERE session > ?1 || '-' AND session < ?1 || '.'"
        return [session for (session,) in self._db.execute(query, (number,))]

    def wearer_ids(self) -> set[str]:
        """The ids of all who own a hike."""
        return {str(label[1]) for label in self._db.execute(_LABELS)}

    def hikes(
        self, wearer_id: str | None = None, *, newest_first: bool = False
    ) -> Iterator[StoredHike]:
        """Of one wearer, or of all. Only an open hike's minutes are read.

        A tentative hike with no walk is left out once its gateway is off: the next start drops it.
        So is a hike with a garbled row, with a warning.
        """
        is_running = in_use(self._path.parent)
        order = _NEWEST_FIRST if newest_first else _OLDEST_FIRST
        for label in self._db.execute(f"{_IN_ORDER} {order}"):
            try:
                hike = self._hike(label) if wearer_id in (None, label[1]) else None
            except schema.ERRORS as error:
                if schema.error_code(error):  # from SQLite, so it concerns more than this row
                    raise
                log.warning("Hike %r is left out: %s.", label[0], self._explained(error))
                continue
            *_, is_tentative, _ = label
            if hike and (is_running or hike.has_walk or not (hike.is_open and is_tentative)):
                yield hike

    def outlines(self, wearer_id: str) -> list[Outline]:
        """Oldest first. A hike with a garbled row is left out; `hikes` warns of it."""
        query = f"""
        SELECT session, {schema.START}, {schema.FIRST_CHANGE.format("origin")},
            (SELECT max(after_s) FROM changes WHERE hike = hikes.id AND kind = 'reset'),
            (SELECT payload FROM messages WHERE hike = hikes.id AND topic = 'session')
        {_HIKES} {_WITH_PLACES} WHERE {_OWNER} = ? {_OLDEST_FIRST}
        """
        found = []
        for row in self._db.execute(query, (wearer_id,)).fetchall():
            with suppress(*schema.ERRORS):
                session, start_s, origin, reset_s, packed = checked(row, *_OUTLINE_TYPES)
                summary = packed and unpack_json(packed)
                flags = bool(origin), bool(origin and unpack_json(origin).get("doubt"))
                found.append(Outline(session, start_s, *flags, reset_s or 0, summary))
        return found

    def hike(self, session: str) -> StoredHike:
        if hike := self._hike(self._label(session)):
            return hike
        raise InputError(f"hike {session} has no readings yet; try again in a minute")

    def sessions(self, wearer_id: str | None = None) -> Iterator[StoredSummary]:
        return (hike.summary for hike in self.hikes(wearer_id))

    def summary(self, session: str) -> StoredSummary:
        """`ended` is None for a hike that is still open."""
        return self.hike(session).summary

    def _label(self, session: str) -> tuple[Any, ...]:
        row = self._db.execute(f"{_LABELS} WHERE session = ?", (session,)).fetchone()
        if not row:
            raise InputError(f"there is no hike {session!r}; `vo2-gateway sessions` lists them")
        return checked(row, str, str)

    def _hike(self, label: tuple[Any, ...]) -> StoredHike | None:
        session, _, name, note, has_walk, has_route, *_ = checked(label, *_LABEL_TYPES)
        origins = [leg.origin_unix_s for leg in self.legs(session)]  # raises for a garbled session
        closing = next(self._payloads(session, "session"), None)
        if not (summary := closing or self._summary_so_far(session)):
            return None
        start = next((utc_text(origin) for origin in origins if origin is not None), None)
        whole = self._attributed(summary, label)
        origin = self.origin(session) or {}
        copied_from = (self._first_change(session, "copied") or {}).get("from")
        flags = (not closing, bool(has_walk), bool(has_route))
        # Nearly every file has its times in UTC, wherever it was walked.
        offset_s, file = origin.get("utc_offset_s") or None, origin.get("file")
        return StoredHike(
            whole, name, note, *flags, start, file, copied_from, offset_s, origin.get("doubt")
        )

    def hikes_between(self, wearer_id: str, from_s: int, to_s: int) -> list[tuple[str, int, int]]:
        """Those with any part between two Unix times: the session, the start and the length.

        Not so a power-on with no walk, which format 1 kept.
        """
        query = f"""
        SELECT session, {schema.START} AS start, elapsed_s FROM hikes LEFT JOIN labels ON hike = id
        WHERE {_OWNER} = ? AND start + elapsed_s > ? AND start < ?
            AND (walked_s > 0 OR format > 1 AND NOT is_tentative)
        """
        return self._db.execute(query, (wearer_id, from_s, to_s)).fetchall()

    def origins(self) -> Iterator[tuple[str, str, dict[str, Any]]]:
        """The session, the wearer and the `origin` of each hike that came from a file."""
        for session, wearer_id, *_ in self._db.execute(_LABELS):
            if origin := self.origin(session):
                yield session, wearer_id, origin

    def _attributed(self, summary: Summary, label: tuple[Any, ...]) -> StoredSummary:
        session, wearer_id, *_, began_in_format = label
        workouts = self.workouts(session) or (None if began_in_format == 1 else [])
        return {**summary, "wearer": wearer_id, "workouts": workouts}

    def _summary_so_far(self, session: str) -> Summary | None:
        maker = MinuteMaker()
        tail = [maker.add(reading) for reading in self.readings(session, self.minutes_s(session))]
        minutes = itertools.chain(self.minutes(session), filter(None, [*tail, maker.flush()]))
        if (first := next(minutes, None)) is None:
            return None
        summary = summarise(itertools.chain([first], minutes))
        summary["started"], summary["ended"] = self.time_of(session, 0), None
        return summary

    def state(self, session: str) -> HikeState:
        _, wearer_id, *_, is_tentative, _ = self._label(session)
        row = self._db.execute(
            "SELECT wearer, pack_kg, elapsed_s, walked_s FROM hikes WHERE session = ?", (session,)
        ).fetchone()
        text, pack_kg, elapsed_s, walked_s = checked(row, str, float, int, int)
        if text == "null":
            raise InputError(f"the wearer of hike {session} was lost to damage; use its raw export")
        try:
            wearer = Wearer(**json.loads(text))
        except (TypeError, ValueError):
            raise sqlite3.DatabaseError("a wearer is garbled") from None
        progress = (self.legs(session)[-1], elapsed_s, walked_s)
        return HikeState(session, wearer, pack_kg, *progress, wearer_id, bool(is_tentative))

    def wearer(self, session: str) -> Wearer:
        state = self.state(session)
        return replace(state.wearer, pack_kg=state.pack_kg)

    def body(self, session: str) -> Wearer | None:
        """As `wearer`, but None where that was lost to damage."""
        query = "SELECT * FROM hikes WHERE session = ? AND wearer != 'null'"
        return self.wearer(session) if self._db.execute(query, (session,)).fetchone() else None

    def messages(self, after: int, most: int) -> list[Message]:
        rows = self._db.execute(
            f"SELECT messages.id, session, topic, payload, {_IS_RETAINED} FROM messages "
            "JOIN hikes ON hikes.id = hike WHERE messages.id > ? ORDER BY messages.id LIMIT ?",
            (after, most),
        )
        messages = []
        for number, session, topic, packed, retain in rows:
            payload = self._dated(session, topic, packed)
            if topic == "session":
                payload = self._attributed(payload, self._label(session))
            else:
                payload["wearer"] = self._label(session)[1]
            messages.append(Message(number, topic, to_json(payload), bool(retain)))
        return messages

    def all_workouts(self) -> list[tuple[str, str, WorkoutRecord]]:
        """Oldest first, each with its hike's session and wearer."""
        query = f"{_IN_ORDER} WHERE id IN (SELECT hike FROM workouts) {_OLDEST_FIRST}"
        return [
            (session, wearer_id, workout)
            for session, wearer_id, *_ in self._db.execute(query).fetchall()
            for workout in self.workouts(session)
        ]
