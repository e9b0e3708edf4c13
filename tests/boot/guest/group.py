"""A walker who loses the group's router, and comes back with a phone on the hotspot."""

import time
from pathlib import Path

import wifi
from probes import as_pi, check, service_is_up, shell, succeeds, unit, wait_for
from wifi import HOME, HOTSPOT, ROUTER, has_address

CLUB = Path("/home/pi/club")
BROKER, PORT = f"{HOME}.1", 1884


def leader_hears_it():
    """A reading is neither retained nor queued, so one that arrives was sent just now."""
    account = f"-u leader -P {(CLUB / 'leader-password').read_text().strip()}"
    where = f"-h {BROKER} -p {PORT} -t vo2/walker-1/live"
    return succeeds(f"{ROUTER} mosquitto_sub {account} {where} -C 1 -W 10")


def group():
    service_is_up()
    as_pi(f"vo2-gateway accounts --walkers 1 --broker mqtt://{BROKER}:{PORT} --output {CLUB}")
    as_pi(f"sudo vo2-gateway install --group {CLUB}/walker-1.toml")
    wifi.know_the_home_network()  # which stands for the group's
    wifi.plug_in_radios()
    wifi.switch_router_on()
    shell(f"{ROUTER} ip link set lo up")  # or the leader cannot reach the broker beside it
    broker = f"runuser --user pi -- /usr/sbin/mosquitto -c {CLUB}/mosquitto.conf"
    shell(f"systemd-run --unit=club {ROUTER} {broker}")
    check("the leader hears a walker through the router", wait_for("it", leader_hears_it))

    wifi.switch_router_off()
    check("out of reach, the walker's phone joins the hotspot", wifi.join_hotspot())
    check("and the leader hears nothing", not leader_hears_it())

    wifi.switch_router_on()
    began_s, had_a_phone = time.monotonic(), []

    def is_back():
        stations = shell("iw dev wlan0 station dump")
        if has_address(HOTSPOT):
            had_a_phone.append(bool(stations))
        return has_address(HOME)

    wait_for("the router", is_back)
    # With no phone it would search anyway, but only after two minutes of that.
    check("it leaves the hotspot though the phone is on it", any(had_a_phone[-3:]))
    wait_for("the walker", leader_hears_it)
    check(f"{time.monotonic() - began_s:.0f} s after the router is back, the leader hears it again")
    check("the service has run through it all", unit("NRestarts") == "0")
