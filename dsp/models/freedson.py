"""Freedson VM3 (2011), combined with the work-energy formula as ActiLife does."""

import math
from typing import NamedTuple

from dsp import body
from dsp.ring import MovingMean
from dsp.signals.motion.counts import AxisCounts
from dsp.signals.motion.motion import Motion

THRESHOLD_CPM = 2453.0
SPEED_RANGE_KMH = (4.8, 12.0)


class Counts(NamedTuple):
    """ActiGraph counts a minute. They need no bridge."""

    vector_cpm: float
    vertical_cpm: float


def gross_kcal_min(vector_cpm: float, mass_kg: float) -> float:
    """The regression, for counts above `THRESHOLD_CPM`."""
    return 0.001064 * vector_cpm + 0.087512 * mass_kg - 5.500229


def work_energy_kcal_min(vertical_cpm: float, mass_kg: float) -> float:
    """Above rest, for counts up to `THRESHOLD_CPM`."""
    return 0.0000191 * vertical_cpm * mass_kg


def vo2_ml_kg_min(counts: Counts, mass_kg: float) -> float:
    """Gross, and at least rest: the regression falls below it for a very light wearer."""
    if counts.vector_cpm > THRESHOLD_CPM:
        kcal_min = gross_kcal_min(counts.vector_cpm, mass_kg)
        return max(body.vo2_ml_kg_min(kcal_min, mass_kg), body.MET_ML_KG_MIN)
    net_kcal_min = work_energy_kcal_min(counts.vertical_cpm, mass_kg)
    return body.MET_ML_KG_MIN + body.vo2_ml_kg_min(net_kcal_min, mass_kg)


class LastMinute:
    def __init__(self) -> None:
        self._x, self._y, self._z, self._vertical = (MovingMean(60) for _ in range(4))

    def __call__(self, motion: AxisCounts | Motion | None) -> Counts | None:
        x = self._x.add(motion.counts_x if motion else None)
        y = self._y.add(motion.counts_y if motion else None)
        z = self._z.add(motion.counts_z if motion else None)
        vertical = self._vertical.add(motion.counts_vertical if motion else None)
        if x is None or y is None or z is None or vertical is None:
            return None
        return Counts(60 * math.hypot(x, y, z), 60 * vertical)
