"""Holds a channel's values against what its heading claims. Nothing is guessed.

A sensor that merely reads wrongly, with a stuck axis or at half its scale, is the pipeline's to
judge, as it is on a live hike.
"""

import logging

import numpy as np

from drivers.errors import InputError
from drivers.files import limits
from drivers.files.containers.members import Member
from drivers.files.ordering import joined
from drivers.files.tables.headings import STANDARD_GRAVITY_M_S2
from dsp.samples import Block, Channel, Floats

log = logging.getLogger(__name__)

_ENOUGH_SAMPLES = 10
_ENOUGH_ACCELERATION = 200  # a stride or more, at most rates
_SLOWEST_HZ = 18  # 20 Hz from a clock that runs slow
_SPARSEST_S = 45  # as when a spreadsheet has rounded clock times to the minute
_UNIT_ERRORS = {  # the norm that each gives, in g
    STANDARD_GRAVITY_M_S2: "the values look like m/s², not g",
    1000.0: "the values look like mg, not g",
    1000 / STANDARD_GRAVITY_M_S2: "the values look like mg, not m/s²",
    1 / STANDARD_GRAVITY_M_S2: "the values are in g, not m/s², or lack gravity",
}
_POSSIBLE = {
    Channel.PRESSURE_PA: ("pressure", 25_000, 115_000, "Pa"),  # above Everest, below the Dead Sea
    Channel.HR_BPM: ("pulse", 20, 250, "beats a minute"),
    Channel.RR_MS: ("beat interval", 200, 3000, "ms"),
    Channel.CADENCE_SPM: ("cadence", 0, 300, "steps a minute"),
    Channel.ALTITUDE_M: ("height", -1000, 12_000, "m"),
    Channel.GPS_ALTITUDE_M: ("height", -1000, 12_000, "m"),
    Channel.SPEED_M_S: ("speed", 0, 350, "m/s"),
    Channel.LATITUDE_DEG: ("latitude", -90, 90, "degrees"),
    Channel.LONGITUDE_DEG: ("longitude", -180, 360, "degrees"),
}
_NEVER_SPARSE = (Channel.HR_BPM, Channel.CADENCE_SPM, Channel.PRESSURE_PA)


class Screen:
    """Judges each channel's first samples, and then only watches for a change of unit."""

    def __init__(self) -> None:
        self.impossible: dict[Channel, InputError] = {}
        self.judged: set[Channel] = set()
        self._first: dict[Channel, Block] = {}
        self._has_warned = False

    def add(self, block: Block, member: Member, *, is_last: bool) -> None:
        if block.channel in self.judged:
            if block.channel.is_acceleration and block.channel not in self.impossible:
                self._watch_unit(block, member)
            return
        if block.channel.is_acceleration:
            # The zeros of a sensor that has yet to wake say nothing of its unit.
            alive = block.values.any(axis=1)
            block = Block(block.channel, block.times_s[alive], block.values[alive])
        first = self._first[block.channel] = joined(self._first.get(block.channel), block)
        enough = _ENOUGH_ACCELERATION if block.channel.is_acceleration else _ENOUGH_SAMPLES
        if len(first) >= (2 if is_last else enough):
            self.judged.add(block.channel)
            judge = _acceleration_fault if block.channel.is_acceleration else _slow_fault
            with np.errstate(all="ignore"):
                if fault := judge(self._first.pop(block.channel), member):
                    self.impossible[block.channel] = member.error(fault)

    def possible(self, block: Block) -> Block:
        """A slow sensor may recover, so only its impossible samples are left out."""
        if block.channel not in self.impossible:
            return block
        keep = np.zeros(len(block), bool)
        if not block.channel.is_acceleration:
            _, lowest, highest, _ = _POSSIBLE[block.channel]
            keep = (lowest <= block.values) & (block.values <= highest)
        return Block(block.channel, block.times_s[keep], block.values[keep])

    def _watch_unit(self, block: Block, member: Member) -> None:
        """Files get joined end to end."""
        if self._has_warned or len(block) < _ENOUGH_ACCELERATION:
            return
        with np.errstate(all="ignore"):
            if cause := _unit_error(block.values[::10]):
                self._has_warned = True
                log.warning(
                    "%s: part way through, %s; split the recording there, and give each part its "
                    "true unit",
                    *(member.name, cause),
                )


def _slow_fault(block: Block, member: Member) -> str | None:
    step_s = float(np.median(np.diff(block.times_s)))
    if step_s > _SPARSEST_S and block.channel in _NEVER_SPARSE:
        log.warning(
            "%s: %s comes only every %.0f s, which is too seldom; check that the times have "
            "the right unit and were not rounded",
            *(member.name, block.channel, step_s),
        )
    if block.channel not in _POSSIBLE:
        return None
    what, lowest, highest, unit = _POSSIBLE[block.channel]
    if lowest <= (usual := float(np.median(block.values))) <= highest:
        return None
    if block.channel is Channel.PRESSURE_PA:
        return (
            f"by its header the pressure is near {usual / 100:.5g} hPa, which no air has; unless "
            "the sensor is faulty, put the true unit in the header (pressure_hpa, pressure_pa or "
            "pressure_kpa)"
        )
    return f"a {what} near {usual:.4g} {unit} is impossible; check the column's unit"


def steady_g(times_s: Floats, accel_g: Floats) -> float:
    """Over a second the swings of gait cancel, and gravity, if it is there, is what remains."""
    with np.errstate(all="ignore"):
        seconds = np.split(accel_g, np.flatnonzero(np.diff(np.floor(times_s - times_s[0]))) + 1)
        return float(np.median([np.linalg.norm(second.mean(axis=0)) for second in seconds]))


def _acceleration_fault(block: Block, member: Member) -> str | None:
    rate_hz = 1 / float(np.median(np.diff(block.times_s)))
    # Rows that shared a time have been spread out, and their steps no longer tell the rate.
    _, each_second = np.unique(np.floor(block.times_s), return_counts=True)
    if len(each_second) > 2:
        rate_hz = min(rate_hz, float(each_second.max()))
    if rate_hz < _SLOWEST_HZ:
        return (
            f"acceleration at {rate_hz:.2g} Hz is too slow for gait; record at 20 Hz or more, "
            "or check the unit of the times"
        )
    if len(block) > limits.MAX_RATE_HZ * np.ptp(block.times_s):
        # The times are every channel's, so the others cannot be used either.
        raise member.error(
            f"acceleration comes at over {limits.MAX_RATE_HZ} Hz; check the unit of the times"
        )
    norm_g = float(np.median(np.linalg.norm(block.values, axis=1)))
    if steady_g(block.times_s, block.values) < 0.4 * norm_g:
        return "the acceleration has no gravity in it; export it with gravity included"
    if cause := _unit_error(block.values):
        return f"by its header {cause}; put the true unit in the header (ax_g, ax_m_s2 or ax_mg)"
    return None


def _unit_error(accel_g: Floats) -> str | None:
    # An axis stuck at 8 g gives nearly the norm of m/s², but does not move with the others.
    usual_g = np.median(accel_g, axis=0)
    is_stuck = (accel_g == usual_g).mean(axis=0) > 0.5
    if is_stuck[np.abs(usual_g).argmax()] and not is_stuck.all():
        return None
    norm_g = float(np.median(np.linalg.norm(accel_g, axis=1)))
    for size_g, cause in _UNIT_ERRORS.items():
        if 0.7 < norm_g / size_g < 1.6:
            return f"the acceleration's norm is near {norm_g:.3g} g, where gravity gives 1: {cause}"
    return None
