"""Measured VO2: a plain table, or the export of a Parvo, COSMED or Cortex metabolic cart.

Each has a row that names a time and a VO2, with their units in it or in the rows just below.
"""

import logging
import math
import re
from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from drivers.errors import InputError
from drivers.files import limits
from drivers.files.containers.members import Member, members_of
from drivers.files.contents import Column, only_one
from drivers.files.tables.clock_times import DAY_S, ClockTimes, is_clock_time
from drivers.files.tables.finding import tables_in
from drivers.files.tables.headings import SECONDS, UNIX_TIMES_S, squash
from drivers.files.tables.numbers import is_missing
from drivers.files.tables.table import Table
from drivers.files.text import quoted
from dsp.samples import Floats

log = logging.getLogger(__name__)

# All as `squash` leaves them: V'O2 (STPD) is vo2stpd, and mL·kg-1·min-1 is mlkg1min1.
_CLOCK_UNIT = "h{1,2}mmss(?:z|ms|0+)?|mmss(?:z|ms|0+)?|minsec|mins"
_TIME = re.compile(
    r"(?:elapsedtime|elapsed|testtime|timestamp|time|t|zeit|temps|tiempo|tempo|tid|tijd|(?=sec))"
    rf"({'|'.join(SECONDS)}|{_CLOCK_UNIT}|utc|)"
)
_VO2 = re.compile(
    r"(?:measured|relative|absolute)?vo2(?:stpd|per)?(kg|rel|abs|)(?:stpd)?"
    r"(m?l(?:kg|min|m|1|per|o2)+|)(?:stpd)?"
)
_PER_KG = dict.fromkeys(("mlkgmin", "mlminkg", "mlkgm"), 1.0)
_ML_MIN = {"mlmin": 1.0, "mlm": 1.0, "lmin": 1000.0, "lm": 1000.0}
_UNIT_ROWS = 3  # Parvo's header has the most
_FOOTERS = ("maxvo2", "events", "summary")  # Parvo's, which hold times and numbers of their own
_HUMAN_ML_KG_MIN = (2.5, 100.0)  # of a whole test's median
_TIME_OF_DAY_S = 3600  # a first time later than this is no stopwatch's
# Times that are out by a factor of 60 give a test that is both slow and long, or fast and short.
_SLOWEST_ROW_S, _LONGEST_SLOW_TEST_S = 110, 4 * 3600
_MOST_BREATHS_HZ, _SHORTEST_FAST_TEST_S = 1.5, 120


@dataclass(frozen=True, slots=True)
class Measured:
    """Each breath or interval as the cart gives it, in order of time."""

    times_s: Floats
    vo2_ml_kg_min: Floats
    origin_s: float  # what the cart's own clock reads where `times_s` is 0
    is_utc: bool  # whether that is a Unix time


def _is_header(cells: list[str]) -> bool:
    headings = [squash(cell) for cell in cells]
    return any(map(_TIME.fullmatch, headings)) and any(map(_VO2.fullmatch, headings))


def _unit_rows(table: Table, time: int) -> list[list[str]]:
    rows = table.first_rows[:_UNIT_ROWS]
    used = [time, *(i for i, heading in enumerate(table.header) if _VO2.fullmatch(squash(heading)))]
    has_digits = [any(re.match(r"[-+]?[.,]?\d", row[index]) for index in used) for row in rows]
    return rows[: has_digits.index(True)] if any(has_digits) else rows


def _vo2_columns(table: Table, below: list[list[str]], known: Mapping[str, float]) -> list[Column]:
    columns = []
    for index, heading in enumerate(table.header):
        if match := _VO2.fullmatch(squash(heading)):
            units = [
                match[2],
                *(squash(row[index]) for row in below),
                "mlkgmin" * (match[1] == "kg"),
            ]
            for unit in (re.sub("1|stpd|per|o2", "", unit) for unit in units):
                if unit in _PER_KG or unit in _ML_MIN:
                    columns += [Column(index, known[unit])] if unit in known else []
                    break
    return columns


class _Times:
    """Reads the time column, whether it holds numbers or clock times."""

    def __init__(self, table: Table) -> None:
        matches = [(i, m) for i, h in enumerate(table.header) if (m := _TIME.fullmatch(squash(h)))]
        self.index, match = max(matches, key=lambda found: bool(found[1][1]))
        self.below = _unit_rows(table, self.index)
        self.clock = ClockTimes()
        self.is_clock = False
        self._table = table
        units = [match[1], *(squash(row[self.index]) for row in self.below)]
        # Under a unit such as hh:mm:ss, a number is a spreadsheet's fraction of a day.
        scales = (SECONDS.get(u) or DAY_S * bool(re.fullmatch(_CLOCK_UNIT, u)) for u in units)
        self._scale = next(filter(None, scales), None)

    def seconds(self, cell: str, line: int) -> float:
        """NaN if the cell holds no time."""
        try:
            if is_clock_time(cell):
                self.is_clock = True
                return self.clock.seconds(cell)
            value = self._table.number(cell, self.index, line)
        except (ValueError, InputError):
            return math.nan
        if self._scale is None and not math.isnan(value):
            heading = quoted(self._table.header[self.index])
            raise self._table.member.error(f"{heading} names no unit; head it time_s or time_min")
        return value * (self._scale or 1)


def _breaths(table: Table, times: _Times, columns: list[Column]) -> Iterator[list[float]]:
    """A line number, a time and each VO2 column, for every row that has a VO2."""
    untimed: InputError | None = None  # an error, unless the table turns out to end there
    has_begun = False
    for count, (line, cells) in enumerate(table.rows()):
        if count > limits.MAX_MEASURED_ROWS:
            raise table.member.error(
                f"it has over {limits.MAX_MEASURED_ROWS} rows, which is the limit; split it"
            )
        if squash(cells[0]) in _FOOTERS and times.index == 0 and count > len(times.below):
            return
        if count < len(times.below) or is_missing(cells[columns[0].index]):
            continue
        if math.isnan(time_s := times.seconds(cells[times.index], line)):
            message = f"{quoted(cells[times.index])} is not a time; correct it or delete the row"
            untimed = untimed or table.member.error(message, line)
            continue
        if untimed:
            raise untimed
        has_begun = True
        table.check_width(cells, line)
        vo2 = [table.number(cells[c.index], c.index, line) * c.scale for c in columns]
        # COSMED pads the end of its table with zeros.
        if vo2[0]:
            yield [line, time_s, *vo2]
    if untimed and not has_begun:
        raise untimed


def _check_unit(member: Member, vo2_ml_kg_min: Floats, vo2_ml_min: Floats | None) -> None:
    usual = float(np.median(vo2_ml_kg_min))
    if not _HUMAN_ML_KG_MIN[0] <= usual <= _HUMAN_ML_KG_MIN[1]:
        raise member.error(
            f"by its header VO2 is near {usual:.3g} mL/kg/min, which no one has; put the true unit "
            "in the header (vo2_ml_kg_min, vo2_ml_min or vo2_l_min)"
        )
    # With no other decimals in the table, 1.250 for 1250 reads as a fraction.
    if vo2_ml_min is not None and np.mean((vo2_ml_min >= 1) & (vo2_ml_min < 7)) > 0.05:
        raise member.error(
            "some VO2 values are a thousand times smaller than the rest; "
            "save the table without a thousands separator"
        )


def _check_times(member: Member, times_s: Floats) -> None:
    span_s, steps_s = float(np.ptp(times_s)), np.diff(np.unique(times_s))
    step_s = float(np.median(steps_s)) if len(steps_s) else 0.0
    if not span_s <= limits.MAX_MEASURED_S:
        raise member.error(
            f"its times pass the limit of {limits.MAX_MEASURED_S // 3600} h; check their unit, "
            "and that no spreadsheet has taken mm:ss for hours and minutes"
        )
    if step_s > _SLOWEST_ROW_S and span_s > _LONGEST_SLOW_TEST_S:
        raise member.error(
            f"its rows are {step_s / 60:.3g} min apart over {span_s / 3600:.0f} h; check the unit "
            "of the times, and that no spreadsheet has taken mm:ss for hours and minutes"
        )
    if span_s < _SHORTEST_FAST_TEST_S and len(times_s) > _MOST_BREATHS_HZ * (span_s + 1):
        raise member.error(
            f"its {len(times_s)} rows span only {span_s:.3g} s; check the unit of the times"
        )
    if step_s >= _SLOWEST_ROW_S / 2 and len(times_s) > 2 * (len(steps_s) + 1):
        raise member.error(
            "most rows share their time with others, as when a spreadsheet has rounded the times; "
            "give the file as it was exported"
        )


def _measured(table: Table, mass_kg: float) -> Measured:
    member, times = table.member, _Times(table)
    # Litres are the finer figure: Cortex rounds its VO2 per kg to whole numbers.
    absolute = _vo2_columns(table, times.below, _ML_MIN)[:1]
    relative = _vo2_columns(table, times.below, _PER_KG)[:1]
    first_rows = table.first_rows[len(times.below) :]
    if relative and all(is_missing(row[one.index]) for row in first_rows for one in absolute):
        absolute = []
    columns = absolute + relative
    if not columns:
        raise member.error("VO2 names no unit; head it vo2_ml_kg_min, vo2_ml_min or vo2_l_min")
    rows = np.array(list(_breaths(table, times, columns))).reshape(-1, 2 + len(columns))
    if not len(rows):
        raise member.error("it holds no VO2 values; export the test again")
    times_s, vo2 = rows[:, 1], rows[:, 2] / (mass_kg if absolute else 1)
    _check_unit(member, vo2, rows[:, 2] if absolute else None)
    if len(columns) > 1 and (both := rows[rows[:, 3] > 0]).size:
        cart_kg = both[:, 2].sum() / both[:, 3].sum()
        if abs(cart_kg / mass_kg - 1) > 0.03:
            log.warning(
                "%s: the cart had the wearer at %.0f kg; its VO2 is divided by your %g kg",
                *(member.name, cart_kg, mass_kg),
            )
    if (back := np.maximum.accumulate(times_s) - times_s > limits.MAX_DISORDER_S).any():
        raise member.error(
            "the time goes back; sort the rows by time, or keep one test", int(rows[back][0, 0])
        )
    _check_times(member, times_s)
    first_s, order = float(times_s.min()), np.argsort(times_s, kind="stable")
    is_unix = UNIX_TIMES_S[0] < first_s < UNIX_TIMES_S[1]
    zero_s = first_s if is_unix or (times.is_clock and abs(first_s) > _TIME_OF_DAY_S) else 0.0
    is_utc = times.clock.is_utc if times.is_clock else is_unix
    return Measured(times_s[order] - zero_s, vo2[order], zero_s, is_utc)


def read_measured(path: Path, mass_kg: float) -> Measured:
    """From CSV, xlsx or Excel's XML. Whatever is wrong with it is an `InputError`."""
    with ExitStack() as opened, np.errstate(all="ignore"):
        tables = tables_in(members_of(path, opened), _is_header, opened)
        if not tables:
            raise InputError(
                f"{path}: no row heads a time and a VO2; give a Parvo, COSMED or Cortex export as "
                "CSV, xlsx or XML, or a table with the header time_s,vo2_ml_kg_min"
            )
        only_one([table.member for table in tables], "measured VO2")
        return _measured(tables[0], mass_kg)
