"""A body with known parameters is measured with noise; calibration must find them again."""

from dataclasses import replace

import numpy as np
import pytest

from dsp import body
from dsp.calibration.agreement import scores
from dsp.calibration.calibrate import calibrate
from dsp.calibration.dynamics import fit_dynamics
from dsp.calibration.personal import fit_estimate, fit_pulse_line
from dsp.calibration.regressions import fit_chang, fit_chen, fit_yamazaki
from dsp.calibration.terms import Term, fit_terms
from dsp.calibration.trial import series
from dsp.estimate.fitted import FITTED
from dsp.estimate.personal_terms import PersonalTerms
from dsp.estimate.pulse_line import PulseLine
from dsp.estimate.strain import Strain
from dsp.models import chang, chen, yamazaki
from dsp.profile import Profile
from dsp.samples import Channel
from tests.dsp.calibration import trials

NO_STRAP = (Channel.HR_BPM,)


def measured_as(route, model, profile, without=()):
    vo2 = trials.trial(route, without=without).predictions(profile)[model]
    return trials.trial(route, np.nan_to_num(vo2, nan=4), without=without)


def kept(fit):
    return {one.name: one.kept_because for one in fit.findings if one.kept_because}


def test_a_hill_gives_all_of_yamazakis_coefficients():
    own = yamazaki.Coefficients(0.055, 1.1, 0.4)
    fit = fit_yamazaki(measured_as("hill", "yamazaki", Profile(yamazaki=own)))
    assert not kept(fit)
    assert fit.values == pytest.approx({"k1": 0.055, "k2": 1.1, "k3": 0.4}, rel=0.06)


@pytest.mark.parametrize("without", [(), (Channel.PRESSURE_PA,)])
def test_a_level_walk_tells_nothing_about_k2_or_k3(without):
    vo2 = measured_as("incremental", "yamazaki", Profile(yamazaki=yamazaki.Coefficients(k1=0.06)))
    fit = fit_yamazaki(trials.trial("incremental", np.nan_to_num(vo2.measured), without=without))
    assert fit.values == {"k1": pytest.approx(0.06, rel=0.03), "k2": 1.365, "k3": 0.553}
    reasons = {"k2": "needs 2 min of climbing", "k3": "needs 2 min of descent"}
    no_height = dict.fromkeys(reasons, "needs a height, or a treadmill's speed and grade")
    assert kept(fit) == (no_height if without else reasons)


def test_chens_linear_and_nonlinear_models():
    usual = chen.Nonlinear.general(trials.WEARER)
    own = Profile(chen_linear=chen.Linear(0.9, 1.1), chen_nonlinear=replace(usual, b=1.6, p2=0.95))
    for index, model in enumerate(["chen_linear", "chen_nonlinear"]):
        trial = measured_as("incremental", model, own)
        fit = fit_chen(trial)[index]
        fitted = Profile(**{model: type(getattr(own, model))(**fit.values)})
        errors = trial.predictions(fitted)[model] - trial.predictions(own)[model]
        assert np.abs(errors).max() < 0.6
    assert fit.values["p2"] == pytest.approx(0.95, abs=0.05)


def test_of_two_terms_that_rise_in_step_only_the_first_is_fitted():
    x = np.linspace(1, 10, 200)
    terms = [Term(name, 1.0, (0, 5), worst_error=0.2) for name in ("a", "b")]
    fit = fit_terms("twins", terms, lambda values: (values["a"] + values["b"]) * x, 3 * x)
    assert fit.values == pytest.approx({"a": 2, "b": 1})
    assert "cannot tell it from the other terms" in kept(fit)["b"]


def test_a_fit_that_only_follows_its_own_noise_is_not_kept():
    x = np.linspace(5, 10, 200)
    drifting = x + np.repeat([0, 0, 0, 2.0], 50)  # the cart went wrong in the last quarter
    fit = fit_terms("one", [Term("a", 1.0, (0, 5), 0.2)], lambda values: values["a"] * x, drifting)
    assert fit.values == {"a": 1.0}
    assert fit.left_out.default == pytest.approx(1.0)
    assert "the default does better, with an RMSE of 1.00 against" in kept(fit)["a"]


def test_a_wearer_whom_the_groups_model_describes_keeps_it():
    # The group's model bends down to standing, which no ARX model can.
    trial = measured_as("step", "niizeki", Profile())
    assert "the default does better" in fit_dynamics(trial)


def test_a_pulse_line_that_does_no_better_than_the_expected_one_is_not_written():
    hr_bpm = series(second.hr_bpm for second in trials.seconds("pseudo-random"))
    vo2 = series(map(PulseLine.expected(trials.WEARER).vo2, np.nan_to_num(hr_bpm, nan=68)))
    vo2[-300:] += 3
    fit, line = fit_pulse_line(trials.trial("pseudo-random", vo2))
    assert line is None
    assert "the default does better" in kept(fit)["vo2_at_100_bpm"]


def test_changs_row_is_fitted_only_for_the_grade_walked():
    rows = chang.MODEL_A.rows
    own = chang.Regression((rows[0]._replace(per_count=1.4e-5, constant=0.01), *rows[1:]))
    trial = measured_as("incremental", "chang_hr", Profile(chang_hr=own))
    level, middle, steep = fit_chang(trial, "chang_hr", chang.MODEL_A, reserve=False)
    assert level.values["per_count"] == pytest.approx(1.4e-5, rel=0.1)
    assert level.values["constant"] == pytest.approx(0.01, abs=0.005)
    assert kept(level)["per_kg"] == "one wearer has one mass"
    assert not middle.is_personal and not steep.is_personal


def test_the_estimates_own_terms():
    own = PersonalTerms(standing_ml_kg_min=5.2, level_gain=1.25, slope_gain=0.8, lag_s=48)
    fit = fit_estimate(measured_as("hill", "estimate", Profile(estimate=own), NO_STRAP))
    assert not kept(fit)
    assert fit.values == {name: pytest.approx(getattr(own, name), rel=0.08) for name in fit.values}


def test_the_pulse_line_is_of_the_pulse_less_its_strain():
    strain = Strain(68, body.hr_reserve_bpm(trials.WEARER), FITTED)
    hr_bpm = series(strain(second.hr_bpm or 68) for second in trials.seconds("hill"))
    _, line = fit_pulse_line(trials.trial("hill", 15 + 0.27 * (hr_bpm - 100)))
    assert (line.vo2_at_100_bpm, line.vo2_per_beat) == pytest.approx((15, 0.27), rel=0.05)


def test_one_pace_gives_a_level_but_no_dynamics_and_no_slope_of_the_pulse_line():
    steady = trials.trial("steady", np.full(600, 16.0))
    steady.measured[:120] = np.nan  # the simulated pulse is still rising
    assert "needs changes of pace" in fit_dynamics(steady)
    fit, line = fit_pulse_line(steady)
    assert list(kept(fit)) == ["vo2_per_beat"]
    assert line.vo2(steady.seconds[400].hr_bpm) == pytest.approx(16, abs=1.2)


def test_vo2_that_ignores_the_pace_gives_no_dynamics():
    assert "does not follow" in fit_dynamics(trials.trial("pseudo-random", np.full(1260, 14.0)))


def test_flat_vo2_gives_no_lag_and_no_slope_of_the_pulse_line():
    flat = trials.trial("pseudo-random", np.full(1260, 14.0), sd=0)
    assert kept(fit_estimate(flat))["lag_s"] == "needs measured VO2 that changes"
    assert list(kept(fit_pulse_line(flat)[0])) == ["vo2_per_beat"]


def test_a_calibration_on_one_protocol_predicts_another():
    profile = calibrate(trials.trial("pseudo-random", cart_ahead_s=45)).profile
    other = trials.trial("step", sd=0)
    other.measured[:420] = np.nan  # the paper scores the last six minutes
    before, after = (scores(other.predictions(p), other.measured) for p in (Profile(), profile))
    assert after["niizeki"].mae < 0.5
    for model in ("estimate", "niizeki", "yamazaki"):
        assert after[model].rmse < before[model].rmse


def test_a_strap_alone_calibrates_the_pulse_line_and_nothing_else():
    vo2 = 1.5 * trials.acsm_vo2("hill")
    calibration = calibrate(
        trials.trial("hill", vo2, without=(Channel.ACCEL_G, Channel.PRESSURE_PA))
    )
    assert calibration.profile.pulse_line
    assert replace(calibration.profile, pulse_line=None) == Profile()
