"""What `doctor` examines in the tests."""

import math
import re

from drivers.board import Board
from drivers.sim.gpsd import SimGpsd
from drivers.sim.hiker import Hiker, Leg
from drivers.sim.strap import SimStrap
from drivers.sim.strap_radio import simulated_radio
from gateway.doctor import running
from gateway.doctor.examination import Checks
from gateway.settings.tables import Config
from tests.drivers.i2c.bench import StallingClock, WatchedBus
from tests.system.harness import START_UNIX_S

STANDING = Hiker([Leg(600)])
WEARER = {"mass_kg": 70, "height_cm": 175, "age": 40, "sex": "female"}


class Patient:
    """A Pi with an ADXL345, a BMP280, and two straps near by."""

    def __init__(self, folder, capsys, monkeypatch):
        monkeypatch.setattr(running, "SYSTEM_DATA_DIR", folder / "no installed service")
        self.clock = StallingClock(math.inf)
        self.bus = WatchedBus(self.clock, STANDING, ["adxl345", "bmp280"])
        self.strap = SimStrap(STANDING, self.clock)
        self.companion = SimStrap(STANDING, self.clock, serial="0BADCAFE")
        self.radio = simulated_radio(self.clock, [self.strap, self.companion])
        self.gpsd = SimGpsd(STANDING, self.clock, START_UNIX_S)
        self.root = folder / "root"
        self.data_dir = folder / "data"
        self._capsys = capsys

    async def examine(self, **settings):
        config = Config.model_validate({"data_dir": self.data_dir, "wearer": WEARER} | settings)
        self.examination = examination = Checks(
            config,
            self.clock,
            self.bus.open,
            self.radio,
            connect_gpsd=self.gpsd.connect,
            board=Board(self.root),
        )
        await examination.run()
        self.printed = self._capsys.readouterr().out
        self.text = re.sub(r"\n {11}", " ", self.printed)
        self.problems = re.findall(r"PROBLEM +(.*)", self.text)
        assert len(self.problems) == examination.problems
