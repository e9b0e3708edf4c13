"""A test's schedule: a row for each stage, with its start, speed, grade and label."""

import math
import statistics
import unicodedata
from collections.abc import Mapping
from contextlib import ExitStack, suppress
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from drivers.errors import InputError
from drivers.files import limits
from drivers.files.containers.members import members_of
from drivers.files.contents import Column
from drivers.files.tables import grades, numbers
from drivers.files.tables.clock_times import ClockTimes, is_clock_time
from drivers.files.tables.finding import tables_in
from drivers.files.tables.headings import METRES_A_SECOND, SECONDS, in_words, scale_of, squash
from drivers.files.tables.table import Table
from drivers.files.tables.typed import one_line, typed_rows
from drivers.files.tables.unit_row import with_unit_row
from drivers.files.text import quoted

COLUMNS = ("start_s", "end_s", "speed_km_h", "grade_pct", "label")  # as `protocol` writes them
MOST_STAGES = 2000
_FASTEST_M_S = 12.5  # a sprinter's
_NO_UNIT = math.inf
_TIME_UNITS = SECONDS | dict.fromkeys(("", "mmss", "hmmss", "hhmmss", "minsec"), _NO_UNIT)
_QUANTITIES: dict[str, tuple[tuple[str, ...], Mapping[str, float]]] = {
    "start": (("start", "starttime", "begin", "from"), _TIME_UNITS),
    "end": (("end", "endtime", "stop", "until", "to"), _TIME_UNITS),
    "duration": (("duration", "length"), _TIME_UNITS),
    "speed": (("speed", "velocity"), METRES_A_SECOND | {"": _NO_UNIT}),
}
_LABELS = ("label", "stagelabel", "stagename", "name", "activity", "stage")  # the first that it has
_ENDINGS = ("end", "stop", "finish")
_ROUNDING_S = 0.5  # as of 3.33 min


class Stage(NamedTuple):
    start_s: float
    end_s: float  # infinite for a last one that lasts to the end of the test
    speed_m_s: float | None  # None, with the grade, off the treadmill
    grade_pct: float | None
    label: str  # may be empty


def _is_header(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    return len(filled) > 1 and any(scale_of(cell, *_QUANTITIES["start"]) for cell in filled)


def _columns(table: Table) -> dict[str, Column]:
    found: dict[str, Column] = {}
    for index, heading in enumerate(table.header):
        for name, (names, units) in _QUANTITIES.items():
            if not (scale := scale_of(heading, names, units)):
                continue
            if name in found:
                raise table.member.error(
                    f"two columns give the {name}; keep one", table.header_line
                )
            found[name] = Column(index, scale)
    if (grade := grades.column(table, needs_unit=False)) is not None:
        found["grade"] = Column(grade)
    if labels := [at for name in _LABELS if (at := table.index(name)) is not None]:
        found["label"] = Column(labels[0])
    return found


class _Row:
    def __init__(
        self, table: Table, columns: Mapping[str, Column], mark: str, line: int, cells: list[str]
    ) -> None:
        table.check_width(cells, line)
        self._table, self._columns, self._mark, self.line = table, columns, mark, line
        self.cells = _by_name(cells, columns)

    def error(self, name: str, text: str) -> InputError:
        cell = quoted(self.cells[name]) if name in self.cells else "the empty cell"
        heading = quoted(self._table.header[self._columns[name].index])
        return self._table.member.error(f"{cell} under {heading} {text}", self.line)

    def number(self, name: str) -> float | None:
        if (cell := self.cells.get(name)) is None:
            return None
        try:
            value = numbers.number(cell.removesuffix("%") if name == "grade" else cell, self._mark)
        except ValueError:
            if name == "grade" and "deg" in in_words(cell).lower():
                raise self.error(name, grades.IN_DEGREES) from None
            raise self.error(name, f"is not a number like 12{self._mark}5; correct it") from None
        if (scale := self._columns[name].scale) == _NO_UNIT:
            if value:
                examples = (
                    "speed_km_h or speed_m_s" if name == "speed" else f"{name}_s or {name}_min"
                )
                raise self.error(name, f"has no unit; head the column {examples}")
            scale = 0
        return None if math.isnan(value) else value * scale

    def seconds(self, name: str) -> float | None:
        time_s = None
        if is_clock_time(self.cells.get(name, "")):
            with suppress(ValueError):
                time_s = ClockTimes().seconds(self.cells[name])
        time_s = self.number(name) if time_s is None else time_s
        if time_s is not None and not 0 <= time_s <= limits.MAX_MEASURED_S:
            raise self.error(name, "is no time since the start of the test; correct it")
        return time_s

    def stage(self) -> Stage:
        if (start_s := self.seconds("start")) is None:
            raise self.error("start", "gives no start; fill it in, or delete the row")
        end_s, length_s = self.seconds("end"), self.seconds("duration")
        if end_s is None:
            end_s = math.inf if length_s is None else start_s + length_s
        if end_s <= start_s:
            name = "end" if "end" in self.cells else "duration"
            raise self.error(name, "does not end the stage after its start; correct it")
        return Stage(start_s, end_s, *self._belt(), one_line(self.cells.get("label", "")))

    def _belt(self) -> tuple[float | None, float | None]:
        speed_m_s, grade_pct = self.number("speed"), self.number("grade")
        if speed_m_s is None:
            if grade_pct is not None:
                raise self.error(
                    "grade", "is a grade without a speed; give one under speed_km_h, 0 for standing"
                )
            return None, None
        if not 0 <= speed_m_s <= _FASTEST_M_S:
            raise self.error("speed", "is no treadmill's speed; check it, and its unit")
        if grade_pct is None and speed_m_s:
            raise self.error(
                "speed", "is a speed without a grade; give one under grade_pct, 0 for the level"
            )
        if grade_pct:
            grades.check_steepness(self._table, self._columns["grade"].index, grade_pct, self.line)
        return speed_m_s, grade_pct or 0.0


def _by_name(cells: list[str], columns: Mapping[str, Column]) -> dict[str, str]:
    """Without the empty ones. A stage may well be called None or NA."""
    found = {name: cells[one.index] for name, one in columns.items() if one.index < len(cells)}
    return {
        name: unicodedata.normalize("NFKC", cell)
        for name, cell in found.items()
        if (cell if name == "label" else not numbers.is_missing(cell))
    }


def _rows(table: Table) -> list[_Row]:
    columns = _columns(table)
    if not {"speed", "grade", "label"} & set(columns):
        raise table.member.error(
            f"a schedule has the header {','.join(COLUMNS)}", table.header_line
        )
    typed = typed_rows(table, _is_header, MOST_STAGES)
    figures = (
        cell.removesuffix("%")
        for _, cells in typed
        for name, cell in _by_name(cells, columns).items()
        if name != "label"
    )
    mark = numbers.decimal_mark(figures) or table.decimal_mark
    rows = [_Row(table, columns, mark, *one) for one in typed if not one[1][0].startswith("#")]
    return [row for row in rows if row.cells]


def _in_order(rows: list[_Row]) -> list[Stage]:
    """A stage with no end of its own lasts until the next row, which must then be the later."""
    pairs = [(row.stage(), row) for row in rows]
    if all(stage.end_s < math.inf for stage, _ in pairs):
        pairs.sort(key=lambda pair: pair[0].start_s)
    stages = []
    for (stage, row), (after, next_row) in pairwise(pairs):
        own_end_s = stage.end_s if stage.end_s < math.inf else stage.start_s
        if after.start_s <= stage.start_s or after.start_s < own_end_s - _ROUNDING_S:
            raise next_row.error(
                "start", f"overlaps the stage of line {row.line}; start it once that has ended"
            )
        stages.append(stage._replace(end_s=min(stage.end_s, after.start_s)))
    last = pairs[-1][0]
    return stages if _is_only_an_end(last) else [*stages, last]


def _is_only_an_end(stage: Stage) -> bool:
    """A row with nothing but a time, or one that says stop."""
    is_bare = stage.speed_m_s is None and not stage.label
    return stage.end_s == math.inf and (is_bare or squash(stage.label) in _ENDINGS)


def _check_clock_times(rows: list[_Row], stages: list[Stage]) -> None:
    lengths_s = [stage.end_s - stage.start_s for stage in stages if stage.end_s < math.inf]
    clocks = [row for row in rows if is_clock_time(row.cells["start"])]
    if clocks and lengths_s and statistics.median(lengths_s) >= 3600:
        raise clocks[:2][-1].error(
            "start",
            "makes stages of an hour or more, as when a spreadsheet has taken mm:ss for hours and "
            "minutes; give seconds under start_s",
        )


def read_schedule(path: Path) -> list[Stage]:
    """In order of time. Whatever is wrong with it is an `InputError`."""
    with ExitStack() as opened:
        tables = tables_in(members_of(path, opened), _is_header, opened)
        if not tables:
            raise InputError(
                f"{path} is no schedule; give a table with the header {','.join(COLUMNS)}, as "
                "`vo2-gateway protocol NAME --output FILE` writes it"
            )
        if len(tables) > 1:
            raise tables[1].member.error(f"{tables[0].member.name} is a schedule too; keep one")
        table = with_unit_row(tables[0], {*_TIME_UNITS, *METRES_A_SECOND})
        rows = _rows(table)
    if not (stages := _in_order(rows) if rows else []):
        raise table.member.error("it has no stage; add a row for each")
    _check_clock_times(rows, stages)
    if (grade := grades.column(table, needs_unit=False)) is not None:
        lines: dict[float, int] = {}
        for row in rows:
            if not row.cells.get("grade", "").endswith("%"):
                lines.setdefault(row.number("grade") or 0.0, row.line)
        grades.check_unit(table, grade, lines)
    return stages
