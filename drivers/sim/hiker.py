"""A hiker who walks a route and its mirror image by turns, for ever. All is a function of time."""

import itertools
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from drivers.sim.gait import UP, Gait, Site, cadence_spm
from dsp.samples import Floats


class Leg(NamedTuple):
    duration_s: int
    speed_kmh: float = 0.0
    grade_pct: float = 0.0


# The first quarter of an hour holds a little of everything; a hill of 400 m follows.
HILL = (
    Leg(15),
    Leg(165, 5.0),
    Leg(240, 3.6, 15),
    Leg(60),
    Leg(210, 4.4, -12),
    Leg(150, 5.6),
    Leg(60),
    Leg(600, 4.6, 4),
    Leg(900, 3.8, 12),
    Leg(120),
    Leg(720, 2.9, 22),
    Leg(420, 4.8),
    Leg(600, 3.5, 14),
    Leg(480),
    Leg(780, 4.2, -9),
    Leg(540, 5.2),
    Leg(180),
)

START_ALTITUDE_M = 620.0
WEATHER_PA, WEATHER_PERIOD_S = 350.0, 61 * 3600  # at most 0.36 hPa an hour
RESTING_BPM, MAX_BPM, PULSE_LAG_S = 68.0, 182.0, 35.0
RESTING_ML_KG_MIN, PEAK_ML_KG_MIN = 3.5, 41.5
CHANGE_S = 3  # from one pace to another
SWAY_G = 0.004  # nobody stands quite still

# Rows: where up, forward and sideways point in the sensor's own axes. Neither sits straight.
MOUNTINGS: dict[Site, Floats] = {
    "waist": np.array([[0.28, 0.96, 0.0], [-0.2688, 0.0784, 0.96], [0.9216, -0.2688, 0.28]]),
    "chest": np.array([[-0.96, 0.0, 0.28], [0.28, 0.0, 0.96], [0.0, 1.0, 0.0]]),
}


class Movement(Protocol):
    """What the sensors feel while the hiker is off the route, as in `drivers.sim.exercises`."""

    def accel_g(self, times_s: Floats, site: Site) -> Floats: ...

    def altitude_m(self, time_s: float) -> float: ...


class Hiker:
    """The second lap goes down where the first went up, so the altitude never runs away."""

    def __init__(
        self,
        route: Sequence[Leg] = HILL,
        seed: int = 0,
        *,
        resting_bpm: float = RESTING_BPM,
        max_bpm: float = MAX_BPM,
        peak_ml_kg_min: float = PEAK_ML_KG_MIN,
        start_altitude_m: float = START_ALTITUDE_M,
        place_deg: Callable[[float], tuple[float, float]] | None = None,
    ) -> None:
        self.place_deg = place_deg  # by the metres walked; with none, the receiver has a trail
        self._start_altitude_m = start_altitude_m
        random = np.random.default_rng(seed)
        planned = np.repeat([leg[1:] for leg in route], [leg.duration_s for leg in route], axis=0)
        seconds = len(planned)
        self._lap_s = 2 * seconds
        self._seconds = np.arange(self._lap_s + 1.0)
        self._pace = np.tile(1 + _smoothed(random.normal(0, 0.08, seconds), 15), 2)
        self._planned_kmh = np.tile(_smoothed(planned[:, 0], 3), 2)
        grade = _smoothed(planned[:, 1] / 100, 7)
        self._grade = np.concatenate([grade, -grade])
        self._route = self._planned_kmh.copy(), self._grade.copy()
        self._step_scatter = random.normal(1, 0.012, self._lap_s)
        self._vigour = _closed(random.normal(1, 0.05, self._lap_s))
        self._sway_g = [_closed(axis) for axis in random.normal(0, SWAY_G, (3, self._lap_s))]
        self._pulse_scatter_bpm = random.normal(0, 0.6, self._lap_s)
        self._heart = _Heart(resting_bpm, max_bpm, peak_ml_kg_min)
        self._gaits = {site: Gait(site) for site in MOUNTINGS}
        self.ripple_pa = 0.0  # how far each step pumps the air in the pack
        self.changes = 0  # of plan, after which what was worked out ahead is wrong
        self._instead: Movement | None = None
        self._follow_plan()

    def do_instead(self, movement: Movement | None) -> None:
        """For the accelerometers and the barometer, until None. Pulse and position go on."""
        self._instead = movement
        self.changes += 1

    def walk(self, time_s: float, speed_kmh: float, grade_pct: float = 0.0) -> None:
        """Leave the plan, from just after this time until the second lap ends."""
        self._change_to(time_s, speed_kmh, grade_pct / 100)

    def rejoin_route(self, time_s: float) -> None:
        """Go on as the route has it for this time, from wherever `walk` has led."""
        self._change_to(time_s, *self._route)

    def _change_to(self, time_s: float, speed_kmh: Floats | float, grade: Floats | float) -> None:
        first = int(time_s) % self._lap_s + 2
        share = np.minimum(np.arange(1, self._lap_s - first + 1) / CHANGE_S, 1)
        for series, wanted in ((self._planned_kmh, speed_kmh), (self._grade, grade)):
            ahead = np.broadcast_to(wanted, series.shape)[first:]
            series[first:] = series[first - 1 : first] * (1 - share) + ahead * share
        self.changes += 1
        self._follow_plan()

    def _follow_plan(self) -> None:
        """One entry a second, and a last one that joins the end to the start."""
        speed_kmh, slope = self._planned_kmh * self._pace, np.arctan(self._grade)
        self._speed_kmh = _closed(speed_kmh)
        self._steps = _summed(cadence_spm(speed_kmh) / 60 * self._step_scatter)
        self._altitude_m = self._start_altitude_m + _summed(speed_kmh / 3.6 * np.sin(slope))
        self._distance_m = _summed(speed_kmh / 3.6 * np.cos(slope))
        self._hr_bpm = _closed(self._heart.bpm(speed_kmh, self._grade) + self._pulse_scatter_bpm)

    def accel_g(self, times_s: Floats, site: Site = "waist") -> Floats:
        """Shape (n, 3), gravity included, in the axes of a sensor worn there."""
        if self._instead:
            return self._instead.accel_g(times_s, site)
        lap_s = times_s % self._lap_s
        steps, speed_kmh, vigour, *sway_g = (
            np.interp(lap_s, self._seconds, series)
            for series in (self._steps, self._speed_kmh, self._vigour, *self._sway_g)
        )
        body_g = self._gaits[site].accel_g(steps, speed_kmh) * vigour[:, None]
        accel_g: Floats = (body_g + np.transpose(sway_g) + UP) @ MOUNTINGS[site]
        return accel_g

    def speed_kmh(self, time_s: float) -> float:
        return self._at(self._speed_kmh, time_s)

    def distance_m(self, time_s: float) -> float:
        """On the map, since the start."""
        lap_m: float = self._distance_m.item(-1)
        return time_s // self._lap_s * lap_m + self._at(self._distance_m, time_s)

    def altitude_m(self, time_s: float) -> float:
        if self._instead:
            return self._instead.altitude_m(time_s)
        return self._at(self._altitude_m, time_s)

    def hr_bpm(self, time_s: float) -> float:
        return self._at(self._hr_bpm, time_s)

    def pressure_pa(self, time_s: float) -> float:
        """The standard atmosphere, under slowly changing weather."""
        sea_level_pa = 101_325 + WEATHER_PA * math.sin(math.tau * time_s / WEATHER_PERIOD_S)
        return sea_level_pa * math.pow(1 - self.altitude_m(time_s) / 44_330, 5.255)

    def ripple_at_pa(self, time_s: float) -> float:
        return self.ripple_pa * math.cos(math.tau * self._at(self._steps, time_s))

    def temperature_c(self, time_s: float) -> float:
        """In the pack, which the Pi warms."""
        return 31 - 4 * math.exp(-time_s / 900) - 0.0065 * self.altitude_m(time_s)

    def _at(self, series: Floats, time_s: float) -> float:
        whole_s, part = divmod(time_s, 1)
        second = int(whole_s) % self._lap_s
        before: float = series.item(second)
        after: float = series.item(second + 1)
        return before + part * (after - before)


def _smoothed(series: Floats, seconds: int) -> Floats:
    padded = np.pad(series.astype(float), seconds // 2, mode="wrap")
    return np.convolve(padded, np.full(seconds, 1 / seconds), mode="valid").astype(float)


def _closed(series: Floats) -> Floats:
    return np.append(series, series[0])


def _summed(series: Floats) -> Floats:
    return np.append(0.0, series.cumsum())


class _Heart(NamedTuple):
    resting_bpm: float
    max_bpm: float
    peak_ml_kg_min: float

    def bpm(self, speed_kmh: Floats, grade: Floats) -> Floats:
        """Follows the ACSM's cost of walking with a lag; a descent saves at most a third."""
        net_ml_kg_min = speed_kmh / 0.06 * np.maximum(0.1 + 1.8 * grade, 0.067)
        effort = np.minimum(net_ml_kg_min / (self.peak_ml_kg_min - RESTING_ML_KG_MIN), 1)
        lagged = itertools.accumulate(
            (self.resting_bpm + (self.max_bpm - self.resting_bpm) * effort).tolist(),
            lambda pulse, target: pulse + (target - pulse) / PULSE_LAG_S,
        )
        return np.fromiter(lagged, float)
