"""Works out a staged hike's readings for its wearer."""

import itertools
import json
from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import NamedTuple

from dsp.profile import Profile
from dsp.summary import MinuteMaker
from dsp.wearer import Wearer
from gateway.history.fitness import PulseHikes
from gateway.importing._staging import Staged, tell, writing
from gateway.importing._walks import STROLL_S, Walks
from gateway.jobs.messages import held_warnings
from gateway.log import changes, schema
from gateway.log.packing import pack_json, pack_readings
from gateway.log.read.reader import LogReader
from gateway.log.records import Doubt
from gateway.log.write import outbox
from gateway.replay.doubts import Doubts
from gateway.replay.rerun import Rerun


class Computed(NamedTuple):
    folder: Path
    staged: Staged
    session: str
    replaces: Sequence[str]
    walks: Walks
    has_noisy_heights: bool
    warnings: Sequence[str]

    @property
    def may_be_a_walk(self) -> bool:
        """Not so a rest or a few stray points. A pulse alone does not show an easy walk."""
        staged = self.staged
        return self.walks.last_s > 0 or (not staged.shows_motion and staged.elapsed_s >= STROLL_S)

    def doubt(self, *, is_drawn: bool) -> Doubt | None:
        return "drawn" if is_drawn else "noisy_heights" if self.has_noisy_heights else None


class Computer(NamedTuple):
    """All that readings depend on besides their samples. It can go to another process."""

    body: Wearer
    profile: Profile | None
    with_pulse: PulseHikes
    rest_limit_s: float
    session: str
    replaces: Sequence[str]

    def carrying(self, pack_kg: float) -> "Computer":
        return self._replace(body=replace(self.body, pack_kg=pack_kg))

    def compute(self, folder: Path, staged: Staged) -> Computed:
        body, session, replaces = self.body, self.session, self.replaces
        past = self.with_pulse.before(staged.start_unix_s, but=replaces).past(staged.start_unix_s)
        start = changes.start(0, body.pack_kg, None, self.profile, past)
        with writing(folder) as db:
            hike = (session, json.dumps(asdict(body)), body.pack_kg)
            db.execute("UPDATE hikes SET session=?, wearer=?, pack_kg=?", hike)
            row = (start.kind, pack_json(start.values))  # before all that was told at second 0
            db.execute(
                "INSERT INTO changes (rowid, hike, after_s, kind, data) VALUES (0,1,0,?,?)", row
            )
            tell(db, [changes.origin({})])
        walks, doubts = Walks(self.rest_limit_s), Doubts()
        with held_warnings() as warnings:
            _add_readings(folder, session, walks, doubts)
        return Computed(
            folder, staged, session, replaces, walks, doubts.has_noisy_heights, warnings
        )


def _add_readings(folder: Path, session: str, walks: Walks, doubts: Doubts) -> None:
    """With the minutes and the summary."""
    maker = MinuteMaker()
    # The reader holds the file, so the results wait in tables of the connection's own.
    with writing(folder) as db:
        db.execute("CREATE TEMP TABLE results (topic, last_s, data)")
        with LogReader(folder) as reader:
            readings = iter(rerun := Rerun(reader, session))
            while batch := list(itertools.islice(readings, schema.IMPORTED_BATCH_S)):
                minute = None
                for reading in batch:
                    doubts.add(reading)
                    walks.add(reading)
                    minute = maker.add(reading)
                last_s = batch[-1]["elapsed_s"]
                results = [
                    ("readings", last_s, pack_readings(batch)),
                    ("minute", last_s, pack_json(minute or maker.flush())),
                ]
                db.executemany("INSERT INTO results VALUES (?, ?, ?)", results)
        db.execute(
            "INSERT INTO readings SELECT 1, last_s, data FROM results WHERE topic='readings'"
        )
        db.execute("INSERT INTO messages SELECT NULL, 1, * FROM results WHERE topic = 'minute'")
        outbox.queue(db, 1, "session", last_s, outbox.summary_of(db, 1))
        db.execute("UPDATE hikes SET walked_s = ?", (walks.last_s,))
    doubts.warn(rerun.pipelines)
