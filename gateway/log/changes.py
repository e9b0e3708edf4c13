"""What a hike's pipeline was told beside its samples, as the log keeps it for a replay.

`after_s` is the last second that had been read when it was told.
"""

import json
import platform
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from functools import cache
from importlib import metadata
from typing import TYPE_CHECKING, Any

from dsp.estimate.pulse_line import PulseLine
from dsp.history.today import Past
from dsp.profile import Profile
from dsp.samples import Gap
from gateway.json_text import to_json
from gateway.log.records import Change
from gateway.version import version

if TYPE_CHECKING:
    from dsp.following.course import Course


def start(
    after_s: int,
    pack_kg: float,
    pulse_line: PulseLine | None,
    profile: Profile | None,
    past: Past | None = None,
) -> Change:
    """A new pipeline, with just what it was given: at a hike's start, and after each restart."""
    values = {
        "pack_kg": pack_kg,
        "pulse_line": pulse_line and pulse_line.to_dict(),
        "past": past and past.to_dict(),
        "profile": profile and _profile_text(profile),
        "versions": versions(),
    }
    return Change(after_s, "start", values)


def finish(after_s: int) -> Change:
    """No more samples would come. A pipeline that was killed was never told so."""
    return Change(after_s, "finish", {})


def pack(after_s: int, pack_kg: float) -> Change:
    return Change(after_s, "pack", {"pack_kg": pack_kg})


def pulse_line(after_s: int, line: PulseLine | None) -> Change:
    """None is a reset."""
    return Change(after_s, "pulse_line", {"pulse_line": line and line.to_dict()})


def past(after_s: int, told: Past) -> Change:
    """The wearer's other hikes have changed, or this one's date has."""
    return Change(after_s, "past", {"past": told.to_dict()})


def route(
    after_s: int,
    course: "Course | None",
    progress: Mapping[str, Any] | None,
    course_json: str | None = None,
) -> Change:
    """The route to follow from now on, and how far it has come. None stops following.

    Give `course_json` if it is at hand: making it takes megabytes for a long route.
    """
    text = course and (course_json or to_json(course.to_dict()))
    values = {"course": text, "end_deg": course and course.end_deg, "progress": progress}
    return Change(after_s, "route", values)


def course_in(change: Change) -> "Course | None":
    from dsp.following.course import Course

    return Course.from_dict(json.loads(text)) if (text := change.values["course"]) else None


def place(after_s: int, along_m: float) -> Change:
    """The wearer has said where on the route they are."""
    return Change(after_s, "place", {"along_m": along_m})


def chips(after_s: int, names: Mapping[str, str | None]) -> Change:
    """Each sensor's chip or model, whenever one becomes known or is another."""
    return Change(after_s, "chips", dict(names))


def on_foot(after_s: int, is_on_foot: bool, is_run: bool = False) -> Change:
    """From the sport that a watch's file names."""
    return Change(after_s, "on_foot", {"on_foot": is_on_foot, "is_run": is_run})


def gaps(after_s: int, found: Sequence[Gap]) -> Change:
    """The stretches to come in which a watch's file has no points."""
    return Change(after_s, "gaps", {"gaps": [asdict(gap) for gap in found]})


def origin(values: Mapping[str, Any]) -> Change:
    """The file that the hike was imported from, and what `import` needs to know it again."""
    return Change(0, "origin", values)


def copied(source: str, first_session: str) -> Change:
    """The data folder or backup that the hike came from. Its first session tells it from others."""
    return Change(0, "copied", {"from": source, "first_session": first_session})


@cache
def versions() -> dict[str, str | None]:
    """Of the software that makes the readings."""
    return {"python": platform.python_version(), "vo2-gateway": version()} | {
        name: _version(name) for name in ("numpy", "scipy")
    }


def _version(name: str) -> str | None:
    try:
        return metadata.version(name)
    except metadata.PackageNotFoundError:
        return None


def _profile_text(profile: Profile) -> str:
    """As its file, which every later release opens."""
    from gateway.wearers.profile_file import profile_text

    return profile_text(profile, [], {})
