"""Shows on the board's green LED whether a hike is being recorded.

The service makes each flash itself. A blink left to the kernel would go on after a crash.
"""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from drivers.clock import Clock
from gateway.service.health import Health

BRIGHTNESS = Path("/sys/class/leds/ACT/brightness")  # as in the unit and config/tmpfiles.conf
Pattern = tuple[tuple[bool, float], ...]  # one round of (lit, seconds)
RECORDING: Pattern = ((False, 1.9), (True, 0.1))
TROUBLE: Pattern = ((False, 1.0), (True, 0.2), (False, 0.2), (True, 0.2), (False, 0.2), (True, 0.2))
WAITING: Pattern = ((True, 2.0),)


def pattern_for(health: Health) -> Pattern:
    """A sensor that was never fitted is no trouble, and nor is a lost fix or a broker away."""
    sensors = health.sensors
    # Only one that has been found has a model.
    is_lost = any(
        sensor.model and sensor.state not in ("ok", "starting")
        for name, sensor in sensors.items()
        if name != "gps"
    )
    is_blind = not any(sensor.state in ("ok", "starting") for sensor in sensors.values())
    is_weak = health.board.under_voltage or (health.battery and health.battery.low)
    if is_lost or is_blind or is_weak or health.log.state != "ok":
        return TROUBLE
    is_measuring = any(sensor.state == "ok" for sensor in sensors.values())
    return RECORDING if health.session and is_measuring else WAITING


async def blink(clock: Clock, health: Callable[[], Health], *, is_inverted: bool = False) -> None:
    """Leaves it lit, so that a Pi which is still shutting down does not look off."""
    on, off = ("0", "1") if is_inverted else ("1", "0")
    try:
        _write("0")  # only this value takes the LED from the kernel's trigger
        while True:
            for lit, seconds in pattern_for(health()):
                _write(on if lit else off)
                await clock.sleep(seconds)
    finally:
        _write(on)


def _write(brightness: str) -> None:
    with suppress(OSError):
        BRIGHTNESS.write_text(brightness)
