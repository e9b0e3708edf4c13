"""A fresh install, a hike that ends in a power cut, and the install's undoing."""

import json
import re
import socket
from pathlib import Path

import wifi
from probes import (
    ARGUMENTS,
    CONFIG,
    DATA,
    SETUP,
    WEARER,
    as_pi,
    check,
    journal,
    message,
    password,
    pull_the_plug,
    reading_with,
    service_is_up,
    shell,
    subscribe,
    succeeds,
    unit,
    wait_for,
)

BOOT_CONFIG = Path("/boot/firmware/config.txt")
INSTALLED_IN = (
    "/etc/systemd /etc/polkit-1 /etc/udev /etc/tmpfiles.d /etc/NetworkManager /usr/local "
    "/usr/lib/NetworkManager"
)
STUB_ALTITUDE_M = 56.1  # 100653 Pa in the standard atmosphere


def plug_in_sensors():
    shell("modprobe i2c-stub chip_addr=0x76 && modprobe hci_vhci && udevadm settle")
    shell(
        "systemd-run --unit=hardware --setenv=PYTHONPATH=/mnt/bumble "
        f"/opt/vo2-gateway/bin/python {Path(__file__).with_name('hardware.py')}"
    )


def gpsd_greeting():
    with socket.create_connection(("127.0.0.1", 2947)) as gpsd:
        return gpsd.makefile().readline()


def install():
    as_pi("cp -r /mnt/project vo2-gateway")
    printed = as_pi(f"{SETUP} {WEARER} --gps /dev/ttyACM0 --off-button")
    print(printed)
    check("one command takes a fresh system to a running service", unit("ActiveState") == "active")
    check("it leaves no file of root's in the checkout", not as_pi("find vo2-gateway -user root"))
    check("it prints the phone's password", password("phone") in printed)
    check("it turns I2C on", "\ndtparam=i2c_arm=on" in BOOT_CONFIG.read_text())
    check("it applies the power savings", "\nenable_tvout=0\n" in BOOT_CONFIG.read_text())
    check(
        "gpsd answers, and is configured",
        "VERSION" in gpsd_greeting() and "2947" in CONFIG.read_text(),
    )
    exposure = re.search(r": ([\d.]+) ", shell("systemd-analyze security vo2-gateway | tail -1"))[1]
    check(f"systemd rates the unit's exposure {exposure}", float(exposure) <= 2.5)
    shell(f"sed -i 's/^i2c_bus = 1/i2c_bus = 0/' {CONFIG}")  # the number that i2c-stub gets


def hike():
    service_is_up()
    user = shell(f"ps -o user:20= -p {unit('MainPID')}")
    check("the service starts unattended, as its own user", user == "vo2-gateway")
    check("with no sensor it stays up and publishes", shell(subscribe("status")) == "online")
    check("mosquitto refuses an anonymous client", not succeeds("mosquitto_pub -t vo2/x -m x"))

    plug_in_sensors()
    altitude_m = reading_with("altitude")["altitude_m"]
    check(f"it reads the barometer: {altitude_m} m", abs(altitude_m - STUB_ALTITUDE_M) < 1)
    check(f"it reads the strap through BlueZ: {reading_with('heart')['hr_bpm']} bpm")
    before = reading_with("motion", "heart", "altitude", activity="walking")
    check(
        f"it pairs, and gets the strap's motion: {before['vo2_ml_kg_min']} mL/kg/min",
        "Polar H10" in shell("bluetoothctl devices Paired") and before["vo2_ml_kg_min"] > 3.5,
    )
    check("a minute arrives through mosquitto", message("minute")["session"] == before["session"])
    check("it has not been restarted so far", unit("NRestarts") == "0")

    shell(f"kill -STOP {unit('MainPID')}")
    wait_for("a restart", lambda: unit("NRestarts") == "1" and unit("ActiveState") == "active")
    check("the watchdog restarts it when frozen", "Watchdog timeout" in journal())
    after = reading_with("motion", "heart", "altitude", activity="walking")
    check("it takes up the same hike, strap and all", after["session"] == before["session"])

    wait_for("steps", lambda: message("live")["steps"] > after["steps"] + 60)
    last = reading_with("motion", activity="walking")
    pull_the_plug(*(f"{key}={last[key]}" for key in ("session", "elapsed_s", "kcal")))


def recovery():
    session, cut_s = ARGUMENTS["session"], int(ARGUMENTS["elapsed_s"])
    service_is_up()
    plug_in_sensors()
    live = reading_with("motion", "heart", activity="walking")
    check("after the power cut it resumes the hike", live["session"] == session)
    check("its totals go on", live["kcal"] > 0.8 * float(ARGUMENTS["kcal"]))
    exported = as_pi(f"vo2-gateway export {session} --format jsonl").splitlines()
    measured_s = [r["elapsed_s"] for r in map(json.loads, exported) if r["sources"]]
    lost_s = cut_s - max(second for second in measured_s if second <= cut_s)
    check(f"a plain user exports it; the cut lost {lost_s} s", lost_s <= 10)
    process = unit("MainPID")
    as_pi(f"{SETUP} --dry-run --mass 90")
    check("a dry run leaves it running", unit("MainPID") == process)
    look_from_inside_the_unit()


def look_from_inside_the_unit():
    shell("systemctl stop hardware vo2-gateway && modprobe lm75")
    shell("echo lm75 0x76 > /sys/bus/i2c/devices/i2c-0/new_device")  # something for hwmon to show
    drop_in = Path("/run/systemd/system/vo2-gateway.service.d/probe.conf")
    drop_in.parent.mkdir()
    probe = Path(__file__).with_name("confined.py")
    drop_in.write_text(
        f"[Service]\nType=exec\nRestart=no\nExecStart=\nExecStart=/usr/bin/python3 {probe}"
    )
    shell("systemctl daemon-reload && systemctl start --wait vo2-gateway")
    for claim, holds in json.loads((DATA / "confined.json").read_text()).items():
        check(claim, holds)
    with_led = (DATA / "sys-flags").read_text()
    drop_in.write_text(f"{drop_in.read_text()}\nReadWritePaths=")
    shell("systemctl daemon-reload && systemctl start --wait vo2-gateway")
    without_led = (DATA / "sys-flags").read_text()
    check("the LED's line leaves /sys mounted as it is without it", with_led == without_led)


def undo():
    service_is_up()
    check("after the switch-off it starts as ever", shell(subscribe("status")) == "online")
    session, last_s = (DATA / "flat").read_text().split()
    hikes = map(json.loads, as_pi("vo2-gateway sessions --format jsonl").splitlines())
    stored_s = next(hike["elapsed_s"] for hike in hikes if hike["session"] == session)
    check("the flat battery lost none of the hike", stored_s >= int(last_s))
    check("it ended it, and told the broker", message("session")["session"] == session)
    check("the disk was left clean", not succeeds("dmesg | grep 'EXT4-fs.*recover'"))
    wifi.forget_a_network()
    print(as_pi("sudo vo2-gateway install --undo"))
    gone = not any(Path("/opt").iterdir()) and unit("LoadState") == "not-found"
    check("undo removes the service", gone and not succeeds("pgrep --full 'vo2-gateway ru[n]'"))
    left = shell(f"find {INSTALLED_IN} -name '*vo2*'")
    check("it leaves no unit, rule or profile", not left)
    check("it restores the boot file", BOOT_CONFIG.read_text().endswith("otg_mode=1\n"))
    shell("nmcli connection reload")
    check("it leaves the home network", "home" in shell("nmcli --terse --fields NAME connection"))
    check("it keeps the hikes", CONFIG.exists() and any(DATA.iterdir()))
