"""Computes a wearer's imported hikes again, with the body that they have now."""

from pathlib import Path

from gateway.history.outdated import outdated
from gateway.importing._assembly import Assembly, Piece
from gateway.importing._keeper import Keeper
from gateway.importing._staging import emptied, store_samples
from gateway.importing.report import Report
from gateway.jobs.messages import Progress
from gateway.log.read.reader import LogReader


def compute_again(keeper: Keeper, scratch: Path, report: Report, progress: Progress) -> None:
    """Oldest first, and each whole or not at all. Each keeps its session, labels and pack."""
    with LogReader(keeper.data_dir) as reader:
        sessions = outdated(reader, keeper.person)
    if not sessions:
        report.notes.append(f"No imported hike of {keeper.person.name} needs computing again.")
    for done, session in enumerate(sessions):
        progress("Computing again", done, len(sessions))
        with LogReader(keeper.data_dir) as reader:
            if reader.wearer_id(session) != keeper.person.id:  # deleted or moved meanwhile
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
        hike = keeper.computer(replaces=[session]).carrying(pack_kg).compute(folder, staged)
        doubt = hike.doubt(is_drawn=origin.get("doubt") == "drawn")
        keeper.store(hike, None, {**origin, "doubt": doubt})
        report.store(session, session, f"{session}, computed again")
