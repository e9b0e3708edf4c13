"""The project's own recording: a time and any of the channels, with units in the header."""

import logging
from collections.abc import Mapping, Sequence

from drivers.files.containers.members import Member
from drivers.files.contents import (
    ClockColumns,
    Column,
    Contents,
    Findings,
    Stream,
    only_one,
    table_rows,
)
from drivers.files.loggers import _epochs, _treadmill
from drivers.files.tables import grades
from drivers.files.tables.clock_times import ClockTimes, is_clock_time
from drivers.files.tables.headings import (
    METRES_A_SECOND,
    PASCALS,
    SECONDS,
    UNIX_TIMES_S,
    G,
    scale_of,
    squash,
)
from drivers.files.tables.table import Table
from drivers.files.tables.unit_row import with_unit_row
from drivers.files.text import quoted
from dsp.samples import Channel

log = logging.getLogger(__name__)

Names = tuple[str, ...]
# The names of each of its columns, their units, and a heading to suggest.
_Quantity = tuple[list[Names], Mapping[str, float], str]

_TIME: Names = (
    "time",
    "t",
    "timestamp",
    "elapsed",
    "elapsedtime",
    "datetime",
    "clock",
    "clocktime",
)
_ANY_TIME_UNIT = SECONDS | {"": 1.0, "utc": 1.0, "hhmmss": 1.0}
_METRES = {"m": 1.0, "ft": 0.3048}
_DEGREES = {"deg": 1.0, "degrees": 1.0, "": 1.0}
_ANY_UNIT = {"": 1.0}
_CHANNELS: dict[Channel, _Quantity] = {
    Channel.ACCEL_G: (
        [(f"a{axis}", f"acc{axis}", f"accel{axis}", f"acceleration{axis}", axis) for axis in "xyz"],
        G,
        "ax_g, ax_m_s2 or ax_mg",
    ),
    Channel.CHEST_ACCEL_G: ([(f"chesta{axis}",) for axis in "xyz"], G, "chest_ax_g"),
    Channel.PRESSURE_PA: ([("pressure",)], PASCALS, "pressure_hpa, pressure_pa or pressure_kpa"),
    Channel.TEMPERATURE_C: ([("temperature",)], {"c": 1.0, "degc": 1.0}, "temperature_c"),
    Channel.HR_BPM: ([("hr", "heartrate", "pulse")], {"bpm": 1.0, "": 1.0}, "hr_bpm"),
    Channel.ALTITUDE_M: ([("altitude", "elevation")], _METRES, "altitude_m or altitude_ft"),
    Channel.CADENCE_SPM: ([("cadence",)], {"spm": 1.0}, "cadence_spm, in steps a minute"),
    Channel.RR_MS: ([("rr", "rrinterval", "ibi")], {"ms": 1.0, "s": 1000.0}, "rr_ms"),
    Channel.SPEED_M_S: ([("speed", "velocity")], METRES_A_SECOND, "speed_m_s or speed_km_h"),
    Channel.LATITUDE_DEG: ([("latitude", "lat")], _DEGREES, "latitude_deg"),
    Channel.LONGITUDE_DEG: ([("longitude", "lon", "long", "lng")], _DEGREES, "longitude_deg"),
    Channel.GPS_ALTITUDE_M: ([("gpsaltitude", "gpselevation")], _METRES, "gps_altitude_m"),
    Channel.COUNTS: (
        [(f"counts{axis}", f"axis{axis}") for axis in "123"],
        _ANY_UNIT | {"counts": 1.0},
        "counts_1, counts_2 and counts_3",
    ),
}
_GRADE: _Quantity = ([grades.NAMES], grades.PER_CENT, "grade_pct")  # `grades` finds its column
# Without a unit these are left out like any other column: `RR` may well be a rate of breathing.
_IGNORED_WITHOUT_UNIT = (Channel.RR_MS, Channel.SPEED_M_S, Channel.GPS_ALTITUDE_M)
_UNITS = {unit for _, units, _ in _CHANNELS.values() for unit in units if unit}


def _is_header(cells: list[str]) -> bool:
    return any(scale_of(cell, _TIME, _ANY_TIME_UNIT) for cell in cells) and any(
        scale_of(cell, names, {**units, **_ANY_UNIT})
        for columns, units, _ in (*_CHANNELS.values(), _GRADE)
        for names in columns
        for cell in cells
    )


def _columns(table: Table, names: Names, units: Mapping[str, float]) -> list[Column]:
    scales = [scale_of(heading, names, units) for heading in table.header]
    return [Column(index, scale) for index, scale in enumerate(scales) if scale]


def _channel_columns(table: Table, channel: Channel) -> list[Column]:
    columns, units, example = _CHANNELS[channel]
    found = [_columns(table, names, units) for names in columns]
    for matches in found:
        if len(matches) > 1:
            first, second = (quoted(table.header[column.index]) for column in matches[:2])
            raise table.member.error(f"{first} and {second} are the same quantity; keep one")
    if any(found) and not all(found):
        needs = "acceleration needs all three axes, each with its unit"
        if channel is Channel.COUNTS:
            needs = "counts need all three axes"
        raise table.member.error(f"{needs}, as in {example}")
    if not any(found):
        for bare in _columns(table, columns[0][:-1] or columns[0], _ANY_UNIT):
            if channel in _IGNORED_WITHOUT_UNIT:
                break
            heading = quoted(table.header[bare.index])
            raise table.member.error(f"{heading} names no unit; head the column {example}")
    return [matches[0] for matches in found if matches]


def _time(table: Table) -> tuple[Column | ClockColumns, bool, int | None]:
    """The time column, whether it gives UTC, and the zone that it states."""
    # Where there are several, the one with a unit is the more exact.
    with_unit = _columns(table, _TIME, SECONDS)
    column = (with_unit or _columns(table, _TIME, _ANY_TIME_UNIT))[0]
    row = next((row for row in table.first_rows if row[column.index]), None)
    if row is None:
        return column, False, None
    first = row[column.index]
    if is_clock_time(first):
        dates = [date.index for date in _columns(table, ("date",), _ANY_UNIT)]
        indexes = [*dates[: len(first) < 16 or "M" in first], column.index]
        probe = ClockTimes()
        try:
            probe.seconds(" ".join(row[index] for index in indexes))
        except ValueError:
            indexes = [column.index]
        return ClockColumns(indexes, ClockTimes()), probe.is_utc, probe.utc_offset_s
    if not with_unit and table.index("vo2.*") is not None:
        raise table.member.error("this is a table of measured VO2; give it to --measured")
    if not with_unit:
        raise table.member.error(
            f"{quoted(table.header[column.index])} names no unit and {quoted(first)} is no clock "
            "time; head the column time_s or time_ms"
        )
    try:
        first_s = float(first.replace(",", ".")) * column.scale
    except ValueError:
        return column, False, None
    return column, UNIX_TIMES_S[0] < first_s < UNIX_TIMES_S[1], None


def read(members: Sequence[Member]) -> Contents | None:
    tables = [table for member in members if (table := Table.find(member, _is_header))]
    if not tables:
        return None
    only_one([table.member for table in tables], "a recording")
    table = with_unit_row(tables[0], _UNITS)
    channels = {
        channel: columns for channel in _CHANNELS if (columns := _channel_columns(table, channel))
    }
    if (Channel.LATITUDE_DEG in channels) != (Channel.LONGITUDE_DEG in channels):
        log.warning("%s: a position needs both latitude_deg and longitude_deg", table.member.name)
        channels.pop(Channel.LATITUDE_DEG, None)
        channels.pop(Channel.LONGITUDE_DEG, None)
    if (grade := grades.column(table, needs_unit=True)) is not None:
        channels[Channel.GRADE_PCT] = [Column(grade)]
    time, is_utc, utc_offset_s = _time(table)
    used = {column.index for columns in channels.values() for column in columns}
    unknown = [
        quoted(heading)
        for index, heading in enumerate(table.header)
        if index not in used
        and squash(heading)
        and not scale_of(heading, (*_TIME, "date"), _ANY_TIME_UNIT)
    ]
    if unknown:
        log.warning("%s: left out the columns %s", table.member.name, ", ".join(unknown[:10]))
    rows = table_rows(table, time, channels)
    if grade is not None:
        rows = _treadmill.checked(table, grade, rows)
    if axes := channels.get(Channel.COUNTS):
        rows = _epochs.by_seconds(table, [axis.index for axis in axes], rows)
    streams, findings = [Stream(table.member, rows)], Findings(utc_offset_s=utc_offset_s)
    return Contents("plain recording", streams, 0.0 if is_utc else None, findings=findings)
