"""Which hikes `import` finds in files: none dropped, doubled or invented."""

import math
import random
import time
from datetime import datetime, timedelta

import pytest

from gateway.history.history import Choice, History
from gateway.history.pace import biggest_hike
from gateway.log.read.reader import LogReader
from tests.drivers.files import made
from tests.gateway.importing.files import FIRST_DAY, written, zipped
from tests.gateway.importing.outings import (
    DRIVE,
    REST,
    RIDE,
    WALK,
    drawn,
    gpx_of,
    length_m,
    pulse_alone,
    tcx_of,
    tobler,
    track,
    way,
)
from tests.gateway.log import made as logs

HOUR_S, DAY_S = 3600, 86_400
SHORT = way((6, WALK))


def near(points):
    return pytest.approx(length_m(points), rel=0.06)


def distances(data):
    return [hike["distance_m"] for hike in data.hikes()]


def stored(data):
    with LogReader(data.path) as reader:
        return list(reader.hikes())


@pytest.fixture
def take(data, tmp_path_factory):
    """Imports files by giving their folder."""
    return lambda **files: data.take(written(tmp_path_factory.mktemp("in"), **files))


class TestOnFoot:
    def test_the_track_decides_for_a_sport_that_we_do_not_know(self, data, take):
        names = ["Wandern", "randonnée", "徒步", "foot", "uncategorized"]
        take(**{
            f"{day}_gpx": gpx_of(track(way((2, WALK), start_s=day * DAY_S), name))
            for day, name in enumerate(names)
        })  # fmt: skip
        assert len(data.hikes()) == len(names)

    @pytest.mark.parametrize("sport", ["fitness_equipment", "walking"])
    def test_a_treadmill_is_on_foot_and_known_as_one(self, data, take, sport):
        kind = {"start_time": made.START, "sport": sport, "sub_sport": "treadmill"}
        pulse = made.points(90, speed_m_s=0, cad=None)
        take(a_fit=made.fit(pulse, sport, [("SESSION", kind)]))
        with LogReader(data.path) as reader:
            assert [origin["is_treadmill"] for *_, origin in reader.origins()] == [True]

    @pytest.mark.parametrize(
        ("points", "sport", "reason"),
        [
            (way((2, WALK), (4, DRIVE), (2, WALK), (3, DRIVE)), "", "a drive or a ride"),
            (way((3, RIDE), (3, 3.0), (3, RIDE)), "Radrunde", "a drive or a ride"),
            (SHORT, "gravel_cycling", "its sport is not a walk"),
            (way((3, 0.03)), "", "shows no walk"),
            (drawn(lambda *_: 40, 30, longest_m=8), "hiking", "vo2-gateway plan"),
            (drawn(tobler), "hiking", "vo2-gateway plan"),
        ],
        ids=["drive", "ride", "known sport", "rest", "a point each 40 s", "pace by slope"],
    )
    def test_what_is_no_hike_is_left_out_until_it_is_named(
        self, data, tmp_path, points, sport, reason
    ):
        folder = written(tmp_path / "in", a_gpx=gpx_of(track(points, sport)))
        assert reason in data.take(folder)
        assert not data.hikes()
        data.take(folder / "a.gpx")
        assert len(data.hikes()) == 1

    def test_a_walk_between_two_drives_is_a_hike(self, data, take):
        take(a_gpx=gpx_of(track(way((5, DRIVE), (15, WALK), (5, DRIVE), grade=0))))
        assert distances(data) == [pytest.approx(15 * 60 * WALK, rel=0.15)]

    @pytest.mark.parametrize("ride_at_s", [-600, 400])
    def test_of_a_ride_and_a_hike_the_hike_is_stored(self, data, take, ride_at_s):
        ride = track(way((9, 3.0), start_s=ride_at_s, from_m=900), "cycling", pulse=140)
        take(a_gpx=gpx_of(ride, track(SHORT, "hiking")))
        (hike,) = data.hikes()
        assert (hike["distance_m"], hike["mean_hr_bpm"]) == (near(SHORT), None)
        assert (hike["started"], hike["elapsed_s"]) == ("2024-05-06T09:00:00Z", 355)

    def test_an_activity_with_no_points_is_no_fault(self, take):
        told = take(a_gpx=gpx_of(track([])), b_tcx=tcx_of([]), c_gpx=gpx_of(track(SHORT)))
        assert told.splitlines()[-1] == "1 stored, 0 skipped, 2 left out, 0 refused."

    def test_what_may_be_drawn_is_stored_but_is_not_the_wearers(self, data, take):
        take(a_gpx=gpx_of(track(drawn(lambda *_: 30, 80, longest_m=90))))
        assert "no part in pace or fitness" in data.errors
        history = History(data.path)
        with LogReader(data.path) as reader:
            assert biggest_hike(reader, history.wearer(Choice())[0]) is None
        assert data.hikes()[0]["distance_m"] > 1000

    @pytest.mark.parametrize(
        ("sport", "grade", "activity"),
        [("running", 0.09, "running"), ("", 0.09, "carried"), ("running", 0.4, "carried")],
    )
    def test_a_straight_even_climb_is_a_lift_unless_it_can_be_the_run_that_it_is_called(
        self, data, tmp_path, sport, grade, activity
    ):
        metres = [2.3 * max(second - 40, 0) for second in range(240)]
        points = [(second, along_m, 500 + grade * along_m) for second, along_m in enumerate(metres)]
        data.take(written(tmp_path, a_gpx=gpx_of(track(points, sport))) / "a.gpx")
        assert data.hikes()[0]["activity_s"][activity] > 160
        assert data.records("replay", "last") == data.records("export", "last")


class TestTwoHikesInOneFile:
    @pytest.mark.parametrize("apart_s", [2 * HOUR_S, 14 * HOUR_S, 30 * DAY_S])
    def test_each_has_its_own_date(self, data, take, apart_s):
        second = way((8, WALK), start_s=apart_s, from_m=length_m(SHORT) + 60)
        file = gpx_of(track(SHORT + second))
        assert "1 stored (as 2 hikes)" in take(a_gpx=file)
        hikes = data.hikes()
        assert distances(data) == [near(SHORT), near(second)]
        assert hikes[0]["elapsed_s"] == 355
        assert hikes[1]["ended"] == f"{FIRST_DAY + timedelta(seconds=apart_s + 475):%FT%TZ}"
        assert "0 stored" in take(a_gpx=file)
        data.run("delete", hikes[1]["session"], "--yes")
        take(a_gpx=file)
        assert distances(data) == [near(SHORT), near(second)]

    @pytest.mark.parametrize(("rest_min", "hikes"), [(8, 1), (12, 2)])
    def test_the_rest_that_ends_a_live_hike_parts_them(self, data, tmp_path, rest_min, hikes):
        (config := tmp_path / "config.toml").write_text("[log]\nrest_ends_hike_min = 10\n")
        points = way((6, WALK), (rest_min, REST), (6, WALK))
        data.take(written(tmp_path / "in", a_gpx=gpx_of(track(points))), f"--config={config}")
        assert len(data.hikes()) == hikes
        assert sum(distances(data)) == near(points)


class TestCopies:
    @pytest.mark.parametrize("zone_h", [1, 5.75, -8])
    def test_one_in_local_time_is_the_same_hike_at_the_true_time(self, data, take, zone_h):
        local = gpx_of(track(SHORT, zone_h=zone_h, stamp="%Y-%m-%dT%H:%M:%S"))
        take(a_gpx=local, b_gpx=gpx_of(track(SHORT)))
        assert [hike["started"] for hike in data.hikes()] == ["2024-05-06T09:00:00Z"]

    def test_a_route_that_is_walked_twice_stays_two(self, data, take):
        again = way((6, 0.93 * WALK), start_s=HOUR_S, seed=1)
        next_day = [(second + DAY_S, *rest) for second, *rest in SHORT]
        take(**{f"{n}_gpx": gpx_of(track(one)) for n, one in enumerate([SHORT, again, next_day])})
        assert len(data.hikes()) == 3

    @pytest.mark.parametrize("order", [1, -1])
    def test_a_watch_and_a_phone_give_what_each_had(self, data, take, order):
        whole = way((12, WALK))
        watch = gpx_of(track(whole[:70], pulse=120, lift_m=40))
        for file in [watch, gpx_of(track(whole[30:]))][::order]:
            take(a_gpx=file)
        (hike,) = data.hikes()
        assert hike["distance_m"] == near(whole)
        assert hike["ascent_m"] == pytest.approx(0.05 * length_m(whole), abs=5)
        assert (hike["descent_m"], hike["elapsed_s"]) == (0, 715)
        assert hike["source_s"]["heart"] == pytest.approx(350, abs=25)
        assert data.records("replay", "last") == data.records("export", "last")
        assert "0 stored" in take(a_gpx=watch)

    def test_a_hike_keeps_its_pack_when_a_file_is_joined_to_it(self, data, tmp_path):
        data.take(written(tmp_path / "a", a_gpx=gpx_of(track(way((2, WALK))))), "--pack=9")
        data.take(written(tmp_path / "b", b_tcx=pulse_alone(0, 120)), "--pack=2")
        (hike,) = data.hikes()
        with LogReader(data.path) as reader:
            assert hike["mean_hr_bpm"]
            assert reader.state(hike["session"]).pack_kg == 9

    def test_a_pulse_with_no_track_adds_to_its_hike_and_makes_none(self, data, take):
        gym = pulse_alone(DAY_S, DAY_S + 300)
        told = take(a_tcx=pulse_alone(-300, 900), b_gpx=gpx_of(track(SHORT)), c_tcx=gym)
        assert told.splitlines()[-1] == "2 stored (as 1 hike), 0 skipped, 1 left out, 0 refused."
        (hike,) = data.hikes()
        assert (hike["distance_m"], hike["elapsed_s"]) == (near(SHORT), 355)
        assert hike["mean_hr_bpm"] == pytest.approx(121, abs=1)


class TestDistanceAndHeight:
    def test_a_count_of_metres_every_few_minutes(self, data, take):
        rows = [(0, 0), (600, 0), (1100, 550), (1160, 620), (1600, 1100)]
        take(a_tcx=tcx_of([(s, f"<DistanceMeters>{m}</DistanceMeters>") for s, m in rows]))
        assert distances(data) == [pytest.approx(1100, rel=0.06)]

    @pytest.mark.parametrize(("every_s", "share"), [(2, 0.85), (12, 1.0)])
    def test_speeds_that_run_low_or_come_seldom_give_way_to_the_positions(
        self, data, take, every_s, share
    ):
        points = way((10, WALK), every_s=every_s)
        speed = f"</time><speed>{share * WALK}</speed>".encode()
        take(a_gpx=gpx_of(track(points)).replace(b"</time>", speed))
        assert distances(data) == [near(points)]

    def test_much_ascent_within_a_few_metres_is_doubted(self, data, take):
        level = [(s, m, 30 + 8 * math.sin(s / 35)) for s, m, _ in way((25, WALK))]
        take(a_gpx=gpx_of(track(level)), b_gpx=gpx_of(track(way((12, WALK), start_s=DAY_S))))
        assert data.errors.count("its heights are noisy") == 1
        assert [hike.doubt for hike in stored(data)] == ["noisy_heights", None]

    @pytest.mark.parametrize("lasts_s", [30, 120])
    def test_a_receivers_slow_error_of_height_is_doubted(self, data, take, lasts_s):
        dice, error_m, level = random.Random(lasts_s), 0.0, []
        kept = math.exp(-5 / lasts_s)
        for second, along_m, _ in way((70, WALK), every_s=5):
            error_m = kept * error_m + dice.gauss(0, 9 * math.sqrt(1 - kept**2))
            level.append((second, along_m, 30 + error_m))
        take(a_gpx=gpx_of(track(level)))
        assert [hike.doubt for hike in stored(data)] == ["noisy_heights"]

    def test_repeats_of_a_small_hill_are_believed(self, data, take):
        repeats = [(s, m, 30 + abs(s % 480 - 240) / 6) for s, m, _ in way((40, WALK))]
        take(a_gpx=gpx_of(track(repeats)))
        (hike,) = stored(data)
        assert (hike.doubt, hike.summary["ascent_m"]) == (None, pytest.approx(200, rel=0.2))


class TestDates:
    def test_a_files_zone_is_kept(self, data, take):
        local_s = made.START.timestamp() - 631_065_600 - 7 * HOUR_S
        zone = "ACTIVITY", {"timestamp": made.START, "local_timestamp": round(local_s)}
        utc = gpx_of(track(way((1, WALK), start_s=DAY_S)))
        take(a_gpx=gpx_of(track(SHORT, zone_h=12)), b_gpx=utc, c_fit=made.fit(after=[zone]))
        assert [hike.utc_offset_s for hike in stored(data)] == [12 * HOUR_S, None, -7 * HOUR_S]

    def test_next_month_gets_a_warning(self, data, take):
        start_s = round(time.time() - FIRST_DAY.timestamp()) + 30 * DAY_S
        take(a_gpx=gpx_of(track(way((1, WALK), start_s=start_s))))
        assert "is in the future" in data.errors


def test_hikes_are_computed_again_for_a_corrected_weight(data, folders, tmp_path):
    files = {"a_gpx": gpx_of(track(way((14, WALK)), pulse=130))}
    files["b_gpx"] = gpx_of(track(way((3, WALK), start_s=DAY_S), pulse=120))
    folder = written(tmp_path / "in", **files)
    data.take(folder, "--pack=9")
    data.run("edit", "1", "--name=Mine")
    before = data.hikes()
    assert "import --again" in data.run("import", folder, "--mass=90", "--pack=0")
    assert data.hikes() == before
    assert "2 stored" in data.run("import", "--again")
    right = folders("right")
    right.run("import", folder, "--mass=90", "--pack=9", "--height=175", "--age=40", "--sex=female")
    for old, new, wanted in zip(before, data.hikes(), right.hikes(), strict=True):
        assert (new["session"], new["name"]) == (old["session"], old["name"])
        assert new["kcal"] == wanted["kcal"] > old["kcal"]
    assert "needs computing again" in data.run("import", "--again")


class TestNothingIsMergedOrDoubled:
    def test_a_days_pulse_adds_to_each_of_two_hikes(self, data, take):
        first, second = way((2, WALK)), way((2, WALK), start_s=HOUR_S, from_m=400)
        files = {"a_gpx": gpx_of(track(first)), "b_gpx": gpx_of(track(second))}
        files["c_tcx"] = pulse_alone(-60, HOUR_S + 200)
        assert "3 stored (as 2 hikes)" in take(**files)
        assert [hike["elapsed_s"] for hike in data.hikes()] == [115, 115]
        assert all(hike["mean_hr_bpm"] for hike in data.hikes())
        assert "0 stored" in take(**files)

    def test_two_easy_walks_with_only_a_pulse(self, data, take):
        beats = "<HeartRateBpm><Value>{}</Value></HeartRateBpm>"
        times_s = [day_s + s for day_s in (0, 8 * HOUR_S) for s in range(0, 320, 5)]
        take(a_tcx=tcx_of(((s, beats.format(72 + s % 3)) for s in times_s), "Walking"))
        assert [hike["elapsed_s"] for hike in data.hikes()] == [315, 315]

    def test_of_a_file_only_what_the_gateway_missed_is_stored(self, data, take):
        logs.store(data.path, logs.batches("0001-bbbbbb", 130))
        start = datetime.fromisoformat(data.hikes()[0]["started"])
        points = way((7, WALK), start_s=round((start - FIRST_DAY).total_seconds()) - 150)
        file = tcx_of((s, f"<DistanceMeters>{m}</DistanceMeters>") for s, m, _ in points)
        assert "1 stored (as 2 hikes)" in take(a_tcx=file)
        assert "left out the time that is stored as 0001-bbbbbb" in data.errors
        assert sum(hike["elapsed_s"] for hike in data.hikes()) == pytest.approx(415, abs=10)
        assert "0 stored" in take(a_tcx=file)

    def test_a_copy_of_the_log_from_before_or_after_a_join(self, data, folders, take):
        whole = way((6, WALK))
        take(a_gpx=gpx_of(track(whole[:30])), b_gpx=gpx_of(track(whole[40:])))
        copy = folders("copy")
        copy.run("import", data.path)
        take(c_gpx=gpx_of(track(whole, pulse=120)))
        data.run("import", copy.path)
        assert distances(data) == [near(whole)]
        copy.run("import", data.path)
        assert distances(copy) == [near(whole)]

    def test_a_copy_of_the_log_gains_a_pulse_that_was_joined_since(self, data, folders, take):
        take(a_gpx=gpx_of(track(way((2, WALK)))))
        (copy := folders("copy")).run("import", data.path)
        take(b_tcx=pulse_alone(0, 120))
        copy.run("import", data.path)
        assert [hike["mean_hr_bpm"] for hike in copy.hikes()] == [pytest.approx(121, abs=1)]


def test_a_treadmill_shows_no_pace_for_a_plan(data, take):
    rows = "".join(f"{second},1.7,5\n" for second in range(0, 660, 2))
    take(a_csv=f"time_s,speed_m_s,grade_pct\n{rows}".encode())
    assert data.hikes()[0]["distance_m"] > 1000
    with LogReader(data.path) as reader:
        assert biggest_hike(reader, History(data.path).wearer(Choice())[0]) is None


def test_google_fits_file_name_gives_the_zone_and_the_sport(data, tmp_path):
    metres = [2.3 * max(second - 40, 0) for second in range(240)]
    place = "<Position><LatitudeDegrees>{}</LatitudeDegrees><LongitudeDegrees>8</LongitudeDegrees>"
    point = place + "</Position><AltitudeMeters>{}</AltitudeMeters>"
    rows = [(s, point.format(47 + m / 111_171, 500 + 0.09 * m)) for s, m in enumerate(metres)]
    name = "Takeout/Fit/Activities/2024-05-05T23_30_00-09_30_PT4M_Running.tcx"
    assert "2024-05-05 23:30" in data.take(zipped(tmp_path / "a.zip", {name: tcx_of(rows)}))
    assert [hike.utc_offset_s for hike in stored(data)] == [-9.5 * HOUR_S]
    assert data.hikes()[0]["activity_s"]["running"] > 160
