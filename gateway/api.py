"""The way in from Python. See docs/reference/python.md.

A row is a flat dict with the columns of the matching CSV export. Unknown is None, and bad input
raises `InputError`.
"""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

from drivers.errors import InputError
from drivers.files.recording import Recording, open_recording, recording_of
from drivers.files.tables import in_memory
from dsp.summary import MinuteMaker, summarise
from dsp.wearer import Wearer
from gateway.calibration.equations import (
    EQUATIONS,
    barometric_climb,
    chang_hr,
    chang_hrr,
    chen_linear,
    chen_nonlinear,
    chen_resting,
    freedson,
    niizeki,
    treadmill_climb,
    work_energy,
    yamazaki,
)
from gateway.export import rows
from gateway.history import stored
from gateway.replay.doubts import Doubts
from gateway.replay.hikes import RecordedHike
from gateway.settings.tables import WearerSettings
from gateway.settings.toml_file import validated
from gateway.version import version
from gateway.wearers.profile_file import read_profile

__all__ = [
    "EQUATIONS",
    "Hike",
    "InputError",
    "barometric_climb",
    "chang_hr",
    "chang_hrr",
    "chen_linear",
    "chen_nonlinear",
    "chen_resting",
    "freedson",
    "hikes",
    "load",
    "niizeki",
    "replay",
    "treadmill_climb",
    "version",
    "work_energy",
    "yamazaki",
]

_Path = str | PathLike[str]


@dataclass(frozen=True, slots=True)
class Hike:
    summary: rows.Row
    minutes: list[rows.Row] = field(repr=False)
    readings: list[rows.Row] = field(repr=False)  # one for each second


def replay(
    path: _Path | Any,
    *,
    mass_kg: float,
    height_cm: float,
    age: float,
    sex: str,
    profile: _Path | None = None,
    **more: Any,
) -> Hike:
    """Puts a recording through the pipeline. `more` takes the other keys of `[wearer]`.

    In place of a path it takes a table with the columns of a plain recording: a DataFrame, a dict
    of columns or a list of dicts.
    """
    body = {"mass_kg": mass_kg, "height_cm": height_cm, "age": age, "sex": sex}
    settings = validated(WearerSettings, body | more, {"": "the wearer"})
    if missing := [key for key, value in body.items() if value is None]:
        raise InputError(f"the wearer has no {', '.join(missing)}; give a value, not None")
    wearer = Wearer(**settings.model_dump(exclude={"profile"}))
    own = None if profile is None else read_profile(_expanded(profile))
    readings, closed = [], []
    maker, doubts = MinuteMaker(), Doubts()
    with _recording(path) as recording:
        hike = RecordedHike(recording, wearer, own)
        for reading in hike.readings(None, None):
            readings.append(rows.reading_row(reading, version()))
            closed.append(maker.add(reading))
            doubts.add(reading)
    doubts.warn(hike.pipelines)
    minutes = list(filter(None, [*closed, maker.flush()]))
    summary = summarise(minutes)
    summary["started"] = hike.started or summary["started"]
    return Hike(
        rows.summary_row(summary, wearer, version()),
        [rows.minute_row(minute, None, version()) for minute in minutes],
        readings,
    )


def hikes(data_dir: _Path, wearer: str | None = None) -> list[rows.Row]:
    """The summary of each stored hike, in the order of `sessions`. `wearer` is a name or an id."""
    folder = _folder(data_dir)
    with stored.opened(folder) as reader:
        names = stored.wearer_names(folder)
        found = reader.hikes(stored.wearer_id(folder, reader, wearer))
        return [rows.hike_row(reader, hike, names) for hike in found]


def load(data_dir: _Path, session: str | int = "last") -> Hike:
    """A stored hike as it was computed then. `session` is its name, its number or "last"."""
    folder = _folder(data_dir)
    with stored.opened(folder) as reader:
        name = reader.find(str(session))
        hike = reader.hike(name)
        summary = rows.hike_row(reader, hike, stored.wearer_names(folder))
        readings = [rows.reading_row(one, summary["version"]) for one in reader.readings(name)]
        return Hike(summary, list(rows.minute_rows(reader, hike)), readings)


@contextmanager
def _recording(source: _Path | Any) -> Iterator[Recording]:
    with ExitStack() as opened:
        if isinstance(source, str | PathLike):
            yield opened.enter_context(open_recording(_expanded(source)))
        else:
            yield recording_of(Path(in_memory.NAME), [in_memory.member_of(source)], opened)


def _expanded(path: _Path) -> Path:
    return Path(os.path.expanduser(path))  # noqa: PTH111 - this one never raises


def _folder(data_dir: _Path) -> Path:
    if not os.path.exists(folder := _expanded(data_dir)):  # noqa: PTH110 - nor does this
        raise InputError(f"there is no folder {folder}; check the path")
    return folder
