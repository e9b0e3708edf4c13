"""What every format's reader gives: streams of timed rows, in the units of the channels."""

import math
from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from drivers.errors import InputError
from drivers.files.containers.members import Member
from drivers.files.tables.clock_times import ClockTimes
from drivers.files.tables.table import Chunk, Ints, Table
from drivers.files.text import quoted
from dsp.samples import Channel, Floats, Gap

Drawn = Literal["perhaps", "surely"]  # that a track was drawn on a map, and its times invented


@dataclass(frozen=True, slots=True)
class Rows:
    """Rows as they stand in the file. NaN is no sample; a row of none still marks its time."""

    times_s: Floats
    values: Mapping[Channel, Floats]
    lines: Ints | None = None

    def where(self, keep: NDArray[np.bool_]) -> "Rows":
        if keep.all():
            return self
        values = {channel: values[keep] for channel, values in self.values.items()}
        return Rows(self.times_s[keep], values, None if self.lines is None else self.lines[keep])


@dataclass(frozen=True, slots=True)
class Stream:
    member: Member
    rows: Iterator[Rows]


@dataclass(slots=True)
class Findings:
    """What a reader learns as it goes. Each entry of a list holds from its time on."""

    shifts: list[tuple[float, float]] = field(default_factory=list)  # of the file's own clock
    on_foot: list[tuple[float, bool]] = field(default_factory=list)
    gaps: list[Gap] = field(default_factory=list)
    sports: list[tuple[float, str]] = field(default_factory=list)  # as the file names them
    pauses_s: list[float] = field(default_factory=list)  # of over a day, which were closed up
    is_run: bool = False  # by any of those sports
    drawn: Drawn | None = None
    utc_offset_s: int | None = None  # as its times state it; None if they state none

    def shift_at(self, time_s: float) -> float:
        """How far the file's own clock is ahead, where the reader has closed up its jumps."""
        count = bisect_right(self.shifts, (time_s, math.inf))
        return self.shifts[count - 1][1] if count else 0.0


@dataclass(frozen=True, slots=True)
class Contents:
    """One recording, whose streams share a clock."""

    format: str
    tracks: Sequence[Stream]  # the streams, under the argument's released name
    utc_at_zero_s: float | None = None  # the Unix time at which that clock reads 0, if known
    caveat: str | None = None  # to say once the recording has proved readable
    impossible: Mapping[Channel, InputError] = field(default_factory=dict)  # left out, and why
    findings: Findings = field(default_factory=Findings)


@dataclass(frozen=True, slots=True)
class Column:
    index: int
    scale: float = 1.0  # from the file's unit to the channel's


@dataclass(frozen=True, slots=True)
class ClockColumns:
    """A column of clock times, or one of dates and one of times."""

    indexes: Sequence[int]
    times: ClockTimes


def clock_seconds(table: Table, chunk: Chunk, clock: ClockTimes) -> Floats:
    cells = chunk.texts[0]
    if len(chunk.texts) > 1:
        cells = [f"{day} {time}" for day, time in zip(*chunk.texts, strict=True)]
    times_s = np.empty(len(cells))
    for row, cell in enumerate(cells):
        try:
            times_s[row] = clock.seconds(cell)
        except ValueError:
            raise table.member.error(
                f"{quoted(cell)} is not a time like 2024-06-14 12:08:39.725; correct it",
                int(chunk.lines[row]),
            ) from None
    return times_s


def table_rows(
    table: Table, time: Column | ClockColumns, channels: Mapping[Channel, Sequence[Column]]
) -> Iterator[Rows]:
    """The rows of a table in which each channel has its own columns."""
    columns = [column for group in channels.values() for column in group]
    if isinstance(time, Column):
        columns.append(time)
    scales = np.array([column.scale for column in columns])
    texts = time.indexes if isinstance(time, ClockColumns) else ()
    for chunk in table.chunks([column.index for column in columns], texts):
        with np.errstate(over="ignore"):
            numbers = chunk.numbers * scales
        if isinstance(time, Column):
            times_s = numbers[:, -1]
        else:
            times_s = clock_seconds(table, chunk, time.times)
        untimed = np.isnan(times_s)
        if untimed.any():
            orphans = chunk.lines[untimed & ~np.isnan(numbers).all(axis=1)]
            if len(orphans):
                raise table.member.error(
                    "the row has values but no time; give it one or delete it", int(orphans[0])
                )
        values, start = {}, 0
        for channel, group in channels.items():
            own = numbers[:, start : start + len(group)]
            values[channel] = own if len(group) > 1 else own[:, 0]
            start += len(group)
        yield Rows(times_s, values, chunk.lines).where(~untimed)


def only_one(members: Sequence[Member], what: str) -> None:
    """Two files of a kind are two recordings, and choosing between them is the user's part."""
    if len(members) > 1:
        raise InputError(
            f"{members[0].name} and {members[1].name} both hold {what}; "
            "give the file or folder of one recording"
        )
