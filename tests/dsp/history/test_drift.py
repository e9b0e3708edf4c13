import numpy as np
import pytest

from dsp.history.drift import shares_on


def shares(day, days, precisions):
    order = np.argsort(np.abs(days - day), kind="stable")
    found = np.empty(len(days))
    found[order] = shares_on(day, list(zip(days[order], precisions[order], strict=True)))
    return found


def test_the_mean_is_that_of_statsmodels_kalman_smoother():
    # Of statsmodels 0.15.0: `UnobservedComponents`, a local level with an exact diffuse start, and
    # variances of 0.12 ** 2 for an observation and 0.1 ** 2 / 84 for a day's drift.
    days = np.array([0, 3, 10, 45, 46, 80, 120])
    values = [3.50, 3.62, 3.41, 3.70, 3.55, 3.38, 3.66]
    smoothed = {0: 3.5355, 10: 3.53359, 20: 3.53983, 46: 3.55486, 70: 3.54212, 120: 3.56742}
    ours = {day: shares(day, days, np.full(7, 0.12**-2)) @ values for day in smoothed}
    assert ours == pytest.approx(smoothed, abs=1e-5)


def test_sure_hikes_leave_the_earlier_ones_less_say_than_unsure_ones_do():
    days = np.arange(0, 70, 7)
    sure, unsure = (shares(63, days, np.full(10, precision)) for precision in (100, 10))
    assert sure[:5].sum() < unsure[:5].sum() < 0.5


def test_nothing_is_carried_across_a_pause_of_over_twelve_weeks():
    before, after = (shares(day, np.array([0, 7, 92, 99]), np.full(4, 70)) for day in (7, 92))
    assert (before[2:].sum(), after[:2].sum()) == (0, 0)
