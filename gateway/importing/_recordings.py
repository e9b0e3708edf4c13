"""Stores one wearer's recordings as hikes. They must come in date order."""

import hashlib
import time
from collections.abc import Iterable, Mapping
from pathlib import Path, PurePosixPath
from tempfile import mkdtemp
from typing import Any
from unicodedata import category

from gateway.clock.text import utc_text
from gateway.history.evidence import doubted
from gateway.history.fitness import DAY_S
from gateway.history.words import date_question, day_text
from gateway.importing._candidate import Candidate
from gateway.importing._computing import Computed, Computer
from gateway.importing._matching import Match, New
from gateway.importing._overlap import Rival
from gateway.importing._reading import Claims, Read
from gateway.importing._splitting import File
from gateway.importing._staging import STAGED, Staged, emptied
from gateway.importing.report import NOT_ON_FOOT, Report, printable, when
from gateway.log.read.reader import LogReader
from gateway.log.write import edits

_NO_POINTS = "it has no points with times; if it is a route, give it to `vo2-gateway plan`"
_DRAWN = "it is a route that was drawn, not walked; give it to `vo2-gateway plan`"
_RIDE = "its track is that of a drive or a ride"
_NO_WALK = "its track shows no walk"
_NO_TRACK = "it has no track to show a walk, and no hike is stored for its time"


class Recordings:
    def __init__(self, data_dir: Path, computer: Computer, scratch: Path, report: Report) -> None:
        self.known: dict[str, str] = {}  # sessions, by the digest of their file or their samples
        self._folder = data_dir
        self._computer = computer
        self._wearer_id = computer.person.id
        self._scratch = scratch
        self._report = report
        self._trackless: list[tuple[Candidate, Read, Staged, Path]] = []
        with LogReader(data_dir) as reader:
            for session, wearer_id, origin in reader.origins():
                if self._wearer_id in (wearer_id, origin["wearer"]):
                    self._remember(session, origin)

    def add(self, candidate: Candidate, read: Read, folder: Path) -> None:
        """`folder` holds what was read."""
        label, report = candidate.label, self._report
        if read.has_no_points and candidate.found_in:
            report.leave(label, _NO_POINTS, is_recording=False)
        elif read.error:
            report.refuse(label, read.error)
        elif not read.staged:
            report.skip(label, f"it is stored already, as {self.known[read.file_sha256 or '']}")
        elif candidate.found_in:
            self._add_found(candidate, read, read.staged, folder)
        elif not self._is_needless(label, _new(folder, STAGED, read.staged, read.claims)):
            file = File(self._computer, folder, read.staged, read.claims)
            self._store_each(candidate, read, file.everything())

    def _add_found(self, candidate: Candidate, read: Read, staged: Staged, folder: Path) -> None:
        """Only what is on foot."""
        label, report = candidate.label, self._report
        file = File(self._computer, folder, staged, read.claims)
        if not (outings := file.on_foot(candidate.listed_sport)):
            report.leave(label, NOT_ON_FOOT)
        elif read.claims.drawn == "surely":
            report.leave(label, _DRAWN)
        elif not (staged.shows_motion or any(outing.is_said_on_foot for outing in outings)):
            kept = folder.rename(Path(mkdtemp(dir=self._scratch), "staged"))
            self._trackless.append((candidate, read, staged, kept))
        elif not (
            self._is_needless(label, _new(folder, STAGED, staged, read.claims))
            or self._store_each(candidate, read, file.walks(candidate.listed_sport))
        ):
            report.leave(label, _RIDE if file.has_ride else _NO_WALK)

    @property
    def waiting(self) -> list[str]:
        """The labels of those that `finish` has still to judge."""
        return [candidate.label for candidate, *_ in self._trackless]

    def finish(self) -> None:
        """A pulse with no track may be a workout in a gym. It only adds to a hike of its time."""
        while self._trackless:
            candidate, read, staged, folder = self._trackless[0]
            with self._match(_new(folder, STAGED, staged, read.claims)) as match:
                same, shared_s = match.same, match.shared_s if match.joins else None
            if same:
                self._skip(candidate.label, same)
            elif shared_s:
                file = File(self._computer, folder, staged, read.claims)
                self._store_each(candidate, read, [file.part(*shared_s)])
            else:
                self._report.leave(candidate.label, _NO_TRACK)
            del self._trackless[0]
        self._ask_of_dates()

    def _match(self, new: New) -> Match:
        return Match(self._folder, self._wearer_id, new)

    def _is_needless(self, label: str, new: New) -> bool:
        """Asked of the whole file first, so that a copy is never computed."""
        with self._match(new) as match:
            # One that a gateway's hike covers for the most part may still hold another.
            is_whole = match.same and (match.joins or match.same.shared_s >= new.staged.elapsed_s)
        if match.same and is_whole:
            self._skip(label, match.same)
        return bool(is_whole)

    def _skip(self, label: str, same: Rival) -> None:
        why = "the gateway recorded it" if same.is_recorded else "it is stored already"
        self._report.skip(label, f"{why}, as {same.session}")

    def _store_each(self, candidate: Candidate, read: Read, hikes: Iterable[Computed]) -> bool:
        """Whether there was any."""
        count, warnings = 0, read.warnings
        for hike in hikes:
            count += 1
            digest = read.file_sha256
            if digest and hike.staged is not read.staged:  # so that each part is known by itself
                digest = hashlib.sha256(f"{digest} {hike.staged.start_unix_s}".encode()).hexdigest()
            key = hike.staged.samples_sha256 if hike.staged.start_unix_s is None else digest
            if session := self.known.get(key or ""):
                self._report.skip(candidate.label, f"it is stored already, as {session}")
            elif self._store(candidate, read._replace(warnings=warnings), hike, digest):
                warnings = ()
        return count > 0

    def _store(
        self, candidate: Candidate, read: Read, hike: Computed, digest: str | None
    ) -> bool:
        """False if it adds nothing to what is stored."""
        label, staged, folder = candidate.label, hike.staged, hike.folder
        with self._match(new := _new(folder, hike.session, staged, read.claims)) as match:
            if match.same:
                self._skip(label, match.same)
                return False
            if replaces := [*match.joins, *match.outdoes]:
                staged = match.join(folder := emptied(folder / "joined"))
        if replaces:
            hike = self._computer.compute(folder, staged, replaces)
        files = [match.joins[session]["file"] for session in match.givers]
        origin = {
            "file": " + ".join([*files, printable(PurePosixPath(label).name)]),
            "format": staged.format,
            "wearer": self._wearer_id,
            "file_sha256": digest,
            "joined_sha256": [one for other in match.joins.values() for one in _digests(other)],
            "samples_sha256": staged.samples_sha256,
            "richness": new._replace(staged=staged).richness,
            "utc_offset_s": match.utc_offset_s,
            "doubt": hike.doubt(is_drawn=new.is_drawn),
        }
        name = _name((candidate.activity and candidate.activity.name) or candidate.name)
        self._computer.store(hike, name, origin)
        self._remember(hike.session, origin)
        self._report.warnings.add(*read.warnings)
        self._tell(label, hike, match, is_doubted=bool(origin["doubt"]))
        return True

    def _tell(self, label: str, hike: Computed, match: Match, *, is_doubted: bool) -> None:
        report, session, start_s = self._report, hike.session, hike.staged.start_unix_s
        report.warnings.add(*(f"{label}: {text}" for text in hike.warnings))
        if is_doubted:
            report.warnings.add(f"{label}: so {session} has no part in pace or fitness")
        for other in hike.replaces:
            if other not in match.givers:
                report.supersede(other, f"{label} is the same, and richer")
            elif other != session:
                report.supersede(other, f"it is now a part of {session}")
        line = f"{label} as {session}, {when(None if start_s is None else utc_text(start_s))}"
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


def _new(folder: Path, session: str, staged: Staged, claims: Claims) -> New:
    return New(folder, session, staged, claims.utc_offset_s, bool(claims.drawn))


def _digests(origin: Mapping[str, Any]) -> list[str]:
    """Of the files that a hike was made from."""
    return list(filter(None, [origin["file_sha256"], *origin.get("joined_sha256", ())]))


def _name(text: str) -> str:
    letters = (one for one in " ".join(text.split()) if category(one) not in ("Cc", "Cs"))
    return "".join(letters)[: edits.MOST_NAME_LETTERS]
