"""`make bench`, or `make bench ONLY="replay start"`. Exit status 1 if a target is missed."""

import importlib
import os
import platform
import sys
import tempfile
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed program has its bytecode

NAMES = (
    "live",
    "replay",
    "gpx",
    "start",
    "memory",
    "download",
    "upload",
    "scaling",
    "history",
    "importing",
    "archive",
    "crowd",
    "long_hike",
    "plan",
    "following",
    "board",
)


def main(names):
    if unknown := set(names) - set(NAMES):
        sys.exit(f"no benchmark is called {', '.join(unknown)}; there are {', '.join(NAMES)}")
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    missed = False
    for name in names or NAMES:
        # Not /tmp, which may be held in memory.
        with tempfile.TemporaryDirectory(dir="/var/tmp") as folder:
            for figure in importlib.import_module(f"tests.benchmarks.{name}").measure(Path(folder)):
                print(figure, flush=True)
                missed |= figure.misses
    return int(missed)


sys.exit(main(sys.argv[1:]))
