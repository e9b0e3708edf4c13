"""Speed over the ground, from how hard the steps shake the body or from their rate."""

import math
from typing import NamedTuple

from dsp.estimate.costs import MAX_WALKING_M_S
from dsp.estimate.fitted import Constants
from dsp.ring import MovingMean
from dsp.signals.motion.gait import STILL
from dsp.signals.second import Second
from dsp.smoothing import at_least, at_most, clamp, ramp
from dsp.wearer import Placement, Wearer

_LEG_SHARE = 0.53  # of body height
_M_S2_PER_MG = 9.80665e-3
_MAX_STEP_SHARE = 0.55  # of body height; bounds the speed of a sensor that bounces in a loose pack
_RUNNING_RANGE_M_S = (1.4, 5.5)  # from the slowest jog to 20 km/h
# People keep step length in proportion to cadence: the walk ratio, and the height that it is for.
_STEP_M_PER_SPM, _WALK_RATIO_HEIGHT_CM = 0.0063, 170
# How far a speed is off, as a share of it, walking and running. On treadmills, for people left out
# of the fit, these were 0.06 and 0.11 by the shake, and 0.10 and 0.14 by cadence. But those runners
# all kept to 8 to 12 km/h, and cadence says next to nothing of a faster run.
_SHAKE_SHARES, _CADENCE_SHARES = (0.07, 0.15), (0.15, 0.3)
_LEAST_SD_M_S = 0.08  # the slowest walks are off by no less than those at 4 km/h
_USUAL_HEIGHT_CM = 172.0

# Where a walk gives way to a run, as `running_share` explains. Quickness is cadence, scaled to the
# usual height by this power; each 20 mg of bounce counts as one step a minute more.
_HEIGHT_POWER, _MG_PER_SPM = 0.3, 20
_RUN_BY_CADENCE_SPM, _RUN_BY_BOTH_SPM = (138, 150), (163, 169)
_LEAST_RUN_MG, _LEAST_RUN_SPM = (200, 300), (125, 135)
# One second holds a step and a half or two, so alone it is a ragged measure of their size. A
# wrist's count leaps about for longer.
_SHAKE_MEAN_S, _WRIST_MEAN_S = 4, 10


class Pace(NamedTuple):
    speed_m_s: float
    sd_m_s: float
    running: float  # from 0, a walk, to 1
    distance_m: float  # to add to the total this second


class GaitPace:
    """The pace that the steps alone imply; None without steps."""

    def __init__(self, wearer: Wearer, constants: Constants) -> None:
        self._height_cm = wearer.height_cm
        self._k = constants
        self._vertical_mg = MovingMean(_SHAKE_MEAN_S)
        self._movement_mg = MovingMean(_SHAKE_MEAN_S)
        self._watch_spm = MovingMean(_WRIST_MEAN_S)
        self._watch_spm_squared = MovingMean(_WRIST_MEAN_S)

    def __call__(self, second: Second) -> Pace | None:
        cadence_spm, steps = second.gait or STILL
        stride = second.motion if cadence_spm else None
        vertical_mg = self._vertical_mg.add(stride.vertical_mg if stride else None)
        movement_mg = self._movement_mg.add(stride.movement_mg if stride else None)
        watch_spm = None if stride else cadence_spm or None
        mean_spm = self._watch_spm.add(watch_spm)
        mean_squared = self._watch_spm_squared.add(watch_spm and watch_spm**2)
        if vertical_mg is not None and movement_mg is not None:
            (walk_share, run_share), ragged = _SHAKE_SHARES, 0.0
            walk_m_s = walking_m_s(vertical_mg, cadence_spm, self._height_cm, self._k)
            run_m_s = running_m_s(movement_mg, second.placement, self._k)
        elif mean_spm and mean_squared:
            cadence_spm, (walk_share, run_share) = mean_spm, _CADENCE_SHARES
            ragged = math.sqrt(at_least(mean_squared / mean_spm**2 - 1, 0.0))
            walk_m_s = walking_by_cadence_m_s(cadence_spm, self._height_cm)
            run_m_s = running_by_cadence_m_s(cadence_spm, self._height_cm)
        else:
            return None
        running = running_share(cadence_spm, vertical_mg, self._height_cm)
        speed_m_s = walk_m_s + running * (run_m_s - walk_m_s)
        share = walk_share + running * (run_share - walk_share)
        undecided_m_s = math.sqrt(running * (1 - running)) * (run_m_s - walk_m_s)
        sd_m_s = math.hypot(share * speed_m_s, ragged * speed_m_s, undecided_m_s)
        step_m = 60 * speed_m_s / cadence_spm
        return Pace(speed_m_s, at_least(sd_m_s, _LEAST_SD_M_S), running, steps * step_m)


def running_share(
    cadence_spm: float, vertical_mg: float | None, height_cm: float = _USUAL_HEIGHT_CM
) -> float:
    """0 for a walk and 1 for a run.

    A run is quicker or bounces harder than the fastest walk, which has 140 steps a minute and
    450 mg. A shuffle has 155 and 350 mg, and a long, loping stride 140 and 500. Short legs step
    faster: by the root of their length in a walk, and hardly at all in a run.
    """
    quickness_spm = cadence_spm * math.pow(height_cm / _USUAL_HEIGHT_CM, _HEIGHT_POWER)
    if vertical_mg is None:
        return ramp(quickness_spm, *_RUN_BY_CADENCE_SPM)
    # Neither alone makes a run: not a patter on the spot, nor a pack that thumps on a descent.
    if quickness_spm <= _LEAST_RUN_SPM[0]:
        return 0.0
    possible = ramp(vertical_mg, *_LEAST_RUN_MG) * ramp(quickness_spm, *_LEAST_RUN_SPM)
    return possible * ramp(quickness_spm + vertical_mg / _MG_PER_SPM, *_RUN_BY_BOTH_SPM)


def walking_m_s(vertical_mg: float, cadence_spm: float, height_cm: float, k: Constants) -> float:
    """A walker vaults over a stiff leg, so a longer step lifts the body further (Zijlstra and Hof).

    With a rise h the step is 2 sqrt(2 leg h). For a sine of amplitude A and rate f,
    h = 2 A / (2 pi f)^2, and the rate cancels from the speed.
    """
    amplitude_m_s2 = math.pi / 2 * vertical_mg * _M_S2_PER_MG
    vaulted_m_s = 2 / math.pi * math.sqrt(_LEG_SHARE * height_cm / 100 * amplitude_m_s2)
    longest_m_s = _MAX_STEP_SHARE * height_cm / 100 * cadence_spm / 60
    return min(k.step_stretch * vaulted_m_s, longest_m_s, MAX_WALKING_M_S)


def running_m_s(movement_mg: float, placement: Placement, k: Constants) -> float:
    """By the root of the movement, as in a walk.

    Runners at one speed differ in their shake as much as one runner does from 8 to 12 km/h, so a
    steeper law mostly reads their style. Cadence and height add nothing for people left out.
    """
    at_waist_mg = movement_mg / k.running_chest_ratio if placement == "chest" else movement_mg
    return clamp(k.running_m_s_per_g * math.sqrt(at_waist_mg / 1000), *_RUNNING_RANGE_M_S)


def walking_by_cadence_m_s(cadence_spm: float, height_cm: float) -> float:
    step_m = _STEP_M_PER_SPM * height_cm / _WALK_RATIO_HEIGHT_CM * cadence_spm
    return at_most(step_m * cadence_spm / 60, MAX_WALKING_M_S)


def running_by_cadence_m_s(cadence_spm: float, height_cm: float) -> float:
    """A jogger's step is a little over half the body's height. Cadence says little more."""
    return _MAX_STEP_SHARE * height_cm / 100 * cadence_spm / 60
