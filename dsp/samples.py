"""The sample types, and the step between two places: all of `dsp` that drivers know."""

import math
from dataclasses import dataclass
from enum import StrEnum
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

# The radius at the equator in metres, and the eccentricity squared.
_WGS_84 = 6_378_137.0, 6.694_379_99e-3
_SPHERE = 6_371_000.0, 0.0


class Channel(StrEnum):
    """What a block measures. The unit is in the name."""

    ACCEL_G = "accel_g"  # gravity included, worn at the wearer's `placement`
    CHEST_ACCEL_G = "chest_accel_g"  # a strap's own accelerometer, used when the other is absent
    PRESSURE_PA = "pressure_pa"
    TEMPERATURE_C = "temperature_c"  # the sensor's own temperature, not the air's
    HR_BPM = "hr_bpm"
    ALTITUDE_M = "altitude_m"
    CADENCE_SPM = "cadence_spm"  # steps, not strides
    RR_MS = "rr_ms"  # from one heartbeat to the next, timed at the later
    SPEED_M_S = "speed_m_s"  # over the ground by a watch or a receiver, or a treadmill's
    LATITUDE_DEG = "latitude_deg"  # a fix is a latitude and a longitude with the same time
    LONGITUDE_DEG = "longitude_deg"
    GPS_ALTITUDE_M = "gps_altitude_m"  # a receiver's own height, used when there is no other
    COUNTS = "counts"  # ActiGraph's, of the second that begins at that time; axis 1 is vertical
    GRADE_PCT = "grade_pct"  # a treadmill's, whose belt runs at `SPEED_M_S`

    @property
    def is_acceleration(self) -> bool:
        return self in (Channel.ACCEL_G, Channel.CHEST_ACCEL_G)

    @property
    def has_axes(self) -> bool:
        return self.is_acceleration or self is Channel.COUNTS


@dataclass(frozen=True, slots=True)
class Gap:
    """A stretch with no samples, of which a file's reader has seen both ends."""

    start_s: float
    end_s: float
    distance_m: float  # in a straight line, on the map
    rise_m: float | None = None
    altitude_m: float | None = None  # at its start


@dataclass(frozen=True, slots=True)
class Block:
    """Some samples of one channel, oldest first. A missing sample is left out, never filled in."""

    channel: Channel
    times_s: Floats  # shape (n,), increasing
    values: Floats  # shape (n, 3) for a channel that has axes, otherwise (n,)
    lost: int = 0  # samples known to be lost since the block before

    def __len__(self) -> int:
        return len(self.times_s)

    @classmethod
    def single(cls, channel: Channel, time_s: float, value: float) -> "Block":
        return cls(channel, np.array([time_s], dtype=float), np.array([value], dtype=float))


class Place(Protocol):
    """A fix, or a point of a file."""

    @property
    def latitude_deg(self) -> float: ...
    @property
    def longitude_deg(self) -> float: ...


def step_m(start: Place, end: Place, *, rough: bool = False) -> complex:
    """East, and north as the imaginary part: the short way round, over the antimeridian too.

    `rough` is on a sphere, at the scale of the start, and is off by up to 0.5 %. A file's gaps are
    measured so, and any other figure for them would change its readings.
    """
    radius_m, eccentricity_squared = _SPHERE if rough else _WGS_84
    latitude = math.radians(start.latitude_deg + (start if rough else end).latitude_deg) / 2
    squash = 1 - eccentricity_squared * math.sin(latitude) ** 2
    across_m = radius_m / math.sqrt(squash)
    east = math.radians(math.remainder(end.longitude_deg - start.longitude_deg, 360))
    north = math.radians(end.latitude_deg - start.latitude_deg)
    along_m = across_m * (1 - eccentricity_squared) / squash
    return complex(east * across_m * math.cos(latitude), north * along_m)


def steps_m(latitude_deg: Floats, longitude_deg: Floats) -> NDArray[np.complex128]:
    """`step_m` from each place to the next, for a whole route at once."""
    return steps_between_m(
        (latitude_deg[:-1], longitude_deg[:-1]), (latitude_deg[1:], longitude_deg[1:])
    )


def steps_between_m(
    start_deg: tuple[Floats | float, Floats | float], end_deg: tuple[Floats, Floats]
) -> NDArray[np.complex128]:
    """`step_m` to many places, from one or from as many. Each is a latitude and a longitude."""
    radius_m, eccentricity_squared = _WGS_84
    middle = np.radians(end_deg[0] + start_deg[0]) / 2
    squash = 1 - eccentricity_squared * np.sin(middle) ** 2
    east = np.radians((end_deg[1] - start_deg[1] + 180) % 360 - 180) * np.cos(middle)
    north = np.radians(end_deg[0] - start_deg[0]) * (1 - eccentricity_squared) / squash
    return np.asarray(radius_m / np.sqrt(squash) * (east + 1j * north))
