"""`view`: the page over a data folder, with no sensors, broker or new hike."""

import argparse
import logging

from gateway import overrides
from gateway.commands import stored

log = logging.getLogger(__name__)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    stored.add_arguments(parser)
    parser.add_argument(
        "--http-port", type=int, metavar="P", help="the page's port; 0 takes a free one"
    )


def run(arguments: argparse.Namespace) -> int:
    import asyncio

    from gateway.log import folder
    from gateway.log.read.reader import LogReader
    from gateway.service.viewer import Viewer
    from gateway.settings.page import PageSettings
    from gateway.settings.toml_file import validated

    config = overrides.config_from(arguments)
    port = config.page.port if arguments.http_port is None else arguments.http_port
    given = config.page.model_dump() | {"enabled": True, "port": port}
    page = validated(PageSettings, given, {"port": "--http-port"})
    if not config.data_dir.exists():
        folder.make(config.data_dir)
        log.info("Made the new data folder %s.", config.data_dir)
    with LogReader(config.data_dir):  # one that cannot be read is better told of here
        pass
    profile = overrides.profile_from(arguments, config)
    asyncio.run(Viewer(config.model_copy(update={"page": page}), profile).run())
    return 0
