"""One gateway as the board knows it now, and what its wearer needs of the leader."""

import re
from dataclasses import dataclass
from typing import Any, Literal

from gateway.board._payloads import Coaching, Health, Live, Status
from gateway.wearers.person import DEFAULT_ID

MAX_DEVICES = 2000  # on one board: as many as the benchmark has
FRESH_S = 5  # readings come each second, and a few may be lost
SILENT_S = 10  # during a hike; the broker's last will takes 15 s, and a cluster may send none
MISSED_S = 3 * 3600  # who was last heard before that is not on today's walk
STOPPED_S = 20  # longer than a kerb or a gate takes

Need = Literal["out_of_reach", "above_ceiling", "stopped", "sensor"]
NEEDS: tuple[Need, ...] = ("out_of_reach", "above_ceiling", "stopped", "sensor")  # worst first


@dataclass(slots=True)
class Outcome:
    """Of the leader's last command to this gateway."""

    action: Literal["start", "stop"]
    followed: bool | None = None  # None while that is not known
    reason: str | None = None  # why not, or why it is not known; None while the board waits


class Walker:
    """Times are the board's wall clock, which unlike the monotonic one runs on during sleep."""

    def __init__(self, device: str, heard_unix_s: float | None = None, minutes: int = 0) -> None:
        self.device = device
        self.heard_unix_s = heard_unix_s
        self.minutes = minutes
        self.outcome: Outcome | None = None
        self.health: Health | None = None
        # walker-2 comes before walker-10.
        self.sort_key = re.sub(r"[0-9]+", lambda digits: digits[0].zfill(9), device.casefold())
        self._status: Status | None = None
        self._reading: Live | None = None
        self._reading_unix_s = 0.0
        self._coaching: Coaching | None = None
        self._coaching_unix_s = 0.0
        self._resting_from_s = 0  # within the hike
        self._worked: set[str] = set()  # the sensors that were ever "ok"
        self._failing: dict[str, str] = {}

    @property
    def wearer(self) -> str:
        return (self.health and self.health.wearer) or DEFAULT_ID

    def hear(self, payload: Live | Coaching | Health | Status, now_s: float) -> None:
        if isinstance(payload, Live):
            last = self._reading
            if not last or last.activity != "resting" or last.session != payload.session:
                self._resting_from_s = payload.elapsed_s
            self._reading, self._reading_unix_s = payload, now_s
        elif isinstance(payload, Coaching):
            self._coaching, self._coaching_unix_s = payload, now_s
        elif isinstance(payload, Health):
            if self.health and self.health.session != payload.session:
                self._reading = self._coaching = None  # the next hike may be another wearer's
                self._reading_unix_s = now_s
            self.health = payload
            self._follow_sensors(payload)
        else:
            self._status, self._reading_unix_s = payload, now_s
            self._reading = self._coaching = None

    def lose_touch(self) -> None:
        """The board has lost its broker, which says again who is online once it is back."""
        self._status = self._reading = self._coaching = None

    def reading(self, now_s: float) -> Live | None:
        return self._reading if abs(now_s - self._reading_unix_s) < FRESH_S else None

    def is_online(self, now_s: float) -> bool:
        is_recent = abs(now_s - self._reading_unix_s) < SILENT_S
        if self._status == "online":
            return is_recent or not self._is_hiking
        return is_recent and self._reading is not None

    def is_listening(self, now_s: float) -> bool | None:
        """Whether a phone has its sounds on. None if the gateway does not say."""
        return self.health.listening if self.health and self.is_online(now_s) else None

    def needs(self, now_s: float, *, others_walk: bool, is_broker_steady: bool) -> list[Need]:
        if not self.is_online(now_s):
            was_here = now_s - (self.heard_unix_s or 0) < MISSED_S
            return ["out_of_reach"] if was_here and self._is_hiking and is_broker_steady else []
        needs: list[Need] = []
        if reading := self.reading(now_s):
            ceiling_bpm = self.health and self.health.hr_ceiling_bpm
            if ceiling_bpm and (reading.hr_bpm or reading.doubted_hr_bpm or 0) > ceiling_bpm:
                needs.append("above_ceiling")
            rest_s = reading.elapsed_s - self._resting_from_s
            if others_walk and reading.activity == "resting" and rest_s >= STOPPED_S:
                needs.append("stopped")
        return [*needs, "sensor"] if self._failing else needs

    def row(self, now_s: float, needs: list[Need], name: str | None) -> dict[str, Any]:
        reading, outcome, is_online = self.reading(now_s), self.outcome, self.is_online(now_s)
        coaching = self._coaching if abs(now_s - self._coaching_unix_s) < FRESH_S else None
        heard = self.heard_unix_s
        return {
            "device": self.device,
            "wearer": self.wearer,
            "name": name,
            "online": is_online,
            "listening": self.is_listening(now_s),
            "needs": needs,
            "heard_s_ago": heard and max(0, int(now_s - heard)),
            "minutes": self.minutes,
            **{field: getattr(reading, field, None) for field in Live.model_fields if field != "v"},
            "route": reading and reading.route and reading.route.model_dump(),
            "hr_ceiling_bpm": self.health and self.health.hr_ceiling_bpm,
            "failing_sensors": self._failing if is_online else {},
            "workout": coaching and coaching.model_dump(exclude={"v"}),
            "command": outcome
            and {"action": outcome.action, "followed": outcome.followed, "reason": outcome.reason},
        }

    @property
    def _is_hiking(self) -> bool:
        """Without `health`, as on a broker that has lost what it retained, assume so."""
        return not self.health or self.health.session is not None

    def _follow_sensors(self, health: Health) -> None:
        """A chip that was never fitted is "absent" too, and a GPS has no fix under every roof."""
        states = {name: sensor.state for name, sensor in health.sensors.items()}
        self._worked = {name for name in states if name in self._worked or states[name] == "ok"}
        has_none = not {"ok", "starting"} & {s for name, s in states.items() if name != "gps"}
        self._failing = {
            name: state
            for name, state in states.items()
            if state in ("failing", "unsupported")
            or (state == "absent" and (name in self._worked or name == "strap" or has_none))
            or (state == "no_contact" and name == "strap")
        }
