"""The imported hikes that were computed for another body than their wearer has now."""

from dataclasses import replace

from gateway.log.read.reader import LogReader
from gateway.wearers.person import Person


def outdated(reader: LogReader, person: Person) -> list[str]:
    """Their sessions, oldest first. A pack belongs to its hike, and is not compared."""
    files = (outline.session for outline in reader.outlines(person.id) if outline.is_file)
    bodies = ((session, reader.body(session)) for session in files)
    return [s for s, body in bodies if body and body != replace(person.body, pack_kg=body.pack_kg)]
