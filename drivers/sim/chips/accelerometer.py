"""What simulated accelerometers share: the hiker's motion as raw samples, and a FIFO."""

from abc import abstractmethod
from collections import deque
from copy import copy
from typing import ClassVar

import numpy as np

from drivers.clock import Clock
from drivers.sim.chips.chip import SimSensor
from drivers.sim.hiker import Hiker

AHEAD_SAMPLES = 1024  # worked out at once, since numpy costs by the call; more than any FIFO holds
OFFSET_G = np.array([0.012, -0.008, 0.02])
GAIN = np.array([1.006, 0.995, 1.002])


class SimAccelerometer(SimSensor):
    FIFO_SAMPLES: ClassVar[int]
    NOISE_G: ClassVar[float]
    AXIS_TYPE: ClassVar[str] = "<i2"
    # A register, and its bits that hold the FIFO's mode. Mode 0 is bypass, which empties the FIFO.
    _FIFO_MODE: ClassVar[tuple[int, int] | None] = None

    def __init__(self, clock: Clock, hiker: Hiker, identity: int) -> None:
        self._random = np.random.default_rng(identity)
        self._newest = bytes(6)
        super().__init__(clock, hiker, identity)

    @abstractmethod
    def _scale(self) -> tuple[float, int]:
        """g for each least bit, and the count at which it clips."""

    @abstractmethod
    def _store(self, samples: list[bytes]) -> None:
        """Into the output registers and, if it is on, the FIFO."""

    @property
    def _unused_bits(self) -> int:
        """At the bottom of each axis's word."""
        return 0

    def power_cycle(self) -> None:
        super().power_cycle()
        self._fifo: deque[bytes] = deque(maxlen=self.FIFO_SAMPLES)
        self._overrun = False
        self._ahead: list[bytes] = []
        self._ahead_s = 0.0
        self._ahead_under: object = None

    def _write(self, register: int, value: int) -> None:
        super()._write(register, value)
        if self._FIFO_MODE and register == self._FIFO_MODE[0] and not value & self._FIFO_MODE[1]:
            self._flush()

    def _retime(self) -> None:
        super()._retime()
        self._ahead = []  # the rate or the range may have changed

    def _convert(self, first_s: float, count: int) -> None:
        skipped = max(0, count - AHEAD_SAMPLES)
        first_s, count = first_s + skipped * self._period_s, count - skipped
        if self.faults.frozen:
            self._store([self._newest] * count)
            return
        if (self.faults, self._hiker.changes) != self._ahead_under:
            self._ahead, self._ahead_under = [], (copy(self.faults), self._hiker.changes)
        at = round((first_s - self._ahead_s) / self._period_s)
        if at + count > len(self._ahead) or not self._ahead:
            self._ahead, self._ahead_s, at = self._sample_from(first_s), first_s, 0
        self._newest = self._ahead[at + count - 1]
        self._store(self._ahead[at : at + count])

    def _sample_from(self, first_s: float) -> list[bytes]:
        accel_g = self._hiker.accel_g(first_s + self._period_s * np.arange(float(AHEAD_SAMPLES)))
        sensed_g = accel_g * GAIN + OFFSET_G + self._random.normal(0, self.NOISE_G, accel_g.shape)
        sensed_g = sensed_g * self.faults.scale + self.faults.offset_g
        if self.faults.stuck_axis is not None:
            sensed_g[:, self.faults.stuck_axis] = self.faults.stuck_at_g
        g_per_lsb, limit = self._scale()
        raw = np.rint(sensed_g / g_per_lsb).clip(-limit, limit - 1).astype(self.AXIS_TYPE)
        raw <<= self._unused_bits
        if self.faults.swapped_bytes:
            raw = raw.byteswap()
        samples: list[bytes] = np.ascontiguousarray(raw).view("V6").ravel().tolist()
        return samples

    def _queue(self, samples: list[bytes], keep_newest: bool) -> None:
        room = self.FIFO_SAMPLES - len(self._fifo)
        self._overrun |= len(samples) > room
        self._fifo.extend(samples if keep_newest else samples[:room])

    def _pop(self) -> bytes | None:
        self._overrun = False
        return self._fifo.popleft() if self._fifo else None

    def _flush(self) -> None:
        self._fifo.clear()
        self._overrun = False
