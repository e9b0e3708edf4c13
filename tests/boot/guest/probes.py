"""What the stages use to look at the guest."""

import json
import re
import signal
import socket
import subprocess
import sys
import time
import tomllib
from contextlib import contextmanager
from pathlib import Path

ARGUMENTS = dict(re.findall(r"(\S+?)=(\S+)", Path("/proc/cmdline").read_text()))
CONFIG = Path("/etc/vo2-gateway/config.toml")
DATA = Path("/var/lib/vo2-gateway")
PROGRAM = Path("/opt/vo2-gateway")
SETUP = "sudo bash vo2-gateway/systemd/setup-pi"
WEARER = "--mass 70 --height 175 --age 40 --sex female --strap 5A17C0DE"
PATIENCE_S = 600
POLL_S = 2  # each probe takes processor time from the service


def shell(command):
    done = subprocess.run(command, shell=True, capture_output=True, text=True)
    assert done.returncode == 0, f"{command}\n{done.stdout}{done.stderr}"
    return done.stdout.strip()


def succeeds(command):
    return subprocess.run(command, shell=True, capture_output=True).returncode == 0


def as_pi(command):
    return shell(f"runuser --login pi --command '{command}'")


def check(claim, holds=True):
    assert holds, claim
    print(f"ok {claim}")


def wait_for(what, probe):
    give_up = time.monotonic() + PATIENCE_S
    while not (result := probe()):
        assert time.monotonic() < give_up, f"waited in vain for {what}"
        time.sleep(POLL_S)
    return result


def unit(name):
    return shell(f"systemctl show --value --property {name} vo2-gateway")


def password(name):
    return CONFIG.with_name(f"{name}-password").read_text().strip()


def device():
    return tomllib.loads(CONFIG.read_text()).get("device", socket.gethostname())


def subscribe(topic):
    return f"mosquitto_sub -u phone -P {password('phone')} -t vo2/{device()}/{topic} -C 1 -W 120"


def message(topic):
    return json.loads(shell(subscribe(topic)))


def reading_with(*sources, activity=None):
    def probe():
        live = message("live")
        return {*sources} <= {*live["sources"]} and activity in (None, live["activity"]) and live

    return wait_for(f"a reading from {sources}", probe)


def service_is_up():
    return wait_for("the service", lambda: unit("ActiveState") == "active")


def pull_the_plug(*to_remember):
    print(f"PASSED {ARGUMENTS['stage']}")
    print("PULL THE PLUG", *to_remember)
    time.sleep(PATIENCE_S)


@contextmanager
def going_off():
    """For what must make the service switch off. It ends the stage, and the host sees the rest."""
    signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGTERM])
    listen = subscribe("status").replace("-C 1 -W 120", f"-C 2 -W {PATIENCE_S}")
    with subprocess.Popen(listen.split(), stdout=subprocess.PIPE, text=True) as status:
        assert status.stdout.readline() == "online\n"
        yield
        check("it goes offline", status.stdout.readline() == "offline\n")
    # Nothing but the system's shutdown sends this program a SIGTERM.
    check("the system shuts down", signal.sigtimedwait([signal.SIGTERM], PATIENCE_S))
    print(f"PASSED {ARGUMENTS['stage']}")
    print("WATCH IT GO OFF")
    sys.exit()


def journal():
    return shell("journalctl --boot --no-pager --lines=40 -u 'vo2-*' -u bluetooth -u hardware")
