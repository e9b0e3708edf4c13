"""A day's GPX: `replay` against gpxpy, which reads and totals it. Each is a process of its own."""

import math
import random
import resource
import subprocess
import sys
from pathlib import Path

import numpy as np

from drivers.sim.hiker import HILL, Hiker
from gateway.clock.text import utc_text
from tests.benchmarks.figures import Figure
from tests.system.commands import COMMAND
from tests.system.harness import WEARER_FLAGS

DAY_S, START_UNIX_S = 12 * 3600, 1_718_344_800
# Longest steps between points. A watch that saves memory wrote one every 6.6 s of a real such day.
WATCHES = {"a point every 1 to 12 s": 12, "a point a second": 1}
M_PER_DEG = 111_200
RELEASE = "8acbf8b"
TOTAL = """
import sys, gpxpy
for path in sys.argv[1:]:
    with open(path) as file:
        gpx = gpxpy.parse(file)
    print(gpx.length_3d(), gpx.get_uphill_downhill(), gpx.get_moving_data())
"""


def write_track(path, longest_step_s, length_s=DAY_S, start_unix_s=START_UNIX_S):
    """The simulated hiker's hill, again and again, with a watch's pulse and cadence."""
    hiker, chance = Hiker(HILL * math.ceil(DAY_S / sum(leg[0] for leg in HILL))), random.Random(1)
    with path.open("w") as file:
        file.write(
            '<gpx version="1.1" xmlns="http://www.topografix.com/GPX/1/1" '
            'xmlns:x="http://www.garmin.com/xmlschemas/TrackPointExtension/v1"><trk><trkseg>\n'
        )
        time_s = 0
        while time_s < length_s:
            north_m, east_m = hiker.distance_m(time_s) + chance.gauss(0, 0.5), chance.gauss(0, 0.5)
            strides = round(24 * math.sqrt(hiker.speed_kmh(time_s)))
            file.write(
                f'<trkpt lat="{10 + north_m / M_PER_DEG:.6f}" lon="{8 + east_m / M_PER_DEG:.6f}">'
                f"<ele>{hiker.altitude_m(time_s) + chance.gauss(0, 0.1):.1f}</ele>"
                f"<time>{utc_text(start_unix_s + time_s)}</time><extensions>"
                f"<x:TrackPointExtension><x:hr>{hiker.hr_bpm(time_s) + chance.gauss(0, 1):.0f}"
                f"</x:hr><x:cad>{strides}</x:cad></x:TrackPointExtension></extensions></trkpt>\n"
            )
            time_s += chance.randint(1, longest_step_s)
        file.write("</trkseg></trk></gpx>\n")
    return path


def cpu_seconds(*command, **options):
    before_s = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL, **options)
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before_s


def against_the_release(path, folder):
    """In turns, since the machine's speed drifts."""
    (release := folder / RELEASE).mkdir()
    checkout = Path(__file__).parents[2]
    archive = subprocess.check_output(["git", "archive", RELEASE], cwd=checkout)
    subprocess.run(["tar", "-x"], input=archive, cwd=release, check=True)
    command = sys.executable, "-m", "gateway", "replay", path, *WEARER_FLAGS
    runs = [[cpu_seconds(*command, cwd=root) for root in (checkout, release)] for _ in range(7)]
    return np.median([ours_s / theirs_s for ours_s, theirs_s in runs])


def measure(folder):
    for watch, longest_step_s in WATCHES.items():
        path = write_track(folder / "day.gpx", longest_step_s)
        commands = [*COMMAND, "replay", path, *WEARER_FLAGS], [sys.executable, "-c", TOTAL, path]
        runs = [[cpu_seconds(*command) for command in commands] for _ in range(5)]
        ours_s, theirs_s = np.median(runs, axis=0)
        yield Figure(f"Replay of 12 h of GPX with {watch}, CPU s", ours_s)
        yield Figure("gpxpy on the same file, CPU s", theirs_s)
        yield Figure("Replay against gpxpy", ours_s / theirs_s)
        if longest_step_s > 1:
            yield Figure(f"Replay against {RELEASE}'s", against_the_release(path, folder), 1)
