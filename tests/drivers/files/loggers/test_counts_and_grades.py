"""ActiGraph counts and a treadmill's grade, in a plain recording and in ActiLife's exports."""

import numpy as np
import pytest

from drivers.errors import InputError
from dsp.samples import Channel
from tests.drivers.files import made
from tests.drivers.files.made import read, save, table

COUNTS = "time_s,counts_1,counts_2,counts_3"
EPOCHS = "600,300,0\n60,30,120\n0,0,0\n"
A_SECOND = np.repeat([[60, 30, 0], [6, 3, 12], [0, 0, 0]], 10, axis=0)


def dated(body, pattern="6/14/2024,12:00:{:02},{}"):
    return "".join(f"{pattern.format(10 * i, row)}\n" for i, row in enumerate(body.split()))


@pytest.mark.parametrize(
    "text",
    [
        f"{COUNTS}\n" + dated(EPOCHS, "{},{}"),
        f"{COUNTS}\n0,600,300,0\n10,60,30,120\n10,60,30,120\n20,0,0,0\n",
        "Date,Time,Axis1,Axis2,Axis3\n" + dated(EPOCHS),
        made.actigraph(EPOCHS, epoch="00:00:10"),
        made.actigraph(dated(EPOCHS), epoch="00:00:10"),
        made.actigraph(f"Axis1,Axis2,Axis3\n{EPOCHS}".replace(",", ";"), epoch="00:00:10"),
        made.actigraph("Date, Time, Axis1,Axis2,Axis3\n" + dated(EPOCHS), epoch="00:00:10"),
    ],
    ids=range(7),
)
def test_an_epoch_is_shared_out_among_its_seconds(tmp_path, text):
    got = read(save(tmp_path / "counts", text))
    assert got.duration_s == 30 and got.times[Channel.COUNTS].tolist() == list(range(30))
    assert got.values[Channel.COUNTS] == pytest.approx(A_SECOND)


def test_a_missing_epoch_stays_missing_and_a_pulse_beside_counts_is_their_epochs(tmp_path):
    rows = "".join(f"{60 * i},600,0,0,{100 + i}\n" for i in (0, 1, 2, 4, 5))
    got = read(save(tmp_path / "counts", f"{COUNTS},hr_bpm\n{rows}"))
    seconds = [*range(180), *range(240, 360)]
    assert got.times[Channel.COUNTS].tolist() == got.times[Channel.HR_BPM].tolist() == seconds
    assert got.values[Channel.HR_BPM].tolist() == [100 + second // 60 for second in seconds]


def test_counts_among_faster_columns_of_a_long_file(tmp_path):
    times_s = np.arange(50 * 400) / 50
    counts = np.where(times_s % 60, np.nan, times_s)
    pulse = np.where(times_s % 1, np.nan, 100 + times_s % 7)
    axes = np.resize(made.ACCEL_G, (len(times_s), 3)).T
    text = table(f"{COUNTS},hr_bpm,ax_g,ay_g,az_g", times_s, counts, counts, counts, pulse, *axes)
    got = read(save(tmp_path / "both", text))
    assert got.values[Channel.COUNTS][:, 0].tolist() == [second // 60 for second in range(420)]
    assert got.values[Channel.HR_BPM].tolist() == [100 + second % 7 for second in range(400)]
    assert got.times[Channel.ACCEL_G] == pytest.approx(times_s)


def at(*times_s):
    return f"{COUNTS}\n" + "".join(f"{time_s},5,5,{i}\n" for i, time_s in enumerate(times_s))


def graded(heading, *grades):
    rows = "".join(f"{60 * i},1.2,{grade}\n" for i, grade in enumerate(grades))
    return f"time_s,speed_m_s,{heading}\n{rows}"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (at(0), "line 2: under 'counts_1', the epoch is unknown"),
        (at(0, 7, 19, 22), "line 3: under 'counts_1', the epoch is unknown"),
        (at(0, 120, 240), "line 3: .*epoch is unknown, for the rows are 120 to"),
        (at(0, 0.5, 1, 1.5), "line 3: .*epoch is unknown"),
        (at(0, 10, 20, 30, 35), "line 6: .*epoch is 10 s, but this row is 5 s after"),
        (at(*range(0, 60, 10), 110, 170, 230), "line 10: .*one epoch throughout"),
        (at(0, 1, 2).replace("1,5,5", "1,5,"), "line 3: under 'counts_2', the cell is empty"),
        (at(0, 1, 2).replace("1,5,", "1,4200,"), "line 3: .*4200 is no count of 1 s"),
        ("time_s,counts_1\n0,5\n1,5\n", "counts need all three axes"),
        (made.actigraph(EPOCHS, epoch="00:05:00"), "line 5: its Epoch Period 300 s is too long"),
        (made.actigraph(EPOCHS).replace("Data File", "Data Table File"), "Period is unknown"),
        (made.actigraph(dated(EPOCHS), epoch="00:01:00"), "line 12: .*the epoch is 60 s"),
        (made.actigraph(EPOCHS, epoch="00:00:10").replace("= 12", "= 1"), "by its mode"),
        ("time_s,hr_bpm,grade_pct\n0,90,\n1,90,5\n", "line 3: 'grade_pct' .*there is no speed"),
        (graded("grade_pct", 5, 5).replace("1.2", ""), "line 2: 'grade_pct' .*there is no speed"),
        (graded("Incline (°)", 0, 5), r"line 1: 'Incline \(°\)' is in degrees"),
        (graded("grade_pct", 0, 2.86, 5.71), "line 3: 2.86 under 'grade_pct' looks like degrees"),
        (graded("grade_pct", 0, 0.05, 0.1), "line 3: 0.05 .*looks like a fraction"),
        (graded("grade_pct", 0, 5, 60), "line 4: 60 under 'grade_pct' is past the limit"),
    ],
    ids=lambda value: value[-24:],
)
def test_bad_input_is_named_by_its_row_and_column(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(save(tmp_path / "bad", text))


@pytest.mark.parametrize("grades", [(0, 4, 8.5), (0.5, 1, 1.7), (-15, 0.2, 40), (8.75, 17.63)])
def test_usual_grades_are_not_taken_for_degrees(tmp_path, grades):
    got = read(save(tmp_path / "belt", graded("Grade (%)", *grades)))
    assert got.values[Channel.GRADE_PCT].tolist() == list(grades)


def test_the_grade_of_a_track_is_no_treadmills(tmp_path, caplog):
    rows = "".join(f"{second},{47 + second / 1e5},11,60\n" for second in range(20))
    got = read(save(tmp_path / "track", f"time_s,lat,lon,grade_pct\n{rows}"))
    assert Channel.GRADE_PCT not in got.values and "of no treadmill" in caplog.text
