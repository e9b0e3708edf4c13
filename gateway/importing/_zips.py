"""The zips of one import, each opened once as a folder, and the paths that lead into them."""

import os
from pathlib import Path
from tempfile import mkdtemp

from drivers.errors import InputError
from drivers.files.containers.archives import Archives
from drivers.files.containers.members import ZIP_SIGNATURES
from drivers.files.containers.places import InZip, OnDisk, Place

_MOST_DEEP = 2
_OF_AN_OFFICE_FILE = "[Content_Types].xml"  # such a file is a zip too


class Zips:
    def __init__(self, archives: Archives, scratch: Path) -> None:
        self._archives = archives
        self._scratch = scratch
        self._opened: dict[Place, InZip | OnDisk] = {}
        self._depths: dict[int, int] = {}  # by the zip's number

    def opened(self, file: Place) -> InZip | OnDisk:
        """A zip as a folder, or a workbook as a file on the disk."""
        if file not in self._opened:
            path = file.on_disk(Path(mkdtemp(dir=self._scratch), "zip"))
            top = InZip(self._archives, self._archives.add(path, file.label), "", file.label)
            depth = self._depths[file.number] + 1 if isinstance(file, InZip) else 1
            is_workbook = top.child(_OF_AN_OFFICE_FILE)
            if depth > _MOST_DEEP and not is_workbook:
                raise InputError("it is a zip in a zip in a zip, past the limit; unpack it")
            self._depths[top.number] = depth
            self._opened[file] = OnDisk(path, file.label) if is_workbook else top
        return self._opened[file]

    def place_of(self, path: Path) -> Place:
        """A path may lead into a zip, as those in the report do."""
        outer = next(filter(os.path.isfile, path.parents), path)
        place: Place = OnDisk(outer, str(outer))
        for name in path.relative_to(outer).parts:
            is_zip = not place.is_folder and place.member().head[:4] in ZIP_SIGNATURES
            if not (inner := (self.opened(place) if is_zip else place).child(name)):
                raise InputError(f"{path}: there is no such file; check the path")
            place = inner
        return place
