"""Plans a day of a tour for following it."""

import base64
import hashlib
import secrets
import zlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from drivers.errors import InputError
from drivers.files.route import Track, read_route
from dsp.following.course import Course, course_of
from dsp.planning.plan import Walker
from dsp.planning.terrain import distances_m, route_terrain
from dsp.samples import Floats
from gateway.export.units import UNITS
from gateway.history import for_a_job
from gateway.history.history import Choice, History
from gateway.jobs.messages import Arguments, Progress
from gateway.json_text import to_json
from gateway.planning.planner import walker_of
from gateway.planning.route_warnings import warn_of_faults
from gateway.tour import FollowedDay, Tour, TourDay

MOST_KM = 200  # of one day, which the service holds in memory
_PROFILE_POINTS = 160
_SCALES = np.array([1e6, 1e6, 10])  # of latitude, longitude and height: each about 0.1 m
_NO_HEIGHT, _END_OF_PART = -(10**5), -2 * 10**5


def job(arguments: Arguments, _: Progress) -> Any:
    """With a `route`, the tour in that file; or else the stored `tour`. Its `day` is followed."""
    history, choice = for_a_job.opened(arguments["wearer"])
    if "route" in arguments:
        tour = tour_of(read_route(Path(arguments["route"])))
    else:
        tour = Tour.model_validate(arguments["tour"])
    return following(tour, arguments["day"], history, choice).model_dump()


def first_track(path: Path) -> tuple[Track, Tour]:
    """The day that `demo` walks, and the whole tour that it stores."""
    tracks = _read_with_warnings(path)
    return tracks[0], tour_of(tracks)


def first_course(path: Path, walker: Walker) -> Course:
    """The day that `replay` follows."""
    return _course(_read_with_warnings(path)[0], walker)


def tour_of(tracks: Sequence[Track]) -> Tour:
    """The same route always has the same id."""
    days = []
    for name, parts in tracks:
        length_m, rise_m, altitude_m = route_terrain(parts)
        ascent_m = None if np.isnan(altitude_m).all() else round(rise_m.clip(0).sum())
        line = _packed(parts)
        days.append(
            TourDay(name=name, distance_m=round(length_m.sum()), ascent_m=ascent_m, line=line)
        )
    digest = hashlib.sha256(to_json([[day.name, day.line] for day in days]).encode())
    return Tour(id=digest.hexdigest()[:16], days=days)


def following(tour: Tour, day: int, history: History, choice: Choice) -> Tour:
    """At the pace of the wearer's hikes as they are now, yesterday's among them."""
    walker, _ = walker_of(history, choice)
    course = course_to_follow(tour, day, walker)
    followed = FollowedDay(
        id=secrets.token_hex(8),
        day=day,
        wearer_id=history.wearer(choice)[0].id,
        course=to_json(course.to_dict()),
        profile=_profile(course),
    )
    return tour.with_followed(followed)


def course_to_follow(tour: Tour, day: int, walker: Walker) -> Course:
    if day >= len(tour.days):
        raise InputError(f"The tour has no day {day + 1}; choose one of its {len(tour.days)}.")
    return _course(Track(tour.days[day].name, _unpacked(tour.days[day].line)), walker)


def _read_with_warnings(path: Path) -> Sequence[Track]:
    """It warns of the first day's faults, since a command follows no other."""
    tracks = read_route(path)
    warn_of_faults(tracks[:1], UNITS["metric"])
    return tracks


def _course(track: Track, walker: Walker) -> Course:
    if round(sum(distances_m(part)[-1] for part in track.parts)) > 1000 * MOST_KM:
        raise InputError(
            f"A day of over {MOST_KM} km cannot be followed; give each day a track of its own."
        )
    return course_of(track.name, track.parts, walker)


def _profile(course: Course) -> list[tuple[float, float | None]]:
    along_m = np.linspace(0, course.distance_m, _PROFILE_POINTS)
    heights_m = np.interp(along_m, course.along_m, course.altitude_m)
    pairs = zip(along_m.tolist(), heights_m.tolist(), strict=True)
    return [(round(at_m), None if np.isnan(up_m) else round(up_m, 1)) for at_m, up_m in pairs]


def _packed(parts: Sequence[Floats]) -> str:
    """Whole numbers, each as its difference from the one before, deflated."""
    rows = np.vstack([row for part in parts for row in (part * _SCALES, [0, 0, _END_OF_PART])])
    steps = np.diff(np.nan_to_num(rows, nan=_NO_HEIGHT).round().T, prepend=0).astype("<i4")
    return base64.b64encode(zlib.compress(steps.tobytes())).decode()


def _unpacked(line: str) -> list[Floats]:
    try:
        steps = np.frombuffer(zlib.decompress(base64.b64decode(line)), "<i4").reshape(3, -1)
    except (ValueError, zlib.error):
        raise InputError("The stored tour is damaged; plan its route again.") from None
    rows = steps.cumsum(axis=1, dtype=float).T
    rows[rows[:, 2] == _NO_HEIGHT, 2] = np.nan
    parts = np.split(rows, np.flatnonzero(rows[:, 2] == _END_OF_PART) + 1)[:-1]
    return [part[:-1] / _SCALES for part in parts]
