"""The rows of a small table that a person types, such as a study's or a schedule."""

import csv
import io
from collections.abc import Callable
from itertools import islice

from drivers.files.tables.table import Table

_LARGEST_BYTES = 2**22


def one_line(cell: str) -> str:
    """A name as it can be printed: with single spaces, and no control characters."""
    return "".join(filter(str.isprintable, " ".join(cell.split())))


def typed_rows(
    table: Table, is_header: Callable[[list[str]], bool], most: int
) -> list[tuple[int, list[str]]]:
    """Each with its line. Not `Table.rows`, which drops a short last line as cut short."""
    with table.member.open_text() as stream:
        text = stream.read(_LARGEST_BYTES + 1)
    if len(text) > _LARGEST_BYTES:
        raise table.member.error("it is over 4 MB, which is the limit for such a table; split it")
    lines = islice(io.StringIO(text.rstrip("\0\x1a")), table.header_line, None)
    reader = csv.reader(lines, delimiter=table.separator, skipinitialspace=True, strict=True)
    rows = []
    try:
        for row in reader:
            cells = [cell.strip() for cell in row]
            if any(cells) and not is_header(cells):
                rows.append((table.header_line + reader.line_num, cells))
            if len(rows) > most:
                raise table.member.error(f"it has over {most} rows, which is the limit; split it")
    except csv.Error:
        line = table.header_line + reader.line_num
        raise table.member.error("a quotation mark is out of place; correct it", line) from None
    return rows
