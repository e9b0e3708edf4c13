"""The steps: what the wearer is asked to do, when each ends, and what judges it."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from drivers.source import SensorHealth, SensorName
from gateway.doctor.guided import _accelerometer, _barometer, _receiver, _strap
from gateway.doctor.guided._measurement import Measurement
from gateway.doctor.guided.view import Finding
from gateway.doctor.live import WIRED

WALKED_STEPS = 100
_STILL_S = 20
_LONGEST_S = 300

Judge = Callable[[Measurement], list[Finding]]


class Step(NamedTuple):
    name: str
    title: str
    instruction: str
    judges: Mapping[SensorName, Judge]  # it is taken if one of these sensors is fitted
    limit_s: int = _LONGEST_S
    is_complete: Callable[[Measurement], bool] = lambda _: False
    ends_by_hand: bool = False  # the wearer may say when it is done
    counts_stairs: bool = False

    def judge(self, taken: Measurement) -> list[Finding]:
        judges = (self.judges[name] for name in self.fitted(taken.sensors))
        return [finding for judge in dict.fromkeys(judges) for finding in judge(taken)]

    def fitted(self, sensors: Mapping[SensorName, SensorHealth]) -> list[SensorName]:
        return [name for name in self.judges if _is_fitted(name, sensors[name])]


def _is_fitted(name: SensorName, sensor: SensorHealth) -> bool:
    """A strap or a receiver is once it is chosen, and a chip once it has been found."""
    was_never_found = name in WIRED and sensor.state == "absent" and sensor.model is None
    return sensor.state != "off" and not was_never_found


STEPS = (
    Step(
        "still",
        "Lie still",
        f"Lay the gateway on a firm table, and start. Then leave it alone for {_STILL_S} s.",
        {"accelerometer": _accelerometer.lying_still, "barometer": _barometer.lying_still},
        _STILL_S,
    ),
    Step(
        "sides",
        "Each side",
        "Start, and rest the gateway on each of its six sides for 5 s, in any order. "
        "The step ends once it has seen them all, or when you say that you are done.",
        {"accelerometer": _accelerometer.on_each_side},
        is_complete=_accelerometer.has_every_side,
        ends_by_hand=True,
    ),
    Step(
        "walk",
        f"{WALKED_STEPS} steps",
        f"Wear everything as on a hike, and start. Walk {WALKED_STEPS} steps at your usual pace, "
        "counting each foot, without a halt. Then stand still, and say that you are done.",
        {"accelerometer": _accelerometer.walking, "strap": _accelerometer.walking},
        ends_by_hand=True,
    ),
    Step(
        "stairs",
        "Stairs",
        "Count the stairs of a floor or two, and start at their foot, wearing the gateway. Stand "
        "for 5 s, climb, stand for 5 s, come down, and stand for 5 s. Then say that you are done.",
        {"barometer": _barometer.on_stairs},
        counts_stairs=True,
        ends_by_hand=True,
    ),
    Step(
        "strap",
        "The strap",
        "Wet the strap's pads, put it on, and start. Wear the gateway, and stand or stroll for "
        f"{_strap.LISTEN_S} s. An open check on a phone keeps the Wi-Fi busy meanwhile.",
        {"strap": _strap.worn},
        2 * _strap.LISTEN_S,
        _strap.has_listened,
    ),
    Step(
        "gps",
        "The receiver",
        "Take the gateway under the open sky, and start. The step ends once the fix is steady, "
        f"which can take {_LONGEST_S // 60} minutes.",
        {"gps": _receiver.under_the_sky},
        is_complete=_receiver.has_fix,
    ),
)
