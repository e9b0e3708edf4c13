"""What Linux tells of this process and its Wi-Fi."""

import os
import re
import time
from pathlib import Path

NETWORKS = Path("/sys/class/net")


def wifi_bytes() -> int | None:
    """Sent and received since the boot. None on a machine with no Wi-Fi."""
    radios = [path.parent for path in NETWORKS.glob("*/phy80211")]
    counters = [path for radio in radios for path in radio.glob("statistics/[rt]x_bytes")]
    return sum(int(path.read_text()) for path in counters) if counters else None


def peak_memory_mb() -> float:
    kib = re.findall(r"^VmHWM:\s*(\d+)", Path("/proc/self/status").read_text(), re.M)[0]
    return int(kib) * 1024 / 1e6


def age_s() -> float:
    """Its start is field 22 of proc_pid_stat(5), in which the name in brackets is field 2."""
    fields = Path("/proc/self/stat").read_text().rpartition(")")[2].split()
    return time.clock_gettime(time.CLOCK_BOOTTIME) - int(fields[22 - 3]) / os.sysconf("SC_CLK_TCK")
