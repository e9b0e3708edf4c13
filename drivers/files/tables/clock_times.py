"""Dates and times of day, as apps and spreadsheets write them, turned into seconds."""

import calendar
import math
import re
from datetime import date
from typing import Literal

from drivers.files.tables.numbers import is_missing

DateOrder = Literal["ymd", "dmy", "mdy"]

DAY_S = 86400
_EPOCH = date(1970, 1, 1).toordinal()
_MONTHS = {name.lower(): str(month) for month, name in enumerate(calendar.month_abbr) if month}
_STAMP = re.compile(
    r"(?:(?P<date>[^:]{5,30}?)[T ,_]+)?"
    r"(?P<first>[0-9]{1,4}):(?P<second>[0-5]?[0-9])(?::(?P<third>[0-5]?[0-9]|60))?"
    r"(?:[.,:](?P<fraction>[0-9]+))?"
    r"\s*+(?P<half>[AP]\.?M\.?)?"
    r"\s*(?P<zone>Z|(?:UTC|GMT)?(?:[-+][0-9]{1,2}(?::?[0-9]{2})?)?)",
    re.IGNORECASE,
)
# Windows in Finnish, among others, parts hours, minutes and seconds with points.
_POINTED = re.compile(r"(?<=[0-9.][ T])([0-9]{1,2})\.([0-9]{2})\.([0-9]{2})(?=[.,][0-9]+$|$)")


def _stamp(cell: str) -> re.Match[str] | None:
    return _STAMP.fullmatch(cell if ":" in cell else _POINTED.sub(r"\1:\2:\3", cell))


def is_clock_time(cell: str) -> bool:
    return bool(_stamp(cell.strip()))


def _days(text: str, orders: tuple[DateOrder, ...]) -> dict[DateOrder, int]:
    """Days since 1970, by each order of day and month in which the text is a date."""
    words = re.findall(r"[0-9]+|[a-z]{3,}", text.lower())
    if len(words) == 1 and len(words[0]) == 8:
        words = [words[0][:4], words[0][4:6], words[0][6:]]
    words = [word for word in words if word.isdigit() or word[:3] in _MONTHS]
    if words and len(words[0]) == 4 and words[0].isdigit():
        orders = ("ymd",)  # whatever is stated: ActiLife's IMU export says M/d/yyyy over ISO dates
    days: dict[DateOrder, int] = {}
    for order in orders if len(words) == 3 else ():
        parts = dict(zip(order, words, strict=True))
        if len(parts["d"]) > 2 or (order == "ymd" and len(parts["y"]) < 4 and len(orders) > 1):
            continue
        try:
            year = int(parts["y"]) + (2000 if len(parts["y"]) == 2 else 0)
            month = int(_MONTHS.get(parts["m"][:3], parts["m"]))
            days[order] = date(year, month, int(parts["d"])).toordinal() - _EPOCH
        except (ValueError, OverflowError):
            continue
    return days


def _zone_s(zone: str) -> int:
    offset = re.search(r"([-+])([0-9]{1,2}?):?([0-9]{2})?$", zone)
    if not offset:
        return 0
    return (int(offset[2]) * 3600 + int(offset[3] or 0) * 60) * (-1 if offset[1] == "-" else 1)


class ClockTimes:
    """Reads one column's times in order, and follows them over midnight.

    Whether 01/02 is in January or February changes no duration within a day, so it is left open
    until the date changes, and then settled by which of the two makes the smaller step.
    """

    def __init__(self, order: DateOrder | None = None) -> None:
        self.is_utc = False  # whether the first time was a true moment: a sure date, and a zone
        self.utc_offset_s: int | None = None  # of that zone
        self._orders: tuple[DateOrder, ...] = (order,) if order else ("ymd", "dmy", "mdy")
        self._date = ""
        self._days: dict[DateOrder, int] = {}
        self._day = 0
        self._last_s: float | None = None
        self._wrapped_s = 0
        self._is_stopwatch = False  # whether the last time was minutes and seconds alone
        self._same_second = "", "", 0.0

    def seconds(self, cell: str) -> float:
        """Since 1970 if it has a date. NaN for an empty cell; ValueError if it is no time."""
        # At 50 Hz, most rows differ from the one before only in the fraction of a second.
        before, after, whole_s = self._same_second
        if before and cell.startswith(before) and cell.endswith(after):
            digits = cell[len(before) : len(cell) - len(after)]
            if digits.isascii() and digits.isdigit():
                return whole_s + float(f"0.{digits}")
        stamp = _stamp(cell := cell.strip())
        if not stamp:
            if is_missing(cell):
                return math.nan
            raise ValueError(cell)
        day, first, second, third, fraction, half, zone = stamp.groups()
        # Excel takes mm:ss for hours and minutes, and saves 24:03 and later as 24:03:00.
        if self._is_stopwatch and third == "00" and int(first) >= 24:
            third = None
        self._is_stopwatch = third is None and not (day or half)
        if self._is_stopwatch:
            time_s, period_s = int(first) * 60.0 + int(second), 3600
        else:
            hour = int(first) % 12 + 12 * (half[0] in "pP") if half else int(first)
            time_s, period_s = hour * 3600.0 + int(second) * 60 + int(third or 0), DAY_S
        if zone:
            time_s -= _zone_s(zone)
        if day:
            if day != self._date:
                self._change_date(day, zone)
            time_s += self._day * DAY_S
        else:
            # Only a step back by nearly a whole hour or day is a wrap to the next one.
            if self._last_s is not None and self._last_s - time_s > 0.9 * period_s:
                self._wrapped_s += period_s
            elif self._wrapped_s and time_s - (self._last_s or 0) > 0.9 * period_s:
                self._wrapped_s -= period_s
            self._last_s = time_s
            time_s += self._wrapped_s
        if not fraction:
            return time_s
        self._same_second = cell[: stamp.start("fraction")], cell[stamp.end("fraction") :], time_s
        return time_s + float(f"0.{fraction}")

    def _change_date(self, text: str, zone: str) -> None:
        days = _days(text, self._orders)
        steps = [days[order] - self._days[order] for order in days if order in self._days]
        if steps:
            self._day += min(steps, key=abs)
        elif days:
            self._day = next(iter(days.values()))
        else:
            raise ValueError(text)
        if not self._date:
            self.is_utc = bool(zone) and len(set(days.values())) == 1
            self.utc_offset_s = _zone_s(zone) if self.is_utc else None
        self._date, self._days = text, days
