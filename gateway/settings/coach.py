"""The `[coach]` table of the configuration."""

from typing import Annotated

from pydantic import Field

from gateway.settings.table import Table

EFFORT_RANGE_ML_KG_MIN = (10, 90)  # of a walking peak, or a ceiling
_EFFORT = Field(ge=EFFORT_RANGE_ML_KG_MIN[0], le=EFFORT_RANGE_ML_KG_MIN[1])
_SETS, _PHASE, _WEEK = Field(ge=1, le=20), Field(ge=10, le=600), Field(ge=1, le=1000)


class CoachSettings(Table):
    """The defaults are Nose's interval walking: five sets of 3 minutes fast and 3 slow."""

    peak_vo2_ml_kg_min: Annotated[float | None, _EFFORT] = None
    sets: Annotated[int, _SETS] = 5
    fast_s: Annotated[int, _PHASE] = 180
    slow_s: Annotated[int, _PHASE] = 180
    weekly_fast_min: Annotated[int, _WEEK] = 60  # 15 minutes on four days
    ceiling_pct: int = Field(default=70, ge=40, le=100)


class OwnCoaching(Table):
    """What a wearer may set for themselves. None leaves it to `[coach]`."""

    sets: Annotated[int | None, _SETS] = None
    fast_s: Annotated[int | None, _PHASE] = None
    slow_s: Annotated[int | None, _PHASE] = None
    weekly_fast_min: Annotated[int | None, _WEEK] = None
    hr_ceiling_bpm: Annotated[int | None, Field(ge=60, le=220)] = None
    ceiling_ml_kg_min: Annotated[float | None, _EFFORT] = None  # of a steady climb
