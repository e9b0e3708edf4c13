"""Each app's export, in the forms that its documentation or source allows."""

from datetime import datetime

import numpy as np
import openpyxl
import pytest

from drivers.errors import InputError
from dsp.samples import Channel
from tests.drivers.files import made
from tests.drivers.files.made import (
    ACCEL_G,
    GRAVITY_G,
    LINEAR_G,
    PRESSURE_HPA,
    SECONDS,
    TIMES_S,
    G,
    assert_is_the_walk,
    phyphox_axes,
    read,
    save,
    sensor_logger,
    sensor_logger_axes,
    table,
)

PHYPHOX_CLOCK = '"event","experiment time","system time","system time text"\n'
PHYPHOX_START = f'"START",0.0E0,{made.START.timestamp():.3f},"-"\n'
ACTIGRAPH_AXES = "Accelerometer X,Accelerometer Y,Accelerometer Z"


class TestPhyphox:
    @pytest.mark.parametrize(("name", "pressure"), [("Acceleration", "Pressure"), ("", "X")])
    @pytest.mark.parametrize(
        ("separator", "mark"), [(",", "."), ("\t", "."), (";", "."), ("\t", ","), (";", ",")]
    )
    def test_android_and_ios_with_every_separator(self, tmp_path, name, pressure, separator, mark):
        style = {"separator": separator, "mark": mark}
        files = {
            "1.csv": phyphox_axes(LINEAR_G, name and f"Linear {name}", **style),
            "2.csv": phyphox_axes(ACCEL_G, name, **style),
            "3.csv": table(f'"Time (s)","{pressure} (hPa)"', SECONDS, PRESSURE_HPA, **style),
            "Gravity.csv": phyphox_axes(GRAVITY_G, name, **style),
            "Gyroscope.csv": table('"Time (s)","X (rad/s)"', SECONDS, SECONDS, **style),
        }
        got = read(save(tmp_path / "export.zip", files))
        assert_is_the_walk(got)
        assert got.format == "phyphox"
        assert got.values[Channel.PRESSURE_PA] == pytest.approx(100 * PRESSURE_HPA)

    def test_gravity_is_added_to_linear_acceleration(self, tmp_path):
        files = {"Linear.csv": phyphox_axes(LINEAR_G, ""), "Gravity.csv": phyphox_axes(GRAVITY_G)}
        assert_is_the_walk(read(save(tmp_path, files)))

    def test_a_workbook_has_a_sheet_for_each_sensor(self, tmp_path):
        book = openpyxl.Workbook()
        for title, accel_g in (("Gravity", GRAVITY_G), ("Accelerometer", ACCEL_G)):
            sheet = book.create_sheet(title)
            sheet.append(["Time (s)", "X (m/s^2)", "Y (m/s^2)", "Z (m/s^2)"])
            for row in np.column_stack([TIMES_S, G * accel_g]).tolist():
                sheet.append(row)
        book.save(tmp_path / "export.xlsx")
        assert_is_the_walk(read(tmp_path / "export.xlsx"))

    def test_linear_acceleration_alone_names_the_export_to_make(self, tmp_path):
        with pytest.raises(InputError, match=r"without gravity.*Acceleration with g"):
            read(save(tmp_path / "Raw Data.csv", phyphox_axes(LINEAR_G, "Linear Acceleration")))

    def test_the_start_is_known_unless_it_was_paused(self, tmp_path, caplog):
        files = {"a.csv": phyphox_axes(ACCEL_G), "meta/time.csv": PHYPHOX_CLOCK + PHYPHOX_START}
        assert read(save(tmp_path, files)).started == made.START
        files["meta/time.csv"] += '"PAUSE",4,1718366923,"-"\n"START",4,1718367000,"-"\n'
        assert read(save(tmp_path, files)).started is None
        assert "pauses are left out" in caplog.text

    @pytest.mark.parametrize(("height", "speed"), [("Height", "Velocity"), ("Altitude", "Speed")])
    def test_what_the_phone_doubts_of_its_location_is_left_out(self, tmp_path, height, speed):
        text = (
            f'"Time (s)","Latitude (°)","Longitude (°)","{height} (m)","{speed} (m/s)",'
            '"Horizontal Accuracy (m)","Vertical Accuracy (m)"\n'
            "0,47.1,8.1,500,1.5,5,3\n1,47.2,8.2,560,-1,5,48\n2,47.3,8.3,501,9,900,4\n3,0,0,0,0,-1,-1\n"
        )
        got = read(save(tmp_path / "Location.csv", text))
        assert {channel.value: list(values) for channel, values in got.values.items()} == {
            "gps_altitude_m": [500, 501],
            "latitude_deg": [47.1, 47.2],
            "longitude_deg": [8.1, 8.2],
            "speed_m_s": [1.5],
        }

    def test_linear_acceleration_does_not_spoil_the_barometer(self, tmp_path, caplog):
        pressure = table('"Time (s)","X (hPa)"', SECONDS, PRESSURE_HPA)
        got = read(save(tmp_path, {"a.csv": phyphox_axes(LINEAR_G), "b.csv": pressure}))
        assert set(got.values) == {Channel.PRESSURE_PA} and "Acceleration with g" in caplog.text

    def test_a_plain_table_in_its_style_keeps_every_column(self, tmp_path):
        text = made.plain().replace("time_s", "Time (s)").replace("pressure_hpa", "Pressure (hPa)")
        assert len(read(save(tmp_path / "walk.csv", text)).values) == 3


class TestSensorLogger:
    @pytest.mark.parametrize(
        "own",
        [
            {"TotalAcceleration.csv": sensor_logger_axes(ACCEL_G), "Gravity.csv": ""},
            {"Gravity.csv": sensor_logger_axes(GRAVITY_G)},
            {"AccelerometerUncalibrated.csv": sensor_logger_axes(ACCEL_G, unit=1)},
            {"AccelerometerUncalibrated.csv": sensor_logger_axes(ACCEL_G)},
        ],
        ids=["Android", "iOS", "iOS uncalibrated, in g", "uncalibrated, standardised"],
    )
    def test_each_way_to_acceleration_with_gravity(self, tmp_path, own):
        files = own | {
            "Accelerometer.csv": sensor_logger_axes(LINEAR_G),
            "Magnetometer.csv": sensor_logger_axes(ACCEL_G, unit=45),
            "Barometer.csv": sensor_logger(
                "relativeAltitude,pressure", SECONDS, SECONDS, PRESSURE_HPA
            ),
            "WatchBarometer.csv": sensor_logger("pressure", SECONDS, PRESSURE_HPA / 10),
            "HeartRate.csv": sensor_logger("bpm", SECONDS, made.HR_BPM),
        }
        got = read(save(tmp_path / "export.zip", files))
        assert_is_the_walk(got)
        assert (got.format, got.started) == ("Sensor Logger", made.START)
        assert got.values[Channel.PRESSURE_PA] == pytest.approx(100 * PRESSURE_HPA)
        assert got.values[Channel.HR_BPM] == pytest.approx(made.HR_BPM)

    def test_gravity_is_known_under_another_name(self, tmp_path):
        tilt = 0.6 + 0.05 * made.SWING
        down_g = np.column_stack([0 * tilt, np.sin(tilt), np.cos(tilt)])
        files = {"walk_Gravity.csv": sensor_logger_axes(down_g)}
        with pytest.raises(InputError, match="gravity alone"):
            read(save(tmp_path, files))
        files["walk_Accelerometer.csv"] = sensor_logger_axes(ACCEL_G - down_g)
        files["walk_Gyroscope.csv"] = sensor_logger_axes(LINEAR_G)
        assert_is_the_walk(read(save(tmp_path, files)))

    def test_the_combined_table(self, tmp_path):
        names = [f"{sensor}_{axis}" for sensor in ("accelerometer", "gravity") for axis in "xyz"]
        text = sensor_logger(",".join(names), TIMES_S, *(G * LINEAR_G).T, *(G * GRAVITY_G).T)
        assert_is_the_walk(read(save(tmp_path / "combined.csv", text)))

    def test_gravity_is_not_invented_where_its_file_ends(self, tmp_path):
        half = "".join(sensor_logger_axes(GRAVITY_G).splitlines(keepends=True)[:251])
        files = {"Accelerometer.csv": sensor_logger_axes(LINEAR_G), "Gravity.csv": half}
        assert 4.9 < read(save(tmp_path, files)).times[Channel.ACCEL_G][-1] < 5.3

    def test_a_remembered_location_does_not_move_the_start(self, tmp_path):
        location = sensor_logger("altitude,verticalAccuracy", [-7000, 2], [90, 500], [3, 3])
        files = {"TotalAcceleration.csv": sensor_logger_axes(ACCEL_G), "Location.csv": location}
        got = read(save(tmp_path, files))
        assert_is_the_walk(got)
        assert got.values[Channel.GPS_ALTITUDE_M].tolist() == [500]

    @pytest.mark.parametrize("indent", [None, 2])
    def test_json_reads_like_the_tables(self, tmp_path, indent):
        got = read(save(tmp_path / "export", made.sensor_logger_json(indent)))
        assert_is_the_walk(got)
        assert (got.format, got.started) == ("Sensor Logger", made.START)
        assert got.values[Channel.PRESSURE_PA] == pytest.approx(100 * PRESSURE_HPA)
        assert got.values[Channel.LONGITUDE_DEG].tolist() == [8.5] * 10

    def test_json_that_is_cut_short_says_so(self, tmp_path):
        with pytest.raises(InputError, match="cut short after 1020 records"):
            read(save(tmp_path / "export", made.sensor_logger_json()[:-20]))

    def test_the_accelerometer_file_alone_names_what_is_missing(self, tmp_path):
        with pytest.raises(InputError, match=r"without gravity.*TotalAcceleration"):
            read(save(tmp_path / "Accelerometer.csv", sensor_logger_axes(LINEAR_G)))


class TestActiGraph:
    @pytest.mark.parametrize("header", [ACTIGRAPH_AXES, "Axis1,Axis2,Axis3", None])
    @pytest.mark.parametrize("style", [{}, {"separator": ";", "mark": ","}])
    def test_without_times_the_rate_comes_from_the_first_line(self, tmp_path, header, style):
        body = table(header or "", *ACCEL_G.T, **style).lstrip("\n")
        assert_is_the_walk(read(save(tmp_path / "raw", made.actigraph(body))))

    @pytest.mark.parametrize(
        ("date_format", "pattern"),
        [("M/d/yyyy", "%m/%d/%Y"), ("dd.MM.yyyy", "%d.%m.%Y"), ("yy/MM/dd", "%y/%m/%d")],
    )
    @pytest.mark.parametrize("has_header", [True, False])
    def test_times_follow_the_stated_date_format(self, tmp_path, date_format, pattern, has_header):
        times = made.stamps(f"{pattern} %H:%M:%S.%f", start=datetime(2024, 3, 4, 23, 59, 55))
        body = table(f"Timestamp,{ACTIGRAPH_AXES}" * has_header, times, *ACCEL_G.T).lstrip("\n")
        assert_is_the_walk(read(save(tmp_path / "raw", made.actigraph(body, date_format))))

    @pytest.mark.parametrize(
        ("date_format", "pattern"),
        [("M/d/yyyy", "%Y-%m-%dT%H:%M:%S.%f0"), ("d.M.yyyy", "%d.%m.%Y %H.%M.%S.%f")],
        ids=["the IMU export", "Finnish"],
    )
    def test_times_that_the_stated_format_does_not_foretell(self, tmp_path, date_format, pattern):
        body = table(f"Timestamp,{ACTIGRAPH_AXES}", made.stamps(pattern), *ACCEL_G.T)
        assert_is_the_walk(read(save(tmp_path / "raw", made.actigraph(body, date_format))))

    def test_counts_beside_the_raw_export_are_passed_over(self, tmp_path):
        files = {
            "60sec.csv": made.actigraph("1,0,0\n", epoch="00:01:00"),
            "RAW.csv": made.actigraph(table(ACTIGRAPH_AXES, *ACCEL_G.T)),
        }
        assert_is_the_walk(read(save(tmp_path, files)))

    def test_rows_of_zeros_are_a_gap(self, tmp_path):
        accel_g = np.concatenate([ACCEL_G[:250], np.zeros((100, 3)), ACCEL_G[250:], [[0] * 3] * 50])
        got = read(save(tmp_path / "raw", made.actigraph(table(ACTIGRAPH_AXES, *accel_g.T))))
        assert got.values[Channel.ACCEL_G] == pytest.approx(ACCEL_G)
        assert got.times[Channel.ACCEL_G][249:251] == pytest.approx([4.98, 7.0])
        assert got.duration_s == 13


class TestPolarSensorLogger:
    def test_two_files_share_the_phones_clock(self, tmp_path):
        pulse = (
            "Phone timestamp;HR [bpm];HRV [ms];Breathing interval [rpm];\n"
            "2024-06-14T12:08:41.000;90\n2024-06-14T12:08:42.000;0\n2024-06-14T12:08:43.500;94;12,1\n"
        )
        ecg = "Phone timestamp;sensor timestamp [ns];timestamp [ms];ecg [uV]\n"
        files = {"ACC.txt": made.polar_acceleration(), "HR.txt": pulse, "ECG.txt": ecg}
        got = read(save(tmp_path, files))
        assert_is_the_walk(got, Channel.CHEST_ACCEL_G)
        assert got.times[Channel.HR_BPM].tolist() == [2, 4.5]
        assert got.values[Channel.HR_BPM].tolist() == [90, 94]

    def test_beats_of_one_packet_are_put_an_interval_apart(self, tmp_path):
        stamps = made.stamps("%Y-%m-%dT%H:%M:%S.%f", [0, 1, 1, 2])
        text = table(
            "Phone timestamp,RR-interval [ms]", stamps, [600, 620, 580, 610], separator=";"
        )
        got = read(save(tmp_path / "RR.txt", text))
        assert got.values[Channel.RR_MS].tolist() == [600, 620, 580, 610]
        assert got.times[Channel.RR_MS] == pytest.approx([0, 0.62, 1.2, 1.81])

    def test_the_straps_clock_evens_out_packets(self, tmp_path):
        text = made.polar_acceleration(phone_s=np.floor(TIMES_S))
        assert_is_the_walk(read(save(tmp_path / "acc", text)), Channel.CHEST_ACCEL_G)

    def test_a_reset_of_the_straps_clock_is_followed(self, tmp_path):
        text = made.polar_acceleration(sensor_s=TIMES_S - 9000 * (TIMES_S >= 6))
        assert_is_the_walk(read(save(tmp_path / "acc", text)), Channel.CHEST_ACCEL_G)
