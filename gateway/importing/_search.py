"""Finds the recordings, data folders and backups behind the paths that `import` was given."""

import os
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from itertools import chain, groupby, islice
from pathlib import Path
from tempfile import mkdtemp
from typing import NamedTuple

from drivers.errors import InputError
from drivers.files import limits
from drivers.files.activity import activity_of
from drivers.files.containers.archives import Archives
from drivers.files.containers.members import ZIP_SIGNATURES, is_media
from drivers.files.recording import recording_of
from drivers.files.unread import NotARecordingError, UnreadFormatError
from drivers.files.watches.sports import is_on_foot
from gateway.board import store as board
from gateway.disk import mend_of
from gateway.importing import _exports, _sensor_files
from gateway.importing._candidate import Candidate, stem_of, suffix_of
from gateway.importing._places import InZip, OnDisk, Place, data_in, files_in
from gateway.importing._sensor_files import WATCH_SUFFIXES, polar_stem
from gateway.importing.report import NOT_ON_FOOT, Report
from gateway.jobs.messages import Progress, held_warnings
from gateway.log.schema import FILE_NAME as LOG_NAME
from gateway.wearers.file import FILE_NAME as WEARERS_NAME

MOST_RECORDINGS = 20_000  # in one run, since each waits in memory for its turn
_MOST_ZIPS_DEEP = 2
_MOST_STRAYS = 1000  # of one suffix, that are opened and prove to be no recording
_NOT_OPENED = f"it was not opened, since {_MOST_STRAYS:,} files of its kind were no recording"
_NO_ACTIVITY = "it is no activity"
_ACTIVITY_SUFFIXES = (*WATCH_SUFFIXES, ".zip")
_RECORDING_SUFFIXES = (*_ACTIVITY_SUFFIXES, ".csv", ".tsv", ".xlsx")
_OF_AN_OFFICE_FILE = "[Content_Types].xml"  # such a file is a zip too


class _Within(NamedTuple):
    """What lies around a file."""

    given: str | None = None  # the folder or zip that the user named; None for the file itself
    zips: int = 0
    listed: _exports.Listed | None = None  # not None in a bulk export


class _TooManyError(Exception):
    pass


class Search:
    def __init__(
        self, data_dir: Path, scratch: Path, archives: Archives, report: Report, progress: Progress
    ) -> None:
        self.candidates: list[Candidate] = []
        self.data_folders: list[Place] = []  # and backups
        self.boards: list[Place] = []  # the folders that hold a board's file
        self._data_dir = os.path.realpath(data_dir)
        self._scratch = scratch
        self._archives = archives
        self._report = report
        self._progress = progress
        self._strays: list[tuple[str, str | None]] = []  # with why, if they look like recordings
        self._stray_suffixes = Counter[str]()
        self._tops: dict[Place, InZip] = {}

    def through(self, paths: Sequence[Path]) -> None:
        """Files that are given from one folder may be one recording."""
        files: defaultdict[Path, list[Place]] = defaultdict(list)
        for path in dict.fromkeys(paths):
            if path.name in (LOG_NAME, board.FILE_NAME) and os.path.isfile(path):  # noqa: PTH113
                path = path.parent
            if os.path.isdir(path):  # noqa: PTH112 - this one never raises
                self._given([OnDisk(path, str(path))])
            else:
                with self._refusing(OnDisk(path, str(path))):
                    files[path.parent].append(self._place_of(path))
        for places in files.values():
            self._given(sorted(places, key=lambda place: place.name))

    def _place_of(self, path: Path) -> Place:
        """A path may lead into a zip, as those in the report do."""
        outer = next(filter(os.path.isfile, path.parents), path)
        place: Place = OnDisk(outer, str(outer))
        for name in path.relative_to(outer).parts:
            is_zip = not place.is_folder and place.member().head[:4] in ZIP_SIGNATURES
            if not (inner := (self._top_of(place) if is_zip else place).child(name)):
                raise InputError(f"{path}: there is no such file; check the path")
            place = inner
        return place

    def _given(self, places: list[Place]) -> None:
        try:
            with held_warnings():  # they come again when a file is read
                if len(places) > 1 and _sensor_files.are_one_recording(places):
                    self._add_files_of_one(places)
                else:
                    self._among(places, _Within())
        except _TooManyError:
            raise InputError(
                f"there are over {MOST_RECORDINGS:,} recordings, which is the limit; give fewer at "
                "a time"
            ) from None

    def _among(self, places: Iterable[Place], within: _Within) -> None:
        """What a folder holds, or the files that were given from one."""
        first = list(islice(places := iter(places), limits.MAX_FILES))
        taken: set[Place] = set()
        for group in _sensor_files.phone_recordings(first) if within.listed is None else ():
            self._add_files_of_one(group)
            taken.update(group)
        others = (place for place in chain(first, places) if place not in taken)
        for stem, alike in groupby(others, lambda place: polar_stem(place.name)):
            if stem and len(group := list(alike)) > 1:
                label = group[0].label.removesuffix(group[0].name) + stem
                self._add_if_it_opens(Candidate(label, tuple(group), stem), within)
            else:
                for place in group if stem else alike:
                    self._look_at(place, within)

    def _look_at(self, place: Place, within: _Within) -> None:
        found_before = len(self.candidates)
        with self._refusing(place):
            if place.is_folder:
                self._in_folder(place, within._replace(given=within.given or place.label))
            else:
                self._file(place, within)
        if within.given is None:
            self._tell_of_strays(self.candidates[found_before:])

    def _in_folder(self, folder: Place, within: _Within) -> None:
        if isinstance(folder, OnDisk) and os.path.realpath(folder.path) == self._data_dir:
            self._report.notes.append(f"{folder.label} is the data folder itself.")
        elif folder.child(LOG_NAME) or folder.child(WEARERS_NAME):
            self._add_data_folder(folder)
        elif folder.child(board.FILE_NAME):
            self.boards.append(folder)
        elif (table := folder.child(_exports.STRAVA_LIST)) and (
            activities := folder.child(_exports.STRAVA_FOLDER)
        ):
            listed = _exports.strava_list(table.member())
            self._among(activities.children(), within._replace(listed=listed))
            for other in files_in(one for one in folder.children() if one != activities):
                self._leave(other.label, _NO_ACTIVITY)
        elif folder.name == _exports.GARMIN_FOLDER or folder.child(_exports.GARMIN_FOLDER):
            self._among(folder.children(), within._replace(listed={}))
        elif not any(folder.children()):
            self._report.notes.append(f"{folder.label} is empty.")
        elif _is_one_recording(folder):
            self._add_if_it_opens(Candidate(folder.label, (folder,), stem_of(folder.name)), within)
        else:
            self._among(folder.children(), within)

    def _add_data_folder(self, folder: Place) -> None:
        self.data_folders.append(folder)
        if (own := folder.child(board.FOLDER_NAME)) and own.child(board.FILE_NAME):
            self.boards.append(own)
        others = (one for one in folder.children() if suffix_of(one.name) in _RECORDING_SUFFIXES)
        for place in others:  # such as an export, which may be any wearer's
            self._report.leave(place.label, "it lies in a data folder")

    def _file(self, place: Place, within: _Within) -> None:
        suffix, given = suffix_of(place.name), within.given
        if given and suffix not in _ACTIVITY_SUFFIXES:
            if is_media(place.name):
                return self._leave(place.label, "it is a picture, a video or a sound")
            if within.listed is not None:
                return self._leave(place.label, _NO_ACTIVITY)
            if self._stray_suffixes[suffix] >= _MOST_STRAYS:
                return self._leave(place.label, _NOT_OPENED)
        if (member := place.member()).head[:4] in ZIP_SIGNATURES:
            return self._zip(place, within)
        name, sport = (within.listed or {}).get(place.name, (None, ""))
        if not (activity := activity_of(member)):
            candidate = Candidate(place.label, (place,), stem_of(place.name))
            return self._add_if_it_opens(candidate, within)
        activity = activity._replace(name=name or activity.name)
        if given and not activity.is_activity:
            return self._leave(place.label, _NO_ACTIVITY)
        if given and is_on_foot(sport) is False:
            return self._report.leave(place.label, NOT_ON_FOOT)
        # In a bulk export, a file's name is only a number.
        stem = stem_of(place.name) if within.listed is None else ""
        start_s = activity.start_unix_s
        return self._add(Candidate(place.label, (place,), stem, start_s, activity, given, sport))

    def _zip(self, place: Place, within: _Within) -> None:
        if (top := self._top_of(place)).child(_OF_AN_OFFICE_FILE):
            book = OnDisk(self._archives.path_of(top.number), place.label)
            self._add_if_it_opens(Candidate(place.label, (book,), stem_of(place.name)), within)
        elif within.zips == _MOST_ZIPS_DEEP:
            raise InputError("it is a zip in a zip in a zip, past the limit; unpack it")
        else:
            self._in_folder(
                top, _Within(within.given or place.label, within.zips + 1, within.listed)
            )

    def _top_of(self, place: Place) -> InZip:
        """A zip as a folder."""
        if place not in self._tops:
            path = place.on_disk(Path(mkdtemp(dir=self._scratch), "zip"))
            number = self._archives.add(path, place.label)
            self._tops[place] = InZip(self._archives, number, "", place.label)
        return self._tops[place]

    def _leave(self, label: str, reason: str) -> None:
        self._report.leave(label, reason, is_recording=False)

    def _add_files_of_one(self, places: list[Place]) -> None:
        names = [places[0].label, *(place.name for place in places[1:3])]
        label = " + ".join(names + ["..."] * (len(places) > 3))
        self._add_if_it_opens(Candidate(label, tuple(places), ""), _Within())

    def _add_if_it_opens(self, candidate: Candidate, within: _Within) -> None:
        first, label = candidate.places[0], candidate.label
        with self._refusing(first, label), ExitStack() as opened:
            self._report.made_of(label, (file.label for file in files_in(candidate.places)))
            try:
                members = [member for one in candidate.places for member in one.members(opened)]
                recording = recording_of(Path(label), members, opened)
            except NotARecordingError as error:
                if not within.given or suffix_of(label) in _ACTIVITY_SUFFIXES:
                    raise
                self._stray_suffixes[suffix_of(label)] += 1
                is_meant = (
                    isinstance(error, UnreadFormatError) or suffix_of(label) in _RECORDING_SUFFIXES
                )
                self._strays.append((label, str(error) if is_meant else None))
            else:
                self._add(candidate._replace(start_unix_s=recording.unix_s(0)))

    def _add(self, candidate: Candidate) -> None:
        if len(self.candidates) == MOST_RECORDINGS:
            raise _TooManyError
        self.candidates.append(candidate)
        self._progress("Looking for hikes", len(self.candidates), None)

    def _tell_of_strays(self, found: list[Candidate]) -> None:
        """Beside a watch's files they are the rest of an export, and no fault."""
        is_export = any(candidate.activity for candidate in found)
        for label, why in self._strays:
            if why and not is_export:
                self._report.refuse(label, why)
            else:
                self._leave(label, why or "it is no recording")
        self._strays.clear()

    @contextmanager
    def _refusing(self, place: Place, label: str | None = None) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            text = str(error)
            if isinstance(place, OnDisk):  # it may have come out of a zip
                text = text.replace(str(place.path), place.label)
            self._report.refuse(label or place.label, text)
        except OSError as error:
            self._report.refuse(label or place.label, f"{error.strerror}; {mend_of(error)}")


def _is_one_recording(folder: Place) -> bool:
    first = list(islice(data_in(folder), limits.MAX_FILES + 1))
    return len(first) <= limits.MAX_FILES and _sensor_files.are_one_recording(first)
