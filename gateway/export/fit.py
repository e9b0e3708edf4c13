"""A hike as a FIT activity, for Strava and Garmin Connect."""

import uuid
import zlib
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime, tzinfo
from typing import Any, BinaryIO

from drivers.errors import InputError
from dsp.reading import Reading, Summary, Totals, totals_of
from dsp.signals.position.fixes import Fix
from dsp.wearer import Wearer
from gateway.coach.record import WorkoutRecord
from gateway.export.fit_file import FLOAT32, FitFile, message_number
from gateway.export.route import with_fixes
from gateway.export.timeline import Timeline

Fields = dict[str, Any]

# FIT has no field for oxygen uptake, so these are developer fields, which this identifier owns.
APPLICATION_ID = uuid.UUID("6f1c0b52-7d4e-4a39-9c58-2e0a8b3d71f4")
VO2_FIELD = 0
FITNESS_FIELD = 1
STEPS_PER_STRIDE = 2  # on foot, FIT counts cadence and cycles in strides

# Values of the enumerations of FIT's global profile.
_ACTIVITY_FILE, _DEVELOPMENT, _MANUAL = 4, 255, 0
_TIMER, _SESSION, _LAP, _ACTIVITY = 0, 8, 9, 26
_START, _STOP, _STOP_ALL = 0, 1, 4
_ACTIVE, _RECOVERY = 0, 4
_HIKING = {"sport": 17, "sub_sport": 0}


def write_fit(
    summary: Summary,
    readings: Iterable[Reading],
    wearer: Wearer | None,
    out: BinaryIO,
    fixes: Iterable[Fix] = (),
    workouts: Sequence[WorkoutRecord] = (),
    zone: tzinfo | None = None,
) -> None:
    if summary["started"] is None:
        raise InputError(
            f"hike {summary['session']} has no date, which FIT needs, because the gateway's clock "
            "was never set; export it as html or csv, and open the page during the next hike"
        )
    start = datetime.fromisoformat(summary["started"])
    file = FitFile()
    _add_ids(file, summary["session"], start.timestamp(), wearer)
    track = _Track(file, start, _lap_starts(workouts, summary["elapsed_s"]))
    for reading, fix in with_fixes(readings, fixes):
        if reading["elapsed_s"] > summary["elapsed_s"]:
            break  # an open hike has grown since its summary was read
        track.add(reading, fix)
    end_unix_s = track.close(summary)
    file.add(
        "session",
        {FITNESS_FIELD: summary.get("fitness_ml_kg_min")},
        **_span(start.timestamp(), end_unix_s, summary["elapsed_s"], totals_of(None), summary),
        **_pulse(summary),
        event=_SESSION,
        message_index=0,
        first_lap_index=0,
        num_laps=track.laps,
    )
    offset = datetime.fromtimestamp(end_unix_s).astimezone(zone).utcoffset()
    file.add(
        "activity",
        timestamp=end_unix_s,
        local_timestamp=end_unix_s + (offset.total_seconds() if offset else 0),
        total_timer_time=summary["elapsed_s"],
        num_sessions=1,
        type=_MANUAL,
        event=_ACTIVITY,
        event_type=_STOP,
    )
    file.write(out)


def _add_ids(file: FitFile, session: str, start_unix_s: float, wearer: Wearer | None) -> None:
    file.add(
        "file_id",
        type=_ACTIVITY_FILE,
        manufacturer=_DEVELOPMENT,
        product=1,
        product_name="vo2-gateway",
        serial_number=zlib.crc32(session.encode()) or 1,
        time_created=start_unix_s,
    )
    file.add("developer_data_id", developer_data_index=0, application_id=APPLICATION_ID.bytes)
    for number, name, home in ((VO2_FIELD, "VO2", "record"), (FITNESS_FIELD, "Fitness", "session")):
        file.add(
            "field_description",
            developer_data_index=0,
            field_definition_number=number,
            fit_base_type_id=FLOAT32,
            field_name=name,
            units="mL/kg/min",
            native_mesg_num=message_number(home),
        )
    if wearer:
        file.add("user_profile", weight=wearer.mass_kg)


def _lap_starts(workouts: Sequence[WorkoutRecord], length_s: int) -> list[tuple[int, int]]:
    """With the intensity of each. A phase is a lap, and so is each stretch between workouts."""
    starts = {0: _ACTIVE}
    for phase in (phase for workout in workouts for phase in workout["phases"]):
        if phase["elapsed_s"]:
            starts[phase["start_s"]] = _RECOVERY if phase["pace"] == "slow" else _ACTIVE
            starts[phase["start_s"] + phase["elapsed_s"]] = _ACTIVE
    return sorted(start for start in starts.items() if start[0] < length_s)


class _Track:
    """Writes records and laps. Time without power is a pause of the timer."""

    def __init__(self, file: FitFile, start: datetime, lap_starts: list[tuple[int, int]]) -> None:
        self.laps = 0
        self._file = file
        self._timeline = Timeline(start)
        self._origin_unix_s = self._lap_unix_s = start.timestamp()
        self._starts = lap_starts
        self._before = self._totals = totals_of(None)
        self._pulses: list[float] = []
        self._timer(0, _START)

    def add(self, reading: Reading, fix: Fix | None) -> None:
        second = reading["elapsed_s"]
        self._end_laps_before(second)
        if pause := self._timeline.pause_before(reading):
            self._timer(second - 1, _STOP_ALL)
            self._origin_unix_s += pause.total_seconds()
            self._timer(second - 1, _START)
        self._totals = reading
        if reading["hr_bpm"] is not None:
            self._pulses.append(reading["hr_bpm"])
        if reading["sources"] or fix:
            own = {VO2_FIELD: reading["vo2_ml_kg_min"]}
            time = self._origin_unix_s + second
            self._file.add("record", own, timestamp=time, **_record(reading, fix))

    def close(self, summary: Summary) -> float:
        """Returns the hike's end."""
        length_s = summary["elapsed_s"]
        self._end_laps_before(length_s)
        self._timer(length_s, _STOP_ALL)
        self._totals = summary
        self._end_lap(length_s)
        return self._origin_unix_s + length_s

    def _timer(self, second: int, event_type: int) -> None:
        time = self._origin_unix_s + second
        self._file.add("event", timestamp=time, event=_TIMER, event_type=event_type)

    def _end_laps_before(self, second: int) -> None:
        while self.laps + 1 < len(self._starts) and self._starts[self.laps + 1][0] < second:
            self._end_lap(self._starts[self.laps + 1][0])

    def _end_lap(self, end_s: int) -> None:
        start_s, intensity = self._starts[self.laps]
        end_unix_s, pulses = self._origin_unix_s + end_s, self._pulses
        self._file.add(
            "lap",
            **_span(self._lap_unix_s, end_unix_s, end_s - start_s, self._before, self._totals),
            avg_heart_rate=sum(pulses) / len(pulses) if pulses else None,
            max_heart_rate=max(pulses, default=None),
            event=_LAP,
            message_index=self.laps,
            intensity=intensity,
        )
        self.laps += 1
        self._lap_unix_s, self._before, self._pulses = end_unix_s, self._totals, []


def _record(reading: Reading, fix: Fix | None) -> Fields:
    fields: Fields = {
        "heart_rate": reading["hr_bpm"],
        "calories": reading["kcal"],
        "altitude": reading["altitude_m"],
        "enhanced_altitude": reading["altitude_m"],
        "distance": reading.get("distance_m"),
        "speed": reading.get("speed_m_s"),
    }
    if (cadence_spm := reading["cadence_spm"]) is not None:
        strides, odd_step = divmod(round(cadence_spm), STEPS_PER_STRIDE)
        fields |= {"cadence": strides, "fractional_cadence": odd_step / STEPS_PER_STRIDE}
    if fix:
        fields |= {"position_lat": fix.latitude_deg, "position_long": fix.longitude_deg}
    return fields


def _pulse(summary: Summary) -> Fields:
    return {"avg_heart_rate": summary["mean_hr_bpm"], "max_heart_rate": summary["peak_hr_bpm"]}


def _span(
    start_unix_s: float, end_unix_s: float, timer_s: int, before: Totals, after: Totals
) -> Fields:
    """What a lap and a session have in common."""
    first: Mapping[str, Any] = before
    last: Mapping[str, Any] = totals_of(after)
    gain = {name: end - (first.get(name) or 0) for name, end in last.items() if end is not None}
    return {
        **_HIKING,
        "timestamp": end_unix_s,
        "start_time": start_unix_s,
        "event_type": _STOP,
        "total_elapsed_time": end_unix_s - start_unix_s,
        "total_timer_time": timer_s,
        "total_calories": gain.get("kcal"),
        "total_cycles": gain["steps"] // STEPS_PER_STRIDE if "steps" in gain else None,
        "total_ascent": gain.get("ascent_m"),
        "total_descent": gain.get("descent_m"),
        "total_distance": gain.get("distance_m"),
        "avg_speed": gain["distance_m"] / timer_s if "distance_m" in gain else None,
    }
