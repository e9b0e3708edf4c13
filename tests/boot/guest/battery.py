"""A late GPS receiver, the LED, and a battery that runs flat.

Debian's kernel has no test_power, so its driver for a Smart Battery reads one from i2c-stub.
"""

import itertools
import os
import time
from pathlib import Path
from statistics import median

import wifi
from probes import (
    DATA,
    check,
    going_off,
    journal,
    message,
    service_is_up,
    shell,
    unit,
    wait_for,
)
from receiver import receiver

GAUGE = 0x0B
CHARGE, STATUS, CURRENT = 0x0D, 0x16, 0x0A  # Smart Battery Data Specification 1.1
DISCHARGING = 0xC0
LED = Path("/sys/class/leds/ACT")


def set_gauge(register, word):
    shell(f"i2cset -f -y 0 {GAUGE} {register} {word} w")


def plug_in_led():
    """The keyboard's, under the name of the Pi's. On a Pi it is there before the service starts."""
    real = next(LED.parent.glob("*::scrolllock")).resolve()
    shell(f"mount -t tmpfs -o mode=755 none {LED.parent} && ln -s {real} {LED}")
    shell("systemd-tmpfiles --create vo2-gateway.conf && systemctl restart vo2-gateway")


def gaps_between_flashes_s():
    lit_at_s, was_lit, until_s = [], True, time.monotonic() + 30
    os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(1))  # or a busy guest hides flashes
    while time.monotonic() < until_s:
        is_lit = (LED / "brightness").read_text() != "0\n"
        lit_at_s += [time.monotonic()] if is_lit and not was_lit else []
        was_lit = is_lit
        time.sleep(0.03)
    os.sched_setscheduler(0, os.SCHED_OTHER, os.sched_param(0))
    return [after - before for before, after in itertools.pairwise(lit_at_s)]


def gps_is(state):
    return wait_for(state, lambda: message("health")["sensors"]["gps"]["state"] == state)


def battery():
    service_is_up()
    wifi.home_is_restored()
    check("with no battery, health gives null", message("health")["battery"] is None)
    plug_in_led()
    gps_is("absent")
    with receiver():
        check("a named receiver that is plugged in late gives a fix", gps_is("ok"))
    gps_is("absent")
    with receiver():
        check("so it does when plugged in again", gps_is("ok"))
        shell("systemctl restart gpsd")
        time.sleep(10)  # for health to lose the fix from before
        check("and after gpsd's restart", gps_is("ok"))
        run_down()


def run_down():
    shell(f"modprobe i2c-stub chip_addr={GAUGE} && modprobe sbs-battery")
    for register, word in {CHARGE: 80, STATUS: DISCHARGING, CURRENT: -200 & 0xFFFF}.items():
        set_gauge(register, word)
    shell(f"echo sbs-battery {GAUGE} > /sys/bus/i2c/devices/i2c-0/new_device")
    found = wait_for("the battery", lambda: message("health")["battery"])
    check("it reads the charge", found == {"charge_pct": 80, "charging": False, "low": False})
    assert wifi.request("", "127.0.0.1", "/api/hike/start", {}) < 300
    gap_s = median(gaps_between_flashes_s())
    check(f"recording, the LED flashes every {gap_s:.1f} s", 1.9 < gap_s < 3)

    set_gauge(CHARGE, 15)
    wait_for("the warning", lambda: message("health")["battery"]["low"])
    gap_s = median(gaps_between_flashes_s())
    check(f"with a low battery, in bursts {gap_s:.1f} s apart", gap_s < 1)
    check("it warns, and records on", "at 15 %" in journal() and unit("NRestarts") == "0")

    with going_off():
        set_gauge(CHARGE, 4)
        live = message("live")
        (DATA / "flat").write_text(f"{live['session']} {live['elapsed_s']}")
