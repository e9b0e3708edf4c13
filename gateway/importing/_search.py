"""Finds the recordings, data folders and backups behind the paths that `import` was given."""

import os
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from itertools import chain, groupby, islice
from pathlib import Path
from typing import NamedTuple

from drivers.errors import InputError
from drivers.files import limits
from drivers.files.activity import Activity, activity_of
from drivers.files.containers.archives import Archives
from drivers.files.containers.members import ZIP_SIGNATURES, is_media
from drivers.files.containers.places import (
    OnDisk,
    Place,
    data_in,
    files_in,
    stem_of,
    suffix_of,
)
from drivers.files.exports.common import ACTIVITY_SUFFIXES, Export, Listed, NoActivity, Workout
from drivers.files.exports.known import Exports, why_unread
from drivers.files.recording import recording_of
from drivers.files.unread import NotARecordingError, UnreadFormatError
from drivers.files.watches.sports import is_on_foot
from gateway.board import store as board
from gateway.disk import mend_of
from gateway.importing import _sensor_files
from gateway.importing._candidate import Candidate
from gateway.importing._sensor_files import polar_stem
from gateway.importing._zips import Zips
from gateway.importing.report import Report
from gateway.jobs.messages import Progress, held_warnings
from gateway.log.schema import FILE_NAME as LOG_NAME
from gateway.wearers.file import FILE_NAME as WEARERS_NAME

MOST_RECORDINGS = 20_000  # in one run, since each waits in memory for its turn
_MOST_STRAYS = 1000  # of one suffix, that are opened and prove to be no recording
_NOT_OPENED = f"it was not opened, since {_MOST_STRAYS:,} files of its kind were no recording"
_RECORDING_SUFFIXES = (*ACTIVITY_SUFFIXES, ".csv", ".tsv", ".xlsx")


class _Within(NamedTuple):
    """What lies around a file."""

    given: str | None = None  # the folder or zip that the user named; None for the file itself
    export: Export | None = None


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
        self._zips = Zips(archives, scratch)
        self._report = report
        self._progress = progress
        self._exports = Exports(scratch)
        # A workout is met once for each of its files, and added only the first time.
        self._workouts: set[tuple[str, str | None]] = set()
        # Files that look like recordings and cannot be read, by the reason.
        self._unread = defaultdict[str, list[str]](list)
        self._stray_suffixes = Counter[str]()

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
                    place = self._zips.place_of(path)
                    files[path.parent].append(place)
        for places in files.values():
            self._given(sorted(places, key=lambda place: place.name))

    def _given(self, places: list[Place]) -> None:
        try:
            with held_warnings():  # they come again when a file is read
                if len(places) > 1 and _sensor_files.are_one_recording(places):
                    self._add_files_of_one(places)
                else:
                    self._among(places, _Within(export=self._export_around(places[0])))
        except _TooManyError:
            raise InputError(
                f"there are over {MOST_RECORDINGS:,} recordings, which is the limit; give fewer at "
                "a time"
            ) from None

    def _export_around(self, named: Place) -> Export | None:
        """So that a file which is named keeps its export's name and sport for it."""
        with suppress(OSError):  # its folder need not be readable
            if not named.is_folder and named.parent:
                return self._exports.of(named.parent)
        return None

    def _among(self, places: Iterable[Place], within: _Within) -> None:
        """What a folder holds, or the files that were given from one."""
        first = list(islice(places := iter(places), limits.MAX_FILES))
        taken: set[Place] = set()
        tables = list(filter(_sensor_files.is_table, first))
        if within.given and within.export:
            tables = [table for table in tables if within.export.entry(table) is None]
        for group in _sensor_files.phone_recordings(tables):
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
            self._tell_of_unread(self.candidates[found_before:])

    def _in_folder(self, folder: Place, within: _Within) -> None:
        if isinstance(folder, OnDisk) and os.path.realpath(folder.path) == self._data_dir:
            self._report.notes.append(f"{folder.label} is the data folder itself.")
        elif folder.child(LOG_NAME) or folder.child(WEARERS_NAME):
            self._add_data_folder(folder)
        elif folder.child(board.FILE_NAME):
            self.boards.append(folder)
        elif export := self._exports.of(folder):
            self._among(folder.children(), within._replace(export=export))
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
        if why := why_unread(place):
            self._unread[why].append(place.label)
        elif within.given and is_media(place.name):
            self._leave(place.label, "it is a picture, a video or a sound")
        elif isinstance(entry := within.export and within.export.entry(place), list):
            for workout in entry:
                # To name a route is to ask for its workout, but to name the list is not.
                is_named = not within.given and place in workout.files[1:]
                self._workout(workout, None if is_named else within.given or place.label)
        elif within.given and isinstance(entry, NoActivity):
            self._leave(place.label, entry.reason)
        elif within.given and self._stray_suffixes[suffix_of(place.name)] >= _MOST_STRAYS:
            self._leave(place.label, _NOT_OPENED)
        else:
            self._open(place, within, entry if isinstance(entry, Listed) else None)

    def _open(self, place: Place, within: _Within, listed: Listed | None) -> None:
        if (member := place.member()).head[:4] in ZIP_SIGNATURES:
            return self._zip(place, within)
        candidate = Candidate(place.label, (place,), stem_of(place.name))
        if not (activity := activity_of(member)):
            return self._add_if_it_opens(candidate, within)
        if within.given and not activity.is_activity:
            return self._leave(place.label, NoActivity().reason)
        if listed:  # the file's own name is then only a number
            candidate = candidate._replace(name="")
        return self._add_activity(candidate, activity, listed or Listed(), within.given)

    def _workout(self, workout: Workout, found_in: str | None) -> None:
        label, files, start_unix_s, listed, write_gpx = workout
        if (label, found_in) in self._workouts:
            return
        self._workouts.add((label, found_in))
        self._report.made_of(label, (file.label for file in files))
        if isinstance(write_gpx, NoActivity):
            self._leave(label, write_gpx.reason)
        else:
            candidate = Candidate(label, files[:1], "", write_gpx=write_gpx)
            self._add_activity(candidate, Activity("GPX", start_unix_s), listed, found_in)

    def _add_activity(
        self, candidate: Candidate, activity: Activity, listed: Listed, found_in: str | None
    ) -> None:
        if found_in and is_on_foot(listed.sport) is False:
            self._report.leave(candidate.label, f"its export lists it as {listed.sport}")
            return
        self._add(
            candidate._replace(
                start_unix_s=activity.start_unix_s,
                activity=activity._replace(name=listed.name or activity.name),
                found_in=found_in,
                listed=listed,
            )
        )

    def _zip(self, place: Place, within: _Within) -> None:
        if (opened := self._zips.opened(place)).is_folder:
            self._in_folder(opened, within._replace(given=within.given or place.label))
        else:
            self._add_if_it_opens(Candidate(place.label, (opened,), stem_of(place.name)), within)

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
                if not within.given or suffix_of(label) in ACTIVITY_SUFFIXES:
                    raise
                self._stray_suffixes[suffix_of(label)] += 1
                if isinstance(error, UnreadFormatError) or suffix_of(label) in _RECORDING_SUFFIXES:
                    self._unread[str(error).removeprefix(f"{label}: ")].append(label)
                else:
                    self._leave(label, "it is no recording")
            else:
                self._add(candidate._replace(start_unix_s=recording.unix_s(0)))

    def _add(self, candidate: Candidate) -> None:
        if len(self.candidates) == MOST_RECORDINGS:
            raise _TooManyError
        self.candidates.append(candidate)
        self._progress("Looking for hikes", len(self.candidates), None)

    def _tell_of_unread(self, found: list[Candidate]) -> None:
        """Beside a watch's files they are the rest of an export, and no fault."""
        is_export = any(candidate.activity for candidate in found)
        for why, labels in self._unread.items():
            if is_export:
                for label in labels:
                    self._leave(label, why)
            else:
                label = labels[0] + f" and {len(labels) - 1:,} more" * (len(labels) > 1)
                self._report.made_of(label, labels)
                self._report.refuse(label, why)
        self._unread.clear()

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
