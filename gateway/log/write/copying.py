"""Copies a hike from another log, as one of the transactions of `edits`."""

import sqlite3
from collections.abc import Sequence

from gateway.log import schema
from gateway.log.packing import pack_json
from gateway.log.records import Change
from gateway.log.write import deletion, edits, outbox

_WHOLLY_RESET = """
SELECT * FROM hikes JOIN changes ON hike = id
WHERE session = ? AND kind = 'reset' AND after_s = elapsed_s
"""


def copy_hike(
    db: sqlite3.Connection,
    source: sqlite3.Connection,
    session: str,
    wearer_id: str,
    origin: Change,
    replaces: Sequence[str] = (),
) -> None:
    """`source` is a log of the current format. A hike that is open there is ended here.

    The hikes that it `replaces` are deleted, and leave it their name, notes and reset.
    """
    is_reset = any(db.execute(_WHOLLY_RESET, (other,)).fetchone() for other in replaces)
    labels = [_deleted(db, other) for other in replaces]
    query = "SELECT id, wearer, pack_kg, elapsed_s, walked_s FROM hikes WHERE session = ?"
    own, *row = source.execute(query, (session,)).fetchone()
    # If it was deleted here, its rows may still wait to be erased, under their own id.
    db.execute("UPDATE deleted SET session = session || '-' || hike WHERE session = ?", (session,))
    [(hike,)] = db.execute(
        f"INSERT INTO hikes VALUES (1 + ({schema.LAST_HIKE}), ?, ?, ?, ?, ?) RETURNING id",
        (session, *row),
    )
    for table in (table for table in schema.OF_A_HIKE if table != "messages"):
        order = "ORDER BY rowid" if table == "changes" else ""
        rows = source.execute(f"SELECT * FROM {table} WHERE hike = ? {order}", (own,))
        marks = ", ?" * (len(rows.description) - 1)
        db.executemany(f"INSERT INTO {table} VALUES ({hike}{marks})", (row[1:] for row in rows))
    db.execute("UPDATE legs SET boot = '' WHERE hike = ?", (hike,))  # no clock here dates them
    name = next((name for name, _ in labels if name), None)
    note = "\n".join(note for _, note in labels if note)[: edits.MOST_NOTE_LETTERS]
    edits.label(db, session, name, note or None, wearer_id)
    if is_reset:
        db.execute("REPLACE INTO changes VALUES (?, ?, 'reset', ?)", (hike, row[2], pack_json({})))
    told = (hike, origin.kind, pack_json(origin.values))
    if_known = "IGNORE" if origin.kind == "copied" else "REPLACE"  # the first log stays its origin
    db.execute(f"INSERT OR {if_known} INTO changes VALUES (?, 0, ?, ?)", told)
    query = "SELECT topic, last_s, payload FROM messages WHERE hike = ? ORDER BY last_s, topic"
    db.executemany(
        f"INSERT INTO messages VALUES (({schema.NEXT_UNSENT}), {hike}, ?, ?, ?)",
        source.execute(query, (own,)),
    )
    outbox.end(db, hike, row[2])


def _deleted(db: sqlite3.Connection, session: str) -> tuple[str | None, str | None]:
    query = "SELECT name, note FROM labels WHERE hike = ?"
    name, note = db.execute(query, (deletion.id_of(db, session),)).fetchone()
    deletion.mark(db, session)
    return name, note
