"""`delete`: remove a stored hike for good."""

import argparse
import logging

from drivers.errors import InputError
from gateway import overrides
from gateway.clock.text import clock, local_text
from gateway.commands import stored

log = logging.getLogger(__name__)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    stored.add_arguments(parser, "SESSION|last")
    parser.add_argument("--yes", action="store_true", help="do not ask")


def run(arguments: argparse.Namespace) -> int:
    data_dir = overrides.data_dir_from(arguments)

    from gateway.history.history import History
    from gateway.history.peaks import found_peak
    from gateway.log.read.reader import LogReader

    history = History(data_dir)
    with LogReader(data_dir) as reader:
        session = reader.find(arguments.session)
        history.refuse_if_under_way(session)
        if not arguments.yes:
            hike = reader.hike(session)
            when = local_text(hike.start, hike.utc_offset_s) if hike.start else "no date"
            peak = found_peak(hike.summary["workouts"] or ())
            found = f"which found a walking peak of {peak:.1f}" if peak else None
            facts = filter(None, [hike.name, when, clock(hike.summary["elapsed_s"]), found])
    if not arguments.yes and not _agreed(f"Delete hike {session} ({', '.join(facts)}) for good?"):
        log.info("Nothing was deleted.")
        return 1
    history.delete(session)
    log.info("Hike %s is deleted.", session)
    return 0


def _agreed(question: str) -> bool:
    if (answer := stored.agrees(question)) is None:
        raise InputError("no answer came, so nothing was deleted; give --yes")
    return answer
