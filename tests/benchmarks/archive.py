"""The wait for `import` of a history, against gpxpy, which reads and totals the same files.

The files are one person's 85 real hours, or without them as many made-up hours and points.
"""

import gzip
import subprocess
import sys
import time

import numpy as np

from tests.benchmarks.figures import Figure, cost_of
from tests.benchmarks.gpx import START_UNIX_S, TOTAL, write_track
from tests.needs import DATA
from tests.system.harness import WEARER_FLAGS

REAL = DATA / "histories/a"
HIKES, HIKE_S, LONGEST_STEP_S = 20, 15_200, 13


def write_history(folder):
    for path in REAL.glob("*.gpx.gz"):
        (folder / path.stem).write_bytes(gzip.decompress(path.read_bytes()))
    for day in range(0 if REAL.is_dir() else HIKES):
        write_track(folder / f"{day}.gpx", LONGEST_STEP_S, HIKE_S, START_UNIX_S + day * 86_400)


def waits_s(files, data):
    ours_s = cost_of("import", files, f"--data-dir={data}", *WEARER_FLAGS).seconds
    command, began_s = [sys.executable, "-c", TOTAL, *files.iterdir()], time.perf_counter()
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return ours_s, time.perf_counter() - began_s


def measure(folder):
    (files := folder / "files").mkdir()
    write_history(files)
    ours_s, theirs_s = np.median([waits_s(files, folder / str(run)) for run in range(3)], axis=0)
    yield Figure(f"Import of 85 {'real' if REAL.is_dir() else 'made-up'} hours, s", ours_s)
    yield Figure("gpxpy on the same files, s", theirs_s)
    yield Figure("Import against gpxpy", ours_s / theirs_s, 10)
