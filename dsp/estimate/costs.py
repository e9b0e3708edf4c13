"""The steady cost of walking, running and carrying, from the literature. All are mL/kg/min."""

import math

from dsp.body import MET_ML_KG_MIN, ML_KG_MIN_PER_W_KG, RUNNING_ML_KG_MIN_PER_M_S
from dsp.smoothing import clamp

GRADE_RANGE_PCT = (-45.0, 45.0)
MAX_WALKING_M_S = 2.1  # Looney's data end at 1.96, and the fourth power soon runs away
STANDING = 1.44 * ML_KG_MIN_PER_W_KG  # Looney et al. 2019
_USUAL_BMI = 24.5  # assumed for his healthy adults
_BMI_RANGE = (15.0, 60.0)


def standing(bmi: float) -> float:
    """Fat uses little oxygen at rest, so each kilogram of a heavy body uses less.

    The square root meets Wilms et al. 2014's mean at a BMI of 42. Moving a kilogram costs the heavy
    about as much as anyone (Browning et al. 2013), so the other costs take no account of it.
    """
    return STANDING * math.sqrt(_USUAL_BMI / clamp(bmi, *_BMI_RANGE))


def level_walking(speed_m_s: float) -> float:
    """Above standing: Looney et al. 2019."""
    return (1.94 * math.pow(speed_m_s, 0.43) + 0.24 * speed_m_s**4) * ML_KG_MIN_PER_W_KG


def walking_slope(speed_m_s: float, grade_pct: float) -> float:
    """Above level walking, and negative on a gentle descent: Looney et al. 2019."""
    share = 1 - math.pow(1.05, 1 - math.pow(1.1, grade_pct + 32))
    return 0.34 * speed_m_s * grade_pct * share * ML_KG_MIN_PER_W_KG


def level_running(speed_m_s: float) -> float:
    """Above standing: the ACSM's equation."""
    return MET_ML_KG_MIN + RUNNING_ML_KG_MIN_PER_M_S * speed_m_s - STANDING


def running_slope(speed_m_s: float, grade_pct: float) -> float:
    """Above level running: Minetti et al. 2002, less its cost on the level."""
    i = grade_pct / 100
    j_kg_m = ((((155.4 * i - 30.4) * i - 43.3) * i + 46.3) * i + 19.5) * i
    return j_kg_m * speed_m_s * ML_KG_MIN_PER_W_KG


def pack_factor(pack_kg: float, mass_kg: float) -> float:
    """Multiplies the cost above standing: Looney et al. 2022, for packs to 66 % of body mass."""
    return 1 + 1.96 * math.pow(pack_kg / mass_kg, 1.36)
