import json
import shutil
from dataclasses import asdict
from pathlib import Path
from zoneinfo import ZoneInfo

import pytest

from gateway.cli import main
from gateway.log.read.reader import LogReader
from gateway.progress.weeks import Progress
from gateway.wearers.file import write_wearers
from tests.gateway.made_up import WEARER
from tests.gateway.progress.stored import guided_walk, hike, intervals, store

MONDAY = "2026-12-21T12:00Z"


def weeks(data_dir, zone="UTC"):
    with LogReader(data_dir) as reader:
        return Progress().weeks(reader, "default", ZoneInfo(zone))


def test_a_week_adds_up_its_wearers_hikes(tmp_path):
    fitness = {"fitness_ml_kg_min": 31.0, "fitness_low": 24.0, "fitness_high": 41.0}
    tests = [guided_walk(20.5), guided_walk(None, start_s=600), intervals(840, start_s=1200)]
    store(
        tmp_path,
        hike(1, MONDAY, [2.9, 3.0, 3.5, 5.9], tests, **fitness),
        hike(2, "2026-12-27T12:00Z", [6.0, None], [intervals(90)]),
        hike(3, MONDAY, wearer_id="second"),
        hike(4, MONDAY, [1.2], walked=False),
    )

    assert weeks(tmp_path) == [
        {
            "week": "2026-W52",
            "hikes": 2,
            "fast_min": 15.5,
            "moderate_min": 3,
            "vigorous_min": 1,
            "kcal": 36,
            "distance_m": 480,
            "ascent_m": 72,
            "who_min": 5,
            "walking_peak_ml_kg_min": 20.5,
            **fitness,
            "monday": "2026-12-21",
            "somewhat_hard_min": None,
            "hard_min": None,
        }
    ]


@pytest.mark.parametrize(
    ("started", "zone", "week"),
    [
        ("2027-01-03T23:59Z", "UTC", "2026-W53"),
        ("2027-01-04T00:00Z", "UTC", "2027-W01"),
        ("2025-12-29T12:00Z", "UTC", "2026-W01"),
        ("2026-12-20T22:00Z", "Asia/Tokyo", "2026-W52"),
        ("2026-12-21T02:00Z", "America/Denver", "2026-W51"),
    ],
)
def test_weeks_are_iso_weeks_where_the_wearer_lives(tmp_path, started, zone, week):
    store(tmp_path, hike(1, started))

    assert weeks(tmp_path, zone)[0]["week"] == week


def test_a_week_has_the_minutes_that_were_hard_for_its_wearer(tmp_path):
    walk = hike(1, MONDAY, [4, 4])
    effort_s = {"easy": 9, "fairly_easy": 0, "somewhat_hard": 15, "hard": 30, "maximal": 6}
    for minute in walk.minutes:
        minute.update(effort_s=effort_s, effort_pct=60, effort_basis="given")
    store(tmp_path, walk)

    [week] = weeks(tmp_path)

    assert (week["somewhat_hard_min"], week["hard_min"]) == (0.5, 1.2)


def test_undated_hikes_come_last_and_the_unknown_stays_unknown(tmp_path):
    unknown = dict.fromkeys(("kcal", "distance_m", "ascent_m"))
    store(tmp_path, hike(1, None), hike(2, MONDAY, [None], **unknown), hike(3, None))

    dated, undated = weeks(tmp_path)

    assert (undated["week"], undated["hikes"], undated["kcal"]) == (None, 2, 12)
    known = {name: value for name, value in dated.items() if value is not None}
    assert known == {"week": "2026-W52", "monday": "2026-12-21", "hikes": 1, "fast_min": 0}


def test_the_first_releases_log_shows_its_hikes(tmp_path):
    shutil.copy(Path(__file__).parents[1] / "log/format-1.sqlite", tmp_path / "hikes.sqlite")
    with LogReader(tmp_path) as reader:
        minutes = [(m["met"], m["measured_s"]) for m in reader.minutes("0001-cthhqt")]
    assert [(3 <= met < 6, seconds) for met, seconds in minutes] == [(False, 60), (True, 5)]

    dated, undated = weeks(tmp_path)

    assert (dated["week"], dated["kcal"], dated["moderate_min"]) == ("2026-W23", 2.9, 0.1)
    assert (dated["fast_min"], dated["distance_m"]) == (None, None)
    assert (undated["week"], undated["hikes"]) == (None, 1)


def test_the_command_gives_the_chosen_wearer_or_the_named_one(tmp_path, capsys):
    def printed(*flags, status=0):
        assert main(["progress", f"--data-dir={tmp_path}", *flags]) == status
        return capsys.readouterr()

    assert "There are no hikes" in printed().err
    write_wearers(tmp_path, "second", {"second": {"name": "Second"}})
    store(tmp_path, hike(1, None), hike(2, "2026-12-23T12:00Z", [4, 7], [intervals(90)], "second"))

    assert printed().out.splitlines() == [
        "week      hikes  fast min  moderate  vigorous  WHO min    kcal  distance m  ascent m"
        "  peak  fitness   low  high",
        "2026-W52      1         1         1         1        3      12         160        24"
        "     -        -     -     -",
    ]
    assert json.loads(printed("--wearer=default", "--format=jsonl").out)["week"] is None
    assert "no wearer" in printed("--wearer=third", status=2).err


def test_the_command_rounds_minutes_down_and_names_hikes_that_are_not_counted(tmp_path, capsys):
    write_wearers(tmp_path, "anna", {"anna": {"name": "Anna", **asdict(WEARER)}})
    own = hike(2, MONDAY, workouts=[intervals(3594)], wearer_id="anna")
    store(tmp_path, hike(1, MONDAY, wearer_id="removed"), own)

    assert main(["progress", f"--data-dir={tmp_path}"]) == 0

    out, err = capsys.readouterr()
    assert out.splitlines()[1].split()[:3] == ["2026-W52", "1", "59"]
    assert "Not counted: 1 of the hikes" in err
