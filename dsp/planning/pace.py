"""A wearer's pace on climbs, level ground and descents: their time over that of the rules."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dsp.planning.past import PastHike
from dsp.planning.rule import ByGround
from dsp.planning.terrain import SD_PER_MAD
from dsp.samples import Floats

MOST_HIKES = 20
# Seven people took 0.75 to 1.07 times the rules' time on climbs, 1.05 to 1.6 on the level and 1.2
# to 1.7 on descents. These are the middles, but for climbs, where a stranger is given the slow end.
STRANGER = ByGround(1.0, 1.3, 1.45)
_STRANGERS_SURGE = 1.13  # six people had 1.06 to 1.18
# The harder the ground, the less people add to it. Five people's exponents were 0.11 to 0.48.
_SURGE_FALLS = 0.2

# Round figures, chosen with five people's hikes in view. Each standard deviation is of the
# logarithm of a time. People differ in all three paces alike, and then in each by itself.
_BETWEEN_PEOPLE_SD, _BETWEEN_GROUNDS_SD = 0.28, 0.12
_BETWEEN_HIKES_SD = 0.14  # of one person, until their own hikes show it
_ASSUMED_HIKES = 6  # what that figure weighs against them
_OLDER_WEIGHT = 0.9  # of each hike, against the one after it
# People stroll on short outings and press on through long ones. So a hike weighs as its likeness to
# the route does, to this power: an eighth at half the size. For five people 3 or 4 was best.
_LIKENESS_POWER = 3
_LEAST_LIKENESS = 0.1  # a level walk still says something of a route that is all climb
_TELLING_S = 1200.0  # on one kind of ground, for a hike to count in full there
# Of a whole hike's variance: what the day puts into all three paces, and what each has by itself.
# A hike's three kinds of ground average the second out to the remaining fifth.
_OF_THE_DAY, _OF_ONE_GROUND = 0.8, 0.5
EIGHT_IN_TEN_SDS = 1.2816
_OF_PEOPLE = _BETWEEN_PEOPLE_SD**2 + _BETWEEN_GROUNDS_SD**2 * np.eye(3)


class Pace(NamedTuple):
    factors: ByGround  # times the rules' time
    spread: float  # eight hikes of ten take from the time over this to the time times this


def recency(count: int) -> Floats:
    """The weight of each hike, the newest first."""
    return _OLDER_WEIGHT ** np.arange(count, dtype=float)


def pace_for(route_rule_s: ByGround, newest_first: Sequence[PastHike]) -> Pace:
    """Each factor is drawn towards a stranger's as far as the hikes leave it open.

    Recent hikes count most, and those with about as much of each ground as the route has.
    """
    off, doubt, sd = np.zeros(3), _OF_PEOPLE, _BETWEEN_HIKES_SD
    if newest_first:
        seen, counts, sd = _seen(route_rule_s, newest_first)
        variances = math.pi / 2 * sd**2 / np.maximum(counts, 1e-6)  # of a median
        noise = _OF_THE_DAY * np.minimum.outer(variances, variances)
        noise += _OF_ONE_GROUND * np.diag(variances)
        gain = _OF_PEOPLE @ np.linalg.inv(_OF_PEOPLE + noise)
        off, doubt = gain @ seen, _OF_PEOPLE - gain @ _OF_PEOPLE
    factors = np.array(STRANGER) * np.exp(off)
    shares = factors * route_rule_s / (factors @ route_rule_s)
    spread = math.exp(EIGHT_IN_TEN_SDS * math.sqrt(sd**2 + shares @ doubt @ shares))
    return Pace(ByGround(*factors.tolist()), spread)


def surge(even_vo2: float, newest_first: Sequence[PastHike]) -> float:
    """How much harder their hardest ten minutes are than `even_vo2`, which an even pace gives.

    A stranger counts as one hike.
    """
    known = filter(None, (hike.hardest_vo2 for hike in newest_first))
    own = [walked / even * (even / even_vo2) ** _SURGE_FALLS for walked, even in known]
    surges = np.array([*own, _STRANGERS_SURGE])
    return max(_median(surges, recency(len(surges))), 1.0)


def _seen(route_rule_s: ByGround, hikes: Sequence[PastHike]) -> tuple[Floats, Floats, float]:
    """On each ground, how far off a stranger's pace they were, and in how many whole hikes.

    Last comes the scatter of their hikes about that. These are medians, since one stroll with
    children or one day in snow says little of the next hike.
    """
    rules_s = np.array([hike.rule_s for hike in hikes])
    walking_s = np.array([hike.walking_s for hike in hikes])
    in_both_s, in_either_s = np.minimum(rules_s, route_rule_s), np.maximum(rules_s, route_rule_s)
    likeness = np.maximum(in_both_s.sum(axis=1) / in_either_s.sum(axis=1), _LEAST_LIKENESS)
    weights = likeness**_LIKENESS_POWER * recency(len(hikes))
    count = weights.sum() ** 2 / (weights**2).sum()  # of equal hikes that would say as much
    telling = weights[:, None] * np.minimum(rules_s / _TELLING_S, 1)
    ratios = np.log(np.maximum(walking_s, 1) / np.maximum(rules_s * STRANGER, 1))
    seen = np.array([_median(ratios[:, ground], telling[:, ground]) for ground in range(3)])
    left = np.log(walking_s.sum(axis=1) / (rules_s @ (np.exp(seen) * STRANGER)))
    # A hike draws the pace toward itself, so what is left of it understates the scatter.
    kept = np.maximum(1 - 2 * weights / weights.sum() + 1 / count, 1e-9)
    own_sd = SD_PER_MAD * _median(np.abs(left) / np.sqrt(kept), weights)
    sd = (_ASSUMED_HIKES * _BETWEEN_HIKES_SD + (count - 1) * own_sd) / (_ASSUMED_HIKES + count - 1)
    return seen, count * telling.sum(axis=0) / weights.sum(), sd


def _median(values: Floats, weights: Floats) -> float:
    """0 where nothing has any weight."""
    values, weights = values[weights > 0], weights[weights > 0]
    order = values.argsort()
    middles = weights[order].cumsum() - weights[order] / 2
    return float(np.interp(weights.sum() / 2, middles, values[order])) if len(order) else 0.0
