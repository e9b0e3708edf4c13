"""How much each hike says of the fitness on a given day, if fitness drifts as a random walk.

The weights are a Kalman smoother's. So a few unsure hikes are averaged over months, and many sure
ones over weeks.
"""

from collections.abc import Sequence

# Of the logarithm: 10 % in twelve weeks, so that a gain of 15 % by training is no surprise.
DRIFT_VARIANCE_PER_DAY = 0.1**2 / 84
_LONGEST_PAUSE_DAYS = 84  # a longer one may be an illness, so nothing is carried across it


def shares_on(day: float, hikes: Sequence[tuple[float, float]]) -> list[float]:
    """Each hike is its day and its precision, the nearest first. The shares add up to 1."""
    joined = _not_parted([on for on, _ in hikes])
    weights = [0.0] * len(hikes)
    for is_later in (False, True):
        side = [k for k in joined if (hikes[k][0] > day) == is_later]
        carried = _carried([abs(hikes[k][0] - day) for k in side], [hikes[k][1] for k in side])
        for k, weight in zip(side, carried, strict=True):
            weights[k] = weight
    total = sum(weights)
    return [weight / total for weight in weights]


def _not_parted(days: list[float]) -> list[int]:
    """The indices of the hikes that no long pause parts from the first, which is the nearest."""
    joined, first, last = [], days[0], days[0]
    for k, day in enumerate(days):
        if first - _LONGEST_PAUSE_DAYS <= day <= last + _LONGEST_PAUSE_DAYS:
            joined.append(k)
            first, last = min(first, day), max(last, day)
    return joined


def _carried(days_away: list[float], precisions: list[float]) -> list[float]:
    """What the drift leaves of each precision. The hikes lie on one side, the nearest first."""
    weights: list[float] = []
    for k in reversed(range(len(days_away))):
        weights.insert(0, precisions[k])
        gap_days = days_away[k] - (days_away[k - 1] if k else 0.0)
        kept = 1 / (1 + DRIFT_VARIANCE_PER_DAY * gap_days * sum(weights))
        weights = [weight * kept for weight in weights]
    return weights
