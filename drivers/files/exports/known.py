"""Recognises the bulk exports."""

import re
from pathlib import Path

from drivers.files.containers.places import Place
from drivers.files.exports import apple_health, garmin, google_takeout, polar, strava
from drivers.files.exports.common import Export


class Exports:
    """Keeps each one that it has found, so that its list is read once."""

    def __init__(self, scratch: Path) -> None:
        self._scratch = scratch
        self._found: dict[Export, Export] = {}

    def of(self, folder: Place) -> Export | None:
        """The export that this folder is, or whose activities it holds."""
        export: Export | None = (
            strava.find(folder)
            or garmin.find(folder)
            or google_takeout.find(folder)
            or apple_health.find(folder, self._scratch)
        )
        return export and self._found.setdefault(export, export)


def why_unread(file: Place) -> str | None:
    """For a file that holds activities in a form that is not read: the export to make instead."""
    for name, advice in (polar.UNREAD | google_takeout.UNREAD).items():
        if re.fullmatch(name, file.name):
            return f"it is from {advice}"
    return None
