"""The samples of a new hike, taken from hikes in logs: a part of one, or several together."""

import heapq
import itertools
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from operator import itemgetter

import numpy as np

from dsp.samples import Block, Channel, Gap
from gateway.log.read.reader import LogReader
from gateway.log.records import leg_at

Spans = list[tuple[float, float]]  # in order, with both ends


@dataclass
class Piece:
    """What one hike gives. Its spans and gaps are on the new hike's clock."""

    reader: LogReader
    session: str
    start_s: int = 0  # of its own second 0; what then falls before 0 is left out
    hidden: Mapping[Channel, Spans] = field(default_factory=dict)  # others give those times
    offsets: Mapping[Channel, float] = field(default_factory=dict)  # added to its values
    gaps: list[Gap] = field(init=False)

    def __post_init__(self) -> None:
        self.changes = self.reader.changes(self.session)
        told = (change.values["gaps"] for change in self.changes if change.kind == "gaps")
        self.gaps = [
            replace(gap, start_s=gap.start_s + self.start_s, end_s=gap.end_s + self.start_s)
            for gap in (Gap(**values) for some in told for values in some)
        ]

    def batches(self) -> Iterator[list[Block]]:
        for blocks, _ in self.reader.samples(self.session):
            yield [self._taken(block) for block in blocks]

    def _taken(self, block: Block) -> Block:
        times_s = block.times_s + self.start_s
        is_kept = times_s >= (0 if self.start_s < 0 else -math.inf)
        for from_s, to_s in self.hidden.get(block.channel, ()):
            if from_s <= times_s[-1] and times_s[0] <= to_s:
                is_kept &= (times_s < from_s) | (times_s > to_s)
        values = block.values[is_kept] + self.offsets.get(block.channel, 0.0)
        return Block(block.channel, times_s[is_kept], values)


class Assembly:
    """Reads as a `Recording` does. It ends with its last sample up to `end_s`.

    The sports are those of the first piece, and so are the dates, unless `start_unix_s` is given.
    """

    def __init__(
        self,
        form: str,
        pieces: Sequence[Piece],
        end_s: float = math.inf,
        start_unix_s: int | None = None,
    ) -> None:
        self.format = form
        self.duration_s = 1
        self._pieces, self._end_s, self._start_unix_s = pieces, end_s, start_unix_s
        first = pieces[0]
        self._legs = first.reader.legs(first.session)
        self._sports = [
            (max(change.after_s + first.start_s, 0.0), change.values["on_foot"])
            for change in first.changes
            if change.kind == "on_foot"
        ]
        self.is_run = any(c.values.get("is_run") for piece in pieces for c in piece.changes)
        gaps = (gap for piece in pieces for gap in piece.gaps if 0 <= gap.start_s < gap.end_s)
        self._gaps = sorted((g for g in gaps if g.end_s <= end_s), key=lambda gap: gap.start_s)

    def unix_s(self, time_s: float) -> float | None:
        if self._start_unix_s is not None:
            return self._start_unix_s + time_s
        own_s = time_s - self._pieces[0].start_s
        origin_s = leg_at(self._legs, own_s).origin_unix_s
        return None if origin_s is None else origin_s + own_s

    def take_gaps(self) -> list[Gap]:
        gaps, self._gaps = self._gaps, []
        return gaps

    def take_sports(self, end_s: float) -> list[tuple[float, bool]]:
        due = [sport for sport in self._sports if sport[0] <= max(end_s, 0)]
        del self._sports[: len(due)]
        return due

    def stretches(self, length_s: float) -> Iterator[tuple[list[Block], float]]:
        """Each stretch waits for a later sample, which shows that it is not the last."""
        each = [self._numbered(piece, length_s) for piece in self._pieces]
        blocks, number = list[Block](), 0
        for due, group in itertools.groupby(heapq.merge(*each, key=itemgetter(0)), itemgetter(0)):
            while number < due:
                number += 1
                yield blocks, number * length_s
                blocks = []
            blocks = _by_channel(block for _, block in group)
            self.duration_s = max(1, math.floor(max(b.times_s[-1] for b in blocks) + 0.5))
        yield blocks, float(self.duration_s)

    def _numbered(self, piece: Piece, length_s: float) -> Iterator[tuple[int, Block]]:
        """Its samples, each with the number of the stretch that it belongs to."""
        for batch in piece.batches():
            found = []
            for block in batch:
                numbers = np.maximum(np.ceil(block.times_s / length_s) - 1, 0)
                is_due = block.times_s <= self._end_s
                for number in np.unique(numbers[is_due]):
                    own = is_due & (numbers == number)
                    found.append(
                        (int(number), Block(block.channel, block.times_s[own], block.values[own]))
                    )
            if any(map(len, batch)) and not found:
                return
            yield from sorted(found, key=itemgetter(0))


def _by_channel(blocks: Iterable[Block]) -> list[Block]:
    alike: defaultdict[Channel, list[Block]] = defaultdict(list)
    for block in blocks:
        alike[block.channel].append(block)
    joined = []
    for channel, own in alike.items():
        times_s = np.concatenate([block.times_s for block in own])
        values = np.concatenate([block.values for block in own])
        order = np.argsort(times_s, kind="stable")
        joined.append(Block(channel, times_s[order], values[order]))
    return joined
