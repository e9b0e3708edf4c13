"""Makes a log of one hike from a recording, which is then copied into the real log in one step.

First the samples are stored, and then replayed from there. So a later replay of the stored hike
gives the same readings.
"""

import hashlib
import math
import shutil
import sqlite3
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import NamedTuple, Protocol

from dsp.pipeline import LOOKAHEAD_S
from dsp.samples import Block, Channel, Gap
from dsp.signals.position.gaps import LONGEST_WALKED_S
from gateway.log import changes, schema
from gateway.log.packing import as_stored, pack_json, pack_samples
from gateway.log.records import Change

STAGED = "staged"  # the hike's session, until it has its own
# How much a minute of a channel adds to a recording's worth, where that is not 1.
_WEIGHTS = {Channel.ACCEL_G: 3, Channel.HR_BPM: 3, Channel.TEMPERATURE_C: 0}
_OF_MOTION = {Channel.LATITUDE_DEG, Channel.SPEED_M_S, Channel.CADENCE_SPM, Channel.ACCEL_G}


class Samples(Protocol):
    """A file's `Recording`, or an `Assembly` of hikes."""

    format: str

    @property
    def duration_s(self) -> int: ...
    @property
    def is_run(self) -> bool: ...
    def stretches(self, length_s: float) -> Iterator[tuple[list[Block], float]]: ...
    def take_gaps(self) -> list[Gap]: ...
    def take_sports(self, end_s: float) -> list[tuple[float, bool]]: ...
    def unix_s(self, time_s: float) -> float | None: ...


class Staged(NamedTuple):
    format: str
    start_unix_s: int | None
    elapsed_s: int
    richness: list[int]  # its weighted minutes of each channel, then its count of samples
    samples_sha256: str
    shows_motion: bool
    has_grade: bool  # a treadmill's
    # The last sample before and the first after each stretch with none, if too long to be walked.
    silences_s: list[tuple[float, float]]


@contextmanager
def writing(folder: Path) -> Iterator[sqlite3.Connection]:
    with closing(sqlite3.connect(folder / schema.FILE_NAME)) as db:
        db.execute("PRAGMA journal_mode = OFF")
        db.execute("PRAGMA synchronous = OFF")
        with db:
            yield db


def emptied(folder: Path) -> Path:
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    return folder


def store_samples(recording: Samples, folder: Path) -> Staged:
    digest, told = hashlib.sha256(), list[Change]()
    minutes, count, read_s = Counter[Channel](), 0, 0
    legs = [(0, _origin_unix_s(recording, 0))]
    silences_s, sampled_s = [], 0.0
    with writing(folder) as db:
        db.executescript(schema.CREATE)
        for blocks, complete_s in recording.stretches(schema.IMPORTED_BATCH_S):
            if gaps := recording.take_gaps():
                told.append(changes.gaps(read_s, gaps))
            for from_s, is_on_foot in recording.take_sports(complete_s - LOOKAHEAD_S):
                told.append(changes.on_foot(math.floor(from_s), is_on_foot, recording.is_run))
            if _origin_unix_s(recording, complete_s) != legs[-1][1]:  # the file's clock jumps
                for second in range(max(legs[-1][0] + 1, read_s), math.floor(complete_s) + 1):
                    if (origin := _origin_unix_s(recording, second)) != legs[-1][1]:
                        legs.append((second - 1, origin))
            if blocks:
                first_s = min(float(block.times_s[0]) for block in blocks)
                if first_s - sampled_s > LONGEST_WALKED_S:
                    silences_s.append((sampled_s, first_s))
                sampled_s = max(float(block.times_s[-1]) for block in blocks)
            packed = pack_samples([as_stored(block, 0) for block in blocks])
            digest.update(packed)
            minutes.update(block.channel for block in blocks)
            count += sum(map(len, blocks))
            read_s = max(read_s + 1, math.floor(complete_s - LOOKAHEAD_S))
            last = db.execute("INSERT INTO samples VALUES (1, ?, ?)", (read_s, packed)).lastrowid
        end_s = recording.duration_s
        db.execute("UPDATE samples SET last_s = ? WHERE rowid = ?", (end_s, last))
        db.executemany("REPLACE INTO legs VALUES (1, ?, '', 0, ?)", legs)
        tell(db, [*told, changes.finish(end_s)])
        has_route = Channel.LATITUDE_DEG in minutes
        label = (schema.VERSION, has_route)
        db.execute("INSERT INTO labels VALUES (1, ?, '', NULL, NULL, ?, 0)", label)
        db.execute("INSERT INTO hikes VALUES (1, ?, 'null', 0, ?, 0)", (STAGED, end_s))
    return Staged(
        *(recording.format, legs[0][1], end_s),
        [sum(_WEIGHTS.get(channel, 1) * n for channel, n in minutes.items()), count],
        digest.hexdigest(),
        not _OF_MOTION.isdisjoint(minutes),
        Channel.GRADE_PCT in minutes,
        silences_s,
    )


def _origin_unix_s(recording: Samples, time_s: float) -> int | None:
    unix_s = recording.unix_s(time_s)
    return None if unix_s is None else math.floor(round(unix_s - time_s, 3))


def tell(db: sqlite3.Connection, told: Sequence[Change]) -> None:
    rows = [(after_s, kind, pack_json(values)) for after_s, kind, values in told]
    db.executemany("REPLACE INTO changes VALUES (1, ?, ?, ?)", rows)
