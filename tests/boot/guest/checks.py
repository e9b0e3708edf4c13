"""Runs as root in the guest at each boot. The kernel's command line names the stage."""

import subprocess
import traceback

import battery
import group
import guided
import hiking
import upgrading
import wifi
from probes import ARGUMENTS, journal

STAGES = (
    *(hiking.install, hiking.hike, hiking.recovery, wifi.wifi, battery.battery, hiking.undo),
    *(guided.guided, group.group),
    *(upgrading.released, upgrading.building, upgrading.upgrade, upgrading.upgraded),
)

try:
    {stage.__name__: stage for stage in STAGES}[ARGUMENTS["stage"]]()
    print(f"PASSED {ARGUMENTS['stage']}")
except Exception:
    traceback.print_exc()
    print(journal())
subprocess.run(["systemctl", "poweroff"])  # not reached if the stage has left that to the service
