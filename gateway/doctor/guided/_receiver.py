"""Judges the GPS receiver, by when its fixes came and never by where."""

from dsp.samples import Channel
from gateway.doctor.guided._finding import judged
from gateway.doctor.guided._measurement import Measurement
from gateway.doctor.guided.view import Finding

_FIXES, _WITHIN_S = 10, 15  # a receiver gives one a second


def has_fix(taken: Measurement) -> bool:
    return len(taken.samples(Channel.LATITUDE_DEG, taken.duration_s - _WITHIN_S)) >= _FIXES


def under_the_sky(taken: Measurement) -> list[Finding]:
    fixes, mend = len(taken.samples(Channel.LATITUDE_DEG)), None
    if not has_fix(taken):
        mend = taken.cause("gps") or "it gives too few: repeat this with more sky in view"
    expected = f"{_FIXES} within {_WITHIN_S} s, once it has found the satellites"
    return [judged("Fixes", expected, f"{fixes} in {taken.duration_s:.0f} s", mend)]
