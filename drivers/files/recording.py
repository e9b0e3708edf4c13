"""Recognises a recording by its content, and gives its samples in order, a stretch at a time."""

import logging
import math
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

from drivers.errors import InputError
from drivers.files import limits, plausibility, unread
from drivers.files.containers.json_xml_tables import converted
from drivers.files.containers.members import Member, members_of
from drivers.files.contents import Contents, Drawn
from drivers.files.loggers import actigraph, plain, polar_sensor_logger
from drivers.files.ordering import OrderedStream, cut, joined
from drivers.files.phones import phyphox, sensor_logger
from drivers.files.tables.headings import UNIX_TIMES_S
from drivers.files.watches import fit, gpx, tcx
from dsp.samples import Block, Channel, Gap

log = logging.getLogger(__name__)

_FORMATS = (phyphox, sensor_logger, actigraph, polar_sensor_logger, fit, gpx, tcx)
# A clock that starts this near to zero is the recording's own, and is kept.
_OWN_CLOCK_S = (-1.0, 5.0)
_TICK_S = 1e-6  # seconds since 1970 are good to this; the rest is rounding noise


class Recording:
    """Samples with times counted from the recording's start."""

    def __init__(self, path: Path, contents: Contents) -> None:
        self.format = contents.format
        self._findings = contents.findings
        self._streams = [OrderedStream(stream) for stream in contents.tracks]
        self._waiting: dict[Channel, Block] = {}
        self._screen = plausibility.Screen()
        self._screen.impossible.update(contents.impossible)
        self._warned_of: set[Channel] = set()
        for stream in self._streams:
            while stream.complete_s < stream.first_s:
                self._read(stream)
        while not self._usable() & self._screen.judged and self._complete_s < math.inf:
            self._read(min(self._streams, key=lambda stream: stream.complete_s))
        if not self._usable():
            raise next(iter(self._screen.impossible.values()), None) or unread.NoPointsError(
                f"{path}: it holds no samples of acceleration, position, height or pulse; "
                "record again with those sensors on, then export"
            )
        starts_s = [stream.first_s for stream in self._streams if stream.first_s < math.inf]
        first_s = min(starts_s)
        if max(starts_s) - first_s > limits.MAX_GAP_S:
            raise InputError(
                f"{path}: its files begin over {limits.MAX_GAP_S // 3600} h apart, which is the "
                "limit for a gap; give the files of one recording"
            )
        self._path = path
        # What the file's own clock reads at our 0.
        self.origin_s = 0.0 if _OWN_CLOCK_S[0] <= first_s < _OWN_CLOCK_S[1] else first_s
        self.started: datetime | None = None  # in UTC, where the file gives it
        if contents.utc_at_zero_s is not None:
            started_s = contents.utc_at_zero_s + self.origin_s
            if UNIX_TIMES_S[0] < started_s < UNIX_TIMES_S[1]:
                self.started = datetime.fromtimestamp(started_s, UTC)
        self._started_s = self.started.timestamp() if self.started else None

    def unix_s(self, time_s: float) -> float | None:
        """When the file has it that a time was, past any jump of its clock that was closed up."""
        if self._started_s is None:
            return None
        return self._started_s + time_s + self._findings.shift_at(self.origin_s + time_s)

    def take_sports(self, end_s: float) -> list[tuple[float, bool]]:
        """Each time, up to one that has been given, from which the wearer is on foot or is not."""
        waiting = self._findings.on_foot
        due = [(time_s - self.origin_s, is_on_foot) for time_s, is_on_foot in waiting]
        due = [(max(time_s, 0.0), is_on_foot) for time_s, is_on_foot in due if time_s <= end_s]
        del waiting[: len(due)]
        return due

    def take_gaps(self) -> list[Gap]:
        """Those found since the last call: all that begin in the stretches given, or more."""
        found, origin_s = self._findings.gaps, self.origin_s
        gaps = [replace(g, start_s=g.start_s - origin_s, end_s=g.end_s - origin_s) for g in found]
        found.clear()
        return gaps

    @property
    def is_run(self) -> bool:
        """Whether the file says so."""
        return self._findings.is_run

    @property
    def sports(self) -> list[tuple[float, str]]:
        """Each from its time on. Like `pauses_s`, it is whole once `stretches` is exhausted."""
        return [(max(from_s - self.origin_s, 0.0), name) for from_s, name in self._findings.sports]

    @property
    def pauses_s(self) -> list[float]:
        """The time of the first sample after each pause of over a day, which was closed up."""
        return [time_s - self.origin_s for time_s in self._findings.pauses_s]

    @property
    def drawn(self) -> Drawn | None:
        return self._findings.drawn

    @property
    def utc_offset_s(self) -> int | None:
        """As the file's times state it: 0 for UTC, and None if they state no zone."""
        return self._findings.utc_offset_s

    def share_before(self, time_s: float) -> float:
        """Roughly how much of the recording lies before a time that has been given."""
        members = [stream.member for stream in self._streams]
        read = sum(m.position for m in members) / max(1, sum(m.size for m in members))
        return min(1.0, read * time_s / max(1, self.duration_s))

    @property
    def duration_s(self) -> int:
        """To the nearest second. It is final once `stretches` is exhausted."""
        return math.floor(max(stream.last_s for stream in self._streams) - self.origin_s + 0.5)

    @property
    def _complete_s(self) -> float:
        return min((stream.complete_s for stream in self._streams), default=math.inf)

    def stretches(self, length_s: float = 300.0) -> Iterator[tuple[list[Block], float]]:
        """Blocks, and the time up to which every sample has now been given. Read it once."""
        end_s = 0.0
        self._take(end_s)
        while True:
            end_s += length_s
            while self._complete_s < self.origin_s + end_s + _TICK_S:
                self._read(min(self._streams, key=lambda stream: stream.complete_s))
            if self._complete_s == math.inf and end_s >= self.duration_s:
                if self.duration_s < 1:
                    raise unread.NoPointsError(
                        f"{self._path}: it lasts under a second; record for longer"
                    )
                yield self._take(math.inf), float(self.duration_s)
                return
            yield self._take(end_s + _TICK_S), end_s

    def _read(self, stream: OrderedStream) -> None:
        for block in stream.read():
            self._screen.add(block, stream.member, is_last=stream.complete_s == math.inf)
            waiting = joined(self._waiting.get(block.channel), block)
            self._waiting[block.channel] = self._screen.possible(waiting)

    def _usable(self) -> set[Channel]:
        return {c for c, block in self._waiting.items() if len(block)} - {Channel.TEMPERATURE_C}

    def _take(self, end_s: float) -> list[Block]:
        for channel, error in self._screen.impossible.items():
            if channel not in self._warned_of:
                self._warned_of.add(channel)
                log.warning("%s. It is left out, and the rest is read", error)
        blocks = []
        for channel, waiting in self._waiting.items():
            due, self._waiting[channel] = cut(waiting, self.origin_s + end_s)
            if len(due):
                times_s = due.times_s
                if self.origin_s:
                    times_s = (times_s - self.origin_s).round(6)
                blocks.append(Block(channel, times_s, due.values))
        return blocks


@contextmanager
def open_recording(path: Path) -> Iterator[Recording]:
    """From a file, a gzip, a zip or a folder. Whatever is wrong with it is an `InputError`."""
    with ExitStack() as opened:
        yield recording_of(path, members_of(path, opened), opened)


def recording_of(path: Path, members: Sequence[Member], opened: ExitStack) -> Recording:
    """`path` is what messages call it. It can be read until `opened` is closed."""
    found = [contents for module in _FORMATS if (contents := module.read(members))]
    if len(found) > 1:
        raise InputError(
            f"{path}: it holds both {found[0].format} and {found[1].format} files; "
            "give the file or folder of one recording"
        )
    # Last, since the plain reader would take some of the others' tables for its own.
    contents = found[0] if found else plain.read(members)
    if contents is None and (tables := converted(members, opened)):
        contents = phyphox.read(tables) or sensor_logger.read(tables) or plain.read(tables)
    if contents is None:
        unread.refuse_known(path, members)
        if not any(member.head_text.strip() for member in members):
            raise unread.NotARecordingError(f"{path}: it is empty; record again, then export")
        if inner := next((member for member in members if member.is_archive), None):
            raise inner.error(
                "this is an archive or a workbook inside a folder or another archive; "
                "take it out and give it by itself, or unpack it"
            )
        raise unread.NotARecordingError(
            f"{path}: this is no recording that can be read; give an export of phyphox, "
            "Sensor Logger, ActiGraph or Polar Sensor Logger as CSV, a FIT, GPX or TCX file, "
            "or a table with a header like time_s,ax_g,ay_g,az_g"
        )
    recording = Recording(path, contents)
    if contents.caveat:
        log.warning("%s: %s", path, contents.caveat)
    return recording
