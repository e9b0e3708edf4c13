"""The flags that `calibrate` and `validate` share."""

from __future__ import annotations

import argparse
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from gateway import overrides
from gateway.calibration.limits import LONGEST_S
from gateway.commands import options

if TYPE_CHECKING:
    from drivers.files.schedule import Stage
    from dsp.calibration.trial import Trial
    from gateway.settings.tables import Config


def _seconds(text: str) -> float:
    with suppress(ValueError):
        if abs(number := float(text)) <= LONGEST_S:
            return number
    raise argparse.ArgumentTypeError(f"{text!r} is not a number of seconds within two days")


def add_trial_arguments(parser: argparse.ArgumentParser, *, takes_study: bool = False) -> None:
    meaning = "a recording as `replay` takes it, a stored hike, or `last`"
    or_study = "; without --measured, a study's table of participants" if takes_study else ""
    parser.add_argument("path", metavar="PATH", help=meaning + or_study)
    parser.add_argument(
        "--measured",
        type=Path,
        required=not takes_study,
        metavar="FILE",
        help="measured VO2: a plain table, or a Parvo, COSMED or Cortex export, as CSV or xlsx",
    )
    parser.add_argument(
        "--offset",
        type=_seconds,
        metavar="S",
        help="the recording's time when the cart's clock read 0 (default: find it)",
    )
    parser.add_argument(
        "--schedule",
        type=Path,
        metavar="FILE",
        help="the treadmill's stages, as `protocol --output` writes them",
    )
    parser.add_argument(
        "--schedule-start",
        type=_seconds,
        metavar="S",
        help="the recording's time when the schedule began (default: 0)",
    )
    options.add_data_dir_option(parser)
    options.add_wearer_options(parser)


def load_test(arguments: argparse.Namespace, config: Config) -> tuple[Trial, list[Stage]]:
    from gateway.calibration.loading import read_trial, shifted_schedule

    given, flags = vars(arguments), overrides.wearer_flags(arguments)
    schedule = shifted_schedule(given.get("schedule"), given.get("schedule_start"))
    files = arguments.path, arguments.measured
    return read_trial(*files, arguments.offset, flags, config, schedule), schedule


def load_trial(arguments: argparse.Namespace, config: Config) -> Trial:
    return load_test(arguments, config)[0]
