"""Files as the apps and instruments themselves wrote them."""

import numpy as np
import pytest
from garmin_fit_sdk import Decoder, Stream

from drivers.errors import InputError
from drivers.files.cart import read_measured
from dsp.samples import Channel
from tests.drivers.files.made import read
from tests.needs import DATA, needs_data

pytestmark = needs_data
FORMATS = DATA / "formats"


@pytest.mark.parametrize(
    ("name", "duration_s", "rate_hz", "other"),
    [
        ("phyphox/android_with_pressure.zip", 54, 500, {Channel.PRESSURE_PA}),
        ("phyphox/ios_stairs", 153, 50, {Channel.PRESSURE_PA}),
        ("sensor_logger/android_walk.zip", 702, 50, {Channel.PRESSURE_PA}),
        ("actigraph/exampleRAW.csv", 120, 90, set()),
        ("actigraph/actigraph_timestamped.csv", 125, 40, set()),
        ("polar_sensor_logger", 151, 52, {Channel.HR_BPM}),
    ],
)
def test_acceleration(name, duration_s, rate_hz, other):
    got = read(FORMATS / name)
    (channel,) = set(got.values) - other
    assert got.duration_s == duration_s and other < set(got.values)
    assert 1 / np.median(np.diff(got.times[channel])) == pytest.approx(rate_hz, rel=0.02)
    assert np.median(np.linalg.norm(got.values[channel], axis=1)) == pytest.approx(1, abs=0.07)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("phyphox/semicolon_1hz", "1 Hz is too slow for gait"),
        ("phyphox/empty.zip", "holds no samples"),
        ("phyphox/without_gravity.csv", "without gravity.*Acceleration with g"),
    ],
)
def test_exports_that_cannot_be_used(name, message):
    with pytest.raises(InputError, match=message):
        read(FORMATS / name)


def test_a_fit_file_equals_the_table_that_another_decoder_made_of_it():
    got, expected = read(FORMATS / "watch/long_walk.fit"), read(DATA / "hikes/long_walk.csv")
    assert got.duration_s == expected.duration_s
    height, steps = Channel.ALTITUDE_M, Channel.CADENCE_SPM
    measured = np.isin(got.times[height], expected.times[height])
    assert got.values[height][measured] == pytest.approx(expected.values[height])
    assert got.values[steps] == pytest.approx(expected.values[steps], abs=1)


def test_a_pulse_stored_by_the_strap_is_what_garmins_decoder_finds():
    path = DATA / "quirks/pulse_in_hr_messages.fit"
    records = Decoder(Stream.from_file(path)).read()[0]["record_mesgs"]
    theirs = {r["timestamp"].timestamp(): r["heart_rate"] for r in records if "heart_rate" in r}
    got = read(path)
    times_s = got.started.timestamp() + got.times[Channel.HR_BPM]
    # Garmin gives each record the mean of the second before it.
    ours = np.interp(np.array(list(theirs)) - 0.5, times_s, got.values[Channel.HR_BPM])
    assert len(theirs) > 4000 and np.percentile(np.abs(ours - list(theirs.values())), 95) < 2


@pytest.mark.parametrize(
    ("name", "mass_kg", "count", "first", "last"),
    [
        ("parvo_binned.CSV", 71, 179, (18.07, 5.69), (2942.25, 6.44)),
        ("ramp_cosmed.xlsx", 76.7, 390, (0, 8.53), (920, 40.68)),
        ("step_cortex.xlsx", 72, 790, (4.8, 4.14), (1756, 42.24)),
        ("cortex_spreadsheet.xml", 80, 13, (9, 1.46), (70, 6.08)),
    ],
)
def test_metabolic_carts(name, mass_kg, count, first, last):
    measured = read_measured(FORMATS / "metabolic_cart" / name, mass_kg)
    breaths = np.column_stack([measured.times_s, measured.vo2_ml_kg_min])
    assert len(breaths) == count
    assert breaths[[0, -1]] == pytest.approx(np.array([first, last]), abs=0.01)
