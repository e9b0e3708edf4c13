"""Reads a study's table: a row for each test, with its participant, body and two files."""

import logging
import unicodedata
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from drivers.errors import InputError
from drivers.files.containers.members import members_of
from drivers.files.tables import numbers
from drivers.files.tables.finding import tables_in
from drivers.files.tables.headings import squash
from drivers.files.tables.table import Table
from drivers.files.tables.typed import one_line, typed_rows
from drivers.files.text import quoted
from gateway.calibration.limits import LONGEST_S
from gateway.settings.tables import WearerSettings
from gateway.settings.toml_file import validated

log = logging.getLogger(__name__)

MOST_TESTS = 2000
_MOST_LEVELS = 12  # a column with more is no group or condition, unless it is asked for

# Each column, and its other headings as `squash` leaves them. A weight must name its unit, since
# pounds would pass for kilograms.
_HEADINGS = {
    "participant": ("participantid", "subject", "subjectid", "id", "name"),
    "recording": ("recordingfile",),
    "measured": ("measuredfile", "cart", "cartfile"),
    "mass_kg": ("weightkg", "bodymasskg", "bodyweightkg"),
    "height_cm": ("height",),
    "age": ("ageyears",),
    "sex": ("gender",),
    "resting_hr_bpm": ("restinghr",),
    "max_hr_bpm": ("maxhr",),
    "vo2max_ml_kg_min": ("vo2max",),
    "pack_kg": (),
    "placement": (),
    "profile": (),
    "offset_s": ("offset",),
    "schedule": ("schedulefile", "stages"),
    "schedule_start_s": ("schedulestart",),
}
FILES = ("recording", "measured", "profile", "schedule")
_CLOCKS = ("offset_s", "schedule_start_s")
_TEXTS = (*FILES, "participant", "sex", "placement")
_SEXES = {"m": "male", "f": "female"}


@dataclass(frozen=True, slots=True)
class Entry:
    """One row. Its cells are checked only as they are used, so that a bad one stops no other."""

    line: int
    cells: dict[str, str]  # by column, without the empty ones
    folder: Path
    decimal_mark: str
    is_too_wide: bool
    headings: tuple[str, ...]  # all of the table's, as it spells them
    levels: dict[str, str]  # by those headings, without the empty cells

    @property
    def participant(self) -> str:
        return one_line(self.cells.get("participant", ""))

    def path(self, column: str) -> Path | None:
        """A relative path starts at the table's folder. Windows' backslashes will do."""
        text = self.cells.get(column, "").replace("\\", "/")
        return self.folder / text if text and text.isprintable() else None

    def values(self) -> dict[str, Any]:
        """The wearer's settings that the row gives, `offset_s` and `schedule_start_s`."""
        if self.is_too_wide:
            raise InputError(
                "the row has more cells than the header; mend it, or if the numbers have decimal "
                "commas, save the table with semicolons"
            )
        given: dict[str, Any] = {key: self._number(key) for key in self.cells if key not in _TEXTS}
        clocks = {key: given.pop(key, None) for key in _CLOCKS}
        for key, time_s in clocks.items():
            if abs(time_s or 0) > LONGEST_S:
                raise InputError(f"{key} is not a number of seconds within two days; correct it")
        given |= {key: self.cells[key] for key in ("sex", "placement") if key in self.cells}
        if "sex" in given:
            given["sex"] = _SEXES.get(given["sex"].lower(), given["sex"])
        wearer = validated(WearerSettings, given, {"": "the wearer"})
        return wearer.model_dump(include=set(given)) | clocks

    def _number(self, column: str) -> float:
        try:
            return numbers.number(self.cells[column], self.decimal_mark)
        except ValueError:
            raise InputError(
                f"{quoted(self.cells[column])} under {column} is not a number like "
                f"12{self.decimal_mark}5; correct it"
            ) from None


def _column(heading: str) -> str | None:
    squashed = squash(heading)
    found = (name for name, others in _HEADINGS.items() if squashed in (squash(name), *others))
    return next(found, None)


def _is_header(cells: list[str]) -> bool:
    return {"recording", "measured"} <= set(map(_column, cells))


def _columns(table: Table) -> dict[str, int]:
    found: dict[str, int] = {}
    for index, heading in enumerate(table.header):
        # A table with both an id and a name is reported by the first of the two.
        if (name := _column(heading)) and name not in found:
            found[name] = index
        elif name and name != "participant":
            raise table.member.error(f"two columns give {name}; keep one")
    if "participant" not in found:
        raise table.member.error("no column names the participant; head one participant")
    unused = [quoted(h) for i, h in enumerate(table.header) if h and i not in found.values()]
    if unused:
        log.info(
            "%s: the columns %s serve only to group the results",
            table.member.name,
            ", ".join(unused[:10]),
        )
    return found


def read_study(path: Path) -> list[Entry]:
    with ExitStack() as opened:
        # Anything else is a folder or a stored hike, given without --measured.
        members = members_of(path, opened) if path.is_file() or path.suffix else []
        tables = tables_in(members, _is_header, opened)
        if not tables:
            raise InputError(
                f"{path} is no study's table; give a recording with --measured, or a table with "
                "the header participant,recording,measured,mass_kg,height_cm,age,sex"
            )
        table, *others = tables
        if others:
            raise others[0].member.error(f"{table.member.name} is a study too; keep one of them")
        columns, rows = _columns(table), typed_rows(table, _is_header, MOST_TESTS)
    figures = (
        cell for _, row in rows for name, cell in _cells(row, columns).items() if name not in _TEXTS
    )
    mark = numbers.decimal_mark(figures) or table.decimal_mark
    headings = list(map(_name, table.header))
    named = tuple(dict.fromkeys(filter(None, headings)))
    entries = []
    for line, row in rows:
        cells = _cells(row, columns)
        if "recording" in cells or "measured" in cells:
            is_too_wide, levels = any(row[len(headings) :]), _levels(row, headings)
            entries.append(Entry(line, cells, path.parent, mark, is_too_wide, named, levels))
        else:  # such as a note, a total, or a participant who has not been tested
            log.warning("%s: line %d names no file, and is skipped", table.member.name, line)
    if not entries:
        raise table.member.error("it has no row with a recording; add one for each test")
    return entries


def grouping_headings(entries: Sequence[Entry]) -> list[str]:
    """The table's own columns that part its tests into a few groups."""

    def count(heading: str) -> int:
        return len({one.levels[heading].casefold() for one in entries if heading in one.levels})

    own = [heading for heading in entries[0].headings if not _column(heading)]
    return [heading for heading in own if 2 <= count(heading) <= _MOST_LEVELS]


def _name(cell: str) -> str:
    return one_line(unicodedata.normalize("NFKC", cell))


def _levels(row: list[str], headings: list[str]) -> dict[str, str]:
    """A condition may well be called None."""
    levels = {heading: _name(cell) for heading, cell in zip(headings, row, strict=False)}
    if sex := next((heading for heading in levels if _column(heading) == "sex"), None):
        levels[sex] = _SEXES.get(levels[sex].lower(), levels[sex])
    return {heading: level for heading, level in levels.items() if level}


def _cells(row: list[str], columns: dict[str, int]) -> dict[str, str]:
    """Letters and digits take their usual form, but a file's name must stay as it is."""
    cells = {name: row[index] for name, index in columns.items() if index < len(row)}
    return {
        name: cell if name in FILES else unicodedata.normalize("NFKC", cell)
        for name, cell in cells.items()
        # NA may be a participant's initials.
        if (cell if name == "participant" else not numbers.is_missing(cell))
    }
