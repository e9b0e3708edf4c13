"""Shares out each epoch's ActiGraph counts evenly among its seconds."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice

import numpy as np

from drivers.errors import InputError
from drivers.files.contents import Rows
from drivers.files.tables.table import Ints, Table
from drivers.files.text import quoted
from dsp.samples import Channel, Floats

LONGEST_S = 60
_MOST_A_SECOND = 1280  # on one axis: ten samples, each capped at 128
_SLACK_S = 0.1
_FIRST_S, _FIRST_CHUNKS = 10 * LONGEST_S, 200  # at most so much is read ahead to find the epoch
_MOST_GAPS = 2  # in a row; any more are a longer epoch


def _counted(rows: Rows) -> Rows:
    return rows.where(np.isfinite(rows.values[Channel.COUNTS]).sum(axis=1) > 0)


class _Epochs:
    """Checks the rows that have counts, and gives a row for each of their seconds."""

    def __init__(
        self, table: Table, axes: Sequence[int], first: Sequence[Rows], length_s: int | None
    ) -> None:
        self._table = table
        self._headings = [quoted(table.header[index]) for index in axes]
        counted = list(map(_counted, first))
        self.length_s = length_s or self._usual_step_s(counted)
        self.end_s = -np.inf
        self._gaps = 0
        self._last: list[float] = []
        # A pulse that comes only with the counts is the epoch's mean.
        is_mean = sum(map(_pulses, first)) == sum(map(_pulses, counted))
        self.channels = [Channel.COUNTS] + [Channel.HR_BPM] * is_mean

    def _error(self, text: str, line: int, axis: int = 0) -> InputError:
        return self._table.member.error(f"under {self._headings[axis]}, {text}", line)

    def _usual_step_s(self, counted: Sequence[Rows]) -> int:
        steps_s = np.diff(np.unique(np.concatenate([rows.times_s for rows in counted])))
        line = int(np.concatenate([_lines(rows) for rows in counted])[:2][-1])
        if not len(steps_s):
            raise self._error("the epoch is unknown; give at least two rows of counts", line)
        whole_s = steps_s.round()
        fitting_s = whole_s[(abs(steps_s - whole_s) <= _SLACK_S) & (whole_s > 0)]
        usual_s, count = max(Counter(fitting_s).items(), key=lambda it: it[1], default=(0, 0))
        if usual_s > LONGEST_S or 2 * count <= len(steps_s):
            raise self._error(
                f"the epoch is unknown, for the rows are {steps_s.min():.4g} to "
                f"{steps_s.max():.4g} s apart; give a row for each epoch of 1 to {LONGEST_S} whole "
                "seconds, and check the unit of the times",
                line,
            )
        return int(usual_s)

    def seconds(self, rows: Rows) -> Rows:
        counted = _counted(rows)
        order = np.argsort(counted.times_s, kind="stable")
        times_s, lines = counted.times_s[order], _lines(counted)[order]
        counts = counted.values[Channel.COUNTS][order]
        self._check_values(counts, lines)
        is_new = list(map(self._is_new, times_s.tolist(), counts.tolist(), lines.tolist()))
        each = np.repeat(order[np.array(is_new, dtype=bool)], self.length_s)
        values = {c: counted.values[c][each] for c in self.channels if c in counted.values}
        values[Channel.COUNTS] /= self.length_s
        within_s = np.arange(len(each)) % self.length_s
        return Rows(counted.times_s[each] + within_s, values, _lines(counted)[each])

    def _check_values(self, counts: Floats, lines: Ints) -> None:
        most = _MOST_A_SECOND * self.length_s
        for row, axis in np.argwhere(~((counts >= 0) & (counts <= most)))[:1].tolist():
            if np.isnan(value := counts[row, axis]):
                text = "the cell is empty, but counts need all three axes; fill it in"
            else:
                text = (
                    f"{value:g} is no count of {self.length_s} s, which is from 0 to {most}; give "
                    "each epoch's own counts, not those a minute"
                )
            raise self._error(text, int(lines[row]), axis)

    def _is_new(self, time_s: float, counts: list[float], line: int) -> bool:
        """False for a row that is written twice."""
        if self._last == [time_s, *counts]:
            return False
        late_s = time_s - self.end_s
        self._gaps = self._gaps + 1 if self._last and late_s > _SLACK_S else 0
        if late_s < -_SLACK_S or self._gaps > _MOST_GAPS:
            raise self._error(
                f"the epoch is {self.length_s} s, but this row is {late_s + self.length_s:.4g} s "
                "after the one before; give one epoch throughout, with the times as exported",
                line,
            )
        self._last, self.end_s = [time_s, *counts], time_s + self.length_s
        return True


def _lines(rows: Rows) -> Ints:
    assert rows.lines is not None
    return rows.lines


def _pulses(rows: Rows) -> int:
    return int(np.isfinite(rows.values.get(Channel.HR_BPM, [])).sum())


def _inserted(rows: Rows, others: Rows) -> Rows:
    """Each of the others by its time, with the order of the rows kept as the file has it."""
    at = np.searchsorted(np.maximum.accumulate(rows.times_s), others.times_s, "right")
    return Rows(
        np.insert(rows.times_s, at, others.times_s),
        {
            channel: np.insert(values, at, others.values.get(channel, np.nan), axis=0)
            for channel, values in rows.values.items()
        },
        np.insert(_lines(rows), at, _lines(others)),
    )


def by_seconds(
    table: Table, axes: Sequence[int], track: Iterator[Rows], length_s: int | None = None
) -> Iterator[Rows]:
    """A row's counts are of the epoch that begins there. Its length is the rows' usual step."""
    for rows in track:
        if len(starts_s := _counted(rows).times_s):
            break
        yield rows
    else:
        return
    first = [rows]
    for rows in islice(track, _FIRST_CHUNKS):
        first.append(rows)
        if (rows.times_s > starts_s[0] + _FIRST_S).any():
            break
    epochs = _Epochs(table, axes, first, length_s)
    waiting = None  # seconds that lie beyond the rows read so far
    for rows in chain(first, track):
        seconds = epochs.seconds(rows)
        seconds = _inserted(waiting, seconds) if waiting else seconds
        is_due = seconds.times_s <= rows.times_s.max(initial=-np.inf)
        waiting = seconds.where(~is_due)
        is_epoch = np.isfinite(rows.values[Channel.COUNTS][:, 0])
        rest = {channel: rows.values[channel].copy() for channel in seconds.values}
        for values in rest.values():
            values[is_epoch] = np.nan
        yield _inserted(replace(rows, values={**rows.values, **rest}), seconds.where(is_due))
    yield from filter(None, [waiting, Rows(np.array([epochs.end_s]), {})])
