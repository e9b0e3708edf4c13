"""Computes a wearer's imported hikes again, with the body that they have now."""

from pathlib import Path

from gateway.history.outdated import outdated
from gateway.importing._assembly import Assembly, Piece
from gateway.importing._computing import Computer
from gateway.importing._staging import emptied, store_samples
from gateway.importing.report import Report
from gateway.jobs.messages import Progress
from gateway.log.read.reader import LogReader


def compute_again(
    data_dir: Path, computer: Computer, scratch: Path, report: Report, progress: Progress
) -> None:
    """Oldest first, and each whole or not at all. Each keeps its session, labels and pack."""
    with LogReader(data_dir) as reader:
        sessions = outdated(reader, computer.person)
    if not sessions:
        report.notes.append(f"No imported hike of {computer.person.name} needs computing again.")
    for done, session in enumerate(sessions):
        progress("Computing again", done, len(sessions))
        with LogReader(data_dir) as reader:
            if reader.wearer_id(session) != computer.person.id:  # deleted or moved meanwhile
                continue
            if not reader.has_all_samples(session):
                report.leave(
                    session,
                    "the log has dropped its samples; delete it, and import its file again",
                    is_recording=False,
                )
                continue
            origin, pack_kg = reader.origin(session) or {}, reader.state(session).pack_kg
            samples = Assembly(origin["format"], [Piece(reader, session)])
            staged = store_samples(samples, folder := emptied(scratch / "again"))
        hike = computer.compute(folder, staged, [session], pack_kg)
        doubt = hike.doubt(is_drawn=origin.get("doubt") == "drawn")
        computer.store(hike, None, {**origin, "doubt": doubt})
        report.store(session, session, f"{session}, computed again")
