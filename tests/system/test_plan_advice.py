"""What `plan` says of a whole day: its size, effort, daylight, food and drink."""

import json
from datetime import datetime, timedelta

import pytest
from pytest import approx

from gateway.cli import main
from tests.drivers.files.made import METRES_A_DEGREE, START, gpx, points, save
from tests.system.commands import output_of
from tests.system.harness import WEARER_FLAGS


def there_and_back(up_m, along_m, days_later=0, place=(47, 8)):
    """At 0.8 m/s, to a top at half the way."""
    count = round(along_m / 8) + 1
    return gpx(
        [
            point
            | {"time": point["time"] + timedelta(days=days_later), "lon": place[1]}
            | {"lat": place[0] - 8 * (count - 1 - n) / METRES_A_DEGREE}
            | {"ele": 400 + up_m * (1 - abs(2 * n / (count - 1) - 1))}
            for n, point in enumerate(points(count, 10, hr=None, cad=None))
        ]
    )


@pytest.fixture
def run(tmp_path):
    def with_a_file(command, content, *flags):
        path = save(tmp_path / "file.gpx", content)
        return output_of(command, path, "--data-dir", tmp_path / "data", *WEARER_FLAGS, *flags)

    return with_a_file


@pytest.fixture
def day(run):
    return lambda *words: json.loads(run("plan", *words, "--format=json"))["days"][0]


def said(day):
    return {each["lead"]: each["text"] for each in day["advice"]}


def test_a_day_of_eleven_hours_is_demanding_even_with_nothing_to_compare(day):
    long = day(there_and_back(1525, 30_000), "--pack=12")
    assert long["advice"][0] == {
        "lead": "A demanding day:",
        "text": "over 8 hours of walking and harder than most people keep up.",
        "is_warning": True,
    }
    assert "nothing to compare it with" in said(long)["Its size:"]
    assert long["against_biggest"] is None
    hours = long["walking_s"] / 3600
    assert (long["water_l_low"], long["water_l_high"]) == approx((0.4 * hours, 0.8 * hours), 0.02)
    assert long["carbohydrate_g_high"] == approx(60 * hours, abs=5)
    assert "Heat is not known" in said(long)["Carry"]
    assert "A demanding day:" not in said(day(there_and_back(100, 6000)))


def test_a_day_is_set_against_the_biggest_hike_of_the_last_half_year(run, day):
    # One slope and one speed, so that twice the way takes twice the time whichever hike is asked.
    for up_m, along_m, days_later in ((500, 7500, -400), (200, 3000, 0), (100, 1500, 30)):
        run("import", there_and_back(up_m, along_m, days_later))
    twice = day(there_and_back(400, 6000))
    assert twice["against_biggest"] == approx(dict.fromkeys(twice["against_biggest"], 2), rel=0.1)
    assert "twice the climb" in said(twice)["Its size:"]
    assert f"of your biggest day ({START.day} June 2024" in said(twice)["Its size:"]
    assert "much more than your biggest day" in said(twice)["A demanding day:"]
    assert "half the climb" in said(day(there_and_back(100, 1500)))["Its size:"]


@pytest.mark.parametrize(
    ("place", "start", "sunrise", "sunset"),
    [  # by PyEphem 4.2.1, for the sun's upper edge with 34' of refraction
        ((46.5, 8.0), "2026-06-14 08:30+02:00", "2026-06-14 03:34:35Z", "2026-06-14 19:22:10Z"),
        ((-43.7, 170.1), "2026-01-10 07:00+13:00", "2026-01-09 17:10:22Z", "2026-01-10 08:23:00Z"),
        ((36.6, -118.3), "2026-09-01t05:00-07:00", "2026-09-01 13:24:35Z", "2026-09-02 02:21:01Z"),
        ((64.1, -21.9), "2026-06-21 10:00Z", "2026-06-21 02:56:20Z", "2026-06-22 00:02:29Z"),
    ],
)
def test_the_sun_is_that_of_the_days_end(day, place, start, sunrise, sunset):
    planned = day(there_and_back(300, 8000, place=place), "--start", start)
    light = planned["daylight"]

    def after_s(key, moment):
        return datetime.fromisoformat(light[key]).timestamp() - (
            datetime.fromisoformat(moment).timestamp()
        )

    assert (after_s("sunrise", sunrise), after_s("sunset", sunset)) == approx((0, 0), abs=150)
    assert after_s("arrival", start.upper()) == approx(planned["walking_s"] * 7 / 6, abs=60)
    assert light["daylight_s"] == approx(after_s("sunset", light["arrival"]), abs=60)
    slow_s = planned["walking_s_high"] * 7 / 6
    assert after_s("sunset", light["latest_start"]) == approx(slow_s, abs=60)
    assert not any(each["is_warning"] for each in planned["advice"])


def test_a_late_start_and_the_polar_night_are_warnings(day):
    def daylight(start, place=(47, 8)):
        planned = day(there_and_back(300, 8000, place=place), "--start", start)
        (found,) = (each for each in planned["advice"] if each["lead"] == "Daylight:")
        return found["text"], found["is_warning"]

    text, is_warning = daylight("2026-12-01 15:00+01:00")
    assert ("before you arrive" in text, is_warning) == (True, True)
    text, is_warning = daylight("2026-12-20 10:00+01:00", (78, 15))
    assert ("does not rise" in text, is_warning) == (True, True)
    text, is_warning = daylight("2026-06-20 10:00+02:00", (78, 15))
    assert ("does not set" in text, is_warning) == (True, False)


def test_a_date_alone_gives_the_latest_start_and_no_arrival(day):
    planned = day(there_and_back(300, 8000), "--start=2026-06-14")
    assert planned["daylight"]["arrival"] is None
    assert "start by" in said(planned)["Daylight:"]


def test_a_zone_far_from_the_route_is_a_warning(run):
    plan = run("plan", there_and_back(300, 8000), "--start=2026-06-14 08:30-07:00", "--format=json")
    assert "not the route's zone" in json.loads(plan)["warnings"][0]


@pytest.mark.parametrize("start", ["", "tomorrow", "08:30", "14.06.2026", "9999-12-31 23:00"])
def test_a_start_that_is_no_time_is_refused_with_an_example(tmp_path, capsys, start):
    route = save(tmp_path / "route.gpx", there_and_back(100, 1000))
    words = "plan", str(route), f"--data-dir={tmp_path}", f"--start={start}", *WEARER_FLAGS
    assert main(list(words)) == 2
    assert '"2026-06-14 08:30"' in capsys.readouterr().err


def test_imperial_units_are_in_every_line_and_split_by_the_mile(run, day):
    route, flags = there_and_back(304.8, 4 * 1609.344), ("--units=imperial", "--pack=9.072")
    splits_m = [split["to_m"] for split in day(route, *flags)["splits"]]
    assert splits_m == approx([1609, 3219, 4828, 6437], abs=5)
    for form in ("text", "html"):
        written = run("plan", route, *flags, f"--format={form}")
        assert all(words in written for words in (" mi, ", " ft up", "20 lb", " US qt"))
        assert not any(words in written for words in (" km", " m up", " kg", " L to"))
