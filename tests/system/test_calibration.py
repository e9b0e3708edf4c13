"""`calibrate`, `validate` and `protocol`, as a researcher runs them."""

import re
import tomllib
import warnings

import numpy as np
import pytest
from agcounts.extract import get_counts
from hypothesis import given, settings
from hypothesis import strategies as st

from drivers.files.schedule import read_schedule
from dsp.profile import Profile
from gateway.cli import main
from gateway.version import version
from gateway.wearers.profile_file import read_profile
from tests.dsp.calibration import trials
from tests.dsp.models.test_yamazaki import TABLE_3
from tests.needs import ROOT
from tests.system.commands import output_of, records_of
from tests.system.harness import START_UNIX_S, WEARER_FLAGS, Rig
from tests.system.recordings import on_a_terminal, write_cart, write_recording

CART_AHEAD_S = 75


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    """A folder with a recording and a cart's table for two protocols."""
    folder = tmp_path_factory.mktemp("lab")
    for route in ("pseudo-random", "step"):
        write_recording(folder / f"{route}.csv", route)
        times_s, vo2 = trials.breaths(1.3 * trials.acsm_vo2(route))
        vo2[[50, 90]] = 60
        write_cart(folder / f"<{route}>.csv", times_s + CART_AHEAD_S, vo2)
    return folder


def of(lab, route):
    return [lab / f"{route}.csv", "--measured", lab / f"<{route}>.csv", *WEARER_FLAGS]


@pytest.fixture(scope="module")
def printed(lab):
    return output_of("calibrate", *of(lab, "pseudo-random"), "--output", lab / "me.toml")


def test_calibrate_says_what_it_found_and_what_it_could_not(lab, printed):
    assert 2 <= int(re.search(r"(\d+) dropped as bad breaths", printed)[1]) <= 4
    offset_s = int(re.search(r"Clock offset: (\S+) s, found", printed)[1])
    assert offset_s == pytest.approx(-CART_AHEAD_S, abs=3)
    assert re.search(r"niizeki: ARX of orders .* stable; gain .* coherent up to", printed)
    assert "yamazaki k2: needs 2 min of climbing" in printed
    assert re.search(r"left out of each fit .*\nniizeki +[\d.]+ +[\d.]+ +fitted", printed)
    text = (lab / "me.toml").read_text()
    assert tomllib.loads(text).items() >= {"version": 2, "software": version()}.items()
    assert "k2 = 1.365  # keeps its default: needs 2 min of climbing" in text


def test_the_report_stands_alone_and_names_stay_text(lab, printed):
    report = (lab / "me.html").read_text()
    assert "Bland-Altman" in report and "Coherence" in report and "<circle" in report
    assert "&lt;pseudo-random&gt;.csv" in report
    assert not re.search(r"<script|src=|href=|\bnan\b", report)


def test_the_profile_makes_another_walk_agree_better(lab, printed):
    validate = ["validate", *of(lab, "step"), "--offset", -CART_AHEAD_S]
    before, after = (
        {row["model"]: row for row in records_of(*validate, *profile)}
        for profile in ([], ["--profile", lab / "me.toml"])
    )
    for model in ("estimate", "yamazaki"):
        assert after[model]["rmse"] < before[model]["rmse"]
    assert after["chang_hrr"]["n"] == 0 and after["chang_hrr"]["rmse"] is None  # no resting pulse


def test_a_profile_warns_of_another_body(lab, printed, caplog):
    profile = ["--profile", lab / "me.toml"]
    output_of("validate", *of(lab, "step"), *profile, "--mass", 73)
    assert "calibrated for another" not in caplog.text
    for command in (["validate", *of(lab, "step")], ["replay", lab / "step.csv", *WEARER_FLAGS]):
        caplog.clear()
        output_of(*command, *profile, "--mass", 95, "--height", 190)
        assert caplog.text.count("calibrated for another mass and height,") == 1


async def test_the_page_warns_of_another_body_until_it_is_mended(lab, printed, tmp_path):
    async with Rig(tmp_path) as rig:
        await rig.service.wearers.set_profile("default", (lab / "me.toml").read_bytes())
        assert rig.service.status().warnings == []
        for height_cm, count in ((150, 1), (175, 0)):
            await rig.service.wearers.edit("default", {"height_cm": height_cm})
            assert sum("another height" in one for one in rig.service.status().warnings) == count


def test_validate_scores_what_replay_gives(lab, printed, tmp_path):
    walk = [lab / "step.csv", *WEARER_FLAGS, "--profile", lab / "me.toml"]
    readings = records_of("replay", *walk)
    times_s = 1 + np.arange(len(readings))
    for model in ("estimate", "niizeki"):
        vo2 = np.array([r["models"].get(model, r["vo2_ml_kg_min"]) for r in readings])
        cart = write_cart(tmp_path / "cart.csv", times_s, vo2 + 2)
        validate = ["validate", *walk, "--measured", cart, "--offset", 0]
        (row,) = (row for row in records_of(*validate) if row["model"] == model)
        figures = [row[name] for name in ("bias", "rmse", "mae", "see", "r")]
        assert figures == pytest.approx([-2, 2, 2, 0, 1], abs=0.02)
    table = output_of(*validate)
    assert "Clock offset: 0 s, as given." in table
    assert re.search(r"Model +n +RMSE +MAE +Bias +Limits +r +ICC +ARD +SEE +MPE %", table)


@pytest.mark.parametrize("first_s", [5000, START_UNIX_S])
def test_files_on_one_clock_need_no_change_of_pace_to_be_aligned(tmp_path, first_s):
    walk = write_recording(tmp_path / "walk.csv", "steady", first_s=first_s)
    cart = write_cart(tmp_path / "cart.csv", first_s + np.arange(200, 500), np.full(300, 14))
    row = records_of("validate", walk, "--measured", cart, *WEARER_FLAGS)[0]
    assert row["n"] == 59 and row["offset_s"] in (-5000, 200)


@settings(max_examples=15)
@given(
    route=st.sampled_from(["step", "pseudo-random"]),
    first_s=st.integers(-100, 700),
    step_s=st.sampled_from([1, 3, 15, 60]),
    levels=st.lists(st.floats(0.1, 90), min_size=1, max_size=12),
    count=st.sampled_from([1, 10, 60, 400]),
)
def test_any_measurement_gives_a_profile_that_opens_or_a_message(
    lab, tmp_path, capsys, route, first_s, step_s, levels, count
):
    vo2 = np.interp(np.linspace(0, len(levels) - 1, count), range(len(levels)), levels)
    cart = write_cart(tmp_path / "cart.csv", first_s + step_s * np.arange(count), vo2)
    words = [lab / f"{route}.csv", "--measured", cart, "--output", tmp_path / "me.toml"]
    with warnings.catch_warnings(action="error"):
        status = main(["calibrate", *map(str, words), *WEARER_FLAGS])
    says_why_not = "the default does better" in capsys.readouterr().out
    assert status == 2 or read_profile(tmp_path / "me.toml") != Profile() or says_why_not


async def test_a_stored_hike_brings_its_own_wearer(tmp_path):
    async with Rig(tmp_path, hike_limit_s=480) as rig:
        await rig.finished()
    vo2 = [1.2 * (reading["vo2_ml_kg_min"] or 4) for reading in rig.readings]
    cart = write_cart(tmp_path / "cart.csv", range(1, len(vo2) + 1), vo2)
    hike = ["last", "--data-dir", rig.data_dir, "--measured", cart]
    output_of("calibrate", *hike, "--mass", 71, "--output", tmp_path / "me.toml")
    text = (tmp_path / "me.toml").read_text()
    assert "71 kg, 175 cm" in text
    assert tomllib.loads(text)["estimate"]["level_gain"] > 1.1


@pytest.mark.parametrize(
    ("extra", "message"),
    [
        (["--offset", "5000"], "in only 0 s of that.*--offset"),
        (["--offset", "-5000"], "in only 0 s of that.*--offset"),
        (["--offset", "630"], "nothing can be fitted to these 7. s"),
        (["--offset", "nan"], "not a number of seconds"),
        (["--report", "me.toml"], "would be overwritten"),
        (["--output", "nowhere/me.toml"], "cannot be written"),
    ],
)
def test_a_failure_leaves_the_old_profile(lab, tmp_path, monkeypatch, capsys, extra, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "me.toml").write_text("old")
    assert main(["calibrate", *map(str, of(lab, "step")), "--output", "me.toml", *extra]) == 2
    assert re.fullmatch(f"vo2-gateway: .*{message}.*\n", capsys.readouterr().err)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_the_measurements_are_never_overwritten(lab, capsys):
    assert main(["calibrate", *map(str, of(lab, "step")), "--output", str(lab / "<step>.csv")]) == 2
    assert "would be overwritten" in capsys.readouterr().err


def test_protocol_prints_three_schedules():
    titles = re.findall(r"^(\S+), (\d+) min on the level", output_of("protocol"), re.MULTILINE)
    assert titles == [("incremental", "23"), ("pseudo-random", "21"), ("step", "13")]
    assert "0:08:00  0:05:00  walk at 5.5 km/h" in output_of("protocol", "step")


def test_protocol_counts_through_one():
    assert output_of("protocol", "step", "--live", "--speed", 1e6).splitlines() == [
        "0:00:00  stand still for 0:03:00",
        "0:03:00  walk at 2.5 km/h for 0:05:00",
        "0:08:00  walk at 5.5 km/h for 0:05:00",
        "0:13:00  stop",
    ]
    shown, _ = on_a_terminal("protocol", "step", "--live", "--speed", 1e6, stream="stdout")
    assert "0:07:55  in 5 s, walk at 5.5 km/h\a" in shown


def test_protocol_writes_schedules_that_a_study_reads(tmp_path):
    output_of("protocol", "chang", "--output", tmp_path / "chang.csv")
    bouts = [one for one in read_schedule(tmp_path / "chang.csv") if one.speed_m_s]
    expected = [(420, kmh, pct) for pct in (0, 3, 6) for kmh in (5.61, 7.2, 7.2, 8.02)]
    got = [(one.end_s - one.start_s, round(3.6 * one.speed_m_s, 2), one.grade_pct) for one in bouts]
    assert got == expected and bouts[1].start_s - bouts[0].end_s == 240
    output_of("protocol", "yamazaki", "--output", tmp_path / "yamazaki.csv")
    walks = [one for one in read_schedule(tmp_path / "yamazaki.csv") if one.speed_m_s]
    got = {(one.grade_pct, round(3.6 * one.speed_m_s, 1)) for one in walks}
    assert got == {cell[:2] for cell in TABLE_3}


def test_a_track_alone_is_scored_and_says_what_the_models_lack(tmp_path):
    cart = write_cart(tmp_path / "cart.csv", range(10, 900, 10), 15 + np.arange(89) % 3)
    track = [ROOT / "docs/examples/hill.gpx", "--measured", cart, "--offset", 0, *WEARER_FLAGS]
    rows = {row["model"]: row for row in records_of("validate", *track)}
    assert rows["estimate"]["n"] > 150 and rows["estimate"]["missing"] is None
    assert rows["chang_hr"]["missing"] == "needs counts or raw acceleration; and a pulse"
    printed = output_of("calibrate", *track, "--output", tmp_path / "me.toml")
    assert "yamazaki: needs raw acceleration" in printed and "min of walking" not in printed


def test_a_height_alone_is_no_matter_of_the_offset(tmp_path, capsys):
    (walk := tmp_path / "walk.csv").write_text(
        "time_s,altitude_m\n" + "".join(f"{s},{500 + s / 10}\n" for s in range(200))
    )
    cart = write_cart(tmp_path / "cart.csv", range(200), [15] * 200)
    assert main(["validate", str(walk), "--measured", str(cart), *WEARER_FLAGS]) == 2
    said = capsys.readouterr().err
    assert "has no input of any model" in said and "--offset" not in said


def test_counts_alone_find_the_clock_offset(tmp_path):
    accel_g = trials.blocks("pseudo-random")[0].values
    rows = "".join(
        f"{second},{x},{y},{z}\n" for second, (x, y, z) in enumerate(get_counts(accel_g, 50, 1))
    )
    (walk := tmp_path / "counts.csv").write_text(f"time_s,counts_1,counts_2,counts_3\n{rows}")
    times_s, vo2 = trials.breaths(trials.acsm_vo2("pseudo-random"))
    cart = write_cart(tmp_path / "cart.csv", times_s + CART_AHEAD_S, vo2)
    rows = {
        row["model"]: row for row in records_of("validate", walk, "--measured", cart, *WEARER_FLAGS)
    }
    assert rows["freedson"]["n"] and rows["freedson"]["offset_s"] == pytest.approx(-75, abs=5)
