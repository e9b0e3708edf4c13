"""A zip gives what its unpacked folder gives, and nothing in either is lost in silence."""

import gc
import math
import shutil
import zipfile
from contextlib import closing

import pytest

from drivers.files.containers.archives import Archives
from gateway.importing import _search
from gateway.importing._recordings import Recordings
from gateway.log import folder as log_folder
from tests.gateway.importing.files import gpx, written, zipped
from tests.gateway.log import made


def phone(app, seconds=40):
    """One walk up a slope, as the app exports its two sensors."""
    times = [n / 25 for n in range(25 * seconds)]
    up = [9.81 + 3 * math.sin(11 * t) + 0.05 * math.sin(47 * t) for t in times]
    sway = [f"{0.3 + math.sin(5.5 * t):.3f},{0.1 + math.cos(11 * t):.3f}" for t in times]
    rows = list(zip(times, up, sway, strict=True))
    if app == "phyphox":
        motion = ["Time (s),X (m/s^2),Y (m/s^2),Z (m/s^2)"]
        motion += [f"{t},{xy},{z:.3f}" for t, z, xy in rows]
        air = ["Time (s),X (hPa)", *(f"{t},{950 - t / 100:.3f}" for t in range(seconds))]
    else:
        motion = ["time,seconds_elapsed,z,y,x"]
        motion += [f"{ns(t)},{t},{z:.3f},{xy}" for t, z, xy in rows]
        air = ["time,seconds_elapsed,pressure"]
        air += [f"{ns(t)},{t},{950 - t / 100:.3f}" for t in range(seconds)]
    return {
        "Accelerometer_csv": "\n".join(motion).encode(),
        "Barometer_csv": "\n".join(air).encode(),
    }


def ns(time_s):
    return 1_700_000_000 * 10**9 + round(time_s * 1e9)


def both_ways(tree, folders, status=0):
    """What the folder gives, once its zip has given the same."""
    found = []
    for source in (tree, shutil.make_archive(tree, "zip", tree)):
        counts = (
            (into := folders(f"from-{len(found)}")).take(source, status=status).splitlines()[-1]
        )
        keys = ("name", "started", "elapsed_s", "kcal")
        found.append((counts, [[hike.get(key) for key in keys] for hike in into.hikes()]))
    assert found[0] == found[1]
    return found[0][0]


def test_data_folders_backups_and_files_side_by_side_all_come_in(folders, tmp_path):
    for number in range(1, 5):
        home = f"tree/pi-{number}" if number < 3 else f"pi-{number}"
        made.store(tmp_path / home, made.batches(f"000{number}-bbbbbb", 70))
        if number > 2:
            folders(home).run("backup", f"--output={tmp_path}/tree/backup-{number}.zip")
    pulse = "time_s,hr_bpm\n" + "".join(f"{s},{100 + s % 7}\n" for s in range(70))
    others = {"pulse_csv": pulse.encode(), "list_csv": b"bread,cheese\n", "notes_txt": b"boots"}
    written(tmp_path / "tree", a_gpx=gpx(0, 1), ride_gpx=gpx(1, 1, sport="cycling"), **others)
    written(tmp_path / "tree/phone/walk", **phone("phyphox"))
    written(tmp_path / "tree/pi-1", exported_gpx=gpx(2, 1))
    assert (
        both_ways(tmp_path / "tree", folders)
        == "8 stored (as 7 hikes), 0 skipped, 4 left out, 0 refused."
    )


def test_a_table_that_is_not_read_is_refused_unless_it_lies_beside_a_watchs_files(
    folders, tmp_path
):
    tree = written(tmp_path / "tree", list_csv=b"bread,cheese\n", way_kml=b"<kml/>", a_txt=b"hi")
    assert both_ways(tree, folders, status=2) == "0 stored, 0 skipped, 1 left out, 2 refused."


@pytest.mark.parametrize("app", ["phyphox", "Sensor Logger"])
@pytest.mark.parametrize("beside", [{}, {"a_gpx": gpx(0, 1)}], ids=["alone", "beside a GPX"])
def test_the_sensor_files_of_one_recording_make_one_hike(data, folders, tmp_path, app, beside):
    (whole := folders("whole")).take(written(tmp_path / "own", **phone(app)))
    (expected,) = whole.records("export", "last")[-1:]
    assert expected["steps"] > 50
    assert expected["altitude_m"] > 500
    tree = written(tmp_path / "in", **phone(app), **beside)
    data.take(*tree.iterdir())
    hikes = data.hikes()
    assert len(hikes) == 1 + len(beside)
    (hike,) = (hike for hike in hikes if hike["file"] == "Accelerometer.csv + Barometer.csv")
    got = data.records("export", hike["session"])[-1]
    assert got | {"session": expected["session"]} == expected
    assert both_ways(tree, folders).startswith(f"{2 + len(beside)} stored (as {1 + len(beside)} ")


def test_sensor_files_of_two_recordings_are_refused_but_two_of_one_sensor_are_two(data, tmp_path):
    short, long = phone("phyphox"), phone("phyphox", 50)
    tree = written(tmp_path / "in", **short, second_csv=long["Accelerometer_csv"])
    data.take(*tree.iterdir(), status=2)
    assert "acceleration" in data.errors
    assert data.hikes() == []
    data.take(tree / "Accelerometer.csv", tree / "second.csv")
    assert sorted(hike["elapsed_s"] for hike in data.hikes()) == [40, 50]


def test_a_backup_says_that_it_holds_an_unsalvaged_log_and_all_of_it_is_restored(
    data, folders, tmp_path, caplog
):
    sessions = [f"{number:04}-bbbbbb" for number in range(1, 15)]
    made.store(data.path, *(made.batches(session, 65) for session in sessions[:13]))
    with (data.path / "hikes.sqlite").open("r+b") as file:
        file.write(bytes(100))
    log_folder.set_aside(data.path)
    made.store(data.path, made.batches(sessions[13], 65))
    data.run("backup", f"--output={tmp_path}/backup.zip")
    assert "damaged-1, that has not been salvaged" in caplog.text
    for source in (tmp_path / "backup.zip", data.path):
        told = (new := folders(f"from-{source.name}")).run("import", source)
        assert "14 stored, 0 skipped, 0 left out, 0 refused" in told
        assert [hike["session"] for hike in new.hikes()] == sessions


def test_links_that_lead_in_a_circle_are_named_and_the_rest_is_stored(data, tmp_path):
    tree = written(tmp_path / "in", a_gpx=gpx(0, 1))
    (tree / "up").symlink_to(tree)
    (loop := tree / "loop.gpx").symlink_to("loop.gpx")
    assert "1 stored, 0 skipped, 0 left out, 1 refused" in data.take(tree, status=2)
    assert "loop.gpx: this link leads nowhere" in data.errors
    data.take(loop, status=2)
    for words in (("backup",), ("export", "last", "--format=csv")):
        data.run(*words, f"--output={loop}/out", status=2)
        assert "name another file" in data.errors


def test_an_import_that_stops_early_names_what_it_did_not_reach(data, tmp_path, monkeypatch):
    def add(self, turn):
        if turn.candidate.label.endswith("b.gpx"):
            raise KeyboardInterrupt
        usual(self, turn)

    usual = Recordings.add
    monkeypatch.setattr(Recordings, "add", add)
    tree = written(tmp_path / "in", a_gpx=gpx(0, 1), b_gpx=gpx(1, 1), c_gpx=gpx(2, 1))
    assert data.take(tree, status=1).splitlines()[1:] == [
        f"Not reached: {tree}/b.gpx",
        f"Not reached: {tree}/c.gpx",
        "1 stored, 0 skipped, 0 left out, 0 refused, 2 not reached.",
    ]


def test_many_files_of_one_kind_that_are_no_recording_are_only_counted(data, tmp_path, monkeypatch):
    monkeypatch.setattr(_search, "_MOST_STRAYS", 3)
    members = {f"{number}.json": b"{}" for number in range(10)} | {"z.gpx": gpx(0, 1)}
    told = data.take(zipped(tmp_path / "many.zip", members))
    assert told.count("it was not opened") == 7
    assert "1 stored, 0 skipped, 10 left out" in told
    monkeypatch.setattr(_search, "MOST_RECORDINGS", 1)
    data.take(written(tmp_path / "in", a_gpx=gpx(1, 1), b_gpx=gpx(2, 1)), status=2)
    assert "which is the limit" in data.errors


def entries_in_memory():
    return sum(type(each) is zipfile.ZipInfo for each in gc.get_objects())


def test_a_zips_list_of_members_is_not_held_in_memory(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "many.zip", "w") as archive:
        for number in range(3000):
            archive.writestr(f"days/{number}.json", str(number))
    with closing(Archives(tmp_path / "index")) as archives:
        before = entries_in_memory()
        number = archives.add(path, "many.zip")
        assert entries_in_memory() <= before
        assert archives.member(number, "days/2999.json", "last").head == b"2999"
