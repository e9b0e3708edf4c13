"""A row of units under a table's header."""

from collections.abc import Container
from dataclasses import replace

from drivers.files.tables.headings import in_words, squash
from drivers.files.tables.table import Table


def with_unit_row(table: Table, known: Container[str]) -> Table:
    """Takes it into the header, if the first row has one of the `known` units and no number."""
    line, cells = next(table.rows(), (0, []))
    units = [squash(cell) for cell in cells]
    if not any(unit and unit in known for unit in units) or any(u[:1].isdigit() for u in units):
        return table
    header = [
        heading
        if squash(in_words(heading)).endswith(squash(in_words(cell)))
        else f"{heading} {cell}"
        for heading, cell in zip(table.header, cells, strict=False)
    ]
    return replace(table, header=header, header_line=line)
