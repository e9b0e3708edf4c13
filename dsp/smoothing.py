"""Smoothing of values that come one a second."""

import math


def approach(value: float, target: float, time_constant_s: float, step_s: float = 1.0) -> float:
    """One step of a first-order lag."""
    return target + (value - target) * math.exp(-step_s / time_constant_s)


# These three take a third of the time of `min` and `max`, which each second would call fifty times.
def at_least(value: float, low: float) -> float:
    return low if value < low else value


def at_most(value: float, high: float) -> float:
    return high if value > high else value


def clamp(value: float, low: float, high: float) -> float:
    return low if value < low else high if value > high else value


def ramp(value: float, start: float, end: float) -> float:
    """0 up to `start`, 1 from `end`, and a straight line between."""
    share = (value - start) / (end - start)
    return 0.0 if share < 0.0 else 1.0 if share > 1.0 else share


class Trend:
    """Two lags in a row. One alone would pass the noise of a differenced signal straight on."""

    def __init__(self, value: float = 0.0) -> None:
        self._first = self.value = value

    def add(self, value: float, time_constant_s: float, step_s: float = 1.0) -> float:
        kept = math.exp(-step_s / time_constant_s)
        self._first = first = value + (self._first - value) * kept
        self.value = first + (self.value - first) * kept
        return self.value
