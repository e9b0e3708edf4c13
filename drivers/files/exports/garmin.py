"""Garmin's account export: zips of FIT files, among thousands of JSON files."""

from dataclasses import dataclass

from drivers.files.containers.places import Place
from drivers.files.exports.common import Entry, by_suffix

_FOLDER = "DI_CONNECT"


@dataclass(frozen=True)
class Garmin:
    def entry(self, file: Place) -> Entry:
        return by_suffix(file)


def find(folder: Place) -> Garmin | None:
    return Garmin() if folder.name == _FOLDER or folder.child(_FOLDER) else None
