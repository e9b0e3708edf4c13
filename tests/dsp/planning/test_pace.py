"""A wearer's three paces, their range, and their breaks."""

import numpy as np
import pytest
from pytest import approx

from dsp.planning.pace import STRANGER, pace_for, surge
from dsp.planning.past import PastHike
from dsp.planning.rule import ByGround
from dsp.planning.whole_day import breaks_s

HILLY = ByGround(3600, 1200, 2400)
LEVEL = ByGround(0, 7200, 0)


def hike(times_a_strangers=1.0, rule_s=HILLY, breaks_s=0):
    return PastHike(rule_s, ByGround(*np.multiply(rule_s, STRANGER) * times_a_strangers), breaks_s)


def times_a_strangers(hikes, route=HILLY):
    return np.divide(pace_for(route, hikes).factors, STRANGER)


def test_each_ground_has_its_own_pace_which_more_hikes_bring_nearer():
    own = np.array([0.7, 1.0, 1.3])
    one, many = (times_a_strangers([hike(own)] * count) for count in (1, 15))
    assert many == approx(own, rel=0.05)
    assert own[0] < many[0] < one[0] < 1 < one[2] < many[2] < own[2]


def test_level_walks_say_something_of_the_climbs_and_leave_them_more_open():
    strolls = [hike(1.3, LEVEL)] * 15
    climb, level, _ = times_a_strangers(strolls)
    assert 1.1 < climb < level
    assert pace_for(ByGround(7200, 0, 0), strolls).spread > pace_for(LEVEL, strolls).spread + 0.05


def test_a_route_is_planned_from_the_hikes_that_are_like_it():
    stroll, tour = ByGround(600, 2400, 600), ByGround(6000, 2400, 3600)
    hikes = [hike(1.4, stroll), hike(1.4, stroll), hike(0.8, tour)] * 6
    assert times_a_strangers(hikes, stroll) == approx([1.4] * 3, rel=0.05)
    assert times_a_strangers(hikes, tour) == approx([0.8] * 3, rel=0.05)


def test_a_route_that_has_nothing_in_common_with_any_hike_is_still_planned_from_them():
    assert times_a_strangers([hike(1.3, LEVEL)] * 15, ByGround(7200, 0, 0))[0] > 1.1


def test_one_odd_hike_hardly_moves_the_pace():
    usual = [hike(ratio) for ratio in (1.2, 1.25, 1.15, 1.22, 1.18)]
    assert times_a_strangers([hike(4), *usual]) == approx([1.2] * 3, rel=0.03)


@pytest.mark.parametrize("count", [0, 1, 3, 10, 20])
def test_the_range_holds_about_eight_hikes_of_ten(count):
    """Of made-up people, whose hikes scatter by 6 to 25 %."""
    random, held = np.random.default_rng(count), []
    for _ in range(700):
        own = random.lognormal(0, 0.25) * random.lognormal(0, 0.12, 3)
        days = random.lognormal(0, random.uniform(0.06, 0.25), count + 1)
        new, *past = (
            hike(own * day, ByGround(*np.multiply(HILLY, random.lognormal(0, 0.5)))) for day in days
        )
        pace = pace_for(new.rule_s, past)
        off = sum(new.walking_s) / np.dot(pace.factors, new.rule_s)
        held.append(1 / pace.spread <= off <= pace.spread)
    assert np.mean(held) == approx(0.8, abs=0.07)


def test_a_steady_walker_has_a_narrower_range_than_an_erratic_one_or_a_stranger():
    def spread(scatter):
        return pace_for(HILLY, list(map(hike, np.exp(scatter * np.sin(np.arange(15)))))).spread

    assert spread(0.03) < spread(0.25) < pace_for(HILLY, []).spread


def test_less_is_added_to_an_even_pace_on_harder_ground_and_nothing_is_taken_off():
    hikes = [hike()._replace(hardest_vo2=(24, 20))] * 9
    assert surge(20, hikes) == approx(1.2)
    assert surge(15, hikes) > 1.2 > surge(30, hikes) > surge(60, hikes) == 1


def test_breaks_grow_with_the_day_whatever_the_hikes_of_its_size_had():
    picnic, dash = hike(1, ByGround(0, 2400, 0), 1560), hike(1, ByGround(10_800, 0, 0), 360)
    halted_s = [breaks_s(3600 * hours, [picnic, dash]) for hours in (0.9, 3, 6, 11)]
    assert halted_s == sorted(halted_s)
    assert halted_s[0] < 600 < 1200 < halted_s[1]


def test_short_walks_without_a_halt_do_not_promise_a_long_day_without_one():
    assert breaks_s(8 * 3600, [hike(1, ByGround(0, 1800, 0))] * 5) > 3600
