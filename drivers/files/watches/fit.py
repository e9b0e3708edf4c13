"""FIT, the activity file of Garmin and most other watches."""

import logging
import math
import warnings
from collections.abc import Iterator, Sequence
from typing import Any

from drivers.errors import InputError
from drivers.files.containers.members import Member
from drivers.files.contents import Contents, only_one
from drivers.files.limits import FURTHEST_ZONE_S, ZONE_STEP_S
from drivers.files.watches.common import About, watch_contents
from drivers.files.watches.points import Point
from drivers.files.watches.sports import is_on_foot, is_other_work, is_treadmill

log = logging.getLogger(__name__)

_EPOCH_UNIX_S = 631065600  # 31 December 1989
_FIRST_DATE_S = 0x10000000  # a smaller timestamp counts from when the device was switched on
_DEGREES = 180 / 2**31  # in a semicircle
_WATCH_MAKERS = ("garmin", "suunto", "polar_electro", "coros")
_LONGEST_BEAT_S = 3.0  # above that, and at 65.535 above all, it is padding
_BEATS_ADRIFT_S = 10.0
_TICKS_S, _TICKS_WRAP = 1024, 2**12  # of a beat's time in an `hr` message


def messages(member: Member) -> Iterator[Any]:
    """Unlike Garmin's decoder, fitdecode streams, and reads compressed timestamps."""
    import fitdecode

    with member.open() as stream:
        frames = iter(
            fitdecode.FitReader(
                stream,
                processor=None,
                check_crc=fitdecode.CrcCheck.RAISE,
                error_handling=fitdecode.ErrorHandling.IGNORE,
            )
        )
        has_records = False
        while True:
            try:
                with warnings.catch_warnings(action="ignore"):
                    frame = next(frames, None)
            except InputError:
                raise
            except Exception as error:  # damage comes out as any kind of error
                # A watch whose battery died leaves a file that is good as far as it goes.
                if has_records and isinstance(error, fitdecode.FitEOFError):
                    log.warning("%s: it is cut short; read as far as it goes", member.name)
                    return
                raise member.error("the FIT file is damaged; copy or export it again") from None
            if frame is None:
                return
            if frame.frame_type == fitdecode.FIT_FRAME_DATA:
                has_records |= frame.name == "record"
                yield frame


def _number(fields: dict[str, Any], *names: str) -> float:
    values = (fields.get(name) for name in names)
    return next((float(value) for value in values if isinstance(value, int | float)), math.nan)


def _fraction(fields: dict[str, Any], name: str) -> float:
    return 0.0 if math.isnan(value := _number(fields, name)) else value


def _numbers(value: object) -> list[Any]:
    return list(value) if isinstance(value, tuple) else [value]


def unix_s_of(fields: dict[str, Any], name: str) -> float:
    time_s = _number(fields, name)
    return time_s + _EPOCH_UNIX_S * (time_s >= _FIRST_DATE_S)


def point_of(fields: dict[str, Any], *, starts_track: bool) -> Point:
    return Point(
        unix_s_of(fields, "timestamp"),
        _number(fields, "enhanced_altitude", "altitude"),
        _number(fields, "heart_rate"),
        _number(fields, "cadence") + _fraction(fields, "fractional_cadence"),
        _DEGREES * _number(fields, "position_lat"),
        _DEGREES * _number(fields, "position_long"),
        _number(fields, "enhanced_speed", "speed"),
        _number(fields, "distance"),
        starts_track=starts_track,
    )


class _StoredPulse:
    """`hr` messages: what a strap kept under water, and handed over after the swim.

    One message ties the strap's clock to the watch's. The others give each beat's time on the
    strap's clock, as a rule only its last twelve bits.
    """

    def __init__(self) -> None:
        self._zero_s, self._ticks = math.nan, 0

    def points(self, fields: dict[str, Any], message: Any) -> Iterator[Point]:
        rates = _numbers(fields.get("filtered_bpm"))
        if isinstance(packed := fields.get("event_timestamp_12"), tuple):
            bits = int.from_bytes(bytes(0xFF if b is None else b & 0xFF for b in packed), "little")
            stamps = [bits >> 12 * index for index in range(len(packed) * 2 // 3)]
            wrap = _TICKS_WRAP
        else:
            raw = message.get_raw_value("event_timestamp", fallback=None)
            stamps, wrap = [one for one in _numbers(raw) if isinstance(one, int)], 2**32
        anchor_s = unix_s_of(fields, "timestamp") + _fraction(fields, "fractional_timestamp")
        for stamp, rate in zip(stamps, rates, strict=False):
            self._ticks += (stamp - self._ticks) % wrap
            if not math.isnan(anchor_s):
                self._zero_s, anchor_s = anchor_s - self._ticks / _TICKS_S, math.nan
            if isinstance(rate, int) and not math.isnan(self._zero_s):
                yield Point(self._zero_s + self._ticks / _TICKS_S, hr_bpm=rate, apart=True)


class _Beats:
    """`hrv` messages have no time: they are added up, and kept near the records among them."""

    def __init__(self) -> None:
        self._time_s = self._record_s = math.nan
        self._has_begun = False

    def see_record(self, time_s: float) -> None:
        if self._has_begun:
            self._record_s = time_s
        elif math.isnan(self._time_s):
            self._time_s = time_s

    def points(self, fields: dict[str, Any]) -> Iterator[Point]:
        if abs(self._record_s - self._time_s) > _BEATS_ADRIFT_S:
            self._time_s = self._record_s
        self._record_s, self._has_begun = math.nan, not math.isnan(self._time_s)
        for beat_s in _numbers(fields.get("time")):
            if self._has_begun and isinstance(beat_s, float) and 0 < beat_s < _LONGEST_BEAT_S:
                self._time_s += beat_s
                yield Point(self._time_s, rr_ms=round(1000 * beat_s), apart=True)


def _points(member: Member, about: About) -> Iterator[Point]:
    stored, beats, starts_track = _StoredPulse(), _Beats(), True
    about.utc_offset_s = 0  # its times are UTC; a last message may give the zone
    for message in messages(member):
        if message.name not in ("record", "hrv", "hr", "sport", "session", "file_id", "activity"):
            continue
        # An app's own fields may bear the same names, in other units.
        fields = {
            field.name: field.value
            for field in message.fields
            if field.value is not None and not (field.field_def and field.field_def.is_dev)
        }
        if message.name == "record":
            point, starts_track = point_of(fields, starts_track=starts_track), False
            beats.see_record(point.unix_s)
            yield point
        elif message.name == "hrv":
            yield from beats.points(fields)
        elif message.name == "hr":
            yield from stored.points(fields, message)
        elif message.name == "file_id":
            starts_track = True  # files may be chained
            about.counts_strides |= fields.get("manufacturer") in _WATCH_MAKERS
            about.is_course |= fields.get("type") == "course"
        elif message.name == "activity":
            ahead_s = _number(fields, "local_timestamp") - _number(fields, "timestamp")
            if abs(ahead_s) <= FURTHEST_ZONE_S:
                about.utc_offset_s = ZONE_STEP_S * round(ahead_s / ZONE_STEP_S)
        else:
            # `sport` comes first and has no time; a file that is cut short has no `session`.
            start_s = unix_s_of(fields, "start_time")
            sport, kind = str(fields.get("sport", "")), str(fields.get("sub_sport"))
            tells_more = is_on_foot(sport) is None and is_on_foot(kind) is not None
            if tells_more or is_other_work(kind):
                sport = kind  # as the treadmill among fitness equipment
            elif is_treadmill(kind):
                sport = f"{kind} {sport}"
            about.sports.setdefault(-math.inf if math.isnan(start_s) else start_s, sport)


def read(members: Sequence[Member]) -> Contents | None:
    files = [member for member in members if member.head[8:12] == b".FIT"]
    if not files:
        return None
    only_one(files, "an activity")
    return watch_contents("FIT", files[0], _points)
