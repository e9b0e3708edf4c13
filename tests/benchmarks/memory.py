"""Resident memory of `demo` with an external broker, a strap, and a phone on the page."""

import signal

from tests.benchmarks.figures import Figure, memory_mb
from tests.benchmarks.phone import page_of, watching
from tests.system.brokers import Mosquitto, Subscriber, wait_for
from tests.system.commands import Child
from tests.system.routes import drawn

MOST_MB, MOST_WITH_A_ROUTE_MB = 85, 88
MINUTES = 30


def peak_mb(folder, *more):
    folder.mkdir()
    with Mosquitto(folder) as broker, Subscriber(broker.port, "vo2/+/minute") as home:
        flags = "--broker", broker.url, "--data-dir", folder / "data", "--http-port", 0
        with Child(folder, "demo", *flags, "--speed", 100, *more) as demo:
            with watching(page_of(demo)):
                wait_for(lambda: len(home.received) >= MINUTES, 300)
                found = memory_mb(demo.process.pid, "VmHWM")
            assert demo.exit_status(signal.SIGTERM) == 0
    return found


def measure(folder):
    plain_mb = peak_mb(folder / "plain")
    yield Figure("Resident memory with a strap and a phone, most, MB", plain_mb, MOST_MB)
    route = drawn(folder / "route.gpx", 20_000, every_m=5)
    route_mb = peak_mb(folder / "following", "--route", route)
    yield Figure("The same with a route of 20 km, MB", route_mb, MOST_WITH_A_ROUTE_MB)
