"""Every file is counted once, and what is left out can be listed and brought in."""

import re
import shlex

from gateway.importing.report import Outcome, Report
from tests.gateway.importing.files import gpx, written, zipped
from tests.gateway.importing.test_archives import phone


def test_the_counts_add_up_to_the_files_that_were_met(data, tmp_path):
    inner = zipped(tmp_path / "inner.zip", {"again.gpx": gpx(0, 1), "day.json": b"{}"})
    members = {
        "a.gpx": gpx(0, 1),
        "ride.gpx": gpx(1, 1, sport="cycling"),
        "broken.fit": b"junk",
        "photos/top.JPG": b"picture",
        "deep/" * 40 + "notes.txt": b"boots",
        "inner.zip": inner.read_bytes(),
        **{f"phone/{name.replace('_', '.')}": rows for name, rows in phone("phyphox").items()},
        "phone/sound.m4a": b"sound",
    }
    totals = data.take(zipped(tmp_path / "all.zip", members), status=2).splitlines()[-1]
    assert totals == "4 stored (as 2 hikes), 1 skipped, 4 left out, 1 refused."
    counts = re.findall(r"(\d+) (?:stored|skipped|left out|refused)", totals)
    assert sum(map(int, counts)) == len(members) - 1 + 2  # the inner zip counts by its files


def test_a_file_of_two_hikes_counts_once_and_a_hike_of_two_files_twice():
    report = Report()
    report.skip("two.gpx", "it is stored already")
    for label, session in (("two.gpx", "1"), ("two.gpx", "2"), ("a", "3"), ("b", "3"), ("c", "4")):
        report.store(label, session, f"{label} as {session}")
    report.supersede("4", "another is richer")
    assert (report.counts()[Outcome.STORED], report.counts()[Outcome.SKIPPED]) == (3, 1)
    assert list(report.lines())[-2:] == [
        "Skipped c: another is richer",
        "3 stored, 1 skipped, 0 left out, 0 refused.",
    ]


def test_many_are_summed_up_listed_on_request_and_brought_in_by_the_path_shown(data, tmp_path):
    inner = zipped(tmp_path / "inner.zip", {"my ride.gpx": gpx(1, 1, sport="cycling")})
    members = {f"DI_CONNECT/{n}.json": b"{}" for n in range(300)}
    export = zipped(tmp_path / "export.zip", members | {"DI_CONNECT/1.zip": inner.read_bytes()})
    told = data.take(export).splitlines()
    assert len(told) == 5
    assert f"Left out {export}/DI_CONNECT/0.json and 299 more: it is no activity" in told
    assert data.take(export, "--list-left-out").count("Left out ") == 301
    ride = shlex.split(told[-2].partition("vo2-gateway import")[2])[0]
    assert "1 stored, 0 skipped, 0 left out" in data.take(ride)
    assert [hike["file"] for hike in data.hikes()] == ["my ride.gpx"]
    deep = zipped(tmp_path / "deep.zip", {"export.zip": export.read_bytes()})
    data.take(deep / "export.zip/DI_CONNECT/1.zip/my ride.gpx", status=2)
    assert "past the limit" in data.errors
    plain = written(tmp_path, a_gpx=gpx()) / "a.gpx"
    data.take(f"{export}/DI_CONNECT/none.gpx", plain / "b.gpx", status=2)
    assert data.errors.count("there is no such file") == 2
