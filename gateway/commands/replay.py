"""`replay`: a recording or a stored hike through the same pipeline as live."""

from __future__ import annotations

import argparse
import gc
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from drivers.errors import InputError
from gateway import overrides
from gateway.commands import _outputs, options, stored

if TYPE_CHECKING:
    from dsp.following.course import Course
    from dsp.profile import Profile
    from dsp.wearer import Wearer
    from gateway.history.history import Choice, History
    from gateway.replay.hikes import Hike
    from gateway.settings.tables import Config

_SESSION = re.compile(r"last|[0-9]+(-[0-9a-z]+)?", re.IGNORECASE)
# More than a stretch's readings are made of. They hold no cycles, so at Python's usual 700 the
# garbage collector would search them again and again for nothing.
_OBJECTS_BEFORE_COLLECTING = 20_000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "path",
        type=Path,
        metavar="PATH",
        help="a GPX, FIT or TCX file, a plain recording, or an export of phyphox, Sensor Logger, "
        "ActiGraph or Polar Sensor Logger, as a file, a gzip, a zip or a folder; or a stored "
        "hike: its session, its number or `last`",
    )
    parser.add_argument(
        "--format",
        choices=("summary", "jsonl", "csv", "minutes", "json", "html"),
        default="summary",
        help="summary: the totals (default); jsonl, csv: each second; minutes: CSV with a row a "
        "minute; json: the summary; html: a report",
    )
    parser.add_argument(
        "--output", type=Path, metavar="FILE", help="default, or -: standard output"
    )
    parser.add_argument(
        "--publish", action="store_true", help="send it over MQTT too, as a live hike is sent"
    )
    options.add_broker_options(parser)
    parser.add_argument(
        "--speed",
        type=options.positive_number,
        metavar="N",
        help="N times real time (default: as fast as it can)",
    )
    options.add_data_dir_option(parser)
    parser.add_argument(
        "--wearer", metavar="NAME", help="whose hikes a file starts from; default: the chosen one"
    )
    parser.add_argument(
        "--route",
        type=Path,
        metavar="FILE",
        help="follow this route's first day",
    )
    options.add_wearer_options(parser)


@contextmanager
def _collecting_seldom() -> Iterator[None]:
    before = gc.get_threshold()
    gc.set_threshold(_OBJECTS_BEFORE_COLLECTING)
    try:
        yield
    finally:
        gc.set_threshold(*before)


@_collecting_seldom()
def run(arguments: argparse.Namespace) -> int:
    from gateway.export.output import output
    from gateway.replay.player import HikePlayer

    if arguments.broker and not arguments.publish:
        raise InputError("--broker says where to publish; add --publish")
    config = overrides.config_from(arguments)
    path = arguments.path
    if arguments.data_dir:
        is_stored = not os.path.lexists(path) or _holds(config.data_dir, str(path))
    else:
        is_stored = bool(_SESSION.fullmatch(str(path))) and not path.exists()
    if target := _outputs.file_from(arguments.output, config.data_dir):
        inputs = [path, arguments.config, arguments.profile, config.wearer.profile]
        inputs.append(vars(arguments).get("route"))
        _outputs.check_outputs(inputs, [target])
    with (_stored if is_stored else _recorded)(arguments, config) as hike, output(target) as out:
        player = HikePlayer(hike, speed=arguments.speed)
        player.play(arguments.format, publish_to=config if arguments.publish else None, out=out)
    return 0


def _holds(data_dir: Path, name: str) -> bool:
    from gateway.log.read.reader import LogReader

    with suppress(InputError), LogReader(data_dir) as reader:
        return bool(_SESSION.fullmatch(name) and reader.find(name))
    return False


@contextmanager
def _recorded(arguments: argparse.Namespace, config: Config) -> Iterator[Hike]:
    from drivers.files.recording import open_recording
    from gateway.replay.hikes import RecordedHike

    if arguments.data_dir or vars(arguments).get("wearer") is not None:
        history, choice = stored.history_from(arguments, config)
        person, profile = history.wearer(choice)
        wearer, past = person.body, history.pulse_hikes(person.id).past()
        own = history, choice
    else:
        wearer, past = overrides.wearer_from(arguments, config), None
        profile = overrides.profile_from(arguments, config)
        own = None
    course = _course(arguments, wearer, profile, own)
    with open_recording(arguments.path) as recording:
        yield RecordedHike(recording, wearer, profile, past, course)


@contextmanager
def _stored(arguments: argparse.Namespace, config: Config) -> Iterator[Hike]:
    """Flags override the stored wearer. The configuration does not: it may have changed since."""
    from gateway.history.stored import opened
    from gateway.replay.hikes import LoggedHike

    if vars(arguments).get("wearer") is not None:
        raise InputError("--wearer is for a file; a stored hike is replayed as its own wearer's")
    flags = overrides.body_flags(vars(arguments))
    profile = overrides.profile_from(arguments, config) if arguments.profile else None
    with opened(config.data_dir) as reader:
        name, course = str(arguments.path), None
        if vars(arguments).get("route"):  # at a stranger's pace, since their own knows this hike
            course = _course(arguments, replace(reader.wearer(reader.find(name)), **flags), profile)
        yield LoggedHike(reader, name, flags, profile, course)


def _course(
    arguments: argparse.Namespace,
    wearer: Wearer,
    profile: Profile | None,
    own: tuple[History, Choice] | None = None,
) -> Course | None:
    """At the pace of their `own` hikes, or else at a stranger's."""
    if not (route := vars(arguments).get("route")):
        return None
    from gateway.planning.following import first_course
    from gateway.planning.planner import stranger, walker_of

    walker = walker_of(*own)[0] if own else stranger(wearer, profile)
    return first_course(route, walker)
