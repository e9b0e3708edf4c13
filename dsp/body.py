"""Energy from oxygen, and what to assume of a wearer who has not said."""

from dsp.smoothing import at_least
from dsp.wearer import Wearer

MET_ML_KG_MIN = 3.5
QUOTIENT = 0.82  # VCO2 / VO2, as Yamazaki et al. assume for walking
KCAL_PER_L = 3.941 + 1.106 * QUOTIENT  # Weir 1949
KJ_PER_KCAL = 4.184
ML_KG_MIN_PER_W_KG = 60 / (KCAL_PER_L * KJ_PER_KCAL)
USUAL_RESTING_HR_BPM = 68.0
# Standard deviations where the wearer gives the value, and where it is assumed.
RESTING_SD_BPM = (8.0, 12.0)  # a pulse on waking is not the day's; the spread among adults
MAX_SD_BPM = (3.0, 10.0)  # from test to test; Tanaka et al. 2001
VO2MAX_SHARE = (0.07, 0.2)  # a field test's error; Jackson's equation on our recordings
_JACKSON_SD = 5.7  # that equation's own, which is the larger for the unfit
_MOST_ACTIVE = 7.0  # Jackson's highest rating
_LEAST_RESERVE_BPM = 30.0  # serves an old wearer who gives a high resting pulse and no maximum
_LEAST_VO2MAX = 18.0  # the regression runs on below what it takes to walk at all
RUNNING_ML_KG_MIN_PER_M_S = 12.0  # the ACSM's equation


def kcal_min(vo2_ml_kg_min: float, mass_kg: float) -> float:
    return vo2_ml_kg_min * mass_kg / 1000 * KCAL_PER_L


def vo2_ml_kg_min(energy_kcal_min: float, mass_kg: float) -> float:
    return energy_kcal_min / KCAL_PER_L * 1000 / mass_kg


def bmi(wearer: Wearer) -> float:
    return wearer.mass_kg / (wearer.height_cm / 100) ** 2


def resting_hr_bpm(wearer: Wearer) -> float:
    return wearer.resting_hr_bpm or USUAL_RESTING_HR_BPM


def max_hr_bpm(wearer: Wearer) -> float:
    """Tanaka et al. 2001, within about 10 beats."""
    return wearer.max_hr_bpm or 208 - 0.7 * wearer.age


def hr_reserve_bpm(wearer: Wearer) -> float:
    return at_least(max_hr_bpm(wearer) - resting_hr_bpm(wearer), _LEAST_RESERVE_BPM)


def vo2max_ml_kg_min(wearer: Wearer, activity_rating: float) -> float:
    """Jackson et al. 1990, within about 5.7. `activity_rating` is for one who gives none."""
    if wearer.vo2max_ml_kg_min:
        return wearer.vo2max_ml_kg_min
    if wearer.activity_rating is not None:
        activity_rating = wearer.activity_rating
    guess = 56.363 + 1.921 * activity_rating - 0.381 * wearer.age - 0.754 * bmi(wearer)
    return max(guess + (10.987 if wearer.sex == "male" else 0), _LEAST_VO2MAX)


def vo2max_margin_ml_kg_min(wearer: Wearer, vo2max: float) -> float:
    """How far VO2 can pass it: by the error of a given VO2max, or twice that of a guess."""
    if wearer.vo2max_ml_kg_min:
        return VO2MAX_SHARE[0] * vo2max
    return 2 * max(VO2MAX_SHARE[1] * vo2max, _JACKSON_SD)


def fastest_run_m_s(wearer: Wearer) -> float:
    """The speed on the level that takes all the oxygen that this wearer might have."""
    vo2max = vo2max_ml_kg_min(wearer, _MOST_ACTIVE)
    most = vo2max + vo2max_margin_ml_kg_min(wearer, vo2max)
    return (most - MET_ML_KG_MIN) / RUNNING_ML_KG_MIN_PER_M_S
