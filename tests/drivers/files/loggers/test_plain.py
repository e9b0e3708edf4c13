import gzip
from datetime import datetime

import numpy as np
import openpyxl
import pytest

from drivers.errors import InputError
from drivers.files.recording import open_recording
from dsp.samples import Channel
from tests.drivers.files import made
from tests.drivers.files.made import ACCEL_G, TIMES_S, G, assert_is_the_walk, read, save, table

CLEAN = made.plain()
HEADER, *ROWS = CLEAN.splitlines(keepends=True)
SAVED = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 with no mark": CLEAN.encode("utf-16-be"),
    "Windows line ends": CLEAN.replace("\n", "\r\n"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "semicolons and decimal commas": made.plain(separator=";", mark=","),
    "tabs": made.plain(separator="\t"),
    "spaces after commas": CLEAN.replace(",", ", "),
    "a row of units": "".join(["time,ax,ay,az_g,pressure,hr\n", "s,g,g,g,hPa,bpm\n", *ROWS]),
    "a comment": "".join([HEADER, *ROWS[:99], "# at the gate\n", *ROWS[99:]]),
    "capitals": CLEAN.upper(),
    "title in Windows-1252": f"Höhenweg, 3° Tag\n\n{CLEAN}".encode("cp1252"),
    "Excel's separator line": "sep=;\n" + made.plain(separator=";"),
    "empty rows": "".join([HEADER, ",,,,,\n", *ROWS[:99], "\n", *ROWS[99:], ",,,,,\n\n"]),
    "every cell quoted": "".join(
        '"' + line.replace(";", '","') + '"\n'
        for line in made.plain(separator=";", mark=",").splitlines()
    ),
    "no last newline": CLEAN.rstrip("\n"),
    "a last line cut short": CLEAN + "10.000000,0.1",
    "a cut line that an editor has ended": CLEAN + "1\r\n",
    "a time that has elapsed": CLEAN.replace("time_s", "Elapsed time (s)"),
    "zero bytes from a power cut": CLEAN + "\0" * 4096,
    "a repeated header": "".join([HEADER, *ROWS[:250], HEADER, *ROWS[250:]]),
    "rows written twice": HEADER + "".join(row + row for row in ROWS),
    "neighbours swapped": HEADER + "".join(ROWS[index ^ 1] for index in range(len(ROWS))),
    "gzip": gzip.compress(CLEAN.encode()),
}


@pytest.mark.parametrize("how", SAVED)
def test_it_reads_the_same_however_it_was_saved(tmp_path, how):
    got = read(save(tmp_path / "walk", SAVED[how]))
    assert_is_the_walk(got)
    assert got.values[Channel.PRESSURE_PA] == pytest.approx(100 * made.PRESSURE_HPA)
    assert got.values[Channel.HR_BPM].tolist() == made.HR_BPM.tolist()


@pytest.mark.parametrize("name", ["folder", "walk.zip"])
def test_it_is_found_among_other_files(tmp_path, name):
    files = {"notes.txt": "rain", "day/walk.csv": CLEAN, "__MACOSX/day/._walk.csv": CLEAN}
    assert_is_the_walk(read(save(tmp_path / name, files)))


def test_a_workbook_reads_like_its_csv(tmp_path):
    book = openpyxl.Workbook()
    for row in [
        ["Walk"],
        [],
        ["time_s", "ax_g", "ay_g", "az_g"],
        *np.c_[TIMES_S, ACCEL_G].tolist(),
    ]:
        book.active.append(row)
    book.save(tmp_path / "walk.xlsx")
    assert_is_the_walk(read(tmp_path / "walk.xlsx"))


@pytest.mark.parametrize(
    ("header", "time_scale", "scale"),
    [
        ("time_s,ax_m_s2,ay_m_s2,az_m_s2", 1, G),
        ("Time [ms],ax (m/s²),ay (m/s²),az (m/s²)", 1000, G),
        ("time_s,ax_mg,ay_mg,az_mg", 1, 1000),
    ],
)
def test_the_header_gives_the_unit(tmp_path, header, time_scale, scale):
    text = table(header, time_scale * TIMES_S, *(scale * ACCEL_G).T)
    assert_is_the_walk(read(save(tmp_path / "walk", text)))


@pytest.mark.parametrize(("unit", "value"), [("pa", 95025.0), ("kpa", 95.025), ("hpa", 950.25)])
def test_pressure_comes_in_pascals(tmp_path, unit, value):
    text = table(f"time_s,pressure_{unit}", made.SECONDS, [value] * 10)
    assert read(save(tmp_path / "air", text)).values[Channel.PRESSURE_PA] == pytest.approx(95025)


@pytest.mark.parametrize(
    "pattern",
    ["%Y-%m-%d %H:%M:%S.%f", "%d.%m.%Y %H:%M:%S.%f", "%m/%d/%Y %I:%M:%S.%f %p", "%H:%M:%S.%f"],
)
def test_clock_times_run_over_midnight_and_the_end_of_a_month(tmp_path, pattern):
    times = made.stamps(pattern, start=datetime(2024, 1, 31, 23, 59, 55))
    got = read(save(tmp_path / "walk", table("time,ax_g,ay_g,az_g", times, *ACCEL_G.T)))
    assert_is_the_walk(got)
    assert got.started is None  # with no zone, it is no moment in UTC


def test_a_zone_or_unix_time_gives_the_start(tmp_path):
    zoned = made.stamps("%Y-%m-%dT14:%M:%S.%f+02:00")
    for heading, times in (("time", zoned), ("time_s", made.START.timestamp() + TIMES_S)):
        got = read(save(tmp_path / "walk", table(f"{heading},ax_g,ay_g,az_g", times, *ACCEL_G.T)))
        assert_is_the_walk(got)
        assert got.started == made.START


def test_a_packet_stamped_with_one_time_is_spread_out(tmp_path):
    text = table("time_s,ax_g,ay_g,az_g", np.floor(TIMES_S * 5 + 1e-6) / 5, *ACCEL_G.T)
    got = read(save(tmp_path / "walk", text))
    assert got.times[Channel.ACCEL_G][:-10] == pytest.approx(TIMES_S[:-10], abs=0.021)


@pytest.mark.parametrize("first_s", [0, 1718366919.7])
def test_a_stretch_holds_every_sample_up_to_and_at_its_end(tmp_path, first_s):
    text = table("time_s,hr_bpm", first_s + np.arange(100), np.full(100, 60))
    with open_recording(save(tmp_path / "pulse", text)) as recording:
        ends = [(blocks[0].times_s[-1], end_s) for blocks, end_s in recording.stretches(30)]
    assert ends == [(30, 30), (60, 60), (90, 90), (99, 99)]


def test_a_pulse_of_zero_is_no_sample(tmp_path):
    got = read(save(tmp_path / "pulse", "time_s,hr_bpm\n0,60\n1,0\n2,62\n3,0\n"))
    assert got.values[Channel.HR_BPM].tolist() == [60, 62]
    assert got.duration_s == 3


def with_row(row):
    return "".join([HEADER, *ROWS[:400], row, *ROWS[400:]])


REFUSED = {
    "look like m/s², not g": table("time_s,ax_g,ay_g,az_g", TIMES_S, *(G * ACCEL_G).T),
    "look like mg, not g": table("time_s,ax_g,ay_g,az_g", TIMES_S, *(1000 * ACCEL_G).T),
    "are in g, not m/s²": table("time_s,ax_m_s2,ay_m_s2,az_m_s2", TIMES_S, *ACCEL_G.T),
    "norm is near 9": table(
        "time_s,ax_g,ay_g,az_g",
        np.arange(10_000) / 50,
        *np.concatenate([np.zeros((9500, 3)), G * ACCEL_G]).T,
    ),
    "at 5 Hz": table("time_s,ax_g,ay_g,az_g", np.floor(10 * TIMES_S + 1e-6), *ACCEL_G.T),
    "no row has all three axes": table(
        "time_s,ax_g,ay_g,az_g,hr_bpm", TIMES_S, *ACCEL_G.T[:2], np.nan * TIMES_S, 90 + TIMES_S
    ),
    "no gravity": table("time_s,ax_g,ay_g,az_g", TIMES_S, *made.LINEAR_G.T),
    "5 Hz is too slow": table("time_s,ax_g,ay_g,az_g", 10 * TIMES_S, *ACCEL_G.T),
    "which no air has": table("time_s,pressure_hpa", made.SECONDS, 100 * made.PRESSURE_HPA),
    "'ax' names no unit": table("time_s,ax,ay,az", TIMES_S, *ACCEL_G.T),
    "'time' names no unit": table("time,ax_g,ay_g,az_g", TIMES_S, *ACCEL_G.T),
    "all three axes": table("time_s,ax_g,ay_g", TIMES_S, *ACCEL_G.T[:2]),
    "the same quantity": "time_s,pressure_pa,pressure_hpa\n0,95000,950\n",
    "line 402: '0.1O' under 'ax_g' is not a number": with_row("8,0.1O,0.6,0.8,,\n"),
    "line 402: '#DIV/0!' under 'time_s'": with_row("#DIV/0!,0,0.6,0.8,,\n"),
    "line 402: the row has values but no time": with_row(",0,0.6,0.8,,\n"),
    "line 402: the time goes back": with_row("1,0,0.6,0.8,,\n"),
    "line 2: the row has 11 cells.*decimal commas": made.plain(mark=",").replace(
        "950,25", "950", 1
    ),
    "rounded the times": table("time,ax_g,ay_g,az_g", ["12:08:00"] * 1500, *np.tile(ACCEL_G.T, 3)),
    "holds no samples": HEADER,
    "under a second": HEADER + ROWS[0],
    "it is empty": "",
    "no recording that can be read": "name,age\nA,3\n",
    "inside a folder or another archive": {"export.zip": b"PK\3\4" + bytes(60)},
    "give it to --measured": "TIME,HR,VO2\n,,STPD\nmin,bpm,L/min\n0.5,90,1.1\n",
    "KML or KMZ, which is not read.*as GPX": '<?xml version="1.0"?><kml><Document/></kml>',
    "gt3x, which is not read.*RAW to CSV": {"info.txt": "Serial Number: A", "log.bin": b"\x1e\0"},
    "cwa, which is not read.*OmGui": b"MD\xfc\x03" + bytes(1020),
    "old .xls workbook": b"\xd0\xcf\x11\xe0" + bytes(600),
    "damaged or cut short": gzip.compress(CLEAN.encode())[:900],
}


@pytest.mark.parametrize("message", REFUSED)
def test_what_cannot_be_right_is_refused_with_its_cause(tmp_path, message):
    with pytest.raises(InputError, match=message):
        read(save(tmp_path / "walk", REFUSED[message]))


def test_position_speed_and_beats(tmp_path):
    header = "time_s,latitude_deg,longitude_deg,gps_altitude_m,Speed (km/h),rr_ms\n"
    got = read(save(tmp_path / "walk", header + "0,47.5,-8.25,612,3.6,\n1.5,,,,,810\n"))
    assert {channel.value: list(values) for channel, values in got.values.items()} == {
        "latitude_deg": [47.5],
        "longitude_deg": [-8.25],
        "gps_altitude_m": [612],
        "speed_m_s": [1],
        "rr_ms": [810],
    }


@pytest.mark.parametrize(
    ("accel_g", "pressure_hpa", "lost", "message"),
    [
        (ACCEL_G, 5.6, Channel.PRESSURE_PA, "5.6 hPa, which no air has"),
        (G * ACCEL_G, 950, Channel.ACCEL_G, "look like m/s²"),
        (made.LINEAR_G, 950, Channel.ACCEL_G, "no gravity"),
    ],
)
def test_one_impossible_channel_is_left_out(tmp_path, caplog, accel_g, pressure_hpa, lost, message):
    columns = TIMES_S, *accel_g.T, made.each_second(pressure_hpa)
    got = read(save(tmp_path / "walk", table("time_s,ax_g,ay_g,az_g,pressure_hpa", *columns)))
    assert set(got.values) == {Channel.ACCEL_G, Channel.PRESSURE_PA} - {lost}
    assert caplog.text.count(message) == 1 and got.duration_s == 10


@pytest.mark.parametrize("accel_g", [ACCEL_G * [1, 1, 0] + [0, 0, 8], ACCEL_G / 4, ACCEL_G + 2])
def test_a_sensor_that_reads_wrongly_is_left_to_the_pipeline(tmp_path, caplog, accel_g):
    got = read(save(tmp_path / "walk", table("time_s,ax_g,ay_g,az_g", TIMES_S, *accel_g.T)))
    assert got.values[Channel.ACCEL_G] == pytest.approx(accel_g) and not caplog.text


def test_a_change_of_unit_is_mentioned(tmp_path, caplog):
    accel_g = np.concatenate([ACCEL_G] * 15 + [G * ACCEL_G] * 15)
    read(save(tmp_path / "a", table("time_s,ax_g,ay_g,az_g", np.arange(15_000) / 50, *accel_g.T)))
    assert caplog.text.count("part way through") == 1 and "m/s²" in caplog.text


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"nowhere\.csv: No such file"):
        read(tmp_path / "nowhere.csv")


def test_two_recordings_in_a_folder_are_not_chosen_between(tmp_path):
    with pytest.raises(InputError, match=r"a\.csv and .*b\.csv both hold"):
        read(save(tmp_path, {"a.csv": CLEAN, "b.csv": CLEAN}))


def test_an_unknown_column_is_mentioned(tmp_path, caplog):
    read(save(tmp_path / "walk", CLEAN.replace("pressure_hpa", "presure_hpa")))
    assert "left out the columns 'presure_hpa'" in caplog.text


def test_milliseconds_under_a_header_of_seconds_are_mentioned(tmp_path, caplog):
    read(save(tmp_path / "pulse", table("time_s,hr_bpm", 1000 * made.SECONDS, made.HR_BPM)))
    assert "only every 1000 s" in caplog.text


def test_a_pulse_whose_times_were_rounded_to_the_minute_is_mentioned(tmp_path, caplog):
    times = made.stamps("%d.%m.%Y %H:%M", range(900))
    read(save(tmp_path / "pulse", table("time,hr_bpm", times, np.full(900, 100))))
    assert "only every 60 s" in caplog.text


@pytest.mark.parametrize(("zone", "offset_s"), [("+12:00", 43200), ("Z", 0), ("", None)])
def test_the_zone_that_its_times_state_is_kept(tmp_path, zone, offset_s):
    rows = "".join(f"2024-06-14T12:08:{second:02}{zone},90\n" for second in range(20))
    with open_recording(save(tmp_path / "zoned.csv", f"time,hr_bpm\n{rows}")) as recording:
        assert recording.utc_offset_s == offset_s
