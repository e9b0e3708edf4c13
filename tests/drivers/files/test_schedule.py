import math
from datetime import time

import openpyxl
import pytest

from drivers.errors import InputError
from drivers.files.schedule import read_schedule
from tests.drivers.files.made import save

HEADER = "start_s,end_s,speed_km_h,grade_pct,label\n"
CLEAN = f"{HEADER}0,180,0,0,stand\n180,360,4.5,-2.5,down\n360,540,,,None\n540,720,5.4,10,Höhe\n"
STAGES = [
    (0, 180, 0, 0, "stand"),
    (180, 360, 1.25, -2.5, "down"),
    (360, 540, None, None, "None"),
    (540, 720, 1.5, 10, "Höhe"),
]


def assert_is_clean(path):
    assert read_schedule(path) == [pytest.approx(stage) for stage in STAGES]


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        "".join([HEADER, *CLEAN.splitlines(keepends=True)[:0:-1]]),
        (
            "Our protocol;;;\r\n;;;\r\nStage;Start (min);Speed (km/h);Grade (%)\r\nstand;0;0;\r\n"
            "down;3;4,5;-2,5%\r\n;;;\r\nNone;6;;\r\nHöhe;9;5,4;10 %\r\nEnd;12;;\r\n;;;\r\n"
        ).encode("cp1252"),
        (
            "START\tDuration\tspeed_m_s\tIncline\tLabel\n0:00\t3:00\t0\t0\tstand\n"
            "3:00\t3:00\t1.25\t−2.5\tdown\n0:06:00\t3:00\t-\t-\tNone\n9:00\t3:00\t1.5\t10\t Höhe "
        ).encode("utf-16"),
        CLEAN.replace(HEADER, "Start,End,Speed,Grade,Label\n(s),(s),km/h,%,\n"),
    ],
    ids=range(5),
)
def test_as_a_spreadsheet_saves_it(tmp_path, content):
    assert_is_clean(save(tmp_path / "schedule.csv", content))


def test_as_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Start", "End", "Speed (m/s)", "Grade (%)", "Stage"])
    for start_s, end_s, *rest in STAGES:
        book.active.append([time(0, start_s // 60), time(0, end_s // 60), *rest])
    book.save(tmp_path / "schedule.xlsx")
    assert_is_clean(tmp_path / "schedule.xlsx")


def test_a_last_stage_with_no_end_lasts(tmp_path):
    stages = read_schedule(save(tmp_path / "s.csv", "start_s,label\n0,sit\n300,sweep\n"))
    assert stages == [(0, 300, None, None, "sit"), (300, math.inf, None, None, "sweep")]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("180,360", "170,360", "line 3: '170' under 'start_s' overlaps the stage of line 2"),
        ("180,360", "0,", "line 3: '0' under 'start_s' overlaps"),
        ("180,360", "180,100", "line 3: '100' under 'end_s' does not end"),
        ("180,360", ",360", "line 3: the empty cell under 'start_s'"),
        ("4.5,", ",", "line 3: '-2.5' under 'grade_pct' is a grade without a speed"),
        ("-2.5", "", "line 3: '4.5' under 'speed_km_h' is a speed without a grade"),
        ("4.5", "fast", "line 3: 'fast' under 'speed_km_h' is not a number"),
        ("4.5", "90", "line 3: '90' under 'speed_km_h' is no treadmill's"),
        ("-2.5", "3°", "line 3: '3°' under 'grade_pct' is in degrees"),
        ("grade_pct", "slope_deg", "line 1: 'slope_deg' is in degrees"),
        ("-2.5,down\n360,540,,,None\n540,720,5.4,10", "2.86", "line 3: 2.86 .*like degrees"),
        ("-2.5,down\n360,540,,,None\n540,720,5.4,10", "0.05", "line 3: 0.05 .*like a fraction"),
        ("-2.5", "50", "line 3: 50 under 'grade_pct' is past the limit"),
        ("speed_km_h", "speed", "line 3: '4.5' under 'speed' has no unit"),
        ("end_s", "begin_s", "two columns give the start"),
        (CLEAN, "start,label\n00:00:00,a\n03:00:00,b\n06:00:00,c\n", "line 3: .*taken mm:ss"),
        (CLEAN, HEADER, "has no stage"),
        (CLEAN, "time_s,vo2_ml_kg_min\n1,5\n", "is no schedule"),
    ],
    ids=lambda value: value[-16:],
)
def test_bad_input_is_named_by_its_row_and_column(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        read_schedule(save(tmp_path / "schedule.csv", CLEAN.replace(old, new)))
