"""What all simulated chips share: registers, faults, and an oscillator that is a little off."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

from drivers.clock import Clock
from drivers.sim.hiker import Hiker


@dataclass(slots=True)
class Faults:
    """Each can be switched at any moment."""

    errno: int | None = None  # of every transfer with this chip
    stuck_byte: int | None = None  # every read gives this, and writes are lost
    stopped: bool = False  # it converts nothing
    frozen: bool = False  # it converts, but always to the same value
    no_measurement: bool = False  # a barometer shows what it does before its first conversion
    # Wrong values: the chip goes on converting, with its usual noise.
    stuck_axis: int | None = None
    scale: float = 1.0
    offset_g: tuple[float, float, float] = (0.0, 0.0, 0.0)
    pressure_pa: float | None = None  # its converter sticks at this, while the temperature goes on
    sealed_at_pa: float | None = None  # the air in its box, which no longer follows the height
    stuck_at_g: float = math.inf  # the value of a stuck axis; at most full scale
    swapped_bytes: bool = False  # of each axis


class SimChip:
    """Plain memory, which stands for an unknown device on the bus."""

    def __init__(self, contents: Mapping[int, int] | None = None) -> None:
        self.faults = Faults()
        self.registers = bytearray(256)
        for register, value in (contents or {}).items():
            self.registers[register] = value

    def read(self, register: int, length: int) -> bytes:
        return bytes(self.registers[register : register + length]).ljust(length, b"\0")

    def write(self, register: int, value: int) -> None:
        self.registers[register] = value


class SimSensor(SimChip, ABC):
    """Works out what it has measured only when it is asked, so an idle one costs nothing."""

    ADDRESS: ClassVar[int]
    ID_REGISTER: ClassVar[int]
    IDENTITIES: ClassVar[Mapping[str, int]]
    DEFAULTS: ClassVar[Mapping[int, int]] = {}
    RESET: ClassVar[tuple[int, int] | None] = None  # a register, and the bits that ask for one

    def __init__(self, clock: Clock, hiker: Hiker, identity: int) -> None:
        super().__init__()
        self._clock = clock
        self._hiker = hiker
        self._identity = identity
        self._clock_error = 0.013
        self.power_cycle()

    @abstractmethod
    def _rate_hz(self) -> float:
        """As the registers set it; 0 while the chip sleeps."""

    @abstractmethod
    def _convert(self, first_s: float, count: int) -> None:
        """That many conversions have fallen due, a period apart."""

    def power_cycle(self) -> None:
        self.registers[:] = bytes(256)
        for register, value in {**self.DEFAULTS, self.ID_REGISTER: self._identity}.items():
            self.registers[register] = value
        self._period_s = self._due_s = math.inf

    def set_clock_error(self, share: float) -> None:
        """0.05 makes it run 5 % fast."""
        self._catch_up()
        self._clock_error = share
        self._retime()

    def read(self, register: int, length: int) -> bytes:
        self._catch_up()
        return self._read(register, length)

    def write(self, register: int, value: int) -> None:
        self._catch_up()
        if self.RESET and register == self.RESET[0] and value & self.RESET[1] == self.RESET[1]:
            self.power_cycle()
        else:
            self._write(register, value)
            self._retime()

    def _read(self, register: int, length: int) -> bytes:
        return super().read(register, length)

    def _write(self, register: int, value: int) -> None:
        self.registers[register] = value

    def _retime(self) -> None:
        rate_hz = self._rate_hz() * (1 + self._clock_error)
        period_s = 1 / rate_hz if rate_hz else math.inf
        if period_s != self._period_s:
            self._period_s, self._due_s = period_s, self._clock.now() + period_s

    def _catch_up(self) -> None:
        if (behind_s := self._clock.now() - self._due_s) >= 0:
            first_s, count = self._due_s, int(behind_s / self._period_s) + 1
            self._due_s += count * self._period_s
            if not self.faults.stopped:
                self._convert(first_s, count)
