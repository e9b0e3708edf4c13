"""The I2C sensors as a live source: their thread wakes twice a second, the event loop once."""

import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import takewhile
from typing import Any

from drivers.clock import Clock
from drivers.i2c.bus import Bus, OpenAdapter, open_smbus
from drivers.i2c.chip import RESET_S, Chip
from drivers.i2c.motion import MotionSensor
from drivers.i2c.pressure import PressureSensor
from drivers.i2c.sensor import WAKE_S, Sensor
from drivers.source import Deliver, SensorHealth, SensorName
from dsp.samples import Block

EARLY_S = 0.01  # a timer may fire a little before its time
OFF = SensorHealth("off")

Delivery = tuple[list[Block], float]


class I2CSource:
    """`accelerometer` and `barometer` are "auto", "off" or a chip's name.

    It delivers at each whole second of the clock, as a reading falls due, even with no samples.
    """

    def __init__(
        self,
        clock: Clock,
        bus: int = 1,
        *,
        accelerometer: str = "auto",
        barometer: str = "auto",
        open_adapter: OpenAdapter = open_smbus,
    ) -> None:
        self._clock = clock
        self._bus = Bus(bus, open_adapter)
        self._motion = MotionSensor(self._bus, clock, accelerometer)
        pressure = PressureSensor(self._bus, clock, barometer)
        # The accelerometer goes first: only its FIFO can overflow.
        self._sensors: list[Sensor[Any]] = [
            sensor
            for sensor, wanted in ((self._motion, accelerometer), (pressure, barometer))
            if wanted != "off"
        ]
        self._delivery_s = -math.inf
        self._blocks: list[Block] = []

    def health(self) -> dict[SensorName, SensorHealth]:
        health: dict[SensorName, SensorHealth] = {"accelerometer": OFF, "barometer": OFF}
        return health | {sensor.NAME: sensor.health for sensor in self._sensors}

    def chips(self) -> dict[SensorName, Chip]:
        """Those that have been found, to describe them. Only the bus's thread may talk to them."""
        return {sensor.NAME: sensor.last_chip for sensor in self._sensors if sensor.last_chip}

    async def run(self, deliver: Deliver) -> None:
        steps = self._steps()
        worker = ThreadPoolExecutor(1, thread_name_prefix="i2c")
        try:
            await self._clock.repeat(worker, steps.__next__, lambda ready: deliver(*ready))
        finally:
            try:
                await self._clock.offload(worker, self._release)
            finally:
                worker.shutdown(wait=False)

    def _steps(self) -> Iterator[tuple[Delivery | None, float]]:
        """The bus thread's work. It pauses at each delivery or wait, giving when to go on."""
        clock = self._clock
        while True:
            # From the start of the round, so that a slow one is followed at once.
            next_s = (math.floor((clock.now() + EARLY_S) / WAKE_S) + 1) * WAKE_S
            for sensor in self._while_in_time(self._sensors, next_s):
                self._blocks += sensor.poll()
            missing = [sensor for sensor in self._sensors if sensor.is_due_a_search]
            # A search can block, so no reading waits for one.
            yield self._delivery(clock.now()), clock.now() if missing else next_s
            if not missing:
                continue
            found = [sensor for sensor in self._while_in_time(missing, next_s) if sensor.search()]
            if found:
                yield None, clock.now() + RESET_S
                for sensor in found:
                    sensor.start()
            elif not any(sensor.has_chip for sensor in self._sensors):
                self._bus.close()  # an adapter that was unplugged comes back as a new device
            yield None, next_s

    def _while_in_time(self, sensors: list[Sensor[Any]], next_s: float) -> Iterator[Sensor[Any]]:
        """After one timeout, readings go on before another is risked."""
        return takewhile(lambda _: self._clock.now() < next_s + WAKE_S / 2, sensors)

    def _delivery(self, now_s: float) -> Delivery | None:
        if now_s + EARLY_S < self._delivery_s:
            return None
        self._delivery_s = math.floor(now_s + EARLY_S) + 1
        blocks, self._blocks = self._blocks, []
        complete_s = self._motion.complete_s
        return blocks, now_s if complete_s is None else complete_s

    def _release(self) -> None:
        for sensor in self._sensors:
            sensor.stop()
        self._bus.close()
