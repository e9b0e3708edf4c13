"""The running service as the guided check sees it. The service loads only this until one begins."""

import time
from collections.abc import Awaitable, Callable, Mapping
from typing import NamedTuple

from drivers.board import BoardHealth
from drivers.clock import Clock
from drivers.i2c.chip import Chip
from drivers.source import SensorHealth, SensorName


class Usage(NamedTuple):
    """The time that has passed, and the share of it that this process has taken."""

    clock_s: float
    cpu_s: float
    monotonic_s: float  # real time, even in a demo; on Linux, since the boot

    @classmethod
    def now(cls, clock: Clock) -> "Usage":
        return cls(clock.now(), time.process_time(), time.monotonic())


class Subject(NamedTuple):
    clock: Clock
    ready: Usage  # at the end of its start
    sensors: Callable[[], Mapping[SensorName, SensorHealth]]
    chips: Callable[[], Mapping[SensorName, Chip]]
    board: Callable[[], BoardHealth]  # with any under-voltage since the start
    bug_report: Callable[[], Awaitable[str]]
    without_names: Callable[[str], str]  # it knows them all once a bug report has been made
