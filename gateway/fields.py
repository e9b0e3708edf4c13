"""Describes each value and each published model once, for everything that shows them.

`dsp.reading` says which payloads hold a field. The order here is that of the terminal's panel.
"""

from collections.abc import Iterable, Mapping
from typing import Literal, NamedTuple, get_args

from dsp.effort import EffortBasis
from dsp.reading import (
    ACTIVITIES,
    ZONES,
    Findings,
    ModelName,
    PulseToday,
    RouteLeft,
    RouteState,
    SourceName,
)


class Field(NamedTuple):
    label: str
    unit: str = ""
    decimals: int = 0
    panel: str | None = None  # its word in the terminal, if it is shown there
    # For Home Assistant, a device class or an "mdi:" icon; and the topics that it is read from.
    look: str = ""
    announced: tuple[Literal["live", "session"], ...] = ()
    choices: tuple[str, ...] = ()  # of a value that is a word
    has_value_topic: bool = True  # if it is a number of a reading


_VO2 = "mL/kg/min"

# People read a zone by its limits, since "moderate" and "vigorous" are kept for the WHO's minutes.
ZONE_LABELS: Mapping[str, str] = {
    "very_light": "Up to 2.5 times rest",
    "light": "2.5 to 4 times rest",
    "moderate": "4 to 6 times rest",
    "vigorous": "Over 6 times rest",
}

# Calories have no device class: "energy" would offer them to the household's energy dashboard.
FIELDS: Mapping[str, Field] = {
    "vo2_ml_kg_min": Field("VO2", _VO2, 1, "VO2", "mdi:lungs", ("live",)),
    "demand_ml_kg_min": Field("Demand", _VO2, 1, "demand"),
    "kcal_min": Field("Energy rate", "kcal/min", 1, "burning", "mdi:fire", ("live",)),
    "kcal": Field("Energy", "kcal", 0, "burnt", "mdi:fire", ("live", "session")),
    "hr_bpm": Field("Pulse", "bpm", 0, "pulse", "mdi:heart-pulse", ("live",)),
    "cadence_spm": Field("Cadence", "steps/min", 0, "cadence", "mdi:walk", ("live",)),
    "vertical_m_min": Field("Climb rate", "m/min", 1, "climbing", "mdi:slope-uphill", ("live",)),
    "ascent_m": Field("Ascent", "m", 0, "ascent", "distance", ("live", "session")),
    "speed_m_s": Field("Speed", "m/s", 2, "speed", "speed", ("live",)),
    "distance_m": Field("Distance", "m", 0, "distance", "distance", ("live", "session")),
    "fitness_ml_kg_min": Field("Fitness (rough)", _VO2, 0, "fitness", "mdi:heart", ("live",)),
    "steps": Field("Steps", "steps", 0, "steps", "mdi:shoe-print", ("live",)),
    "effort_pct": Field("Effort", "%", 0, "effort", "mdi:gauge", ("live",)),
    "vo2_sd": Field("VO2's standard deviation", _VO2, 1),
    "met": Field("Intensity", "MET", 1),
    "active_kcal": Field("Active energy", "kcal"),
    "descent_m": Field("Descent", "m"),
    "altitude_m": Field("Altitude", "m", look="distance", announced=("live",)),
    "grade_pct": Field("Grade", "%"),
    "counts": Field("Counts", has_value_topic=False),
    "enmo_mg": Field("ENMO", "mg", has_value_topic=False),
    "bridged_s": Field("Bridged", "s", has_value_topic=False),
    "unestimated_s": Field("No estimate", "s"),
    "kcal_low": Field("Energy, at least", "kcal"),
    "kcal_high": Field("Energy, at most", "kcal"),
    "zone": Field("Zone", look="enum", announced=("live",), choices=ZONES),
    "activity": Field("Activity", look="enum", announced=("live",), choices=ACTIVITIES),
    "elapsed_s": Field("Duration", "s", look="duration", announced=("session",)),
    "ended": Field("Ended", look="timestamp", announced=("session",)),
    "mean_speed_m_s": Field("Mean speed", "m/s", 2, look="speed", announced=("session",)),
    "mean_vo2_ml_kg_min": Field("Mean VO2", _VO2, 1, look="mdi:lungs", announced=("session",)),
    "mean_effort_pct": Field("Mean effort", "%", look="mdi:gauge", announced=("session",)),
    "effort_basis": Field("Basis of effort", choices=get_args(EffortBasis)),
    "fitness_low": Field("Fitness, at least", _VO2),
    "fitness_high": Field("Fitness, at most", _VO2),
    "motion_vo2_ml_kg_min": Field("VO2 by motion", _VO2, 1, has_value_topic=False),
    "expected_hr_bpm": Field("Usual pulse", "bpm"),
    "hr_above_usual_bpm": Field("Pulse above usual", "bpm"),
    "pulse_today": Field("Today's pulse", choices=get_args(PulseToday)),
    "doubted_hr_bpm": Field("Doubted pulse", "bpm", has_value_topic=False),
}
# Those of a reading's `route`. As a column or a topic, each has "route_" before its name.
ROUTE_FIELDS: Mapping[str, Field] = {
    "state": Field("Route", look="enum", announced=("live",), choices=get_args(RouteState)),
    "left_m": Field("Distance left", "m", look="distance", announced=("live",)),
    "left_ascent_m": Field("Ascent left", "m", look="distance", announced=("live",)),
    "left_descent_m": Field("Descent left", "m"),
    "left_kcal": Field("Energy left", "kcal", look="mdi:fire", announced=("live",)),
    "left_s": Field("Walking time left", "s", look="duration", announced=("live",)),
    "left_s_low": Field("Walking time left, at least", "s"),
    "left_s_high": Field("Walking time left, at most", "s"),
    "back_s": Field("Walking time back", "s", look="duration", announced=("live",)),
    "ahead_s": Field("Ahead of the plan", "s", look="duration", announced=("live",)),
    "arrival": Field("Arrival", look="timestamp", announced=("live",), has_value_topic=False),
    "daylight_s": Field("Daylight after arrival", "s", look="duration", announced=("live",)),
}
BASES_OF_EFFORT: Mapping[EffortBasis, str] = {
    "given": "the VO2max that you gave",
    "learnt": "the VO2max learnt from your pulse",
    "guessed": "a VO2max guessed from age, sex, build and exercise",
}
# What to say of a pulse that has run well off, with the number of beats for the braces.
PULSE_TODAY: Mapping[PulseToday, str] = {
    "high": "Your pulse has run about {} beats above your usual for this work and altitude. Heat, "
    "thirst, tiredness, a heavier pack or rough ground often do that.",
    "low": "Your pulse has run about {} beats below your usual for this work and altitude. Cool "
    "air, a good rest, a lighter pack or a loose watch often do that.",
}


def pulse_today_text(found: Findings) -> str | None:
    word, beats = found.get("pulse_today"), found.get("hr_above_usual_bpm")
    text = PULSE_TODAY.get(word) if word else None
    return text.format(f"{abs(beats):.0f}") if text and beats else None


class Model(NamedTuple):
    title: str
    needs: tuple[SourceName, ...] = ("motion",)


MODELS: Mapping[ModelName, Model] = {
    "yamazaki": Model("Yamazaki", ("motion", "altitude")),
    "niizeki": Model("Niizeki"),
    "chen_linear": Model("Chen, linear"),
    "chen_nonlinear": Model("Chen, nonlinear"),
    "freedson": Model("Freedson VM3"),
    "chang_hr": Model("Chang, pulse", ("motion", "heart")),
    "chang_hrr": Model("Chang, reserve", ("motion", "heart")),
}


def route_values(route: RouteLeft | None) -> dict[str, object]:
    """Flat, and all unknown with no route."""
    known: Mapping[str, object] = route or {}
    return {f"route_{name}": known.get(name) for name in RouteLeft.__annotations__}


def columns(payload: type, released: Iterable[str]) -> tuple[str, ...]:
    """Of a table of that payload. Newer ones follow the released, for scripts that count them."""
    names = [name for name in FIELDS if name in payload.__annotations__]
    return tuple(dict.fromkeys([*released, *names, *MODELS]))
