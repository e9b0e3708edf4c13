"""A recording that has been found, and not read yet."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from drivers.files.activity import Activity
from drivers.files.containers.places import Place
from drivers.files.exports.common import Listed


class Candidate(NamedTuple):
    label: str  # for messages
    places: tuple[Place, ...]  # a file or a folder, or the files of one recording among others
    name: str  # for the hike, unless the recording has one
    start_unix_s: float | None = None
    activity: Activity | None = None  # of a watch's file
    # The folder or zip in which a watch's file was found. It is then stored only if it is on foot.
    found_in: str | None = None
    listed: Listed = Listed()
    write_gpx: Callable[[Path], None] | None = None  # for a workout that lies in several files

    @property
    def order(self) -> tuple[float, bool]:
        """By the minute of its start, the undated last. Of two, a FIT file is likely the richer."""
        is_fit = self.activity is not None and self.activity.format == "FIT"
        return math.inf if self.start_unix_s is None else self.start_unix_s // 60, not is_fit

    def on_disk(self, spare: Path) -> Path:
        """What `open_recording` takes. `spare` is a path that it may use."""
        if self.write_gpx:
            self.write_gpx(spare)
            return spare
        if len(self.places) == 1:
            return self.places[0].on_disk(spare)
        spare.mkdir()
        for place in self.places:
            if (path := place.on_disk(spare / place.name)) != spare / place.name:
                (spare / place.name).symlink_to(path.absolute())
        return spare

    def labelled(self, text: object, path: Path) -> str:
        """A message about what `on_disk` gave, with the user's paths in it."""
        first = self.places[0]
        if len(self.places) > 1:
            text = str(text).replace(f"{path}/", first.label.removesuffix(first.name))
        return str(text).replace(str(path), self.label)
