"""Effort: VO2 as a share of what this wearer can take up, at this altitude."""

from bisect import bisect_right
from typing import Final, Literal, get_args

from dsp.body import MET_ML_KG_MIN
from dsp.smoothing import at_most, clamp

EffortBand = Literal["easy", "fairly_easy", "somewhat_hard", "hard", "maximal"]
EffortBasis = Literal["given", "learnt", "guessed"]  # of the VO2max

EFFORT_BANDS: Final[tuple[EffortBand, ...]] = get_args(EffortBand)
# Where each band after the first begins, in per cent of VO2max: the ACSM's five classes (Garber et
# al. 2011). Their own names are taken by `zone`, which is the same for everyone.
BAND_STARTS_PCT: Final = (37, 46, 64, 91)

_FITTED_TO_KM = 4.0
_SLOPE_ABOVE_PCT_KM = -10.86  # that of the curve where it ends; the parabola would fall to nothing
_HIGHEST_KM = 9.0


def altitude_share(altitude_m: float | None) -> float:
    """VO2max as a share of that at sea level, which an unknown altitude is taken for.

    Bassett et al. 1999, for trained runners; people differ widely. Of their two curves this is the
    milder, for the acclimatised. At 4,000 m it loses the 26 % that Buskirk et al. 1967 measured.
    """
    km = clamp((altitude_m or 0.0) / 1000, 0.0, _HIGHEST_KM)
    x = at_most(km, _FITTED_TO_KM)
    return (100 - 1.90 * x - 1.12 * x * x + _SLOPE_ABOVE_PCT_KM * (km - x)) / 100


def reserve_share(vo2max: float, altitude_share: float) -> float:
    """Thin air shrinks the reserve of VO2, and the same work takes more of the pulse's."""
    return (vo2max * altitude_share - MET_ML_KG_MIN) / (vo2max - MET_ML_KG_MIN)


def effort_band(pct: float) -> EffortBand:
    """By the whole number that a wearer is shown."""
    return EFFORT_BANDS[bisect_right(BAND_STARTS_PCT, pct + 0.5)]


def basis_of_effort(
    given: float | None, learnt: float | None, guessed: float
) -> tuple[float, EffortBasis]:
    """The VO2max that effort is set against."""
    if given:
        return given, "given"
    return (learnt, "learnt") if learnt else (guessed, "guessed")
