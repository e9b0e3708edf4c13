"""Each published equation, on its paper's own inputs and units, for numbers or arrays.

They add only checks and arrays to the functions of `dsp.models`, which the pipeline calls too.
The exception is `barometric_climb`, for the pipeline does not know the air's temperature.
"""

import inspect
import logging
import math
from collections.abc import Callable, Mapping
from functools import update_wrapper
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from drivers.errors import InputError
from dsp.models import chang, chen
from dsp.models import freedson as freedson_model
from dsp.models import niizeki as niizeki_model
from dsp.models import yamazaki as yamazaki_model
from dsp.samples import Floats
from dsp.signals.treadmill import climb_rate
from dsp.wearer import Wearer

log = logging.getLogger(__name__)

Ranges = Mapping[str, tuple[float, float]]

_YAMAZAKI = (
    "Yamazaki T, Gen-no H, Kamijo Y, Okazaki K, Masuki S, Nose H. A new device to estimate VO2 "
    "during incline walking by accelerometry and barometry. Med Sci Sports Exerc "
    "2009;41(12):2213-2219"
)
_NIIZEKI = (
    "Niizeki K, Saitoh T, Uchida K. Development of a transfer function method for the assessment "
    "of oxygen uptake dynamics during walking by use of a triaxial accelerometer. Descente Sports "
    "Science 32"
)
_CHEN = (
    "Chen KY, Sun M. Improving energy expenditure estimation by using a triaxial accelerometer. "
    "J Appl Physiol 1997;83(6):2112-2122"
)
_CHANG = (
    "Chang CH, Lin KC, Ho CS, Huang CC. Accuracy of the energy expenditure during uphill exercise "
    "measured by the waist-worn ActiGraph. 2019"
)
_FREEDSON = f"Freedson VM3 (Sasaki et al. 2011), as printed in {_CHANG}"

_YAMAZAKI_RANGES = {
    "speed_km_h": yamazaki_model.SPEED_RANGE_KMH,
    "grade_pct": yamazaki_model.GRADE_RANGE_PCT,
}
_CHEN_RANGES = {"mass_kg": chen.MASS_RANGE_KG, "age": chen.AGE_RANGE}
_CHANG_RANGES = {
    "speed_km_h": chang.SPEED_RANGE_KMH,
    "grade_pct": (chang.GRADES_PCT[0], chang.GRADES_PCT[-1]),
}
# What an input can be at all, where that is not any number from 0 up.
_POSSIBLE = {
    "vm": (-yamazaki_model.RESTING_VM, math.inf),
    "hd_m_min": (-math.inf, 0.0),
    "grade_pct": (-100.0, 100.0),
    "mass_kg": (10.0, 350.0),
    "height_cm": (90.0, 250.0),
    "age": (0.0, 120.0),
    "hr_bpm": (20.0, 250.0),
    "hrr_bpm": (-50.0, 230.0),
    "before_hpa": (250.0, 1150.0),
    "after_hpa": (250.0, 1150.0),
    "temperature_c": (-90.0, 60.0),
}
_SEXES = {"male": 1.0, "m": 1.0, "1": 1.0, "female": 2.0, "f": 2.0, "2": 2.0}


class Equation:
    """Call it with numbers for a number, or with arrays or columns for an array.

    `ranges` is what the paper fitted it on. An unknown input gives None, or NaN in an array.
    """

    def __init__(
        self, function: Callable[..., float], unit: str, citation: str, ranges: Ranges
    ) -> None:
        update_wrapper(self, function)
        self.name, self.unit, self.citation, self.ranges = function.__name__, unit, citation, ranges
        self._function = function
        self._signature = inspect.signature(function)
        self.inputs = tuple(self._signature.parameters)

    def __repr__(self) -> str:
        return f"{self.name}({', '.join(self.inputs)}) in {self.unit}"

    def __call__(self, *values: ArrayLike | None, **named: ArrayLike | None) -> Any:
        given = self._signature.bind(*values, **named).arguments
        columns = [self._checked(name, value) for name, value in given.items()]
        try:
            table = np.stack(np.broadcast_arrays(*columns), axis=-1)
        except ValueError:
            raise InputError(
                f"the inputs of {self.name} differ in length; give equal ones"
            ) from None
        is_known = ~np.isnan(table).any(axis=-1)
        results = np.full(is_known.shape, np.nan)
        results[is_known] = [self._function(*row) for row in table[is_known].tolist()]
        if results.ndim:
            return results
        return float(results) if is_known else None

    def _checked(self, name: str, value: Any) -> Floats:
        try:
            numbers = _sexes(value) if name == "sex" else np.asarray(value, dtype=float)
        except (ValueError, TypeError, KeyError):
            kind = '"male" or "female", or the paper\'s 1 or 2' if name == "sex" else "numbers"
            raise InputError(f"{name} of {self.name} takes {kind}; correct it") from None
        low, high = _POSSIBLE.get(name, (0.0, math.inf))
        if len(wrong := np.flatnonzero((numbers < low) | (numbers > high) | np.isinf(numbers))):
            place = f" at index {wrong[0]}" if numbers.ndim else ""
            raise InputError(
                f"{name} is {numbers.flat[wrong[0]]:g}{place}, but must be from {low:g} to "
                f"{high:g}; check its unit and sign"
            )
        low, high = self.ranges.get(name, (low, high))
        if ((numbers < low) | (numbers > high)).any():
            log.warning("%s holds only for %s from %g to %g", self.name, name, low, high)
        return numbers


def _sexes(value: Any) -> Floats:
    def coded(sex: object) -> float:
        word = str(sex).strip().lower().removesuffix(".0")
        return math.nan if word in ("none", "nan", "<na>") else _SEXES[word]

    cells: NDArray[np.object_] = np.asarray(value, dtype=object)
    return np.reshape([coded(cell) for cell in cells.flat], cells.shape)


EQUATIONS: dict[str, Equation] = {}


def _equation(
    unit: str, citation: str, ranges: Ranges
) -> Callable[[Callable[..., float]], Equation]:
    def listed(function: Callable[..., float]) -> Equation:
        return EQUATIONS.setdefault(function.__name__, Equation(function, unit, citation, ranges))

    return listed


@_equation("mL/kg/min above rest", f"{_YAMAZAKI}, equation 4", _YAMAZAKI_RANGES)
def yamazaki(vm: float, hu_m_min: float, hd_m_min: float) -> float:
    """`vm` is less its resting value, which was 13. `hd_m_min` is negative downhill."""
    return yamazaki_model.net_ml_kg_min(vm, hu_m_min, hd_m_min, yamazaki_model.Coefficients())


@_equation("m/min", f"{_YAMAZAKI}, equation 2", {})
def treadmill_climb(speed_m_min: float, grade_pct: float) -> float:
    """Negative downhill."""
    return climb_rate(speed_m_min, grade_pct)


@_equation("m", f"{_YAMAZAKI}, equation 3", {})
def barometric_climb(before_hpa: float, after_hpa: float, temperature_c: float) -> float:
    """With the air's temperature. The pipeline takes that of the standard atmosphere."""
    return 18_410 * (1 + 0.003661 * temperature_c) * math.log10(before_hpa / after_hpa)


@_equation("mL/kg/min", _NIIZEKI, {"speed_km_h": niizeki_model.SPEED_RANGE_KMH})
def niizeki(a3d_mg: float) -> float:
    """Steady level walking. Below 60 mg the paper's line is joined to its standing value."""
    return niizeki_model.steady_ml_kg_min(a3d_mg)


@_equation("kJ/min above rest", _CHEN, _CHEN_RANGES)
def chen_linear(h: float, v: float, mass_kg: float, height_cm: float, age: float) -> float:
    """`h` and `v` are the Tritrac's horizontal and vertical readings of a minute."""
    return chen.Linear.of_body(mass_kg, height_cm, age).active_kj_min(chen.Inputs(h, v))


@_equation("kJ/min above rest", _CHEN, _CHEN_RANGES)
def chen_nonlinear(h: float, v: float, mass_kg: float, sex: float) -> float:
    """`h` and `v` are the Tritrac's horizontal and vertical readings of a minute."""
    return chen.Nonlinear.of_body(mass_kg, sex).active_kj_min(chen.Inputs(h, v))


@_equation("kcal/min", _CHEN, _CHEN_RANGES)
def chen_resting(mass_kg: float, height_cm: float, age: float, sex: float) -> float:
    """The paper's pounds and inches are worked out from these."""
    return chen.resting_kcal_min(Wearer(mass_kg, height_cm, age, "male" if sex == 1 else "female"))


@_equation(
    "kcal/min",
    _FREEDSON,
    {
        "vm_cpm": (freedson_model.THRESHOLD_CPM, math.inf),
        "speed_km_h": freedson_model.SPEED_RANGE_KMH,
    },
)
def freedson(vm_cpm: float, mass_kg: float) -> float:
    """From vector counts a minute. Up to 2453 of them, ActiLife takes `work_energy` instead."""
    return freedson_model.gross_kcal_min(vm_cpm, mass_kg)


@_equation("kcal/min above rest", "ActiLife's work-energy formula (Williams 1998)", {})
def work_energy(vertical_cpm: float, mass_kg: float) -> float:
    """From the counts a minute of axis 1."""
    return freedson_model.work_energy_kcal_min(vertical_cpm, mass_kg)


@_equation("kcal/kg/min", f"{_CHANG}, Table 2, model A", _CHANG_RANGES)
def chang_hr(vm_cpm: float, mass_kg: float, hr_bpm: float, grade_pct: float) -> float:
    """The paper's rows are for 0, 3 and 6 %. They are interpolated, and the end rows hold."""
    return chang.MODEL_A.kcal_kg_min(vm_cpm, mass_kg, hr_bpm, grade_pct)


@_equation("kcal/kg/min", f"{_CHANG}, Table 2, model B", _CHANG_RANGES)
def chang_hrr(vm_cpm: float, mass_kg: float, hrr_bpm: float, grade_pct: float) -> float:
    """As `chang_hr`. `hrr_bpm` is the pulse less the resting pulse, and no percentage."""
    return chang.MODEL_B.kcal_kg_min(vm_cpm, mass_kg, hrr_bpm, grade_pct)
