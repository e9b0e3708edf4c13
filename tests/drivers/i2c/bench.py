"""An I2C source on simulated chips, with a record of all that it delivers and transfers."""

import asyncio
import errno
import math

import numpy as np

from drivers.i2c.source import I2CSource
from drivers.sim.bus import SimBus
from drivers.sim.clock import SimClock
from drivers.sim.hiker import Hiker, Leg
from dsp.samples import Channel

ACCELEROMETERS = ["adxl345", "lsm6dsox", "lsm9ds1", "mpu6050", "mpu9250"]
ACCELEROMETERS += ["lis3dh", "lsm6ds3trc", "bmi160", "icm20948"]
BAROMETERS = ["bmp280", "bmp388", "bmp581", "lps25h", "lps22hb", "bme680", "dps310"]
CHANNELS = {"accelerometer": Channel.ACCEL_G, "barometer": Channel.PRESSURE_PA}

# Each is a switch of the simulated chip, its value, and the state and words that health must show.
FAULTS = {
    "errno 121": ("errno", errno.EREMOTEIO, "absent", "stopped answering"),
    "errno 19": ("errno", errno.ENODEV, "absent", "stopped answering"),
    "errno 110": ("errno", errno.ETIMEDOUT, "failing", "held low"),
    "errno 5": ("errno", errno.EIO, "failing", "errno 5"),
    "all 00": ("stuck_byte", 0x00, "failing", "only 00"),
    "all FF": ("stuck_byte", 0xFF, "failing", "only FF"),
    "repeats": ("frozen", True, "failing", "froze"),
    "stops": ("stopped", True, "failing", "gives no"),
}
TIMEOUT_S = 1.0  # of a transfer on the Pi, while a line is held low


class Spinner(Hiker):
    """Climbs, and turns the sensor once in 2 s: a sample dated 10 ms wrong is 0.03 g off."""

    def __init__(self, size_g=1.0):
        super().__init__([Leg(600, 5.0, 10)])
        self._size_g = size_g

    def accel_g(self, times_s):
        turn = np.pi * times_s
        return self._size_g * np.transpose([np.sin(turn), np.cos(turn), np.full(len(turn), -0.4)])


CLIMBER = Spinner()


def kind_of(chip):
    return "barometer" if chip.startswith(("bmp", "bme", "lps", "dps")) else "accelerometer"


def other_than(kind):
    return "barometer" if kind == "accelerometer" else "accelerometer"


def pair_for(chip):
    return [chip, "adxl345" if kind_of(chip) == "barometer" else "bmp280"]


class StallingClock(SimClock):
    def stall(self, duration_s):
        """Time passes while nothing of ours runs."""
        self._now_s += duration_s


class WatchedBus(SimBus):
    def __init__(self, clock, hiker, chips):
        super().__init__(clock, hiker, chips)
        self.transfers = 0
        self.written = set()
        self.before_transfer = lambda address: None

    def write_byte_data(self, address, register, value, /):
        self.written.add(address)
        super().write_byte_data(address, register, value)

    def _reach(self, address):
        self.transfers += 1
        self.before_transfer(address)
        try:
            return super()._reach(address)
        except OSError as error:
            if error.errno == errno.ETIMEDOUT:
                self._clock.stall(TIMEOUT_S)
            raise


class Bench:
    def __init__(self, chips, hiker=CLIMBER, **wanted):
        self.clock = StallingClock(math.inf)
        self.hiker = hiker
        self.bus = WatchedBus(self.clock, hiker, chips)
        self.source = I2CSource(self.clock, open_adapter=self.bus.open, **wanted)
        self.blocks = []
        self.deliveries = []  # when, and how far complete
        self.seen_health = []

    async def __aenter__(self):
        self._task = asyncio.create_task(self.source.run(self._deliver))
        await self.wait(3.25)  # between two wakes
        return self

    async def __aexit__(self, *_):
        assert not self._task.done(), self._task.exception()
        self._task.cancel()
        await asyncio.gather(self._task, return_exceptions=True)

    def _deliver(self, blocks, complete_s):
        if self.deliveries:
            promised_s = self.deliveries[-1][1]
            assert complete_s >= promised_s
            assert all(block.times_s[0] >= promised_s for block in blocks)
        assert all(block.times_s[-1] <= self.clock.now() + 1e-9 for block in blocks)
        self.blocks += blocks
        self.deliveries.append((self.clock.now(), complete_s))
        self.seen_health.append(self.source.health())

    async def wait(self, duration_s):
        await self.clock.sleep(duration_s)

    def health(self, kind):
        return self.source.health()[kind]

    def samples(self, kind):
        blocks = [block for block in self.blocks if block.channel == CHANNELS[kind]]
        if not blocks:
            return np.empty(0), np.empty(0)
        return (
            np.concatenate([block.times_s for block in blocks]),
            np.concatenate([block.values for block in blocks]),
        )

    def times_s(self, kind):
        return self.samples(kind)[0]

    def lost_in_blocks(self, kind):
        return sum(block.lost for block in self.blocks if block.channel == CHANNELS[kind])

    def errors(self, kind):
        """Of each sample, against what the hiker really did at its time."""
        times_s, values = self.samples(kind)
        if kind == "barometer":
            return np.abs(values - [self.hiker.pressure_pa(time_s) for time_s in times_s])
        return np.linalg.norm(values - self.hiker.accel_g(times_s), axis=1)
