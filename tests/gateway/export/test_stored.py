"""The exports of a stored hike with a route, a workout and a name, read by other programs."""

import csv
import io
import json
import re
import subprocess
import sys
from dataclasses import replace
from datetime import UTC, datetime

import gpxpy
import pytest
from garmin_fit_sdk import Decoder, Stream

from dsp.samples import Block, Channel
from gateway.cli import main
from gateway.log import changes
from gateway.log.packing import pack_samples, unpack_samples
from gateway.log.records import Batch
from gateway.log.write.offline_editor import LogEditor
from gateway.version import version
from gateway.wearers.file import write_wearers
from tests.gateway.log.made import batches, killed_log, store, workout
from tests.system.commands import output_of, records_of
from tests.system.harness import WEARER_FLAGS

ROUTED, UNDATED = "0001-bbbbbb", "0002-cccccc"
NAME, NOTE = '=HYPERLINK("x") <b>Tête</b> & co', '-5 °C, "windy"\n</desc><script>'


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("data")
    first = list(batches(ROUTED, 200, workouts=[workout()], wearer_id="kqx"))
    told = [
        changes.start(0, 4.0, None, None),
        changes.chips(1, {"accelerometer": "lsm6dsox"}),
        changes.pack(90, 7.5),
    ]
    store(folder, [Batch(first[0].hike, changes=told), *first], batches(UNDATED, 60, dated=False))
    write_wearers(folder, "default", {"kqx": {"name": "@Åsa"}})
    with LogEditor(folder) as editor:
        editor.edit(ROUTED, name=NAME, note=NOTE)
    return folder


def export(folder, form, *more, session=ROUTED):
    return output_of("export", session, "--data-dir", folder, "--format", form, *more)


def table(text):
    return list(csv.DictReader(io.StringIO(text.removeprefix("\ufeff"))))


def test_garmins_reader_finds_the_track_the_distance_and_a_lap_for_each_phase(folder, tmp_path):
    export(folder, "fit", "--output", tmp_path / "hike.fit")
    data = bytearray((tmp_path / "hike.fit").read_bytes())
    assert Decoder(Stream.from_byte_array(data)).check_integrity()
    messages, errors = Decoder(Stream.from_byte_array(data)).read()
    assert not errors

    last, [session], laps = (
        messages["record_mesgs"][-1],
        messages["session_mesgs"],
        messages["lap_mesgs"],
    )
    place = [last[name] * 180 / 2**31 for name in ("position_lat", "position_long")]
    assert place == pytest.approx([47.0022488, 12], abs=2e-7)
    assert (last["distance"], last["speed"]) == (250, 1.25)
    assert (session["total_distance"], session["avg_speed"], session["num_laps"]) == (250, 1.25, 4)
    assert list(session["developer_fields"].values()) == [41.5]
    assert [(lap["total_timer_time"], lap["total_distance"], lap["intensity"]) for lap in laps] == [
        (10, 12.5, "active"),
        (20, 25, "recovery"),
        (30, 37.5, "active"),
        (140, 175, "active"),
    ]
    assert [lap["start_time"] for lap in laps[1:]] == [lap["timestamp"] for lap in laps[:-1]]
    assert {(lap["sport"], lap["avg_heart_rate"], lap["avg_speed"]) for lap in laps} == {
        ("hiking", 130, 1.25)
    }


def test_gpxpy_finds_the_distance_the_times_and_the_text(folder):
    [track] = gpxpy.parse(export(folder, "gpx")).tracks
    assert (track.name, track.description) == (NAME, NOTE)
    assert track.length_2d() == pytest.approx(199 * 1.25, rel=0.005)
    first = track.segments[0].points[0]
    assert (first.time, first.elevation) == (datetime(2026, 6, 14, 8, 30, 1, tzinfo=UTC), 800.2)
    assert [child.text for child in first.extensions[0]] == ["130", "60"]
    [undated] = gpxpy.parse(export(folder, "gpx", session=UNDATED)).tracks
    assert undated.segments[0].points[0].time is None


def test_gpx_says_with_barometer_only_of_a_hike_that_had_one(folder, tmp_path):
    *first, last = batches(ROUTED, 20)
    blocks = [*unpack_samples(last.samples), Block.single(Channel.PRESSURE_PA, 19, 92_000)]
    store(tmp_path, [*first, replace(last, samples=pack_samples(blocks))])
    creators = [gpxpy.parse(export(each, "gpx")).creator for each in (folder, tmp_path)]
    assert creators == ["vo2-gateway", "vo2-gateway with barometer"]


def test_raw_with_no_position_lacks_only_that(folder, tmp_path, capsys):
    export(folder, "raw", "--no-position", "--output", tmp_path / "hike.csv")
    rows = table((tmp_path / "hike.csv").read_text())
    assert not {"latitude_deg", "longitude_deg"} & set(rows[0])
    others = [{name: row[name] for name in rows[0]} for row in table(export(folder, "raw"))]
    assert rows == [row for row in others if sum(map(bool, row.values())) > 1]
    assert main(["export", "1", f"--data-dir={folder}", "--format=gpx", "--no-position"]) == 2
    assert "is for --format raw" in capsys.readouterr().err


def test_gpx_of_a_hike_with_no_position_is_refused(tmp_path, capsys):
    assert main(["export", "1", "--data-dir", str(killed_log(tmp_path)), "--format", "gpx"]) == 2
    out, err = capsys.readouterr()
    assert not out and "no position" in err


def test_the_report(folder):
    html = export(folder, "html")
    text = " ".join(re.sub("<[^>]*>", " ", html.partition("</style>")[2]).split())
    assert (
        "<script" not in html and "<b>" not in html and "http" not in html.replace("http-equiv", "")
    )
    for words in (
        "&lt;b&gt;T&#234;te",
        "Distance 0.25 km",
        "Speed 4.5 km/h",
        "Pace 13:20",
    ):
        assert words in text
    assert "Fast 00:30 16.8&#8211;24.0 18.0 50%" in text
    # Due north, and moderate throughout.
    [line] = re.findall(r'<path class="c1" d="M([^"]*)"', html)
    assert (line.split()[0], line.split()[-1]) == ("200.0,384.0", "200.0,16.0")


def test_a_row_for_each_minute(folder):
    text = export(folder, "minutes", session="all")
    rows = table(text)
    assert text.isascii()
    assert [(row["session"], row["minute"]) for row in rows][3:] == [(ROUTED, "4"), (UNDATED, "1")]
    expected = {"time": "2026-06-14T08:32:00Z", "distance_m": "150.0", "zone_moderate_s": "60"}
    assert rows[1].items() >= (expected | {"wearer": "kqx", "counts": "", "enmo_mg": ""}).items()
    assert table(export(folder, "minutes", "--wearer", "default", session="all")) == rows[4:]


def test_a_row_for_each_hike_in_which_text_stays_text(folder):
    text = export(folder, "hikes", session="ALL")
    named, plain = table(text)
    assert text.startswith("\ufeffsession,")
    assert (named["name"], named["note"], named["wearer_name"]) == (f"'{NAME}", f"'{NOTE}", "'@Åsa")
    assert (named["fast_s"], named["mass_kg"], named["kcal"]) == ("30", "70", "20.0")
    assert (plain["started"], plain["name"], plain["workouts"]) == ("", "", "0")
    assert export(folder, "hikes", session=UNDATED).startswith("session,")


def test_raw_with_clock_time_comes_with_its_setup_and_replays_the_same(folder, tmp_path):
    export(folder, "raw", "--clock-time", "--output", tmp_path / "hike.csv")
    rows = table((tmp_path / "hike.csv").read_text())
    beat = next(row for row in rows if row["rr_ms"])
    assert (beat["time_s"], beat["rr_ms"], beat["time"]) == (
        "0.7500",
        "998.5",
        "2026-06-14T08:30:00.7500Z",
    )
    assert (rows[-1]["latitude_deg"], rows[-1]["longitude_deg"]) == ("47.0022488", "12.0000000")

    about = json.loads((tmp_path / "hike-about.json").read_text())
    assert about["wearer"].items() >= {"id": "kqx", "mass_kg": 70, "placement": "waist"}.items()
    assert about["pack"] == [{"after_s": 0, "pack_kg": 4.0}, {"after_s": 90, "pack_kg": 7.5}]
    assert about["chips"] == [{"after_s": 1, "accelerometer": "lsm6dsox"}]
    assert about["versions"][0]["versions"]["vo2-gateway"] == version()

    timed = records_of("replay", tmp_path / "hike.csv", *WEARER_FLAGS)
    export(folder, "raw", "--output", tmp_path / "hike.csv")
    assert timed == records_of("replay", tmp_path / "hike.csv", *WEARER_FLAGS)


def test_a_download_loads_no_library_that_it_does_not_need(folder, tmp_path):
    script = (
        "import sys; from gateway.cli import main\n"
        "for form in 'fit', 'csv', 'html', 'gpx', 'raw': main([*sys.argv[1:], form])\n"
        "print(*sys.modules)"
    )
    words = ("export", "1", "--data-dir", folder, "--output", tmp_path / "hike", "--format")
    loaded = subprocess.check_output([sys.executable, "-c", script, *words], text=True).split()
    assert "gateway.export.gpx" in loaded
    assert not {"scipy", "pydantic", "garmin_fit_sdk", "dsp.pipeline"} & set(loaded)
