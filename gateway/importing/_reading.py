"""Reads one file, and computes the hikes in it. It changes nothing outside the file's folder."""

import sqlite3
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from drivers.errors import InputError
from drivers.files.exports.common import Listed
from drivers.files.recording import open_recording
from drivers.files.unread import NoPointsError
from drivers.files.watches.sports import is_on_foot, is_other_work, is_run
from gateway.importing._computing import Computed, Computer
from gateway.importing._outings import Claims
from gateway.importing._splitting import File
from gateway.importing._staging import store_samples, tell, writing
from gateway.importing.report import NOT_ON_FOOT
from gateway.jobs.messages import held_warnings
from gateway.log import changes

_NO_POINTS = "it has no points with times; if it is a route, give it to `vo2-gateway plan`"
_DRAWN = "it is a route that was drawn, not walked; give it to `vo2-gateway plan`"
_RIDE = "its track is that of a drive or a ride"
_NO_WALK = "its track shows no walk"
_NO_TRACK = "it has no track to show a walk, and no hike is stored for its time"


class Read(NamedTuple):
    file: File | None = None
    hikes: Sequence[Computed] = ()
    warnings: Sequence[str] = ()
    error: str | None = None
    left_out: str | None = None  # why it gives no hike

    @property
    def is_trackless(self) -> bool:
        return self.left_out == _NO_TRACK


def read(path: Path, folder: Path, computer: Computer, is_named: bool, listed: Listed) -> Read:
    """A file that was not named gives only what is on foot."""
    try:
        with held_warnings() as warnings, open_recording(path) as recording:
            staged = store_samples(recording, folder)
            claims = Claims(*(getattr(recording, name) for name in Claims._fields))
    except InputError as error:
        is_sound = isinstance(error, NoPointsError) and not is_named
        return Read(left_out=_NO_POINTS) if is_sound else Read(error=str(error))
    except sqlite3.OperationalError as error:
        raise OSError(f"the data folder cannot be written ({error}); free some space") from None
    _tell_listed_sport(folder, listed.sport, claims)
    if listed.utc_offset_s and not claims.utc_offset_s:
        claims = claims._replace(utc_offset_s=listed.utc_offset_s)
    file = File(folder, staged, claims)
    if is_named:
        return Read(file, file.everything(computer), warnings)
    if not (outings := file.on_foot(listed.sport, computer.rest_limit_s)):
        return Read(file, left_out=NOT_ON_FOOT)
    if claims.drawn == "surely":
        return Read(file, left_out=_DRAWN)
    if not (staged.shows_motion or any(outing.is_said_on_foot for outing in outings)):
        return Read(file, (), warnings, left_out=_NO_TRACK)
    found = [(outing, hike) for outing in outings for hike in file.hikes(computer, outing)]
    # A sport that we know overrules the track, but not for a few points beside the real hike.
    hikes = [
        hike
        for outing, hike in found
        if hike.walks.holds_a_walk
        or (outing.is_said_on_foot and (hike.may_be_a_walk or len(found) == 1))
    ]
    if hikes:
        return Read(file, hikes, warnings)
    return Read(file, left_out=_RIDE if any(hike.walks.has_ride for _, hike in found) else _NO_WALK)


def _tell_listed_sport(folder: Path, sport: str, claims: Claims) -> None:
    """To the pipeline, which otherwise goes by the file's own."""
    file_says_none = all(is_on_foot(own) is None for _, own in claims.sports)
    if is_other_work(sport) or (is_run(sport) and file_says_none):
        with writing(folder) as db:
            tell(db, [changes.on_foot(0, not is_other_work(sport), is_run(sport))])
