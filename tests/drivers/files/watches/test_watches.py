"""FIT, GPX and TCX, and what devices and apps get wrong in them."""

from datetime import timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from drivers.errors import InputError
from drivers.files.recording import open_recording
from dsp.samples import Channel
from tests.drivers.files.made import START, fit, gpx, points, read, save, tcx

DAY_S = 86400
GARMINS = (
    "<Extensions><ns3:TPX xmlns:ns3='x'><ns3:RunCadence>{}</ns3:RunCadence></ns3:TPX></Extensions>"
)
SAVED = {
    "FIT in a zip": {"1234_ACTIVITY.fit": fit()},
    "GPX": gpx(),
    "GPX in UTF-16": f"\n {gpx()}".encode("utf-16"),
    "GPX in Windows-1252": gpx().encode("cp1252"),
    "GPX with decimal commas": gpx().replace("500.", "500,"),
    "GPX cut short": gpx()[:-20] + "\0" * 99,
    "GPX backwards": gpx(points()[::-1]),
    "GPX twice": gpx(points(), points()),
    "TCX by Polar": tcx(),
    "TCX by Garmin": f"\ufeff{tcx(cadence=GARMINS)}",
}


@pytest.fixture
def got(tmp_path):
    return lambda content: read(save(tmp_path / "track", content))


def later(track, seconds):
    return [point | {"time": point["time"] + timedelta(seconds=seconds)} for point in track]


@pytest.mark.parametrize("how", SAVED)
def test_one_walk_reads_the_same_in_every_form(tmp_path, how):
    walk = read(save(tmp_path / "walk.zip", SAVED[how]))
    assert (walk.format, walk.started, walk.duration_s) == (how[:3], START, 9)
    assert walk.values[Channel.LATITUDE_DEG] == pytest.approx(
        [p["lat"] for p in points()], abs=1e-7
    )
    assert walk.values[Channel.LONGITUDE_DEG] == pytest.approx(8)
    assert walk.values[Channel.ALTITUDE_M] == pytest.approx(500 + np.arange(10) / 4, abs=0.11)
    assert set(walk.values[Channel.HR_BPM]) == {120}
    assert set(walk.values[Channel.CADENCE_SPM]) == {110}


REFUSED = {
    "no times, so it is a route": "<gpx><rte><rtept><ele>5</ele></rtept></rte></gpx>",
    "all have the same time": gpx(points(time=START)),
    "damaged or cut short": gpx().replace("</ele>", "</el>"),
    "line 8: 'high' in <ele>": gpx().replace("500.5", "high"),
    "not as GPX has it": '<!DOCTYPE gpx [<!ENTITY a "aaaa">]><gpx>&a;</gpx>',
    "not as TCX has it": '<!DOCTYPE t [<!ENTITY a SYSTEM "other">]><TrainingCenterDatabase/>',
    "FIT file is damaged": fit()[:-4] + b"\1" + fit()[-3:],
    "both FIT and GPX": {"a.fit": fit(), "a.gpx": gpx()},
}


@pytest.mark.parametrize("message", REFUSED)
def test_what_is_no_activity_is_refused(got, message):
    with pytest.raises(InputError, match=message):
        got(REFUSED[message])


def test_a_fit_file_cut_short_is_read_as_far_as_it_goes(got, caplog):
    assert got(fit()[:-8]).duration_s == 8
    assert "cut short" in caplog.text


def test_points_without_times_are_counted_and_measured(got, caplog):
    assert got(gpx(points(11, every_s=100, time=None), points())).duration_s == 9
    assert "no time: 11 of 21, over 1.30 km" in caplog.text


class TestClock:
    WALK = points(120)

    @pytest.mark.parametrize("off_s", [-50 * 365 * DAY_S, -600, 7200, 400 * DAY_S])
    @pytest.mark.parametrize("where", [1, 70, 117])
    def test_a_stray_time_is_left_out(self, got, caplog, where, off_s):
        track = [*self.WALK[:where], *later([self.WALK[where]], off_s), *self.WALK[where + 1 :]]
        assert list(got(gpx(track)).times[Channel.HR_BPM]) == [s for s in range(120) if s != where]
        assert "time strays (1)" in caplog.text

    @pytest.mark.parametrize("off_s", [-50 * 365 * DAY_S, 400 * DAY_S])
    def test_a_stray_at_either_end_does_not_date_the_hike(self, got, off_s):
        stray = later(self.WALK[:1], off_s)
        walk = got(gpx([*stray, *self.WALK, *stray]))
        assert (walk.started, walk.duration_s) == (START, 119)

    @pytest.mark.parametrize("off_s", [-3600, 3 * DAY_S, 1024 * 7 * DAY_S])
    def test_a_jump_is_closed_up_and_the_files_own_times_are_kept(self, tmp_path, caplog, off_s):
        path = save(tmp_path / "a", fit([*self.WALK[:60], *later(self.WALK[60:], off_s)]))
        with open_recording(path) as recording:
            assert [end_s for _, end_s in recording.stretches()] == [119]
            unix_s = [recording.unix_s(time_s) - START.timestamp() for time_s in (59, 60)]
        assert unix_s == [59, 60 + off_s] and "time jumps" in caplog.text

    def test_tracks_are_put_in_order(self, got, caplog):
        walk = got(gpx(points(start_s=9000), points(start_s=0), points(start_s=4000)))
        assert list(walk.times[Channel.HR_BPM][::10]) == [0, 4000, 9000]
        assert "out of order" in caplog.text

    @settings(max_examples=60)
    @given(st.lists(st.sampled_from([1, 1, 1, 0, -3, -900, 70, 4000, 9 * DAY_S]), min_size=2))
    def test_whatever_it_does_the_samples_are_in_order(self, tmp_path, steps_s):
        track = [later(points(1), int(time_s))[0] for time_s in np.cumsum(steps_s)]
        try:
            walk = read(save(tmp_path / "a", gpx(track[::2], track[1::2])))
        except InputError as error:
            assert "same time" in str(error) or "under a second" in str(error)
        else:
            assert (np.diff(walk.times[Channel.HR_BPM]) > 0).all()

    def test_between_sparse_points_only_place_and_height_are_filled_in(self, got):
        track = points(3, every_s=60)
        track[0]["lon"], track[1]["lon"], track[2]["lon"] = 179.9994, -179.9994, -179.9982
        walk = got(gpx(track))
        assert np.diff(walk.times[Channel.LATITUDE_DEG]) == pytest.approx(5)
        assert np.diff(walk.values[Channel.LONGITUDE_DEG]) % 360 == pytest.approx(1e-4)
        assert list(walk.times[Channel.HR_BPM]) == [0, 60, 120]


class TestValues:
    @pytest.mark.parametrize("ele", [None, 0, 412.5])
    def test_one_height_throughout_is_none(self, got, caplog, ele):
        assert Channel.ALTITUDE_M not in got(gpx(points(20, ele=ele))).values
        assert "slope is unknown" in caplog.text

    def test_a_height_of_zero_is_no_sample_except_by_the_sea(self, got):
        unfixed = gpx().replace(">500.0<", ">0.0<")
        assert got(unfixed).values[Channel.ALTITUDE_M][0] == 500.25
        assert got(unfixed.replace("<ele>50", "<ele>")).values[Channel.ALTITUDE_M][0] == 0

    @pytest.mark.parametrize(
        ("speed_m_s", "written", "steps"),
        [(0.9, 46, 92), (0.9, 92, 92), (1.4, 116, 116), (3, 84, 168), (3, 168, 168), (0, 172, 172)],
    )
    def test_the_length_of_a_stride_tells_it_from_a_step(self, got, speed_m_s, written, steps):
        walk = got(gpx(points(60, speed_m_s=speed_m_s, cad=written)))
        assert set(walk.values[Channel.CADENCE_SPM]) == {steps}

    def test_a_sprint_at_the_start_does_not_halve_a_run(self, got):
        run = points(250, speed_m_s=4.5, cad=108) + points(100, start_s=250, speed_m_s=4.5, cad=88)
        assert set(got(gpx(run)).values[Channel.CADENCE_SPM]) == {216, 176}

    def test_half_a_stride_counts_and_a_missing_sensor_does_not(self, got):
        assert set(got(fit(points(fraction=0.5))).values[Channel.CADENCE_SPM]) == {111}
        assert Channel.CADENCE_SPM not in got(fit(points(cad=0))).values

    def test_a_speed_is_kept_unless_the_positions_deny_it(self, got, caplog):
        assert set(got(gpx(points(200, speed=1.25))).values[Channel.SPEED_M_S]) == {1.25}
        assert Channel.SPEED_M_S not in got(gpx(points(200, speed=1.3 * 3.6))).values
        assert "left out its speeds" in caplog.text

    def test_a_treadmills_distance_gives_its_speed(self, got):
        track = [p | {"distance": 2.5 * s} for s, p in enumerate(points(20, lat=None, lon=None))]
        assert got(tcx(track)).values[Channel.SPEED_M_S] == pytest.approx(2.5)

    def test_beats_that_stand_after_the_records(self, got):
        walk = got(fit(after=[("HRV", {"time": [0.5, 0.75, 65.535]})] * 2))
        assert list(walk.values[Channel.RR_MS]) == [500, 750, 500, 750]
        assert list(walk.times[Channel.RR_MS]) == [0.5, 1.25, 1.75, 2.5]

    def test_a_pulse_that_the_strap_stored(self, got):
        anchor = {"timestamp": START + timedelta(seconds=2), "event_timestamp": 3.5}
        # Twelve bits each, in 1/1024 s: 4608 and 5632 ticks, which have wrapped to 512 and 1536.
        packed = {"event_timestamp_12": [0x00, 0x02, 0x60], "filtered_bpm": [131, 132]}
        walk = got(
            fit(points(hr=None), after=[("HR", anchor | {"filtered_bpm": 130}), ("HR", packed)])
        )
        assert list(walk.times[Channel.HR_BPM]) == [2, 3, 4]
        assert list(walk.values[Channel.HR_BPM]) == [130, 131, 132]


def session(start_s, sport):
    return "SESSION", {"start_time": START + timedelta(seconds=start_s), "sport": sport}


@pytest.mark.parametrize(
    ("content", "sports"),
    [
        (gpx(kind="hiking"), [(0, True)]),
        (gpx(kind="motorcycling"), [(0, True)]),
        (gpx(kind="road_biking"), [(0, False)]),
        (tcx(kind="Biking"), [(0, False)]),
        (gpx(kind="Rafting"), [(0, False)]),
        (gpx(kind="1").replace("<gpx ", '<gpx creator="StravaGPX" '), [(0, False)]),
        (gpx(points(60, speed_m_s=8, cad=85), kind=""), [(0, False)]),
        (fit(kind="swimming", after=[session(5, "running")]), [(0, False), (5, True)]),
    ],
    ids=[
        "hike",
        "carried",
        "GPX ride",
        "TCX ride",
        "raft",
        "one",
        "untyped ride",
        "two sports",
    ],
)
def test_it_says_when_the_work_is_not_on_foot(tmp_path, caplog, content, sports):
    with open_recording(save(tmp_path / "a", content)) as recording:
        list(recording.stretches())
        assert list(dict(recording.take_sports(99)).items()) == sports
    assert ("pulse alone" in caplog.text) == (not sports[0][1])


def gaps_of(tmp_path, content):
    with open_recording(save(tmp_path / "a", content)) as recording:
        list(recording.stretches())
        return [(g.start_s, g.end_s, g.distance_m, g.rise_m) for g in recording.take_gaps()]


class TestGaps:
    def test_a_phone_that_slept_leaves_a_gap_with_both_ends_and_no_made_up_points(
        self, tmp_path, got
    ):
        content = gpx(points() + points(start_s=209))
        assert gaps_of(tmp_path, content) == [pytest.approx((9, 209, 260, 50), rel=0.01)]
        assert len(got(content).times[Channel.LATITUDE_DEG]) == 20

    def test_a_short_one_counts_only_between_segments(self, tmp_path):
        before, after = points(), points(start_s=69)
        assert len(gaps_of(tmp_path, gpx(before, after))) == 1
        assert not gaps_of(tmp_path, gpx(before + after))

    def test_a_rest_is_none(self, tmp_path):
        assert not gaps_of(tmp_path, gpx(points() + later(points(start_s=10), 900)))


@pytest.mark.parametrize(("waver", "is_planned"), [(0, True), (0.15, False)])
def test_one_pace_between_the_bends_of_a_route_looks_planned(got, caplog, waver, is_planned):
    random = np.random.default_rng(0)
    steps_s = random.integers(3, 25, 200)
    along_m = np.cumsum(1.2 * steps_s * random.normal(1, waver, 200))
    track = [
        points(1, start_s=int(time_s), hr=None, cad=None, lat=47 + metres / 111_195)[0]
        for time_s, metres in zip(steps_s.cumsum(), along_m, strict=True)
    ]
    got(gpx(track))
    assert ("looks planned" in caplog.text) == is_planned
