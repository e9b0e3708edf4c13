"""A plan: the time, energy and effort of each day of a route, for one wearer."""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise
from operator import itemgetter
from typing import Any, NamedTuple, TypedDict, cast

import numpy as np

from dsp import body
from dsp.effort import EffortBand, EffortBasis, altitude_share, basis_of_effort, effort_band
from dsp.estimate.fitted import FITTED
from dsp.estimate.personal_terms import PersonalTerms
from dsp.estimate.pulse_line import PulseLine
from dsp.planning import whole_day
from dsp.planning.costs import demand, hardest_span_s, running
from dsp.planning.pace import Pace, pace_for, surge
from dsp.planning.past import BiggestHike, PastHike, Size
from dsp.planning.rule import ByGround, air_share, ground_shares, rule_s
from dsp.planning.terrain import Terrain
from dsp.samples import Floats
from dsp.wearer import Wearer

_MOST_SPLITS, _SPLIT_UNITS = 20, (1, 2, 5, 10, 20, 50, 100, 200, 500)  # a day fits on one sheet
_PROFILE_STRETCHES, _SHORTEST_STRETCH_M = 120, 100.0
# Less than these, of a day or a hike, is too little to speak of its multiples.
_LEAST_SIZE = Size(walking_s=600, ascent_m=50, descent_m=50, active_kcal=50)


class Stretch(TypedDict):
    from_m: float
    to_m: float
    ascent_m: float | None
    descent_m: float | None
    altitude_m: float | None  # at its end
    walking_s: float
    effort_pct: float
    effort: EffortBand


class Hardest(Stretch):
    """Ten minutes, walked as much more briskly than the rest as the wearer's hardest are."""

    expected_hr_bpm: float | None


class Totals(TypedDict):
    distance_m: float
    ascent_m: float | None
    descent_m: float | None
    walking_s: float
    walking_s_low: float
    walking_s_high: float
    breaks_s: float | None
    active_kcal: float
    kcal: float
    day_kcal: float
    carbohydrate_g_low: float
    carbohydrate_g_high: float
    water_l_low: float
    water_l_high: float


class Daylight(TypedDict):
    """Times are in ISO 8601, with breaks allowed for. The late ones are by `walking_s_high`."""

    start: str | None
    arrival: str | None
    arrival_late: str | None
    sunrise: str | None
    sunset: str | None
    daylight_s: float | None  # from the arrival to sunset
    latest_start: str | None  # with which the late arrival is at sunset
    is_polar_night: bool


class Advice(TypedDict):
    lead: str
    text: str
    is_warning: bool


class Day(Totals):
    name: str | None
    start_altitude_m: float | None
    mean_effort_pct: float
    sustainable_pct: float
    against_biggest: dict[str, float | None] | None  # each field of `Size`, as a multiple
    hardest: Hardest
    splits: list[Stretch]
    profile: list[Stretch]
    # These two need a calendar and words, and are left to the caller.
    daylight: Daylight | None
    advice: list[Advice]


class Plan(Totals):
    hikes_used: int
    pack_kg: float
    vo2max_ml_kg_min: float
    effort_basis: EffortBasis
    hardest: Hardest  # of the day on which it is hardest
    biggest_hike: BiggestHike | None
    days: list[Day]
    warnings: list[str]


class Walker(NamedTuple):
    wearer: Wearer  # with the pack for this route
    terms: PersonalTerms
    pulse_line: PulseLine | None
    hikes: Sequence[PastHike]  # the newest first
    fitness_ml_kg_min: float | None = None  # by their hikes; it goes before the line's
    usual_hr_bpm: Callable[[float, float | None], float] | None = None  # by VO2 and altitude
    biggest: BiggestHike | None = None


def plan_route(
    tracks: Sequence[tuple[str | None, Terrain]], walker: Walker, split_m: float = 1000.0
) -> Plan:
    """Each track is a day. Their ranges are added: who is slow on one tends to be so on all."""

    def total(key: str) -> float | None:
        known = [value for day in days if (value := cast(Any, day)[key]) is not None]
        return round(sum(known), 1) if known else None

    vo2max, basis = _vo2max(walker)
    days = [_day(name, terrain, walker, vo2max, split_m) for name, terrain in tracks]
    return Plan(
        **cast(Totals, {key: total(key) for key in Totals.__annotations__}),
        hikes_used=len(walker.hikes),
        pack_kg=walker.wearer.pack_kg,
        vo2max_ml_kg_min=round(vo2max, 1),
        effort_basis=basis,
        hardest=max((day["hardest"] for day in days), key=itemgetter("effort_pct")),
        biggest_hike=walker.biggest,
        days=days,
        warnings=[],
    )


def _vo2max(walker: Walker) -> tuple[float, EffortBasis]:
    wearer, line = walker.wearer, walker.pulse_line
    learnt = walker.fitness_ml_kg_min or (line.fitness_ml_kg_min(wearer) if line else None)
    guessed = body.vo2max_ml_kg_min(wearer, FITTED.activity_rating)
    return basis_of_effort(wearer.vo2max_ml_kg_min, learnt, guessed)


def planned_steps(terrain: Terrain, walker: Walker) -> tuple[Pace, Floats, Floats]:
    """The wearer's pace on this ground, and the seconds and the VO2 of each step."""
    shares, by_rule_s = ground_shares(terrain), rule_s(terrain, walker.wearer)
    pace = pace_for(ByGround(*(shares @ by_rule_s).tolist()), walker.hikes)
    seconds = by_rule_s * (np.array(pace.factors) @ shares)
    return pace, seconds, demand(terrain, seconds, walker.wearer, walker.terms)


def _day(name: str | None, terrain: Terrain, walker: Walker, vo2max: float, split_m: float) -> Day:
    wearer = walker.wearer
    pace, seconds, vo2 = planned_steps(terrain, walker)
    walk = _Walk(terrain, seconds, 100 * vo2 / (vo2max * air_share(terrain)))
    distance_m, walking_s = float(terrain.length_m.sum()), float(seconds.sum())
    whole, hours = walk.stretch(0, distance_m), walking_s / 3600
    kcal = body.kcal_min(float(vo2 @ seconds) / 60, wearer.mass_kg)
    standing_kcal = body.kcal_min(walker.terms.standing_of(wearer), wearer.mass_kg) * walking_s / 60
    size = Size(
        walking_s=round(walking_s),
        ascent_m=whole["ascent_m"],
        descent_m=whole["descent_m"],
        active_kcal=round(kcal - standing_kcal),
    )
    each = next((n for n in _SPLIT_UNITS if distance_m <= split_m * n * _MOST_SPLITS), 1000)
    return Day(
        name=name,
        distance_m=whole["to_m"],
        ascent_m=whole["ascent_m"],
        descent_m=whole["descent_m"],
        walking_s=round(walking_s),
        walking_s_low=round(walking_s / pace.spread),
        walking_s_high=round(walking_s * pace.spread),
        breaks_s=round(whole_day.breaks_s(walking_s, walker.hikes)) if walker.hikes else None,
        active_kcal=round(kcal - standing_kcal),
        kcal=round(kcal),
        day_kcal=round(kcal + whole_day.off_the_trail_kcal(wearer, walking_s)),
        carbohydrate_g_low=5 * round(hours * whole_day.CARBOHYDRATE_G_H[0] / 5),
        carbohydrate_g_high=5 * math.ceil(hours * whole_day.CARBOHYDRATE_G_H[1] / 5),
        water_l_low=round(hours * whole_day.WATER_L_H[0], 1),
        water_l_high=round(hours * whole_day.WATER_L_H[1], 1),
        start_altitude_m=walk.altitude_m(0),
        mean_effort_pct=whole["effort_pct"],
        sustainable_pct=round(whole_day.sustainable_pct(walking_s)),
        against_biggest=_multiples(size, walker.biggest) if walker.biggest else None,
        hardest=_hardest(walk, walker, vo2max),
        splits=walk.stretches(split_m * each),
        profile=walk.stretches(max(distance_m / _PROFILE_STRETCHES, _SHORTEST_STRETCH_M)),
        daylight=None,
        advice=[],
    )


def _multiples(day: Size, hike: Size) -> dict[str, float | None]:
    """A level hike counts as the least, so that a climb is many times it and not endless."""
    own, other, least = (cast(dict[str, float | None], size) for size in (day, hike, _LEAST_SIZE))
    multiples = dict.fromkeys(least)
    for key, floor in least.items():
        if (value := own[key]) is not None and (before := other[key]) is not None and floor:
            is_slight = max(value, before) < floor
            multiples[key] = None if is_slight else round(value / max(before, floor), 2)
    return multiples


def _hardest(walk: "_Walk", walker: Walker, vo2max: float) -> Hardest:
    stretch, even_pct = walk.hardest()
    pct = even_pct * surge(even_pct / 100 * vo2max, walker.hikes)
    altitude_m = stretch["altitude_m"]
    vo2 = pct / 100 * vo2max * altitude_share(altitude_m)
    stretch["effort_pct"], stretch["effort"] = round(pct), effort_band(round(pct))
    hr_bpm = round(walker.usual_hr_bpm(vo2, altitude_m)) if walker.usual_hr_bpm else None
    return Hardest(**stretch, expected_hr_bpm=hr_bpm)


class _Walk:
    """Running sums along the route, from which any stretch of it can be read."""

    def __init__(self, terrain: Terrain, seconds: Floats, efforts_pct: Floats) -> None:
        self._seconds, self._efforts_pct = seconds, efforts_pct
        length_m, rise_m, middle_m = terrain
        self._along_m, self._time_s = running(length_m), running(seconds)
        self._up_m, self._down_m = running(rise_m.clip(0)), running((-rise_m).clip(0))
        self._effort_pct_s = running(efforts_pct * seconds)
        self._altitude_m = np.append(middle_m[0] - rise_m[0] / 2, middle_m + rise_m / 2)
        self._has_heights = not np.isnan(middle_m).all()

    def altitude_m(self, at_m: float) -> float | None:
        altitude_m = float(np.interp(at_m, self._along_m, self._altitude_m))
        return None if math.isnan(altitude_m) else round(altitude_m)

    def stretch(self, from_m: float, to_m: float) -> Stretch:
        def gain(running: Floats) -> float:
            start, end = np.interp([from_m, to_m], self._along_m, running)
            return float(end - start)

        pct = gain(self._effort_pct_s) / gain(self._time_s)
        return Stretch(
            from_m=round(from_m),
            to_m=round(to_m),
            ascent_m=round(gain(self._up_m)) if self._has_heights else None,
            descent_m=round(gain(self._down_m)) if self._has_heights else None,
            altitude_m=self.altitude_m(to_m),
            walking_s=round(gain(self._time_s)),
            effort_pct=round(pct),
            effort=effort_band(round(pct)),
        )

    def stretches(self, each_m: float) -> list[Stretch]:
        """A remainder of under a tenth joins the last one."""
        end_m = float(self._along_m[-1])
        starts_m = [each_m * k for k in range(max(math.ceil(end_m / each_m - 0.1), 1))]
        return [self.stretch(*ends_m) for ends_m in pairwise([*starts_m, end_m])]

    def hardest(self) -> tuple[Stretch, float]:
        """With its effort before rounding."""
        *ends_s, pct = hardest_span_s(self._efforts_pct, self._seconds)
        return self.stretch(*np.interp(ends_s, self._time_s, self._along_m).tolist()), pct
