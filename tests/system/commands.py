"""The `vo2-gateway` command, as a user runs it."""

import contextlib
import io
import json
import multiprocessing
import os
import re
import subprocess
import sys

from gateway.cli import main
from tests.needs import program
from tests.system.brokers import DEADLINE_S, wait_for

COMMAND = [sys.executable, "-m", "gateway"]
_IMPORTED_BY_A_DEMO = [
    *("gateway.service.service", "gateway.service.sources", "gateway.commands.live_panel"),
    *("gateway.mqtt.embedded", "gateway.page.app", "drivers.ble.source", "numpy.random"),
    "pytest",  # multiprocessing imports the main script again in each child
]
TOTALS = ("kcal", "active_kcal", "steps", "ascent_m", "descent_m")


def output_of(*words):
    """Of a command run in this process, which must succeed."""
    with contextlib.redirect_stdout(io.StringIO()) as out:
        assert main([str(word) for word in words]) == 0
    return out.getvalue()


def records_of(*words):
    return [json.loads(line) for line in output_of(*words, "--format", "jsonl").splitlines()]


def totals(record):
    return {name: record[name] for name in TOTALS}


def bound_by_permissions():
    """What to put before a command so that it must obey file modes, even if we are root."""
    return [program("setpriv"), "--bounding-set=-all"] if os.geteuid() == 0 else []


def forked(*words):
    """The command in a real process, forked from one that has done a demo's imports.

    Those take most of a start, so this is for tests that start it dozens of times.
    """
    processes = multiprocessing.get_context("forkserver")
    processes.set_forkserver_preload(_IMPORTED_BY_A_DEMO)
    process = processes.Process(target=main, args=([*map(str, words)],))
    process.start()
    return process


class Child:
    """A context manager: the command in a process of its own, which is killed on the way out."""

    def __init__(self, folder, *words, command=COMMAND, env=None):
        self._path = folder / f"stderr-{id(self)}"
        with self._path.open("wb") as stderr:
            self.process = subprocess.Popen(
                [*command, *map(str, words)],
                cwd=folder,
                env={**os.environ, **(env or {})},
                stdin=subprocess.DEVNULL,
                stderr=stderr,
            )

    @property
    def stderr(self):
        return self._path.read_text()

    def says(self, pattern):
        """Waits for a message, and gives its match."""

        def found():
            running = self.process.poll() is None
            match = re.search(pattern, self.stderr)
            assert match or running, self.stderr
            return match

        return wait_for(found)

    def exit_status(self, signal=None):
        if signal:
            self.process.send_signal(signal)
        status = self.process.wait(2 * DEADLINE_S)
        assert "Traceback" not in self.stderr, self.stderr
        return status

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()
