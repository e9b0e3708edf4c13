"""The one file that a check ends in: a zip of its report and its samples."""

import io
import zipfile
from collections.abc import Mapping

from drivers.i2c.chip import Chip
from drivers.source import SensorName
from dsp.samples import Channel
from gateway.doctor.guided._measurement import Measurement
from gateway.doctor.guided.view import CONTENTS, CheckView, result_text
from gateway.export.raw import write_raw
from gateway.log.packing import as_stored

# Only what is named here leaves the gateway, so a new channel is private until it is added.
_SHARED = (Channel.ACCEL_G, Channel.CHEST_ACCEL_G, Channel.PRESSURE_PA, Channel.TEMPERATURE_C)

Taken = Mapping[str, Measurement]  # by the step's title, in the order of time


def report_of(view: CheckView, taken: Taken, chips: Mapping[SensorName, Chip]) -> str:
    origin_s = _origin_s(taken)
    parts = {
        "The guided check of vo2-gateway": [view["summary"], CONTENTS],
        "Results": [result_text(result) for result in view["results"]],
        "Chips": [
            f"{chip.model} at 0x{chip.device.address:02X}, with the identity {chip.identity:02X}"
            for chip in chips.values()
        ],
        "Steps, by time_s in samples.csv": [
            f"{title}: {each.start_s - origin_s:.0f} to {each.end_s - origin_s:.0f}"
            for title, each in taken.items()
        ],
    }
    return "".join("\n".join([f"# {heading}", *lines, "\n"]) for heading, lines in parts.items())


def check_file(report: str, taken: Taken) -> bytes:
    origin_s = _origin_s(taken)
    stretches = (
        ([as_stored(each.samples(channel), origin_s) for channel in _SHARED], each.end_s - origin_s)
        for each in taken.values()
    )
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("report.txt", report)
        write_raw(stretches, 0, samples := io.StringIO(), positions=False)
        archive.writestr("samples.csv", samples.getvalue())
    return file.getvalue()


def _origin_s(taken: Taken) -> float:
    return min((each.start_s for each in taken.values()), default=0.0)
