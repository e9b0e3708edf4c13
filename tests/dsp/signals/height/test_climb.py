from dataclasses import replace

import numpy as np
import pytest

from dsp.pipeline import Pipeline
from dsp.samples import Channel
from dsp.signals.height.altitude import standard_altitude_m
from tests.dsp.routes import wander
from tests.dsp.walks import ADULT, field, jog, read, settled, shake, slope, stand, steady, walk


@pytest.mark.parametrize(
    ("pressure_pa", "altitude_m"), [(101_325, 0), (89_875, 1000), (70_109, 3000), (35_600, 8000)]
)
def test_altitude_follows_the_standard_atmospheres_table(pressure_pa, altitude_m):
    assert standard_altitude_m(pressure_pa) == pytest.approx(altitude_m, abs=1)


@pytest.mark.parametrize("pressure_pa", [0, 101.3, 120_000, -5, np.inf])
def test_an_impossible_pressure_is_no_altitude(pressure_pa):
    last = read(accel_g=walk(20), pressure_pa=steady((20, pressure_pa)))[-1]
    assert (last["altitude_m"], last["ascent_m"], last["sources"]) == (None, None, ["motion"])


@pytest.mark.parametrize("noise_m", [0.1, 0.5])
@pytest.mark.parametrize("m_min", [2, 10, 25])
def test_a_hill_is_counted_up_and_down(m_min, noise_m):
    altitude_m = slope((60, 0), (900, m_min), (60, 0), (450, -2 * m_min), noise_m=noise_m)
    readings = read(accel_g=walk(1470), altitude_m=altitude_m)
    for total in ("ascent_m", "descent_m"):
        assert readings[-1][total] == pytest.approx(15 * m_min, rel=0.03, abs=2)
    assert np.nanmean(field(readings[200:900], "vertical_m_min")) == pytest.approx(m_min, abs=0.2)


@pytest.mark.parametrize(
    ("m_min", "movement_g"), [(15, 0.015), (90, 0.02), (300, 0.03), (-90, 0.02), (25, 0.07)]
)
def test_a_ride_is_no_climb_and_costs_nothing(m_min, movement_g):
    readings = read(
        accel_g=np.vstack([walk(30), stand(5), shake(240, movement_g), stand(5), walk(60)]),
        altitude_m=slope((35, 0), (240, m_min), (65, 0)),
    )
    assert (readings[-1]["ascent_m"], readings[-1]["descent_m"]) == (0, 0)
    assert {reading["activity"] for reading in readings[55:270]} == {"carried"}
    assert readings[270]["vertical_m_min"] == pytest.approx(m_min, abs=3)
    assert readings[270]["vo2_ml_kg_min"] < 4.5
    assert field(readings[40:], "vo2_ml_kg_min").max() < 12.5


def test_walking_about_in_a_cable_car_is_no_climb():
    readings = read(accel_g=walk(300), altitude_m=slope((60, 0), (120, 90), (120, 0)))
    assert readings[-1]["ascent_m"] < 12
    assert field(readings, "vo2_ml_kg_min").max() < 25


@pytest.mark.parametrize("pulse", [{}, {"hr_bpm": steady((600, 140))}], ids=["alone", "strap"])
@pytest.mark.parametrize(("m_min", "movement_g"), [(3, 0.08), (8, 0.12), (14, 0.2)])
def test_a_scramble_without_steps_is_a_climb(m_min, movement_g, pulse):
    readings = read(accel_g=shake(600, movement_g), altitude_m=slope((600, m_min)), **pulse)
    assert readings[-1]["steps"] < 30
    assert readings[-1]["ascent_m"] == pytest.approx(10 * m_min, rel=0.1)
    assert settled(readings) > 4.25 + 1.5 * m_min


@pytest.mark.parametrize(
    ("m_min", "hr_bpm", "ascent_m"), [(10, 150, 100), (12, 66, 0), (100, 110, 0)]
)
def test_a_watch_tells_a_scramble_from_a_ride_by_pulse_and_rate(m_min, hr_bpm, ascent_m):
    readings = read(
        altitude_m=slope((20, 0), (600, m_min)),
        cadence_spm=steady((620, 0)),
        hr_bpm=steady((620, hr_bpm)),
    )
    assert readings[-1]["ascent_m"] == pytest.approx(ascent_m, abs=4)


def test_a_pulse_that_is_no_guide_does_not_make_a_scramble_a_ride():
    signals = {"altitude_m": slope((20, 0), (300, 12)), "hr_bpm": steady((320, 66))}
    readings = read(replace(ADULT, ignore_pulse=True), cadence_spm=steady((320, 0)), **signals)
    assert readings[-1]["ascent_m"] == pytest.approx(60, abs=4)


def test_a_scramble_with_pauses_is_a_climb():
    accel_g = np.vstack([shake(12, 0.15), stand(10)] * 20)
    readings = read(accel_g=accel_g, altitude_m=slope(*[(12, 14), (10, 0)] * 20))
    assert readings[-1]["ascent_m"] == pytest.approx(56, rel=0.15)


def test_a_runners_sudden_change_of_slope_is_no_disturbance():
    altitude_m = slope((60, 0), (120, 40), (90, -55), (30, 0))
    last = read(accel_g=jog(300), altitude_m=altitude_m)[-1]
    assert (last["ascent_m"], last["descent_m"]) == pytest.approx((80, 82.5), abs=3)


def pulses(height_m, lasting_s, edge_s=1):
    shape = np.interp(np.arange(100), np.cumsum([30, edge_s, lasting_s, edge_s]), [0, 1, 1, 0])
    return height_m * np.tile(shape, 9)


SECONDS = np.arange(900)
DISTURBANCES = {
    "squeeze": pulses(-20, 5),
    "long squeeze": pulses(-8, 40),
    "slow squeeze": pulses(-10, 4, edge_s=4),
    "squeeze that leaks": -16 * np.exp(-((SECONDS - 30) % 100) / 8) * (SECONDS >= 30),
    "swell": -8 * np.sin(np.pi * np.clip((SECONDS % 100 - 30) / 16, 0, 1)) ** 2,
    "slow squeezes": -5 * np.sin(np.pi * np.clip((SECONDS % 100 - 30) / 30, 0, 1)) ** 2,
    "very slow squeezes": -8 * np.sin(np.pi * np.clip((SECONDS % 100 - 30) / 60, 0, 1)) ** 2,
    "door": pulses(4, 1),
    "lasting step": 6.0 * (SECONDS // 100),
    "gusts": 2 * np.sin(SECONDS / 2.5) * np.sin(SECONDS / 37),
    "wind": np.random.default_rng(2).normal(0, 1.2, 900),
    "weather": SECONDS * 25 / 3600,
}


@pytest.mark.parametrize("name", DISTURBANCES)
def test_disturbed_pressure_makes_no_ascent_and_no_work(name):
    calm = read(accel_g=walk(900), altitude_m=slope((900, 0)))
    readings = read(accel_g=walk(900), altitude_m=slope((900, 0)) + DISTURBANCES[name])
    assert readings[-1]["ascent_m"] + readings[-1]["descent_m"] <= 3
    assert readings[-1]["kcal"] == pytest.approx(calm[-1]["kcal"], rel=0.1)


@pytest.mark.parametrize("name", DISTURBANCES)
def test_disturbed_pressure_does_not_hide_a_climb(name):
    readings = read(accel_g=walk(900), altitude_m=slope((900, 10)) + DISTURBANCES[name])
    assert readings[-1]["ascent_m"] == pytest.approx(150, rel=0.1)


def test_a_barometer_that_wanders_faster_than_legs_is_not_believed():
    readings = read(accel_g=walk(900), altitude_m=600 + 170 * np.sin(SECONDS / 30))
    assert readings[-1]["ascent_m"] < 20
    assert field(readings, "vo2_ml_kg_min").max() < 22


@pytest.mark.parametrize(("gap_s", "ascent_m"), [(60, 100), (240, 60)])
def test_a_short_gap_in_the_altitude_is_bridged_and_a_long_one_is_not(gap_s, ascent_m):
    altitude_m = slope((600, 10))
    altitude_m[200 : 200 + gap_s] = np.nan
    readings = read(accel_g=walk(600), altitude_m=altitude_m)
    assert readings[230]["altitude_m"] is None
    assert readings[-1]["ascent_m"] == pytest.approx(ascent_m, abs=3)


def test_a_change_from_given_altitude_to_pressure_is_no_climb():
    readings = read(
        accel_g=walk(200),
        altitude_m=steady((100, 990), (100, np.nan)),
        pressure_pa=steady((200, 89_875)),
    )
    assert [readings[second]["altitude_m"] for second in (50, 150)] == [990, 1000]
    assert readings[-1]["ascent_m"] == 0


def test_a_short_descent_at_the_very_end_is_counted():
    last = read(accel_g=walk(60), altitude_m=slope((30, 0), (30, -15)))[-1]
    assert (last["ascent_m"], last["descent_m"]) == pytest.approx((0, 7.5), abs=1)


def test_rolling_ground_keeps_the_floors_of_its_valleys():
    last = read(accel_g=walk(960), altitude_m=slope(*[(120, -5), (120, 5)] * 4))[-1]
    assert (last["ascent_m"], last["descent_m"]) == pytest.approx((40, 40), abs=4)


@pytest.mark.parametrize("channel", ["gps_altitude_m", "altitude_m"])
def test_heights_from_satellites_do_not_inflate_ascent_and_widen_the_doubt(channel):
    hill_m, gait = slope((900, 0), (900, 10), (600, -15)), {"cadence_spm": steady((2400, 110))}
    calm = read(**gait, altitude_m=hill_m)
    rough = read(**gait, **{channel: hill_m + wander(2400, 3, 60).real})
    assert rough[-1]["ascent_m"] == pytest.approx(150, rel=0.1)
    assert field(rough, "vo2_sd")[200:].mean() > field(calm, "vo2_sd")[200:].mean()


@pytest.mark.parametrize(("stuck_pa", "cause"), [(95_000, "repeats"), (560, "no air has")])
def test_a_lying_barometer_is_named_and_the_receivers_height_takes_over(stuck_pa, cause):
    pressure_pa = 95_000 + np.random.default_rng(0).normal(0, 2, 600)
    pressure_pa[120:] = stuck_pa
    pipeline = Pipeline(ADULT, session="test")
    hill_m = slope((200, 0), (400, 9))
    last = read(pipeline=pipeline, pressure_pa=pressure_pa, gps_altitude_m=hill_m)[-1]
    assert cause in pipeline.faults[Channel.PRESSURE_PA]
    assert last["ascent_m"] == pytest.approx(60, abs=4)


def test_a_coarse_barometer_that_rests_on_one_number_is_no_fault():
    pipeline = Pipeline(ADULT, session="test")
    read(
        pipeline=pipeline,
        pressure_pa=(95_000 - 12 * slope((300, 12), (300, 0), noise_m=0)).round(-1),
    )
    assert not pipeline.fault_s
