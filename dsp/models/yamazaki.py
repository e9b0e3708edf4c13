"""Yamazaki et al. 2009: VO2 of graded walking from acceleration and a barometer."""

from collections import deque
from dataclasses import dataclass
from typing import NamedTuple

from dsp.ring import MovingMean
from dsp.signals.second import Second

# The bridge: the paper's VM for each mg of `Motion.movement_mg`, at equal speeds on the level.
VM_PER_MG = 0.83
RESTING_VM = 13.0
RESTING_ML_KG_MIN = 3.6
SPEED_RANGE_KMH = (2.0, 7.0)
GRADE_RANGE_PCT = (-15.0, 15.0)
_WINDOW_S = 60
_MIN_WINDOW_S = 10  # the change over less would be mostly the barometer's noise


@dataclass(frozen=True, slots=True)
class Coefficients:
    k1: float = 0.044
    k2: float = 1.365
    k3: float = 0.553


class Inputs(NamedTuple):
    vm: float
    up_m: float  # Hu: metres in one minute
    down_m: float  # Hd: zero or negative


def net_ml_kg_min(net_vm: float, up_m: float, down_m: float, k: Coefficients) -> float:
    """Equation 4: VO2 above rest, from VM above rest."""
    return k.k1 * net_vm + k.k2 * up_m + k.k3 * down_m


def vo2_ml_kg_min(inputs: Inputs, k: Coefficients) -> float:
    """Gross. A steep descent would take the equation below rest, so rest is its floor."""
    net = net_ml_kg_min(inputs.vm - RESTING_VM, inputs.up_m, inputs.down_m, k)
    return RESTING_ML_KG_MIN + max(net, 0.0)


class LastMinute:
    """The inputs over the last 60 s. As in the paper, any change of height counts, a lift's too."""

    def __init__(self) -> None:
        self._movement_mg = MovingMean(_WINDOW_S)
        self._height_m = 0.0
        self._heights: deque[tuple[int, float]] = deque()

    def __call__(self, second: Second) -> Inputs | None:
        movement_mg = self._movement_mg.add(second.motion.movement_mg if second.motion else None)
        if second.climb is None:
            return None
        self._height_m += second.climb.change_m
        self._heights.append((second.elapsed_s, self._height_m))
        while self._heights[0][0] < second.elapsed_s - _WINDOW_S:
            self._heights.popleft()
        then_s, then_m = self._heights[0]
        if movement_mg is None or second.elapsed_s - then_s < _MIN_WINDOW_S:
            return None
        change_m = (self._height_m - then_m) * _WINDOW_S / (second.elapsed_s - then_s)
        return Inputs(VM_PER_MG * movement_mg, max(change_m, 0.0), min(change_m, 0.0))
