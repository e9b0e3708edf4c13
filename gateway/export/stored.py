"""One stored hike as a file, or all of them as a table or a folder of files."""

import logging
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Literal, NamedTuple, TextIO

from drivers.errors import InputError
from dsp.reading import Findings
from dsp.samples import Channel
from gateway.clock.text import zone_of
from gateway.export import formats, rows
from gateway.export.output import OutputError, output
from gateway.export.readings import write_csv, write_jsonl
from gateway.export.units import UNITS
from gateway.history import stored
from gateway.jobs.messages import Arguments, Progress
from gateway.log.read.reader import LogReader
from gateway.log.records import StoredHike, StoredSummary

log = logging.getLogger(__name__)

TABLES = tuple(name for name, form in formats.FORMATS.items() if form.title_for_all)


class Export(NamedTuple):
    data_dir: Path
    session: str  # or its number, "last" or "all"
    form: str
    wearer: str | None = None  # a name or an id
    clock_time: bool = False
    salvage: bool = False
    positions: bool = True  # in raw
    units: str = "metric"  # of a report; files for programs are always metric


def job(arguments: Arguments, _: Progress) -> None:
    export(Export(**{**arguments, "data_dir": Path(arguments["data_dir"])}), None)


def export(asked: Export, path: Path | None) -> None:
    """With no `path`, to standard output. For `all` as anything but a table, it is a folder."""
    data_dir, form, is_all = asked.data_dir, asked.form, asked.session.lower() == "all"
    with stored.opened(data_dir, asked.salvage) as reader:
        wearer_id = stored.wearer_id(data_dir, reader, asked.wearer)
        hikes: Iterable[StoredHike] = (
            reader.hikes(wearer_id)
            if is_all
            else [reader.hike(_chosen(reader, asked.session, wearer_id))]
        )
        if form in TABLES:
            with output(path) as out:
                _write_table(reader, hikes, form, data_dir, out)
        elif is_all:
            if path is None:
                raise InputError(f"{form} holds one hike; name one")
            _write_folder(reader, hikes, asked, path)
        else:
            [hike] = hikes
            _write_file(reader, hike, asked, path)


def _write_folder(
    reader: LogReader, hikes: Iterable[StoredHike], asked: Export, folder: Path
) -> None:
    """A hike that lacks what the format needs, such as a position, is skipped."""
    written = skipped = 0
    for hike in hikes:
        # A log from elsewhere may hold any text as a session.
        stem = re.sub(r"[^0-9A-Za-z-]", "_", hike.summary["session"])
        path = folder / f"{stem}{formats.FORMATS[asked.form].suffix}"
        try:
            _write_file(reader, hike, asked, path)
            written += 1
        except OutputError:
            raise
        except InputError as error:
            log.warning("Skipped %s: %s.", stem, error)
            skipped += 1
    if skipped and not written:
        raise InputError(f"no hike can be written as {asked.form}; give another --format")
    log.info("Hikes written to %s: %d. Skipped: %d.", folder, written, skipped)


def _write_file(reader: LogReader, hike: StoredHike, asked: Export, path: Path | None) -> None:
    with output(path) as out:
        _write(reader, hike, asked, out)
    if asked.form == "raw" and path and path.is_file() and not path.is_symlink():
        with output(beside := path.with_name(f"{path.stem}-about.json")) as out:
            _write(reader, hike, asked._replace(form="about"), out)
        log.info("Its wearer, pack, chips and versions are in %s.", beside)


def _chosen(reader: LogReader, name: str, wearer_id: str | None) -> str:
    session = reader.find(name, wearer_id)
    if name.lower() == "last" and (walk := reader.last_walk(wearer_id)) not in (session, None):
        # Plugging the gateway in at home starts a hike too.
        log.warning("Hike %s has no walk; the last with one is %s.", session, walk)
    return session


def _write_table(
    reader: LogReader, hikes: Iterable[StoredHike], form: str, data_dir: Path, out: TextIO
) -> None:
    from gateway.export.tables import write_hikes, write_minutes

    if form == "minutes":
        write_minutes(reader, hikes, out)
    else:
        write_hikes(reader, hikes, stored.wearer_names(data_dir), out)


def _findings(reader: LogReader, hike: StoredHike) -> tuple[Findings, str | None]:
    """By the hikes that the wearer has now; and why a hike with a pulse has no fitness."""
    from dsp.history.fitness import Fitness
    from dsp.history.today import findings
    from gateway.history.evidence import EvidenceReader
    from gateway.history.words import NO_FITNESS

    summary = hike.summary
    if not (body := stored.body(reader, summary["wearer"])):
        return findings(None, None), None
    hikes = EvidenceReader().all(reader, summary["wearer"])
    found, departure = hikes.at(hike, body), hikes.departure(summary["session"], body)
    if isinstance(found, Fitness):
        return findings(found, departure), None
    return findings(None, departure), NO_FITNESS[found] if summary["mean_hr_bpm"] else None


def _write(reader: LogReader, hike: StoredHike, asked: Export, out: TextIO) -> None:
    from gateway.export.route import CHANNELS, FixSieve

    summary, session, form = hike.summary, hike.summary["session"], asked.form
    if form != "about":
        _warn_of_dropped(reader, session, "samples" if form == "raw" else "readings")
    readings = reader.readings(session)
    route = reader.samples(session, *CHANNELS) if hike.has_route else iter(())
    sieve, zone = FixSieve(), zone_of(hike.utc_offset_s)
    fixes = (fix for blocks, _ in route for fix in sieve(blocks))
    match form:
        case "csv":
            write_csv(readings, out, rows.stored_version(reader.changes(session)))
        case "jsonl":
            write_jsonl(readings, out)
        case "raw":
            from gateway.export.raw import write_raw

            if asked.clock_time and not hike.start:
                log.warning("The gateway's clock was never set, so the times are empty.")
            legs = reader.legs(session) if asked.clock_time else None
            write_raw(
                *(reader.samples(session), summary["elapsed_s"], out, legs),
                is_from_a_file=hike.file is not None,
                positions=asked.positions,
            )
        case "about":
            from gateway.export.about import write_about

            write_about(reader, session, out)
        case "html":
            from gateway.export.report import Report
            from gateway.history.words import DOUBTS

            findings, no_fitness = _findings(reader, hike)
            told = summary["workouts"] or (), reader.changes(session), no_fitness
            units, doubt = UNITS[asked.units], hike.doubt and DOUBTS[hike.doubt]
            report = Report(hike.name, hike.note, *told, units=units, zone=zone, doubt=doubt)
            for blocks, _ in route:
                report.add_samples(blocks)
            present: StoredSummary = {**summary, **findings}
            report.write(present, readings, reader.body(session), out)
        case "gpx":
            from gateway.export.gpx import write_gpx

            restarts_s = [leg.after_s for leg in reader.legs(session)]
            pressures = reader.samples(session, Channel.PRESSURE_PA)
            write_gpx(
                *(readings, fixes, hike.name or f"Hike {session}", hike.note, out, restarts_s),
                has_barometer=any(blocks for blocks, _ in pressures),
            )
        case "fit":
            from gateway.export.fit import write_fit

            if hike.start and not summary["started"]:
                log.warning("The start's time is reckoned back, as if the power was never off.")
                summary = {**summary, "started": hike.start}
            workouts = summary["workouts"] or ()
            write_fit(summary, readings, reader.body(session), out.buffer, fixes, workouts, zone)


def _warn_of_dropped(reader: LogReader, session: str, what: Literal["readings", "samples"]) -> None:
    if (first_s := reader.first_kept_s(session, what)) is None:
        raise InputError(
            f"the log has no {what} of hike {session}: no sensor worked, or they were dropped to "
            "stay within log.max_size_mb; its summary is in `vo2-gateway sessions`"
        )
    if first_s > 60:
        log.warning("The log has no %s of this hike before minute %d.", what, first_s // 60)
