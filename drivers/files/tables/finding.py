"""Finds the tables of one kind among files of text, workbooks and Excel's XML."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack

from drivers.files.containers.json_xml_tables import converted
from drivers.files.containers.members import Member
from drivers.files.tables.table import Table


def tables_in(
    members: Sequence[Member], is_header: Callable[[list[str]], bool], opened: ExitStack
) -> list[Table]:
    """They can be read until `opened` is closed."""

    def among(some: Sequence[Member]) -> list[Table]:
        return [table for member in some if (table := Table.find(member, is_header))]

    return among(members) or among(converted(members, opened))
