"""Adds up hikes by ISO week. A hike belongs to the week in which it began."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable
from datetime import date, datetime, timedelta, tzinfo
from typing import NamedTuple, Protocol, TypedDict

from dsp.reading import Minute, rounded
from dsp.summary import intensity_s
from gateway.clock.text import zone_of
from gateway.history.peaks import found_peak
from gateway.log.records import StoredHike, StoredSummary

WHO_WEEKLY_MIN = 150  # of moderate activity; a vigorous minute counts for two (WHO 2020)


class Week(TypedDict):
    """Each sum is over the hikes that know the value, and None if none does."""

    week: str | None  # as 2026-W52; None for the hikes that have no date
    hikes: int
    fast_min: float | None
    moderate_min: float | None
    vigorous_min: float | None
    kcal: float | None
    distance_m: float | None
    ascent_m: float | None
    who_min: float | None  # what counts towards WHO_WEEKLY_MIN
    walking_peak_ml_kg_min: float | None  # of the week's last guided walk that was accepted
    fitness_ml_kg_min: float | None  # at the week's last hike
    monday: str | None
    fitness_low: float | None  # its likely range
    fitness_high: float | None
    somewhat_hard_min: float | None  # by the wearer's own effort
    hard_min: float | None  # hard or maximal


FitnessRange = tuple[float, float, float]  # the value, and the low and the high end


class _Hikes(Protocol):
    """A gateway's log, or what the board has of one."""

    def hikes(self, wearer_id: str) -> Iterable[StoredHike]: ...

    def minutes(self, session: str) -> Iterable[Minute]: ...


class _Hike(NamedTuple):
    stored: StoredHike
    moderate_s: int | None
    vigorous_s: int | None


def _as_the_hike_ended(hike: StoredHike) -> FitnessRange | None:
    """Earlier releases gave no range, and a value that flattered."""
    summary = hike.summary
    value, low, high = summary["fitness_ml_kg_min"], summary["fitness_low"], summary["fitness_high"]
    return (value, low, high) if value and low and high else None


class Progress:
    """Caches the moderate and vigorous seconds of older hikes, whose summaries lack them."""

    def __init__(self) -> None:
        self._counted: dict[str, tuple[int, int]] = {}

    def weeks(
        self,
        reader: _Hikes,
        wearer_id: str,
        zone: tzinfo | None = None,
        fitness_at: Callable[[StoredHike], FitnessRange | None] = _as_the_hike_ended,
    ) -> list[Week]:
        """Oldest first, and the undated last.

        A hike's days are those of its own zone, else of `zone`, else of this machine.
        """
        by_monday: defaultdict[date | None, list[_Hike]] = defaultdict(list)
        for stored in reader.hikes(wearer_id):
            if not _is_idle(stored):
                hike = _Hike(stored, *self._intensity_s(reader, stored.summary))
                by_monday[_monday(stored, zone)].append(hike)
        mondays = sorted(by_monday, key=lambda monday: monday or date.max)
        return [_week(monday, by_monday[monday], fitness_at) for monday in mondays]

    def _intensity_s(self, reader: _Hikes, summary: StoredSummary) -> tuple[int | None, int | None]:
        if not summary["measured_s"]:
            return None, None
        if summary["moderate_s"] is not None:
            return summary["moderate_s"], summary["vigorous_s"]
        if (session := summary["session"]) not in self._counted:
            minutes = [intensity_s(minute) for minute in reader.minutes(session)]
            self._counted[session] = sum(s for s, _ in minutes), sum(s for _, s in minutes)
        return self._counted[session]


def whole_minutes(minutes: float | None) -> int | None:
    """For a person to read. They are rounded down, so that a goal is not met early."""
    return None if minutes is None else math.floor(minutes)


def _is_idle(hike: StoredHike) -> bool:
    """Whether the gateway was only switched on, with no walk."""
    has_begun = hike.is_open and hike.summary["steps"]
    return not (hike.has_walk or has_begun or hike.name or hike.summary["workouts"])


def _monday(hike: StoredHike, zone: tzinfo | None) -> date | None:
    if hike.start is None:
        return None
    day = datetime.fromisoformat(hike.start).astimezone(zone_of(hike.utc_offset_s) or zone).date()
    return day - timedelta(days=day.weekday())


def _week(
    monday: date | None, hikes: list[_Hike], fitness_at: Callable[[StoredHike], FitnessRange | None]
) -> Week:
    summaries = [hike.stored.summary for hike in hikes]
    known = filter(None, (fitness_at(hike.stored) for hike in reversed(hikes)))
    fitness, low, high = next(known, (None, None, None))
    kept = [each["workouts"] for each in summaries if each["workouts"] is not None]
    workouts = [workout for of_one_hike in kept for workout in of_one_hike]
    moderate_s = _sum(hike.moderate_s for hike in hikes)
    vigorous_s = _sum(hike.vigorous_s for hike in hikes)
    efforts = [effort_s for each in summaries if (effort_s := each.get("effort_s"))]
    return Week(
        week=f"{monday:%G-W%V}" if monday else None,
        hikes=len(hikes),
        fast_min=_minutes(sum(workout["fast_s"] for workout in workouts) if kept else None),
        moderate_min=_minutes(moderate_s),
        vigorous_min=_minutes(vigorous_s),
        kcal=rounded(_sum(each["kcal"] for each in summaries), 1),
        distance_m=rounded(_sum(each["distance_m"] for each in summaries), 1),
        ascent_m=rounded(_sum(each["ascent_m"] for each in summaries), 1),
        who_min=_minutes(_sum([moderate_s, vigorous_s, vigorous_s])),
        walking_peak_ml_kg_min=found_peak(workouts),
        fitness_ml_kg_min=rounded(fitness, 1),
        monday=monday.isoformat() if monday else None,
        fitness_low=rounded(low, 1),
        fitness_high=rounded(high, 1),
        somewhat_hard_min=_minutes(_sum(each["somewhat_hard"] for each in efforts)),
        hard_min=_minutes(_sum(each["hard"] + each["maximal"] for each in efforts)),
    )


def _sum(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return sum(known) if known else None


def _minutes(seconds: float | None) -> float | None:
    return None if seconds is None else round(seconds / 60, 1)
