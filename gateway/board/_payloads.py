"""What the board reads of each topic. No payload is trusted, and earlier releases send less."""

from datetime import datetime
from typing import Annotated, Literal

from pydantic import AfterValidator, BaseModel, ConfigDict, Field

from gateway.mqtt.commands import Reply
from gateway.settings.tables import MAX_DEVICE_LENGTH

# A summary has 300 bytes for each phase of each workout. The others come to 2 kB.
MOST_BYTES, MOST_SUMMARY_BYTES = 16_000, 250_000


def _plausible_time(text: str) -> str:
    time = datetime.fromisoformat(text)
    if time.tzinfo is None or not 1970 <= time.year <= 2999:
        raise ValueError(text)
    return text


_Word = Annotated[str, Field(min_length=1, max_length=32)]
_Session = Annotated[str, Field(min_length=1, max_length=255)]  # a replay's is a file's name
_Count = Annotated[int, Field(ge=0, le=1_000_000_000)]
_Total = Annotated[float, Field(ge=0, le=1e9)]
_Rate = Annotated[float, Field(ge=0, le=1000)]  # of a body: VO2, pulse, MET or effort
_Time = Annotated[str, AfterValidator(_plausible_time)]


class _Part(BaseModel):
    model_config = ConfigDict(strict=True, allow_inf_nan=False)


class _Payload(_Part):
    v: Literal[1]


class _Route(_Part):
    state: _Word
    left_s: _Count | None = None
    arrival: _Time | None = None
    daylight_s: Annotated[int, Field(ge=-1_000_000_000, le=86_400)] | None = None


class Live(_Payload):
    session: _Session
    elapsed_s: _Count
    vo2_ml_kg_min: _Rate | None = None
    effort_pct: _Rate | None = None
    hr_bpm: _Rate | None = None
    doubted_hr_bpm: _Rate | None = None
    zone: _Word | None = None
    activity: _Word | None = None
    route: _Route | None = None


class Coaching(_Payload):
    programme: _Word
    state: _Word
    phase: _Word | None = None
    left_s: _Count | None = None
    advice: _Word | None = None


class _Sensor(_Part):
    state: _Word


class _Broker(_Part):
    commands: bool | None = None


class Health(_Payload):
    session: _Session | None = None
    wearer: _Word | None = None
    hr_ceiling_bpm: _Rate | None = None
    listening: bool | None = None
    sensors: Annotated[dict[_Word, _Sensor], Field(max_length=16)] = {}
    brokers: Annotated[list[_Broker], Field(max_length=64)] = []


class _Totals(_Payload):
    session: _Session
    wearer: _Word | None = None
    elapsed_s: _Count = 0
    measured_s: _Count = 0
    activity_s: dict[_Word, _Count] = {}
    steps: _Count | None = None
    kcal: _Total | None = None
    distance_m: _Total | None = None
    ascent_m: _Total | None = None
    fitness_ml_kg_min: _Rate | None = None
    fitness_low: _Rate | None = None
    fitness_high: _Rate | None = None


class Minute(_Totals):
    minute: Annotated[_Count, Field(ge=1)]
    time: _Time | None = None
    met: _Rate | None = None


class _Workout(_Part):
    fast_s: _Count
    found_peak_ml_kg_min: _Rate | None = None


class _Effort(_Part):
    somewhat_hard: _Count = 0
    hard: _Count = 0
    maximal: _Count = 0


class Summary(_Totals):
    started: _Time | None = None
    moderate_s: _Count | None = None
    vigorous_s: _Count | None = None
    effort_s: _Effort | None = None
    workouts: list[_Workout] | None = None


Status = Literal["online", "offline"]
Payload = Live | Coaching | Health | Minute | Summary | Reply | Status

_MODELS: dict[str, type[Live | Coaching | Health | Minute | Summary | Reply]] = {
    "live": Live,
    "coach": Coaching,
    "health": Health,
    "minute": Minute,
    "session": Summary,
    "reply": Reply,
}
_STATUSES: dict[bytes, Status] = {b"online": "online", b"offline": "offline"}
_QUEUED = ("minute", "session")  # for a board that is away
QUEUED_TOPICS = [f"vo2/+/{leaf}" for leaf in _QUEUED]
LIVE_TOPICS = [f"vo2/+/{leaf}" for leaf in (*_MODELS, "status") if leaf not in _QUEUED]


def is_queued(topic: str) -> bool:
    return topic.rpartition("/")[2] in _QUEUED


def parse(topic: str, data: bytes) -> tuple[str, Payload]:
    """The device, and what it sent. Raises ValueError or LookupError."""
    _, device, leaf = topic.split("/")
    if not (0 < len(device) <= MAX_DEVICE_LENGTH and device.isprintable()):
        raise ValueError(topic)
    if len(data) > (MOST_SUMMARY_BYTES if leaf == "session" else MOST_BYTES):
        raise ValueError(len(data))
    return device, _STATUSES[data] if leaf == "status" else _MODELS[leaf].model_validate_json(data)
