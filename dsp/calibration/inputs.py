"""Names the inputs that a model needs, and that a recording lacks."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from dsp.signals.second import Second
from dsp.wearer import Wearer

ESTIMATE = "estimate"


class Input(NamedTuple):
    name: str
    is_in: Callable[[Second, Wearer], object]


ACCELERATION = Input("raw acceleration", lambda second, _: second.motion)
COUNTS = Input("counts or raw acceleration", lambda second, _: second.counts)
CLIMB = Input("a height, or a treadmill's speed and grade", lambda second, _: second.climb)
PULSE = Input("a pulse", lambda second, _: second.hr_bpm)
RESTING_PULSE = Input("the resting pulse", lambda _, wearer: wearer.resting_hr_bpm)
PACE = Input(
    "raw acceleration, a cadence, a speed or a position",
    lambda second, _: second.gait or second.travel,
)
PACE_OR_PULSE = Input(
    f"a pulse, {PACE.name}",
    lambda second, wearer: (
        PACE.is_in(second, wearer) or (second.hr_bpm and not wearer.ignore_pulse)
    ),
)

OF_MODEL = {
    ESTIMATE: (PACE_OR_PULSE,),
    "yamazaki": (ACCELERATION, CLIMB),
    "niizeki": (ACCELERATION,),
    "chen_linear": (ACCELERATION,),
    "chen_nonlinear": (ACCELERATION,),
    "freedson": (COUNTS,),
    "chang_hr": (COUNTS, PULSE),
    "chang_hrr": (COUNTS, PULSE, RESTING_PULSE),
}


def lacking(inputs: Sequence[Input], seconds: Sequence[Second], wearer: Wearer) -> str | None:
    """As "needs a pulse", of those that none of the seconds has."""
    names = [one.name for one in inputs if not any(one.is_in(s, wearer) for s in seconds)]
    return f"needs {'; and '.join(names)}" if names else None
