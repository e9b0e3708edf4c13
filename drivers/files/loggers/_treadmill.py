"""Checks the grades of a plain recording as its rows go by."""

import logging
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from drivers.files.contents import Rows
from drivers.files.tables import grades
from drivers.files.tables.table import Table
from drivers.files.text import quoted
from dsp.samples import Channel

log = logging.getLogger(__name__)

_MOST_GRADES = 100  # that are remembered, to judge their unit by


def _has(rows: Rows, channel: Channel) -> bool:
    return channel in rows.values and bool(np.isfinite(rows.values[channel]).any())


def checked(table: Table, column: int, track: Iterator[Rows]) -> Iterator[Rows]:
    """A grade that comes with a position is the ground's and no treadmill's, and is left out."""
    heading = quoted(table.header[column])
    lines: dict[float, int] = {}
    has_speed = is_outdoors = has_warned = False
    for rows in track:
        has_speed = has_speed or _has(rows, Channel.SPEED_M_S)
        is_outdoors = is_outdoors or _has(rows, Channel.LATITUDE_DEG)
        if is_outdoors:
            if not has_warned and (has_warned := _has(rows, Channel.GRADE_PCT)):
                log.warning(
                    "%s: left out %s, since a recording with a position is of no treadmill",
                    *(table.member.name, heading),
                )
            others = dict(rows.values)
            del others[Channel.GRADE_PCT]
            yield replace(rows, values=others)
            continue
        graded = rows.where(np.isfinite(rows.values[Channel.GRADE_PCT]))
        assert graded.lines is not None
        values, firsts = np.unique(graded.values[Channel.GRADE_PCT], return_index=True)
        for line, grade in sorted(zip(graded.lines[firsts].tolist(), values.tolist(), strict=True)):
            grades.check_steepness(table, column, grade, line)
            if len(lines) < _MOST_GRADES:
                lines.setdefault(grade, line)
        if lines and Channel.SPEED_M_S not in rows.values:
            break
        yield rows
    if lines and not has_speed:
        raise table.member.error(
            f"{heading} has a grade, but there is no speed; give the treadmill's under speed_m_s "
            "or speed_km_h",
            min(lines.values()),
        )
    grades.check_unit(table, column, lines)
