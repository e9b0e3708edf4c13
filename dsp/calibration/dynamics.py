"""Fits Niizeki's model of VO2's dynamics to a trial, if the trial can bear it."""

from typing import NamedTuple

import numpy as np

from dsp.calibration import identification
from dsp.calibration.breaths import Mask, in_steps
from dsp.calibration.inputs import ACCELERATION
from dsp.calibration.left_out import LeftOut, judged
from dsp.calibration.trial import Trial, at_steps, lasting, series
from dsp.models import niizeki, yamazaki
from dsp.samples import Floats

_SHORTEST_S = 240
_LEAST_SWING_MG = 15.0  # the SD of A3D over half minutes; the paper's two speeds give 80
_STEEPEST_M_MIN = 3.0  # a barometer's noise stays below it
_LEAST_EXPLAINED = 0.3
_GAIN_RANGE = (0.005, 0.3)  # mL/kg/min for each mg; the paper's people had 0.038 to 0.077


class Dynamics(NamedTuple):
    model: niizeki.Personal
    response: identification.Response
    left_out: LeftOut | None = None


def fit_dynamics(trial: Trial) -> Dynamics | str:
    """Or else the reason why the group's model is kept."""
    if lacks := trial.lacks(ACCELERATION):
        return lacks
    a3d_mg = series(s.motion and niizeki.a3d_mg(s.motion) for s in trial.seconds)
    minutes = map(yamazaki.LastMinute(), trial.seconds)
    # The model knows nothing of slopes, and would take their cost for that of the pace.
    sloping = series(m and m.up_m - m.down_m for m in minutes) > _STEEPEST_M_MIN
    usable = np.isfinite(a3d_mg) & ~sloping
    inputs = in_steps(a3d_mg)
    outputs = np.where(at_steps(usable), trial.smoothed(), np.nan)
    scored = at_steps(lasting(usable)) & np.isfinite(inputs + outputs)
    if niizeki.STEP_S * scored.sum() < _SHORTEST_S:
        return f"needs {_SHORTEST_S // 60 + 1} min of acceleration on the level"
    if np.convolve(inputs[scored], np.ones(6) / 6, "valid").std() < _LEAST_SWING_MG:
        return "needs changes of pace, as in `vo2-gateway protocol pseudo-random`"
    if not (model := identification.identify(inputs, outputs, scored)):
        return "no stable model fits"
    errors = (identification.simulated(model, inputs) - outputs)[scored]
    follows = errors.var() < (1 - _LEAST_EXPLAINED) * outputs[scored].var()
    if not follows or not _GAIN_RANGE[0] < model.arx.gain < _GAIN_RANGE[1]:
        return "the measured VO2 does not follow the pace; check the clock offset"

    def live(personal: niizeki.Personal | None) -> Floats:
        return at_steps(series(map(niizeki.Niizeki(personal), (s.motion for s in trial.seconds))))

    def fitted_to(kept: Mask) -> Floats:
        return live(identification.identify(inputs, np.where(kept, outputs, np.nan), scored & kept))

    left_out = judged(outputs, live(None), fitted_to)
    response = identification.response(model, inputs, outputs)
    return left_out.kept_because or Dynamics(model, response, left_out)
