from dataclasses import replace
from pathlib import Path

import pytest

from drivers.errors import InputError
from dsp.arx import ArxModel
from dsp.estimate.personal_terms import PersonalTerms
from dsp.estimate.pulse_line import PulseLine
from dsp.models import chang, chen, niizeki, yamazaki
from dsp.profile import Profile
from dsp.wearer import Wearer
from gateway.wearers.profile_file import profile_text, read_profile

VERSION_1 = Path(__file__).with_name("profile_v1.toml")
TEXT = VERSION_1.read_text()
PROFILE = Profile(
    niizeki=niizeki.Personal(ArxModel((-1.25, 0.34), (0.003, 0.0015), 1, 5), 8.5),
    estimate=PersonalTerms(standing_ml_kg_min=4.5, level_gain=1.1, slope_gain=0.9, lag_s=28),
    pulse_line=PulseLine(18, 0.3, 1.2, 0.001, 0.005),
    yamazaki=yamazaki.Coefficients(0.05, 1.2, 0.553),
    chen_linear=chen.Linear(0.76, 0.86),
    chen_nonlinear=chen.Nonlinear(1.8, 2.85, 0.35, 0.68),
    chang_hr=chang.Regression((chang.Row(1.4e-5, -195e-6, 286e-6, 0.009), *chang.MODEL_A.rows[1:])),
    chang_hrr=chang.Regression((*chang.MODEL_B.rows[:2], chang.Row(11e-6, -361e-6, 256e-6, 0.07))),
)


def read(tmp_path, text, encoding="utf-8"):
    (tmp_path / "me.toml").write_text(text, encoding)
    return read_profile(tmp_path / "me.toml")


def test_version_1_still_opens():
    assert read_profile(VERSION_1) == PROFILE


@pytest.mark.parametrize(
    "profile",
    [
        PROFILE,
        Profile(),
        Profile(estimate=PersonalTerms(5.0)),
        Profile(estimate=PersonalTerms(level_gain=1.1)),
    ],
)
def test_what_is_written_is_read_back_and_a_name_stays_a_comment(tmp_path, profile):
    text = profile_text(profile, ["from a\n[yamazaki]\udcff.csv"], {"yamazaki.k1": "x\nk2 = 9"})
    assert read(tmp_path, text) == profile


def test_it_keeps_whose_it_is(tmp_path):
    owner = Wearer(61.5, 168, 34, "female", placement="chest")
    text = profile_text(replace(PROFILE, wearer=owner), [], {}, "0.2.0+h1")
    assert read(tmp_path, text).wearer == owner
    assert read_profile(VERSION_1).wearer is None


def test_it_survives_notepad(tmp_path):
    assert read(tmp_path, TEXT.replace("\n", "\r\n"), "utf-16") == PROFILE


def test_what_it_leaves_out_keeps_its_default(tmp_path):
    got = read(tmp_path, "version = 1\n[yamazaki]\nk2 = 1.2\n")
    assert got == Profile(yamazaki=yamazaki.Coefficients(k2=1.2))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("version = 1", "version = 3", "version 3.*upgrade"),
        ("version = 1", "", "no version"),
        ("level_gain", "level_gian", "did you mean level_gain"),
        ("k1 = 0.05", "k1 = 50", "yamazaki.k1 is 50, but must be from 0 to 1"),
        ("k1 = 0.05", "k1 = nan", "yamazaki.k1 is nan"),
        ("constant = 0.009", "constant = 9", "chang_hr.grade_0.constant is 9"),
        ("-1.25, 0.34", "-1.25, 0.2", "unstable"),
        ("0.003, 0.0015", "3, 1.5", "gain of 5e.04 mL/kg/min per g, which no one has"),
        ("0.003, 0.0015", "inf", "niizeki.b must hold"),
        ("0.003, 0.0015", '"x"', r"niizeki.b\[1\] must be a plain number"),
        ("p2 = 0.68", "", "chen_nonlinear.p2 is missing"),
        ("covariance = 0.005", "covariance = 5", "covariance too large"),
        ("[estimate]", "[estimate", "not valid TOML"),
    ],
)
def test_a_bad_profile_gets_one_clear_line(tmp_path, old, new, message):
    with pytest.raises(InputError, match=f"me.toml: .*{message}"):
        read(tmp_path, TEXT.replace(old, new))
