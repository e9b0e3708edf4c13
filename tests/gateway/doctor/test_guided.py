"""The guided check on simulated parts, sound and broken. The real drivers read them."""

import asyncio
import csv
import io
import math
import re
import zipfile
from itertools import cycle

import pytest

from drivers.ble.source import StrapSource
from drivers.board import BoardHealth
from drivers.errors import InputError
from drivers.gps.source import GpsSource
from drivers.i2c.source import I2CSource
from drivers.sim.bus import FAMILIES, SimBus
from drivers.sim.chips.accelerometer import SimAccelerometer
from drivers.sim.clock import SimClock
from drivers.sim.gpsd import SimGpsd
from drivers.sim.hiker import Hiker, Leg
from drivers.sim.strap import SimStrap
from gateway.doctor.guided import _process
from gateway.doctor.guided import check as leading
from gateway.doctor.subject import Subject, Usage
from gateway.recording.source_tasks import SourceTasks
from gateway.service.actions.check import CheckActions
from gateway.service.checking_hiker import CheckingHiker
from gateway.service.health import sensor_health
from tests.system.harness import START_UNIX_S

ACCELEROMETERS = [next(iter(f.IDENTITIES)) for f in FAMILIES if issubclass(f, SimAccelerometer)]
BAROMETERS = [next(iter(f.IDENTITIES)) for f in FAMILIES if not issubclass(f, SimAccelerometer)]


class Owner:
    """An async context manager: a check that has begun, and someone to take its steps."""

    def __init__(self, accelerometer=None, barometer=None, *, strap=None, gps=False):
        self.clock, hiker = SimClock(math.inf), Hiker([Leg(600)])
        self.bus = SimBus(self.clock, hiker, [name for name in (accelerometer, barometer) if name])
        wired = I2CSource(
            self.clock, accelerometer=accelerometer or "auto", open_adapter=self.bus.open
        )
        sources = [wired]
        if strap:
            self.strap = SimStrap(hiker, self.clock, strap)
            sources.append(StrapSource(self.strap.address, self.clock, self.strap.radio))
        if gps:
            self.gpsd = SimGpsd(hiker, self.clock, START_UNIX_S)
            sources.append(GpsSource(("simulated", 0), self.clock, self.gpsd.connect))
        self.board = BoardHealth(under_voltage=False, temperature_c=50)
        subject = Subject(
            *(self.clock, Usage.now(self.clock), lambda: sensor_health(sources, {}), wired.chips),
            *(lambda: self.board, lambda: asyncio.sleep(0, "no bug report"), str),
        )
        self._sources = SourceTasks(sources)
        self.check = CheckActions(self._sources, self.clock, lambda: subject, lambda: False)
        self.check.demonstrator = CheckingHiker(hiker, self.clock)

    async def __aenter__(self):
        self._running = self._sources.running()
        await self._running.__aenter__()
        await self.clock.sleep(2)
        await self.check.begin()
        return self

    async def __aexit__(self, *_):
        await self.check.close()
        await self._running.__aexit__(None, None, None)

    @property
    def view(self):
        return self.check.view()

    async def answer(self, answer, stairs=20):
        await self.check.answer(self.view["turn"], answer, stairs)

    async def reach(self, step):
        while self.view["step"] != step:
            await self.answer("skip")

    async def take(self, step, stairs=20):
        await self.reach(step)
        await self.answer("start", stairs)
        return await self.result(step)

    async def result(self, step):
        if "done" in self.view["answers"]:
            await self.answer("done")
        while self.view["state"] in ("measuring", "working"):
            await self.clock.sleep(1)
        return next(result for result in self.view["results"] if result["step"] == step)


def problems(result):
    found = [each["text"] for each in result["findings"] if each["verdict"] == "PROBLEM"]
    assert result["verdict"] == ("failed" if found else "passed")
    return found


def figure(result, name):
    texts = " ".join(each["text"] for each in result["findings"])
    return float(re.search(rf"{name}: ([\d.]+)", texts)[1])


@pytest.mark.parametrize(
    ("accelerometer", "barometer", "clock_error"),
    list(zip(ACCELEROMETERS, cycle(BAROMETERS), cycle((-0.05, 0.013, 0.05)))),
)
async def test_every_sound_chip_passes(accelerometer, barometer, clock_error):
    owner = Owner(accelerometer, barometer)
    owner.bus[accelerometer].set_clock_error(clock_error)
    async with owner:
        still, sides, walk = [await owner.take(step) for step in ("still", "sides", "walk")]
        stairs = await owner.take("stairs", 12)
        await owner.answer("finish")
        assert problems(await owner.result("board")) == []
    assert [problems(result) for result in (still, sides, walk, stairs)] == [[]] * 4
    assert figure(stairs, "Height up") == pytest.approx(12 * 0.17, abs=0.5)
    assert owner.view["has_passed"]
    assert owner.view["summary"].endswith("passed. Skipped: The strap, The receiver.")


# The fault, and for each step the quantities that must fail, and words of their mend.
BROKEN = {
    "half scale": (
        {"scale": 0.5},
        {"still": (["Gravity"], "lsm6dso32"), "sides": (["on x", "on y", "on z"], "lsm6dso32")},
    ),
    "a gain of 0.8": ({"scale": 0.8}, {"sides": (["on x", "on y", "on z"], "scale or offset")}),
    "an offset": ({"offset_g": (0.4, 0, 0)}, {"sides": (["on x"], "scale or offset")}),
    "swapped bytes": (
        {"swapped_bytes": True},
        {
            "still": (["Gravity", "Noise"], "arrive swapped"),
            "sides": (["on x", "on y", "on z"], "arrive swapped"),
        },
    ),
    "an axis stuck at full scale": (
        {"stuck_axis": 1},
        {
            "still": (["Gravity"], "y axis is stuck"),
            "sides": (["on x", "on y", "on z"], "y axis is stuck"),
        },
    ),
    "an axis stuck at 0": (
        {"stuck_axis": 0, "stuck_at_g": 0.0},
        {"sides": (["on x"], "x axis is stuck")},
    ),
}


@pytest.mark.parametrize(("faults", "failures"), BROKEN.values(), ids=BROKEN)
@pytest.mark.parametrize("chip", ["adxl345", "mpu6050"])  # one of each byte order
async def test_a_broken_accelerometer_fails_its_step_with_its_mend(chip, faults, failures):
    owner = Owner(chip)
    for fault, value in faults.items():
        setattr(owner.bus[chip].faults, fault, value)
    async with owner:
        for step in ("still", "sides"):
            found, (names, mend) = problems(await owner.take(step)), failures.get(step, ([], ""))
            assert len(found) == len(names), found
            assert all(
                name in text and mend in text for name, text in zip(names, found, strict=True)
            )
    assert not owner.view["has_passed"]


async def test_a_slow_clock_fails_the_rate_alone():
    owner = Owner("adxl345")
    owner.bus["adxl345"].set_clock_error(-0.08)
    async with owner:
        (problem,) = problems(still := await owner.take("still"))
        assert "clock runs 8 % slow" in problem
        assert figure(still, "Rate of the accelerometer") == pytest.approx(46, abs=0.15)
        assert problems(await owner.take("walk")) == []


async def test_a_loose_wire_is_named():
    async with Owner("adxl345", "bmp280") as owner:
        await owner.answer("start")
        await owner.clock.sleep(10)
        owner.bus.unplug("bmp280")
        (problem,) = problems(await owner.result("still"))
        assert "BMP280 at 0x76 stopped answering" in problem


async def test_a_sealed_barometer_fails_the_stairs_alone_and_passes_once_mended():
    owner = Owner(barometer="bmp280")
    owner.bus["bmp280"].faults.sealed_at_pa = 94_000
    async with owner:
        assert problems(await owner.take("still")) == []
        assert ["vent hole" in text for text in problems(await owner.take("stairs"))] == [True] * 2
        assert "No accelerometer answers" in owner.view["results"][1]["reason"]
        owner.bus["bmp280"].faults.sealed_at_pa = None
        await owner.answer("repeat")
        assert problems(await owner.take("stairs")) == []
        assert owner.view["has_passed"]


@pytest.mark.parametrize(
    ("fault", "mend"), [("out_of_range", "front or the side"), ("off_skin", "wet its pads")]
)
async def test_a_strap_that_drops(fault, mend):
    async with Owner(strap="h10") as owner:
        await owner.reach("strap")
        await owner.answer("start")
        for is_broken in (True, False):
            await owner.clock.sleep(12)
            setattr(owner.strap.faults, fault, is_broken)
        (problem,) = problems(await owner.result("strap"))
    assert "Drops of the pulse: 1 in 6" in problem
    assert mend in problem


@pytest.mark.parametrize(
    ("model", "kb_s", "verdict"), [("verity_sense", 500, "ok"), ("other_brand", 2, "note")]
)
async def test_a_strap_alone(model, kb_s, verdict, tmp_path, monkeypatch):
    monkeypatch.setattr(_process, "NETWORKS", tmp_path)
    for folder in ("wlan0/phy80211", "wlan0/statistics"):
        (tmp_path / folder).mkdir(parents=True)
    (sent := tmp_path / "wlan0/statistics/tx_bytes").write_text("7\n")
    async with Owner(strap=model) as owner:
        (steps,) = (await owner.take("walk"))["findings"]
        await owner.answer("start")
        sent.write_text(f"{kb_s * 60_000}\n")
        assert problems(strap := await owner.result("strap")) == []
    assert steps["verdict"] == verdict
    assert strap["findings"][1]["verdict"] == verdict
    assert figure(strap, "Wi-Fi meanwhile") == pytest.approx(kb_s, rel=0.1)


@pytest.mark.parametrize(
    ("parts", "step", "columns"),
    [
        ({"accelerometer": "adxl345"}, "still", "ax_g ay_g az_g"),
        ({"barometer": "bmp280"}, "still", "pressure_hpa temperature_c"),
        ({"strap": "h10"}, "strap", "chest_ax_g chest_ay_g chest_az_g"),
        ({"strap": "other_brand"}, "strap", ""),
        ({"gps": True}, "gps", ""),
    ],
)
async def test_the_file_holds_the_samples_of_what_is_fitted(parts, step, columns):
    async with Owner(**parts) as owner:
        await owner.take(step)
        await owner.answer("finish")
        await owner.result("board")
    with zipfile.ZipFile(io.BytesIO(owner.check.file())) as file:
        rows = csv.DictReader(file.read("samples.csv").decode().splitlines())
    filled = {column for row in rows for column, cell in row.items() if cell}
    assert filled == {"time_s", *columns.split()}


async def test_no_fix_and_weak_power():
    owner = Owner(gps=True)
    owner.gpsd.faults.no_fix, owner.board = True, BoardHealth(under_voltage=True)
    async with owner:
        assert "Fixes: 0 in 300 s" in problems(await owner.take("gps"))[0]
        await owner.answer("finish")
        assert "thicker cable" in problems(await owner.result("board"))[0]


async def test_answers_that_come_twice_late_or_wrong_change_nothing():
    async with Owner("adxl345", "bmp280") as owner:
        turn = owner.view["turn"]
        await asyncio.gather(*(owner.check.answer(turn, "skip") for _ in range(2)))
        await owner.check.answer(turn, "finish")
        await owner.check.begin()
        assert (owner.view["step"], len(owner.view["results"])) == ("sides", 1)
        await owner.reach("stairs")
        for answer, stairs in (("done", 20), ("repeat", 20), ("start", None), ("start", 3)):
            with pytest.raises(InputError):
                await owner.answer(answer, stairs)
        with pytest.raises(InputError, match="No check has been finished"):
            owner.check.file()
        assert (owner.view["step"], owner.view["state"]) == ("stairs", "ready")


async def test_a_forgotten_check_gives_the_sensors_back_and_has_not_passed(monkeypatch):
    monkeypatch.setattr(leading, "PATIENCE_S", 0.01)
    async with Owner("adxl345") as owner:
        while owner.check.is_under_way:
            await owner.clock.sleep(1)
        assert (owner.view["summary"], owner.view["has_passed"]) == (
            "No sensor was checked.",
            False,
        )
        assert owner.check.file()
