"""Holds a staged hike against the wearer's stored ones, and joins those of one outing."""

from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any, NamedTuple, Self

from gateway.importing import _overlap
from gateway.importing._assembly import Assembly, Piece
from gateway.importing._joining import share_out
from gateway.importing._staging import Staged, store_samples
from gateway.log.read.reader import LogReader

_LEAST_S = 60  # that two must share to be one hike, and that one must add to be worth joining


class New(NamedTuple):
    folder: Path
    session: str
    staged: Staged
    utc_offset_s: int | None
    is_drawn: bool

    @property
    def richness(self) -> list[int]:
        """Any recording outdoes what was only drawn."""
        return [0, 0] if self.is_drawn else self.staged.richness


class Match:
    """A context manager. `same` is the stored hike that makes the new one needless, if any.

    Otherwise, if `overlaps` has any, only the parts of `uncovered_s` are new. With none, the new
    one replaces the hikes of `joins`, which it takes in, and those of `outdoes`.
    """

    def __init__(self, data_dir: Path, wearer_id: str, new: New) -> None:
        self._data_dir, self._wearer_id, self.new = data_dir, wearer_id, new

    def __enter__(self) -> Self:
        with ExitStack() as opened:
            self._stored = opened.enter_context(LogReader(self._data_dir))
            self._compare(opened.enter_context(LogReader(self.new.folder)))
            self._opened = opened.pop_all()
        return self

    def __exit__(self, *error: Any) -> None:
        self._opened.__exit__(*error)

    def _compare(self, own: LogReader) -> None:
        new, stored, staged = self.new, self._stored, self.new.staged
        span = _overlap.Span(new.session, staged.start_unix_s, staged.elapsed_s, new.richness)
        rivals = list(_overlap.rivals(stored, self._wearer_id, span, own))
        self._rivals = [rival for rival in rivals if self._can_join(rival)]
        others = [rival for rival in rivals if rival not in self._rivals]
        self.joins = {rival.session: stored.origin(rival.session) or {} for rival in self._rivals}
        self.outdoes = _overlap.replaced(others)
        packs_kg = (stored.state(session).pack_kg for session in (*self.joins, *self.outdoes))
        self.stored_pack_kg = max(packs_kg, default=0.0)
        self.same = _overlap.covering(others, staged.elapsed_s)
        self.overlaps = [r for r in others if not r.is_poorer and r.shared_s >= _LEAST_S]
        self.uncovered_s = _overlap.uncovered_s(self.overlaps, staged.elapsed_s)
        self.utc_offset_s = new.utc_offset_s
        self.givers: Sequence[str] = []  # those of `joins` that have what it lacks
        self._start_unix_s = staged.start_unix_s
        self._zero_s = min([0, *(rival.start_s for rival in self._rivals)])
        self._pieces = [Piece(stored, r.session, r.start_s - self._zero_s) for r in self._rivals]
        self._pieces.append(Piece(own, new.session, -self._zero_s))
        if self.same or not self._rivals:
            return
        *shares, own_share = share_out(self._pieces)
        least_s = min(_LEAST_S, staged.elapsed_s / 2)
        each = zip(self.joins, shares, strict=True)
        self.givers = [session for session, share in each if share.alone_s >= least_s]
        chief = max(self._rivals, key=lambda rival: rival.shared_s)
        # Earlier releases did not note whether a file stated its zone, and took it for UTC.
        chiefs_offset_s = self.joins[chief.session].get("utc_offset_s", 0)
        if _told(new.utc_offset_s) <= _told(chiefs_offset_s):
            self.same = chief if own_share.given_s < least_s else None
            self.utc_offset_s = chiefs_offset_s
            dated_s = stored.legs(chief.session)[0].origin_unix_s
            self._start_unix_s = dated_s and dated_s - chief.start_s

    def _can_join(self, rival: _overlap.Rival) -> bool:
        """Not so what a gateway recorded, what was drawn, or what has lost its samples."""
        origin: Mapping[str, Any] | None = self._stored.origin(rival.session)
        least_s = min(_LEAST_S, rival.elapsed_s / 2, self.new.staged.elapsed_s / 2)
        return (
            origin is not None
            and not (self.new.is_drawn or origin.get("doubt") == "drawn")
            and self._stored.has_all_samples(rival.session)
            and rival.shared_s >= least_s
        )

    def join(self, folder: Path) -> Staged:
        """Stages the new hike with those of `joins`."""
        start_s = self._start_unix_s and self._start_unix_s + self._zero_s
        joined = Assembly(self.new.staged.format, self._pieces, start_unix_s=start_s)
        return store_samples(joined, folder)

    @property
    def shared_s(self) -> list[tuple[int, int]]:
        """The part of the new hike that each of `joins` spans."""
        return sorted((max(0, r.start_s), r.start_s + r.elapsed_s) for r in self._rivals)


def _told(utc_offset_s: int | None) -> int:
    """How much a file tells of its time: no zone, that it is UTC, or the zone that it was in."""
    return 0 if utc_offset_s is None else 1 + (utc_offset_s != 0)
