"""The battery, the LED, and switching off against a stand-in logind on a bus of the test's own."""

import itertools
from dataclasses import replace
from types import SimpleNamespace

import pytest
from dbus_fast import Message
from dbus_fast.aio import MessageBus

from drivers.battery import read_battery
from drivers.board import Board
from drivers.errors import InputError
from drivers.i2c.source import I2CSource
from drivers.sim.bus import SimBus
from drivers.sim.clock import SimClock
from drivers.sim.hiker import Hiker
from gateway.commands import demo
from gateway.log.folder import in_use
from gateway.service.host.led import pattern_for
from gateway.service.host.logind import ask_logind
from tests.drivers.test_board import kernel_says
from tests.private_dbus import _daemon
from tests.system.brokers import eventually
from tests.system.harness import WALK, Rig, walking

HOST = "gateway.service.host"
NAME = "org.freedesktop.login1"
DENIED = "org.freedesktop.DBus.Error.InteractiveAuthorizationRequired"


class Logind:
    """As org.freedesktop.login1(5) has it."""

    def __init__(self):
        self.calls, self.refusal, self.on_call = [], None, lambda: None

    def answer(self, call):
        if (call.path, call.interface) == ("/org/freedesktop/login1", f"{NAME}.Manager"):
            self.calls.append((call.member, call.signature, call.body))
            self.on_call()
            if self.refusal:
                return Message.new_error(call, self.refusal, "Interactive authentication required.")
            return Message.new_method_return(call)
        return None


@pytest.fixture
async def logind(monkeypatch):
    with _daemon() as address:
        monkeypatch.setenv("DBUS_SYSTEM_BUS_ADDRESS", address)
        stand_in = Logind()
        stand_in.bus = bus = await MessageBus(address).connect()
        bus.add_message_handler(stand_in.answer)
        await bus.request_name(NAME)
        yield stand_in
        bus.disconnect()


def gateway(folder, **settings):
    return Rig(folder, walking(WALK), clock=SimClock(60), **{"switch": ask_logind, **settings})


@pytest.mark.parametrize(("action", "method"), [("off", "PowerOff"), ("restart", "Reboot")])
async def test_it_returns_once_all_is_stored_and_the_brokers_know(
    tmp_path, logind, broker, phone, action, method
):
    def as_systemd_does():
        with rig.log() as log:
            stored_s.append(log.state(log.last()).elapsed_s)
        rig.service.stop()  # its signal may overtake logind's reply

    async with gateway(tmp_path, brokers=[{"url": broker.url}]) as rig:
        await eventually(lambda: len(rig.readings) > 26 and phone.on("status"))
        logind.on_call, stored_s, read_s = as_systemd_does, [], len(rig.readings)
        await rig.service.machine.power(action)
        assert not in_use(rig.data_dir)
        assert rig.service.status().power == action
        await eventually(lambda: phone.texts("status") == ["online", "offline"])
        await rig.finished()

    assert logind.calls == [(method, "b", [False])]
    assert stored_s[0] >= read_s
    with rig.log() as log:
        assert list(log.readings(log.last())) == rig.readings
        assert log.has_ended(log.last()) == bool(phone.on("session")) == (action == "off")


@pytest.mark.parametrize("cause", ["denied", "absent", "no switch", "demo"])
async def test_a_refusal_is_explained_and_the_hike_goes_on(tmp_path, logind, cause):
    logind.refusal = DENIED
    if cause == "absent":
        await logind.bus.release_name(NAME)
    switch = {"no switch": None, "demo": demo._only_stop}.get(cause, ask_logind)
    words = {"denied": "vo2-gateway install", "absent": "try again"}.get(cause, "cannot")
    async with gateway(tmp_path, switch=switch) as rig:
        await rig.clock.sleep(7)
        with pytest.raises(InputError, match=words):
            await rig.service.machine.power("restart")
        await rig.clock.sleep(7)
        assert rig.service.status().power is None
    assert len(logind.calls) == (cause == "denied")
    with rig.log() as log:
        assert list(log.readings(log.last())) == rig.readings
        assert len(rig.readings) >= 12


async def test_the_demo_stops_only_itself(tmp_path, logind):
    async with gateway(tmp_path, switch=demo._only_stop) as rig:
        await rig.service.machine.power("off")
        await rig.finished()
    assert logind.calls == []


async def test_a_dip_of_the_supply_is_published_and_remembered(tmp_path, monkeypatch):
    sensor = tmp_path / "sys/class/hwmon/hwmon1"
    sensor.mkdir(parents=True)
    (sensor / "name").write_text("rpi_volt\n")
    (sensor / "in0_lcrit_alarm").write_text("0\n")
    monkeypatch.setattr("gateway.service.service.Board", lambda: Board(tmp_path))
    async with Rig(tmp_path, []) as rig:
        told = []
        rig.service.publisher.health = lambda payload: told.append(payload["board"])
        assert rig.service.status().under_voltage_seen is False
        for alarm, seconds in (("1", 2), ("0", 70)):
            (sensor / "in0_lcrit_alarm").write_text(alarm)
            await rig.clock.sleep(seconds)
        status = rig.service.status()
    assert told[0] == {"under_voltage": True, "temperature_c": None}
    assert (status.under_voltage, status.under_voltage_seen) == (False, True)


@pytest.fixture
def gauge(tmp_path, monkeypatch):
    """Sets what the kernel says of a battery."""
    monkeypatch.setattr(f"{HOST}.battery.read_battery", lambda: read_battery(tmp_path))
    return lambda capacity, status="Discharging": kernel_says(
        tmp_path, "power_supply/ups", type="Battery", capacity=capacity, status=status
    )


@pytest.fixture(autouse=True)
def led(monkeypatch):
    """What is written to it."""
    written = []
    monkeypatch.setattr(f"{HOST}.led.BRIGHTNESS", SimpleNamespace(write_text=written.append))
    return written


async def test_a_battery_that_runs_down_is_told_of_and_ends_the_hike(
    tmp_path, logind, gauge, caplog
):
    async with Rig(tmp_path, walking(WALK), switch=ask_logind, unattended=True) as rig:
        await rig.clock.sleep(5)
        assert rig.health()["battery"] is None
        gauge(15)
        await rig.clock.sleep(60)
        assert rig.health()["battery"] == {"charge_pct": 15, "charging": False, "low": True}
        assert (rig.service.status().battery.low, logind.calls) == (True, [])
        gauge(5)
        await rig.finished()
    assert logind.calls == [("PowerOff", "b", [False])]
    assert caplog.text.count("charge it soon") == 1
    with rig.log() as log:
        assert log.has_ended(log.last())
        assert list(log.readings(log.last())) == rig.readings


@pytest.mark.parametrize(
    ("charges", "status", "unattended", "asks"),
    [
        ([3] * 6, "Discharging", True, True),
        ([6, 5, 5, 5, 4, 4], "Unknown", True, True),
        ([30, 2, 2, 30, 2, 2], "Discharging", True, False),  # dips under load
        ([9, 3, 3, 3, 3, 3], "Charging", True, False),
        ([1, 1, 2, 2, 3, 3], "Unknown", True, False),  # on a charger that the gauge cannot see
        ([0] * 6, "Discharging", True, False),  # a gauge with no cell
        ([3] * 6, "Discharging", False, False),  # run by hand, as on a laptop
    ],
)
async def test_only_a_draining_battery_switches_off_and_a_refusal_stops_nothing(
    tmp_path, gauge, caplog, charges, status, unattended, asks
):
    async def refuse(action):
        raise InputError(f"No right to switch {action}.")

    gauge(charges[0], status)
    async with Rig(tmp_path, [], switch=refuse, unattended=unattended) as rig:
        await rig.clock.sleep(5)
        for charge in [*charges[1:], 50]:
            gauge(charge, status)
            await rig.clock.sleep(10)
        await eventually(lambda: rig.health()["battery"]["charge_pct"] == 50)
    assert caplog.text.count("No right to switch off") == asks


async def test_the_led_tells_recording_from_trouble_and_waiting(tmp_path, gauge, led):
    async def flashes_in_10_s():
        await rig.clock.sleep(15)
        led.clear()
        await rig.clock.sleep(10)
        return sum(pair == ("1", "0") for pair in itertools.pairwise([led[-1], *led]))

    def sources(clock):
        buses.append(SimBus(clock, Hiker(WALK)))
        return [I2CSource(clock, open_adapter=buses[0].open)]

    buses = []
    async with Rig(tmp_path, sources, unattended=True) as rig:
        assert await flashes_in_10_s() == 5
        buses[0]["bmp280"].faults.errno = 121
        assert await flashes_in_10_s() == 15
        buses[0]["bmp280"].faults.errno = None
        assert await flashes_in_10_s() == 5
        gauge(20)
        assert await flashes_in_10_s() == 15
        gauge(20, "Charging")
        assert await flashes_in_10_s() == 5
        assert pattern_for(replace(rig.service.health(), session=None)) == ((True, 2.0),)
    assert led[-1] == "1"


@pytest.mark.parametrize(
    ("model", "lit"),
    [("Raspberry Pi 5 Model B Rev 1.0", "0"), ("Raspberry Pi Zero 2 W Rev 1.0", "1")],
)
async def test_a_pi_5_lights_its_led_with_0(tmp_path, led, monkeypatch, model, lit):
    (tmp_path / "proc/device-tree").mkdir(parents=True)
    (tmp_path / "proc/device-tree/model").write_text(f"{model}\0")
    monkeypatch.setattr("gateway.service.service.Board", lambda: Board(tmp_path))
    async with Rig(tmp_path, walking(WALK), unattended=True) as rig:
        await rig.clock.sleep(10)
        seen = [await rig.clock.sleep(0.1) or led[-1] for _ in range(40)]
    assert 1 <= seen.count(lit) <= 4  # two short flashes
    assert (led[0], led[-1]) == ("0", lit)
