"""Height from a barometer, a watch or a receiver, and its change from one sample to the next."""

import math
from typing import NamedTuple

from dsp.samples import Channel
from dsp.signals.height.wander import BAROMETER_M, Wander
from dsp.signals.slow_channel import Point
from dsp.smoothing import approach, at_least

# From the shore of the Dead Sea to above the summit of Everest.
PRESSURE_RANGE_PA = (28_000.0, 110_000.0)
ALTITUDE_RANGE_M = (-700.0, 9_500.0)
MAX_BRIDGE_S = 120.0  # the height gained in a longer gap is unknown, for it may have been ridden
_WAITED_S = 15.0  # for a barometer to come back, before a receiver's height takes its place
_SATELLITE_WANDER_M = 1.0  # however calm a receiver's own filter makes it look
# A barometer's noise turns back at about every other sample. One that did so, and then gives the
# same number for this long, has stopped measuring. A coarse one may rest on a number for minutes.
_FROZEN_S, _LIVELY_SHARE, _LIVELY_MEMORY = 30.0, 0.3, 30.0

# Some apps hold a height for up to a minute or two. A step after a hold is larger than whole metres
# are, and no more than legs can do in that time.
_LEAST_STEP_M, _FASTEST_STEPS_M_S = 1.3, 45 / 60

IMPOSSIBLE = "The barometer reads a pressure that no air has. Check its wires, or replace it."
FROZEN = "The barometer repeats one pressure. Switch it off and on, or replace it."


def standard_altitude_m(pressure_pa: float) -> float:
    """In the standard atmosphere, whose temperature is nearer the air's than a chip's in a pack."""
    altitude_m: float = 44_330.77 * (1 - (pressure_pa / 101_325) ** 0.190263)
    return altitude_m


class Height(NamedTuple):
    altitude_m: float
    change_m: float  # since the sample before
    interval_s: float  # 0 if this second has no new sample, or no earlier one to compare it with
    wander_m: float = 0.0  # as `Wander` measures it, beyond a good barometer's
    channel: Channel = Channel.PRESSURE_PA


class _Barometer:
    def __init__(self) -> None:
        self._changed: Point | None = None
        self._was_rising, self._turning_share = False, 0.0

    def fault(self, pressure: Point) -> str | None:
        if not PRESSURE_RANGE_PA[0] <= pressure.value <= PRESSURE_RANGE_PA[1]:
            return IMPOSSIBLE
        changed = self._changed = self._changed or pressure
        same_s = pressure.time_s - changed.time_s
        if pressure.value == changed.value:
            return FROZEN if same_s > _FROZEN_S and self._turning_share > _LIVELY_SHARE else None
        is_rising = pressure.value > changed.value
        turns_a_second = (is_rising != self._was_rising) / max(same_s, 1.0)
        self._turning_share = approach(self._turning_share, turns_a_second, _LIVELY_MEMORY)
        self._changed, self._was_rising = pressure, is_rising
        return None


class _Steps:
    """Spreads a step that ends a hold over as long again, so that it is a climb and no jump."""

    def __init__(self) -> None:
        self.pending_m = 0.0
        self._held_s = self._left_s = 0.0

    def __call__(self, change_m: float, interval_s: float) -> float:
        held_s = min(self._held_s + interval_s, MAX_BRIDGE_S)
        self._held_s = 0.0 if change_m else held_s
        if held_s > interval_s and _LEAST_STEP_M < abs(change_m) <= _FASTEST_STEPS_M_S * held_s:
            self.pending_m, self._left_s, change_m = self.pending_m + change_m, held_s, 0.0
        if not self.pending_m:
            return change_m
        due_m = self.pending_m * (interval_s / max(self._left_s, interval_s))
        self.pending_m, self._left_s = self.pending_m - due_m, self._left_s - interval_s
        return change_m + due_m


class Altimeter:
    def __init__(self) -> None:
        self.fault: str | None = None  # of the barometer
        self.unbridged_m = 0.0  # the change across a long gap that ended this second
        self._barometer = _Barometer()
        self._last: Point | None = None
        self._channel = Channel.PRESSURE_PA
        self._wander = Wander()
        self._steps = _Steps()

    @property
    def pending_m(self) -> float:
        """Of a step in the height, the part that is still to come."""
        return self._steps.pending_m

    def restart(self) -> None:
        """The change up to the next sample has been accounted for."""
        self._last = None

    def __call__(
        self, given: Point | None, pressure: Point | None, satellite: Point | None = None
    ) -> Height | None:
        self.unbridged_m = 0.0
        self.fault = self._barometer.fault(pressure) if pressure else None
        if given and ALTITUDE_RANGE_M[0] <= given.value <= ALTITUDE_RANGE_M[1]:
            point, channel = given, Channel.ALTITUDE_M
        elif pressure and not self.fault:
            point = Point(pressure.time_s, standard_altitude_m(pressure.value))
            channel = Channel.PRESSURE_PA
        elif satellite and ALTITUDE_RANGE_M[0] <= satellite.value <= ALTITUDE_RANGE_M[1]:
            point, channel = satellite, Channel.GPS_ALTITUDE_M
            last = self._last
            if last and self._channel is not channel and point.time_s - last.time_s < _WAITED_S:
                return None
        else:
            return None
        if channel is not self._channel:
            # The sources have different zeros, so a change-over says nothing about a climb.
            self._last, self._channel, self._wander = None, channel, Wander()
        last, self._last = self._last or point, point
        change_m, interval_s = point.value - last.value, point.time_s - last.time_s
        if interval_s > MAX_BRIDGE_S:
            self.unbridged_m, change_m, interval_s = change_m, 0.0, 0.0
        if interval_s:
            if channel is not Channel.PRESSURE_PA:
                change_m = self._steps(change_m, interval_s)
            self._wander.add(change_m, interval_s)
        least_m = _SATELLITE_WANDER_M if channel is Channel.GPS_ALTITUDE_M else BAROMETER_M
        wander_m = math.sqrt(at_least(self._wander.metres, least_m) ** 2 - BAROMETER_M**2)
        return Height(point.value, change_m, interval_s, wander_m, channel)
