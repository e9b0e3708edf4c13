"""A treadmill's grade in a table: its heading, and values that cannot be per cent."""

import math
from collections.abc import Mapping

from drivers.files.tables.headings import in_words, scale_of
from drivers.files.tables.table import Table
from drivers.files.text import quoted

NAMES = ("grade", "incline", "inclination", "slope", "gradient")
STEEPEST_PCT = 45.0  # the cost of walking is known no further
IN_DEGREES = "is in degrees; give per cent, which is 100 times the angle's tangent"

PER_CENT = {"pct": 1.0, "percent": 1.0, "perc": 1.0}
_DEGREES = {"deg": 1.0, "degree": 1.0, "degrees": 1.0}
_DEGREES_PER_PCT = math.degrees(0.01)
_MOST_CHANCE = 0.035  # that grades in per cent look like angles by accident


def column(table: Table, *, needs_unit: bool) -> int | None:
    units = PER_CENT if needs_unit else PER_CENT | {"": 1.0}
    headings = list(enumerate(map(in_words, table.header)))
    found = [index for index, heading in headings if scale_of(heading, NAMES, units)]
    if len(found) > 1:
        first, second = (quoted(table.header[index]) for index in found[:2])
        raise table.member.error(
            f"{first} and {second} both give the grade; keep one", table.header_line
        )
    for index, heading in () if found else headings:
        if scale_of(heading, NAMES, _DEGREES):
            message = f"{quoted(table.header[index])} {IN_DEGREES}, under grade_pct"
            raise table.member.error(message, table.header_line)
    return found[0] if found else None


def check_steepness(table: Table, index: int, grade_pct: float, line: int) -> None:
    if abs(grade_pct) > STEEPEST_PCT:
        raise table.member.error(
            f"{grade_pct:g} under {quoted(table.header[index])} is past the limit of "
            f"{STEEPEST_PCT:g} % up or down; correct it",
            line,
        )


def check_unit(table: Table, index: int, lines: Mapping[float, int]) -> None:
    """`lines` has the first line of each different grade."""
    if not (slopes := [grade for grade in lines if grade]):
        return
    first = f"{slopes[0]:g} under {quoted(table.header[index])}"
    if all(abs(grade) <= STEEPEST_PCT / 100 for grade in slopes):
        raise table.member.error(
            f"{first} looks like a fraction, as all the grades do; give per cent, such as 5 for "
            "5 %, or 0 for the level",
            lines[slopes[0]],
        )
    if _are_angles(slopes):
        whole_pct = 100 * math.tan(math.radians(slopes[0]))
        raise table.member.error(
            f"{first} looks like degrees, being the angle of {whole_pct:.0f} %; give per cent",
            lines[slopes[0]],
        )


def _are_angles(grades: list[float]) -> bool:
    """Whether each is the angle of a whole per cent, as 2.86 is of 5, and hardly by accident."""
    chance = 1.0
    for size in set(map(abs, grades)):
        decimals = 1 if round(size, 1) == size else 2
        whole_pct = round(100 * math.tan(math.radians(size)))
        if round(math.degrees(math.atan(whole_pct / 100)), decimals) != round(size, decimals):
            return False
        if size % 0.5:  # a treadmill is set in halves of a per cent, which prove nothing
            chance *= 10.0**-decimals / _DEGREES_PER_PCT
    return chance < _MOST_CHANCE
