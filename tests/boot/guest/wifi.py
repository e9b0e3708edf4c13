"""Three of the kernel's simulated radios: the Pi's, a phone's and a home router's."""

import json
import subprocess
import time
from pathlib import Path

from probes import (
    DATA,
    check,
    device,
    going_off,
    password,
    service_is_up,
    shell,
    subscribe,
    succeeds,
    unit,
    wait_for,
)

HOTSPOT, HOME = "10.42.0.1", "192.168.7"
PHONE, ROUTER = "ip netns exec phone", "ip netns exec router"
HOME_PASSWORD = "at-home-again"
LONGER_THAN_ITS_PATIENCE_S = 150
COPIES = Path("/usr/lib/NetworkManager/system-connections")
# As Raspberry Pi Imager leaves the home network on trixie
NETPLAN = f"""network:
  version: 2
  renderer: NetworkManager
  wifis:
    wlan0: {{dhcp4: true, access-points: {{home: {{password: {HOME_PASSWORD}}}}}}}
"""


def plug_in_radios():
    shell("modprobe mac80211_hwsim radios=3 && ip netns add phone && ip netns add router")
    shell("iw phy phy1 set netns name phone && iw phy phy2 set netns name router")


def know_the_home_network():
    Path("/etc/netplan/50-home.yaml").write_text(NETPLAN)
    shell("chmod 600 /etc/netplan/50-home.yaml && netplan apply")


def switch_router_on():
    network = (
        f'ssid="home"\nmode=2\nfrequency=2462\nkey_mgmt=WPA-PSK\nproto=RSN\npsk="{HOME_PASSWORD}"'
    )
    Path("/run/router.conf").write_text(f"network={{\n{network}\n}}\n")
    shell(f"systemd-run --unit=router {ROUTER} wpa_supplicant -i wlan2 -c /run/router.conf")
    shell(f"{ROUTER} ip address replace {HOME}.1/24 dev wlan2")
    leases = f"--port=0 --no-ping --dhcp-range={HOME}.10,{HOME}.20 --leasefile-ro"
    shell(f"systemd-run --unit=dhcp {ROUTER} dnsmasq --keep-in-foreground {leases}")


def switch_router_off():
    shell("systemctl stop router dhcp")


def has_address(start):
    return f"inet {start}" in shell("ip address show wlan0")


def join_hotspot():
    wait_for("the hotspot", lambda: has_address(HOTSPOT))
    shell(f"wpa_passphrase vo2-{device()} {password('hotspot')} > /run/phone.conf")
    outlasting = "systemd-run --unit=phone --property=DefaultDependencies=no"  # the Pi's shutdown
    shell(f"{outlasting} {PHONE} wpa_supplicant -i wlan1 -c /run/phone.conf")
    shell(f"{PHONE} ip address add 10.42.0.2/24 dev wlan1")
    wait_for("the phone to join", lambda: "Connected" in shell(f"{PHONE} iw wlan1 link"))
    return wait_for("MQTT", lambda: succeeds(f"{PHONE} {subscribe('status')} -h {HOTSPOT}"))


def check_the_channel():
    """For this name NetworkManager would by itself take channel 1."""
    check("the phone finds it on channel 6", "freq: 2437" in shell(f"{PHONE} iw wlan1 link"))


def on_a_copy():
    return "vo2-gateway-copy" in shell("nmcli --terse --fields FILENAME connection show --active")


def copies():
    return "".join(path.read_text() for path in COPIES.glob("vo2-gateway-copy-*"))


def check_the_copies():
    wait_for("a copy", lambda: HOME_PASSWORD in copies())
    check("joining it makes a copy, which is not used", not on_a_copy())


def forget_a_network():
    keep_wifi = COPIES.with_name("dispatcher.d") / "vo2-gateway-keep-wifi"
    Path("/etc/netplan/60-inn.yaml").write_text(NETPLAN.replace("home", "inn"))
    shell(f"netplan generate && nmcli connection reload && {keep_wifi}")
    assert "ssid=inn" in copies()
    shell(f"nmcli connection delete netplan-wlan0-inn && {keep_wifi}")
    check("a network that is deleted loses its copy", "ssid=inn" not in copies())


def request(where, address, path, body=None):
    token = (DATA / "page-token").read_text().strip()
    headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}
    data = None if body is None else json.dumps(body).encode()
    arguments = f"http://{address}:8620{path}", data, headers
    opened = f"r.urlopen(r.Request(*{arguments}), timeout=60)"
    program = f"import urllib.request as r; print({opened}.status)"
    return int(subprocess.check_output([*where.split(), "python3", "-c", program]))


def wifi():
    service_is_up()
    know_the_home_network()
    plug_in_radios()
    wait_for("the hotspot", lambda: has_address(HOTSPOT))
    check("with no known network in reach, the hotspot comes up")
    check("a phone joins it and subscribes", join_hotspot())
    check_the_channel()
    check("it gets the page", request(PHONE, HOTSPOT, "/api/hikes") == 200)

    switch_router_on()
    began_s = time.monotonic()
    time.sleep(LONGER_THAN_ITS_PATIENCE_S)
    dump = shell("iw dev wlan0 station dump | grep 'connected time'")
    unbroken = int(dump.split()[2]) >= time.monotonic() - began_s - 2
    check("at home it stays while the phone is attached", unbroken and has_address(HOTSPOT))

    shell("systemctl stop phone")
    began_s = time.monotonic()
    wait_for("the home network", lambda: has_address(HOME))
    check(f"{time.monotonic() - began_s:.0f} s after the phone left, it is on the home network")
    check_the_copies()

    switch_router_off()
    began_s = time.monotonic()
    wait_for("the hotspot", lambda: has_address(HOTSPOT))
    check(f"{time.monotonic() - began_s:.0f} s after that is lost, the hotspot is back")
    shell(f"{PHONE} ip address flush dev wlan1")
    join_hotspot()
    check("the service has run through it all", unit("NRestarts") == "0")

    for path in Path("/etc/netplan").glob("*.yaml"):
        path.write_text("")  # as users have found them after a power cut
    with going_off():
        answer = request(PHONE, HOTSPOT, "/api/power", {"action": "off"})
        check("told to switch off, it answers while the hotspot is still up", answer < 300)


def home_is_restored():
    """At the boot after netplan's files were emptied."""
    plug_in_radios()
    switch_router_on()
    wait_for("the home network", lambda: has_address(HOME))
    is_empty = not shell("cat /etc/netplan/*.yaml")
    check("with netplan's files empty, it joins the home network", is_empty and on_a_copy())
