"""What a watch's formats share: points with a time, a place, a height, a pulse or a cadence."""

import heapq
import itertools
import logging
import math
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass, field
from tempfile import SpooledTemporaryFile

import numpy as np

from drivers.files.containers.members import Member
from drivers.files.containers.xml_stream import CutShort
from drivers.files.contents import Contents, Drawn, Findings, Rows, Stream
from drivers.files.unread import NoPointsError
from drivers.files.watches.clock_repair import Timeline, filled
from drivers.files.watches.points import Point, Spool
from drivers.files.watches.sports import is_other_work, is_run
from drivers.files.watches.track_statistics import Survey
from dsp.samples import Channel

__all__ = ["About", "Point", "point_rows", "warn_of_sport", "watch_contents"]

log = logging.getLogger(__name__)

_POINTS_AT_ONCE = 200
_IN_MEMORY_BYTES = 2**15
_STEPS_SHARE, _STEPS_SHARE_AGAINST_MAKER = 0.5, 0.9
_TO_PLAN = "give a route to `vo2-gateway plan`"
_ODOMETER_S = 4.0  # some watches count whole metres, or only every other second


@dataclass
class About:
    """What a file says besides its points. Its reader fills this in as it goes."""

    sports: dict[float, str] = field(default_factory=dict)  # by the Unix time of each one's start
    counts_strides: bool = False  # whether its maker is known to keep to the format in that
    is_course: bool = False
    utc_offset_s: int | None = None  # as its times state it


def watch_contents(
    kind: str, member: Member, points: Callable[[Member, About], Iterator[Point]]
) -> Contents:
    about, findings = About(), Findings()
    rows = point_rows(member, points(member, about), about, findings)
    return Contents(kind, [Stream(member, rows)], utc_at_zero_s=0.0, findings=findings)


def point_rows(
    member: Member,
    points: Iterator[Point],
    about: About | None = None,
    findings: Findings | None = None,
) -> Iterator[Rows]:
    about, findings, survey, timeline = (
        about or About(),
        findings or Findings(),
        Survey(),
        Timeline(),
    )
    with ExitStack() as opened:
        own, pulses, beats = (
            Spool(member, opened.enter_context(SpooledTemporaryFile(_IN_MEMORY_BYTES)))
            for _ in range(3)
        )
        try:
            for point in points:
                if point.apart:
                    (pulses if math.isnan(point.rr_ms) else beats).add(point)
                    continue
                survey.add(point)
                if not math.isnan(point.unix_s):
                    own.add(point)
        except CutShort:
            if own.count < 2:
                raise
            log.warning("%s: it is cut short; read as far as it goes", member.name)
        _check_times(member, survey, own)
        findings.drawn = _drawn(member, survey, about)
        sports = _sports(member, about, survey)
        cleaned = _cleaner(
            member, survey, about, is_on_foot=not all(map(is_other_work, sports.values()))
        )
        findings.is_run = any(map(is_run, sports.values()))
        findings.utc_offset_s = about.utc_offset_s
        findings.shifts, findings.pauses_s = timeline.shifts, timeline.pauses_s
        track = filled(map(cleaned, timeline.points(own)), findings.gaps.append)
        if not (survey.has_speed or survey.has_place):
            track = _with_odometer_speed(track)
        first_s, last_s = survey.span_s
        others = [Timeline().points(spool) for spool in (pulses, beats)]
        within = [(p for p in other if first_s <= p.unix_s <= last_s) for other in others]
        merged = heapq.merge(track, *within, key=lambda point: point.unix_s)
        while some := list(itertools.islice(merged, _POINTS_AT_ONCE)):
            shift_s = findings.shift_at(some[-1].unix_s)
            while sports and (start_s := next(iter(sports))) <= some[-1].unix_s + shift_s:
                from_s, sport = timeline.time_of(start_s), sports.pop(start_s)
                findings.sports.append((from_s, sport))
                findings.on_foot.append((from_s, not is_other_work(sport)))
            yield _rows(some)
    _warn_of_clock(member, timeline)


def _rows(points: list[Point]) -> Rows:
    columns = dict(zip(Point._fields, np.array(points, dtype=float).T, strict=True))
    columns["cadence_spm"] = columns["cadence"]
    return Rows(columns["unix_s"], {c: columns[c.value] for c in Channel if c.value in columns})


def _check_times(member: Member, survey: Survey, own: Spool) -> None:
    advice = f"so it is a route, not a recording; export an activity with its times, or {_TO_PLAN}"
    if survey.untimed and not own.count:
        raise NoPointsError(f"{member.name}: its points have no times, {advice}")
    if own.count > 1 and survey.span_s[1] - survey.span_s[0] < 1:
        raise NoPointsError(f"{member.name}: its points all have the same time, {advice}")
    if survey.untimed:
        log.warning(
            "%s: left out the points that have no time: %d of %d, over %.2f km",
            *(member.name, survey.untimed, survey.untimed + own.count, survey.untimed_m / 1000),
        )
    if not own.is_in_order:
        log.warning("%s: its tracks or points are out of order; read in order of time", member.name)


def _drawn(member: Member, survey: Survey, about: About) -> Drawn | None:
    if about.is_course:
        log.warning(
            "%s: it is a course, so its times may be a plan, not a record; %s",
            *(member.name, _TO_PLAN),
        )
        return "surely"
    if drawn := survey.drawn:
        log.warning(
            "%s: it looks planned, not recorded: its pace is unlike a walker's, so its times may "
            "be invented, and its effort with them; %s",
            *(member.name, _TO_PLAN),
        )
    return drawn


def _warn_of_clock(member: Member, timeline: Timeline) -> None:
    if timeline.strays:
        log.warning("%s: left out the points whose time strays (%d)", member.name, timeline.strays)
    if timeline.doubles:
        log.warning(
            "%s: left out the points whose time another track covers (%d)",
            *(member.name, timeline.doubles),
        )
    jumps_s = np.diff([shift_s for _, shift_s in timeline.shifts], prepend=0)
    if count := len(jumps_s) - len(timeline.pauses_s):
        log.warning(
            "%s: joined its parts where the time jumps (%d, by up to %.4g h)",
            *(member.name, count, np.abs(jumps_s).max() / 3600),
        )
    if timeline.pauses_s:
        log.warning(
            "%s: it pauses for over a day (%d); `replay` joins its parts, and `import` makes a "
            "hike of each",
            *(member.name, len(timeline.pauses_s)),
        )


def _sports(member: Member, about: About, survey: Survey) -> dict[float, str]:
    """Each from its time on, by the file's own clock."""
    others = [warn_of_sport(member, name) for name in dict.fromkeys(about.sports.values())]
    if survey.is_pedalled and not any(others):
        log.warning(
            "%s: its speed and cadence are a bicycle's, so it is estimated from the pulse alone",
            member.name,
        )
        return {-math.inf: "cycling"}
    first, *later = sorted(about.sports.items()) or [(-math.inf, "")]
    return {-math.inf: first[1]} | dict(later)


def _cleaner(
    member: Member, survey: Survey, about: About, *, is_on_foot: bool
) -> Callable[[Point], Point]:
    """Takes out what is no measurement, and turns strides into steps."""
    unreal: dict[str, float] = {}
    if not survey.has_heights:
        unreal["altitude_m"] = math.nan
        if is_on_foot and survey.has_place:
            log.warning("%s: it has no heights, or only one, so the slope is unknown", member.name)
    if not survey.has_place:
        unreal["latitude_deg"] = unreal["longitude_deg"] = math.nan
    if survey.has_wrong_speeds:
        log.warning("%s: left out its speeds, which its positions do not bear out", member.name)
    if not survey.has_usable_speeds:
        unreal["speed_m_s"] = math.nan
    steps_per_count = 2.0 if survey.has_cadence else math.nan
    needed = _STEPS_SHARE_AGAINST_MAKER if about.counts_strides else _STEPS_SHARE
    if is_on_foot and survey.share_of_steps > needed:
        steps_per_count = 1.0
        log.warning(
            "%s: its cadence is too quick for strides, so it is taken as steps", member.name
        )
    zero_is_a_height = survey.zero_is_a_height

    def cleaned(point: Point) -> Point:
        changes = unreal | {"cadence": steps_per_count * point.cadence}
        if point.altitude_m == 0 and not zero_is_a_height:
            changes["altitude_m"] = math.nan
        if point.latitude_deg == 0 == point.longitude_deg:
            changes["latitude_deg"] = changes["longitude_deg"] = math.nan
        return point._replace(**changes)

    return cleaned


def _with_odometer_speed(points: Iterator[Point]) -> Iterator[Point]:
    """For a treadmill, or a file whose places were taken out."""
    mark, has_moved = Point(math.nan), False
    for point in points:
        seconds = point.unix_s - mark.unix_s
        if math.isnan(point.distance_m) or seconds < _ODOMETER_S:
            yield point
            continue
        speed_m_s, mark = (point.distance_m - mark.distance_m) / seconds, point
        has_moved |= speed_m_s > 0
        yield point._replace(speed_m_s=speed_m_s) if has_moved and speed_m_s >= 0 else point


def warn_of_sport(member: Member, sport: str) -> bool:
    """Whether there was cause to."""
    if is_other := is_other_work(sport):
        log.warning(
            "%s: %.30r is not done on foot, so it is estimated from the pulse alone, with no steps",
            *(member.name, sport),
        )
    return is_other
