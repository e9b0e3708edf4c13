"""A group's accounts: the files that its leader makes, and a walker's as `install` takes it."""

import getpass
import os
import re
from pathlib import Path

import tomlkit
from pydantic import Field

from drivers.errors import InputError
from gateway.disk import write_whole
from gateway.install import broker
from gateway.install.config_text import Value, _without_broker, with_broker
from gateway.install.passwords import _new_password, password_path
from gateway.settings.page import is_loopback
from gateway.settings.table import Table
from gateway.settings.tables import BrokerSettings, Config
from gateway.settings.toml_file import read_toml, validated
from gateway.shipped import shipped

LEADER = "leader"
PASSWORD_PATH = password_path("group")  # on a walker's Pi
APPARMOR_RULES = "apparmor.rules"


class Membership(Table):
    """A walker's file. The device's name is the account's too."""

    device: str
    password: str = Field(pattern=r"^[!-~]{1,200}$")
    url: str
    fallback_urls: list[str] = Field(default_factory=list)

    def broker_table(self) -> dict[str, Value]:
        account = {"username": self.device, "password_file": PASSWORD_PATH.name}
        return {**_urls(self.url, tuple(self.fallback_urls)), **account, "commands": True}


def read_membership(path: Path) -> Membership:
    try:
        member = validated(Membership, read_toml(path))
        validated(BrokerSettings, member.broker_table())
        device = validated(Config, {"device": member.device}).device
    except InputError as error:
        raise InputError(
            f"{path}: {error}; it should be a file from `vo2-gateway accounts`"
        ) from None
    return member.model_copy(update={"device": device})


def is_groups(settings: BrokerSettings) -> bool:
    """Whether `install --group` added this broker."""
    return settings.password_file is not None and settings.password_file.name == PASSWORD_PATH.name


def with_membership(text: str, installed: Config, member: Membership | None) -> str:
    """The configuration's text, with this group's broker in place of any earlier group's."""
    table = member and member.broker_table()
    wanted = table and validated(BrokerSettings, table)
    for index, old in reversed(list(enumerate(installed.brokers))):
        if is_groups(old) or (wanted and wanted.url == old.url):
            text = _without_broker(text, index)
    return with_broker(text, table) if table else text


def write_accounts(folder: Path, walkers: int, address: BrokerSettings) -> list[str]:
    """Gives the walkers' names. Whoever has a file in `folder` already keeps their password."""
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder} cannot be made ({error.strerror}); name another") from None
    folder = folder.resolve()
    if not str(folder).isprintable() or "  " in str(folder):
        raise InputError("mosquitto could not read that folder's name; name another")
    known = [path for path in folder.iterdir() if re.fullmatch(r"walker-[0-9]+\.toml", path.name)]
    passwords = {f"walker-{number}": _new_password() for number in range(1, walkers + 1)}
    passwords |= {path.stem: read_membership(path).password for path in known}
    urls = _urls(address.url, address.fallback_urls)
    files = {
        f"{name}.toml": "# Secret. On that walker's Pi: sudo vo2-gateway install --group FILE\n"
        + tomlkit.dumps({"device": name, "password": password, **urls})
        for name, password in passwords.items()
    }
    own = folder / f"{LEADER}-password"
    own_password = (own.exists() and own.read_text(errors="replace").strip()) or _new_password()
    files[own.name] = f"{own_password}\n"
    files[f"{LEADER}.toml"] = with_broker(
        'data_dir = "."\n\n[page]\nhost = "0.0.0.0"  # phones may open it, with the passphrase\n',
        {**urls, "username": LEADER, "password_file": own.name},
    )
    files["mosquitto.passwd"] = broker._with_accounts(
        b"", passwords | {LEADER: own_password}
    ).decode()
    files["mosquitto.acl"] = shipped("config/group.acl").read_text()
    files["mosquitto.conf"] = _mosquitto_settings(folder, address)
    files[APPARMOR_RULES] = _apparmor_rules(folder)
    before = os.umask(0o077)
    try:
        for name, text in files.items():
            write_whole(folder / name, text.encode())
    finally:
        os.umask(before)
    return list(passwords)


def _urls(url: str, fallback_urls: tuple[str, ...]) -> dict[str, Value]:
    return {"url": url, "fallback_urls": fallback_urls} if fallback_urls else {"url": url}


def _apparmor_rules(folder: Path) -> str:
    """For mosquitto's own files, and none of the walkers' passwords."""
    escaped = re.sub(r'[][\\"*?{}^@]', r"\\\g<0>", str(folder))
    return f'"{escaped}/mosquitto.*" rwk,\n"{escaped}/server.*" r,\n'


def _mosquitto_settings(folder: Path, settings: BrokerSettings) -> str:
    address = settings.address
    listener = [f"listener {address.port} {address.host if is_loopback(address.host) else ''}"]
    if address.websockets:
        listener += ["protocol websockets"]
    if address.tls:
        listener += [f"certfile {folder}/server.pem", f"keyfile {folder}/server.key"]
    return (
        shipped("config/group.conf")
        .read_text()
        .format(folder=folder, user=getpass.getuser(), listener="\n".join(listener).strip())
    )
