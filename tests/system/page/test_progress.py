import asyncio
import math
import re
import shutil
import threading
from contextlib import asynccontextmanager
from pathlib import Path

import pytest
from playwright.async_api import expect

from drivers.i2c.source import I2CSource
from drivers.sim.bus import SimBus
from drivers.sim.clock import SimClock
from drivers.sim.hiker import Hiker, Leg
from dsp.wearer import Wearer
from gateway.clock.wall_clock import simulated_wall
from tests.system.commands import records_of
from tests.system.harness import Rig
from tests.system.page.looks import open_tab, tap

OLDER = Wearer(mass_kg=62, height_cm=160, age=72, sex="female")
# By Looney et al. 2019 the fastest costs 20 mL/kg/min, and the slowest 10.
SPEEDS_KMH = {"slow": 3.0, "moderate": 4.8, "fast": 4.2, "fastest": 6.7, None: 0.0}
NUDGES_KMH = {"faster": 1.4, "slower": -0.7}
MONDAY_UNIX_S = 1_797_843_600  # 2026-12-21T09:00:00Z


class Pupil:
    """Knows only what can be heard. At first her fast walk is too slow."""

    def __init__(self, rig, hiker):
        self._rig, self._hiker = rig, hiker
        self._speeds_kmh = dict(SPEEDS_KMH)
        self._speed_kmh = 0.0
        self.cues = []

    def listen(self, _):
        if not (workout := self._rig.service.coach.view()["workout"]):
            return
        pace = None if workout["phase"] is None else workout["phases"][workout["phase"]][0]
        if workout["cue"] and workout["cue"] not in self.cues:
            self.cues.append(workout["cue"])
            self._speeds_kmh[pace] += NUDGES_KMH.get(workout["cue"][1], 0)
        if self._speeds_kmh[pace] != self._speed_kmh:
            self._speed_kmh = self._speeds_kmh[pace]
            self._hiker.walk(self._rig.clock.now(), self._speed_kmh)


@asynccontextmanager
async def after(clock, seconds):
    """Time runs flat out, and then stands still while the wearer looks at the phone."""
    await clock.sleep(seconds)
    looked = threading.Event()
    standing = asyncio.create_task(clock.offload(None, looked.wait))
    try:
        yield
    finally:
        looked.set()
        await standing


async def test_an_older_walker_goes_from_the_guided_walk_to_the_weeks_fast_minutes(tmp_path, phone):
    clock, hiker = SimClock(math.inf), Hiker([Leg(1800)])
    sources = [I2CSource(clock, open_adapter=SimBus(clock, hiker, ["adxl345", "bmp280"]).open)]
    wall = simulated_wall(clock, MONDAY_UNIX_S)
    rig = Rig(tmp_path, sources, clock=clock, wall=wall, wearer=OLDER, page={"port": 0})
    pupil = Pupil(rig, hiker)
    rig.service.listeners.append(pupil.listen)
    await phone.clock.set_system_time(MONDAY_UNIX_S)
    async with rig:
        async with after(clock, 5):
            await phone.goto(f"{rig.service.page.url}#coach")
            await expect(phone.locator("#start-intervals")).to_be_disabled()
            await tap(phone, "Start the guided walk")
            await expect(phone.locator("#pace")).to_have_text("Walk slowly")
        async with after(clock, 550):
            await expect(phone.locator("#outcome")).to_contain_text("Target found")
            peak = re.search(r"peak of ([\d.]+)", await phone.locator("#plan").text_content())[1]
            assert float(peak) == pytest.approx(20, rel=0.1)
            await tap(phone, "Start intervals")
            await expect(phone.locator("#phase-count")).to_have_text("Set 1 of 5")
        for seconds, pace in [(1530, "Walk slowly"), (180, "Walk fast")]:
            async with after(clock, seconds):
                await expect(phone.locator("#phase")).to_contain_text(f"Set 5 of 5 {pace}")
                await expect(phone.locator("#advice")).to_contain_text("On target")
        async with after(clock, 120):
            await expect(phone.locator("#outcome")).to_contain_text("Intervals done")
            await open_tab(phone, "Progress")
            await expect(phone.locator("#this-week")).to_contain_text(
                re.compile(r"Fast minutes 1[345] of 60")
            )
            await expect(phone.locator("#trends")).to_contain_text(f"Walking peak{peak}")

    with rig.log() as log:
        _, intervals = log.summary(log.last())["workouts"]
    on_target_s = [phase["on_target_s"] for phase in intervals["phases"]]
    assert min(on_target_s[0], *on_target_s[2:]) >= 0.85 * 180
    assert pupil.cues[0][1] == "faster"
    [week] = records_of("progress", "--data-dir", rig.data_dir, "--format", "jsonl")
    assert (week["week"], week["fast_min"]) == ("2026-W52", round(intervals["fast_s"] / 60, 1))


async def test_the_first_releases_hikes_show(walker, phone):
    rig, _ = walker(speed=1e-6)
    rig.data_dir.mkdir()
    first = Path(__file__).parents[2] / "gateway/log/format-1.sqlite"
    shutil.copy(first, rig.data_dir / "hikes.sqlite")
    async with rig:
        await phone.goto(f"{rig.service.page.url}#progress")

        await expect(phone.locator("#week-list")).to_contain_text(
            re.compile(r"Week of 1 Jun.*1 hike.*Active 0 of 150.*3\skcal\s· –\skm", re.DOTALL)
        )
        await expect(phone.locator("#this-week")).to_contain_text("No hike yet")
