"""`backup`, and `import` of backups and of other data folders."""

import json
import zipfile
from dataclasses import asdict, replace

import pytest

from dsp.profile import Profile
from gateway.export.formats import FORMATS
from gateway.history.peaks import LoggedPeaks
from gateway.log.read.reader import LogReader
from gateway.wearers.file import wearer_names
from gateway.wearers.person import Person
from gateway.wearers.profile_file import profile_text
from gateway.wearers.store import Wearers
from tests.gateway.importing.files import gpx, written
from tests.gateway.log import made
from tests.gateway.made_up import WEARER

PROFILE = profile_text(Profile(), [], {}).encode()
TALL = replace(WEARER, height_cm=WEARER.height_cm + 20)


def wearers(folder):
    folder.path.mkdir(exist_ok=True)
    return Wearers(folder.path, Person("default", "Default", WEARER))


def add(folder, name, body=WEARER, profile=None):
    return wearers(folder).add({"name": name, **asdict(body)}, profile).id


def files_of(folder):
    return {path.name: (path.read_bytes(), path.stat().st_mtime_ns) for path in folder.iterdir()}


def exports(folder, tmp_path):
    found = [folder.run("export", "all", f"--format={form}") for form in ("hikes", "minutes")]
    for hike in folder.hikes():
        for form in FORMATS:
            folder.run("export", hike["session"], f"--format={form}", f"--output={tmp_path}/out")
            found.append((tmp_path / "out").read_bytes())
    return [*found, folder.hikes(), folder.records("progress")]


def test_a_backup_restored_into_an_empty_folder_gives_the_same_exports(data, folders, tmp_path):
    anna = add(data, "Anna", profile=PROFILE)
    wearers(data).edit("default", {"name": "Me", "pack_kg": 4})
    wearers(data).choose(anna)
    LoggedPeaks(data.path).set(anna, 31)
    made.store(
        data.path,
        made.batches("0001-bbbbbb", 70),
        made.batches("0002-cccccc", 70, wearer_id=anna, workouts=[made.workout()]),
        made.batches("0003-dddddd", 70),
        made.batches("0004-ffffff", 70),
    )
    data.run("edit", "3", "--name=Lake", "--note=Wet", "--start=2020-01-01 10:00")
    data.run("import", written(tmp_path / "in", a_gpx=gpx(900, 13, pulse=130)))
    data.run("delete", "4", "--yes")
    written(data.path, **{"page-token": b"secret", "broker-password": b"secret"})
    data.run("backup", f"--output={tmp_path}/backup.zip")
    with zipfile.ZipFile(tmp_path / "backup.zip") as archive:
        assert len(archive.namelist()) == 4
        assert not any(archive.read(name) == b"secret" for name in archive.namelist())

    new = folders("new")
    assert "4 stored, 0 skipped, 0 left out, 0 refused" in new.run(
        "import", tmp_path / "backup.zip"
    )
    assert exports(new, tmp_path) == exports(data, tmp_path)
    assert wearers(new).all() == wearers(data).all()
    assert wearers(new).chosen.id == anna
    assert new.records("progress") == data.records("progress")
    assert wearers(new).profile(anna) == Profile()
    assert LoggedPeaks(new.path).of(anna).peak_vo2_ml_kg_min == 31
    with LogReader(new.path) as restored:
        assert restored.messages(0, 99) == []
    assert "0 stored, 4 skipped" in new.run("import", tmp_path / "backup.zip")
    new.run("delete", "3", "--yes")
    assert "1 stored, 3 skipped" in new.run("import", tmp_path / "backup.zip")


@pytest.mark.parametrize("version", [1, 2], ids=["a2daae5", "fe1889b"])
def test_a_killed_log_of_each_release_comes_whole_and_is_left_untouched(data, folders, version):
    old = folders("old")
    before = files_of(made.killed_log(old.path, version))
    data.run("import", old.path)
    assert files_of(old.path) == before
    assert old.hikes()
    for was, now in zip(old.hikes(), data.hikes(), strict=True):
        assert now == was | {"ended": was["ended"] or now["ended"]}
        for form in ("jsonl", "raw", "about"):
            words = "export", was["session"], f"--format={form}"
            assert data.run(*words) == old.run(*words)
        assert data.records("replay", was["session"]) == old.records("replay", was["session"])


def test_two_gateways_are_joined_and_their_clashes_reported(data, folders):
    other = folders("other")
    anna, ben = add(data, "Anna"), add(data, "Ben")
    same_anna, tall_ben = add(other, "anna"), add(other, "Ben", TALL)
    made.store(data.path, made.batches("0001-bbbbbb", 70))
    made.store(
        other.path,
        (replace(b, hike=replace(b.hike, wearer=TALL)) for b in made.batches("0001-cccccc", 70)),
        made.batches("0002-dddddd", 70, wearer_id=same_anna),
        made.batches("0003-ffffff", 70, wearer_id=tall_ben),
    )
    told = data.run("import", other.path)
    assert "0001-bbbbbb has its number too" in told
    assert "is taken for the Anna who is here" in told
    assert "since another Ben is here" in told
    names = wearer_names(data.path)
    assert {hike["session"]: names[hike["wearer"]] for hike in data.hikes()} == {
        "0001-bbbbbb": "Default",
        "0001-cccccc": "Default 2",
        "0002-dddddd": "Anna",
        "0003-ffffff": "Ben 2",
    }
    assert {anna, ben, tall_ben} < names.keys()
    assert "(from other)" in data.run("sessions")
    assert "0 stored, 3 skipped" in data.run("import", other.path)
    assert wearer_names(data.path) == names


def test_a_hike_that_was_moved_does_not_take_the_later_ones_along(data, folders):
    other = folders("other")
    made.store(data.path, made.batches("0001-bbbbbb", 70))
    made.store(other.path, made.batches("0002-cccccc", 70))
    assert "is taken for the Default who is here" in data.run("import", other.path)
    data.run("edit", "2", "--wearer", add(data, "Ben", TALL))
    made.store(other.path, made.batches("0003-dddddd", 70))
    data.run("import", other.path)
    assert data.hikes()[-1]["wearer"] == "default"


def test_a_recorded_hike_replaces_its_file_and_a_shorter_copy(data, folders, tmp_path):
    short, whole = folders("short"), folders("whole")
    made.store(short.path, made.batches("0001-bbbbbb", 100, ends=False))
    made.store(whole.path, made.batches("0001-bbbbbb", 130))
    whole.run("export", "1", "--format=gpx", f"--output={tmp_path}/a.gpx")
    body = (f"--{flag}" for flag in (f"mass={WEARER.mass_kg}", f"height={WEARER.height_cm}"))
    data.run("import", tmp_path / "a.gpx", *body, f"--age={WEARER.age}", f"--sex={WEARER.sex}")
    for source, elapsed_s in ((short, 100), (whole, 130), (short, 130)):
        data.run("import", source.path)
        assert [(h["session"], h["elapsed_s"]) for h in data.hikes()] == [
            ("0001-bbbbbb", elapsed_s)
        ]


def test_a_source_that_is_damaged_or_too_new_is_told_of(data, folders, tmp_path):
    old = folders("old")
    made.store(old.path, made.batches("0001-bbbbbb", 70))
    sound = (log := old.path / "hikes.sqlite").read_bytes()
    log.write_bytes(bytes(100) + sound[100:])
    old.run("backup", f"--output={tmp_path}/damaged.zip")
    assert "is damaged: 1 hike was salvaged" in data.run("import", tmp_path / "damaged.zip")
    log.write_bytes(sound[:60] + (9).to_bytes(4) + sound[64:])
    (tmp_path / "cut.zip").write_bytes((tmp_path / "damaged.zip").read_bytes()[:-100])
    data.run("import", old.path, tmp_path / "cut.zip", status=2)
    assert "upgrade vo2-gateway" in data.errors
    assert "cut short" in data.errors
    assert ".importing" not in data.errors
    assert len(data.hikes()) == 1


def test_two_processes_keep_each_others_wearers_and_peaks(data):
    service, peaks = wearers(data), LoggedPeaks(data.path)
    service.edit("default", {"mass_kg": 61})
    command = Wearers(data.path, Person("default", "Default", TALL))
    ben = command.change(lambda: command.add({"name": "Ben", **asdict(TALL)}))
    LoggedPeaks(data.path).set(ben.id, 28)
    service.change(lambda: service.add({"name": "Anna", **asdict(WEARER)}))
    peaks.set("default", 30)
    assert [person.name for person in wearers(data).all()] == ["Default", "Ben", "Anna"]
    assert wearers(data).get("default").body.mass_kg == 61
    assert json.loads((data.path / "coach.json").read_text())["wearers"].keys() == {ben.id}
