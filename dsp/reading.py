"""What the pipeline gives: a reading each second, a minute, and a hike's summary.

They are plain dictionaries, so `json.dumps` of one is its payload. Unknown is `None`.
"""

from collections.abc import Mapping
from typing import Final, Literal, TypedDict, cast, get_args

from dsp.effort import EffortBand, EffortBasis

FORMAT_VERSION: Final = 1

Activity = Literal["resting", "moving", "walking", "running", "carried"]
SourceName = Literal["motion", "altitude", "heart"]
Zone = Literal["very_light", "light", "moderate", "vigorous"]
PulseToday = Literal["usual", "high", "low"]
RouteState = Literal["on", "off", "unsure", "done"]
ModelName = Literal[
    "yamazaki", "niizeki", "chen_linear", "chen_nonlinear", "freedson", "chang_hr", "chang_hrr"
]

ACTIVITIES: Final[tuple[Activity, ...]] = get_args(Activity)
SOURCE_NAMES: Final[tuple[SourceName, ...]] = get_args(SourceName)
ZONES: Final[tuple[Zone, ...]] = get_args(Zone)
MODEL_NAMES: Final[tuple[ModelName, ...]] = get_args(ModelName)
NO_MODEL_VALUES: Final[dict[ModelName, float | None]] = dict.fromkeys(MODEL_NAMES)

_SCALES: Final = {digits: 10.0**digits for digits in range(16)}
_WITHOUT_FRACTION: Final = 1.5 * 2.0**52  # floats of this size are whole, so adding it rounds


class Totals(TypedDict):
    """Totals of the hike so far. Each is None until a source that can measure it has been seen."""

    kcal: float | None
    active_kcal: float | None
    steps: int | None
    ascent_m: float | None
    descent_m: float | None
    distance_m: float | None


class Rates(TypedDict):
    """Values of one second in a reading; in a minute, means over the seconds that had them."""

    vo2_ml_kg_min: float | None
    vo2_sd: float | None
    demand_ml_kg_min: float | None
    met: float | None
    kcal_min: float | None
    cadence_spm: float | None
    altitude_m: float | None
    vertical_m_min: float | None
    hr_bpm: float | None
    speed_m_s: float | None
    enmo_mg: float | None
    effort_pct: float | None  # VO2, in per cent of the wearer's VO2max at this altitude
    motion_vo2_ml_kg_min: float | None  # by motion and height alone
    expected_hr_bpm: float | None  # what this work gave the wearer on earlier hikes


class Findings(TypedDict):
    """What the hike so far and the wearer's other hikes show. A minute or a hike has its last."""

    fitness_ml_kg_min: float | None
    fitness_low: float | None  # its likely range
    fitness_high: float | None
    hr_above_usual_bpm: float | None  # the hike's mean pulse, less the expected one
    pulse_today: PulseToday | None  # whether that is more than the wearer's days differ


class RouteLeft(TypedDict):
    """What is left of the route that is followed. Times are walking times, as in a plan."""

    state: RouteState
    along_m: int | None  # the place, from the first point of the route as drawn
    is_backwards: bool  # whether the walk leads towards that point
    left_m: int | None
    left_ascent_m: int | None
    left_descent_m: int | None
    left_kcal: int | None
    left_s: int | None
    left_s_low: int | None  # eight of ten fall between these two
    left_s_high: int | None
    breaks_s: int | None  # the wearer's usual breaks in `left_s` of walking
    back_s: int | None  # to where the walk joined the route, by the way walked
    back_s_high: int | None
    ahead_s: int | None  # of the plan; negative when behind
    climb_in_m: int | None  # to the foot of the next climb; 0 while on it
    climb_m: int | None  # what is left of its ascent
    mean_effort_pct: int | None  # while walking this route
    sustainable_pct: int | None  # for the day's hours of walking, done and left
    # The pipeline has no clock and leaves these three None.
    arrival: str | None
    arrival_late: str | None  # by `left_s_high`
    daylight_s: int | None  # from the arrival to sunset


class Reading(Totals, Rates, Findings):
    v: int
    session: str
    elapsed_s: int  # the end of this second: 1, 2, 3 ...
    time: str | None  # the pipeline has no clock and leaves it None
    activity: Activity | None
    zone: Zone | None  # Chen and Sun's intensity band of `vo2_ml_kg_min`
    grade_pct: float | None
    doubted_hr_bpm: float | None  # the strap's rate, while `hr_bpm` is None for not being believed
    effort_basis: EffortBasis | None
    counts: float | None  # what this second adds to its minute's
    bridged_s: int | None  # 1 within a gap that is bridged; all of one that is bridged at its end
    sources: list[SourceName]
    models: dict[ModelName, float | None]
    out_of_range: list[ModelName]  # models that give a value outside what they were fitted on
    route: RouteLeft | None


class Tallies(TypedDict):
    """Counts of seconds, and peaks, within one minute or one hike."""

    measured_s: int  # seconds that had an estimate
    zone_s: dict[Zone, int]
    activity_s: dict[Activity, int]
    source_s: dict[SourceName, int]
    model_s: dict[ModelName, int]
    peak_vo2_ml_kg_min: float | None
    peak_hr_bpm: float | None


class Minute(Totals, Rates, Findings, Tallies):
    v: int
    session: str
    minute: int  # 1, 2, 3 ...
    elapsed_s: int  # its last second; a hike's last minute may be short
    time: str | None  # of its last second
    counts: float | None  # ActiGraph's vector magnitude, a minute
    # These three are None with no estimate, and as an earlier release stored them.
    bridged_s: int | None  # seconds whose cost is a gap's mean
    effort_basis: EffortBasis | None  # the latest
    effort_s: dict[EffortBand, int] | None
    sources: list[SourceName]
    models: dict[ModelName, float | None]


class Summary(Totals, Findings, Tallies):
    v: int
    session: str
    started: str | None
    ended: str | None
    elapsed_s: int
    mean_vo2_ml_kg_min: float | None
    mean_hr_bpm: float | None
    mean_speed_m_s: float | None  # while walking or running
    models: dict[ModelName, float | None]  # means
    moderate_s: int | None  # in the WHO's sense, which is not that of `zone_s`
    vigorous_s: int | None
    kcal_low: float | None  # the likely range of `kcal`: about 19 hikes of 20 lie within it
    kcal_high: float | None
    bridged_s: int | None
    unestimated_s: int | None  # seconds with no VO2
    mean_effort_pct: float | None
    effort_basis: EffortBasis | None  # the latest
    effort_s: dict[EffortBand, int] | None
    pulse_evidence: dict[str, float | None] | None  # the fields of `dsp.history.evidence.Evidence`


def findings_of(record: Findings) -> Findings:
    """Only the findings of a reading or minute, which an earlier release's may lack."""
    known: Mapping[str, object] = record
    return cast(Findings, {name: known.get(name) for name in Findings.__annotations__})


def totals_of(record: Totals | None) -> Totals:
    """Only the totals of a reading, minute or summary; of nothing, a hike that has not begun."""
    known: Mapping[str, object] = record or {}
    return cast(Totals, {name: known.get(name) for name in Totals.__annotations__})


def rounded(value: float | None, digits: int) -> float | None:
    """The same as `round`, but never -0.0."""
    if value is None:
        return None
    # `round` goes by way of decimal text, which takes four times as long as this arithmetic. The
    # two agree, unless the product's own error could carry it across a half.
    if scale := _SCALES.get(digits):
        scaled = value * scale
        whole = scaled + _WITHOUT_FRACTION - _WITHOUT_FRACTION
        if -0.499 < scaled - whole < 0.499 and -1e12 < whole < 1e12:
            return whole / scale
    return round(value, digits) + 0.0
