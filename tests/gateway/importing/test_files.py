"""`import` of files, folders and archives."""

import sqlite3
from contextlib import closing

import pytest

from drivers.files.containers import archives
from gateway.log.read.reader import LogReader
from gateway.log.repair.check import damage_in
from gateway.log.repair.extract_rows import salvage
from gateway.log.write.store import Store
from tests.gateway.importing.files import BODY, SPEED_M_S, gpx, written, zipped
from tests.gateway.log import made
from tests.system.commands import records_of


def days(data):
    return [hike["started"][5:10] for hike in data.hikes()]


def fit_of(tmp_path, folders, track, name="walk.fit"):
    other = folders(f"for-{name}")
    other.take(written(tmp_path / f"in-{name}", a_gpx=track))
    other.run("export", "last", "--format=fit", f"--output={tmp_path / name}")
    return tmp_path / name


def test_a_folder_is_stored_in_date_order_and_only_once(data, tmp_path):
    files = {"a_gpx": gpx(8), "b_gpx": gpx(0, name="Lake &amp; hill"), "c_gpx": gpx(1)}
    folder = written(tmp_path / "in", **files, notes_txt=b"boots", cut_gpx=b"<gpx><trk")
    told = data.take(folder, status=2)
    assert told.splitlines()[-1] == "3 stored, 0 skipped, 1 left out, 1 refused."
    assert "notes.txt: it is no recording" in told
    assert "cut.gpx" in data.errors
    hikes = data.hikes()
    assert [(hike["session"][:4], hike["name"], hike["file"]) for hike in hikes] == [
        ("0001", "Lake & hill", "b.gpx"),
        ("0002", "c", "c.gpx"),
        ("0003", "a", "a.gpx"),
    ]
    assert hikes[0]["distance_m"] == pytest.approx(120 * SPEED_M_S, rel=0.1)
    assert [(week["week"], week["hikes"]) for week in data.records("progress")] == [
        ("2024-W19", 2),
        ("2024-W20", 1),
    ]
    assert "<trkpt" in data.run("export", "1", "--format=gpx")
    assert "0 stored, 3 skipped" in data.run("import", folder, status=2)  # the body is known now
    assert data.hikes() == hikes
    assert not list(data.path.glob(".importing"))


def test_an_older_file_takes_its_place_by_date(data, tmp_path):
    data.take(written(tmp_path / "new", a_gpx=gpx(9)))
    data.take(written(tmp_path / "old", a_gpx=gpx(0)))
    assert days(data) == ["05-06", "05-15"]
    assert data.records("export", "last")[0]["session"].startswith("0001")


@pytest.mark.parametrize(
    "track",
    [
        gpx(pulse=120),
        gpx(pulse=120, sport="cycling"),
        gpx(times_s=[*range(0, 100, 5), *range(500, 600, 5)]),
        gpx().replace(b"06T09:01", b"09T09:01").replace(b"06T09:02", b"09T09:02"),
    ],
    ids=["a walk", "a ride", "a gap", "a clock that jumps"],
)
def test_it_gives_the_readings_of_the_file_and_replays_to_them(data, tmp_path, track):
    path = written(tmp_path, a_gpx=track) / "a.gpx"
    data.take(path)
    stored, direct = data.records("export", "last"), records_of("replay", path, *BODY)
    assert data.records("replay", "last") == stored
    for key in ("time", "activity", "bridged_s"):
        assert [each[key] for each in stored] == [each[key] for each in direct]
    assert stored[-1]["kcal"] == pytest.approx(direct[-1]["kcal"], abs=0.1)


@pytest.mark.parametrize("order", [(0, 1), (1, 0)])
def test_of_a_fit_and_a_gpx_the_richer_stays_with_the_name(data, folders, tmp_path, order):
    poor = written(tmp_path, poor_gpx=gpx()) / "poor.gpx"
    paths = poor, fit_of(tmp_path, folders, gpx(pulse=120))
    data.take(paths[order[0]])
    data.run("edit", "last", "--name=Mine", "--note=Wet")
    (first,) = data.hikes()
    data.take(paths[order[1]])
    (hike,) = data.hikes()
    assert (hike["file"], hike["name"], hike["note"]) == ("walk.fit", "Mine", "Wet")
    assert hike["session"] == first["session"]
    assert "0 stored, 2 skipped" in data.take(*paths)
    assert damage_in(data.path) is None


def test_of_two_copies_in_one_run_one_counts_as_stored(data, tmp_path):
    told = data.take(written(tmp_path / "in", a_gpx=gpx(), b_gpx=gpx(pulse=120)))
    assert told.splitlines()[-1] == "1 stored, 1 skipped, 0 left out, 0 refused."
    assert [hike["file"] for hike in data.hikes()] == ["b.gpx"]


def test_another_place_or_wearer_at_that_time_is_another_hike(data, tmp_path):
    data.take(written(tmp_path / "in", a_gpx=gpx(), b_gpx=gpx(north=48.0)))
    assert "Added the wearer Ben" in data.take(tmp_path / "in/a.gpx", "--wearer=Ben")
    assert len(data.hikes()) == 3
    assert len(data.records("sessions", "--wearer=ben")) == 1
    data.run("import", tmp_path / "in", "--wearer=Cleo", status=2)
    assert "--mass" in data.errors


def test_what_the_gateway_recorded_is_never_replaced(data, tmp_path):
    made.store(data.path, made.batches("0001-bbbbbb", 130))
    data.run("export", "last", "--format=fit", f"--output={tmp_path / 'own.fit'}")
    before = data.hikes()
    assert "the gateway recorded it, as 0001-bbbbbb" in data.take(tmp_path / "own.fit")
    assert data.hikes() == before


def test_a_recording_with_no_date_is_known_by_its_samples(data, tmp_path):
    rows = "".join(f"{second},{100 + second % 7}\n" for second in range(70))
    table = f"time_s,hr_bpm\n{rows}"
    folder = written(tmp_path / "in", a_csv=table.encode(), b_csv=table.replace(",", ";").encode())
    assert "1 stored, 1 skipped" in data.take(folder)
    assert data.hikes()[0]["started"] is None


def test_the_files_of_each_polar_recording_in_a_folder_make_one_hike(data, tmp_path):
    for day in (1, 2):
        stamps = [f"2024-05-0{day}T09:00:{second:02}.000" for second in range(40)]
        for kind, heading, value in (("HR", "HR [bpm]", 99 + day), ("RR", "RR-interval [ms]", 600)):
            rows = [f"Phone timestamp;{heading}", *(f"{stamp};{value}" for stamp in stamps), ""]
            (tmp_path / f"Polar_H10_0{day}_{kind}.txt").write_text("\n".join(rows))
    data.take(tmp_path)
    assert [hike["file"] for hike in data.hikes()] == ["Polar_H10_01", "Polar_H10_02"]


def test_no_broker_gets_it_even_after_a_salvage(data, tmp_path):
    made.store(data.path, made.batches("0001-bbbbbb", 70, ends=False))
    data.take(written(tmp_path / "in", a_gpx=gpx(0, 3)))
    minutes = data.run("export", "2", "--format=minutes")
    with closing(sqlite3.connect(data.path / "hikes.sqlite")) as db, db:
        db.execute("DELETE FROM messages WHERE hike = 2 AND last_s = 120")
    losses = salvage(data.path / "hikes.sqlite", tmp_path / "sound")
    assert "with no gap" in str(losses)
    (tmp_path / "sound").replace(data.path / "hikes.sqlite")
    assert data.run("export", "2", "--format=minutes") == minutes
    with LogReader(data.path) as reader:
        assert [message.id for message in reader.messages(0, 99)] == [1]
        assert reader.last() == "0001-bbbbbb"
        assert not reader.has_ended("0001-bbbbbb")  # so it resumes
    data.run("delete", "2", "--yes")
    with closing(Store(data.path, 10**9)) as store:
        store.write([], {})
        assert store.last_message == 1


@pytest.mark.parametrize("separator", ",;")
def test_from_stravas_export_come_the_activities_on_foot_by_name(data, tmp_path, separator):
    listing = (
        "Activity ID,Activity Date,Activity Name,Activity Type,Activity Description,Filename\n"
        '1,"May 6, 2024",Morning Hike,Hike,"two\nlines",activities/1.gpx.gz\n'
        '2,"May 7, 2024",To work,Ride,,activities/2.gpx\n'
        '3,"May 8, 2024",Stretch,Yoga,,activities/3.gpx\n'
    )
    members = {
        "activities.csv": listing.replace(",", separator).encode(),
        "activities/1.gpx.gz": gpx(0, sport=""),
        "activities/2.gpx": gpx(1, sport=""),
        "activities/3.gpx": gpx(2, sport=""),
        "routes/1.gpx": gpx(3),
        "media/a.jpg": b"picture",
    }
    told = data.take(zipped(tmp_path / "export.zip", members))
    assert "1 stored, 0 skipped, 5 left out" in told
    assert [hike["name"] for hike in data.hikes()] == ["Morning Hike"]


def test_garmins_export_has_zips_inside_and_no_name_reaches_the_disk(data, folders, tmp_path):
    walk = fit_of(tmp_path, folders, gpx()).read_bytes()
    files = {"me_1.fit": walk, "../../../out.gpx": gpx(1), "me_3.gpx": gpx(2, sport="biking")}
    inner = zipped(tmp_path / "inner.zip", files).read_bytes()
    members = {"DI_CONNECT/Uploaded/Part1.zip": inner, "DI_CONNECT/user.json": b"{}"}
    told = data.take(outer := zipped(tmp_path / "garmin.zip", members))
    assert days(data) == ["05-06", "05-07"]
    assert f"Left out {outer}/DI_CONNECT/Uploaded/Part1.zip/me_3.gpx: its sport is not" in told
    assert not list(tmp_path.parent.rglob("out.gpx"))
    data.take(zipped(tmp_path / "deep.zip", {"a.zip": outer.read_bytes()}), status=2)
    assert "past the limit" in data.errors


def test_an_archive_past_a_limit_is_refused(data, tmp_path, monkeypatch):
    monkeypatch.setattr(archives, "MAX_MEMBERS", 2)
    data.take(zipped(tmp_path / "many.zip", {f"{n}.gpx": gpx(n) for n in range(3)}), status=2)
    assert "over 2 files" in data.errors
    monkeypatch.setattr("drivers.files.limits.EXPANSION_ALLOWANCE_BYTES", 10**5)
    data.take(zipped(tmp_path / "large.zip", {"a.gpx": b" " * 10**6}), status=2)
    assert "100 times its size" in data.errors
    assert data.hikes() == []
