"""What can be replayed: a recording in a file, or a hike in the gateway's own log."""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Protocol

from drivers.errors import InputError
from dsp.pipeline import LOOKAHEAD_S, Pipeline
from gateway.clock.arrival import date_reading
from gateway.clock.text import utc_text
from gateway.history.same_person import check_owner
from gateway.log import changes

if TYPE_CHECKING:
    from drivers.files.recording import Recording
    from dsp.following.course import Course
    from dsp.history.today import Past
    from dsp.profile import Profile
    from dsp.reading import Reading
    from dsp.samples import Block
    from dsp.wearer import Wearer
    from gateway.log.read.reader import LogReader
    from gateway.log.records import Change

log = logging.getLogger(__name__)

SeeSamples = Callable[[Sequence["Block"]], None]
_FIRST_BATCH_S = 60


class Hike(Protocol):
    source: str
    started: str | None
    wearer: Wearer
    routes: Sequence[Change]  # that it follows

    @property
    def pipelines(self) -> Sequence[Pipeline]: ...

    def readings(self, session: str | None, see: SeeSamples | None) -> Iterator[Reading]:
        """`session` replaces the hike's own session name. `see` gets each batch of samples."""

    def share_before(self, time_s: float) -> float: ...


class RecordedHike:
    def __init__(
        self,
        recording: Recording,
        wearer: Wearer,
        profile: Profile | None,
        past: Past | None = None,
        course: Course | None = None,
    ) -> None:
        self.source = recording.format
        self.started = utc_text(recording.started.timestamp()) if recording.started else None
        self.wearer = wearer
        self.pipelines: list[Pipeline] = []
        self._recording = recording
        self._profile = profile
        self._past = past
        self._course = course
        self.routes: Sequence[Change] = [changes.route(0, course, None)] if course else []
        check_owner(profile, wearer)

    def readings(self, session: str | None, see: SeeSamples | None) -> Iterator[Reading]:
        end_deg = self._course.end_deg if self._course else None
        for reading in self._undated(session or "replay", see):
            date_reading(reading, self._recording.unix_s(reading["elapsed_s"]), end_deg)
            yield reading

    def _undated(self, session: str, see: SeeSamples | None) -> Iterator[Reading]:
        recording = self._recording
        pipeline = Pipeline(self.wearer, session=session, profile=self._profile, past=self._past)
        self.pipelines.append(pipeline)
        if self._course:
            pipeline.follow(self._course)
        for blocks, complete_s in recording.stretches():
            if see:
                see(blocks)
            for block in blocks:
                pipeline.push(block)
            for gap in recording.take_gaps():
                pipeline.add_gap(gap)
            for from_s, is_on_foot in recording.take_sports(complete_s - LOOKAHEAD_S):
                yield from pipeline.advance(from_s + LOOKAHEAD_S)
                pipeline.set_on_foot(is_on_foot, recording.is_run)
            yield from pipeline.advance(complete_s)
        yield from pipeline.finish(recording.duration_s)

    def share_before(self, time_s: float) -> float:
        return self._recording.share_before(time_s)


class LoggedHike:
    """`wearer` holds fields of `Wearer`. They, `profile` and `course` override the stored ones."""

    def __init__(
        self,
        reader: LogReader,
        name: str,
        wearer: Mapping[str, Any],
        profile: Profile | None,
        course: Course | None = None,
    ) -> None:
        from gateway.replay.rerun import Rerun

        self._reader = reader
        self._session = session = reader.find(name)
        first_s = reader.first_kept_s(session, "samples")
        if first_s is None:
            raise InputError(
                f"the log holds no samples of {session}, as when it has dropped them to stay "
                "under its size; `vo2-gateway export` gives what is left of the hike"
            )
        if first_s > _FIRST_BATCH_S:
            log.warning("%s: the log holds no samples of its first %d s", session, first_s)
        self._rerun = Rerun(reader, session, wearer, profile, course)
        if not self._rerun.is_exact:
            log.warning(
                "%s: the release that stored it kept no pulse line or profile, and only the last "
                "weight of the pack",
                session,
            )
        self._duration_s = reader.state(session).elapsed_s
        self.source = f"hike {session}"
        self.started = reader.time_of(session, 0)
        self.wearer = self._rerun.wearer
        self.routes: Sequence[Change] = self._rerun.routes
        check_owner(profile, self.wearer)

    @property
    def pipelines(self) -> Sequence[Pipeline]:
        return self._rerun.pipelines

    def readings(self, session: str | None, see: SeeSamples | None) -> Iterator[Reading]:
        if see:
            for blocks, _ in self._reader.samples(self._session):
                see(blocks)
        for reading in self._rerun:
            reading["session"] = session or self._session
            yield reading

    def share_before(self, time_s: float) -> float:
        return time_s / max(self._duration_s, 1)
