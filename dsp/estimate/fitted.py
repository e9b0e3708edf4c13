"""Every constant of the estimate that was fitted to data. `make refit` rewrites the values."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Constants:
    # Speed, from treadmill recordings
    step_stretch: float = 1.2  # a real step against a stiff leg's
    running_m_s_per_g: float = 2.9  # at a movement of 1 g
    running_chest_ratio: float = 1.61  # the chest's shake against the waist's
    # Cost, from measured VO2
    walking_gain: float = 0.983  # level walking against the curve of soldiers on a treadmill
    lag_s: float = 26.9
    # The pulse line before it is learnt, from measured VO2
    activity_rating: float = 5.76  # for Jackson's VO2max
    # The pulse after hard work, from measured VO2
    pulse_drift: float = 0.538  # how far hard work raises it, as a share of the room that it has
    # Cost of a steep descent beyond Looney's curve, from measured VO2
    braking: float = 0.354  # mL/kg for each metre lost past the cheapest slope


FITTED = Constants()
