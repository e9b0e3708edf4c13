"""One text for a bug report, which is safe to post in public."""

import asyncio
import logging
import platform
import re
from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from gateway.privacy import PRIVATE
from gateway.service.health import Health
from gateway.settings.page import is_loopback
from gateway.settings.tables import Config
from gateway.wearers.person import DEFAULT_NAME, Person

_MOST_MESSAGES = 300
_OUR_LOGGERS = ("gateway", "drivers")  # a library's message may quote what it was sent
_LIBRARIES = ("aiohttp", "amqtt", "bleak", "dbus-fast", "paho-mqtt", "pydantic", "smbus2")
_ADDRESS = r"(?:[0-9a-f]{2}[:_-]){5}[0-9a-f]{2}|(?!127\.|0\.)(?:\d{1,3}\.){3}\d{1,3}"
_POLAR_ID = r"[0-9a-f]{8}"  # the rest of a Polar's name is its model, which a report needs
_POLAR = rf"Polar \w+ {_POLAR_ID}"


class Messages(logging.Handler):
    """The latest of this run. The journal has older ones, but the service may not read it."""

    def __init__(self) -> None:
        super().__init__()
        self.lines: deque[str] = deque(maxlen=_MOST_MESSAGES)
        self._private: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if not PRIVATE.items() <= vars(record).items():
            self.lines.append(f"{record.relativeCreated / 1000:8.0f} s  {record.getMessage()}")

    @contextmanager
    def listening(self) -> Iterator[None]:
        for name in _OUR_LOGGERS:
            logging.getLogger(name).addHandler(self)
        try:
            yield
        finally:
            for name in _OUR_LOGGERS:
                logging.getLogger(name).removeHandler(self)

    def hide(self, names: Iterable[str | None]) -> None:
        """For good, since a message outlasts the strap or the wearer that it names."""
        self._private.update(n for n in names if n and not re.fullmatch(_POLAR, n, re.IGNORECASE))

    def without_names(self, text: str) -> str:
        names = map(re.escape, sorted(self._private, key=len, reverse=True))
        pattern = rf"(?<![^\W_])(?:{'|'.join([*names, _ADDRESS, _POLAR_ID])})(?![^\W_])"
        return re.sub(pattern, "[hidden]", text, flags=re.IGNORECASE)


async def bug_report(
    config: Config, health: Health, people: Sequence[Person], messages: Messages
) -> str:
    from gateway.doctor.findings import findings

    messages.hide(_names_in(config, people))
    parts = {
        "Findings": await findings(config, health.sensors, health.board),
        "The service's time": f"From: {health.clock_source or 'nowhere yet'}\n",
        "Messages, by seconds since the start": "".join(f"{line}\n" for line in messages.lines),
    }
    return await asyncio.to_thread(_text, parts, messages)


def doctors_report(config: Config, findings: Sequence[str], strap_model: str | None) -> str:
    """With no service to ask, and so with none of its messages."""
    messages, strap = Messages(), config.sensors.strap
    messages.hide([*_names_in(config, ()), strap_model, strap_name(strap)])
    return _text({"Findings": "".join(f"{line}\n" for line in findings)}, messages)


def _text(parts: Mapping[str, str], messages: Messages) -> str:
    told = "".join(f"\n# {heading}\n{text}" for heading, text in parts.items())
    return f"# Versions\n{_versions()}{messages.without_names(told)}"


def strap_name(setting: str | None) -> str | None:
    return None if setting == "off" else setting


def _names_in(config: Config, people: Sequence[Person]) -> Iterator[str | None]:
    yield config.device
    if (home := Path.home()).parent.name == "home":
        yield home.name
    for person in people:
        yield None if person.name == DEFAULT_NAME else person.name
        yield strap_name(person.strap)
    brokers = [node for broker in config.brokers for node in broker.nodes()]
    hosts = [broker.address.host for broker in brokers]
    hosts += [address[0]] if (address := config.sensors.gps_address) else []
    yield from (host for host in hosts if not is_loopback(host))
    for broker in brokers:
        yield broker.address.path.strip("/").removeprefix("mqtt")  # it may be a key
        yield None if broker.username == "gateway" else broker.username


def _versions() -> str:
    from importlib import metadata

    from gateway.log.changes import versions

    found = dict(versions())
    for name in _LIBRARIES:
        with suppress(metadata.PackageNotFoundError):
            found[name] = metadata.version(name)
    found["kernel"] = f"{platform.release()} {platform.machine()}"
    with suppress(OSError):
        found["system"] = platform.freedesktop_os_release().get("PRETTY_NAME")
    with suppress(OSError):
        found["board"] = Path("/proc/device-tree/model").read_text().rstrip("\0")
    return "".join(f"{name} {version}\n" for name, version in found.items())
