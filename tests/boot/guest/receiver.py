"""A GPS receiver that walks north from 47.55 N, 11.15 E."""

import os
import signal
import time
import tty
from contextlib import contextmanager, suppress
from functools import reduce
from operator import xor
from threading import Event, Thread

from probes import shell


@contextmanager
def receiver():
    """The kernel's USB serial gadget, which gpsd's own rules do not know."""
    shell("modprobe dummy_hcd && modprobe g_serial")
    port, unplugged = os.open("/dev/ttyGS0", os.O_RDWR | os.O_NOCTTY | os.O_NONBLOCK), Event()
    tty.setraw(port)

    def talk():
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGTERM])  # `going_off` waits for it
        while not unplugged.wait(1):
            north = 4733 + time.monotonic() * 2.5 / 3600  # a knot is a minute of arc an hour
            fix = time.strftime(f"GPRMC,%H%M%S,A,{north:.5f},N,01109.000,E,2.5,0.0,010626,,,A")
            with suppress(OSError):
                os.write(port, f"${fix}*{reduce(xor, fix.encode()):02X}\r\n".encode())
            with suppress(OSError):
                os.read(port, 4096)  # gpsd waits until its probes have been taken

    talking = Thread(target=talk, daemon=True)
    talking.start()
    yield
    unplugged.set()
    talking.join()
    os.close(port)
    shell("rmmod g_serial")
