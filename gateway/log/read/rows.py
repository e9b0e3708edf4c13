"""Reads the log's rows, with their dates and with every field of this release."""

import logging
import sqlite3
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, Literal, Self

from drivers.errors import InputError
from dsp.reading import Minute, Reading, Summary
from dsp.samples import Block, Channel
from gateway.clock.dating import Dating
from gateway.clock.text import clock
from gateway.coach.record import WorkoutRecord
from gateway.log import schema
from gateway.log.packing import unpack_json, unpack_samples
from gateway.log.read.connection import checked, connect
from gateway.log.read.learned import decode_learned
from gateway.log.records import DEFAULT_WEARER, Change, Leg, leg_at

log = logging.getLogger(__name__)

_OF_SESSION = "hike = (SELECT id FROM hikes WHERE session = ?)"
_FIELDS = {"reading": Reading, "minute": Minute, "session": Summary}


class DamagedLogError(InputError):
    pass


class RowReader:
    """The part of `LogReader` that needs no more than one table at a time."""

    def __init__(self, data_dir: Path, salvaged: Path | None = None) -> None:
        self.data_dir = data_dir
        self._source = salvaged  # read in the log's place
        self._path = data_dir / schema.FILE_NAME
        self._legs: tuple[str, list[Leg]] = ("", [])

    def __enter__(self) -> Self:
        try:
            if (folder := self._path.parent).is_file():
                raise InputError(f"{folder} is not a folder; give the one that holds the log")
            self._db = connect(self._source or self._path)
        except (*schema.ERRORS, OSError) as error:
            raise self._explained(error) from None
        return self

    def __exit__(self, _: object, error: BaseException | None, __: object) -> None:
        self._db.close()
        if isinstance(error, schema.ERRORS):
            raise self._explained(error) from None

    def _explained(self, error: BaseException) -> InputError:
        if schema.is_damage(error):
            return DamagedLogError(schema.damage_text(self._path, error))
        cause = error.strerror if isinstance(error, OSError) else error
        return InputError(f"{self._path} cannot be read ({cause}); check who may read it")

    def workouts(self, session: str) -> list[WorkoutRecord]:
        query = f"SELECT data FROM workouts WHERE {_OF_SESSION} ORDER BY start_s"
        return [unpack_json(*checked(row, bytes)) for row in self._db.execute(query, (session,))]

    def changes(self, session: str) -> list[Change]:
        """In the order in which they were made. A hike of format 1 has none."""
        query = f"SELECT after_s, kind, data FROM changes WHERE {_OF_SESSION} ORDER BY 1, rowid"
        rows = (checked(row, int, str, bytes) for row in self._db.execute(query, (session,)))
        return [Change(after_s, kind, unpack_json(data)) for after_s, kind, data in rows]

    def origin(self, session: str) -> dict[str, Any] | None:
        """What is known of the file that the hike was imported from."""
        return self._first_change(session, "origin")

    def _first_change(self, session: str, kind: str) -> dict[str, Any] | None:
        query = f"SELECT data FROM changes WHERE {_OF_SESSION} AND after_s = 0 AND kind = ?"
        row = self._db.execute(query, (session, kind)).fetchone()
        return unpack_json(*checked(row, bytes)) if row else None

    def has_ended(self, session: str) -> bool:
        return any(self._payloads(session, "session"))

    def minutes(self, session: str, after_s: int = 0) -> Iterator[Minute]:
        return self._payloads(session, "minute", after_s)

    def minutes_s(self, session: str) -> int:
        """The last second that is part of a stored minute."""
        query = f"SELECT max(last_s) FROM messages WHERE {_OF_SESSION} AND topic = 'minute'"
        return checked(self._db.execute(query, (session,)).fetchone(), int | None)[0] or 0

    def readings(self, session: str, after_s: int = 0) -> Iterator[Reading]:
        """Their times are by the hike's date as it is now, which may have been set later."""
        routes: list[Change] = []
        for readings, _ in self._batches("readings", unpack_json, session, after_s):
            for reading in readings:
                if (elapsed_s := reading["elapsed_s"]) > after_s:
                    end_deg = None
                    if reading.get("route"):
                        routes = routes or [c for c in self.changes(session) if c.kind == "route"]
                        ends = (c.values["end_deg"] for c in routes[::-1] if c.after_s < elapsed_s)
                        end_deg = next(ends, None)
                    leg_at(self.legs(session), elapsed_s).date(reading, end_deg)
                    yield _with_every_field(reading, "reading")

    def samples(self, session: str, *only: Channel) -> Iterator[tuple[list[Block], float]]:
        """Blocks, and the time before which every sample has now been given.

        They are of every channel, or `only` of some.
        """
        return self._batches("samples", partial(unpack_samples, only=only), session, 0)

    def _batches(
        self, table: str, unpack: Callable[[bytes], Any], session: str, after_s: int
    ) -> Iterator[tuple[Any, float]]:
        query = f"SELECT data, last_s FROM {table} WHERE {_OF_SESSION} AND last_s > ? ORDER BY 2"
        for row in self._db.execute(query, (session, after_s)):
            data, last_s = checked(row, bytes, int)
            try:
                yield unpack(data), float(last_s)
            except zlib.error:
                log.warning(
                    "The %s just before %s are damaged, and left out.", table, clock(last_s)
                )

    def first_kept_s(self, session: str, table: Literal["readings", "samples"]) -> int | None:
        """The end of the hike's oldest batch that is still there."""
        query = f"SELECT min(last_s) FROM {table} WHERE {_OF_SESSION}"
        first_s: int | None = self._db.execute(query, (session,)).fetchone()[0]
        return first_s

    def has_all_samples(self, session: str) -> bool:
        """Of a hike from a file. The log drops the oldest first, to stay within its size."""
        first_s = self.first_kept_s(session, "samples")
        return first_s is not None and first_s <= schema.IMPORTED_BATCH_S

    def time_of(self, session: str, elapsed_s: int) -> str | None:
        return leg_at(self.legs(session), elapsed_s).time_of(elapsed_s)

    def pulse_line(self, wearer_id: str = DEFAULT_WEARER) -> Any:
        return self._learned(schema.pulse_line_name(wearer_id))

    def dating(self) -> Dating | None:
        """The last that was written."""
        return Dating(*values) if (values := self._learned("dating")) else None

    def route_place(self) -> dict[str, Any] | None:
        """How far the route that was followed last has come."""
        place: dict[str, Any] | None = self._learned("route")
        return place

    def _learned(self, name: str) -> Any:
        row = self._db.execute("SELECT * FROM learned WHERE name = ?", (name,)).fetchone()
        return row and decode_learned(row)

    def counts(self) -> tuple[int, int]:
        """The highest number of a hike and id of a message so far, deleted ones too."""
        query = f"SELECT ({schema.LAST_NUMBER}), ({schema.LAST_MESSAGE})"
        return checked(self._db.execute(query).fetchone(), int, int)

    def used_bytes(self) -> int:
        """As `log.max_size_mb` counts them."""
        query = "SELECT (page_count - freelist_count) * page_size FROM pragma_page_count, "
        return int(
            self._db.execute(f"{query}pragma_freelist_count, pragma_page_size").fetchone()[0]
        )

    def cursors(self) -> dict[str, int]:
        rows = self._db.execute("SELECT broker, sent FROM cursors")
        return dict(checked(row, str, int) for row in rows)

    def _payloads(self, session: str, topic: str, after_s: int = 0) -> Iterator[Any]:
        query = f"SELECT payload FROM messages WHERE {_OF_SESSION} AND topic = ? AND last_s > ?"
        for (packed,) in self._db.execute(f"{query} ORDER BY last_s", (session, topic, after_s)):
            yield self._dated(session, topic, packed)

    def _dated(self, session: str, topic: str, packed: bytes) -> Any:
        payload = unpack_json(*checked((packed,), bytes))
        if topic != ("minute" if "minute" in payload else "session"):
            raise sqlite3.DatabaseError("a topic is garbled")
        payload = _with_every_field(payload, topic)
        end = self.time_of(session, payload["elapsed_s"])
        if topic == "minute":
            return payload | {"time": end}
        return payload | {"started": self.time_of(session, 0), "ended": end}

    def legs(self, session: str) -> list[Leg]:
        if self._legs[0] != session:
            query = f"SELECT {', '.join(Leg._fields)} FROM legs WHERE {_OF_SESSION} ORDER BY 1"
            rows = self._db.execute(query, (session,))
            self._legs = session, [Leg(*checked(row, int, str, int, int | None)) for row in rows]
            if not self._legs[1]:
                raise sqlite3.DatabaseError(f"a part of hike {session} is missing")
        return self._legs[1]


def _with_every_field(record: Any, kind: str) -> Any:
    """What an earlier release did not measure is unknown."""
    if len(record) < len(fields := _FIELDS[kind].__annotations__):
        record |= {name: None for name in fields if name not in record}
    return record
