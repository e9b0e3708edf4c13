"""`validate` on a study's table."""

import json
import re
import unicodedata

import numpy as np
import openpyxl
import pandas
import pytest

from gateway import api
from gateway.cli import main
from tests.drivers.files.made import gpx, points, save
from tests.needs import ROOT
from tests.system.commands import output_of, records_of
from tests.system.harness import WEARER_FLAGS, Rig
from tests.system.recordings import write_cart

HEADER = "participant,recording,measured,mass_kg,height_cm,age,sex,offset_s\n"
FIRST, SECOND = "=Åsa <b>", "P2"
ROWS = f"{FIRST},pulse.csv,a.csv,61.5,168,34,female,0\n{SECOND},pulse.csv,b.csv,82,181,57,male,0\n"


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    """One cart reads 1 below the estimate, and the other 3 below."""
    folder = tmp_path_factory.mktemp("study")
    pulse = "".join(f"{s},{115 + 15 * np.sin(s / 40):.1f}\n" for s in range(301))
    (folder / "pulse.csv").write_text(f"time_s,hr_bpm\n{pulse}")
    for cart, error, body in (("a", 1, (61.5, 168, 34, "female")), ("b", 3, (82, 181, 57, "male"))):
        wearer = dict(zip(("mass_kg", "height_cm", "age", "sex"), body, strict=True))
        readings = api.replay(folder / "pulse.csv", **wearer).readings[60:]
        vo2 = [reading["vo2_ml_kg_min"] - error for reading in readings]
        write_cart(folder / f"{cart}.csv", range(61, 301), vo2)
    return folder


def study(lab, text, encoding="utf-8"):
    (lab / "study.csv").write_text(text, encoding)
    return lab / "study.csv"


def estimates(rows):
    return {row["participant"]: row for row in rows if row["model"] == "estimate"}


@pytest.fixture(scope="module")
def clean(lab):
    return records_of("validate", study(lab, HEADER + ROWS))


def test_each_person_and_the_pool(clean):
    own = estimates(clean)
    assert [own[name]["bias"] for name in (FIRST, SECOND, None)] == pytest.approx(
        [1, 3, 2], abs=0.02
    )
    # Biases of 1 and 3 have an SD of the root of 2. Taken as independent, the pairs would give 1.
    limits = own[None]["lower_limit"], own[None]["upper_limit"]
    assert limits == pytest.approx((2 - 1.96 * 2**0.5, 2 + 1.96 * 2**0.5), abs=0.05)
    assert (own[None]["participants"], own[None]["n"]) == (2, 96)
    lacking = [row for row in clean if row["model"] == "yamazaki"]
    assert [(row["n"], row["rmse"]) for row in lacking] == [(0, None)] * 3
    assert {row["version"] for row in clean} == {api.version()}


def test_the_files(lab, clean, tmp_path):
    text = output_of("validate", study(lab, HEADER + ROWS), "--output", tmp_path / "new")
    assert re.search(r"Pooled +People +n .*\nestimate +2 +96 ", text) and api.version() in text
    series = pandas.read_csv(tmp_path / "new/series.csv")
    errors = (series["estimate"] - series["measured"]).groupby(series["participant"]).mean()
    assert errors.to_dict() == pytest.approx({f"'{FIRST}": 1, SECOND: 3}, abs=0.02)
    assert series.dropna(subset="measured")["elapsed_s"].min() == 65
    assert list(pandas.read_csv(tmp_path / "new/agreement.csv")["n"]) == [r["n"] for r in clean]
    report = (tmp_path / "new/report.html").read_text()
    assert f"+1.96 SD {estimates(clean)[None]['upper_limit']:+.2f}" in report
    assert "&lt;b&gt;" in report and not re.search(r"<b>|<script|\bnan\b", report)


def test_two_tests_of_one_person_are_one_participant(lab):
    table = study(lab, HEADER + ROWS.replace(FIRST, SECOND.lower()))
    own = estimates(records_of("validate", table))
    assert own["p2"]["n"] == 96 and own[None]["participants"] == 1
    assert own[None]["upper_limit"] is None


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("X,gone.fit,a.csv,70,175,40,male", "gone.fit: No such file"),
        ("X,pulse.csv,pulse.csv,70,175,40,male", "no row heads a time and a VO2"),
        ("X,a.csv,b.csv,70,1.75,40,male", "height_cm is 1.75, but must be from 90"),
        ("X,a.csv,b.csv,heavy,175,40,male", "'heavy' under mass_kg"),
        ("X,a.csv,b.csv,,175,40,male", "has no mass_kg"),
        ("X,a.csv,b.csv,70,5,175,40,male,0", "more cells than the header"),
        ("X,pulse.csv,a.csv,70,175,40,male", "files are those of line 2"),
        ("X,pulse.csv", "needs a participant, a recording and a measured"),
    ],
)
def test_a_bad_row_stops_no_other(lab, clean, capsys, caplog, row, message):
    table = study(lab, HEADER + ROWS.replace("\n", f"\n{row}\n", 1))
    assert main(["validate", str(table), "--format", "jsonl"]) == 2
    out, said = capsys.readouterr()
    assert [json.loads(line) for line in out.splitlines()] == clean
    assert "1 of 3 rows" in said and re.search(f"Line 3 .X. is left out: .*{message}", caplog.text)


def test_a_table_as_a_spreadsheet_saves_it(lab, clean):
    rows = [
        ["Our study"],
        ["Subject", "Weight (kg)", "Height", "Age", "Recording", "Cart file", "Offset", "Gender"],
        [unicodedata.normalize("NFD", FIRST), 61.5, 168, 34, ".\\pulse.csv", "a.csv", 0, "Female"],
        [],
        [SECOND, 82, 181, 57, "pulse.csv", "b.csv", 0, "M"],
        ["Mean", 72, 174, 45],
    ]
    text = "\r\n".join(";".join(map(str, row)) for row in rows).replace("61.5", "61,5")
    assert records_of("validate", study(lab, text, "utf-16")) == clean
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.active["A3"].data_type = "s"
    book.save(lab / "study.xlsx")
    assert records_of("validate", lab / "study.xlsx") == clean


@pytest.mark.parametrize(
    ("text", "flags", "message"),
    [
        ("time_s,hr_bpm\n1,100\n", [], "give a recording with --measured"),
        (HEADER, [], "no row with a recording"),
        (HEADER + ROWS * 1001, [], "over 2000 rows"),
        (HEADER + '"' + ROWS, [], "quotation mark"),
        (HEADER.replace("age", "weight_kg") + ROWS, [], "two columns give mass_kg"),
        (HEADER + "X,no.fit,no.csv,70,175,40,male\n", [], "no row of .* can be scored"),
        (HEADER + ROWS, ["--mass", "70"], "no flag for mass_kg"),
        (HEADER + ROWS.replace("a.csv", "series.csv"), ["--output", "."], "overwritten"),
        (HEADER + ROWS, ["--by", "shoe"], "give one of participant, .*, stage"),
        (HEADER + ROWS, ["--by", "stage"], "they need a schedule"),
        (HEADER + ROWS, ["--output", "a.csv"], "cannot be written"),
    ],
    ids=lambda value: str(value)[-20:],
)
def test_a_bad_table_gets_a_message(lab, monkeypatch, capsys, text, flags, message):
    monkeypatch.chdir(lab)
    assert main(["validate", str(study(lab, text)), *flags]) == 2
    assert re.search(message, capsys.readouterr().err)


async def test_a_stored_hike_brings_its_own_body(tmp_path):
    async with Rig(tmp_path, hike_limit_s=120) as rig:
        await rig.finished()
    vo2 = [reading["vo2_ml_kg_min"] + 2 for reading in rig.readings[30:]]
    write_cart(tmp_path / "cart.csv", range(31, 121), vo2)
    table = study(tmp_path, "id,recording,cart,offset_s\nP1,1,cart.csv,0\n")
    rows = records_of("validate", table, "--data-dir", rig.data_dir)
    assert estimates(rows)["P1"]["bias"] == pytest.approx(-2, abs=0.1)


@pytest.fixture(scope="module")
def treadmill(tmp_path_factory):
    """Carts that read 1, 2 and 3 below Chang's model A late in each stage, and 5 more early on."""
    folder = tmp_path_factory.mktemp("treadmill")
    (folder / "stages.csv").write_text(
        "start_s,end_s,speed_km_h,grade_pct,label\n0,180,5.6,0,\n180,360,5.6,6,hill\n360,390,0,0,\n"
    )
    rows = "".join(f"{s},700,{500 + s % 20},0,{110 + s // 10 % 2}\n" for s in range(0, 420, 10))
    (folder / "counts.csv").write_text(f"time_s,counts_1,counts_2,counts_3,hr_bpm\n{rows}")
    times_s = np.arange(1, 391)
    kcal_kg_min = api.chang_hr(np.hypot(4200, 3030), 70, 110.5, 6 * (times_s > 180))
    early = (times_s - 1) % 180 < 100
    table = "id,Group,recording,cart,schedule,mass_kg,height_cm,age,sex,offset_s\n"
    for number, group in ((1, "None"), (2, "Poles"), (3, "poles")):
        write_cart(folder / f"{number}.csv", times_s, kcal_kg_min / 0.004848 - number - 5 * early)
        table += f"P{number},{group},counts.csv,{number}.csv,stages.csv,70,175,30,m,0\n"
    return study(folder, table)


def of_model(rows, model="chang_hr"):
    return [row for row in rows if row["model"] == model]


def test_stages_are_judged_by_their_last_minute_at_their_own_grade(treadmill, caplog):
    rows = records_of("validate", treadmill, "--by", "Stage")
    chang = of_model(rows)
    assert [(row["level"], row["n"]) for row in chang] == [
        ("5.6 km/h at 0 %", 3), ("hill", 3), (None, 6),
    ]  # fmt: skip
    assert [row["bias"] for row in chang] == pytest.approx([2, 2, 2], abs=0.02)
    assert chang[1]["upper_limit"] == pytest.approx(2 + 1.96, abs=0.02)
    assert {row["missing"] for row in of_model(rows, "yamazaki")} == {"needs raw acceleration"}
    assert "1 of 3 stages are left out" in caplog.text


def test_groups_energy_and_reasons_in_the_text_and_the_files(treadmill, tmp_path):
    text = output_of("validate", treadmill, "--output", tmp_path)
    assert "- yamazaki, niizeki, chen_linear, chen_nonlinear: needs raw acceleration" in text
    assert "- chang_hrr: needs the resting pulse" in text
    assert re.search(r"By Group: .*\n.*\nNone +78 .*\nPoles +156 ", text)
    groups, energy, stages, series = (
        pandas.read_csv(tmp_path / f"{name}.csv", keep_default_na=False, na_values=[""])
        for name in ("groups", "energy", "stages", "series")
    )
    bias = groups.query("model == 'chang_hr' and by == 'Group'").set_index("level")["bias"]
    assert bias["Poles"] - bias["None"] == pytest.approx(1.5, abs=0.01)
    cart_kcal = pandas.read_csv(treadmill.parent / "1.csv")["vo2_ml_kg_min"].sum() / 60 * 0.33936
    first = energy.query("participant == 'P1'").set_index("model")
    model_kcal = series.query("participant == 'P1'")["chang_hr"].sum() / 12 * 0.33936
    totals = first.loc["chang_hr", ["measured_kcal", "predicted_kcal", "error_pct"]].tolist()
    error_pct = 100 * (model_kcal / cart_kcal - 1)
    assert totals == pytest.approx([cart_kcal, model_kcal, error_pct], rel=0.005)
    assert first.loc["niizeki", "missing"] == "needs raw acceleration"
    assert (stages["chang_hr"] - stages["measured"]).round(1).tolist() == [1, 1, 2, 2, 3, 3]
    assert "needs raw acceleration" in (tmp_path / "report.html").read_text()


def test_a_schedule_gives_what_the_same_columns_give(treadmill, tmp_path, monkeypatch):
    monkeypatch.chdir(treadmill.parent)
    table = pandas.read_csv("counts.csv")
    table["speed_km_h"] = np.where(table["time_s"] < 360, 5.6, 0)
    table["grade_pct"] = 6 * table["time_s"].between(180, 359)
    table.to_csv(tmp_path / "own.csv", index=False)
    (tmp_path / "late.csv").write_text(
        "Start (min);Speed (km/h);Grade\n1;5,6;0\n4;5,6;6\n7;0;0\n7,5\n"
    )
    test = ["--measured", "1.csv", "--offset", 0, *WEARER_FLAGS]
    late = ["counts.csv", "--schedule", tmp_path / "late.csv", "--schedule-start", -60]
    for by in ([], ["--by", "stage"]):
        own = records_of("validate", tmp_path / "own.csv", *test, *by)
        assert of_model(own)[0]["n"] and own == records_of("validate", *late, *test, *by)
    assert "Chang's models take their level row" in output_of("validate", "counts.csv", *test)


@pytest.mark.parametrize("times_s", [(180, 360), (0, 180), (150, 330), (181, 362)])
def test_a_row_for_each_stage_is_that_stages_mean(treadmill, tmp_path, times_s):
    cart = tmp_path / "means.csv"
    write_cart(cart, times_s, [15, 25])
    (tmp_path / "two.csv").write_text("start_s,speed_km_h,grade_pct\n0,5.6,0\n180,5.6,6\n360\n")
    test = [treadmill.with_name("counts.csv"), "--measured", cart, *WEARER_FLAGS]
    rows = records_of("validate", *test, "--schedule", tmp_path / "two.csv", "--by", "stage")
    assert [row["measured_mean"] for row in of_model(rows)] == [15, 25, 20]


def test_rows_that_may_begin_or_end_their_stages_are_refused(treadmill, tmp_path, capsys):
    cart = write_cart(tmp_path / "means.csv", (0, 180, 360), [4, 15, 25])
    (tmp_path / "two.csv").write_text("start_s,label\n0,slow\n180,fast\n360\n")
    test = [treadmill.with_name("counts.csv"), "--measured", cart, *WEARER_FLAGS]
    assert main(list(map(str, ["validate", *test, "--schedule", tmp_path / "two.csv"]))) == 2
    assert "starts or their ends" in capsys.readouterr().err


@pytest.mark.parametrize("kind", ["hiking", "cycling"])
def test_a_files_gaps_and_sport_count_as_in_its_replay(tmp_path, kind):
    track = [
        {**point, "hr": 110 + n % 7} for n, point in enumerate(points(60) + points(60, start_s=260))
    ]
    path = tmp_path / "outing.gpx"
    save(path, gpx(track, kind=kind))
    data = ["--data-dir", tmp_path / "data"]
    readings = [r for r in records_of("replay", path, *WEARER_FLAGS) if r["vo2_ml_kg_min"]]
    cart = write_cart(
        tmp_path / "cart.csv",
        *([r[key] for r in readings] for key in ("elapsed_s", "vo2_ml_kg_min")),
    )
    output_of("import", path, *data, *WEARER_FLAGS)
    for source in (path, "last"):
        own = records_of(
            "validate", source, "--measured", cart, "--offset", 0, *data, *WEARER_FLAGS
        )[0]
        assert own["rmse"] < 0.05 and own["n"] >= len(readings) // 5 - 3


def test_a_model_that_covers_part_of_a_test_shows_the_carts_energy_of_that_part(
    treadmill, tmp_path
):
    table = pandas.read_csv(treadmill.with_name("counts.csv"))
    table.assign(hr_bpm=table["hr_bpm"][:20]).to_csv(tmp_path / "half.csv", index=False)
    test = [tmp_path / "half.csv", "--measured", treadmill.with_name("1.csv"), *WEARER_FLAGS]
    ours, carts, pct = map(
        float, re.search(r"(\S+) against (\S+) \((\S+)", output_of("validate", *test)).groups()
    )
    assert pct == pytest.approx(100 * (ours / carts - 1), abs=1.5)


def test_a_stage_may_have_a_row_for_its_start_and_one_for_its_end():
    table = {"time_s": [0, 59, 60, 120], "speed_m_s": [1.5] * 4, "grade_pct": [0, 0, 6, 6]}
    hike = api.replay(table, mass_kg=70, height_cm=175, age=30, sex="male")
    assert hike.readings[100]["grade_pct"] == pytest.approx(6, abs=0.1)


@pytest.mark.parametrize(
    ("schedule", "message"),
    [
        ("start_s,end_s,label\n0,90,a\n60,120,b\n", "bad.csv, line 3: '60' under 'start_s' overl"),
        ("start,label\n9:00:00,a\n9:03:00,b\n", "none of its stages lies in the 390 s"),
    ],
)
def test_a_bad_schedule_stops_no_other_test(treadmill, capsys, caplog, schedule, message):
    (treadmill.parent / "bad.csv").write_text(schedule)
    table = treadmill.with_name("other.csv")
    table.write_text(treadmill.read_text().replace("stages.csv", "bad.csv", 1))
    assert main(["validate", str(table), "--format", "jsonl", "--by", "sex"]) == 2
    (row,) = of_model(map(json.loads, capsys.readouterr().out.splitlines()))
    assert (row["level"], row["participants"]) == ("male", 2) and message in caplog.text


def test_every_model_scores_on_the_example():
    rows = records_of("validate", ROOT / "docs/examples/study.csv")
    assert len(rows) == 3 * 8 and all(row["n"] and not row["missing"] for row in rows)
