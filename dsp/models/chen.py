"""Chen and Sun 1997: energy from horizontal and vertical acceleration, linear and nonlinear."""

from bisect import bisect_left
from dataclasses import dataclass
from typing import NamedTuple

from dsp.reading import ZONES, Zone
from dsp.ring import MovingMean
from dsp.signals.motion.motion import Motion
from dsp.wearer import Wearer

# The bridge: the paper states no unit for H and V. Its Table 6 has walking at about 0.9 m/s, where
# the linear model implies 9.4 for both, the nonlinear 7.7, and real gait has 130 mg.
UNITS_PER_MG = 0.065
# The powers are steep near zero, where they would turn a sensor's noise into work.
DEAD_BAND_MG = 20.0
MASS_RANGE_KG = (46.0, 154.0)
AGE_RANGE = (19.0, 62.0)
_SMOOTHING_S = 180
_BAND_TOPS = (2.5, 4.0, 6.0)  # in multiples of resting energy
_LB_PER_KG, _IN_PER_CM = 2.20462, 1 / 2.54


class Inputs(NamedTuple):
    h: float
    v: float


@dataclass(frozen=True, slots=True)
class Linear:
    a: float
    b: float

    @classmethod
    def general(cls, wearer: Wearer) -> "Linear":
        return cls.of_body(wearer.mass_kg, wearer.height_cm, wearer.age)

    @classmethod
    def of_body(cls, mass: float, height_cm: float, age: float) -> "Linear":
        return cls(
            a=(5.78 * mass + 11.95 * height_cm + 6.89 * age - 2001) / 1000,
            b=(5.96 * mass + 349.5) / 1000,
        )

    def active_kj_min(self, inputs: Inputs) -> float:
        # `a` turns negative for the size of a child.
        return max(self.a * inputs.h + self.b * inputs.v, 0.0)


@dataclass(frozen=True, slots=True)
class Nonlinear:
    a: float
    b: float
    p1: float
    p2: float

    @classmethod
    def general(cls, wearer: Wearer) -> "Nonlinear":
        return cls.of_body(wearer.mass_kg, 1 if wearer.sex == "male" else 2)

    @classmethod
    def of_body(cls, mass: float, sex: float) -> "Nonlinear":
        """`sex` is 1 for men and 2 for women."""
        return cls(
            a=(12.81 * mass + 843.22) / 1000,
            b=(38.90 * mass - 682.44 * sex + 692.50) / 1000,
            p1=(2.66 * mass + 146.72) / 1000,
            p2=(968.28 - 3.85 * mass) / 1000,
        )

    def active_kj_min(self, inputs: Inputs) -> float:
        horizontal: float = self.a * inputs.h**self.p1 if inputs.h > 0 else 0.0
        vertical: float = self.b * inputs.v**self.p2 if inputs.v > 0 else 0.0
        return max(horizontal + vertical, 0.0)


def resting_kcal_min(wearer: Wearer) -> float:
    pounds, inches = wearer.mass_kg * _LB_PER_KG, wearer.height_cm * _IN_PER_CM
    if wearer.sex == "male":
        return (473 * pounds + 971 * inches - 513 * wearer.age + 4687) / 100_000
    return (331 * pounds + 352 * inches - 353 * wearer.age + 49_854) / 100_000


def zone(multiple_of_rest: float) -> Zone:
    return ZONES[bisect_left(_BAND_TOPS, multiple_of_rest)]


class LastThreeMinutes:
    def __init__(self) -> None:
        self._h = MovingMean(_SMOOTHING_S)
        self._v = MovingMean(_SMOOTHING_S)

    def __call__(self, motion: Motion | None) -> Inputs | None:
        scale = UNITS_PER_MG if motion and motion.movement_mg > DEAD_BAND_MG else 0.0
        h = self._h.add(scale * motion.horizontal_mg if motion else None)
        v = self._v.add(scale * motion.vertical_mg if motion else None)
        return None if h is None or v is None else Inputs(h, v)
