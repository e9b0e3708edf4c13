import numpy as np
import pytest

from dsp.calibration.agreement import agreement, pairs

# Bland and Altman 1986, Table 1: peak flow by two meters, in L/min.
WRIGHT = [494, 395, 516, 434, 476, 557, 413, 442, 650, 433, 417, 656, 267, 478, 178, 423, 427]
MINI = [512, 430, 520, 428, 500, 600, 364, 380, 658, 445, 432, 626, 260, 477, 259, 350, 451]


def test_bland_and_altmans_own_example():
    got = agreement(np.array(WRIGHT, float), np.array(MINI, float))
    assert (got.bias, got.see) == pytest.approx((-2.1, 38.8), abs=0.05)
    assert (got.lower_limit, got.upper_limit) == pytest.approx((-78.1, 73.9), abs=0.05)
    assert got.r == pytest.approx(0.94, abs=0.005)


def test_the_rest_against_other_libraries():
    """These figures are theirs, for the same readings with a bias of 60."""
    got = agreement(np.array(WRIGHT, float), np.array(MINI, float) + 60)
    assert (got.icc, got.r) == pytest.approx((0.82478336, 0.94327945))  # pingouin 0.7: ICC(A,1)
    assert (got.rmse, got.mae) == pytest.approx((72.6150203, 63.8823529))  # scikit-learn 1.9
    assert (got.slope, got.r2) == pytest.approx((0.88278446, 0.88977611))  # statsmodels 0.15
    # permetrics 2.1, whose mean percentage error is measured less predicted, as a fraction
    assert (got.ard, got.mpe_pct) == pytest.approx((-0.12719588, -12.719588))


def test_errors_that_can_be_worked_by_hand():
    got = agreement(np.array([11.0, 18, 44]), np.array([10.0, 20, 40]))
    assert (got.n, got.bias, got.mae, got.rmse) == pytest.approx((3, 1, 7 / 3, 7**0.5))
    assert (got.ard, got.mpe_pct) == pytest.approx((0.1 / 3, 10 / 3))


def test_what_cannot_be_computed_is_unknown():
    flat = np.full(5, 10.0)
    assert (agreement(flat, flat).r, agreement(flat, flat).icc) == (None, None)
    assert agreement(flat[:2], flat[:2]) is None


def test_pairs_are_means_of_five_seconds_that_have_both():
    predicted, measured = np.arange(17.0), np.ones(17)
    measured[6] = np.nan
    assert pairs(predicted, measured)[0].tolist() == [2, 12]
