"""Finds the hikes in one file, and computes each."""

from pathlib import Path
from tempfile import mkdtemp
from typing import NamedTuple

from drivers.files.watches.sports import is_treadmill
from gateway.importing import _outings
from gateway.importing._assembly import Assembly, Piece
from gateway.importing._computing import Computed, Computer
from gateway.importing._outings import Claims, Outing
from gateway.importing._staging import STAGED, Staged, store_samples
from gateway.log.read.reader import LogReader


class File(NamedTuple):
    """A staged file. Its parts are staged within its folder."""

    folder: Path
    staged: Staged
    claims: Claims

    @property
    def is_treadmill(self) -> bool:
        return self.staged.has_grade or any(is_treadmill(name) for _, name in self.claims.sports)

    def on_foot(self, listed_sport: str, rest_limit_s: float) -> list[Outing]:
        """`listed_sport` is what an export's list calls the whole."""
        return [
            part
            for outing in _outings.outings(self.staged, self.claims)
            for part in _outings.on_foot(outing, self.claims, listed_sport, rest_limit_s)
        ]

    def everything(self, computer: Computer) -> list[Computed]:
        """Of any sport. Only a part in which nobody gets under way may go."""
        outings = _outings.outings(self.staged, self.claims)
        hikes = [hike for outing in outings for hike in self.hikes(computer, outing)]
        kept = [hike for hike in hikes if hike.may_be_a_walk or len(outings) == 1]
        return kept or [computer.compute(self.folder, self.staged)]

    def hikes(self, computer: Computer, outing: Outing) -> list[Computed]:
        whole = self._part(computer, outing.from_s, outing.to_s)
        spans_s = whole.walks.hikes_s()
        return [self.cut(computer, whole.folder, whole.session, *s) for s in spans_s] or [whole]

    def _part(self, computer: Computer, from_s: int, to_s: int) -> Computed:
        if from_s <= 0 and to_s >= self.staged.elapsed_s:
            return computer.compute(self.folder, self.staged)
        return self.cut(computer, self.folder, STAGED, from_s, to_s)

    def cut(
        self, computer: Computer, source: Path, session: str, from_s: int, to_s: int
    ) -> Computed:
        """A part of the hike in the folder `source`: this file, or what was made from it."""
        folder = Path(mkdtemp(dir=self.folder))
        with LogReader(source) as reader:
            piece = Piece(reader, session, -from_s)
            staged = store_samples(Assembly(self.staged.format, [piece], to_s - from_s), folder)
        return computer.compute(folder, staged)
