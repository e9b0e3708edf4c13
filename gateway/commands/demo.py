"""`demo`: the service and the real drivers, on simulated sensors that walk a hill."""

from __future__ import annotations

import argparse
import logging
import tempfile
import time
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from drivers.errors import InputError
from gateway import overrides
from gateway.commands import options, stored
from gateway.privacy import PRIVATE

if TYPE_CHECKING:
    from gateway.settings.tables import Config

log = logging.getLogger(__name__)

DEVICE = "demo"
_MOST_WALKERS = 30  # each is a whole gateway
WEARER = {"mass_kg": 70.0, "height_cm": 175.0, "age": 40.0, "sex": "male"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_broker_options(parser)
    parser.add_argument(
        "--data-dir", type=Path, metavar="DIR", help="keep the hike here (default: it is not kept)"
    )
    parser.add_argument(
        "--speed",
        type=options.positive_number,
        default=1.0,
        metavar="N",
        help="walk N times faster than life",
    )
    parser.add_argument(
        "--minutes",
        type=options.positive_number,
        metavar="M",
        help="end the hike after M minutes, send what is queued, and exit",
    )
    parser.add_argument(
        "--http-port", type=int, metavar="P", help="the live page's port; 0 takes a free one"
    )
    parser.add_argument(
        "--walkers", type=int, metavar="N", help="show a leader's board, with N different people"
    )
    parser.add_argument(
        "--route", type=Path, metavar="FILE", help="follow this route's first day, and walk it"
    )
    parser.add_argument("--no-gps", action="store_true", help="leave the GPS receiver at home")
    options.add_wearer_options(parser, needed=False, default_config="none")


def run(arguments: argparse.Namespace) -> int:
    config = _config(arguments)
    limit_s = arguments.minutes and max(1, round(arguments.minutes * 60))
    if arguments.walkers is not None:
        return _run_group(arguments, config, limit_s)
    wearer = overrides.wearer_from(arguments, config)
    profile = overrides.profile_from(arguments, config)

    from drivers.sim.clock import SimClock
    from drivers.sim.hiker import Hiker
    from gateway.clock.wall_clock import simulated_wall
    from gateway.commands.live_panel import showing
    from gateway.page.token import ensure_token, passphrase_of
    from gateway.service.checking_hiker import CheckingHiker
    from gateway.service.coached_hiker import CoachedHiker
    from gateway.service.process import serve
    from gateway.service.service import Service
    from gateway.service.sources import simulated_sources

    with ExitStack() as stack:
        is_kept = "data_dir" in config.model_fields_set
        config = _with_folder(config, stack)
        log.info("The sensors and the hiker are simulated. Ctrl-C stops.")
        clock = SimClock(arguments.speed)
        start_unix_s = _start_unix_s(config.data_dir)
        tour, hiker = None, Hiker()
        if route := vars(arguments).get("route"):
            from gateway.service.demo_route import on_route

            tour, hiker = on_route(route, *stored.history_from(arguments, config))
        sources = simulated_sources(config.sensors, clock, start_unix_s, hiker)
        wall = simulated_wall(clock, start_unix_s)
        service = Service(
            config, wearer, sources, clock, wall, profile, limit_s, _only_stop, tour=tour
        )
        service.listeners.append(CoachedHiker(hiker, service.coach, clock))
        service.check.demonstrator = CheckingHiker(hiker, clock)

        def ready() -> None:
            if service.page.url and (token := ensure_token(config.page, config.data_dir)):
                log.info("Its passphrase: %s", passphrase_of(token), extra=PRIVATE)
            stack.enter_context(showing(service))

        serve(service, ready, ends_hike=not is_kept)
    return 0


def _run_group(arguments: argparse.Namespace, config: Config, limit_s: int | None) -> int:
    if not 1 <= arguments.walkers <= _MOST_WALKERS:
        raise InputError(f"--walkers must be from 1 to {_MOST_WALKERS}")
    if any(getattr(arguments, key) for key in (*overrides.WEARER_FLAGS, "profile", "device")):
        raise InputError(
            "--walkers makes its own people; leave out --device and the wearer's flags"
        )

    if vars(arguments).get("route"):
        raise InputError("--walkers have a hill of their own; leave out --route")

    from gateway.board.server import run_until_signal
    from gateway.service.demo_group import run_group

    with ExitStack() as stack:
        config = _with_folder(config, stack)
        log.info("The sensors and the walkers are simulated. Ctrl-C stops.")
        run_until_signal(run_group(config, arguments.walkers, arguments.speed, limit_s))
    return 0


def _with_folder(config: Config, stack: ExitStack) -> Config:
    """A temporary one, unless a data folder was named."""
    if "data_dir" in config.model_fields_set:
        return config
    folder = stack.enter_context(tempfile.TemporaryDirectory(prefix="vo2-demo-"))
    return config.model_copy(update={"data_dir": Path(folder)})


async def _only_stop(action: str) -> None:
    """The machine is no part of the simulation, so switching off ends just the demo."""
    if action != "off":
        raise InputError("The demo cannot restart; run `vo2-gateway demo` again.")


def _config(arguments: argparse.Namespace) -> Config:
    """Never the system's, which would mix a simulated hike with real ones."""
    from gateway.settings.tables import Config, load_config

    config = load_config(arguments.config) if arguments.config else Config()
    own = {key: value for key, value in WEARER.items() if getattr(config.wearer, key) is None}
    changes: dict[str, object] = {"wearer": config.wearer.model_copy(update=own)}
    if vars(arguments).get("no_gps"):
        changes["sensors"] = config.sensors.model_copy(update={"gps": "off"})
    if "device" not in config.model_fields_set:
        changes["device"] = DEVICE
    return overrides.with_flags(config.model_copy(update=changes), arguments)


def _start_unix_s(data_dir: Path) -> float:
    """Now, unless an earlier demo in this folder ran faster than life and ended later."""
    from gateway.log.read.reader import LogReader

    with suppress(InputError), LogReader(data_dir) as reader:
        last = reader.state(reader.find("last"))
        return max(time.time(), (last.leg.origin_unix_s or 0) + last.elapsed_s + 2)
    return time.time()
