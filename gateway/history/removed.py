"""The hikes that removed wearers have left. Their names are gone, but each hike has its body."""

from collections.abc import Iterable
from typing import NamedTuple

from drivers.errors import InputError
from gateway.clock.text import utc_text
from gateway.history import stored
from gateway.history.same_person import is_same_person
from gateway.log.read.reader import LogReader
from gateway.log.records import HikeEdit, Outline
from gateway.wearers.file import stored_body, wearer_names


class RemovedWearer(NamedTuple):
    id: str
    hikes: int
    last_start: str | None
    mass_kg: float | None  # as in their newest hike
    height_cm: float | None
    alike: list[str]  # the ids of the wearers who may be the same person


def removed_wearers(reader: LogReader) -> list[RemovedWearer]:
    try:
        present = wearer_names(reader.data_dir).keys()
    except InputError:  # nobody was removed by a file that cannot be read
        return []
    return [_described(reader, key, present) for key in sorted(reader.wearer_ids() - present)]


def _described(reader: LogReader, wearer_id: str, present: Iterable[str]) -> RemovedWearer:
    outlines, body = reader.outlines(wearer_id), stored.newest_body(reader, wearer_id)
    last_s = max((one.start_s for one in outlines if one.start_s), default=None)
    bodies = {key: stored_body(reader.data_dir, key) for key in present}
    return RemovedWearer(
        wearer_id,
        len(outlines),
        utc_text(last_s) if last_s else None,
        body.mass_kg if body else None,
        body.height_cm if body else None,
        [key for key, own in bodies.items() if body and own and is_same_person(body, own)],
    )


def moves_to(wearer_id: str, outlines: list[Outline]) -> list[HikeEdit]:
    if not outlines:
        raise InputError("Those hikes have already been moved or deleted.")
    return [HikeEdit(one.session, wearer_id=wearer_id) for one in outlines]
