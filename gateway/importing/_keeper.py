"""Gives computed hikes their sessions, and adds them to their wearer's history."""

import sqlite3
import zlib
from collections.abc import Mapping, Sequence
from contextlib import closing
from typing import Any

from dsp.profile import Profile
from gateway.history.history import History
from gateway.importing._computing import Computed, Computer
from gateway.importing._staging import writing
from gateway.log import changes, schema
from gateway.log.read.reader import LogReader
from gateway.log.write import edits
from gateway.wearers.person import Person
from gateway.wearers.store import random_letters


class Keeper:
    def __init__(
        self, history: History, person: Person, profile: Profile | None, rest_limit_s: float
    ) -> None:
        self.data_dir = history.data_dir
        self.person = person
        self._history = history
        self._profile = profile
        self._rest_limit_s = rest_limit_s
        with LogReader(self.data_dir) as reader:
            self._with_pulse = history.evidence.all(reader, person.id)

    def computer(self, ahead: int = 0, replaces: Sequence[str] = ()) -> Computer:
        """By the hikes that are stored now. Its session is that of the first that it replaces.

        Otherwise it is a guess, which holds if `ahead` more hikes are stored before it.
        """
        session = replaces[0] if replaces else f"{self._next_number(ahead)}-{random_letters(6)}"
        terms = self.person.body, self._profile, self._with_pulse, self._rest_limit_s
        return Computer(*terms, session, replaces)

    def _next_number(self, ahead: int = 0) -> str:
        with LogReader(self.data_dir) as reader:
            return f"{reader.counts()[0] + 1 + ahead:04d}"

    def store(self, hike: Computed, name: str | None, origin: Mapping[str, Any]) -> str:
        """Gives its session. The name is for a hike that replaces none that has one."""
        history, wearer_id, session = self._history, self.person.id, hike.session
        if not (hike.replaces or session.startswith(f"{self._next_number()}-")):
            _rename(hike, session := self.computer().session)
        with closing(sqlite3.connect(hike.folder / schema.FILE_NAME)) as source:
            edits.label(source, session, name, None, None)
            history.add(source, session, wearer_id, changes.origin(origin), hike.replaces)
        with LogReader(self.data_dir) as reader:
            if hike.replaces or reader.summary(session)["pulse_evidence"]:
                self._with_pulse = history.evidence.all(reader, wearer_id)
        return session


def _rename(hike: Computed, session: str) -> None:
    """Each reading, each minute and the summary hold the session."""

    def renamed(packed: bytes) -> bytes:
        text = zlib.decompress(packed)
        return zlib.compress(text.replace(hike.session.encode(), session.encode()))

    with writing(hike.folder) as db:
        db.create_function("renamed", 1, renamed)
        db.execute("UPDATE hikes SET session = ?", (session,))
        db.execute("UPDATE readings SET data = renamed(data)")
        db.execute("UPDATE messages SET payload = renamed(payload)")
