"""What the page needs of the service. Every call is made on the event loop.

A refusal is an `InputError` in words for the wearer. That of a value is a `SettingError`, which
also gives the field and its bounds.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from types import EllipsisType
from typing import Any, Literal, Protocol, runtime_checkable

from drivers.battery import BatteryHealth
from drivers.source import SensorHealth, SensorName
from dsp import moved
from dsp.profile import Profile
from gateway.clock.wall_clock import ClockSource
from gateway.coach.coach import CoachView
from gateway.coach.record import Programme
from gateway.history.removed import RemovedWearer
from gateway.settings.coach import CoachSettings
from gateway.tour import Tour
from gateway.wearers.person import Person

PowerAction = Literal["off", "restart"]


@dataclass(frozen=True, slots=True)
class RouteStatus:
    tour: str  # the stored tour's id
    id: str | None = None  # of the chosen wearer's choice of a day
    day: int | None = None
    is_followed: bool = False  # by the hike under way, or else by the next
    is_done: bool = False
    back_by_unix_s: int | None = None


@dataclass(frozen=True, slots=True)
class Status:
    session: str | None  # the hike under way; None between hikes
    pack_kg: float
    clock_trusted: bool
    sensors: Mapping[SensorName, SensorHealth]
    warnings: Sequence[str] = ()  # other trouble, such as a full disk, in plain words
    wearer: str | None = None  # the chosen one's id
    wearer_name: str | None = None
    under_voltage: bool | None = None  # now, or within the last minute
    under_voltage_seen: bool | None = None  # since the service started
    temperature_c: float | None = None  # the processor's
    clock_source: ClockSource | None = None
    unix_s: int | None = None  # the gateway's time now
    power: PowerAction | None = None  # set once logind has agreed, and the log is committed
    hr_bpm: float | None = None  # between hikes too
    battery: BatteryHealth | None = None  # the machine's own
    hr_ceiling_bpm: int | None = None
    wearers: int | None = None  # how many there are
    # Of "hikes" and "wearers": a number that changes whenever what is stored of them does.
    revisions: Mapping[str, int] = field(default_factory=dict)
    is_view: bool = False  # it shows a data folder, and records nothing
    max_size_mb: float | None = None  # of the log
    rest_ends_hike_min: float | None = None
    route: RouteStatus | None = None  # None with no stored tour
    doubted_hr_bpm: float | None = None  # as in a reading, and between hikes too
    takes_commands: bool = False  # a leader may start a workout at any time


class Gateway(Protocol):
    @property
    def device(self) -> str: ...

    @property
    def data_dir(self) -> Path: ...

    def status(self) -> Status:
        """Asked about once a second, and only while a phone is connected."""

    async def start_hike(self) -> None:
        """Start a hike, unless one is under way. `status` shows it on return."""

    async def end_hike(self) -> None:
        """End the hike under way, if any. `status` shows it on return."""

    def set_pack(self, pack_kg: float) -> None:
        """Raises InputError for a weight that the configuration would refuse."""

    def lend_time(self, unix_s: float) -> None:
        """The time now by a phone's clock. Ignored if the gateway trusts its own."""


class Workouts(Protocol):
    @property
    def coach_settings(self) -> CoachSettings: ...

    def coach_view(self) -> CoachView: ...

    async def start_workout(self, programme: Programme, ceiling: float | None = None) -> None:
        """It starts a hike too, unless one is under way. The ceiling is in mL/kg/min."""

    async def stop_workout(self) -> None: ...

    async def set_peak(self, peak_ml_kg_min: float | None) -> None:
        """The chosen wearer's walking peak. None clears it."""


@dataclass(frozen=True, slots=True)
class StrapInRange:
    name: str
    address: str  # what to give as a wearer's `strap`
    rssi_dbm: int | None  # None for the one that is connected


@dataclass(frozen=True, slots=True)
class PulseLineView:
    origin: Literal["expected", "learnt", "profile"]
    points: Sequence[tuple[float, float, float]]  # pulse, VO2 and its SD, from rest to the maximum
    fitness_ml_kg_min: float | None  # None until hikes or a profile show it
    fitness_sd: float | None = None
    # Why the fitness is unknown: the pulse is no guide, or which walking with a strap is missing.
    missing: Literal["pulse", "easy", "hard", "both"] | None = None
    fitness_low: float | None = None
    fitness_high: float | None = None
    note: str = ""  # that reason as a sentence, or else the day of the last hike with a pulse
    can_reset: bool = False


class WearerActions(Protocol):
    """`fields` are those of `Person.fields`, in their own units. None clears an optional one."""

    def all(self) -> Sequence[Person]:
        """The configuration's wearer is first."""

    async def add(self, fields: Mapping[str, Any], profile: bytes | None = None) -> Person:
        """With the bytes of a file from `calibrate`, both are stored or neither."""

    async def edit(
        self, wearer_id: str, fields: Mapping[str, Any], profile: bytes | EllipsisType | None = ...
    ) -> Person:
        """For the chosen wearer, a new strap is used at once, and a new body starts a new hike."""

    async def choose(self, wearer_id: str) -> None:
        """A hike under way ends, and the new wearer's starts."""

    async def remove(self, wearer_id: str) -> None:
        """Their hikes stay, under an id that has no name."""

    async def removed(self) -> Sequence[RemovedWearer]:
        """Those who have left hikes."""

    async def set_profile(self, wearer_id: str, data: bytes | None) -> None:
        """The bytes of a file from `calibrate`. None removes it."""

    async def used_profile(self, wearer_id: str) -> Profile | None:
        """Their own, or for the default wearer else the configuration's."""

    async def pulse_line(self, wearer_id: str) -> PulseLineView: ...

    async def reset_pulse_line(self, wearer_id: str) -> None: ...

    async def straps_in_range(self) -> Sequence[StrapInRange]:
        """Listens for a few seconds. The strongest is first."""


class HikeActions(Protocol):
    """Each change is in the log on return."""

    async def edit(
        self,
        session: str,
        *,
        name: str | None = None,
        note: str | None = None,
        wearer_id: str | None = None,
        start_unix_s: int | None = None,
    ) -> None:
        """None leaves a field, and "" clears it. Only an ended hike is moved or re-dated."""

    async def move_all(self, from_id: str, to_id: str) -> None:
        """Every hike of one wearer goes to another, or none does."""

    async def delete(self, session: str) -> None:
        """A hike under way is ended first."""


class MachineActions(Protocol):
    async def power(self, action: PowerAction) -> None:
        """Returns once the log is committed and `status` is offline. The page then closes."""

    def correct_time(self, unix_s: float) -> None:
        """The wearer's word. Refused while the time is from a receiver or a time server."""

    async def bug_report(self) -> str:
        """Plain text, with no secret, body data, name or position."""


class TourActions(Protocol):
    """Each change is on disk on return. The ids are those of `RouteStatus`."""

    @property
    def tour(self) -> Tour | None: ...

    async def follow(self, tour: Tour, *, is_stored: bool) -> None: ...

    async def stop(self, followed_id: str) -> None: ...

    async def remove(self, tour_id: str) -> None: ...

    async def set_back_by(self, followed_id: str, unix_s: int | None) -> None: ...

    async def set_place(self, followed_id: str, along_m: float) -> None: ...


class CheckActions(Protocol):
    """The guided check of the sensors. Its views and answers are in `gateway.doctor.guided`."""

    def view(self) -> Mapping[str, Any] | None:
        """Of the check under way, or else the last one since the service started."""

    async def begin(self) -> None:
        """Unless one is under way."""

    async def answer(self, turn: str, answer: str, stairs: int | None = None) -> None:
        """Ignored unless `turn` is the view's, so that a phone which is behind changes nothing."""

    def file(self) -> bytes:
        """The zip that a finished check ends in."""


@runtime_checkable
class Checking(Protocol):
    """A `Gateway` that has sensors to check."""

    @property
    def check(self) -> CheckActions: ...


@runtime_checkable
class Following(Protocol):
    """A `Managed` gateway that can follow a route."""

    @property
    def tours(self) -> TourActions: ...


@runtime_checkable
class Managed(Protocol):
    """What a `Gateway` may offer besides. Without it, the page shows none of this."""

    @property
    def wearers(self) -> WearerActions: ...

    @property
    def hikes(self) -> HikeActions: ...

    @property
    def machine(self) -> MachineActions: ...


moved.forward(__name__)
