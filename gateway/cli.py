"""The `vo2-gateway` command: finds the subcommand, and turns errors into exit statuses."""

import argparse
import importlib
import logging
import os
import sys
from collections.abc import Sequence
from typing import NoReturn

from drivers.errors import InputError

# Only the chosen command's module is imported, which keeps `--help` quick on a Pi Zero.
COMMANDS = {
    "run": "the service: real sensors in, MQTT out",
    "demo": "the same service on simulated sensors that walk a hill",
    "replay": "put a recording through the same pipeline",
    "import": "store hikes from files, an archive, another data folder or a backup",
    "sessions": "list the stored hikes",
    "progress": "each week's fast, moderate and vigorous minutes",
    "plan": "the time, energy and effort of a route, at the wearer's own pace",
    "export": "write a hike as a report, FIT, GPX, CSV or raw samples, or all as a table",
    "view": "show the stored hikes, progress and wearers in a browser",
    "backup": "write the hikes and wearers as one file, which `import` restores",
    "edit": "name a stored hike, add a note, set its start, or move it to another wearer",
    "delete": "remove a stored hike for good",
    "board": "a leader's page over a group's gateways",
    "accounts": "make a group's broker accounts, and a file for each walker",
    "calibrate": "fit the wearer's own models to measured VO2",
    "validate": "score every model against measured VO2",
    "protocol": "print a treadmill protocol, or count through it",
    "doctor": "check sensors, strap, broker, clock and disk",
    "check": "prove a running gateway's sensors, by guided steps with known answers",
    "install": "set up a Raspberry Pi to start the service at boot",
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}; see `{self.prog} --help`")


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object) -> None:
        from gateway.version import version

        print(f"vo2-gateway {version()}")
        parser.exit()


def dispatch(argv: Sequence[str]) -> int:
    parser = _Parser(prog="vo2-gateway", description="Know, live, what a hike costs your body.")
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for name, job in COMMANDS.items():
        command = commands.add_parser(name, help=job, description=f"{job[0].upper()}{job[1:]}.")
        if argv and argv[0] == name:
            module = importlib.import_module(f"gateway.commands.{name}")
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    arguments = parser.parse_args(argv or ["--help"])
    status: int = arguments.run(arguments)
    sys.stdout.flush()
    return status


def main(argv: Sequence[str] | None = None) -> int:
    """Exit status: 0 done, 2 bad input or configuration, 1 anything else."""
    # The arrays here are small: more threads would only spin, and cost memory.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    logging.basicConfig(format="%(message)s", level=logging.WARNING)
    for package in ("gateway", "drivers"):
        logging.getLogger(package).setLevel(logging.INFO)
    try:
        return dispatch(sys.argv[1:] if argv is None else argv)
    except InputError as error:
        print(f"vo2-gateway: {error}", file=sys.stderr)
        return 2
    except BrokenPipeError:
        # The reader has all it wants, as with `| head`. Python would complain again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except OSError as error:
        from gateway.disk import explained

        print(f"vo2-gateway: {explained(error)}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("vo2-gateway: interrupted", file=sys.stderr)
        return 1
