"""Judges the strap, which shares the Pi's antenna with Wi-Fi."""

import numpy as np

from drivers.ble.pulse import STALE_S
from dsp.samples import Channel
from dsp.signals.motion.trust import MAX_GRAVITY_ERROR_G
from gateway.doctor.guided._finding import judged, noted
from gateway.doctor.guided._measurement import Measurement
from gateway.doctor.guided._process import wifi_bytes
from gateway.doctor.guided.view import Finding

LISTEN_S = 60
_BUSY_KB_S = 100  # the page and a broker together take a few

_DROPS = (
    "the link drops: carry the Pi at the front or the side, in no metal case; change the strap's "
    "battery; and disconnect it from any phone or watch"
)
_QUIET = (
    "so this shows nothing of drops under load: repeat it from a phone, on the Pi's Wi-Fi, or "
    "while a large file is copied to the Pi"
)


def has_listened(taken: Measurement) -> bool:
    """From the first pulse, since a strap that was just put on takes a while to be found."""
    pulses = taken.blocks[Channel.HR_BPM]
    return bool(pulses) and taken.end_s - pulses[0].times_s.item(0) >= LISTEN_S


def worn(taken: Measurement) -> list[Finding]:
    times_s = taken.samples(Channel.HR_BPM).times_s
    if not len(times_s):
        return [taken.silence("strap")]
    gaps_s = np.diff(times_s, append=taken.end_s)
    drops_s = gaps_s[gaps_s > STALE_S]
    measured, mend = f"{len(drops_s)} in {gaps_s.sum():.0f} s", None
    if len(drops_s):
        measured += f", the longest of {drops_s.max():.0f} s"
        trouble = taken.troubles.get("strap")
        mend = trouble.detail if trouble and trouble.state == "no_contact" else _DROPS
    return [judged("Drops of the pulse", "0", measured, mend), _wifi(taken), *_gravity(taken)]


def _wifi(taken: Measurement) -> Finding:
    name, expected = "Wi-Fi meanwhile", f"busy, with over {_BUSY_KB_S} kB/s"
    before, after = taken.wifi_bytes_before, wifi_bytes()
    if before is None or after is None:
        return noted(name, expected, "this machine has none")
    kb_s = (after - before) / 1000 / taken.duration_s
    if kb_s < _BUSY_KB_S:
        return noted(name, expected, f"{kb_s:.0f} kB/s", f"it was quiet, {_QUIET}")
    return judged(name, expected, f"{kb_s:.0f} kB/s", None)


def _gravity(taken: Measurement) -> list[Finding]:
    """Only a Polar sends acceleration."""
    if not len(samples := taken.samples(Channel.CHEST_ACCEL_G)):
        return []
    gravity_g, mend = float(np.median(np.linalg.norm(samples.values, axis=1))), None
    if abs(gravity_g - 1) > MAX_GRAVITY_ERROR_G:
        mend = "we read its acceleration at the wrong scale: send us the check's file"
    expected = f"1 g, within {MAX_GRAVITY_ERROR_G}"
    return [judged("Gravity at the strap", expected, f"{gravity_g:.2f} g", mend)]
