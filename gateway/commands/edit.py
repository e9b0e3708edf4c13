"""`edit`: name a stored hike, add a note, set its start, or move it to another wearer."""

import argparse
import logging
import sys
import time
from contextlib import suppress
from datetime import datetime

from drivers.errors import InputError
from gateway import overrides
from gateway.clock.text import zone_of
from gateway.commands import stored

log = logging.getLogger(__name__)

_MOST_AHEAD_S = 86400  # a start typed in another zone may be so far ahead of this clock


def add_arguments(parser: argparse.ArgumentParser) -> None:
    stored.add_arguments(parser, "SESSION|last")
    parser.add_argument("--name", metavar="TEXT", help='its name; "" removes it')
    parser.add_argument("--note", metavar="TEXT", help='a note; "" removes it')
    parser.add_argument("--wearer", metavar="NAME", help="the wearer to move it to")
    parser.add_argument("--start", metavar="TIME", help='when it began, as "2026-06-14 08:30"')


def run(arguments: argparse.Namespace) -> int:
    start = getattr(arguments, "start", None)
    if {arguments.name, arguments.note, arguments.wearer, start} == {None}:
        raise InputError("there is nothing to change; give --name, --note, --start or --wearer")
    data_dir = overrides.data_dir_from(arguments)

    from gateway.history.history import History
    from gateway.history.peaks import found_peak
    from gateway.history.stored import wearer_id
    from gateway.log.read.reader import LogReader
    from gateway.log.records import HikeEdit

    with LogReader(data_dir) as reader:
        session = reader.find(arguments.session)
        owner = wearer_id(data_dir, reader, arguments.wearer)
        hike = reader.hike(session)
    summary = hike.summary
    start_unix_s = None if start is None else _unix_s(start, hike.utc_offset_s)
    if start_unix_s is not None and not _is_meant(str(start), start_unix_s):
        log.info("Nothing was changed.")
        return 1
    History(data_dir).edit(HikeEdit(session, arguments.name, arguments.note, owner, start_unix_s))
    log.info("Hike %s is changed.", session)
    if owner not in (None, summary["wearer"]) and (peak := found_peak(summary["workouts"] or ())):
        log.info("The walking peak that it found, %.1f mL/kg/min, has moved with it.", peak)
    return 0


def _is_meant(text: str, start_unix_s: int) -> bool:
    """A start in the future gets a question. A script cannot answer, so it is only warned."""
    if start_unix_s <= time.time() + _MOST_AHEAD_S:
        return True
    question = f"Is the date right? By this machine's clock, {text.strip()} is in the future."
    if sys.stdin and sys.stdin.isatty():
        return bool(stored.agrees(question))
    log.warning("%s If not, give --start again.", question)
    return True


def _unix_s(text: str, utc_offset_s: int | None) -> int:
    """Local time, as `sessions` shows it, unless it names its offset."""
    with suppress(ValueError, OverflowError):
        if ":" in text:  # a date alone would be taken for midnight
            start = datetime.fromisoformat(text.strip().upper())
            return round(start.replace(tzinfo=start.tzinfo or zone_of(utc_offset_s)).timestamp())
    raise InputError(f'--start {text!r:.40} is not a date and time; write it as "2026-06-14 08:30"')
