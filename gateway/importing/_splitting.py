"""Finds the hikes in one file, and computes each."""

from collections.abc import Iterator
from pathlib import Path

from gateway.importing import _outings
from gateway.importing._assembly import Assembly, Piece
from gateway.importing._computing import Computed, Computer
from gateway.importing._outings import Outing
from gateway.importing._reading import Claims
from gateway.importing._staging import STAGED, Staged, emptied, store_samples
from gateway.log.read.reader import LogReader


class File:
    """A staged file. Each hike that it gives lasts until the next is asked for."""

    def __init__(self, computer: Computer, folder: Path, staged: Staged, claims: Claims) -> None:
        self.has_ride = False  # in a part that was not given
        self._computer = computer
        self._folder, self._staged, self._claims = folder, staged, claims
        self._outings = _outings.outings(staged, claims)

    def on_foot(self, listed_sport: str) -> list[Outing]:
        """`listed_sport` is what an export's list calls the whole."""
        terms = self._claims, listed_sport, self._computer.rest_limit_s
        return [part for outing in self._outings for part in _outings.on_foot(outing, *terms)]

    def walks(self, listed_sport: str) -> Iterator[Computed]:
        """Of a file that was found among others. A sport that we know overrules the track."""
        outings = self.on_foot(listed_sport)
        for outing in outings:
            for hike in self._hikes(outing):
                is_stated = outing.is_said_on_foot and (hike.walks.last_s or len(outings) == 1)
                if is_stated or hike.walks.holds_a_walk:
                    yield hike
                else:
                    self.has_ride |= hike.walks.has_ride

    def everything(self) -> Iterator[Computed]:
        """Of a file that was named. Only a part in which nobody gets under way may go."""
        is_given = False
        for outing in self._outings:
            for hike in self._hikes(outing):
                if hike.walks.last_s or len(self._outings) == 1:
                    is_given = True
                    yield hike
        if not is_given:
            yield self._computer.compute(self._folder, self._staged)

    def part(self, from_s: int, to_s: int) -> Computed:
        if from_s <= 0 and to_s >= self._staged.elapsed_s:
            return self._computer.compute(self._folder, self._staged)
        return self._cut(self._folder, STAGED, from_s, to_s)

    def _hikes(self, outing: Outing) -> Iterator[Computed]:
        whole = self.part(outing.from_s, outing.to_s)
        if spans_s := whole.walks.hikes_s():
            yield from (self._cut(whole.folder, whole.session, *span_s) for span_s in spans_s)
        else:
            yield whole

    def _cut(self, source: Path, session: str, from_s: int, to_s: int) -> Computed:
        folder = emptied(source / "part")
        with LogReader(source) as reader:
            piece = Piece(reader, session, -from_s)
            staged = store_samples(Assembly(self._staged.format, [piece], to_s - from_s), folder)
        return self._computer.compute(folder, staged)
