import base64
import io
import re
import subprocess
from configparser import ConfigParser

import numpy as np
import pytest
import zxingcpp
from PIL import Image

from drivers.errors import InputError
from gateway.install import hotspot, places
from gateway.page.token import passphrase_of
from gateway.shipped import shipped

# The start of what NetworkManager's netplan backend makes of a profile
IN_NETPLAN = 'network:\n  wifis:\n    NM-1:\n      networkmanager:\n        name: "{}"\n'
PHONE = "echo Station 02:00:00:00:01:00"


def profile(pi):
    parser = ConfigParser()
    parser.read(pi / hotspot.PROFILE)
    return parser


def mode(pi):
    if not (pi / hotspot.PROFILE).exists():
        assert not (pi / hotspot.WATCHER_UNIT).exists()
        return "off"
    is_always_on = profile(pi).getboolean("connection", "autoconnect")
    assert (pi / hotspot.WATCHER_UNIT).exists() != is_always_on
    return "always" if is_always_on else "fallback"


def test_a_first_install_falls_back_and_each_choice_lasts(pi, wearer):
    pi.install(wearer)
    assert mode(pi) == "fallback"
    for flag, wanted in (
        ("--hotspot", "always"),
        ("--no-hotspot", "off"),
        ("--fallback-hotspot", "fallback"),
    ):
        pi.install(flag)
        pi.install("--mass 70")
        assert mode(pi) == wanted


def test_a_choice_edited_by_hand_is_followed_or_refused(pi, wearer):
    pi.install(wearer)
    pi.put(hotspot.CHOICE, "Always\r\n", "utf-16")
    pi.install()
    pi.put(hotspot.CHOICE, "on")
    with pytest.raises(InputError, match="off, fallback, always"):
        pi.install()
    assert mode(pi) == "always"


def test_always_on_comes_with_a_warning(pi, wearer, capsys):
    pi.install(f"{wearer} --device trail --hotspot")
    assert "replaces the Wi-Fi connection in use" in capsys.readouterr().err
    assert (profile(pi)["wifi"]["mode"], profile(pi)["wifi"]["ssid"]) == ("ap", "vo2-trail")


def test_an_upgrade_fixes_the_channel(pi, wearer):
    pi.install(wearer)
    pi.put(hotspot.PROFILE, (pi / hotspot.PROFILE).read_text().replace("channel=6\n", ""))
    pi.install()
    assert (profile(pi)["wifi"]["band"], profile(pi)["wifi"]["channel"]) == ("bg", "6")


def test_undo_keeps_a_copy_of_a_network_only_if_the_original_is_lost(pi, wearer):
    pi.install(wearer)
    lost, spare = (hotspot.PROFILE.with_name(f"vo2-gateway-copy-{n}.nmconnection") for n in "12")
    pi.put(lost, "home")
    pi.put(spare, "office")
    pi.answers["nmcli"] = lambda: (0, f"{lost}\n/run/netplan-office.nmconnection\n")
    pi.install("--undo")
    left = {path: data for path, data in pi.files().items() if "NetworkManager" in path}
    assert left == {"/etc/NetworkManager/system-connections/1.nmconnection": b"home"}


def test_without_networkmanager_only_a_hotspot_that_was_asked_for_is_an_error(pi, wearer):
    pi.failing += ("systemctl is-enabled",)
    with pytest.raises(InputError, match="needs NetworkManager"):
        pi.install(f"{wearer} --fallback-hotspot")
    pi.install(wearer)
    assert mode(pi) == "off"


@pytest.mark.parametrize("path", [None, hotspot.FIRST_PROFILE, "/etc/netplan/90-NM-1.yaml"])
def test_an_upgrade_keeps_the_first_releases_choice(pi, wearer, path):
    pi.install(f"{wearer} --no-hotspot")
    (pi / hotspot.CHOICE).unlink()
    pi.put("/etc/netplan/90-NM-2.yaml", IN_NETPLAN.format("home"))
    if path:
        pi.put(path, IN_NETPLAN.format("vo2-gateway"))
    pi.install()
    assert mode(pi) == ("always" if path else "off")
    networks = [each for each in pi.files() if each.startswith(("/etc/Net", "/etc/netplan"))]
    assert networks == ["/etc/netplan/90-NM-2.yaml"]


def on_the_screen(text):
    for code in re.findall(r"(?:^[█▀▄ ]{20,}\n)+", text, re.M):
        rows = [
            [cell in lit for cell in line] for line in code.splitlines() for lit in ("█▀", "█▄")
        ]
        yield np.kron(rows, np.full((4, 4), 255)).astype(np.uint8)


def on_paper(page):
    for data in re.findall(r'base64,([^"]+)', page):
        yield Image.open(io.BytesIO(base64.b64decode(data))).convert("L")


def test_another_program_reads_both_codes_of_the_card(pi, wearer, capsys):
    pi.put("/etc/vo2-gateway/hotspot-password", "my;own:<b>word")
    pi.install(f"{wearer} --device trail")
    printed, page = capsys.readouterr().out, (pi / places.CARD).read_text()
    token = (pi / "/var/lib/vo2-gateway/page-token").read_text().strip()
    for images in (on_the_screen(printed), on_paper(page)):
        assert [zxingcpp.read_barcode(image).text for image in images][-2:] == [
            r"WIFI:T:WPA;S:vo2-trail;P:my\;own\:<b>word;;",
            f"http://10.42.0.1:8620/#token={token}",
        ]
    assert passphrase_of(token) in printed and passphrase_of(token) in page
    assert "my;own:<b>word" in printed and "my;own:&lt;b&gt;word" in page


@pytest.fixture
def watch(tmp_path):
    """Gives how NetworkManager's stand-in was switched, in some minutes of the watcher's sleep.

    The stand-ins are functions of the shell, since thousands of programs would take too long.
    """

    def run(state, *flags, home, stations="true", for_s=200):
        stand_ins = f"""clock=0 radio_is="{state}"
            switch() {{ radio_is=$1; echo "$2" >&3; }}
            nmcli() {{
                case "$*" in
                --terse*) echo eth0:ethernet:unavailable:; echo "wlan0:wifi:$radio_is" ;;
                *rescan*) {home} && switch connected:home home ;;
                *" up "*) switch connected:vo2-gateway up ;;
                *" down "*) switch disconnected: down ;;
                esac
            }}
            iw() {{ {stations}; }}
            sleep() {{ (((clock += $1) < {for_s})); }}"""
        watcher = shipped(f"systemd/{hotspot.WATCHER.name}")
        command = ["bash", "-c", f'{stand_ins}; source "$0" "$@" 3>&1', watcher, *flags]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert not done.stderr
        return done.stdout.split()

    return run


@pytest.mark.parametrize(
    ("state", "home", "switches"),
    [
        ("disconnected:", "true", ["home"]),
        ("disconnected:", "false", ["up", "down", "up"]),
        ("connected:vo2-gateway", "true", ["down", "home"]),
        ("connected:home", "true", []),
        ("connecting (configuring):home", "true", []),
        ("unavailable:", "false", []),
    ],
)
def test_with_no_phone_it_prefers_a_known_network(watch, state, home, switches):
    assert watch(state, home=home) == switches


@pytest.mark.parametrize("stations", [PHONE, "exit 1", "((clock % 100)) || echo Station"])
def test_it_stays_while_a_phone_is_or_may_be_attached(watch, stations):
    assert watch("connected:vo2-gateway", home="true", stations=stations) == []


@pytest.mark.parametrize(
    ("back_s", "switches"),
    [(0, ["down", "home"]), (150, ["down", "up", "down", "home"])],
)
def test_in_a_group_it_returns_to_the_router_though_a_phone_is_attached(watch, back_s, switches):
    """Within two minutes of being back in its range."""
    router = {"home": f"((clock >= {back_s}))", "for_s": back_s + 120}
    assert watch("connected:vo2-gateway", "--in-group", stations=PHONE, **router) == switches


def test_a_member_who_is_out_alone_is_cut_off_only_rarely_after_an_hour(watch):
    in_range = "((clock >= 3600))"
    switches = watch("disconnected:", "--in-group", home=in_range, stations=PHONE, for_s=4260)
    assert switches == ["up", *["down", "up"] * 30, "down", "home"]
