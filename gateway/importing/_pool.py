"""The processes that work on several files at once."""

import multiprocessing
import os
import re
import signal
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection
from pathlib import Path

_PROCESS_BYTES = 70_000_000  # at the most, with a day's file
_SERVICE_BYTES = 90_000_000  # the room for a service's page and downloads


def most_processes(*, is_recording: bool) -> int:
    """As the cores and the free memory allow. A service that is recording keeps a share of both."""
    if sys.platform != "linux":
        return (os.cpu_count() or 1) - is_recording
    found = re.search(r"MemAvailable:\s*(\d+)", Path("/proc/meminfo").read_text())
    free_bytes = 1024 * int(found[1]) if found else 0
    by_memory = (free_bytes - is_recording * _SERVICE_BYTES) // _PROCESS_BYTES
    return min(len(os.sched_getaffinity(0)) - is_recording, by_memory)


@contextmanager
def pool(processes: int) -> Iterator[Executor]:
    """They end with the block, or with this process if it is killed, whatever they are doing."""
    # A fork shares the loaded modules, and does not run a calling program's script again.
    context = multiprocessing.get_context("fork" if sys.platform == "linux" else None)
    watched, held = context.Pipe(duplex=False)
    with (
        watched,
        ProcessPoolExecutor(processes, context, _start, (watched, held)) as executor,
        held,
    ):
        yield executor


def _start(watched: Connection, held: Connection) -> None:
    def end_when_closed() -> None:
        with suppress(EOFError):
            watched.recv()
        os.kill(os.getpid(), signal.SIGKILL)

    held.close()
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the command to answer
    threading.Thread(target=end_when_closed, daemon=True).start()
