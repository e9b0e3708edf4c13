"""`check`: the guided check of a running gateway. It exits 1 unless the steps taken pass."""

import argparse
import logging
import sys
from pathlib import Path

from drivers.errors import InputError
from gateway import overrides
from gateway.commands import _outputs, options
from gateway.doctor.guided.view import FILE_NAME

log = logging.getLogger(__name__)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "To try it with no sensors, first start `vo2-gateway demo` in another terminal."
    options.add_config_option(parser)
    options.add_data_dir_option(parser)
    parser.add_argument("--http-port", type=int, metavar="P", help="the gateway's page's port")
    parser.add_argument(
        "--output",
        type=Path,
        default=Path(FILE_NAME),
        metavar="FILE",
        help="the zip of the results and samples (default: %(default)s)",
    )


def run(arguments: argparse.Namespace) -> int:
    config = overrides.config_from(arguments)
    if not config.page.enabled:
        raise InputError("the check needs the gateway's page; set `enabled = true` under [page]")
    if not (path := _outputs.file_from(arguments.output, config.data_dir)):
        raise InputError("the check's file is not text; give --output check.zip")

    from gateway.doctor.guided.terminal import Terminal
    from gateway.export.output import output

    # The file is opened first, so that a wrong path shows before the steps and not after them.
    with output(path) as out, open(sys.stdin.fileno(), "rb", 0, closefd=False) as keys:
        view, file = Terminal(config, keys).lead()
        out.buffer.write(file)
    log.info("Please attach %s to an issue of the project, whether or not it passed.", path)
    return 0 if view["has_passed"] else 1
