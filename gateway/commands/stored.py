"""What the commands on stored hikes have in common."""

from __future__ import annotations

import argparse
import sys
from typing import TYPE_CHECKING

from dsp import moved
from gateway import overrides
from gateway.commands import options

if TYPE_CHECKING:
    from gateway.history.history import Choice, History
    from gateway.settings.tables import Config


def add_arguments(parser: argparse.ArgumentParser, session: str | None = None) -> None:
    if session:
        parser.add_argument("session", metavar=session, help="as in `sessions`, or its number")
    options.add_data_dir_option(parser)
    options.add_config_option(parser)


def add_wearer_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--wearer", metavar="NAME", help="only this wearer's; an id will do too")


def add_salvage_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--salvage", action="store_true", help="read what is left of a damaged log")


def agrees(question: str) -> bool | None:
    """Asks on standard error. None if no answer came."""
    print(f"{question} [y/N] ", end="", file=sys.stderr, flush=True)
    if not (answer := sys.stdin.readline() if sys.stdin else ""):
        print(file=sys.stderr)
        return None
    return answer.strip().lower() in ("y", "yes")


def history_from(arguments: argparse.Namespace, config: Config) -> tuple[History, Choice]:
    """The data folder, and the wearer that --wearer and the wearer's flags give."""
    from gateway.history.history import Choice, History

    profile = overrides.profile_from(arguments, config)
    name, flags = vars(arguments).get("wearer"), overrides.body_flags(vars(arguments))
    if arguments.profile:
        return History.of(config), Choice(None, name, flags, profile)
    return History.of(config, profile), Choice(None, name, flags)


moved.forward(__name__)
