"""The whole service in this process, on a simulated clock."""

import asyncio
import math
import socket
from contextlib import ExitStack

from drivers.i2c.source import I2CSource
from drivers.sim.bus import SimBus
from drivers.sim.clock import SimClock
from drivers.sim.hiker import Hiker, Leg
from dsp.wearer import Wearer
from gateway.clock.wall_clock import WallClock, simulated_wall
from gateway.log.read.reader import LogReader
from gateway.service.service import Service
from gateway.service.sources import simulated_sources
from gateway.settings.tables import Config, LogSettings

WEARER = Wearer(mass_kg=70, height_cm=175, age=40, sex="male")
WEARER_FLAGS = ["--mass", "70", "--height", "175", "--age", "40", "--sex", "male"]
START_UNIX_S = 1_780_304_400  # 2026-06-01T09:00:00Z
WALK = [Leg(600, 5.0)]


class Rig:
    """An async context manager; leaving it stops the service as SIGTERM does.

    `sources` is a list, or a function of the clock that gives one; the default is the demo's.
    `settings` are keys of the configuration. Unless they name `brokers` (an empty list is the
    embedded one), there is one that never answers. Time runs flat out whenever the test awaits
    anything, so `await rig.clock.sleep(5)` is the way to let exactly five seconds pass.
    Unless they name `log`, no rest ends a hike: hours can pass while a test waits for a broker.
    """

    def __init__(
        self,
        folder,
        sources=None,
        *,
        clock=None,
        wall=None,
        wearer=WEARER,
        hike_limit_s=None,
        keep_readings=True,
        switch=None,
        unattended=False,
        **settings,
    ):
        self.clock = clock or SimClock(math.inf)
        self.readings = []
        self._held = ExitStack()
        if "brokers" not in settings:
            deaf = self._held.enter_context(socket.socket())
            deaf.bind(("127.0.0.1", 0))
            settings["brokers"] = [{"url": f"mqtt://127.0.0.1:{deaf.getsockname()[1]}"}]
            self._patience_s = 0
        else:
            self._patience_s = 1
        defaults = {"device": "rig", "data_dir": folder / "data", "page": {"enabled": False}}
        settings.setdefault("log", LogSettings(rest_ends_hike_min=240))
        settings["publish"] = {"embedded_port": 0, **settings.get("publish", {})}
        self.config = Config.model_validate(defaults | settings)
        self.data_dir = self.config.data_dir
        if sources is None:
            sources = simulated_sources(self.config.sensors, self.clock, START_UNIX_S)
        elif callable(sources):
            sources = sources(self.clock)
        wall = wall or simulated_wall(self.clock, START_UNIX_S)
        self.service = Service(
            self.config,
            wearer,
            sources,
            self.clock,
            wall,
            None,
            hike_limit_s,
            switch,
            unattended=unattended,
        )
        if keep_readings:
            self.service.listeners.append(self.readings.append)

    def health(self):
        """The payload as it would be published now."""
        return self.service.health().payload()

    def log(self):
        return LogReader(self.data_dir)

    async def finished(self):
        """For a service with a `hike_limit_s`, which ends by itself."""
        while not self._patience_s and not self._task.done():
            if self.health()["session"] is None:
                self.service.stop(0)  # or it would wait for the broker that never answers
            await asyncio.wait([self._task], timeout=0.05)
        await self._task

    async def __aenter__(self):
        ready = asyncio.get_running_loop().create_future()
        self._task = asyncio.create_task(self.service.run(lambda: ready.set_result(None)))
        await asyncio.wait([ready, self._task], return_when=asyncio.FIRST_COMPLETED)
        if self._task.done():
            self._held.close()
            self._task.result()
        return self

    async def __aexit__(self, *_):
        with self._held:
            self.service.stop(self._patience_s)
            await self._task


def walking(route):
    return lambda clock: [I2CSource(clock, open_adapter=SimBus(clock, Hiker(route)).open)]


async def booted(folder, route=WALK, *, unix_s=None, boot=None, uptime_s=0, **settings):
    """A gateway that starts at `unix_s`, or with no trusted clock."""
    clock = SimClock(math.inf)
    await clock.sleep(uptime_s)
    wall = WallClock(clock, lambda: unix_s and unix_s + clock.now() - uptime_s, boot)
    return Rig(folder, walking(route), clock=clock, wall=wall, **settings)
