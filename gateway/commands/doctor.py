"""`doctor`: checks everything that the service needs. It exits 1 if it finds a problem."""

from __future__ import annotations

import argparse
import logging
import sys
from contextlib import redirect_stdout, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from drivers.errors import InputError
from gateway import overrides
from gateway.commands import _outputs, options

if TYPE_CHECKING:
    from gateway.doctor.examination import Checks

log = logging.getLogger(__name__)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_wearer_options(parser, needed=False)
    options.add_broker_options(parser)
    options.add_data_dir_option(parser)
    parser.add_argument(
        "--output",
        type=Path,
        metavar="FILE",
        help="also write a bug report, which is safe to post; - is standard output",
    )


def run(arguments: argparse.Namespace) -> int:
    config = overrides.config_from(arguments)

    import asyncio

    from gateway.doctor.examination import Checks
    from gateway.export.output import output

    checks = Checks(config, flags=overrides.wearer_flags(arguments))
    if (flag := vars(arguments).get("output")) is None:
        asyncio.run(checks.run())
    else:
        with output(path := _outputs.file_from(flag, config.data_dir)) as out:
            # What it prints has the page's token, which must not get into the report.
            with redirect_stdout(sys.stdout if path else sys.stderr):
                asyncio.run(checks.run())
            out.write(_bug_report(checks))
        if path:
            log.info("The bug report is in %s.", path)
    return 1 if checks.problems else 0


def _bug_report(checks: Checks) -> str:
    """A running gateway's own, if it answers: that has its messages too."""
    from gateway.doctor.page_client import NoAnswerError, asking
    from gateway.doctor.running import why_hands_off
    from gateway.service.bug_report import doctors_report

    config = checks.config
    if config.page.enabled and why_hands_off(config.data_dir):
        with suppress(NoAnswerError, InputError), asking(config, "bug-report") as response:
            return response.read().decode()
    return doctors_report(config, checks.public, checks.strap_model)
