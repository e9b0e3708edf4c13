"""Puts a stored hike's samples through the pipeline again, with the changes made during it."""

from collections import deque
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from dsp.estimate.pulse_line import PulseLine
from dsp.history.today import Past
from dsp.pipeline import LOOKAHEAD_S, Pipeline
from dsp.profile import Profile
from dsp.reading import Reading
from dsp.samples import Gap
from gateway.log import changes
from gateway.log.read.reader import LogReader
from gateway.log.records import Change, leg_at

if TYPE_CHECKING:
    from dsp.following.course import Course


class Rerun:
    """Iterate for the readings, while the reader is open.

    `wearer` holds fields of `Wearer`. They, `profile` and `course` win over what was stored.
    """

    def __init__(
        self,
        reader: LogReader,
        session: str,
        wearer: Mapping[str, Any] | None = None,
        profile: Profile | None = None,
        course: "Course | None" = None,
    ) -> None:
        self._reader = reader
        self._state = reader.state(session)
        self._given = wearer or {}
        self._profile = profile
        self._changes = reader.changes(session)
        self.wearer = replace(reader.wearer(session), **self._given)
        self.pipelines: list[Pipeline] = []  # one for each leg so far
        started = {change.after_s for change in self._changes if change.kind == "start"}
        # A file's later legs are only jumps of its clock.
        is_file = any(change.kind == "origin" for change in self._changes)
        legs = [] if is_file else reader.legs(session)
        unknown = [leg.after_s for leg in legs if leg.after_s not in started]
        # Format 1 kept no pulse line and no profile, and only the last weight of the pack.
        self.is_exact = not unknown
        self._changes += [Change(after_s, "start", {}) for after_s in unknown]
        if 0 in unknown:
            self._changes.append(Change(self._state.elapsed_s, "finish", {}))
        if course:
            own = [change for change in self._changes if change.kind not in ("route", "place")]
            self._changes = [*own, changes.route(0, course, None)]
        self._course = course
        self._changes.sort(key=lambda change: change.after_s)
        self.routes = [change for change in self._changes if change.kind == "route"]

    def __iter__(self) -> Iterator[Reading]:
        self._last: Reading | None = None
        legs = self._reader.legs(self._state.session)
        for reading in self._readings():
            course = self.pipelines[-1].course
            leg = leg_at(legs, reading["elapsed_s"])
            leg.date(reading, course.end_deg if course else None)
            self._last = reading
            yield reading

    def _readings(self) -> Iterator[Reading]:
        due = deque(self._changes)
        ends = {change.after_s for change in due if change.kind == "finish"}
        self.pipelines = []

        def until(last_s: int) -> Iterator[Reading]:
            if self.pipelines and last_s in ends:
                yield from self.pipelines[-1].finish(last_s)
            elif self.pipelines:
                yield from self.pipelines[-1].advance(last_s + LOOKAHEAD_S)

        def changes_before(last_s: float, *, only_starts: bool = False) -> Iterator[Reading]:
            while any(c.after_s < last_s and (c.kind == "start" or not only_starts) for c in due):
                yield from until(due[0].after_s)
                self._apply(due.popleft())

        for blocks, last_s in self._reader.samples(self._state.session):
            yield from changes_before(last_s, only_starts=True)  # a batch lies within one leg
            for block in blocks:
                self.pipelines[-1].push(block)
            yield from changes_before(last_s)
            yield from until(int(last_s))
        yield from changes_before(self._state.elapsed_s)
        yield from until(self._state.elapsed_s)

    def _apply(self, change: Change) -> None:
        values = change.values
        line = PulseLine.from_dict(stored) if (stored := values.get("pulse_line")) else None
        past = Past.from_dict(stored) if (stored := values.get("past")) else Past()
        pack_kg = self._given.get("pack_kg", values.get("pack_kg", self.wearer.pack_kg))
        if change.kind == "pack" and self.pipelines:
            self.pipelines[-1].set_pack(pack_kg)
        elif change.kind == "pulse_line" and self.pipelines:
            self.pipelines[-1].set_pulse_line(line)
        elif change.kind == "past" and self.pipelines:
            self.pipelines[-1].set_hikes(past.hikes)
        elif change.kind == "on_foot" and self.pipelines:
            self.pipelines[-1].set_on_foot(values["on_foot"], values.get("is_run", False))
        elif change.kind == "gaps" and self.pipelines:
            for gap in values["gaps"]:
                self.pipelines[-1].add_gap(Gap(**gap))
        elif change.kind == "route" and self.pipelines:
            self.pipelines[-1].follow(changes.course_in(change), values["progress"])
        elif change.kind == "place" and self.pipelines:
            self.pipelines[-1].set_place(values["along_m"])
        elif change.kind == "start":
            pipeline = Pipeline(
                replace(self.wearer, pack_kg=pack_kg),
                session=self._state.session,
                profile=self._profile or _profile_of(values.get("profile")),
                pulse_line=line,
                elapsed_s=change.after_s,
                totals=self._last,
                past=past,
            )
            if self._course and self.pipelines:
                pipeline.follow(self._course, self.pipelines[-1].route_progress)
            self.pipelines.append(pipeline)


def _profile_of(text: str | None) -> Profile | None:
    if text is None:
        return None
    from gateway.wearers.profile_file import profile_of

    return profile_of(text)
