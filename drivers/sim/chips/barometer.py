"""What simulated barometers share: the air in the hiker's pack, with noise."""

from abc import abstractmethod
from collections.abc import Callable
from random import Random
from typing import ClassVar

from drivers.clock import Clock
from drivers.i2c.chip import Measurement
from drivers.sim.chips.chip import SimSensor
from drivers.sim.hiker import Hiker

NOISE_C = 0.01


def raw_for(
    wanted: Measurement, compensate: Callable[[float, float], Measurement], middle: int
) -> tuple[int, int]:
    """Inverts a compensation. The compensation itself is tested against the makers' vectors."""
    raw_t = _solve(lambda raw: compensate(middle, raw).temperature_c - wanted.temperature_c, middle)
    raw_p = _solve(lambda raw: compensate(raw, raw_t).pressure_pa - wanted.pressure_pa, middle)
    return raw_p, raw_t


def _solve(error: Callable[[float], float], start: float) -> int:
    """By secants; the curves are nearly straight."""
    before, at = 0.9 * start, start
    error_before = error(before)
    while abs(at - before) > 8:
        error_at = error(at)
        before, at = at, at - error_at * (at - before) / (error_at - error_before)
        error_before = error_at
    return round(at)


class SimBarometer(SimSensor):
    """Noise is that of our drivers' settings. A filter acts only on the ripple of the steps."""

    DATA: ClassVar[int]
    NO_MEASUREMENT: ClassVar[bytes]
    PRESSURE_BYTES: ClassVar[slice] = slice(3)
    NOISE_PA: ClassVar[float]
    READY: ClassVar[tuple[int, int] | None] = None  # a register, and the bits a conversion sets

    def __init__(self, clock: Clock, hiker: Hiker, identity: int) -> None:
        self._random = Random(identity)
        self._latest = self.NO_MEASUREMENT
        self._ripple_pa = 0.0
        self._stuck: dict[float, bytes] = {}
        super().__init__(clock, hiker, identity)

    @abstractmethod
    def _encode(self, pressure_pa: float, temperature_c: float) -> bytes:
        """The data registers."""

    def _filter_length(self) -> float:
        """Each conversion moves the output by one part in this many."""
        return 1

    def power_cycle(self) -> None:
        super().power_cycle()
        self._put(self.DATA, self.NO_MEASUREMENT)

    def _convert(self, first_s: float, count: int) -> None:
        time_s = first_s + (count - 1) * self._period_s if count > 1 else first_s
        if self._hiker.ripple_pa:
            for number in range(count):
                felt_pa = self._hiker.ripple_at_pa(
                    first_s + number * self._period_s if number else first_s
                )
                self._ripple_pa += (felt_pa - self._ripple_pa) / self._filter_length()
        if not self.faults.frozen:
            air_pa = self.faults.sealed_at_pa or self._hiker.pressure_pa(time_s)
            pressure_pa = self._random.gauss(air_pa, self.NOISE_PA) + self._ripple_pa
            self._latest = self._encode(
                pressure_pa if self.faults.pressure_pa is None else self.faults.pressure_pa,
                self._random.gauss(self._hiker.temperature_c(time_s), NOISE_C),
            )
            if self.faults.pressure_pa is not None:
                data, at = bytearray(self._latest), self.PRESSURE_BYTES
                data[at] = self._stuck.setdefault(self.faults.pressure_pa, self._latest[at])
                self._latest = bytes(data)
        self._put(self.DATA, self.NO_MEASUREMENT if self.faults.no_measurement else self._latest)
        if self.READY:
            self.registers[self.READY[0]] |= self.READY[1]

    def _convert_once(self) -> None:
        """A one-shot conversion, which takes no simulated time."""
        if not self.faults.stopped:
            self._convert(self._clock.now(), 1)

    def _read(self, register: int, length: int) -> bytes:
        data = super()._read(register, length)
        if self.READY and register < self.DATA + len(self.NO_MEASUREMENT) <= register + length:
            self.registers[self.READY[0]] &= ~self.READY[1]
        return data

    def _put(self, register: int, data: bytes) -> None:
        self.registers[register : register + len(data)] = data
