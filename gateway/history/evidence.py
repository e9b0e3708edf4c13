"""Reads each hike's evidence of the pulse from the log, and places it in time."""

import time
from itertools import islice

from dsp.history.evidence import Evidence, evidence_of, may_have_evidence
from dsp.history.nearness import MOST_HIKES
from gateway.history.fitness import DAY_S, PulseHike, PulseHikes
from gateway.log.read.reader import LogReader
from gateway.log.records import Outline

# A Pi's own clock may be far behind its hikes, which a phone or GPS dated. So a start is doubted
# only if it is this long after both that clock and every hike before it.
_MOST_AHEAD_S = 366 * DAY_S


class EvidenceReader:
    """It caches the evidence of hikes from earlier releases, whose summaries lack it."""

    def __init__(self) -> None:
        self._from_minutes: dict[tuple[str, int], Evidence | None] = {}

    def all(self, reader: LogReader, wearer_id: str) -> PulseHikes:
        return self._read(reader, wearer_id, None)

    def newest(self, reader: LogReader, wearer_id: str) -> PulseHikes:
        """All that bear on the wearer now and on their next hike, and one for a hike under way."""
        return self._read(reader, wearer_id, MOST_HIKES + 1)

    def _read(self, reader: LogReader, wearer_id: str, most: int | None) -> PulseHikes:
        outlines = reader.outlines(wearer_id)
        latest_s = latest_believed_s(outlines)
        placed = _placed([one for one in outlines if _may_count(one)], latest_s)
        found = (
            PulseHike(outline.session, start_s / DAY_S, start_s == outline.start_s, evidence)
            for start_s, outline in sorted(placed, key=lambda pair: pair[0])[::-1]
            if (evidence := self._evidence(reader, outline))
        )
        return PulseHikes(list(islice(found, most))[::-1], latest_s)

    def _evidence(self, reader: LogReader, outline: Outline) -> Evidence | None:
        summary, key = outline.summary, (outline.session, outline.reset_s)
        if summary and "pulse_evidence" in summary and not outline.reset_s:
            return summary["pulse_evidence"] and Evidence(**summary["pulse_evidence"])
        if not summary or key not in self._from_minutes:
            # The minute in which the reset fell began before it.
            after_s = outline.reset_s and outline.reset_s + 59
            evidence = evidence_of(reader.minutes(outline.session, after_s))
            if not summary:
                return evidence
            self._from_minutes[key] = evidence
        return self._from_minutes[key]


def latest_believed_s(outlines: list[Outline]) -> float:
    latest_s = time.time() + _MOST_AHEAD_S
    for start_s in sorted(one.start_s for one in outlines if one.start_s is not None):
        if start_s <= latest_s:
            latest_s = max(latest_s, start_s + _MOST_AHEAD_S)
    return latest_s


def doubted(reader: LogReader, wearer_id: str) -> list[tuple[str, int]]:
    """The session and the start of each hike whose date lies too far ahead to be believed."""
    latest_s = latest_believed_s(outlines := reader.outlines(wearer_id))
    return [(o.session, o.start_s) for o in outlines if o.start_s and o.start_s > latest_s]


def _may_count(outline: Outline) -> bool:
    if outline.is_doubted:
        return False
    if not (summary := outline.summary):
        return True
    return outline.reset_s < summary["elapsed_s"] and may_have_evidence(summary["source_s"])


def _placed(outlines: list[Outline], latest_s: float) -> list[tuple[int, Outline]]:
    """A recorded hike with no believable date goes with the one before it.

    Such a file goes with the oldest, so that the order of imports does not matter.
    """
    starts = [o.start_s if o.start_s and o.start_s <= latest_s else None for o in outlines]
    oldest_s = before_s = min(filter(None, starts), default=0)
    placed = []
    for start_s, outline in zip(starts, outlines, strict=True):
        before_s = max(before_s, start_s or 0)
        placed.append((start_s or (oldest_s if outline.is_file else before_s), outline))
    return placed
