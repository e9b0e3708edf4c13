"""Numbers as spreadsheets of any country write them."""

import math
import re
from collections.abc import Iterable

_MISSING = {"", "-", "--", "---", "—", "–", "na", "n/a", "#n/a", "nan", "-nan", "null", "none"}
_MISSING |= {"<na>", "nat"}  # as pandas prints them
# Spaces and apostrophes group thousands; a minus may be typographic.
_PLAIN = str.maketrans({"−": "-", "–": "-", "\xa0": " ", "\u202f": " ", "'": " ", "’": " "})
_SIMPLEST = re.compile(r"-?[0-9]{1,20}(?:\.[0-9]*)?")  # as nearly all are: it needs no cleaning
_SHAPES = {
    mark: re.compile(
        rf"[-+]?(?:[0-9]*|[1-9][0-9]{{0,2}}(?:[ {group}][0-9]{{3}})+)"
        rf"(?:[{mark}][0-9]*)?(?:[eE][-+]?[0-9]+)?"
    )
    for mark, group in ((".", ","), (",", "."))
}


def is_missing(cell: str) -> bool:
    return cell.strip().lower() in _MISSING


def number(cell: str, mark: str) -> float:
    """The cell's value where `mark` is the decimal mark: NaN if it is missing, else ValueError."""
    if mark == "." and _SIMPLEST.fullmatch(cell):
        return float(cell)
    if is_missing(cell):
        return math.nan
    text = cell.translate(_PLAIN).strip()
    if not _SHAPES[mark].fullmatch(text):
        raise ValueError(cell)
    value = float(text.replace(" ", "").replace("," if mark == "." else ".", "").replace(",", "."))
    if math.isinf(value):
        raise ValueError(cell)
    return value


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark that most of the cells demand. `1,234` demands neither, and None means none did."""
    votes = {".": 0, ",": 0}
    for cell in cells:
        text = cell.translate(_PLAIN).strip()
        fitting = [mark for mark, shape in _SHAPES.items() if shape.fullmatch(text)]
        if len(fitting) == 1:
            votes[fitting[0]] += 1
    return max(votes, key=lambda mark: votes[mark]) if any(votes.values()) else None
