"""One run of `import`, from the command line or as the page's job."""

import sqlite3
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from drivers.errors import InputError
from drivers.files.containers.archives import Archives
from gateway.disk import locked, mend_of
from gateway.history import for_a_job
from gateway.history.history import Choice, History
from gateway.history.outdated import outdated
from gateway.history.same_person import check_owner
from gateway.importing._again import compute_again
from gateway.importing._candidate import Candidate
from gateway.importing._keeper import Keeper
from gateway.importing._other_log import OtherLog, restore_board
from gateway.importing._pool import most_processes
from gateway.importing._queue import read_each
from gateway.importing._recordings import Recordings
from gateway.importing._search import Search
from gateway.importing.report import Report
from gateway.jobs.messages import Arguments, Progress, held_warnings
from gateway.jobs.scratch import clear_leftovers, scratch
from gateway.log import folder
from gateway.log.read.reader import LogReader
from gateway.settings.tables import LogSettings


def job(arguments: Arguments, progress: Progress) -> dict[str, Any]:
    """An error is raised if nothing was stored, and is otherwise the last refusal."""
    history, choice = for_a_job.opened(arguments["wearer"])
    importer = Importer(history, choice, LogSettings(**arguments["log"]))
    report, stopped, again = importer.report, [], arguments.get("again", False)
    try:
        importer.run([Path(name) for name in arguments["paths"]], progress, again=again)
    except InputError as error:
        if not report.stored:
            raise
        stopped.append(f"Stopped: {error}")
    told = {
        "told": list(report.lines()),
        "refused": report.refusals() + stopped,
        "warnings": report.warnings.after(""),
    }
    own = str(history.data_dir)
    lines = {key: [line.replace(own, "the gateway") for line in told[key]] for key in told}
    return {**lines, "left_out": report.left_out_by_reason()}


class Importer:
    def __init__(self, history: History, choice: Choice, settings: LogSettings) -> None:
        self.report = Report()
        self._history = history
        self._choice = choice
        self._settings = settings
        self._to_do: deque[str] = deque()

    def run(self, paths: Sequence[Path], progress: Progress, *, again: bool = False) -> None:
        """`again` first computes the stored hikes that another body has outdated.

        Raises InputError if the log refuses, or if recordings have no wearer.
        """
        history, report = self._history, self.report
        try:
            with self._scratch() as room, closing(Archives(room / "zips.sqlite")) as archives:
                if again:
                    compute_again(self._keeper(), room, report, progress)
                search = Search(history.data_dir, room, archives, report, progress)
                search.through(paths)
                search.candidates.sort(key=lambda candidate: candidate.order)
                self._to_do.extend(place.label for place in (*search.boards, *search.data_folders))
                self._to_do.extend(candidate.label for candidate in search.candidates)
                self._store(search, room, progress)
        finally:
            report.not_reached(self._to_do)
            self._warn_of_the_cap()

    def _store(self, search: Search, room: Path, progress: Progress) -> None:
        history, report = self._history, self.report
        for board in search.boards:
            restore_board(board, room, history.data_dir, report)
            self._to_do.popleft()
        if (search.data_folders or search.candidates) and (new := history.add_named(self._choice)):
            report.notes.append(f"Added the wearer {new.name}.")
        for source in search.data_folders:
            default_is = None if self._choice.name is None else history.id_of(self._choice)
            for done, total in OtherLog(source, room, history, report).copy(default_is):
                progress("Copying", done, total)
            self._to_do.popleft()
        if search.candidates:
            self._store_recordings(search.candidates, room, progress)
        with history.editor() as editor:
            editor.erase()

    def _keeper(self) -> Keeper:
        history, report = self._history, self.report
        with held_warnings() as warnings:
            person, profile = history.wearer(self._choice)
            check_owner(profile, person.body)
        report.warnings.add(*warnings)
        if self._choice.wearer_id is None and history.remember(person):
            report.notes.append(
                f"{person.name} now has the body that was given. For another person, give --wearer "
                "and a new name."
            )
        return Keeper(history, person, profile, 60 * self._settings.rest_ends_hike_min)

    def _store_recordings(self, found: list[Candidate], room: Path, progress: Progress) -> None:
        data_dir, keeper = self._history.data_dir, self._keeper()
        recordings = Recordings(keeper, room, self.report)
        processes = most_processes(is_recording=folder.in_use(data_dir))
        if any(candidate.write_gpx for candidate in found):
            processes = 1  # Apple Health's export is read in under 100 MB
        progress("Importing", 0, len(found))
        with closing(read_each(found, recordings.known, keeper, room, processes)) as turns:
            for done, turn in enumerate(turns, 1):
                recordings.add(turn)
                self._to_do.popleft()
                progress("Importing", min(done, len(found) - 1), len(found))
        recordings.finish()
        with LogReader(data_dir) as reader:
            if count := len(outdated(reader, keeper.person)):
                self.report.notes.append(
                    f"{count} imported before had another body. If that was wrong, `vo2-gateway "
                    "import --again` computes them with this one."
                )

    def _warn_of_the_cap(self) -> None:
        most_mb = self._settings.max_size_mb
        if self.report.stored and (size_mb := self._history.size_bytes() / 1e6) > most_mb:
            self.report.warnings.add(
                f"The log now has {size_mb:,.1f} MB, which passes log.max_size_mb of "
                f"{most_mb:g}. The service will drop samples and readings, first those "
                "of imported files; minutes and summaries stay. Raise that limit to keep them."
            )

    @contextmanager
    def _scratch(self) -> Iterator[Path]:
        """On the log's disk, since a Pi may keep /tmp in memory. One import runs at a time."""
        data_dir = self._history.data_dir
        try:
            folder.make(data_dir)
            with locked(data_dir / ".import.lock"):
                clear_leftovers(data_dir)
                self._history.wearers.reload()
                with self._history.editor():
                    pass
                with scratch(data_dir) as room:
                    yield room
        except sqlite3.OperationalError as error:
            raise InputError(f"{data_dir} cannot be written ({error}); free some space") from None
        except OSError as error:
            if error.errno is None:
                raise InputError(str(error)) from None
            raise InputError(
                f"{data_dir} cannot be changed ({error.strerror}); {mend_of(error)}"
            ) from None
