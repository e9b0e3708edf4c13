"""Keeps one kind of sensor going: finds it, sets it up, reads it, and starts over after a fault."""

import errno
import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from contextlib import suppress
from typing import ClassVar, Generic, TypeVar, cast

from drivers.clock import Clock
from drivers.i2c.bus import Bus
from drivers.i2c.chip import Chip, ChipFault
from drivers.i2c.identify import Finding, Kind, addresses_of, drivers_for, identify
from drivers.i2c.problems import CHECK_WIRES, NO_ANSWER, why_closed, why_failed, why_gone
from drivers.source import SensorHealth, SensorName, SensorState
from dsp.samples import Block

C = TypeVar("C", bound=Chip)

WAKE_S = 0.5  # the smallest FIFO holds 0.61 s when its chip runs 5 % fast
SEARCH_S = 0.9  # every second wake
REMEMBER_S = 60.0  # how long health tells of a fault that is over

STATES: dict[Kind, SensorState] = {
    Kind.LOOK_ALIKE: "unsupported",
    Kind.STRANGER: "unsupported",
    Kind.TIMEOUT: "failing",
    Kind.ERROR: "failing",
}


class Sensor(ABC, Generic[C]):
    """Its methods block, and belong in the bus's thread."""

    NAME: ClassVar[SensorName]
    DRIVERS: ClassVar[Sequence[type[Chip]]]
    AFTER_TIMEOUT_S: ClassVar[float]  # each try blocks the bus, so the other sensor gets a turn

    def __init__(self, bus: Bus, clock: Clock, wanted: str) -> None:
        self._bus = bus
        self._clock = clock
        self._wanted = wanted
        self._drivers = drivers_for(wanted, self.DRIVERS)
        self._addresses = addresses_of(self.DRIVERS)
        self._chip: C | None = None
        self._last_chip: C | None = None
        self._started_s: float | None = None
        self._search_s = -math.inf
        self._state: SensorState = "starting"
        self._model: str | None = None
        self._detail: str | None = None
        self._forget_s = math.inf
        self._period_s = WAKE_S
        self._newest_s: float | None = None
        self._lost = 0
        self._shown: object = None
        self.health = SensorHealth("starting")

    @abstractmethod
    def _begin(self, chip: C) -> None:
        """The chip has just been set up."""

    @abstractmethod
    def _read(self, chip: C, started_s: float) -> list[Block]:
        """What is new. Raises ChipFault or OSError."""

    @property
    def has_chip(self) -> bool:
        return self._chip is not None

    @property
    def last_chip(self) -> C | None:
        """The one in use, or else the last that was."""
        return self._last_chip

    @property
    def is_due_a_search(self) -> bool:
        return self._chip is None and self._clock.now() >= self._search_s

    def poll(self) -> list[Block]:
        blocks: list[Block] = []
        if self._chip and self._started_s is not None:
            try:
                blocks = self._read(self._chip, self._started_s)
            except (ChipFault, OSError) as fault:
                self._drop(self._chip, fault)
        if blocks and self._state != "ok":
            self._recover()
        self._update_health()
        return blocks

    def search(self) -> bool:
        """Whether a chip was found, and its reset begun."""
        self._search()
        self._update_health()
        return self.has_chip

    def start(self) -> None:
        """Finishes the set-up, once the reset has had its time."""
        if self._chip:
            try:
                self._chip.start()
            except (ChipFault, OSError) as fault:
                self._drop(self._chip, fault)
                self._update_health()
            else:
                self._started_s = self._clock.now()
                self._begin(self._chip)

    def stop(self) -> None:
        if self._chip:
            with suppress(OSError):
                self._chip.stop()
        self._chip = self._started_s = None

    def _count_gap(self, first_s: float, newest_s: float, follows: bool) -> int:
        """How many samples are missing before a block that spans these times."""
        lost = 0 if follows else max(0, self._periods_until(first_s) - 1)
        self._lost += lost
        self._newest_s = newest_s
        return lost

    def _periods_until(self, time_s: float) -> int:
        return 0 if self._newest_s is None else round((time_s - self._newest_s) / self._period_s)

    def _note(self, detail: str) -> None:
        """For a while, health tells of this though the sensor works."""
        self._detail, self._forget_s = detail, self._clock.now() + REMEMBER_S

    def _recover(self) -> None:
        if self._state == "starting":
            self._detail = None
        else:
            self._note(f"Working again. {self._detail}")
        self._state = "ok"

    def _update_health(self) -> None:
        now_s, lost = self._clock.now(), self._lost
        if self._state != "ok":
            lost += max(0, self._periods_until(now_s) - 1)
        elif now_s >= self._forget_s:
            self._detail, self._forget_s = None, math.inf
        now = (self._state, self._model, self._detail, max(lost, self.health.lost_samples))
        if now != self._shown:
            self._shown, self.health = now, SensorHealth(*now)

    def _drop(self, chip: C, fault: ChipFault | OSError) -> None:
        if self._state != "ok":
            self._try_last(chip.device.address)  # so that a dead chip cannot hide a good one
        self._chip = self._started_s = None
        self._state = "failing"
        if isinstance(fault, ChipFault):
            self._detail = f"{_subject(chip)} {fault}: {CHECK_WIRES}"
            return
        self._detail = why_failed(_subject(chip), fault)
        if fault.errno == errno.ETIMEDOUT:
            self._search_s = self._clock.now() + self.AFTER_TIMEOUT_S
        elif fault.errno in NO_ANSWER:
            self._state = "absent"

    def _search(self) -> None:
        self._search_s = self._clock.now() + SEARCH_S
        try:
            self._bus.open()
        except OSError as error:
            self._state, self._detail = "absent", why_closed(self._bus.number, error)
            return
        findings = []
        for address in list(self._addresses):
            if (finding := identify(self._bus, address, self._drivers)) is None:
                continue
            if finding.chip and self._accepts(finding.chip):
                self._take(cast(C, finding.chip))
                return
            findings.append(finding)
            if finding.kind is Kind.TIMEOUT:
                self._try_last(address)  # the rest would most likely block too, this time
                self._search_s = self._clock.now() + self.AFTER_TIMEOUT_S
                break
        self._explain(findings)

    def _try_last(self, address: int) -> None:
        self._addresses.remove(address)
        self._addresses.append(address)

    def _accepts(self, chip: Chip) -> bool:
        return self._wanted in ("auto", *chip.NAMES)

    def _take(self, chip: C) -> None:
        if self._last_chip is None:
            self._state, self._detail = "starting", None
        self._chip = self._last_chip = chip
        self._model = chip.model
        self._addresses.remove(chip.device.address)
        self._addresses.insert(0, chip.device.address)
        with suppress(OSError):  # a chip may reset before it acknowledges; `start` finds out
            chip.reset()

    def _explain(self, findings: list[Finding]) -> None:
        """Why no chip was taken."""
        if last := self._last_chip:
            if there := next((f for f in findings if f.address == last.device.address), None):
                self._state, self._detail = STATES.get(there.kind, "failing"), there.text
                if there.kind is Kind.STRANGER:  # it was ours a moment ago
                    self._state = "failing"
                    self._detail = f"{_subject(last)} gives a wrong identity: {CHECK_WIRES}"
            elif not any(finding.kind is Kind.TIMEOUT for finding in findings):
                self._state, self._detail = "absent", why_gone(_subject(last))
            return
        best = min(findings, key=lambda finding: finding.kind.value, default=None)
        self._state, self._model = "absent", None
        self._detail = (
            f"No {self.NAME} answers on I2C bus {self._bus.number}: {CHECK_WIRES}, and that "
            "docs/reference/hardware.md lists it"
        )
        if best is None:
            return
        if best.chip:
            self._detail = (
                f"The configuration asks for {self._wanted}, but the bus has the {best.text}: "
                f'set {self.NAME} = "auto"'
            )
        elif best.kind in STATES:
            self._state, self._model, self._detail = STATES[best.kind], best.model, best.text
        else:
            self._detail += f". {best.text}"


def _subject(chip: Chip) -> str:
    return f"The {chip.model} at 0x{chip.device.address:02X}"
