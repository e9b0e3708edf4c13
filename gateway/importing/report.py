"""What became of each file that `import` met."""

import shlex
import sqlite3
import weakref
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any

from gateway.clock.text import local_text

NOT_ON_FOOT = "its sport is not a walk or a run"
_MOST_LINES = 2000  # of each kind but the stored, since an archive may hold 200,000 files
_MOST_LEFT_OUT_LINES = 20  # unless all are asked for
_TABLES = """
    CREATE TABLE outcomes (label, outcome, text, session, is_recording, UNIQUE (label, text));
    CREATE TABLE files (label, file, PRIMARY KEY (label, file)) WITHOUT ROWID;
    CREATE VIEW final AS SELECT rowid AS place, * FROM outcomes AS own
        WHERE outcome = (SELECT min(outcome) FROM outcomes WHERE label = own.label);
"""


class Outcome(IntEnum):
    """A file with several, as when it holds two hikes, counts under the first of them."""

    STORED = 1
    REFUSED = 2
    SKIPPED = 3  # its hike is there already
    LEFT_OUT = 4  # it is sound, and no hike
    NOT_REACHED = 5


@dataclass
class Lines:
    """Past a limit they are only counted."""

    kept: list[str] = field(default_factory=list)
    count: int = 0

    def add(self, *lines: str) -> None:
        self.kept += lines[: _MOST_LINES - len(self.kept)]
        self.count += len(lines)

    def after(self, lead: str) -> list[str]:
        more = [f"and {self.count - len(self.kept):,} more"] * (self.count > len(self.kept))
        return [printable(f"{lead}{line}") for line in (*self.kept, *more)]


class Report:
    """A label names one file, or one hike of a data folder, unless `made_of` says otherwise.

    A reason follows the label and a colon, as in "it is a drive". Files are grouped by it.
    """

    def __init__(self) -> None:
        self.stored: set[str] = set()  # sessions
        self.warnings = Lines()  # of what was stored
        self.notes: list[str] = []  # on wearers and damage
        # A temporary file, once it outgrows its cache. Any thread may collect and so close it.
        self._db = sqlite3.connect("", check_same_thread=False)
        self._db.executescript(_TABLES)
        weakref.finalize(self, self._db.close)

    def made_of(self, label: str, files: Iterable[str]) -> None:
        """Whatever becomes of this recording is counted for each of its files."""
        rows = ((_key(label), _key(file)) for file in files)
        self._db.executemany("REPLACE INTO files VALUES (?, ?)", rows)

    def store(self, label: str, session: str, line: str) -> None:
        """Once for each hike of a file, and for each file of a hike."""
        self.stored.add(session)
        self._add(label, Outcome.STORED, line, session)

    def supersede(self, session: str, reason: str) -> None:
        """The files that this run stored as that hike now count as skipped."""
        self.stored.discard(session)
        query = "UPDATE OR REPLACE outcomes SET outcome = ?, text = ?, session = NULL"
        self._db.execute(
            f"{query} WHERE session = ?", (Outcome.SKIPPED, printable(reason), session)
        )

    def skip(self, label: str, reason: str) -> None:
        self._add(label, Outcome.SKIPPED, reason)

    def leave(self, label: str, reason: str, *, is_recording: bool = True) -> None:
        """A recording can be stored all the same, by naming it."""
        self._add(label, Outcome.LEFT_OUT, reason.removeprefix(f"{label}: "), None, is_recording)

    def refuse(self, label: str, why: str) -> None:
        self._add(label, Outcome.REFUSED, why if label in why else f"{label}: {why}")

    def not_reached(self, labels: Iterable[str]) -> None:
        for label in labels:
            self._add(label, Outcome.NOT_REACHED, "")

    def _add(
        self,
        label: str,
        outcome: Outcome,
        text: str,
        session: str | None = None,
        is_recording: bool = True,
    ) -> None:
        row = (_key(label), outcome, printable(text), session, is_recording)
        self._db.execute("INSERT OR IGNORE INTO outcomes VALUES (?, ?, ?, ?, ?)", row)

    def counts(self) -> dict[Outcome, int]:
        """Of files, each once."""
        found = self._db.execute(
            "SELECT outcome, count(*) FROM (SELECT min(outcome) AS outcome FROM outcomes "
            "LEFT JOIN files USING (label) GROUP BY coalesce(file, label)) GROUP BY outcome"
        )
        return dict.fromkeys(Outcome, 0) | dict(found)

    def refusals(self) -> list[str]:
        query = "SELECT text FROM outcomes WHERE outcome = ? ORDER BY rowid"
        return _limited("Refused ", (row[0] for row in self._db.execute(query, [Outcome.REFUSED])))

    def lines(self, left_out: Iterable[str] = ()) -> Iterator[str]:
        """All but the warnings and the refusals, with the lines given. The counts come last."""
        yield from (f"Stored {line}" for _, line in self._with(Outcome.STORED))
        yield from _limited("Skipped ", (": ".join(row) for row in self._with(Outcome.SKIPPED)))
        yield from left_out
        yield from _limited("Not reached: ", (row[0] for row in self._with(Outcome.NOT_REACHED)))
        yield from map(printable, self.notes)
        yield self._totals()

    def _totals(self) -> str:
        counts, hikes = self.counts(), len(self.stored)
        totals = f"{counts[Outcome.STORED]} stored"
        if hikes != counts[Outcome.STORED]:
            totals += f" (as {hikes} hike{'s' * (hikes > 1)})"
        totals += f", {counts[Outcome.SKIPPED]} skipped, {counts[Outcome.LEFT_OUT]} left out"
        totals += f", {counts[Outcome.REFUSED]} refused"
        if counts[Outcome.NOT_REACHED]:
            totals += f", {counts[Outcome.NOT_REACHED]} not reached"
        return f"{totals}."

    def left_out_lines(self, *, in_full: bool) -> Iterator[str]:
        """For a terminal. Of many files, there is one line for each reason, unless `in_full`."""
        reasons = self._reasons()
        if in_full or sum(count for _, count, _, _ in reasons) <= _MOST_LEFT_OUT_LINES:
            yield from (f"Left out {name}: {why}" for name, why in self._with(Outcome.LEFT_OUT))
        else:
            for reason, count, _, first in reasons[:_MOST_LEFT_OUT_LINES]:
                others = f" and {count - 1:,} more" * (count > 1)
                yield f"Left out {first}{others}: {reason}"
            yield "--list-left-out names each one that is left out."
        if path := next((first for _, _, is_recording, first in reasons if is_recording), None):
            yield (
                "To store an activity that is left out, give its path as shown, even one that "
                f"leads into a zip: vo2-gateway import {shlex.quote(path)}"
            )

    def left_out_by_reason(self) -> list[dict[str, Any]]:
        """For the page. `count` may be more than there are `paths`."""
        paths = defaultdict[str, list[str]](list)
        for label, reason in self._with(Outcome.LEFT_OUT):
            if len(paths[reason]) < _MOST_LINES:
                paths[reason].append(label)
        return [
            {"reason": reason, "count": count, "is_recording": is_recording, "paths": paths[reason]}
            for reason, count, is_recording, _ in self._reasons()[:_MOST_LINES]
        ]

    def _reasons(self) -> list[tuple[str, int, bool, str]]:
        """Each with its count, whether it is of recordings, which come first, and one label."""
        rows = self._db.execute(
            "SELECT text, count(*), is_recording, label, min(place) FROM final WHERE outcome = ? "
            "GROUP BY text ORDER BY is_recording DESC, count(*) DESC, min(place)",
            [Outcome.LEFT_OUT],
        )
        return [(text, count, bool(flag), _label(key)) for text, count, flag, key, _ in rows]

    def _with(self, outcome: Outcome) -> Iterator[tuple[str, str]]:
        query = "SELECT label, text FROM final WHERE outcome = ? ORDER BY place"
        return ((_label(key), text) for key, text in self._db.execute(query, [outcome]))


def _key(label: str) -> bytes:
    """A file's name need not be valid text, and SQLite takes only such."""
    return label.encode(errors="surrogatepass")


def _label(key: bytes) -> str:
    return printable(key.decode(errors="surrogatepass"))


def _limited(lead: str, texts: Iterable[str]) -> list[str]:
    lines = Lines()
    for text in texts:
        lines.add(text)
    return lines.after(lead)


def when(start: str | None, utc_offset_s: int | None = None) -> str:
    return local_text(start, utc_offset_s) if start else "with no date"


def printable(text: str) -> str:
    """A file's name may hold anything, and must not command the terminal."""
    if text.isprintable():
        return text
    return "".join(letter if letter.isprintable() else "?" for letter in text)
