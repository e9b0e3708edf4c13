"""Runs every check in turn, and prints each part as soon as it is known."""

import asyncio
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from drivers.battery import read_battery
from drivers.ble.radio import Radio
from drivers.ble.source import StrapSource
from drivers.ble.survey import Survey, survey
from drivers.board import Board
from drivers.clock import Clock
from drivers.errors import InputError
from drivers.gps.source import Connect, GpsSource
from drivers.i2c.bus import Bus, OpenAdapter, open_smbus
from drivers.i2c.source import I2CSource
from drivers.source import SensorHealth, Source
from dsp import moved
from dsp.samples import Channel
from gateway.doctor import machine
from gateway.doctor.air import list_air
from gateway.doctor.bus import list_bus
from gateway.doctor.line import Line
from gateway.doctor.live import judge, listen
from gateway.doctor.running import ask_gateway, why_hands_off
from gateway.page.invitation import invitation
from gateway.settings.tables import Config

SCAN_S = 4.0
SOFT_BLOCKED = "Bluetooth is blocked, so no strap can be found; run `sudo rfkill unblock bluetooth`"


@dataclass
class Checks:
    config: Config
    clock: Clock = field(default_factory=Clock)
    open_adapter: OpenAdapter = open_smbus
    radio: Radio = field(default_factory=Radio)
    flags: Mapping[str, Any] = field(default_factory=dict)  # the wearer's
    connect_gpsd: Connect = asyncio.open_connection
    board: Board = field(default_factory=Board)
    problems: int = field(default=0, init=False)
    # The lines that a bug report may hold: none of a body, a pulse, the page or others' straps.
    public: list[str] = field(default_factory=list, init=False)
    strap_model: str | None = field(default=None, init=False)  # which may be its owner's name

    async def run(self) -> None:
        config, sensors = self.config, self.config.sensors
        self.board.health(self.clock.now())  # it remembers a dip
        self._show("Wearer", machine.check_body_and_profile(config, self.flags))
        if (sensors.accelerometer, sensors.barometer) != ("off", "off"):
            bus = Bus(sensors.i2c_bus, self.open_adapter)
            self._share(
                f"I2C bus {bus.number}",
                await self.clock.offload(None, lambda: list_bus(bus, sensors.accelerometer)),
            )
        self._show(f"Bluetooth ({SCAN_S:g} s)", [])
        air = await survey(SCAN_S, self.clock, self.radio)
        if self.board.blocks_bluetooth() and not air.straps:
            air = Survey([], SOFT_BLOCKED)
        self._add(list_air(air, sensors.strap))
        self._show("Live values", [])
        shown, public = await self._live_values(air)
        self._add(shown)
        self.public += ["Sensors", *map(str, public)]
        board = self.board.health(self.clock.now())
        self._share("Power", machine.check_power(board, read_battery()))
        self._share("Brokers", await machine.check_brokers(config))
        self._share("Clock", machine.check_clock(config))
        self._share("Disk", machine.check_disk(config.data_dir))
        self._show("Page", [])
        try:
            print(invitation(config.page, config.data_dir))
        except InputError as error:
            self._add([Line("PROBLEM", str(error))])
        count = {0: "No problems", 1: "1 problem"}.get(self.problems, f"{self.problems} problems")
        print(f"\n{count} found.")

    async def _live_values(self, air: Survey) -> tuple[list[Line], list[Line]]:
        """The lines to show, and those for a bug report."""
        if hands_off := why_hands_off(self.config.data_dir):
            if hands_off.verdict == "PROBLEM":
                return [hands_off], [hands_off]
            return [hands_off, *await asyncio.to_thread(ask_gateway, self.config)], [hands_off]
        wanted = self.config.sensors
        sources: list[Source] = [
            I2CSource(
                self.clock,
                wanted.i2c_bus,
                accelerometer=wanted.accelerometer,
                barometer=wanted.barometer,
                open_adapter=self.open_adapter,
            )
        ]
        if (strap := _why_not_connect(wanted.strap, air)) is None:
            sources.append(StrapSource(wanted.strap, self.clock, self.radio))
        if wanted.gps_address:
            sources.append(GpsSource(wanted.gps_address, self.clock, self.connect_gpsd))
        sensors, taken = await listen(sources, self.clock)
        sensors |= {"strap": strap} if strap else {}
        self.strap_model = sensors["strap"].model
        return judge(sensors, taken), judge(sensors, taken | {Channel.HR_BPM: []})

    def _share(self, heading: str, lines: list[Line]) -> None:
        self._show(heading, lines)
        self.public += [heading, *map(str, lines)]

    def _show(self, heading: str, lines: list[Line]) -> None:
        print(heading, flush=True)
        self._add(lines)

    def _add(self, lines: list[Line]) -> None:
        for line in lines:
            self.problems += line.verdict == "PROBLEM"
            print(line, flush=True)


def _why_not_connect(wanted: str, air: Survey) -> SensorHealth | None:
    if wanted == "off":
        return SensorHealth("off")
    if air.problem:
        return SensorHealth("failing", detail=air.problem)
    for strap in air.straps:
        if strap.is_called(wanted) and strap.rssi_dbm is None:
            mend = f"close that, or run `bluetoothctl disconnect {strap.address}`"
            return SensorHealth("failing", strap.name, f"another program here holds it; {mend}")
    return None


moved.forward(__name__)
