"""How one wearer's costs differ from the group's."""

from dataclasses import dataclass

from dsp import body
from dsp.estimate.costs import STANDING, standing
from dsp.wearer import Wearer


@dataclass(frozen=True, slots=True)
class PersonalTerms:
    """Our estimate's demand is standing + level_gain * level cost + slope_gain * slope cost."""

    standing_ml_kg_min: float = STANDING  # left at that, it goes by the wearer's build
    level_gain: float = 1.0
    slope_gain: float = 1.0
    lag_s: float | None = None  # None: the group's

    def standing_of(self, wearer: Wearer) -> float:
        own = self.standing_ml_kg_min
        return standing(body.bmi(wearer)) if own == STANDING else own
