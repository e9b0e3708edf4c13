"""A strap that goes on talking, and is wrong."""

from dataclasses import replace

import numpy as np
import pytest

from dsp.pipeline import Pipeline
from dsp.samples import Channel
from tests.dsp.hearts import heart
from tests.dsp.walks import ADULT, field, read, settled, slope, stand, steady, walk

NAN = np.nan


def fed_by_heart(readings):
    return np.array(["heart" in reading["sources"] for reading in readings])


def kcal_since(readings, second):
    return readings[-1]["kcal"] - readings[second]["kcal"]


def test_a_rate_repeated_after_the_beats_stop_is_null_within_15_s_until_it_moves_again():
    pipeline = Pipeline(ADULT, session="test")
    hr_bpm = np.concatenate([heart((100, 135)), steady((100, 133)), heart((50, 130))])
    rr_ms = steady((100, 444), (100, NAN), (50, 460))
    fed = fed_by_heart(read(pipeline=pipeline, hr_bpm=hr_bpm, rr_ms=rr_ms))
    assert (fed[:100].all(), fed[115:198].any(), fed[202:].all()) == (True, False, True)
    ((channel, cause),) = pipeline.fault_s
    assert (channel, "wet its electrodes" in cause) == (Channel.HR_BPM, True)
    assert not pipeline.faults


def test_with_no_beats_to_go_by_a_rate_that_ignores_a_rest_is_null_within_a_minute():
    signals = {
        "accel_g": np.vstack([walk(300), stand(600)]),
        "altitude_m": slope((300, 8), (600, 0)),
    }
    honest = read(hr_bpm=heart((300, 135), (600, 75)), **signals)
    frozen = read(hr_bpm=np.concatenate([heart((300, 135)), steady((600, 135))]), **signals)
    assert not fed_by_heart(frozen)[360:].any()
    assert frozen[-1]["hr_bpm"] is None
    assert kcal_since(frozen, 300) == pytest.approx(kcal_since(honest, 300), rel=0.15)


def test_with_nothing_else_to_go_by_it_is_null_after_six_minutes():
    readings = read(hr_bpm=steady((600, 135)))
    assert (readings[350]["hr_bpm"], readings[370]["vo2_ml_kg_min"]) == (135, None)


@pytest.mark.parametrize(
    "pulse",
    [{"hr_bpm": steady((900, 110)), "rr_ms": steady((900, 545))}, {"hr_bpm": steady((900, 70))}],
    ids=["even, with beats", "paced"],
)
def test_an_even_heart_is_no_fault(pulse):
    assert fed_by_heart(read(accel_g=np.vstack([walk(450), stand(450)]), **pulse)).all()


def test_a_pulse_that_is_not_believed_is_still_given_for_the_ceiling_but_a_repeat_is_not():
    blocked = replace(ADULT, max_hr_bpm=120)
    hr_bpm = np.concatenate([steady((20, 100)), steady((20, 150)), steady((20, 255))])

    def pulses(wearer):
        readings = read(pipeline=Pipeline(wearer, session="test"), hr_bpm=hr_bpm)
        return [(readings[at]["hr_bpm"], readings[at]["doubted_hr_bpm"]) for at in (10, 22, 50)]

    assert pulses(blocked) == pulses(ADULT) == [(100, None), (None, 150), (None, None)]
    assert pulses(replace(blocked, ignore_pulse=True)) == [(100, None), (150, None), (None, None)]
    repeated = read(hr_bpm=steady((100, 135)), rr_ms=steady((20, 444), (80, NAN)))[-1]
    assert (repeated["hr_bpm"], repeated["doubted_hr_bpm"]) == (None, None)


def test_a_pulse_that_is_unlike_the_work_is_given_for_the_ceiling():
    hr_bpm = np.concatenate([heart((200, 100)), heart((200, 165))])
    last = read(accel_g=walk(400), altitude_m=slope((400, 0)), hr_bpm=hr_bpm)[-1]
    assert (last["hr_bpm"], last["doubted_hr_bpm"]) == (None, pytest.approx(165, abs=5))


LEVEL_THEN_BLIND = np.where(np.arange(1800) < 1400, slope((1800, 0)), NAN)


@pytest.mark.parametrize(
    "extra_bpm",
    [
        steady((120, 0), (1080, 65), (600, 0)),
        steady((1200, 65), (600, 0)),
        np.interp(np.arange(1800), (120, 400, 1100, 1200), (0, 65, 65, 0)).round(),
        steady((120, 0), (1080, -50), (600, 0)),
    ],
    ids=["a leap", "dry from the start", "creeping", "every other beat"],
)
def test_twenty_minutes_of_a_wrong_pulse_spoil_neither_the_next_nor_the_line(extra_bpm):
    honest, lying = Pipeline(ADULT, session="honest"), Pipeline(ADULT, session="lying")
    good, bad = (
        read(pipeline=pipeline, accel_g=walk(1800), altitude_m=LEVEL_THEN_BLIND, hr_bpm=hr_bpm)
        for pipeline, hr_bpm in (
            (honest, heart((1800, 100))),
            (lying, heart((1800, 100)) + extra_bpm),
        )
    )
    assert kcal_since(bad, 1260) == pytest.approx(kcal_since(good, 1260), rel=0.08)
    assert lying.pulse_line.vo2(100) == pytest.approx(honest.pulse_line.vo2(100), rel=0.15)
    assert fed_by_heart(bad)[1260:].all()


@pytest.mark.parametrize("altitude", [{}, {"altitude_m": slope((900, 0))}], ids=["strap", "pack"])
def test_a_leap_that_the_legs_do_not_share_feeds_nothing(altitude):
    hr_bpm = heart((900, 100)) + steady((300, 0), (600, 65))
    readings = read(accel_g=walk(900), hr_bpm=hr_bpm, **altitude)
    assert not fed_by_heart(readings)[300:].any()
    assert np.isnan(field(readings, "chang_hr")[400:]).all()
    assert settled(readings) == pytest.approx(
        settled(read(accel_g=walk(900), **altitude)), rel=0.01
    )


def test_a_pulse_that_rose_during_a_dropout_as_the_climb_began_is_believed():
    hr_bpm = heart((300, 95), (300, 155))
    hr_bpm[300:325] = NAN
    readings = read(accel_g=walk(600), altitude_m=slope((300, 0), (300, 12)), hr_bpm=hr_bpm)
    assert fed_by_heart(readings)[360:].all()


def test_a_leap_past_the_maximum_is_named_and_not_believed_when_it_sinks_below_it():
    pipeline, honest = Pipeline(ADULT, session="test"), heart((180, 145), (120, 125), (60, 125))
    lying = honest + steady((120, 0), (180, 65), (60, 0))
    readings = read(pipeline=pipeline, accel_g=walk(360), hr_bpm=lying)
    assert not any(reading["hr_bpm"] for reading in readings[122:298])
    assert all(reading["hr_bpm"] for reading in readings[330:])
    assert sum(pipeline.fault_s.values()) >= 175
