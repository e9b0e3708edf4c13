"""What the simulated hiker does for the guided check. Each ends at rest, and stays so."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from drivers.sim.gait import UP, Gait, Site, cadence_spm
from drivers.sim.hiker import MOUNTINGS, SWAY_G
from dsp.samples import Floats

STAIR_M = 0.17
_LEVEL_KMH, _STAIRS_KMH = 5.0, 3.5
_PAUSE_S, _TURN_S, _GETTING_GOING_S = 6.0, 1.0, 0.5
_WORN = UP @ MOUNTINGS["waist"]
_X, _Y, _Z = np.eye(3)
_TILT = np.array([0.04, -0.03, 0.05])  # no board sits quite square in its box
_SWAY_RAD_S = np.array([1.9, 2.6, 3.3])


class Part(NamedTuple):
    duration_s: float
    up: Floats | None = None  # in the sensor's axes at the end, if the pack is taken off
    speed_kmh: float = 0.0
    rise_m: float = 0.0


def standing() -> list[Part]:
    return [Part(_PAUSE_S)]


def lying_still() -> list[Part]:
    return _laid_on([_Z])


def on_each_side() -> list[Part]:
    return _laid_on([_X, _Y, -_X, -_Y, _Z, _X, -_Z])  # no turn is by half a circle


def walking(steps: int) -> list[Part]:
    return [*standing(), *_steps(steps, _LEVEL_KMH)]


def up_and_down(stairs: int) -> list[Part]:
    up, down = (_steps(stairs, _STAIRS_KMH, sign * STAIR_M * stairs) for sign in (1, -1))
    return [*standing(), *up, *down]


def _laid_on(ups: Sequence[Floats]) -> list[Part]:
    return [Part(duration_s, up + _TILT) for up in ups for duration_s in (_TURN_S, _PAUSE_S)]


def _steps(count: int, speed_kmh: float, rise_m: float = 0.0) -> list[Part]:
    duration_s = 60 * count / cadence_spm(np.array([speed_kmh])).item()
    return [
        Part(_GETTING_GOING_S, speed_kmh=speed_kmh),
        Part(duration_s - 2 * _GETTING_GOING_S, speed_kmh=speed_kmh, rise_m=rise_m),
        Part(_GETTING_GOING_S),
        *standing(),
    ]


class Exercise:
    """Give it to `Hiker.do_instead`. Over each part, all changes evenly to what that part says."""

    def __init__(self, parts: Sequence[Part], start_s: float, altitude_m: float) -> None:
        parts = [Part(0.0), *parts]
        self._times_s = start_s + np.cumsum([part.duration_s for part in parts])
        self._altitudes_m = altitude_m + np.cumsum([part.rise_m for part in parts])
        self._speeds_kmh = np.array([part.speed_kmh for part in parts])
        self._ups = np.array([_WORN if part.up is None else part.up for part in parts])
        self._is_worn = all(part.up is None for part in parts)
        self._steps_hz = cadence_spm(self._speeds_kmh).max() / 60
        self.end_s: float = self._times_s.item(-1)

    def accel_g(self, times_s: Floats, site: Site) -> Floats:
        accel_g: Floats
        if site == "waist" and not self._is_worn:
            accel_g = np.column_stack([np.interp(times_s, self._times_s, a) for a in self._ups.T])
            accel_g /= np.linalg.norm(accel_g, axis=1, keepdims=True)
        else:
            speeds_kmh = np.interp(times_s, self._times_s, self._speeds_kmh)
            body_g = Gait(site).accel_g(times_s * self._steps_hz, speeds_kmh)
            sway_g = SWAY_G * np.sin(times_s[:, None] * _SWAY_RAD_S)
            accel_g = (body_g + sway_g + UP) @ MOUNTINGS[site]
        return accel_g

    def altitude_m(self, time_s: float) -> float:
        return float(np.interp(time_s, self._times_s, self._altitudes_m))
