"""The Pi as a Wi-Fi access point, through NetworkManager."""

import re
import uuid
from pathlib import Path
from string import Template
from typing import Literal, cast, get_args

from drivers.errors import InputError
from drivers.files.text import decode_text
from gateway.install.host import Host
from gateway.install.passwords import ensure_password, password_path
from gateway.install.places import CONFIG_DIR, UNIT
from gateway.shipped import shipped

Mode = Literal["off", "fallback", "always"]

PACKAGES = ("dnsmasq-base", "iw")  # one hands out addresses, the other tells who is attached
# Not under /etc, from where a NetworkManager built on netplan, as trixie's is, moves profiles.
PROFILE = Path("/usr/lib/NetworkManager/system-connections/vo2-gateway.nmconnection")
FIRST_PROFILE = Path("/etc/NetworkManager/system-connections") / PROFILE.name
NETPLAN = Path("/etc/netplan")
CHOICE = CONFIG_DIR / "hotspot"
WATCHER = Path("/usr/local/libexec/vo2-gateway-hotspot")
WATCHER_UNIT = UNIT.with_name(f"{WATCHER.name}.service")
ADDRESS = "10.42.0.1"
MAX_NAME_BYTES = 32  # IEEE 802.11
WARNING = (
    "From the next boot the hotspot replaces the Wi-Fi connection in use: the Pi leaves your "
    "network and the internet, and SSH reaches it only through the hotspot or a cable."
)
_PASSPHRASE = re.compile(r"[ -\[\]-~]{8,63}")  # WPA's rule, less the profile's escape character
_OURS_IN_NETPLAN = re.compile(rb'^ +name: "?vo2-gateway"?$', re.M)


def network_name(device: str) -> str:
    return re.sub(r"[^A-Za-z0-9_.-]+", "-", f"vo2-{device}")[:MAX_NAME_BYTES]


def chosen(host: Host) -> Mode | None:
    """By an earlier install. The first release kept no note, and had no fall-back."""
    if noted := decode_text(host.read(CHOICE) or b"").strip().lower():
        if noted not in get_args(Mode):
            raise InputError(f"{CHOICE} must hold one of these words: {', '.join(get_args(Mode))}")
        return cast(Mode, noted)
    if _first_profiles(host):
        return "always"
    return "off" if host.exists(UNIT) else None


def set_up(host: Host, device: str, always: bool = True, *, in_group: bool = False) -> str:
    """Gives the password. The Wi-Fi in use stays, and with it the SSH session that shows that."""
    password = ensure_password(host, "hotspot")
    if not _PASSPHRASE.fullmatch(password):
        raise InputError(
            f"{password_path('hotspot')} must hold 8 to 63 ASCII characters, with no backslash; "
            "delete it to get a new password"
        )
    name = network_name(device)
    profile = Template(shipped("config/hotspot.nmconnection").read_text()).substitute(
        uuid=uuid.uuid5(uuid.NAMESPACE_DNS, name),
        name=name,
        password=password,
        address=ADDRESS,
        always=str(always).lower(),
    )
    host.write(PROFILE, profile.encode(), 0o600)
    for path in _first_profiles(host):
        host.remove(path)
    if always:
        _stop_watching(host)
    else:
        host.write(WATCHER, shipped(f"systemd/{WATCHER.name}").read_bytes(), 0o755)
        unit = shipped(f"systemd/{WATCHER_UNIT.name}").read_text()
        command = f"{WATCHER} --in-group" if in_group else str(WATCHER)
        host.write(WATCHER_UNIT, unit.replace(str(WATCHER), command).encode())
        host.run("systemctl", "enable", WATCHER_UNIT.name)
        host.run("systemctl", "restart", WATCHER_UNIT.name)
    return password


def undo(host: Host) -> None:
    """A hotspot that is up stays up until the next boot, and with it any SSH session."""
    _stop_watching(host)
    for path in (PROFILE, *_first_profiles(host)):
        host.remove(path)


def _stop_watching(host: Host) -> None:
    if host.exists(WATCHER_UNIT):
        host.run("systemctl", "disable", "--now", WATCHER_UNIT.name)
    host.remove(WATCHER_UNIT)
    host.remove(WATCHER)


def _first_profiles(host: Host) -> list[Path]:
    """The first release's, where it wrote it or where netplan has taken it. It would hide ours."""
    moved = [NETPLAN / path.name for path in host.at(NETPLAN).glob("90-NM-*.yaml")]
    found = [path for path in moved if _OURS_IN_NETPLAN.search(host.read(path) or b"")]
    return [FIRST_PROFILE, *found] if host.exists(FIRST_PROFILE) else found
