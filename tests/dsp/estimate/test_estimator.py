from dataclasses import replace

import numpy as np
import pytest

from dsp.estimate import costs
from dsp.estimate.personal_terms import PersonalTerms
from dsp.estimate.pulse_line import PulseLine
from dsp.pipeline import Pipeline
from dsp.profile import Profile
from tests.dsp.hearts import heart
from tests.dsp.walks import ADULT, field, jog, read, settled, shake, slope, stand, steady, walk
from tests.needs import DATA, needs_data
from tests.recordings import bouts, numbers, table

NAN = np.nan


def on_slope(accel_g, m_min, wearer=ADULT, **more):
    return read(wearer, accel_g=accel_g, altitude_m=slope((len(accel_g) // 50, m_min)), **more)


@pytest.mark.parametrize(("grade_pct", "measured"), [(-10, 10.5), (5, 21.2), (10, 24.8)])
def test_graded_walking_agrees_with_yamazakis_measured_means(grade_pct, measured):
    # Table 3, fast pace, near 5 km/h. None of our constants was fitted to it.
    assert settled(on_slope(walk(240), 0.82 * grade_pct)) == pytest.approx(measured, rel=0.12)


def test_level_walking_lies_between_the_means_of_three_laboratories():
    # Near 5 km/h, Lankford et al. 2020 measured 13.6, and Yamazaki et al. 15.9 at age 63.
    # The three gentle walkers of 4.5 to 5.6 km/h took 12.7.
    assert 12.7 < settled(on_slope(walk(240), 0)) < 15.9


def test_running_costs_more_uphill_and_less_downhill_as_minetti_found():
    down, level, up = (settled(on_slope(jog(240), m_min)) for m_min in (-17, 0, 17))
    assert level == pytest.approx(36.8, rel=0.15)  # the ACSM's figure for 10 km/h
    # At 10 % the paper's curve gives 1.66 times the level's net cost up, and 0.60 down.
    assert (up - 4.25) / (level - 4.25) == pytest.approx(1.66, rel=0.1)
    assert (down - 4.25) / (level - 4.25) == pytest.approx(0.60, rel=0.1)


@pytest.mark.parametrize("m_min", [-45, -30, -10, 0, 35])
def test_it_never_falls_below_rest(m_min):
    readings = on_slope(walk(200, cadence_spm=80, bounce_g=0.12), m_min, hr_bpm=steady((200, 45)))
    assert field(readings, "vo2_ml_kg_min").min() >= 4.25


def test_it_rises_and_recovers_with_a_lag_while_demand_does_not():
    readings = on_slope(np.vstack([stand(60), walk(240), stand(240)]), 0)
    vo2, demand = field(readings, "vo2_ml_kg_min"), field(readings, "demand_ml_kg_min")
    share = (vo2 - vo2[55]) / (vo2[295] - vo2[55])
    assert 25 <= np.argmax(share > 0.63) - 60 <= 45
    assert 25 <= np.argmax(share[300:] < 0.37) <= 45
    assert demand[70:80].mean() == pytest.approx(vo2[295], rel=0.07)
    assert demand[305] == pytest.approx(vo2[55], rel=0.02)


HEAVY = replace(ADULT, mass_kg=130)  # a BMI of 42.4


def test_a_heavy_body_rests_as_much_under_one_met_as_wilms_found():
    # Wilms et al. 2014: 2.47 and 2.62 for 1,331 women and men at a mean BMI of 42.5.
    usual, heavy = (settled(on_slope(stand(240), 0, wearer)) for wearer in (ADULT, HEAVY))
    assert heavy / usual == pytest.approx((2.47 + 2.62) / 2 / 3.5, rel=0.1)


def test_a_heavy_walker_spends_as_much_on_each_kilogram_above_standing():
    # Browning et al. 2013: 0 to 6 % less.
    accel_g = np.vstack([stand(60), walk(240)])
    usual, heavy = (on_slope(accel_g, 0, wearer) for wearer in (ADULT, HEAVY))
    assert heavy[55]["active_kcal"] == pytest.approx(0, abs=0.05)
    assert heavy[-1]["active_kcal"] / 130 == pytest.approx(usual[-1]["active_kcal"] / 75, rel=0.06)


def test_a_measured_cost_of_standing_goes_before_the_wearers_build():
    profile = Profile(estimate=PersonalTerms(standing_ml_kg_min=4.3))
    readings = read(pipeline=Pipeline(HEAVY, session="test", profile=profile), accel_g=stand(240))
    assert settled(readings) == pytest.approx(4.3, abs=0.01)


def test_energy_follows_weir():
    last = read(accel_g=walk(120))[-1]
    assert last["kcal_min"] == pytest.approx(last["vo2_ml_kg_min"] * 0.075 * 4.85, abs=0.02)
    assert last["met"] == pytest.approx(last["vo2_ml_kg_min"] / 3.5, abs=0.01)


def test_a_pack_can_be_put_on_at_any_time():
    pipeline = Pipeline(ADULT, session="test")
    pipeline.set_pack(15)
    laden = read(replace(ADULT, pack_kg=15), accel_g=walk(100))
    assert read(pipeline=pipeline, accel_g=walk(100)) == laden
    assert settled(laden) > 1.1 * settled(read(accel_g=walk(100)))


@needs_data
@pytest.mark.parametrize("grade_pct", [0, 5, 10])
def test_the_packs_effect_is_within_a_tenth_of_the_measured_ratios(grade_pct):
    rows = [r for r in table(DATA / "calorimetry/loads.csv") if float(r["grade_pct"]) == grade_pct]
    loads, watts = numbers(rows, "load_pct_bw"), numbers(rows, "net_w_per_kg")

    def net(load_pct):
        wearer = replace(ADULT, pack_kg=0.75 * load_pct)
        return settled(on_slope(walk(240), 0.8 * grade_pct, wearer)) - costs.STANDING

    for load_pct in (10, 20, 30):
        measured = watts[loads == load_pct].mean() / watts[loads == 0].mean()
        assert net(load_pct) / net(0) == pytest.approx(measured, rel=0.1)


EVERYTHING = {
    "accel_g": walk(900),
    "chest_accel_g": walk(900, bounce_g=0.33),
    "altitude_m": slope((900, 6)),
    "hr_bpm": heart((900, 125)),
    "cadence_spm": steady((900, 112)),
}
MIXES = {
    "motion and altitude": ("accel_g", "altitude_m"),
    "motion": ("accel_g",),
    "pulse": ("hr_bpm",),
    "strap": ("hr_bpm", "chest_accel_g"),
    "watch": ("altitude_m", "cadence_spm", "hr_bpm"),
}


@pytest.mark.parametrize("mix", MIXES)
def test_sources_come_and_go_without_a_jump(mix):
    signals = {name: values.copy() for name, values in EVERYTHING.items()}
    for name in signals.keys() - set(MIXES[mix]):
        signals[name].reshape(900, -1)[400:700] = NAN
    vo2 = field(read(**signals), "vo2_ml_kg_min")[200:]
    assert np.abs(np.diff(vo2)).max() < 0.6
    assert vo2[-1] == pytest.approx(vo2[190], rel=0.06)


@pytest.mark.parametrize("mix", MIXES)
def test_any_mix_of_sources_gives_an_estimate_that_is_less_sure_than_all(mix):
    whole = read(**EVERYTHING)
    part = read(**{name: EVERYTHING[name] for name in MIXES[mix]})
    assert abs(settled(part) - settled(whole)) < 2 * settled(part, "vo2_sd")
    assert settled(part, "vo2_sd") / settled(part) > 0.98 * settled(whole, "vo2_sd") / settled(
        whole
    )


def test_a_climb_before_a_long_gap_is_not_carried_into_the_rest_after_it():
    accel_g = np.vstack([walk(300), NAN * walk(900), stand(60)])
    readings = read(accel_g=accel_g, altitude_m=slope((300, 12), (960, 0)))
    assert np.nanmax(field(readings[1200:], "vo2_ml_kg_min")) < 6


def test_a_wearer_who_is_fitter_than_the_guess_is_not_held_to_it():
    wearer = replace(ADULT, age=60, sex="female", activity_rating=0)  # Jackson's 18, or 29 at most
    readings = read(
        wearer,
        accel_g=walk(1500),
        altitude_m=slope((400, 0), (500, 5), (600, 13)),
        hr_bpm=heart((400, 95), (500, 115), (600, 148)),
    )
    assert settled(readings) > 32  # the ACSM's equation gives 35


def test_altitude_alone_gives_ascent_but_no_vo2():
    last = read(altitude_m=slope((300, 8)))[-1]
    assert (last["vo2_ml_kg_min"], last["kcal"], last["activity"]) == (None, None, None)
    assert last["ascent_m"] == pytest.approx(40, abs=2)


@pytest.mark.parametrize("hr_bpm", [70, 100, 130, 160])
def test_an_unusual_pulse_does_not_spoil_good_motion(hr_bpm):
    alone = field(on_slope(walk(600), 3), "vo2_ml_kg_min")
    strapped = field(on_slope(walk(600), 3, hr_bpm=heart((600, hr_bpm))), "vo2_ml_kg_min")
    assert np.abs(strapped - alone)[120:].max() < 2
    # Over Lankford's 835 stages with a pulse, measured VO2 leaves Looney's curve by 0.05 of what
    # Swain's line does. So much of the disagreement is real.
    real = 0.05 * abs(PulseLine.expected(ADULT).vo2(hr_bpm) - alone[-1])
    assert abs(strapped[-1] - alone[-1]) < 0.4 + real


def test_a_strap_that_misses_every_other_beat_is_not_believed_or_learnt():
    hr_bpm = heart((1020, 150)) * steady((600, 1), (300, 0.5), (120, 1))
    vo2 = field(on_slope(walk(1020), 10, hr_bpm=hr_bpm), "vo2_ml_kg_min")
    assert vo2[600:] == pytest.approx(vo2[590], abs=2)


def test_a_strap_alone_does_not_learn_a_long_climb_away():
    vo2 = field(read(chest_accel_g=walk(1800), hr_bpm=heart((1800, 150))), "vo2_ml_kg_min")
    assert vo2[-5] > settled(read(chest_accel_g=walk(300))) + 10


def test_a_pulse_that_drifts_over_an_hour_adds_no_oxygen():
    drifting = on_slope(walk(3600), 0, hr_bpm=np.linspace(100, 120, 3600))
    assert settled(drifting) == pytest.approx(settled(on_slope(walk(300), 0)), abs=0.5)


# Soule and Goldman 1972: swampy ground costs 1.8 times the 9.7 above standing of this walk.
@pytest.mark.parametrize(
    ("accel_g", "more"), [(walk(240), 0.8 * 9.7), (shake(240, 0.15), 10)], ids=["swamp", "digging"]
)
def test_the_pulse_shows_work_that_motion_cannot_see(accel_g, more):
    hr_bpm = heart((600, 100), (240, 150))
    readings = on_slope(np.vstack([walk(600), accel_g]), 0, hr_bpm=hr_bpm)
    assert settled(readings) > readings[590]["vo2_ml_kg_min"] + more
    assert settled(readings) + 2 * settled(readings, "vo2_sd") > 32  # what the pulse alone says


def test_the_learnt_line_serves_the_next_hike():
    first = Pipeline(ADULT, session="first")
    walked = read(
        pipeline=first,
        accel_g=walk(1200),
        altitude_m=slope((600, 0), (600, 8), start_m=0),  # the next hike has no altitude
        hr_bpm=np.concatenate([heart((600, 125)), 155 - 30 * np.exp(-np.arange(600) / 35)]),
    )
    kept = PulseLine.from_dict(first.pulse_line.to_dict())
    second = Pipeline(ADULT, session="second", pulse_line=kept)
    learnt, unlearnt = (read(pipeline=p, hr_bpm=steady((100, 125))) for p in (second, None))
    error, untaught_error = (settled(r) - settled(walked[:600]) for r in (learnt, unlearnt))
    assert settled(unlearnt) > settled(learnt) + 5
    # One hike cannot tell the line from that day's pulse, which varies by 5 beats or more
    # (Lamberts et al. 2004), so it is not learnt in full.
    assert abs(error) < min(untaught_error / 2, 2 * settled(learnt, "vo2_sd"))
    assert settled(learnt, "vo2_sd") < settled(unlearnt, "vo2_sd")


@pytest.mark.parametrize(
    "change", [{"v": 2}, {"vo2_per_beat": "0.3"}, {"covariance": NAN}, {"level_variance": -1}]
)
def test_a_damaged_pulse_line_is_refused(change):
    with pytest.raises(ValueError, match="pulse line"):
        PulseLine.from_dict(PulseLine.expected(ADULT).to_dict() | change)


@pytest.mark.parametrize("fault", [0, 255, 220, 50, NAN])
def test_a_straps_faults_are_null_and_change_nothing(fault):
    hr_bpm = steady((200, 100), (4, fault), (96, 100))
    readings = read(accel_g=walk(300), hr_bpm=hr_bpm)
    clean = read(accel_g=walk(300), hr_bpm=steady((300, 100)))
    assert (readings[201]["hr_bpm"], readings[201]["sources"]) == (None, ["motion"])
    assert readings[204]["hr_bpm"] == 100
    assert field(readings, "vo2_ml_kg_min") == pytest.approx(field(clean, "vo2_ml_kg_min"), abs=0.2)


def holes(accel_g):
    accel_g = accel_g.copy()
    accel_g.reshape(-1, 250, 3)[:, 100:120] = NAN
    return accel_g


FAULTS = {
    "offset": lambda g: g + np.array([0.1, -0.1, 0.1]),
    "high gain": lambda g: 1.05 * g,
    "low gain": lambda g: 0.95 * g,
    "clipped at 2 g": lambda g: g.clip(-2, 2),
    "0.4 s lost in every 5": holes,
}


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("accel_g", [walk(200), jog(200)], ids=["walk", "jog"])
def test_a_cheap_accelerometer_moves_the_estimate_little(accel_g, fault):
    faulty = settled(read(accel_g=FAULTS[fault](accel_g)))
    assert faulty == pytest.approx(settled(read(accel_g=accel_g)), rel=0.06)


@needs_data
@pytest.mark.parametrize("fault", FAULTS)
def test_a_cheap_accelerometer_moves_the_estimate_of_real_gait_little(fault):
    for bout in bouts(DATA, "waist"):
        if bout.kmh in (5, 10):
            faulty = settled(read(accel_g=FAULTS[fault](bout.walked(120))))
            assert faulty == pytest.approx(settled(read(accel_g=bout.walked(120))), rel=0.1)
