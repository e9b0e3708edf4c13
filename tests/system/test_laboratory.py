"""The published models on a laboratory's data, through `gateway.api`."""

import numpy as np
import pandas
import pytest
from agcounts.extract import get_counts
from scipy.spatial.transform import Rotation

from gateway import api
from tests.dsp.models.test_yamazaki import TABLE_3, rms
from tests.dsp.walks import shake, walk
from tests.needs import DATA, needs_data
from tests.recordings import bouts
from tests.system.commands import output_of, records_of

BODY = {"mass_kg": 75, "height_cm": 178, "age": 25, "sex": "male", "resting_hr_bpm": 60}
FLAGS = ["--mass", 75, "--height", 178, "--age", 25, "--sex", "male", "--resting-hr", 60]
KCAL_KG_PER_ML_KG = (3.941 + 1.106 * 0.82) / 1000  # Weir
TILTED = Rotation.from_euler("y", 20, degrees=True)
BY_COUNTS = ("freedson", "chang_hr", "chang_hrr")
# The rest of Yamazaki's Table 3: VM and VO2 while standing at each grade.
RESTING = {
    -15: (13, 3.7), -10: (13, 3.8), -5: (13, 3.6), 0: (13, 3.6),
    5: (13, 3.5), 10: (12, 3.5), 15: (13, 3.7),
}  # fmt: skip
# Chang's Table 2 by hand, for 5000 counts, 75 kg, a pulse of 130 and 70 beats above rest.
CHANG = {
    0: (0.05 - 0.014625 + 0.03718 + 0.024446, 0.045 - 0.01245 + 0.03451 + 0.044276),
    3: (0.055 - 0.0282 + 0.02405 + 0.058023, 0.045 - 0.028425 + 0.03115 + 0.068036),
    6: (0.06 - 0.031725 + 0.01118 + 0.085319, 0.055 - 0.027075 + 0.01792 + 0.0814),
}


def test_yamazakis_table_3():
    grade_pct, kmh, vm, measured = np.transpose(TABLE_3)
    climb = api.treadmill_climb(kmh / 0.06, grade_pct)
    resting_vm, resting_vo2 = np.transpose([RESTING[grade] for grade in grade_pct])
    net = api.yamazaki(vm - resting_vm, climb.clip(min=0), climb.clip(max=0))
    assert rms(resting_vo2 + net - measured) == pytest.approx(0.99, abs=0.005)


def epochs(grade_pct, epoch_s=10, length_s=120):
    counts = {"counts_1": 4000 * epoch_s / 60, "counts_2": 3000 * epoch_s / 60, "counts_3": 0}
    belt = {"speed_m_s": 1.56, "grade_pct": grade_pct}
    return pandas.DataFrame(
        {"time_s": range(0, length_s, epoch_s), **counts, "hr_bpm": 130, **belt}
    )


@pytest.mark.parametrize(("grade_pct", "epoch_s"), [(0, 1), (3, 10), (6, 60)])
def test_changs_six_equations_by_hand_and_in_a_replay(grade_pct, epoch_s):
    by_hand = CHANG[grade_pct]
    given = api.chang_hr(5000, 75, 130, grade_pct), api.chang_hrr(5000, 75, 70, grade_pct)
    assert given == pytest.approx(by_hand, abs=1e-9)
    last = api.replay(epochs(grade_pct, epoch_s), **BODY).readings[-1]
    replayed = [KCAL_KG_PER_ML_KG * last[name] for name in ("chang_hr", "chang_hrr")]
    assert replayed == pytest.approx(by_hand, abs=5e-5)
    assert (last["elapsed_s"], last["grade_pct"], last["altitude_m"]) == (120, grade_pct, None)
    assert last["yamazaki"] is last["niizeki"] is last["enmo_mg"] is None


def test_the_other_equations_by_hand():
    assert api.freedson(5000, 75) == pytest.approx(5.32 + 6.5634 - 5.500229)
    assert api.work_energy(1000, 75) == pytest.approx(1.4325)
    assert api.niizeki(218) == pytest.approx(9.5 + 10.464)
    assert api.chen_linear(10, 5, 80, 170, 40) == pytest.approx(7.685 + 4.1315)
    by_sex = api.chen_nonlinear(1, 1, 80, ["male", "F", 2])
    assert by_sex == pytest.approx([1.86802 + 3.12206, *[1.86802 + 2.43962] * 2])
    assert api.chen_resting(68.0389, 177.8, 40, "male") == pytest.approx(1.23087, abs=1e-4)
    assert api.barometric_climb(1000, 990, 0) == pytest.approx(80.36, abs=0.01)


def test_an_equation_keeps_unknowns_and_says_where_it_holds(caplog):
    assert api.freedson(None, 75) is None
    got = api.chang_hr(pandas.Series([5000, None]), mass_kg=75, hr_bpm=130, grade_pct=12)
    assert got == pytest.approx([CHANG[6][0], np.nan], nan_ok=True)
    assert "chang_hr holds only for grade_pct from 0 to 6" in caplog.text
    assert api.yamazaki.ranges == {"speed_km_h": (2, 7), "grade_pct": (-15, 15)}
    assert "41(12):2213" in api.EQUATIONS["yamazaki"].citation


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: api.yamazaki(200, 0, [0, 5]), "hd_m_min is 5 at index 1.*sign"),
        (lambda: api.freedson([1, 2], [70, 71, 72]), "differ in length"),
        (lambda: api.freedson("many", 70), "vm_cpm of freedson takes numbers"),
        (lambda: api.chen_resting(70, 1.75, 40, "male"), "height_cm is 1.75"),
        (lambda: api.chen_resting(70, 175, 40, 0), '"male" or "female"'),
        (lambda: api.replay(5, **BODY), "this int is no recording"),
        (lambda: api.replay({"time_s": [0, 1], "hr_bpm": [90]}, **BODY), "differ in length"),
        (lambda: api.replay(epochs(3).assign(hr_bpm="x"), **BODY), "line 2: 'x' under 'hr_bpm'"),
    ],
)
def test_bad_input_raises_the_one_error(call, message):
    with pytest.raises(api.InputError, match=message):
        call()


def test_a_table_in_memory_gives_what_its_file_gives(tmp_path):
    table = epochs(3).astype({"hr_bpm": "Int64"})
    table.loc[4, "hr_bpm"] = None
    table.to_csv(tmp_path / "walk.csv", index=False)
    expected = api.replay(tmp_path / "walk.csv", **BODY)
    indexed = table.set_index(pandas.to_timedelta(table["time_s"], "s")).drop(columns="time_s")
    for form in (table, indexed, table.to_dict("list"), table.to_dict("records")):
        assert api.replay(form, **BODY) == expected


def raw(accel_g, **slow):
    table = pandas.DataFrame(accel_g.round(4), columns=["ax_g", "ay_g", "az_g"])
    table["time_s"] = np.arange(len(table)) / 50
    return table.assign(**{name: np.where(table.index % 50, np.nan, slow[name]) for name in slow})


def assert_counts_give_the_same_models(accel_g, epochs_s):
    expected = api.replay(raw(accel_g, hr_bpm=110), **BODY).minutes[2]
    upright_first = np.argsort(-np.abs(accel_g.mean(axis=0)))
    for epoch_s in epochs_s:
        counts = get_counts(accel_g[:, upright_first], freq=50, epoch=epoch_s)
        table = pandas.DataFrame(counts, columns=["counts_1", "counts_2", "counts_3"])
        minutes = api.replay(table.assign(time_s=epoch_s * table.index, hr_bpm=110), **BODY).minutes
        for name in BY_COUNTS:
            assert minutes[2][name] == pytest.approx(expected[name], rel=0.02)


@pytest.mark.parametrize(
    "accel_g",
    [walk(180), shake(180, 0.1), TILTED.apply(walk(180, cadence_spm=90, bounce_g=0.13))],
    ids=["a walk", "light work", "a slow walk with a tilted belt"],
)
def test_counts_give_the_models_of_their_raw_acceleration(accel_g):
    assert_counts_give_the_same_models(accel_g, (1, 15, 60))


@needs_data
def test_so_do_those_of_real_walks():
    for bout in bouts(DATA, "waist"):
        if bout.kmh <= 5:
            assert_counts_give_the_same_models(bout.walked(180), [10])


@pytest.mark.parametrize("grade_pct", [-10, 15])
def test_a_treadmill_gives_what_the_same_hill_gives(grade_pct):
    belt = raw(walk(150), speed_m_s=1.25, grade_pct=grade_pct, pressure_hpa=1013.25)
    rise_m_s = 1.25 * grade_pct / np.hypot(100, grade_pct)
    hill = raw(walk(150), speed_m_s=1.25, altitude_m=rise_m_s * belt["time_s"])
    got, expected = (api.replay(one, **BODY).readings[-2] for one in (belt, hill))
    for name in ("yamazaki", "vo2_ml_kg_min", "vertical_m_min", "grade_pct"):
        assert got[name] == pytest.approx(expected[name], rel=0.02)
    assert got["ascent_m"] - got["descent_m"] == pytest.approx(149 * rise_m_s, rel=0.02)
    assert got["altitude_m"] == 0  # the barometer's


def test_a_wearer_who_stands_beside_a_running_belt_does_not_climb():
    summary = api.replay(raw(shake(60, 0.008), speed_m_s=1.5, grade_pct=10), **BODY).summary
    assert (summary["ascent_m"], summary["distance_m"]) == (0, 0)
    assert summary["mean_vo2_ml_kg_min"] < 5


def test_a_setting_holds_until_the_next_unless_it_is_logged_each_second():
    def climbs(times_s, grades):
        table = {"time_s": [*times_s, 400], "speed_m_s": [1] * len(grades) + [None]}
        readings = api.replay(table | {"grade_pct": [*grades, None]}, **BODY).readings
        return [readings[second - 1]["grade_pct"] for second in (20, 180, 181, 400)]

    assert climbs([0, 180], [5, 10]) == [5, 5, 10, 10]
    assert climbs(range(30), [5] * 30) == [5, None, None, None]


def test_counts_and_grades_are_stored_exported_and_replayed(tmp_path):
    epochs(6, 60, 180).to_csv(tmp_path / "walk.csv", index=False)
    data = ["--data-dir", tmp_path / "data"]
    output_of("import", tmp_path / "walk.csv", *data, *FLAGS)
    output_of("export", "last", *data, "--format", "raw", "--output", tmp_path / "raw.csv")

    def figures(*words):
        names = ("vo2_ml_kg_min", "ascent_m", "grade_pct")
        rows = [
            [r[n] for n in names] + [r["models"][n] for n in BY_COUNTS] for r in records_of(*words)
        ]
        return np.array(rows, dtype=float)

    expected = figures("replay", tmp_path / "walk.csv", *FLAGS)
    assert np.isfinite(expected).all() and len(expected) == 180
    stored = figures("export", "last", *data)
    assert stored == pytest.approx(expected, abs=0.011)
    assert (figures("replay", "last", *data) == stored).all()
    assert (figures("replay", tmp_path / "raw.csv", *FLAGS) == stored).all()


@needs_data
def test_actilifes_own_export_of_epochs():
    path = DATA / "formats/actigraph/example1sec.csv"
    axes = pandas.read_csv(path, skiprows=10, skipinitialspace=True)[["Axis1", "Axis2", "Axis3"]]
    vector_cpm = np.linalg.norm(axes[120:].sum())
    hike = api.replay(path, **BODY)
    assert hike.minutes[2]["counts"] == round(vector_cpm)
    kcal_min = 0.001064 * vector_cpm + 0.087512 * 75 - 5.500229
    assert KCAL_KG_PER_ML_KG * 75 * hike.readings[-1]["freedson"] == pytest.approx(
        kcal_min, abs=0.01
    )
