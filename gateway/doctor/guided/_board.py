"""Judges the Pi: what the service takes of it, and its power."""

import sys
import time

from drivers.board import UNDER_VOLTAGE, BoardHealth
from gateway.doctor.guided import _process
from gateway.doctor.guided._finding import judged, noted
from gateway.doctor.guided.view import Finding
from gateway.doctor.machine import HOT_C
from gateway.doctor.subject import Usage

# Our estimates for a Zero 2 W, with room to spare. None was measured on a Pi, so a figure beyond
# one is news for us, and no problem of the owner's.
_MOST_CPU_PCT, _MOST_MEMORY_MB, _MOST_START_S = 25, 120, 30
_LEAST_RUN_S = 60  # in a shorter run, loading the page would outweigh the recording
_BEYOND = "that is more than we estimated: please send us the check's file"


def load(ready: Usage, before_check: Usage) -> list[Finding]:
    if sys.platform != "linux":  # the demo runs elsewhere too
        return [_cpu(ready, before_check)]
    start_s = _process.age_s() - (time.monotonic() - ready.monotonic_s)
    memory_mb, after_boot = _process.peak_memory_mb(), f"{ready.monotonic_s:.0f} s after the boot"
    return [
        _cpu(ready, before_check),
        _estimated("Memory", memory_mb, _MOST_MEMORY_MB, "MB", " at most"),
        _estimated("Start", start_s, _MOST_START_S, "s", f", ready {after_boot}"),
    ]


def power(board: BoardHealth) -> list[Finding]:
    name, expected = "Power warnings", "none since the service started"
    if board.under_voltage is None:
        findings = [noted(name, expected, "this board cannot tell, as no Zero can")]
    elif board.under_voltage:
        findings = [judged(name, expected, "under-voltage", UNDER_VOLTAGE)]
    else:
        findings = [judged(name, expected, "none", None)]
    if (celsius := board.temperature_c) is not None:
        mend = "that slows it down; give it shade and air" if celsius >= HOT_C else None
        findings.append(judged("Processor", f"under {HOT_C} °C", f"{celsius:.0f} °C", mend))
    return findings


def _cpu(ready: Usage, before_check: Usage) -> Finding:
    """Up to the check, since the pipeline gets no samples during it."""
    run_s = before_check.clock_s - ready.clock_s
    if run_s < _LEAST_RUN_S:
        mend = "let the service run for some minutes before a check"
        return noted("CPU", f"under {_MOST_CPU_PCT} %", "unknown", mend)
    used_pct = 100 * (before_check.cpu_s - ready.cpu_s) / run_s
    over = f" of one core, in the {run_s:.0f} s before the check"
    return _estimated("CPU", used_pct, _MOST_CPU_PCT, "%", over)


def _estimated(name: str, value: float, most: int, unit: str, detail: str) -> Finding:
    told = name, f"under {most} {unit}", f"{value:.1f} {unit}{detail}"
    return noted(*told, _BEYOND) if value > most else judged(*told, None)
