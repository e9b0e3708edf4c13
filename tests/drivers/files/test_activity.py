"""What `import` learns of a file before it reads it, and that `plan` and `replay` agree."""

import pytest

from drivers.files.activity import Activity, activity_of
from drivers.files.containers.members import on_disk
from drivers.files.route import read_route
from tests.drivers.files.made import START, gpx, points, read, save

WAY = points(20, every_s=40)
START_S = START.timestamp()


@pytest.fixture
def got(tmp_path):
    return lambda content: activity_of(on_disk(save(tmp_path / "a", content)))


def named(name, declared, track=WAY):
    return gpx(track).replace("Säntis", name).replace("UTF-8", declared)


@pytest.mark.parametrize(
    ("name", "declared", "saved"),
    [
        ("Łomnica, Świnica", "ISO-8859-2", "iso-8859-2"),
        ("Эльбрус", "windows-1251", "cp1251"),
        ("Säntis", "ISO-8859-1", "utf-8"),
        ("Säntis", "UTF-16", "utf-8"),
        ("Säntis", "UTF-8", "cp1252"),
        ("Säntis", "UTF-8", "utf-16"),
        ("Säntis", "UTF-8", "utf-32"),
        ("Säntis", "ANSI", "cp1252"),
        ("Säntis", "Shift_JIS", "cp1252"),
    ],
)
def test_a_name_in_any_encoding(got, tmp_path, name, declared, saved):
    assert got(named(name, declared).encode(saved)) == Activity("GPX", START_S, name)
    assert [track.name for track in read_route(tmp_path / "a")] == [name]
    assert read(tmp_path / "a").duration_s == 760


def test_no_point_comes_twice_when_the_encoding_shows_late(tmp_path):
    text = named("Top", "UTF-8", points(900)).replace("</gpx>", "<!-- Säntis --></gpx>")
    ((_, (part,)),) = read_route(save(tmp_path / "a", text.encode("cp1252")))
    assert len(part) == 900


def test_it_stops_at_the_first_point(tmp_path):
    member = on_disk(save(tmp_path / "a", gpx(points(5000))))
    assert activity_of(member).start_unix_s == START_S
    assert member.position < member.size / 10


def test_the_name_is_the_first_tracks(got):
    text = gpx(points(time=None), WAY).replace("Säntis", "First", 1)
    text = text.replace("<trk>", "<rte><name>Plan</name></rte><trk>", 1)
    assert got(text) == Activity("GPX", START_S, "First")


def test_what_is_no_track(got):
    assert got("<kml/>") is got("time_s,hr_bpm\n0,60\n") is got("") is None
