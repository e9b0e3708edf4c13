"""ActiGraph counts: a device's own, or from 50 Hz acceleration by Neishabouri et al. 2022."""

import math
from collections import deque
from typing import NamedTuple

import numpy as np

from dsp.samples import Floats
from dsp.signals.motion.filters import by_seconds, respond
from dsp.signals.motion.gravity import along
from dsp.signals.motion.resample import RATE_HZ

# 50 Hz becomes 30 Hz by way of 150 Hz, through ActiLife's first-order low-pass.
_UP, _DOWN = 3, 5
_SMOOTHING = (
    np.array([1.0, 1.0]) * np.pi / (np.pi + 2 * _UP),
    np.array([1.0, (np.pi - 2 * _UP) / (np.pi + 2 * _UP)]),
)
# ActiGraph's published band-pass at 30 Hz.
_BAND_PASS = (
    np.array([
        -0.009341062898525, -0.025470289659360, -0.004235264826105, 0.044152415456420,
        0.036493718347760, -0.011893961934740, -0.022917390623150, -0.006788163862310,
    ]),
    np.array([
        1.0, -3.63367395910957, 5.03689812757486, -3.09612247819666,
        0.50620507633883, 0.32421701566682, -0.15685485875559, 0.01949130205890,
    ]),
)  # fmt: skip
_COUNTS_PER_G = 17.127404
_DEAD_BAND, _CEILING = 4, 128
# ActiLife's vertical is the device's upright axis, and real belts tilt that by up to 25 degrees.
_UPRIGHT_COSINE = math.cos(math.radians(30))


def _one_second() -> Floats:
    """Both filters and the change of rate, as the matrix that `by_seconds` takes."""
    order = len(_BAND_PASS[1])  # with the low-pass's one
    state, samples = np.split(np.eye(order + RATE_HZ), [order])
    stuffed = np.zeros((RATE_HZ * _UP, order + RATE_HZ))
    stuffed[::_UP] = samples * _UP
    smooth = respond(*_SMOOTHING, stuffed, state[:1])[::_DOWN]
    band = respond(*_BAND_PASS, smooth, state[1:]) * _COUNTS_PER_G
    return np.concatenate((band, state)).T.copy()


_MATRIX = _one_second()
_AT_30_HZ = np.arange(RATE_HZ * _UP // _DOWN) * _DOWN // _UP
_THREE, _TEN = np.ones(3), np.ones(10)


class Counts:
    """Counts belong to the chip's own axes, so they alone vary a little with how the pack sits."""

    def __init__(self, gravity_g: Floats) -> None:
        self._gravity_g = gravity_g
        self._state: Floats = np.zeros((len(_MATRIX) - RATE_HZ, 3))

    def __call__(self, accel_g: Floats, up: Floats) -> Floats:
        """For each whole second, the counts of x, y and z, and the vertical ones.

        Those are an upright axis's. A pack may sit with none, and they are then taken along `up`.
        """
        # Gravity is taken out first only to spare the filters a start-up swing.
        band, self._state = by_seconds(_MATRIX, accel_g - self._gravity_g, self._state)
        up = up.T.reshape(3, -1, RATE_HZ).take(_AT_30_HZ, axis=2).reshape(3, -1).T
        is_upright = np.abs(up) >= _UPRIGHT_COSINE
        up = np.where(is_upright.any(axis=1, keepdims=True), is_upright, up)
        size = np.minimum(np.abs(np.concatenate((band.T, along(band, up)[None]))), _CEILING)
        whole = np.floor(size) * (size >= _DEAD_BAND)
        tenths = np.floor(whole.reshape(-1, 3) @ _THREE / 3)
        counts: Floats = (tenths.reshape(-1, 10) @ _TEN).reshape(4, -1).T
        return counts


class AxisCounts(NamedTuple):
    """Of one second, under the names that `Motion` has for them."""

    counts_x: float
    counts_y: float
    counts_z: float
    counts_vertical: float


class RecordedCounts:
    """The counts that a device made itself. No sample stands in for another second's."""

    def __init__(self) -> None:
        self._waiting: deque[tuple[float, list[float]]] = deque()

    def push(self, times_s: Floats, counts: Floats) -> None:
        known = np.isfinite(counts).all(axis=1)
        self._waiting.extend(zip(times_s[known].tolist(), counts[known].tolist(), strict=True))

    def at(self, second: int) -> AxisCounts | None:
        """Those whose own second has most of its length in this one."""
        found = None
        while self._waiting and self._waiting[0][0] < second - 0.5:
            time_s, (vertical, forward, sideways) = self._waiting.popleft()
            if time_s >= second - 1.5:
                found = AxisCounts(vertical, forward, sideways, vertical)
        return found


class MinuteCounts:
    """Shares out a minute's vector magnitude among its seconds.

    ActiLife sums each axis over the epoch first. The sum of the seconds' own magnitudes is larger:
    by 1 or 2 % in a walk, and by up to a quarter where the axes take turns.
    """

    def __init__(self) -> None:
        self._minute = -1
        self._sums = (0.0, 0.0, 0.0)

    def __call__(self, elapsed_s: int, counts_x: float, counts_y: float, counts_z: float) -> float:
        """What this second adds to the magnitude of its minute so far."""
        minute = (elapsed_s - 1) // 60
        x, y, z = self._sums if minute == self._minute else (0.0, 0.0, 0.0)
        self._minute, self._sums = minute, (x + counts_x, y + counts_y, z + counts_z)
        return math.hypot(*self._sums) - math.hypot(x, y, z)
