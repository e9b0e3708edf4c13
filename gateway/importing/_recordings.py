"""Stores one wearer's recordings as hikes. They must come in date order."""

import hashlib
import time
from collections import deque
from collections.abc import Mapping, Sequence
from pathlib import Path, PurePosixPath
from tempfile import mkdtemp
from typing import Any
from unicodedata import category

from gateway.clock.text import utc_text
from gateway.history.evidence import doubted
from gateway.history.fitness import DAY_S
from gateway.history.words import date_question, day_text
from gateway.importing._candidate import Candidate
from gateway.importing._computing import Computed
from gateway.importing._keeper import Keeper
from gateway.importing._matching import Match, New
from gateway.importing._outings import Claims
from gateway.importing._overlap import Rival
from gateway.importing._queue import Turn
from gateway.importing._splitting import File
from gateway.importing._staging import STAGED, Staged, emptied
from gateway.importing.report import Report, printable, when
from gateway.log.read.reader import LogReader
from gateway.log.write import edits


class Recordings:
    def __init__(self, keeper: Keeper, scratch: Path, report: Report) -> None:
        self.known: dict[str, str] = {}  # sessions, by the digest of their file or their samples
        self._folder = keeper.data_dir
        self._keeper = keeper
        self._wearer_id = keeper.person.id
        self._scratch = scratch
        self._report = report
        self._trackless: list[tuple[Turn, File]] = []
        with LogReader(self._folder) as reader:
            for session, wearer_id, origin in reader.origins():
                if self._wearer_id in (wearer_id, origin["wearer"]):
                    self._remember(session, origin)

    def add(self, turn: Turn) -> None:
        label, read, report = turn.candidate.label, turn.read, self._report
        if session := self.known.get(turn.file_sha256 or ""):
            report.skip(label, f"it is stored already, as {session}")
        elif read.error:
            report.refuse(label, read.error)
        elif read.left_out:
            report.leave(label, read.left_out, is_recording=read.file is not None)
            if read.file and read.is_trackless:
                kept = read.file.folder.rename(Path(mkdtemp(dir=self._scratch), "staged"))
                self._trackless.append((turn, read.file._replace(folder=kept)))
        elif read.file:
            self._store_each(turn, read.file, read.hikes)

    def finish(self) -> None:
        """A pulse with no track may be a workout in a gym. It only adds to a hike of its time."""
        for turn, file in self._trackless:
            with self._match(file.folder, STAGED, file.staged, file.claims) as match:
                same, spans_s = match.same, match.shared_s
            if same:
                self._skip(turn.candidate.label, same)
            else:
                computer = self._keeper.computer()
                parts = [file.cut(computer, file.folder, STAGED, *span_s) for span_s in spans_s]
                self._store_each(turn, file, parts)
        self._ask_of_dates()

    def _match(self, folder: Path, session: str, staged: Staged, claims: Claims) -> Match:
        new = New(folder, session, staged, claims.utc_offset_s, bool(claims.drawn))
        return Match(self._folder, self._wearer_id, new)

    def _skip(self, label: str, same: Rival) -> None:
        why = "the gateway recorded it" if same.is_recorded else "it is stored already"
        self._report.skip(label, f"{why}, as {same.session}")

    def _store_each(self, turn: Turn, file: File, hikes: Sequence[Computed]) -> None:
        label, warnings = turn.candidate.label, turn.read.warnings
        to_do = deque(hikes)
        while to_do:
            hike = to_do.popleft()
            digest, staged, folder = turn.file_sha256, hike.staged, hike.folder
            if digest and folder != file.folder:  # so that each part is known by itself
                digest = hashlib.sha256(f"{digest} {staged.start_unix_s}".encode()).hexdigest()
            key = staged.samples_sha256 if staged.start_unix_s is None else digest
            if session := self.known.get(key or ""):
                self._report.skip(label, f"it is stored already, as {session}")
                continue
            with self._match(folder, hike.session, staged, file.claims) as match:
                if match.same:
                    self._skip(label, match.same)
                    continue
                if match.overlaps:
                    self._skip(label, match.overlaps[0])
                    others = " and ".join(rival.session for rival in match.overlaps)
                    warnings = [*warnings, f"{label}: left out the time that is stored as {others}"]
                    to_do.extendleft(reversed(self._walks_in(file, hike, match.uncovered_s)))
                    continue
                if replaces := [*match.joins, *match.outdoes]:
                    staged = match.join(folder := emptied(folder / "joined"))
            if replaces:
                computer = self._keeper.computer(replaces=replaces)
                pack_kg = match.stored_pack_kg or computer.body.pack_kg
                hike = computer.carrying(pack_kg).compute(folder, staged)
            self._report.warnings.add(*warnings)
            self._store(turn.candidate, file, hike, match, digest)
            warnings = ()

    def _walks_in(
        self, file: File, hike: Computed, spans_s: Sequence[tuple[int, int]]
    ) -> list[Computed]:
        computer = self._keeper.computer()
        parts = (file.cut(computer, hike.folder, hike.session, *span_s) for span_s in spans_s)
        return [part for part in parts if part.may_be_a_walk]

    def _store(
        self, candidate: Candidate, file: File, hike: Computed, match: Match, digest: str | None
    ) -> None:
        files = [match.joins[session]["file"] for session in match.givers]
        origin = {
            "file": " + ".join([*files, printable(PurePosixPath(candidate.label).name)]),
            "format": hike.staged.format,
            "wearer": self._wearer_id,
            "file_sha256": digest,
            "joined_sha256": [one for other in match.joins.values() for one in _digests(other)],
            "samples_sha256": hike.staged.samples_sha256,
            "richness": match.new._replace(staged=hike.staged).richness,
            "utc_offset_s": match.utc_offset_s,
            "doubt": hike.doubt(is_drawn=match.new.is_drawn),
            "is_treadmill": file.is_treadmill
            or any(other.get("is_treadmill") for other in match.joins.values()),
        }
        name = _name((candidate.activity and candidate.activity.name) or candidate.name)
        session = self._keeper.store(hike, name, origin)
        self._remember(session, origin)
        self._tell(candidate.label, hike._replace(session=session), match)

    def _tell(self, label: str, hike: Computed, match: Match) -> None:
        report, session, start_s = self._report, hike.session, hike.staged.start_unix_s
        report.warnings.add(*(f"{label}: {text}" for text in hike.warnings))
        if hike.doubt(is_drawn=match.new.is_drawn):
            report.warnings.add(f"{label}: so {session} has no part in pace or fitness")
        for other in hike.replaces:
            if other not in match.givers:
                report.supersede(other, f"{label} is the same, and richer")
            elif other != session:
                report.supersede(other, f"it is now a part of {session}")
        start = None if start_s is None else utc_text(start_s)
        line = f"{label} as {session}, {when(start, match.utc_offset_s or None)}"
        if match.givers:
            line += ", joined to another recording of that hike"
        elif hike.replaces:
            line += ", in place of a poorer file"
        report.store(label, session, line)

    def _ask_of_dates(self) -> None:
        stored, warnings = self._report.stored, self._report.warnings
        with LogReader(self._folder) as reader:
            far = dict(doubted(reader, self._wearer_id))
            later = reader.hikes_between(self._wearer_id, round(time.time() + DAY_S), 2**62)
        warnings.add(*(date_question(*one) for one in far.items() if one[0] in stored))
        if near := [s for s, start_s, _ in later if s in stored and s not in far]:
            others = f" and {len(near) - 1} more" * (len(near) > 1)
            warnings.add(
                f"The date of {near[0]}{others} is in the future, if today is "
                f"{day_text(time.time() / DAY_S)}. If it is wrong, edit the hike to set its start."
            )

    def _remember(self, session: str, origin: Mapping[str, Any]) -> None:
        self.known.update(dict.fromkeys((*_digests(origin), origin["samples_sha256"]), session))


def _digests(origin: Mapping[str, Any]) -> list[str]:
    """Of the files that a hike was made from."""
    return list(filter(None, [origin["file_sha256"], *origin.get("joined_sha256", ())]))


def _name(text: str) -> str:
    letters = (one for one in " ".join(text.split()) if category(one) not in ("Cc", "Cs"))
    return "".join(letters)[: edits.MOST_NAME_LETTERS]
