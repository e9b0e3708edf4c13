"""`accounts`: mosquitto's files for a group, and a file for each walker's `install`."""

import argparse
import logging
import shlex
import shutil
from pathlib import Path

from drivers.errors import InputError

log = logging.getLogger(__name__)

# Recent Ubuntu has it. It ends by including its local namesake, which an upgrade leaves alone.
APPARMOR_PROFILE = Path("/etc/apparmor.d/mosquitto")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "Run it again for more walkers: those who have a file keep their password."
    parser.add_argument("--walkers", type=int, metavar="N", required=True, help="how many")
    parser.add_argument(
        "--broker",
        metavar="URL",
        required=True,
        help="the broker as the walkers reach it: mqtt://leader.local:1884",
    )
    parser.add_argument("--output", type=Path, metavar="DIR", required=True, help="the folder")


def run(arguments: argparse.Namespace) -> int:
    from gateway import overrides
    from gateway.board.walker import MAX_DEVICES
    from gateway.install.group import APPARMOR_RULES, write_accounts
    from gateway.settings.tables import Config

    if not 1 <= arguments.walkers <= MAX_DEVICES:
        raise InputError(f"--walkers must be from 1 to {MAX_DEVICES}, the most that a board takes")
    (broker,) = overrides.with_flags(Config(), arguments).brokers
    folder: Path = arguments.output
    names = write_accounts(folder, arguments.walkers, broker)
    if broker.address.tls:
        log.info("Put the broker's certificate in %s, as server.pem and server.key.", folder)
    if APPARMOR_PROFILE.exists():
        log.warning(
            "AppArmor keeps mosquitto out of that folder, so it would say that it cannot open its "
            "configuration. First run, once:\n"
            "  cat %s | sudo tee -a %s\n"
            "  sudo apparmor_parser -r %s",
            shlex.quote(str(folder / APPARMOR_RULES)),
            APPARMOR_PROFILE.parent / "local" / APPARMOR_PROFILE.name,
            APPARMOR_PROFILE,
        )
    # Debian keeps it off an ordinary user's path.
    mosquitto = shutil.which("mosquitto", path="/usr/sbin") or "mosquitto"
    print(
        f"{folder} has the accounts of the leader and of {len(names)} walkers. Next:\n"
        f"  {mosquitto} -c {shlex.quote(str(folder / 'mosquitto.conf'))}\n"
        f"  vo2-gateway board --config {shlex.quote(str(folder / 'leader.toml'))}\n"
        "Copy one walker's file to each Pi, and run there:\n"
        f"  sudo vo2-gateway install --group {names[0]}.toml"
    )
    return 0
