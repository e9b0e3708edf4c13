"""In real time and side by side: the service's CPU, latency and writes, and two baselines' CPU.

Both baselines wake for each sample, read it with Adafruit's drivers, and run our own pipeline.
They keep no log and publish nothing. `SECONDS_LIVE=60` gives a quicker, rougher run.
"""

import asyncio
import multiprocessing
import os
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import psutil
from adafruit_adxl34x import ADXL345
from adafruit_bmp280 import MODE_NORMAL, Adafruit_BMP280_I2C

from drivers.ble.source import StrapSource
from drivers.clock import Clock
from drivers.i2c.source import I2CSource
from drivers.sim.bus import SimBus
from drivers.sim.hiker import Hiker, Leg
from drivers.sim.strap import SimStrap
from dsp.pipeline import Pipeline
from dsp.samples import Block, Channel
from tests.benchmarks.figures import Figure
from tests.benchmarks.phone import watching
from tests.drivers.i2c.test_adafruit import GRAVITY_M_S2, CircuitPythonI2C
from tests.recordings import RATE_HZ
from tests.system.brokers import Mosquitto, Subscriber
from tests.system.harness import WEARER, Rig

WARM_UP_S, MEASURED_S = 10, int(os.environ.get("SECONDS_LIVE", 300))
STATED_DELAY_S = 2.0
ROUTE = [Leg(3600, 5.0, 8)]


class MeteredBus(SimBus):
    """Adds up the CPU time that the simulated chips take."""

    chips_s = 0.0

    def __init__(self, clock, hiker=None):
        super().__init__(clock, hiker or Hiker(ROUTE))

    def read_i2c_block_data(self, *transfer):
        began_s = time.thread_time()
        data = super().read_i2c_block_data(*transfer)
        self.chips_s += time.thread_time() - began_s
        return data


async def metered(bus):
    """CPU milliseconds a second, and megabytes an hour that reach the disk."""

    def used():
        return np.array(
            [time.process_time() - bus.chips_s, psutil.Process().io_counters().write_bytes]
        )

    await asyncio.sleep(WARM_UP_S)
    before = used()
    await asyncio.sleep(MEASURED_S)
    return (used() - before) / MEASURED_S * (1000, 3600e-6)


async def service(folder, url):
    clock = Clock()
    bus = MeteredBus(clock)
    sources = [I2CSource(clock, open_adapter=bus.open)]
    settings = {"brokers": [{"url": url}], "page": {"port": 0}}
    async with Rig(folder, sources, clock=clock, keep_readings=False, **settings) as rig:
        cpu_ms, written_mb = await metered(bus)
    with rig.log() as log:
        return cpu_ms, written_mb, log.state(log.find("last")).leg.origin_s


async def in_use(folder, url, page_urls):
    """With a strap, and a phone on the page. The simulated strap's own work is included."""
    clock = Clock()
    bus, strap = MeteredBus(clock), SimStrap(Hiker(ROUTE), clock)
    sources = [I2CSource(clock, open_adapter=bus.open), StrapSource(strap.name, clock, strap.radio)]
    settings = {"device": "in-use", "brokers": [{"url": url}], "page": {"port": 0}}
    async with Rig(folder, sources, clock=clock, keep_readings=False, **settings) as rig:
        page_urls.put(rig.service.page.url)
        cpu_ms, _ = await metered(bus)
    return cpu_ms


async def baseline(samples_a_block):
    clock = Clock()
    bus = MeteredBus(clock)
    accelerometer = ADXL345(CircuitPythonI2C(bus))
    barometer = Adafruit_BMP280_I2C(CircuitPythonI2C(bus), 0x76)
    barometer.mode = MODE_NORMAL
    pipeline, began_s, rows = Pipeline(WEARER, session="baseline"), clock.now(), []
    meter = asyncio.create_task(metered(bus))
    for sample in range(RATE_HZ * 2 * MEASURED_S):
        await clock.sleep_until(began_s + sample / RATE_HZ)
        time_s = sample / RATE_HZ
        rows.append((time_s, *accelerometer.acceleration))
        if sample % (RATE_HZ // 2) == 0:
            pipeline.push(Block.single(Channel.PRESSURE_PA, time_s, 100 * barometer.pressure))
        if len(rows) == samples_a_block:
            table, rows = np.array(rows), []
            pipeline.push(Block(Channel.ACCEL_G, table[:, 0], table[:, 1:] / GRAVITY_M_S2))
            pipeline.advance(time_s)
        if meter.done():
            break
    return (await meter)[0]


def run(job, *arguments):
    return asyncio.run(job(*arguments))


def measure(folder):
    fresh = multiprocessing.get_context("spawn")
    with (
        Mosquitto(folder) as broker,
        Subscriber(broker.port, "vo2/rig/live") as phone,
        fresh.Manager() as shared,
        ProcessPoolExecutor(4, mp_context=fresh) as pool,
    ):
        ours = pool.submit(run, service, folder, broker.url)
        each_sample, each_second = (pool.submit(run, baseline, n) for n in (1, RATE_HZ))
        page_urls = shared.Queue()
        used = pool.submit(run, in_use, folder / "in-use", broker.url, page_urls)
        with watching(page_urls.get(timeout=60)):
            time.sleep(MEASURED_S)
        in_use_ms = used.result()
        cpu_ms, written_mb, origin_s = ours.result()
        each_sample_ms, each_second_ms = each_sample.result(), each_second.result()
        late_s = [
            message.monotonic_s - origin_s - reading["elapsed_s"] - STATED_DELAY_S
            for message, reading in zip(phone.on("live"), phone.payloads("live"), strict=True)
            if WARM_UP_S < reading["elapsed_s"] <= MEASURED_S
        ]
    yield Figure("CPU of the service, ms a second", cpu_ms)
    yield Figure("CPU of the service with a strap and a phone, ms a second", in_use_ms)
    yield Figure("CPU of polling, each sample into the pipeline, ms a second", each_sample_ms)
    yield Figure("CPU of polling, gathered into seconds, ms a second", each_second_ms)
    yield Figure("CPU against the first baseline", cpu_ms / each_sample_ms, 0.25)
    yield Figure("CPU against the second baseline", cpu_ms / each_second_ms, 0.25)
    yield Figure("Latency beyond the 2 s delay, median, ms", 1000 * np.median(late_s))
    yield Figure("Latency beyond the 2 s delay, p99, ms", 1000 * np.percentile(late_s, 99), 100)
    yield Figure("Really written to disk, MB an hour", written_mb)
