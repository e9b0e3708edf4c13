"""Resident memory of `demo` with an external broker, a strap, and a phone on the page."""

import signal

from tests.benchmarks.figures import Figure, memory_mb
from tests.benchmarks.following import store_tour
from tests.benchmarks.phone import page_of, watching
from tests.system.brokers import Mosquitto, Subscriber, wait_for
from tests.system.commands import Child
from tests.system.routes import drawn

MOST_MB, MOST_WITH_A_ROUTE_MB = 85, 88
MINUTES = 30


def peak_mb(folder, *more):
    """With the last reading's `route`."""
    folder.mkdir(exist_ok=True)
    with Mosquitto(folder) as broker, Subscriber(broker.port, "vo2/+/minute") as home:
        flags = "--broker", broker.url, "--data-dir", folder / "data", "--http-port", 0
        with Child(folder, "demo", *flags, "--speed", 100, *more) as demo:
            with watching(page_of(demo)):
                wait_for(lambda: len(home.received) >= MINUTES, 300)
                found = memory_mb(demo.process.pid, "VmHWM")
                with Subscriber(broker.port, "vo2/+/live") as live:
                    wait_for(lambda: live.received)
            assert demo.exit_status(signal.SIGTERM) == 0
    return found, live.payloads("live")[-1]["route"]


def measure(folder):
    """Under `demo --route` the simulated hiker's own tables grow, which a Pi does not hold.

    So the target is for a route that was stored before, as the page stores it.
    """
    plain_mb, _ = peak_mb(folder / "plain")
    yield Figure("Resident memory with a strap and a phone, most, MB", plain_mb, MOST_MB)
    route = drawn(folder / "route.gpx", 20_000, every_m=5)
    store_tour(route, folder / "following")
    route_mb, left = peak_mb(folder / "following")
    assert left
    yield Figure("The same with a route of 20 km, MB", route_mb, MOST_WITH_A_ROUTE_MB)
    demo_mb, _ = peak_mb(folder / "demo", "--route", route)
    yield Figure("With `demo --route`, which also plans and simulates that walk, MB", demo_mb)
