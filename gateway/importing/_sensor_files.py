"""Tells which files make one recording together, as phone apps export a file for each sensor."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress

from drivers.errors import InputError
from drivers.files.containers.members import Member
from drivers.files.containers.places import Place, suffix_of
from drivers.files.contents import Contents
from drivers.files.exports.common import WATCH_SUFFIXES
from drivers.files.loggers import polar_sensor_logger
from drivers.files.phones import phyphox, sensor_logger
from dsp.samples import Channel

_TABLE_SUFFIXES = (".csv", ".tsv", ".txt")
_PHONE_APPS = (phyphox, sensor_logger)
_Reader = Callable[[Sequence[Member]], Contents | None]


def polar_stem(name: str) -> str | None:
    """Polar Sensor Logger puts the files of all its recordings in one folder."""
    found = re.fullmatch(r"(.+)_(ACC|HR|RR|ECG|PPG|PPI|GYRO|MAGN)\.txt", name)
    return found[1] if found else None


def are_one_recording(places: Sequence[Place]) -> bool:
    """Whether all that a folder holds, or all the files that were given from it, are one."""
    names = [place.name for place in places]
    if any(suffix_of(name) in (*WATCH_SUFFIXES, ".zip", ".xlsx") for name in names):
        return False
    inner = {place.name.lower() for place in places if place.is_folder}
    if inner - {"meta", "camera"}:
        return False
    if "meta" in inner or "Metadata.csv" in names:  # even if it is refused
        return True
    if len(places) < 2 or len({polar_stem(name) for name in names} - {None}) > 1:
        return False
    with suppress(InputError):  # such as two files of one sensor
        members = [place.member() for place in places if not place.is_folder]
        if any("time_s" in member.head_text[:200] for member in members[:50]):
            return False  # a plain recording
        return any(form.read(members) for form in (*_PHONE_APPS, polar_sensor_logger))
    return False


def is_table(place: Place) -> bool:
    return suffix_of(place.name) in _TABLE_SUFFIXES and not place.is_folder


def phone_recordings(tables: Sequence[Place]) -> Iterator[list[Place]]:
    """The files of one app that lie among others, unless each is a recording of the same sensors.

    Where they are of several recordings, nobody can tell which go together, and reading says so.
    """
    for app in _PHONE_APPS if len(tables) > 1 else ():
        sensors = {}
        for place in tables:
            with suppress(InputError, OSError):  # it is refused by itself
                if (own := _channels(app.read, place.member())) is not None:
                    sensors[place] = own
        if len(set(sensors.values())) > 1:
            yield list(sensors)


def _channels(read: _Reader, member: Member) -> frozenset[Channel] | None:
    """None for a file of another format."""
    if "time_s" in member.head_text[:200] or not (contents := read([member])):
        return None
    first_rows = filter(None, (next(stream.rows, None) for stream in contents.tracks))
    return frozenset(channel for rows in first_rows for channel in rows.values)
