"""The guided check in a terminal, of the service under its unit, and the file that it ends in."""

import csv
import json
import platform
import re
import subprocess
import time
import zipfile
from contextlib import contextmanager
from pathlib import Path

from hiking import STUB_ALTITUDE_M, plug_in_sensors
from probes import DATA, as_pi, check, password, reading_with, service_is_up, unit
from receiver import receiver

FILE = Path("/home/pi/vo2-gateway-check.zip")
ON_THE_STAIRS_S = 20
# The host's and the user's name, the strap's, two radios' addresses, and the receiver's position
PRIVATE = r"trailpi|/home/pi|5A17C0DE|(\w\w:){5}\w\w|47\.55|11\.15"


@contextmanager
def terminal():
    """Gives a function that waits for the next prompt, and types a line at it."""
    command = ["runuser", "--login", "pi", "--command", "sudo vo2-gateway check"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}

    def answer(typed, after_s=0):
        for line in process.stdout:
            print(f"  | {line}", end="")  # or its "ok" would be counted as one of ours
            if line.startswith(("Press Enter", "Type the number")):
                time.sleep(after_s)
                print(typed, file=process.stdin, flush=True)
                return
        raise AssertionError("the check ended early")

    with subprocess.Popen(command, text=True, **pipes) as process:
        yield answer
        for line in process.stdout:
            print(f"  | {line}", end="")
    check("with a step that fails, the command exits 1", process.returncode == 1)


def take_the_steps():
    """With no accelerometer in the pack, it does not offer the six sides."""
    with terminal() as answer:
        answer("")  # lie still
        answer("s")  # skip the walk, as the strap's wearer never halts
        answer("20")  # stairs, on which the barometer's pressure stays as it is
        answer("", after_s=ON_THE_STAIRS_S)
        answer("")  # the strap
        answer("")  # the receiver
        with receiver():
            answer("")  # finish


def check_the_report(report):
    verdicts = dict(re.findall(r"^(.+): (passed|failed|skipped)$", report, re.M))
    for title in ("Lie still", "The strap", "The receiver", "The Pi"):
        check(f"'{title}' passes", verdicts[title] == "passed")
    check("what is not fitted is skipped", verdicts["Each side"] == "skipped")
    text = " ".join(report.split())
    check("a sealed barometer fails", verdicts["Stairs"] == "failed" and "vent hole" in text)
    measured = [re.search(rf"{name}: [\d.]+ \w+", text) for name in ("Memory", "Start")]
    check("under its unit the service can measure its memory and its start", all(measured))
    named = "BMP280 at 0x76, with the identity 58", platform.release(), "trixie", "\nvo2-gateway "
    check("the file names the chip, the system and our version", all(n in report for n in named))


def guided():
    service_is_up()
    plug_in_sensors()
    reading_with("motion", "heart", "altitude")
    take_the_steps()

    with zipfile.ZipFile(FILE) as file:
        report, samples = (file.read(name).decode() for name in ("report.txt", "samples.csv"))
    check_the_report(report)
    secrets = [*map(password, ("phone", "gateway", "hotspot"))]
    secrets.append((DATA / "page-token").read_text().strip())
    found = re.search("|".join([PRIVATE, *map(re.escape, secrets)]), report, re.I)
    check(f"its report has no position, name, address or secret {found or ''}", not found)
    rows = csv.DictReader(samples.splitlines())
    filled = {column for row in rows for column, cell in row.items() if cell}
    shared = {"time_s", "pressure_hpa", "temperature_c", *(f"chest_a{axis}_g" for axis in "xyz")}
    check("its samples have no position or pulse", filled == shared)

    last = json.loads(as_pi(f"vo2-gateway replay {FILE} --format jsonl").splitlines()[-1])
    is_right = last["steps"] > 100 and abs(last["altitude_m"] - STUB_ALTITUDE_M) < 1
    check(f"a plain user replays it: {last['steps']} steps, at {last['altitude_m']} m", is_right)
    reading_with("motion", "heart", "altitude")
    check("the service goes back to its readings, with no restart", unit("NRestarts") == "0")
