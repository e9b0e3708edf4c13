"""Tells whether a recording is a hike that the log has already."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from drivers.files.limits import FURTHEST_ZONE_S, ZONE_STEP_S
from dsp.samples import Channel, Floats, steps_m
from gateway.log.read.reader import LogReader

_APART_M = 2000  # at one moment; far more than two receivers on one walker ever differ
# For nine tenths of the way, moment for moment. Nobody repeats their own pace and halts so closely.
_COPY_M = 20.0
_MOMENTS = 60


class Span(NamedTuple):
    session: str
    start_unix_s: int | None
    elapsed_s: int
    richness: list[int] | None  # None for what a gateway recorded, which no file outdoes


class Rival(NamedTuple):
    """A stored hike of the same wearer at the same time, or its copy in another time zone."""

    session: str
    start_s: int  # on the clock of the new hike
    shared_s: int
    elapsed_s: int
    is_recorded: bool
    is_poorer: bool


def rivals(reader: LogReader, wearer_id: str, span: Span, new: LogReader) -> Iterator[Rival]:
    """`new` holds the hike of `span`."""
    if (start_s := span.start_unix_s) is None:
        return
    from_s, to_s = start_s - FURTHEST_ZONE_S, start_s + span.elapsed_s + FURTHEST_ZONE_S
    near = reader.hikes_between(wearer_id, from_s, to_s)
    track = _track(new, span.session) if near else None
    for session, own_start_s, elapsed_s in near:
        pair = _Pair(track, span.elapsed_s, _track(reader, session), elapsed_s)
        if (at_s := pair.aligned_s(own_start_s - start_s)) is not None:
            origin = reader.origin(session)
            is_poorer = origin is not None and (
                span.richness is None or origin["richness"] < span.richness
            )
            yield Rival(session, at_s, pair.shared_s(at_s), elapsed_s, origin is None, is_poorer)


def covering(found: list[Rival], elapsed_s: int) -> Rival | None:
    """The chief of the hikes that are no poorer, if together they hold most of the new one."""
    kept = [rival for rival in found if not rival.is_poorer]
    if 2 * sum(rival.shared_s for rival in kept) > elapsed_s:
        return max(kept, key=lambda rival: rival.shared_s)
    return None


def uncovered_s(found: list[Rival], elapsed_s: int) -> list[tuple[int, int]]:
    """The parts of the new hike that lie outside those hikes."""
    parts_s, from_s = [], 0
    for rival in sorted(found, key=lambda rival: rival.start_s):
        parts_s.append((from_s, rival.start_s))
        from_s = max(from_s, rival.start_s + rival.elapsed_s)
    return [(a_s, b_s) for a_s, b_s in (*parts_s, (from_s, elapsed_s)) if a_s < b_s]


def replaced(found: list[Rival]) -> list[str]:
    """The poorer hikes, of which the new one holds most."""
    return [r.session for r in found if r.is_poorer and 2 * r.shared_s > r.elapsed_s]


def _track(reader: LogReader, session: str) -> Floats | None:
    """Rows of times, latitudes and longitudes."""
    batches = reader.samples(session, Channel.LATITUDE_DEG, Channel.LONGITUDE_DEG)
    fixes = [
        np.stack([blocks[0].times_s, blocks[0].values, blocks[1].values])
        for blocks, _ in batches
        if len(blocks) == 2 and len(blocks[0]) == len(blocks[1])
    ]
    return np.concatenate(fixes, axis=1) if fixes else None


class _Pair(NamedTuple):
    """Its methods take the stored hike's start, on the clock of the new one."""

    new: Floats | None
    new_s: int
    stored: Floats | None
    stored_s: int

    def aligned_s(self, dated_s: int) -> int | None:
        """The start at which the two are one hike, given the one that their dates make."""
        zones_s = sorted(range(-FURTHEST_ZONE_S, FURTHEST_ZONE_S + 1, ZONE_STEP_S), key=abs)
        for start_s in (dated_s + zone_s for zone_s in zones_s):
            if 2 * self.shared_s(start_s) > min(self.new_s, self.stored_s):
                apart_m, way_m = self._apart_and_way_m(start_s)
                if way_m > 5 * _COPY_M and np.percentile(apart_m, 90) < _COPY_M:
                    return start_s
        if self.shared_s(dated_s) <= 0:
            return None
        apart_m, _ = self._apart_and_way_m(dated_s)
        return None if len(apart_m) and np.median(apart_m) > _APART_M else dated_s

    def shared_s(self, start_s: int) -> int:
        return min(self.new_s, start_s + self.stored_s) - max(0, start_s)

    def _apart_and_way_m(self, start_s: int) -> tuple[Floats, float]:
        """At moments spread over the time in which both have a track; and how far that goes."""
        if self.new is None or self.stored is None:
            return np.empty(0), 0.0
        stored_s = self.stored[0] + start_s
        from_s, to_s = max(self.new[0, 0], stored_s[0]), min(self.new[0, -1], stored_s[-1])
        if from_s >= to_s:
            return np.empty(0), 0.0
        moments_s = np.linspace(from_s, to_s, _MOMENTS)
        here = np.array([np.interp(moments_s, self.new[0], row) for row in self.new[1:]])
        there = np.array([np.interp(moments_s, stored_s, row) for row in self.stored[1:]])
        in_turn = np.stack([here, there], axis=2).reshape(2, -1)
        return np.abs(steps_m(*in_turn)[::2]), float(np.abs(steps_m(*here).cumsum()).max())
