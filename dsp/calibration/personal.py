"""Fits the personal terms of our own estimate, and the wearer's line from pulse to VO2."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from dsp import body
from dsp.calibration.breaths import Mask
from dsp.calibration.inputs import CLIMB, PACE, PULSE, Input
from dsp.calibration.left_out import judged
from dsp.calibration.terms import Finding, Fit, Term, fit_terms, unless_enough
from dsp.calibration.trial import Trial, at_steps, lasting, series
from dsp.estimate.estimator import Estimator
from dsp.estimate.fitted import FITTED
from dsp.estimate.personal_terms import PersonalTerms
from dsp.estimate.pulse_line import PulseLine
from dsp.estimate.strain import Strain
from dsp.samples import Floats

_LEAST_COST_ML_KG_MIN = 2.0
# However well it was measured, the line moves from day to day with heat, sleep and thirst.
_DAILY_LEVEL_SD, _DAILY_SLOPE_SD = 1.0, 0.02
_MINUTE_SD = 2.0  # of VO2 about the line
_LEAST_SPAN_BPM = 10.0
_LEAST_SPAN_ML_KG_MIN = 1.0


def _unless_it_changes(measured: Floats) -> str | None:
    has_changed = len(measured) and np.ptp(measured) >= _LEAST_SPAN_ML_KG_MIN
    return None if has_changed else "needs measured VO2 that changes"


def fit_estimate(trial: Trial) -> Fit:
    """On movement and height alone, so that the terms hold on a day without the strap."""
    seconds = [second._replace(hr_bpm=None) for second in trial.seconds]
    level = series(effort and effort.level_ml_kg_min for effort in trial.efforts)
    slope = series(effort and effort.slope_ml_kg_min for effort in trial.efforts)
    measured = trial.smoothed()
    settled = lasting(np.isfinite(level))
    usable = at_steps(settled) & np.isfinite(measured)

    def needs(condition: Mask, what: str, *also: Input) -> str | None:
        lacks = trial.lacks(PACE) or trial.lacks(*also)
        return lacks or unless_enough(int((condition & np.isfinite(trial.measured)).sum()), what)

    walking = needs(level > _LEAST_COST_ML_KG_MIN, "of walking")
    sloping = needs(lasting(np.abs(slope) > _LEAST_COST_ML_KG_MIN, 20), "on a slope", CLIMB)
    resting = needs(lasting(level < _LEAST_COST_ML_KG_MIN / 2, 10), "of standing still")
    changing = _unless_it_changes(measured[usable])
    usual = PersonalTerms()
    terms = [
        Term("level_gain", usual.level_gain, (0.3, 3.0), 0.15, walking),
        Term("slope_gain", usual.slope_gain, (0.3, 3.0), 0.2, sloping),
        Term("standing_ml_kg_min", usual.standing_of(trial.wearer), (2.0, 9.0), 1.0, resting),
        Term("lag_s", FITTED.lag_s, (10.0, 120.0), 15.0, walking or changing),
    ]
    line = PulseLine.expected(trial.wearer)

    def predict(values: Mapping[str, float]) -> Floats:
        estimates = map(Estimator(line, PersonalTerms(**values)), seconds, trial.efforts)
        return at_steps(series(one and one.vo2_ml_kg_min for one in estimates)).compress(usable)

    return fit_terms("estimate", terms, predict, measured[usable])


def _minutes(each_second: Floats) -> Floats:
    means: Floats = each_second[: len(each_second) // 60 * 60].reshape(-1, 60).mean(axis=1)
    return means


def _unstrained_bpm(trial: Trial) -> Floats:
    """The pulse as the estimate gives it to the line."""
    strain = Strain(body.resting_hr_bpm(trial.wearer), body.hr_reserve_bpm(trial.wearer), FITTED)
    hr_bpm = np.full(len(trial.seconds), np.nan)
    for index, second in enumerate(trial.seconds):
        if second.hr_bpm is None:
            strain.skip()
        else:
            hr_bpm[index] = strain(second.hr_bpm)
    return hr_bpm


def _taught(line: PulseLine, pulses: Floats, uptakes: Floats) -> PulseLine:
    for pulse, uptake in zip(pulses.tolist(), uptakes.tolist(), strict=True):
        line = line.taught(pulse, uptake, _MINUTE_SD**2)
    return line


def fit_pulse_line(trial: Trial) -> tuple[Fit, PulseLine | None]:
    """Each measured minute corrects the line expected of the wearer.

    A walk alone spans few beats. The expected line keeps the foot of the new one near rest.
    """
    hr_bpm = _unstrained_bpm(trial)
    both = np.isfinite(hr_bpm + trial.measured)
    pulses, uptakes = _minutes(hr_bpm[both]), _minutes(trial.measured[both])
    level_lacks = slope_lacks = trial.lacks(PULSE) or unless_enough(
        60 * len(pulses), "with a pulse"
    )
    line = start = usual = PulseLine.expected(trial.wearer)
    if not level_lacks:
        slope_lacks = _unless_it_changes(uptakes)
        if np.ptp(pulses) < _LEAST_SPAN_BPM:
            slope_lacks = f"needs minutes whose pulse differs by {_LEAST_SPAN_BPM:g} beats"
        if slope_lacks:
            start = replace(usual, slope_variance=0.0, covariance=0.0)
        line = _taught(start, pulses, uptakes)
    findings = [
        Finding(name, getattr(usual, name), getattr(line, name), None if lacks else sd, lacks)
        for name, sd, lacks in (
            ("vo2_at_100_bpm", math.sqrt(line.level_variance), level_lacks),
            ("vo2_per_beat", math.sqrt(line.slope_variance), slope_lacks),
        )
    ]
    fit = Fit("pulse_line", findings)
    if level_lacks:
        return fit, None

    def along(line: PulseLine) -> Floats:
        return series(map(line.vo2, pulses.tolist()))

    fit = fit.judged(
        judged(
            uptakes, along(usual), lambda kept: along(_taught(start, pulses[kept], uptakes[kept]))
        )
    )
    slope_variance = usual.slope_variance if slope_lacks else _DAILY_SLOPE_SD**2
    return fit, line.loosened(_DAILY_LEVEL_SD**2, slope_variance) if fit.is_personal else None
