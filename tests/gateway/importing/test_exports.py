"""The services' bulk exports, on archives that are built here after their layouts."""

import re
import shutil
import tracemalloc
from datetime import timedelta, timezone

import gpxpy
import pytest

from drivers.files.containers.places import OnDisk
from drivers.files.exports.known import Exports
from tests.gateway.importing.files import FIRST_DAY, SPEED_M_S, gpx, written, zipped

# As iOS 16 wrote it: a declaration lacks its end.
DOCTYPE = """<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE HealthData [
<!-- HealthKit Export Version: 12 -->
<!ELEMENT HealthData (ExportDate,Me,(Record|Workout)*)>
<!ATTLIST Workout
  workoutActivityType CDATA #REQUIRED
<!ELEMENT FileReference EMPTY>
<!ENTITY secret SYSTEM "file:///etc/hostname">
]>
"""


def dates(day, start_s, end_s):
    zone = timezone(timedelta(hours=-5))
    start, end = ((FIRST_DAY + timedelta(day, s)).astimezone(zone) for s in (start_s, end_s))
    return f'startDate="{start:%Y-%m-%d %H:%M:%S %z}" endDate="{end:%Y-%m-%d %H:%M:%S %z}"'


def pulses(day, times_s, bpm, source="Watch\x0b", kind="HeartRate"):
    return "".join(
        f' <Record type="HKQuantityTypeIdentifier{kind}" sourceName="{source}" unit="count/min" '
        f'device="&lt;&lt;HKDevice: 0x1>, name:Watch>" {dates(day, s, s)} value="{bpm + s % 3}">\n'
        '  <MetadataEntry key="HKTimeZone" value="Asia/Tokyo"/>\n </Record>\n'
        for s in times_s
    )


def workout(day, sport, *routes, zone=None):
    inner = f'<MetadataEntry key="HKTimeZone" value="{zone}"/>' * bool(zone)
    inner += '<WorkoutStatistics startDate="1" startDate="2"/>'
    for route in routes:
        inner += f'<WorkoutRoute><FileReference path="/workout-routes/{route}"/></WorkoutRoute>'
    kind = f'workoutActivityType="HKWorkoutActivityType{sport}"'
    return f" <Workout {kind} {dates(day, 0, 120)}>{inner}</Workout>\n"


def health(*parts):
    return f'{DOCTYPE}<HealthData locale="zh_CN">\n{"".join(parts)}</HealthData>\n'.encode()


def route(day, start_s=0, end_s=120):
    return gpx(day, sport="", times_s=range(start_s, end_s + 1, 2))


def apple_export(tmp_path, xml, **routes):
    written(tmp_path / "export/apple_health_export/workout-routes", **routes)
    (folder := tmp_path / "export/apple_health_export").joinpath("导出.xml").write_bytes(xml)
    return folder


def as_gpx(folder, tmp_path):
    """Each workout's track, as gpxpy reads what is handed on."""
    export = Exports(tmp_path).of(top := OnDisk(folder, str(folder)))
    for found in export.entry(top.child("导出.xml")):
        found.write_gpx(tmp_path / "workout.gpx")
        yield gpxpy.parse((tmp_path / "workout.gpx").read_text()).tracks[0]


@pytest.mark.parametrize("is_zipped", [True, False])
def test_apple_healths_workouts_come_with_their_routes_and_pulse(data, tmp_path, is_zipped):
    xml = health(
        pulses(0, range(1, 120, 5), 120),
        pulses(0, range(0, 120, 20), 170, source="Ring"),
        pulses(0, range(120), 40, kind="HeartRateVariabilitySDNN"),
        pulses(0, range(130, 400, 5), 70),
        pulses(2, range(0, 121, 5), 100),
        pulses(3, range(0, 121, 5), 100),
        pulses(4, [60], 100),
        workout(0, "Hiking", "b.gpx", "a.gpx", "b.gpx"),
        workout(1, "Cycling", "ride.gpx"),
        workout(2, "Walking"),
        workout(3, "Yoga"),
        workout(4, "Walking"),
    )
    routes = {"a_gpx": route(0, 62), "b_gpx": route(0, 0, 60), "ride_gpx": route(1)}
    folder = apple_export(tmp_path, xml, **routes)
    written(folder / "electrocardiograms", ecg_csv=b"Name,Anna\n")
    source = shutil.make_archive(folder.parent, "zip", folder.parent) if is_zipped else folder
    told = data.take(source)
    assert told.splitlines()[-1] == "3 stored (as 2 hikes), 0 skipped, 2 left out, 0 refused."
    assert "ride.gpx: its export lists it as cycling" in told
    assert "yoga at 2024-05-09 04:00:00: it has no route, and is no walk" in told
    assert "walking at 2024-05-10 04:00:00: it has no route and no pulse" in told
    hike, treadmill = data.hikes()
    assert (hike["name"], hike["started"][:19]) == ("Hiking", "2024-05-06T09:00:00")
    assert hike["distance_m"] == pytest.approx(120 * SPEED_M_S, rel=0.1)
    assert (hike["mean_hr_bpm"], treadmill["mean_hr_bpm"]) == pytest.approx((121, 101), abs=1)
    assert treadmill["distance_m"] is None
    assert "2 stored (as 1 hike)" in data.take(re.search(r"import (\S+ride.gpx)", told)[1])


def test_a_workout_has_its_own_zone_and_each_second_of_its_routes_once(tmp_path):
    xml = health(
        workout(0, "Hiking", "watch.gpx", "phone.gpx", "lost.gpx", zone="Pacific/Auckland"),
        workout(1, "Running", zone="../Nowhere"),  # whose route is known only by its time
    )
    routes = {"watch_gpx": route(0, 0, 80), "phone_gpx": route(0, 40), "old_gpx": route(1)}
    hike, run = as_gpx(apple_export(tmp_path, xml, **routes), tmp_path)
    for track, sport, hours in ((hike, "hiking", 12), (run, "running", -5)):
        times = [point.time for point in track.walk(only_points=True)]
        assert [(time - times[0]).seconds for time in times] == list(range(0, 121, 2))
        assert (track.type, times[0].utcoffset()) == (sport, timedelta(hours=hours))


def test_a_cut_or_lone_export_xml_is_refused_and_the_routes_are_still_stored(data, tmp_path):
    xml = health(pulses(0, range(0, 120, 5), 120), workout(0, "Hiking", "a.gpx"))
    told = data.take(apple_export(tmp_path, xml[:-900], a_gpx=route(0)), status=2)
    assert "1 stored, 0 skipped, 0 left out, 1 refused" in told
    assert "导出.xml: it is damaged or cut short" in data.errors
    data.take(written(tmp_path / "lone", Export_xml=xml) / "Export.xml", status=2)
    assert "workout-routes is not beside it" in data.errors


def test_export_xml_is_not_held_in_memory(tmp_path):
    records = pulses(0, range(0, 121, 2), 120) + pulses(0, range(500), 9, kind="StepCount")
    xml = health(records * 100, workout(0, "Hiking", "a.gpx"))
    folder = apple_export(tmp_path, xml, a_gpx=route(0))
    tracemalloc.start()
    (track,) = as_gpx(folder, tmp_path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert track.get_points_no() == 61
    assert peak < len(xml) / 4


@pytest.mark.parametrize(
    ("headings", "ride", "hike"),
    [
        ("Aktivitäts-ID;Datum;Name der Aktivität;Aktivitätsart;Dateiname", "Radfahrt", "Wandern"),
        ("ID;Date;Nom;Type d'activité;Nom du fichier", "VÉLO", "Randonnée"),
        ("ID;Дата;Название;Тип активности;Файл", "Велосипед", "A sport that we do not know"),
    ],
)
def test_stravas_list_names_a_ride_in_any_language(data, tmp_path, headings, ride, hike):
    rows = f"{headings}\n1;x;Slow;{ride};activities/1.gpx.gz\n2;x;Hill;{hike};activities/2.gpx\n"
    members = {
        "activities.csv": rows.encode("utf-16"),
        "activities/1.gpx": gpx(0, 1, sport=""),  # which somebody has unpacked
        "activities/2.gpx": gpx(1, sport=""),
    }
    export = zipped(tmp_path / "export.zip", members)
    assert "1.gpx: its export lists it as cycling" in data.take(export)
    assert [hike["name"] for hike in data.hikes()] == ["Hill"]
    data.take(export / "activities/1.gpx")
    assert [hike["name"] for hike in data.hikes()] == ["Slow", "Hill"]
    assert [hike["activity_s"]["walking"] > 0 for hike in data.hikes()] == [False, True]


def tcx(day):
    points = re.findall(r'lat="(.*?)".*?<time>(.*?)<', gpx(day).decode())
    track = "".join(
        f"<Trackpoint><Time>{time}</Time><Position><LatitudeDegrees>{north}</LatitudeDegrees>"
        "<LongitudeDegrees>8</LongitudeDegrees></Position></Trackpoint>"
        for north, time in points
    )
    activity = f'<Activity Sport="Other"><Lap><Track>{track}</Track></Lap></Activity>'
    return f"<TrainingCenterDatabase><Activities>{activity}</Activities></TrainingCenterDatabase>"


def test_of_google_takeout_fit_is_read_and_the_others_are_named(data, tmp_path):
    others = {
        "Takeout/Fitbit/Global Export Data/exercise-0.json": "[]",
        "Takeout/Zeitachse/Records.json": '{"locations": []}',
        "Takeout/Fit/Tägliche Aktivitätswerte/2024-05-06.csv": "Start time,Step count\n",
    }
    fit = {
        "Takeout/Fit/Aktivitäten/2024-05-06T11_00_00+02_00_PT2M_Walking.tcx": tcx(0),
        "Takeout/Fit/Aktivitäten/2024-05-07T11_00_00.5+02_00_PT2M0.5S_Biking.tcx": tcx(1),
    }
    told = data.take(zipped(tmp_path / "takeout.zip", fit | others))
    assert "1 stored, 0 skipped, 4 left out, 0 refused" in told
    assert [hike["name"] for hike in data.hikes()] == ["Walking"]
    assert "1 left out, 2 refused" in data.take(zipped(tmp_path / "no-fit.zip", others), status=2)
    for text in (told, data.errors):
        assert re.search("exercise-0.json: .*Fitbit.*as TCX", text)
        assert re.search("Records.json: .*Timeline.*GPX", text)


def test_polars_export_is_refused_in_one_line_that_names_the_export_to_make(data, tmp_path):
    members = {f"training-session-2024-05-{day:02}-{day}-ab.json": "{}" for day in range(1, 31)}
    told = data.take(
        zipped(tmp_path / "polar.zip", members | {"account-data.json": "{}"}), status=2
    )
    assert told.splitlines()[-1] == "0 stored, 0 skipped, 1 left out, 30 refused."
    (line,) = data.errors.splitlines()
    assert re.search("and 29 more: .*Polar Flow.*FIT or TCX", line)
