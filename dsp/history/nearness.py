"""Which hikes speak for a given day, and how much. Earlier and later ones count alike."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from dsp.history.evidence import Dated, Evidence

MOST_HIKES = 20  # bounds what a hike's start reads; at one a week the last weighs under 1 %
_MEMORY_DAYS = 28.0  # a watch, the season and the usual pulse change over some weeks
_ASSUMED_HIKES = 4  # what an assumed scatter weighs against the wearer's own


class Near(NamedTuple):
    weight: float
    further_days: float  # from the day, than the nearest hike
    day: float
    evidence: Evidence


def nearest(day: float, hikes: Iterable[Dated]) -> list[Near]:
    """The same for every day after the last hike, and in whatever order the hikes come."""
    found = sorted(hikes, key=lambda hike: abs(hike.day - day))[:MOST_HIKES]
    further = (abs(hike.day - day) - abs(found[0].day - day) for hike in found)
    return [
        Near(math.exp(-days / _MEMORY_DAYS), days, *hike)
        for days, hike in zip(further, found, strict=True)
    ]


def is_pulse_unsound(near: Iterable[Near]) -> bool:
    """A watch that fails on most hikes is not believed on the few where it happens to pass."""
    return sum(one.weight * (1 if one.evidence.follows_work else -1) for one in near) < 0


def scatter_ratio(squares: float, freedom: int) -> float:
    """The wearer's variance over the assumed one, from squared residuals in assumed deviations."""
    return (squares + _ASSUMED_HIKES) / (freedom + _ASSUMED_HIKES)
