"""What the kernel knows of the Pi itself. On another machine it is unknown."""

import math
from dataclasses import dataclass
from pathlib import Path

# The kernel's alarm lasts only 2 s after a dip (drivers/hwmon/raspberrypi-hwmon.c).
REMEMBER_S = 60.0
TEMPERATURE_EVERY_S = 10.0
_PI_5 = ("Raspberry Pi 5 ", "Raspberry Pi Compute Module 5 ")
UNDER_VOLTAGE = (
    "The Pi's power is too weak, which can reset it or its sensors; charge the power bank, or try "
    "a shorter, thicker cable"
)


@dataclass(frozen=True, slots=True)
class BoardHealth:
    under_voltage: bool | None = None  # within the last minute
    temperature_c: float | None = None  # of the processor, in whole degrees


class Board:
    def __init__(self, root: Path = Path("/")) -> None:
        self._classes = root / "sys/class"
        model = _text(root / "proc/device-tree/model")
        # There 0 lights the green LED, and 1 darkens it (raspberrypi/linux, issue 6783).
        self.has_inverted_led = model.startswith(_PI_5)
        # Its driver is loaded there too, but the Zero range lacks the circuit that would raise
        # the alarm (Raspberry Pi's documentation, "Power supply warnings").
        self._has_detector = "Raspberry Pi Zero" not in model
        self._alarm: Path | None = None
        self._alarm_s = self._looked_s = -math.inf
        self._temperature_c: float | None = None

    def health(self, now_s: float) -> BoardHealth:
        """To miss no dip, ask at least every 2 s."""
        if now_s - self._looked_s >= TEMPERATURE_EVERY_S:
            self._looked_s = now_s
            if self._has_detector and not self._alarm:  # its module may load after we started
                self._alarm = self._find("hwmon/*/name", "rpi_volt", "in0_lcrit_alarm")
            milli_c = _number(self._find("thermal/*/type", "cpu-thermal", "temp"))
            self._temperature_c = None if milli_c is None else round(milli_c / 1000)
        if alarm := _number(self._alarm):
            self._alarm_s = now_s
        under_voltage = None if alarm is None else now_s - self._alarm_s < REMEMBER_S
        return BoardHealth(under_voltage, self._temperature_c)

    def blocks_bluetooth(self) -> bool:
        """Whether rfkill has switched it off, as some images do until they are told otherwise."""
        return bool(_number(self._find("rfkill/*/type", "bluetooth", "soft")))

    def _find(self, labels: str, label: str, attribute: str) -> Path | None:
        found = (path for path in sorted(self._classes.glob(labels)) if _text(path) == label)
        return next((path.with_name(attribute) for path in found), None)


def _text(path: Path) -> str:
    try:
        return path.read_text(errors="replace").strip()
    except OSError:
        return ""


def _number(path: Path | None) -> int | None:
    try:
        return int(_text(path)) if path else None
    except ValueError:
        return None
