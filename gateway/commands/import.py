"""`import`: stores hikes from files, folders, archives, another data folder or a backup."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from drivers.errors import InputError
from gateway import overrides
from gateway.commands import options, stored
from gateway.export.output import output

if TYPE_CHECKING:
    from gateway.importing.report import Report
    from gateway.jobs.messages import Progress


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "paths",
        nargs="*",
        type=Path,
        metavar="PATH",
        help="a file that `replay` reads, a folder of them, an export of Strava, Garmin, Apple "
        "Health or Google Fit, another data folder, or a backup; a path may lead into a zip, as "
        "export.zip/activities/3.gpx",
    )
    options.add_data_dir_option(parser)
    parser.add_argument(
        "--wearer",
        metavar="NAME",
        help="whose they are; a new name adds a wearer (default: the one chosen on the page)",
    )
    parser.add_argument(
        "--list-left-out",
        action="store_true",
        help="name each file that is left out, with its reason, however many there are",
    )
    parser.add_argument(
        "--again",
        action="store_true",
        help="compute the wearer's imported hikes again, with the body that they have now",
    )
    options.add_wearer_options(parser, needed=False)


def run(arguments: argparse.Namespace) -> int:
    from gateway.importing.importer import Importer

    if not (arguments.paths or arguments.again):
        raise InputError("give the files or folders to import, or --again")
    config = overrides.config_from(arguments)
    importer = Importer(*stored.history_from(arguments, config), config.log)
    report = importer.report
    try:
        with _bar() as progress:
            importer.run(arguments.paths, progress, again=arguments.again)
    except BaseException:
        if any(report.counts().values()):
            _tell(report, arguments.list_left_out)
        raise
    _tell(report, arguments.list_left_out)
    return 2 if report.refusals() else 0


def _tell(report: Report, in_full: bool) -> None:
    for line in (*report.warnings.after(""), *(f"vo2-gateway: {r}" for r in report.refusals())):
        print(line, file=sys.stderr)
    with output(None) as out:
        for line in report.lines(report.left_out_lines(in_full=in_full)):
            print(line, file=out)


@contextmanager
def _bar() -> Iterator[Progress]:
    if not sys.stderr.isatty():
        yield lambda *_: None
        return
    from rich import progress
    from rich.console import Console

    columns = (*progress.Progress.get_default_columns(), progress.MofNCompleteColumn())
    with progress.Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("Looking for hikes", total=None)
        yield lambda job, done, total: bar.update(
            task, description=job, completed=done, total=total
        )
