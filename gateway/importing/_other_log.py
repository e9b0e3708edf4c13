"""Copies the hikes of another data folder, or of a backup."""

import os
import re
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, closing
from pathlib import Path
from tempfile import mkdtemp

from drivers.errors import InputError
from drivers.files.containers.places import OnDisk, Place
from gateway import tour
from gateway.board import store as board
from gateway.disk import give_to_owner
from gateway.history.history import History
from gateway.history.joining import Joining
from gateway.importing import _overlap
from gateway.importing.report import Report, printable, when
from gateway.log import changes, folder, schema
from gateway.log.read.reader import LogReader
from gateway.log.records import StoredHike
from gateway.log.repair import merge
from gateway.log.repair.check import damage_in
from gateway.log.write import deletion
from gateway.log.write.offline_editor import LogEditor

_OF_WEARERS = re.compile(r"(wearers|coach)\.json|profile-[a-z-]+\.toml")


class OtherLog:
    def __init__(self, source: Place, scratch: Path, history: History, report: Report) -> None:
        self._source = source
        self._label = source.label
        self._copy = scratch / "other"
        self._history = history
        self._folder = history.data_dir
        self._report = report

    def copy(self, default_is: str | None) -> Iterator[tuple[int, int]]:
        """Gives how many hikes are done, of how many. A bad source is only reported."""
        shutil.rmtree(self._copy, ignore_errors=True)
        self._copy.mkdir()
        try:
            self._fetch()
            self._make_current()
            joining = Joining(self._history, History(self._copy), self._label)
            ids = joining.join(default_is)
        except PermissionError:
            self._report.refuse(self._label, "it cannot be read; run this with sudo")
            return
        except (InputError, sqlite3.Error) as error:
            self._report.refuse(self._label, str(error).replace(str(self._copy), self._label))
            return
        self._restore_tour()
        self._report.notes += joining.notes
        for why in joining.refusals:
            self._report.refuse(self._label, why)
        source = sqlite3.connect(self._copy / schema.FILE_NAME)
        with closing(source), LogReader(self._copy) as theirs:
            sessions = [hike["session"] for hike in theirs.sessions()]
            with LogReader(self._folder) as ours:
                self._files = {origin["samples_sha256"]: s for s, _, origin in ours.origins()}
            name = printable(self._name())
            self._origin = changes.copied(name, min(sessions, default=""))
            for done, session in enumerate(sessions):
                yield done, len(sessions)
                hike = theirs.hike(session)
                owner = hike.summary["wearer"]
                self._add(hike, ids.get(owner, owner), theirs, source)
            self._count_on(theirs)

    def _restore_tour(self) -> None:
        """To a folder that has none. No day of it is followed, since the place reached is old."""
        try:
            if (theirs := tour.read_tour(self._copy)) and not tour.read_tour(self._folder):
                tour.write_tour(self._folder, theirs.with_followed(None))
        except InputError as error:
            self._report.notes.append(f"The tour of {self._label} is left out. {error}")

    def _name(self) -> str:
        source = self._source
        return source.path.resolve().name if isinstance(source, OnDisk) else source.name

    def _fetch(self) -> None:
        """SQLite would write beside a log even to read it, so all is done on a copy."""
        source, copy = self._source, self._copy
        _copy_database(source, schema.FILE_NAME, copy)
        for place in source.children():
            if _OF_WEARERS.fullmatch(place.name) or place.name == tour.FILE_NAME:
                place.copy_to(copy / place.name)
            elif folder.is_damaged_dir(home := copy / place.name) and place.child(
                folder.DRAFT_NAME
            ):
                home.mkdir()
                (home / folder.DRAFT_NAME).touch()
                _copy_database(place, schema.FILE_NAME, home)

    def _make_current(self) -> None:
        """Of the copy: salvages its damaged logs as a service would, and upgrades it."""
        if (self._copy / schema.FILE_NAME).exists() and damage_in(self._copy):
            folder.set_aside(self._copy)
        while home := folder.unsalvaged(self._copy):
            self._upgrade()
            losses = merge.draft(home, lambda: False)
            merge.adopt(home, 0)
            if losses.hikes:
                self._report.notes.append(f"A log of {self._label} is damaged: {losses}.")
            else:
                self._report.refuse(self._label, f"a log of it is damaged, and {losses}")
        self._upgrade()

    def _upgrade(self) -> None:
        with LogEditor(self._copy, create=True) as editor:
            editor.apply(lambda _: None)

    def _add(
        self, hike: StoredHike, wearer_id: str, theirs: LogReader, source: sqlite3.Connection
    ) -> None:
        session = hike.summary["session"]
        label = f"{session} of {self._label}"
        same: str | None
        with LogReader(self._folder) as ours:
            if ours.wearer_id(session):
                own = ours.hike(session)
                same, poorer, wearer_id = session, [session], own.summary["wearer"]
                # Since an earlier backup, it may have gone on, or been joined to another file.
                if own.copied_from and _extent(theirs, hike) > _extent(ours, own):
                    _, taken_in = self._same_and_poorer(hike, wearer_id, theirs, ours)
                    same, poorer = None, list(dict.fromkeys([session, *taken_in]))
            else:
                same, poorer = self._same_and_poorer(hike, wearer_id, theirs, ours)
            number = session.partition("-")[0]
            namesakes = [other for other in ours.numbered(number) if other not in poorer]
        if same:
            as_other = "" if same == session else f", as {same}"
            self._report.skip(label, f"it is stored already{as_other}")
            return
        self._history.add(source, session, wearer_id, self._origin, poorer)
        instead = f", in place of the poorer {', '.join(poorer)}" if poorer else ""
        shared = f"; {namesakes[0]} has its number too, so give both in full" if namesakes else ""
        start = when(hike.start, hike.utc_offset_s)
        self._report.store(label, session, f"{label}, {start}{instead}{shared}")

    def _same_and_poorer(
        self, hike: StoredHike, wearer_id: str, theirs: LogReader, ours: LogReader
    ) -> tuple[str | None, list[str]]:
        session = hike.summary["session"]
        origin = theirs.origin(session)
        start_s = theirs.legs(session)[0].origin_unix_s
        if origin and start_s is None:
            return self._files.get(origin["samples_sha256"]), []
        span = _overlap.Span(
            session, start_s, hike.summary["elapsed_s"], origin["richness"] if origin else None
        )
        found = _overlap.rivals(ours, wearer_id, span, theirs)
        rivals = [rival for rival in found if not _is_in_both(rival.session, ours, theirs)]
        # Two gateways that recorded at one time were on two people.
        covering = _overlap.covering(rivals, span.elapsed_s) if origin else None
        return covering and covering.session, _overlap.replaced(rivals)

    def _count_on(self, theirs: LogReader) -> None:
        def change(db: sqlite3.Connection) -> None:
            deletion.count_on_from(db, theirs.counts()[0])
            db.execute(f"PRAGMA user_version = {schema.VERSION}")  # so that a service looks again

        with self._history.editor() as editor:
            editor.grow(change)


def _extent(reader: LogReader, hike: StoredHike) -> tuple[list[int], int]:
    origin = reader.origin(hike.summary["session"])
    return origin["richness"] if origin else [], hike.summary["elapsed_s"]


def _is_in_both(session: str, ours: LogReader, theirs: LogReader) -> bool:
    """With the same samples, which a hike that has since been joined to others has not."""
    digests = {(log.origin(session) or {}).get("samples_sha256") for log in (ours, theirs)}
    return bool(theirs.wearer_id(session)) and len(digests) == 1


def restore_board(source: Place, scratch: Path, data_dir: Path, report: Report) -> None:
    """Adds the walkers and hikes of the board whose folder is `source` to this data folder's."""
    copy, own = Path(mkdtemp(dir=scratch)), data_dir / board.FOLDER_NAME
    try:
        if folder.in_use(own):
            raise InputError(f"a board is using {data_dir}; stop it, and run this again")
        _copy_database(source, board.FILE_NAME, copy)
        board.Store(copy).close()  # which refuses a later format
        with ExitStack() as stack:
            stack.callback(os.close, folder.claim(own))
            store = stack.enter_context(closing(board.Store(own)))
            minutes = store.restore(copy / board.FILE_NAME)
            give_to_owner(own)
            give_to_owner(store.path)
    except (InputError, sqlite3.Error) as error:
        report.refuse(source.label, str(error).replace(str(copy), source.label))
    else:
        report.notes.append(f"The board of {source.label} is restored, with {minutes} new minutes.")


def _copy_database(source: Place, name: str, target: Path) -> None:
    if not (main := source.child(name)):
        return
    if isinstance(main, OnDisk) and folder.in_use(main.path.parent):  # it is being written
        uri = f"{main.path.absolute().as_uri()}?mode=ro"
        with closing(sqlite3.connect(uri, uri=True)) as db:  # noqa: SIM117
            with closing(sqlite3.connect(target / name)) as copy:
                db.backup(copy)
        return
    main.copy_to(target / name)
    if journal := source.child(f"{name}-wal"):
        journal.copy_to(target / journal.name)
