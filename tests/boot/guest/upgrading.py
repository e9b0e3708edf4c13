"""From an earlier release to this one, through two power cuts and a start that fails."""

import json
import os
import sqlite3
import subprocess
from contextlib import closing
from pathlib import Path

import wifi
from probes import (
    CONFIG,
    DATA,
    PROGRAM,
    SETUP,
    WEARER,
    as_pi,
    check,
    pull_the_plug,
    service_is_up,
    shell,
    subscribe,
    unit,
    wait_for,
)

NOTED = Path("/root/before.json")
SLOTS = Path("/opt/vo2-gateway.d")
SERVICE_USER = "runuser --user vo2-gateway --"
OLD_MARK = PROGRAM / "old-release"
# The new release alone fails, and only once it has started, and so has migrated the log.
FAULT = Path("/run/systemd/system/vo2-gateway.service.d/fault.conf")


def kept_files():
    paths = CONFIG, DATA / "page-token", *CONFIG.parent.glob("*-password")
    return {str(path): path.read_text() for path in paths}


def exported(session):
    readings = as_pi(f"vo2-gateway export {session} --format jsonl")
    return [json.loads(line) for line in readings.splitlines()]


def log_format():
    with closing(sqlite3.connect(f"file:{DATA}/hikes.sqlite?mode=ro", uri=True)) as log:
        return log.execute("PRAGMA user_version").fetchone()[0]


def check_all_is_whole(when):
    service_is_up()
    before = json.loads(NOTED.read_text())
    check(f"{when}, configuration and passwords are whole", kept_files() == before["files"])
    pairs = zip(before["readings"], exported(before["session"]), strict=True)
    same = all(old.items() <= new.items() for old, new in pairs)  # fields may be added
    check(f"so are the hike's {len(before['readings'])} readings", same)
    check(
        "the phone's password works",
        wait_for("online", lambda: shell(subscribe("status")) == "online"),
    )


def released():
    as_pi("cp -r /mnt/released vo2-gateway")
    as_pi(f"{SETUP} {WEARER} --hotspot")
    shell("systemctl stop vo2-gateway")
    Path("/run/demo.toml").write_text("publish.embedded_port = 0")
    flags = f"--config /run/demo.toml --data-dir {DATA} --speed 100 --minutes 3"
    shell(f"cd / && {SERVICE_USER} vo2-gateway demo {flags}")
    hikes = map(json.loads, as_pi("vo2-gateway sessions --format jsonl").splitlines())
    session = max(hikes, key=lambda hike: hike["elapsed_s"])["session"]
    readings = exported(session)
    noted = {"files": kept_files(), "session": session, "readings": readings}
    NOTED.write_text(json.dumps(noted | {"format": log_format()}))
    OLD_MARK.touch()
    check("the earlier release is installed, and has stored a hike", readings[-1]["steps"] > 0)


def begin(command):
    return subprocess.Popen(
        ["runuser", "--login", "pi", "--command", command], stdout=subprocess.DEVNULL
    )


def spare_slot():
    return SLOTS / ("b" if PROGRAM.resolve().name == "a" else "a")


def building():
    service_is_up()
    as_pi("sudo rm -r vo2-gateway && cp -r /mnt/project vo2-gateway")
    setup = begin(SETUP)
    wait_for("pip to unpack", lambda: any(spare_slot().glob("lib/*/site-packages/aiohttp")))
    os.sync()
    check(
        "the old release runs while the new one is built", setup.poll() is None and service_is_up()
    )
    pull_the_plug()


def upgrade():
    check_all_is_whole("after a cut in the build")
    FAULT.parent.mkdir()
    FAULT.write_text(f"[Service]\nExecStartPost=/usr/bin/test -e {OLD_MARK}\n")
    said = as_pi(f"! {SETUP} --mass 68 --gps 2>&1")
    print(said)
    old_format = json.loads(NOTED.read_text())["format"]
    gone_back = "runs on as it did" in said and OLD_MARK.exists() and log_format() == old_format
    check("a new release that fails gives way to the old one, and its log", gone_back)
    check_all_is_whole("after that")

    FAULT.unlink()
    shell("systemctl daemon-reload")
    setup = begin(f"sudo {spare_slot()}/bin/vo2-gateway install")  # as setup-pi does after a build
    wait_for("the switch", lambda: not OLD_MARK.exists() and unit("ActiveState") == "activating")
    check(
        "the old one is kept while the new one starts",
        setup.poll() is None and (SLOTS / "previous" / OLD_MARK.name).exists(),
    )
    pull_the_plug()


def upgraded():
    check_all_is_whole("after a cut in the switch")
    check(f"the new release runs, on a log of format {log_format()}", not OLD_MARK.exists())
    as_pi("sudo vo2-gateway install")
    tidy = list(SLOTS.iterdir()) == [PROGRAM.readlink()] and not (DATA / "before-upgrade").exists()
    check("once it has run, the old one is removed", tidy)
    check_all_is_whole("in the end")

    wifi.know_the_home_network()
    shell("systemctl restart NetworkManager")  # as a boot would
    wifi.plug_in_radios()
    wifi.switch_router_on()
    check("the hotspot is still always on, with its password", wifi.join_hotspot())
    wifi.check_the_channel()
