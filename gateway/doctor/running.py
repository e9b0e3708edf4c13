"""A gateway that is running keeps its sensors, so the doctor asks its page about them."""

import json
import os
from pathlib import Path

from drivers.board import UNDER_VOLTAGE
from drivers.errors import InputError
from drivers.source import SensorHealth
from gateway.doctor.line import Line
from gateway.doctor.live import judge
from gateway.doctor.page_client import NoAnswerError, asking
from gateway.log.folder import in_use
from gateway.settings.tables import SYSTEM_DATA_DIR, Config

ANSWER_S = 5.0
SHOWN = {
    "vo2_ml_kg_min": "VO2 {:.1f} mL/kg/min",
    "activity": "{}",
    "cadence_spm": "{:.0f} steps a minute",
    "altitude_m": "altitude {:.0f} m",
    "hr_bpm": "{:.0f} beats a minute",
}
STOP_IT = "to test the sensors themselves, first run `sudo systemctl stop vo2-gateway`"


def why_hands_off(data_dir: Path) -> Line | None:
    """Setting the chips up again would cut a hole in a running gateway's hike."""
    for folder in (data_dir, SYSTEM_DATA_DIR):
        if in_use(folder):
            return Line(
                "note", f"A gateway is running on {folder}, and keeps its sensors; {STOP_IT}"
            )
        if os.path.isdir(folder) and not os.access(folder, os.R_OK):  # noqa: PTH112 - never raises
            return Line(
                "PROBLEM",
                f"This user cannot see whether a gateway is running on {folder}; "
                "run `sudo vo2-gateway doctor`",
            )
    return None


def ask_gateway(config: Config) -> list[Line]:
    if not config.page.enabled:
        return [Line("note", "Its page is off, so only its `health` topic tells of its sensors")]
    try:
        with asking(config, "events", timeout_s=ANSWER_S) as stream:
            event = json.loads(stream.readline().removeprefix(b"data: "))
        sensors = {name: SensorHealth(**sensor) for name, sensor in event["sensors"].items()}
        reading, warnings = event["reading"] or {}, event["warnings"]
    except (NoAnswerError, InputError, ValueError, LookupError, TypeError):
        return [
            Line(
                "PROBLEM",
                f"Its page does not answer on port {config.page.port}; if the configuration or the "
                "token has changed, run `sudo systemctl restart vo2-gateway`",
            )
        ]
    lines = judge(sensors, {}) + [Line("PROBLEM", warning) for warning in warnings]
    if event.get("under_voltage_seen") and not event.get("under_voltage"):
        lines.append(Line("note", f"Earlier in this run: {UNDER_VOLTAGE}"))
    shown = [
        form.format(reading[key]) for key, form in SHOWN.items() if reading.get(key) is not None
    ]
    return [*lines, Line("ok", f"Latest reading: {', '.join(shown)}")] if shown else lines
