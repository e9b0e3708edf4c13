"""A running `demo`, and headless Chromium at the size of a phone."""

import asyncio
import math
import os
import shutil
import signal
import subprocess
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from urllib.parse import urlsplit

import aiohttp
import pytest
from playwright.async_api import async_playwright, expect

from drivers.files.route import read_route
from drivers.i2c.source import I2CSource
from drivers.sim.bus import SimBus
from drivers.sim.clock import SimClock
from drivers.sim.hiker import Hiker, Leg
from drivers.sim.route_walk import RouteWalk
from gateway.clock.wall_clock import WallClock, simulated_wall
from gateway.service.coached_hiker import CoachedHiker
from gateway.service.sources import simulated_sources
from gateway.settings.tables import SensorSettings
from tests.needs import program
from tests.system.brokers import DEADLINE_S
from tests.system.commands import Child
from tests.system.harness import Rig
from tests.system.page.pocket import Tab

HOST = os.environ.get("PAGE_TEST_HOST", "127.0.0.1")  # another only in a namespace of our own
_PAUSES = ThreadPoolExecutor(2)
PHONE = {"viewport": {"width": 390, "height": 664}, "is_mobile": True, "has_touch": True}


class Demo:
    def __init__(self, folder):
        self.port = 0
        self._folder = folder
        self._child = None

    def start(self, *flags, speed=10, config=""):
        """Started again, it has the same port and the same hikes."""
        (self._folder / "config.toml").write_text(f"[publish]\nembedded_port = 0\n{config}")
        flags += ("--config=config.toml", "--data-dir=data", f"--speed={speed}")
        self._child = Child(self._folder, "demo", *flags, f"--http-port={self.port}")
        address = self._child.says(r"http://127\.0\.0\.1:(\d+)/")
        self.says = self._child.says
        self.url, self.port = address[0], int(address[1])

    def kill(self):
        if self._child:
            self._child.exit_status(signal.SIGKILL)


@pytest.fixture
def demo(tmp_path):
    demo = Demo(tmp_path)
    yield demo
    demo.kill()


@pytest.fixture
def walker(tmp_path):
    """Makes the service in this process, where a test can reach its chips and its clock."""

    def make(speed, port=0, **settings):
        clock = SimClock(speed)
        bus = SimBus(clock, Hiker([Leg(3600, 6.0)]), ["adxl345", "bmp280"])
        sources = [I2CSource(clock, open_adapter=bus.open)]
        never_set = WallClock(clock, lambda: None)
        rig = Rig(tmp_path, sources, clock=clock, wall=never_set, page={"port": port}, **settings)
        return rig, bus

    return make


class Trail:
    """The demo's service in this process. Time stands still, except in `walk`."""

    def __init__(self, folder):
        self.folder = folder
        self.rig = None
        self.route = None  # a file whose first day the hiker walks
        self.has_receiver = True
        self._walked_m = 0
        self._port = 0
        self.unix_s = round(time.time()) - 86400  # so that it is this week's, or last week's

    async def start(self, **settings):
        self._settings = settings
        clock, self.hiker = SimClock(math.inf), Hiker()
        if self.route:
            walk = RouteWalk(read_route(self.route)[0].parts, self._walked_m)
            self.hiker = walk.hiker()
        sensors = SensorSettings() if self.has_receiver else SensorSettings(gps="off")
        sources = simulated_sources(sensors, clock, self.unix_s, self.hiker)
        page = {"port": self._port, **settings.get("page", {})}
        wall = simulated_wall(clock, self.unix_s)
        self.rig = Rig(self.folder, sources, clock=clock, wall=wall, **settings | {"page": page})
        self.service = self.rig.service
        self.service.listeners.append(CoachedHiker(self.hiker, self.service.coach, clock))
        await self._pause()
        await self.rig.__aenter__()
        self.url = self.service.page.url
        self._port = urlsplit(self.url).port
        await self.walk(3)

    async def walk(self, seconds):
        self._resume.set()
        await self.rig.clock.sleep(seconds)
        await self._pause()

    async def stop(self):
        if rig := self.rig:
            self.rig = None
            self._resume.set()
            await rig.__aexit__()

    async def kill_and_start(self, off_s=5):
        """It starts again from the files as they are now, whatever the stop then writes."""
        data_dir, self.unix_s = self.rig.data_dir, self.unix_s + round(self.rig.clock.now())
        self.unix_s += off_s
        self._walked_m += self.hiker.distance_m(self.rig.clock.now())
        card = shutil.copytree(data_dir, self.folder / "card")
        await self.stop()
        shutil.rmtree(data_dir)
        card.rename(data_dir)
        await self.start(**self._settings)

    async def _pause(self):
        self._resume = threading.Event()
        self._paused = asyncio.create_task(self.rig.clock.offload(_PAUSES, self._resume.wait))
        await asyncio.sleep(0)


@pytest.fixture
async def trail(tmp_path):
    trail = Trail(tmp_path)
    yield trail
    await trail.stop()


@pytest.fixture
async def phone(phones):
    return await phones()


@pytest.fixture
async def phones():
    """Makes phones. Each keeps its `questions`, and says yes to them while it `agrees`.

    Every test also fails on a script's error, or on a request to any host but the page's own.
    """
    # The shell is the same engine with no window around the page, at half the CPU.
    chromium = program("chromium-headless-shell", "chromium", "chromium-browser")
    expect.set_options(timeout=DEADLINE_S * 1000)
    errors, strays = [], []

    def on_request(request):
        url = urlsplit(request.url.removeprefix("blob:"))
        if url.hostname != HOST:
            strays.append(request.url)

    def on_console(message):
        # A request that the page's policy blocks is never made, and shows only here.
        if "Content Security Policy" in message.text:
            strays.append(message.text)

    def on_dialog(page, dialog):
        page.questions.append(dialog.message)
        return dialog.accept() if page.agrees else dialog.dismiss()

    async def new_phone(url=None, **settings):
        page = await browser.new_page(**PHONE | settings)
        page.questions, page.agrees = [], True
        page.set_default_timeout(DEADLINE_S * 1000)
        page.on("pageerror", lambda error: errors.append(error))
        page.on("request", on_request)
        page.on("console", on_console)
        page.on("dialog", partial(on_dialog, page))
        if url:
            await page.goto(url)
        return page

    async with async_playwright() as playwright:
        browser = await playwright.chromium.launch(executable_path=chromium)
        yield new_phone
        await browser.close()
    assert (errors, strays) == ([], [])


@pytest.fixture
async def android(tmp_path):
    """Chromium with Android's freezing of hidden pages, after 3 s instead of a minute."""
    flags = "--headless", "--no-sandbox", "--disable-background-networking", "--no-first-run"
    browser = await asyncio.create_subprocess_exec(
        *(program("chromium", "chromium-browser"), *flags, f"--user-data-dir={tmp_path}/profile"),
        "--enable-features=stop-in-background:DelayForBackgroundTabFreezingMills/3000",
        "--autoplay-policy=user-gesture-required",  # as on Android
        *("--remote-debugging-port=0", "--disable-audio-output", "--disable-gpu", "about:blank"),
        stderr=subprocess.PIPE,
    )
    try:
        async with asyncio.timeout(DEADLINE_S):
            await browser.stderr.readuntil(b"DevTools listening on ")
            address = (await browser.stderr.readline()).decode().strip()
        async with aiohttp.ClientSession() as client, client.ws_connect(address) as socket:
            yield Tab(socket)
    finally:
        browser.terminate()
        await browser.communicate()
