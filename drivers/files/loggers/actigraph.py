"""ActiLife's CSV: ten lines about the device, perhaps a header, then acceleration or counts."""

import re
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from drivers.files.containers.members import Member
from drivers.files.contents import (
    ClockColumns,
    Column,
    Contents,
    Rows,
    Stream,
    only_one,
    table_rows,
)
from drivers.files.loggers import _epochs
from drivers.files.tables.clock_times import ClockTimes, DateOrder, is_clock_time
from drivers.files.tables.headings import squash
from drivers.files.tables.table import SEPARATORS, Table, split
from dsp.samples import Channel

_TITLE = re.compile(r"file\s+created\s+by\s+actigraph")
_RULE = re.compile(r"(?=.*-{20})\W*$")
_AXES = ("accelerometerx|axis1", "accelerometery|axis2", "accelerometerz|axis3")
_ORDERS: dict[str, DateOrder] = {"y": "ymd", "d": "dmy", "m": "mdy"}
_UNHEADED = ["axis 1", "axis 2", "axis 3"]
_TOP_CHARS = 4096
_EPOCH = re.compile(r"epoch\s+(?:period|length)[^\n0-9]*([0-9]{1,2}):([0-9]{1,2}):([0-9]{1,2})")
_TWO_MORE_AXES = 4 | 8  # the bits of a file's mode
_LOW_FREQUENCY = (
    "its counts were made with the low-frequency extension, which raises them in slow movement; "
    "for the published models, export them with the normal filter"
)


def _table(member: Member) -> Table:
    if table := Table.find(
        member, lambda cells: any(re.fullmatch(_AXES[0], squash(c)) for c in cells)
    ):
        return table
    # ActiLife can leave the header out. The axes then come first, or after the time.
    lines = member.head_text.split("\n")
    rule = next((number for number, line in enumerate(lines, 1) if _RULE.match(line)), len(lines))
    first = next((line for line in lines[rule:] if re.search("[0-9]", line)), ",,")
    separator = next((mark for mark in (";", "\t", *SEPARATORS) if mark in first), ",")
    cells = split(first, separator)
    has_date = len(cells) > 1 and is_clock_time(cells[1])
    header = (["Date", "Time"] if has_date else ["Timestamp"] * is_clock_time(cells[0])) + _UNHEADED
    return Table(member, separator, header + ["-"] * (len(cells) - len(header)), rule)


def _evenly_timed(
    table: Table, channels: Mapping[Channel, Sequence[Column]], rate_hz: float
) -> Iterator[Rows]:
    """The first channel has three axes, and any other one column."""
    count = 0
    for chunk in table.chunks([column.index for group in channels.values() for column in group]):
        times_s = (count + np.arange(len(chunk.lines))) / rate_hz
        count += len(times_s)
        columns = chunk.numbers[:, :3], *chunk.numbers[:, 3:].T
        yield Rows(times_s, dict(zip(channels, columns, strict=True)), chunk.lines)


def _zeros_as_gaps(track: Iterator[Rows]) -> Iterator[Rows]:
    """The device writes zeros while it is plugged in or not sampling."""
    for rows in track:
        accel_g = rows.values[Channel.ACCEL_G]
        accel_g[~accel_g.any(axis=1)] = np.nan
        yield rows


def _top(member: Member) -> str:
    return member.head_text[:_TOP_CHARS].lower()


def _stated_epoch(member: Member) -> tuple[int, int | None]:
    """In seconds, with its line. It is 0 where none is stated, and for raw acceleration."""
    top = _top(member)
    if not (found := _EPOCH.search(top)):
        return 0, None
    hours, minutes, seconds = map(int, found.groups())
    return 3600 * hours + 60 * minutes + seconds, top.count("\n", 0, found.start()) + 1


def _holds_counts(member: Member) -> bool:
    return "data table file" in _top(member) or bool(_stated_epoch(member)[0])


def _axes(table: Table, what: str) -> list[int]:
    axes = [index for name in _AXES if (index := table.index(name)) is not None]
    if len(axes) < 3:
        raise table.member.error(f"{what} all three axes; export it again from ActiLife")
    return axes


def _clock(table: Table) -> ClockColumns | None:
    names = ("date", "time(stamp)?|datetime")
    indexes = [index for name in names if (index := table.index(name)) is not None]
    order = re.search(r"date\s+format\s+([ydm])", _top(table.member))
    times = ClockTimes(_ORDERS[order[1]] if order else None)
    return ClockColumns(indexes, times) if indexes else None


def _raw_rows(member: Member) -> Iterator[Rows]:
    table = _table(member)
    channels = {Channel.ACCEL_G: list(map(Column, _axes(table, "acceleration needs")))}
    if clock := _clock(table):
        return table_rows(table, clock, channels)
    if rate := re.search(r"\bat\s+([1-9][0-9]{0,3})\s*hz", _top(member)):
        return _evenly_timed(table, channels, int(rate[1]))
    raise member.error(
        'it has no times, and no rate such as "at 30 Hz" in its first line; add one, or for counts '
        'a line such as "Epoch Period (hh:mm:ss) 00:00:10"'
    )


def _count_rows(member: Member) -> Iterator[Rows]:
    table, (epoch_s, line) = _table(member), _stated_epoch(member)
    axes, clock = _axes(table, "counts need"), _clock(table)
    mode = re.search(r"mode\s*=\s*([0-9]{1,3})", _top(member))
    if table.header[axes[0]] == _UNHEADED[0] and mode and ~int(mode[1]) & _TWO_MORE_AXES:
        raise member.error("counts need all three axes, and by its mode it has fewer; record again")
    if epoch_s > _epochs.LONGEST_S or not (epoch_s or clock):
        cause = f"{epoch_s} s is too long" if epoch_s else "is unknown"
        raise member.error(
            f"its Epoch Period {cause}; export it again from ActiLife, with epochs of 1 to "
            f"{_epochs.LONGEST_S} s",
            line,
        )
    channels = {Channel.COUNTS: list(map(Column, axes))}
    if (pulse := table.index("hr|heartrate")) is not None:
        channels[Channel.HR_BPM] = [Column(pulse)]
    if clock:
        rows = table_rows(table, clock, channels)
    else:
        rows = _evenly_timed(table, channels, 1 / epoch_s)
    return _epochs.by_seconds(table, axes, rows, epoch_s or None)


def read(members: Sequence[Member]) -> Contents | None:
    exports = [member for member in members if _TITLE.search(_top(member))]
    if not exports:
        return None
    # ActiLife saves a recording's counts beside its raw export.
    raw = [member for member in exports if not _holds_counts(member)]
    only_one(raw or exports, "an ActiGraph recording")
    if raw:
        return Contents("ActiGraph", [Stream(raw[0], _zeros_as_gaps(_raw_rows(raw[0])))])
    caveat = _LOW_FREQUENCY if "lowfrequencyextension" in squash(_top(exports[0])) else None
    stream = Stream(exports[0], _count_rows(exports[0]))
    return Contents("ActiGraph counts", [stream], caveat=caveat)
