"""Reads a recording or a stored hike, and the VO2 measured during it, into a trial."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import asdict, replace
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from drivers.errors import InputError
from drivers.files.cart import Measured, read_measured
from drivers.files.recording import Recording, open_recording
from drivers.files.schedule import Stage, read_schedule
from dsp import moved
from dsp.calibration.inputs import PACE_OR_PULSE
from dsp.calibration.offset import SEARCH_S
from dsp.calibration.trial import Alignment, Trial, aligned, is_sensed, series
from dsp.samples import Block, Gap
from dsp.signals.second import LOOKAHEAD_S, Second, SignalStage
from dsp.wearer import Wearer
from gateway import overrides
from gateway.calibration.limits import LONGEST_S
from gateway.calibration.stage_rows import last_minute_ends
from gateway.calibration.stages import LAST_S, belt_blocks, recorded_stages
from gateway.log.read.reader import LogReader
from gateway.settings.tables import Config, WearerSettings

_LEAST_OVERLAP_S = 30


class _StoredHike:
    """Gives a hike's samples, and the gaps and sports of its file, as a `Recording` does."""

    def __init__(self, log: LogReader, session: str) -> None:
        self._log, self._session = log, session
        changes = log.changes(session)
        self._gaps = [Gap(**gap) for c in changes if c.kind == "gaps" for gap in c.values["gaps"]]
        self._sports = [change for change in changes if change.kind == "on_foot"]
        self.is_run = any(change.values.get("is_run") for change in self._sports)

    def stretches(self) -> Iterator[tuple[list[Block], float]]:
        return self._log.samples(self._session)

    def take_gaps(self) -> list[Gap]:
        gaps, self._gaps = self._gaps, []
        return gaps

    def take_sports(self, end_s: float) -> list[tuple[float, bool]]:
        due = [change for change in self._sports if change.after_s <= end_s]
        del self._sports[: len(due)]
        return [(change.after_s, change.values["on_foot"]) for change in due]


class _Samples(NamedTuple):
    wearer: Wearer
    started: datetime | None
    origin_s: float
    source: Recording | _StoredHike


def _names_a_file(path: Path) -> bool:
    """A session's name has no folder and no extension."""
    return bool(path.suffix) or len(path.parts) > 1


@contextmanager
def _opened(source: str, flags: Mapping[str, Any], config: Config) -> Iterator[_Samples]:
    path = Path(source)
    if path.exists() or _names_a_file(path):
        wearer = overrides.wearer_with(flags, config)
        with open_recording(path) as recording:
            yield _Samples(wearer, recording.started, recording.origin_s, recording)
        return
    with LogReader(config.data_dir) as log:
        session = log.find(source)
        if log.first_kept_s(session, "samples") is None:
            raise InputError(
                f"the raw samples of hike {session} were dropped to keep the log within its size; "
                "record again"
            )
        as_stored = WearerSettings(**asdict(log.wearer(session)))
        wearer = overrides.wearer_with(flags, config.model_copy(update={"wearer": as_stored}))
        started = log.summary(session)["started"]
        start = datetime.fromisoformat(started) if started else None
        yield _Samples(wearer, start, 0.0, _StoredHike(log, session))


def _seconds(samples: _Samples, until_s: float, schedule: Sequence[Stage]) -> list[Second]:
    """A schedule's speed and grade take the place of the recording's own."""
    stage = SignalStage(samples.wearer)
    for block in (scheduled := belt_blocks(schedule, until_s)):
        stage.push(block)
    replaced = {block.channel for block in scheduled}
    seconds: list[Second] = []
    source, complete_s = samples.source, 0.0
    for blocks, complete_s in source.stretches():
        for block in blocks:
            if block.channel not in replaced:
                stage.push(block)
        for gap in source.take_gaps():
            stage.add_gap(gap)
        for from_s, is_on_foot in source.take_sports(complete_s - LOOKAHEAD_S):
            seconds += stage.advance(from_s + LOOKAHEAD_S)
            stage.on_foot = is_on_foot
            stage.expect_run(source.is_run)
        seconds += stage.advance(complete_s)
        if complete_s > until_s:
            return seconds
    return seconds + stage.finish(complete_s)


def _offset_from_clocks(samples: _Samples, measured: Measured) -> float:
    """The offset if both files are on one clock. Otherwise 0, as if they began together."""
    if samples.started:
        return measured.origin_s - samples.started.timestamp() if measured.is_utc else 0.0
    offset_s = measured.origin_s - samples.origin_s
    is_possible = -measured.times_s[-1] < offset_s < LONGEST_S
    return offset_s if samples.origin_s and is_possible else 0.0


def shifted_schedule(path: Path | None, start_s: float | None) -> list[Stage]:
    """On the recording's clock, which read `start_s` when the schedule's read 0."""
    if path is None:
        if start_s is not None:
            raise InputError("a schedule's start is given, but no schedule; name its file")
        return []
    by_s = start_s or 0.0
    stages = read_schedule(path)
    return [one._replace(start_s=one.start_s + by_s, end_s=one.end_s + by_s) for one in stages]


def _lies_in(stage: Stage, trial: Trial) -> bool:
    return stage.end_s > 0 and stage.start_s < len(trial.seconds)


def _trial(
    wearer: Wearer,
    seconds: Sequence[Second],
    measured: Measured,
    schedule: Sequence[Stage],
    offset_s: float,
    *,
    search: bool,
) -> Trial:
    times_s, vo2 = measured.times_s, measured.vo2_ml_kg_min
    stages = schedule or recorded_stages(seconds)
    if not (ends_s := last_minute_ends(times_s + offset_s, stages, len(seconds))):
        return aligned(wearer, seconds, times_s, vo2, offset_s=offset_s, search=search)
    # A stage's mean says nothing of the way there, nor of how far the clocks differ.
    each_s = series(end_s - back_s for end_s in ends_s.values() for back_s in range(LAST_S)[::-1])
    held = np.repeat(vo2[list(ends_s)], LAST_S)
    return replace(
        aligned(wearer, seconds, each_s, held, offset_s=0.0, search=False),
        alignment=Alignment(offset_s, not search, None),
        breaths=len(vo2),
        stage_means=len(ends_s),
    )


def read_trial(
    source: str,
    measured_path: Path,
    offset_s: float | None,
    flags: Mapping[str, Any],
    config: Config,
    schedule: Sequence[Stage] = (),
) -> Trial:
    """`source` is a path or a session, and `flags` are the wearer's. An offset of None is found."""
    search = offset_s is None
    with _opened(source, flags, config) as samples:
        measured = read_measured(measured_path, samples.wearer.mass_kg)
        if offset_s is None:
            offset_s = _offset_from_clocks(samples, measured)
        first_s, last_s = measured.times_s[[0, -1]] + offset_s
        seconds = _seconds(samples, min(last_s + SEARCH_S, LONGEST_S), schedule)
    trial = _trial(samples.wearer, seconds, measured, schedule, offset_s, search=search)
    is_beside = np.isfinite(trial.measured).sum() >= _LEAST_OVERLAP_S
    if is_beside and schedule and not any(_lies_in(stage, trial) for stage in schedule):
        raise InputError(
            f"the schedule runs from {schedule[0].start_s:.0f} s, and none of its stages lies in "
            f"the {len(trial.seconds)} s of the test; count its times from the recording's start"
        )
    if is_beside and not any(map(is_sensed, seconds)):
        raise InputError(
            f"{source} has no input of any model; record counts, {PACE_OR_PULSE.name}, or give a "
            "treadmill's schedule"
        )
    if trial.overlap_s < _LEAST_OVERLAP_S:
        raise InputError(
            f"{measured_path} runs from {first_s:.0f} to {last_s:.0f} s, and {source} "
            f"has movement or a pulse in only {trial.overlap_s} s of that; check that they are "
            "of one test, or give --offset"
        )
    return trial


moved.forward(__name__)
