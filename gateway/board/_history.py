"""Each walker's weeks, from the board's store: for the page, as CSV, and as a sheet to print."""

import csv
import io
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing
from datetime import datetime, timedelta, tzinfo
from pathlib import Path
from typing import Any, NamedTuple, cast

from gateway.board._payloads import Minute, Summary
from gateway.board.store import WalkerId, names_in
from gateway.export import document
from gateway.export.readings import as_text
from gateway.log.records import StoredHike, StoredSummary
from gateway.progress.weeks import Progress, Week, whole_minutes

# A summary does not say whether the gateway saw a walk. It takes 20 s under way to see one.
_WALK_S = 20
_MINUTES = {"Fast min": "fast_min", "Moderate min": "moderate_min", "Vigorous min": "vigorous_min"}
_COLUMNS = {
    "Hikes": "hikes",
    **_MINUTES,
    "kcal": "kcal",
    "Distance, m": "distance_m",
    "Ascent, m": "ascent_m",
}


class History(NamedTuple):
    walker: WalkerId
    name: str | None
    weeks: list[Week]
    peaks_ml_kg_min: list[float]  # oldest first


class _DeviceHikes:
    """One device's hikes, in the form in which `Progress` reads a gateway's own log."""

    def __init__(self, db: sqlite3.Connection, device: str) -> None:
        self._db = db
        self._device = device

    def hikes(self, wearer_id: str) -> Iterator[StoredHike]:
        """A hike with no summary counts only while it is the newest: else it was dropped."""
        rows = self._db.execute(
            "SELECT session, summary FROM hikes WHERE device = ?1 AND wearer = ?2 AND (summary "
            "IS NOT NULL OR id = (SELECT max(id) FROM hikes WHERE device = ?1)) ORDER BY id",
            (self._device, wearer_id),
        )
        for session, text in rows.fetchall():
            summary = Summary.model_validate_json(text) if text else self._so_far(session)
            on_foot_s = sum(summary.activity_s.get(name, 0) for name in ("walking", "running"))
            has_walk = on_foot_s >= _WALK_S or bool(summary.moderate_s or summary.vigorous_s)
            fields = dict.fromkeys(StoredSummary.__annotations__) | summary.model_dump()
            stored = cast(StoredSummary, fields)
            yield StoredHike(stored, None, None, not text, has_walk, False, summary.started)

    def minutes(self, session: str) -> Iterator[Any]:
        return (minute.model_dump() for minute in self._minutes(session))

    def _minutes(self, session: str) -> Iterator[Minute]:
        rows = self._db.execute(
            "SELECT payload FROM minutes JOIN hikes ON hike = id WHERE device = ? AND session = ? "
            "ORDER BY minute",
            (self._device, session),
        )
        return (Minute.model_validate_json(text) for (text,) in rows)

    def _so_far(self, session: str) -> Summary:
        """Its workouts are unknown until it ends."""
        minutes = list(self._minutes(session))
        starts = (
            datetime.fromisoformat(minute.time) - timedelta(seconds=minute.elapsed_s)
            for minute in reversed(minutes)
            if minute.time
        )
        start = next(starts, None)
        so_far: dict[str, Any] = {
            "measured_s": sum(minute.measured_s for minute in minutes),
            "started": start and start.isoformat(),
        }
        return Summary.model_construct(**minutes[-1].model_dump() | so_far)


def read_histories(
    path: Path, zone: tzinfo | None, device: str | None = None, wearer: str | None = None
) -> list[History]:
    """Of everyone who has a hike or a name, or only of that device or walker. It blocks."""
    with closing(sqlite3.connect(path)) as db:
        db.execute("BEGIN")
        names = names_in(db)
        walkers = db.execute(
            "SELECT * FROM "
            "(SELECT device, wearer FROM hikes UNION SELECT device, wearer FROM names) "
            "WHERE device = coalesce(?, device) AND wearer = coalesce(?, wearer) "
            "ORDER BY length(device), device",
            (device, wearer),
        )
        histories = []
        for walker in map(WalkerId._make, walkers.fetchall()):
            source = _DeviceHikes(db, walker.device)
            summaries = [hike.summary for hike in source.hikes(walker.wearer)]
            workouts = [workout for each in summaries for workout in each["workouts"] or ()]
            history = History(
                *(walker, names.get(walker), Progress().weeks(source, walker.wearer, zone)),
                [peak for each in workouts if (peak := each["found_peak_ml_kg_min"])],
            )
            histories.append(history)
        return histories


def as_csv(histories: Sequence[History]) -> str:
    out = io.StringIO()
    table = csv.writer(out, lineterminator="\n")
    table.writerow(["device", "wearer", "name", *Week.__annotations__])
    for history in histories:
        who = [as_text(text or "") for text in (*history.walker, history.name)]
        table.writerows([*who, *week.values()] for week in history.weeks)
    text = out.getvalue()
    return text if text.isascii() else f"\ufeff{text}"  # or Excel takes it for the local code page


def as_sheet(histories: Sequence[History]) -> str:
    subtitle = "The walking peak and fitness are estimates. Fast minutes count once a hike ends."
    parts = [_section(history) for history in histories] or [document.paragraph("No hikes yet.")]
    return document.document("Week by week", subtitle, *parts)


def _section(history: History) -> str:
    peaks = history.peaks_ml_kg_min
    figures = [
        (f"{which} peak", document.number(peaks[at] if peaks else None, 1), "mL/kg/min")
        for which, at in (("First", 0), ("Latest", -1))
    ]
    if last := history.weeks[-1:]:  # an older figure may since have been reset or withdrawn
        figures.append(("Latest fitness", *document.fitness(last[0])))
    rows = (
        [week["week"] or "No date", *(_figure(week, heading) for heading in _COLUMNS)]
        for week in history.weeks
    )
    return document.section(
        history.name or f"{history.walker.device}, wearer {history.walker.wearer}",
        document.tiles(figures),
        document.table(["Week", *_COLUMNS], rows),
    )


def _figure(week: Week, heading: str) -> str:
    value = cast(Any, week)[_COLUMNS[heading]]
    return document.number(whole_minutes(value) if heading in _MINUTES else value, 0)
