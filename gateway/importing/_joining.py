"""Shares one hike out among the recordings of it, as by a watch and a phone.

Each sensor's samples come from the recording that has them for longest, or else the most of them.
The others fill in where it has none.
"""

import statistics
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from dsp.samples import Channel, Gap
from gateway.importing._assembly import Piece, Spans

_PLACE, _PULSE = Channel.LATITUDE_DEG, Channel.HR_BPM
# Channels that one sensor gives together, under the first of them.
_SENSORS = {Channel.LONGITUDE_DEG: _PLACE, Channel.SPEED_M_S: _PLACE, Channel.RR_MS: _PULSE}
_HEIGHTS = (Channel.ALTITUDE_M, Channel.GPS_ALTITUDE_M, Channel.PRESSURE_PA)
_SILENCE_S = 120.0  # no logger's usual interval is longer
_AS_LONG_SHARE = 0.9


@dataclass
class Share:
    """Of one piece, summed over its sensors."""

    given_s: float = 0.0
    alone_s: float = 0.0  # of those, what no other has


class _Held:
    """What one piece has of each sensor."""

    def __init__(self, piece: Piece) -> None:
        self.piece, self.share = piece, Share()
        self.spans: defaultdict[Channel, Spans] = defaultdict(list)
        self.counts = Counter[Channel]()
        self.heights: defaultdict[Channel, dict[int, float]] = defaultdict(dict)  # by the minute
        for batch in piece.batches():
            for block in filter(len, batch):
                sensor = _SENSORS.get(block.channel, block.channel)
                self.spans[sensor].append((float(block.times_s[0]), float(block.times_s[-1])))
                self.counts[sensor] += len(block)
                if block.channel in _HEIGHTS:
                    minutes = (block.times_s // 60).astype(int).tolist()
                    self.heights[sensor].update(zip(minutes, block.values.tolist(), strict=True))
        for sensor, spans in self.spans.items():
            self.spans[sensor] = _united(spans, _SILENCE_S)


def share_out(pieces: Sequence[Piece]) -> list[Share]:
    """Hides in each piece what another gives. Of equals, the earlier one gives."""
    held = [_Held(piece) for piece in pieces]
    for sensor in {sensor for one in held for sensor in one.spans}:
        ranked, covered = _ranked(held, sensor), Spans()
        channels = [c for c in Channel if _SENSORS.get(c, c) is sensor]
        for one in ranked:
            one.piece.hidden = {**one.piece.hidden, **dict.fromkeys(channels, covered)}
            if sensor in _HEIGHTS:
                one.piece.offsets = {**one.piece.offsets, sensor: _above(ranked[0], one, sensor)}
            if sensor is not Channel.TEMPERATURE_C:
                others = [span for o in held if o is not one for span in o.spans[sensor]]
                one.share.given_s += _added_s(one.spans[sensor], covered)
                one.share.alone_s += _added_s(one.spans[sensor], others)
            covered = _united([*covered, *one.spans[sensor]])
    _share_gaps(_ranked(held, _PLACE))
    return [one.share for one in held]


def _ranked(held: list[_Held], sensor: Channel) -> list[_Held]:
    enough_s = _AS_LONG_SHARE * max(_length_s(one.spans[sensor]) for one in held)
    return sorted(
        held, key=lambda one: (-min(_length_s(one.spans[sensor]), enough_s), -one.counts[sensor])
    )


def _above(first: _Held, other: _Held, sensor: Channel) -> float:
    """Two devices' heights have different zeros, and a change-over must not pass for a climb."""
    own, others = first.heights[sensor], other.heights[sensor]
    shared = own.keys() & others
    return statistics.median(own[minute] - others[minute] for minute in shared) if shared else 0.0


def _share_gaps(ranked: list[_Held]) -> None:
    """A gap is kept unless another piece gives a part of its way, or has that gap too.

    A lower piece is hidden throughout a short gap of a higher one.
    """
    kept: list[Gap] = []
    for rank, one in enumerate(ranked):
        taken = [(gap.start_s, gap.end_s) for gap in kept]
        taken += [span for better in ranked[:rank] for span in better.spans[_PLACE]]
        others = [span for worse in ranked[rank + 1 :] for span in worse.spans[_PLACE]]
        one.piece.gaps = [
            gap
            for gap in one.piece.gaps
            if not _meets(gap, taken)
            and (gap.end_s - gap.start_s <= _SILENCE_S or not _meets(gap, others))
        ]
        kept += one.piece.gaps


def _meets(gap: Gap, spans: Spans) -> bool:
    return any(from_s < gap.end_s and gap.start_s < to_s for from_s, to_s in spans)


def _united(spans: Spans, across_s: float = 0.0) -> Spans:
    united = Spans()
    for from_s, to_s in sorted(spans):
        if united and from_s - united[-1][1] <= across_s:
            united[-1] = united[-1][0], max(united[-1][1], to_s)
        else:
            united.append((from_s, to_s))
    return united


def _added_s(spans: Spans, others: Spans) -> float:
    return _length_s(_united([*spans, *others])) - _length_s(_united(others))


def _length_s(spans: Spans) -> float:
    return sum(to_s - from_s for from_s, to_s in spans)
