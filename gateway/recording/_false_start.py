"""A hike that had only just begun when its wearer's body was corrected."""

from contextlib import suppress

from drivers.errors import InputError
from gateway.log.read.reader import LogReader
from gateway.log.write.writer import LogWriter
from gateway.recording.hike import Hike

_FALSE_START_S = 60  # no broker has had a minute of it yet


async def delete_if_false_start(hike: Hike, log: LogWriter) -> None:
    """Call it just before the hike is ended. One with a name, a note or a workout stays."""

    def is_bare(reader: LogReader) -> bool:
        stored = reader.hike(hike.session)
        return not (stored.name or stored.note or reader.workouts(hike.session))

    if hike.elapsed_s < _FALSE_START_S:
        hike.save()
        await log.settle()
        with suppress(InputError):  # it then stays, and `health` says what is wrong with the log
            if await log.read(is_bare):
                await log.delete(hike.session)
