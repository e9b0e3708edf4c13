"""A table in memory as CSV text, so that the reader of files serves it too."""

import csv
import io
from collections.abc import Iterable, Mapping
from datetime import timedelta
from typing import Any

from drivers.errors import InputError
from drivers.files.containers.members import Member

NAME = "the table"


def _columns(table: Any) -> dict[Any, Iterable[Any]]:
    if isinstance(table, list | tuple):
        names = dict.fromkeys(name for row in table for name in row)
        return {name: [row.get(name) for row in table] for name in names}
    if isinstance(table, Mapping):
        return dict(table)
    columns = {name: table[name] for name in table.columns}
    index_name = getattr(getattr(table, "index", None), "name", None)
    return {index_name: table.index} | columns if index_name else columns


def _cell(value: object) -> object:
    return value.total_seconds() if isinstance(value, timedelta) else value


def member_of(table: Any) -> Member:
    """From a DataFrame, a mapping of columns or a list of rows. Its first row is line 2."""
    packed = io.BytesIO()
    text = io.TextIOWrapper(packed, "utf-8", "replace", newline="")
    try:
        columns = _columns(table)
        rows = zip(*(map(_cell, column) for column in columns.values()), strict=True)
        writer = csv.writer(text, lineterminator="\n")
        writer.writerow(columns)
        writer.writerows(rows)
    except (AttributeError, TypeError):
        raise InputError(
            f"this {type(table).__name__} is no recording; give a path, a DataFrame, a dict of "
            "columns or a list of dicts"
        ) from None
    except ValueError:
        raise InputError(f"{NAME}: its columns differ in length; fill them up with None") from None
    text.flush()
    data = packed.getvalue()
    return Member(NAME, len(data), lambda: io.BytesIO(data))
