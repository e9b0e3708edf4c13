"""What a bulk export can say of one of its files."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple, Protocol

from drivers.files.containers.places import Place, suffix_of

WATCH_SUFFIXES = (".fit", ".gpx", ".tcx")
ACTIVITY_SUFFIXES = (*WATCH_SUFFIXES, ".zip")


class Listed(NamedTuple):
    """What an export says of an activity, or of a zip of them."""

    name: str = ""
    sport: str = ""  # in English, where we know the translation
    utc_offset_s: int | None = None


class NoActivity(NamedTuple):
    reason: str = "it is no activity"


class Workout(NamedTuple):
    """An activity whose parts lie in several files."""

    label: str
    files: tuple[Place, ...]  # the file that lists it, and then its own
    start_unix_s: float
    listed: Listed
    write_gpx: Callable[[Path], None] | NoActivity  # the second, if it has nothing to write


Entry = Listed | NoActivity | list[Workout]


class Export(Protocol):
    """Two that were found in the same place are equal."""

    def entry(self, file: Place) -> Entry | None:
        """None for a file of which it knows nothing. Raises InputError."""


def by_suffix(file: Place) -> Listed | NoActivity:
    """For an export that has no list, and too many files to open each."""
    return Listed() if suffix_of(file.name) in ACTIVITY_SUFFIXES else NoActivity()
