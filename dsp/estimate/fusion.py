"""Joins what motion says of VO2 to what the pulse says. All are mL/kg/min.

One of three things is so. Both are right, within their usual errors; or there is work that motion
cannot see, such as a hill without a barometer, snow or a bicycle; or the pulse is off, from a bad
strap, a fright or a line that is not this wearer's. Each is weighed by how well it explains the
disagreement. Where two of them explain it alike, the variance spans both.
"""

import math
from typing import NamedTuple

from dsp.smoothing import at_least

# Unseen work costs up to a fit hiker's steepest climb. A pulse is off by as much, either way.
_RANGE = 35.0
_ROOT_TWO = math.sqrt(2)


class Opinion(NamedTuple):
    vo2: float
    variance: float


class Fused(NamedTuple):
    vo2: float
    variance: float
    agreement: float  # the chance that both sources are right


def unchecked_variance(motion_variance: float, unseen_chance: float) -> float:
    """With no pulse to show unseen work, the likeliest value stands and its variance grows."""
    return motion_variance + unseen_chance * _RANGE**2 / 3


def fused(
    motion: Opinion, pulse: Opinion, line_variance: float, unseen_chance: float, off_chance: float
) -> Fused:
    """`line_variance` is the pulse's if motion is right, so at the pulse that motion calls for."""
    (by_motion, motion_variance), (by_pulse, pulse_variance) = motion, pulse
    excess, spread = by_pulse - by_motion, motion_variance + line_variance
    sds, gain = excess / math.sqrt(spread), motion_variance / spread
    density = math.exp(-sds * sds / 2) / math.sqrt(math.tau * spread)
    is_above = (1 + math.erf(sds / _ROOT_TWO)) / 2
    # The weight of each of the three cases, and the VO2 of the first two.
    both = (1 - unseen_chance) * (1 - off_chance) * density
    unseen = unseen_chance * is_above / _RANGE
    off = (1 - unseen_chance) * off_chance / (2 * _RANGE)
    if_both, if_unseen = by_motion + gain * excess, by_pulse if excess > 0 else by_motion
    total = both + unseen + off
    mean = (both * if_both + unseen * if_unseen + off * by_motion) / total
    square = (
        both * (gain * line_variance + if_both * if_both)
        + unseen * (pulse_variance + if_unseen * if_unseen)
        + off * (motion_variance + by_motion * by_motion)
    )
    return Fused(mean, at_least(square / total - mean * mean, 0.0), both / total)
