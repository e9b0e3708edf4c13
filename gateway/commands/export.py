"""`export`: one stored hike as a file, or all of them as a table or a folder of files."""

import argparse
import sys
from pathlib import Path

from drivers.errors import InputError
from gateway import overrides
from gateway.commands import _outputs, stored
from gateway.export import formats
from gateway.export.stored import TABLES, Export, export
from gateway.export.units import UNITS

FORMATS = tuple(formats.FORMATS)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    stored.add_arguments(parser, "SESSION|last|all")
    stored.add_wearer_option(parser)
    stored.add_salvage_option(parser)
    parser.add_argument(
        "--format",
        choices=FORMATS,
        type=str.lower,
        required=True,
        help="; ".join(f"{name}: {form.meaning}" for name, form in formats.FORMATS.items()),
    )
    parser.add_argument(
        "--output",
        type=Path,
        metavar="FILE",
        help="default, or -: standard output; for `all` as fit, gpx and so on, a folder",
    )
    parser.add_argument("--units", choices=UNITS, default="metric", help="with html")
    parser.add_argument(
        "--clock-time", action="store_true", help="with raw: add each sample's time in UTC"
    )
    parser.add_argument(
        "--no-position", action="store_true", help="with raw: leave latitude and longitude out"
    )


def run(arguments: argparse.Namespace) -> int:
    data_dir = overrides.data_dir_from(arguments)
    path = _outputs.file_from(arguments.output, data_dir)
    is_all, form = arguments.session.lower() == "all", arguments.format
    if is_all and form not in TABLES and (path is None or path.suffix.lower() == f".{form}"):
        raise InputError(
            f"{form} holds one hike; name one, give --output a folder, or give --format minutes "
            "or hikes"
        )
    if path is None and form == "fit" and sys.stdout.isatty():
        raise InputError("FIT is not text; give --output hike.fit")
    if arguments.clock_time and form != "raw":
        raise InputError(f"--clock-time is for --format raw; {form} has its times without it")
    salvage, no_position = (vars(arguments).get(key, False) for key in ("salvage", "no_position"))
    if no_position and form != "raw":
        raise InputError(
            "--no-position is for --format raw; csv, jsonl, minutes and hikes never hold one"
        )
    if (units := vars(arguments).get("units", "metric")) != "metric" and form != "html":
        raise InputError(f"--units is for --format html; {form} is always metric")

    asked = Export(
        *(data_dir, arguments.session, form, arguments.wearer, arguments.clock_time, salvage),
        positions=not no_position,
        units=units,
    )
    if is_all and path and form not in TABLES:
        _outputs.make_folder(path)
    export(asked, path)
    return 0
