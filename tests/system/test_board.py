"""The `board` command on mosquitto, with gateways that are only their messages."""

import csv
import io
import json
import signal
import sqlite3
import subprocess
from contextlib import closing
from pathlib import Path
from urllib.error import HTTPError
from urllib.request import Request, urlopen

import pytest

from gateway.board.store import Store
from gateway.cli import main
from tests.needs import program
from tests.system.brokers import HOST, Mosquitto, wait_for
from tests.system.commands import Child
from tests.system.groups import Board, Sender

RELEASED = Path(__file__).with_name("released_messages.json")
WALKED = {"activity_s": {"walking": 60}, "measured_s": 60, "steps": 100}


def minute(number, session="0001-a", **fields):
    return {"session": session, "minute": number, "elapsed_s": 60 * number, **WALKED, **fields}


def summary(session, started, fast_s, peak=None, **fields):
    workouts = [{"fast_s": fast_s, "found_peak_ml_kg_min": peak}]
    own = {"session": session, "started": started, "workouts": workouts}
    return {**WALKED, "moderate_s": 60, "vigorous_s": 0, **own, **fields}


def weeks(board, query=""):
    return list(
        csv.DictReader(io.StringIO(board.text(f"weeks.csv?zone=UTC&{query}").lstrip("\ufeff")))
    )


@pytest.fixture
def board(tmp_path, broker):
    with Board(tmp_path, f"--broker={broker.url}") as board:
        yield board


@pytest.fixture
def send(broker):
    with Sender(broker.port) as sender:
        yield sender.send


def test_a_minute_is_acknowledged_only_once_it_is_on_disk_and_is_kept_once(board, send):
    send("a/minute", minute(1))
    wait_for(lambda: board.minutes() == {"a": 1})

    blocker = sqlite3.connect(board.folder / "leader/board/board.sqlite")
    blocker.execute("BEGIN IMMEDIATE")
    send("a/minute", minute(2))
    send("a/live", {"session": "0001-a", "elapsed_s": 121, "vo2_ml_kg_min": 20})
    wait_for(lambda: board.rows()["a"]["vo2_ml_kg_min"] == 20)
    board.child.says("cannot store")
    assert "check its disk" in board.event()["notices"][0] and board.minutes() == {"a": 1}
    board.kill()
    blocker.close()

    for number in (1, 3):
        send("a/minute", minute(number))
    board.start()
    wait_for(lambda: board.minutes() == {"a": 3})
    assert board.rows()["a"]["vo2_ml_kg_min"] is None
    assert board.child.exit_status(signal.SIGTERM) == 0


def test_what_waited_in_the_broker_is_not_live_and_its_loss_blames_nobody(tmp_path):
    broker, reading = Mosquitto(tmp_path), {"session": "s", "elapsed_s": 1, "vo2_ml_kg_min": 20}
    with (broker.folder / "conf").open("a") as settings:
        settings.write("queue_qos0_messages true\n")
    with broker, Board(tmp_path, f"--broker={broker.url}") as board, Sender(broker.port) as sender:
        board.kill()
        with closing(Store(tmp_path / "leader/board")) as store:  # as an earlier release subscribed
            session = "-h", HOST, "-p", str(broker.port), "-c", "-i", store.client_id
        subprocess.run([program("mosquitto_sub"), *session, "-t", "vo2/+/live", "-E"], check=True)
        sender.send("a/live", reading)
        sender.send("a/minute", minute(1))
        board.start()
        wait_for(lambda: board.minutes() == {"a": 1})
        assert board.rows()["a"]["heard_s_ago"] is None

        sender.send("a/live", reading)
        sender.send("a/status", "offline")
        wait_for(lambda: board.rows()["a"]["needs"] == ["out_of_reach"])
        broker.stop()
        wait_for(lambda: not board.event()["connected"])
        assert (board.event()["in_need"], board.rows()["a"]["needs"]) == (0, [])


def test_bad_payloads_are_counted_and_skipped_and_hold_up_nothing(board, send):
    reading = {"session": "s", "elapsed_s": 1}
    bad = [
        ("live", b"\xff\xfe"),
        ("live", "[" * 10_000),
        ("live", '{"v":1,"session":"s","elapsed_s":1,"vo2_ml_kg_min":NaN}'),
        ("live", reading | {"vo2_ml_kg_min": "20"}),
        ("live", reading | {"v": 2}),
        ("live", reading | {"padding": "x" * 2_000_000}),
        ("status", "asleep"),
        ("health", {"sensors": {"strap": 7}}),
        ("coach", "null"),
        ("minute", minute(10**30)),
        ("minute", minute(1, time="0001-01-01T00:00:00+14:00")),
        ("minute", minute(1, session="\ud800")),
        ("session", summary("s", "yesterday", 60)),
        *[("minute", "{}")] * 30,  # more than the broker sends without an acknowledgement
    ]
    for leaf, payload in bad:
        send(f"bad/{leaf}", payload)
    send(f"{'x' * 65}/live", reading)
    send("=good'<b>/minute", minute(1, later_field=[1]))
    wait_for(lambda: board.minutes() == {"=good'<b>": 1})
    wait_for(lambda: board.event()["skipped"] == len(bad) + 1)
    assert weeks(board)[0]["device"] == "'=good'<b>"
    assert "<b>" not in board.text("weeks.html")


def test_weeks_follow_the_wearer_and_a_removed_one_stays_removed(board, send):
    send(
        "a/session",
        summary("1", "2026-06-01T09:00:00Z", 600, 21.5, wearer="x", fitness_ml_kg_min=30),
    )
    send("a/session", summary("2", "2026-06-07T23:30:00Z", 300, wearer="x"))
    send(
        "a/session",
        summary(
            "3",
            "2026-06-08T09:00:00Z",
            0,
            24.0,
            wearer="x",
            fitness_ml_kg_min=33,
            fitness_low=25,
            fitness_high=44,
        ),
    )
    send("a/minute", minute(1, "dropped", wearer="x", time="2026-06-09T09:00:00Z"))
    send("a/minute", minute(1, "4", wearer="y", time="2026-06-10T09:00:00Z", met=4, kcal=5))
    send("b/session", summary("1", None, 60, effort_s={"easy": 60}), retain=True)
    send("b/status", "offline", retain=True)
    wait_for(lambda: len(weeks(board)) == 4)
    board.text("name", {"device": "a", "wearer": "x", "name": " Zoë  R "})
    board.text("name", {"device": "b", "wearer": "default", "name": "Red cap"})

    columns = ("wearer", "name", "week", "hikes", "fast_min", "moderate_min")
    assert [[week[column] for column in columns] for week in weeks(board, "device=a")] == [
        ["x", "Zoë R", "2026-W23", "2", "15.0", "2.0"],
        ["x", "Zoë R", "2026-W24", "1", "0.0", "1.0"],
        ["y", "", "2026-W24", "1", "", "1.0"],
    ]
    (in_tokyo,) = json.loads(board.text("weeks?device=a&wearer=x&zone=Asia/Tokyo"))
    assert [week["fast_min"] for week in in_tokyo["weeks"]] == [10, 5]
    sheet = board.text("weeks.html?device=a&wearer=x")
    for figure in ("First peak</dt><dd>21.5", "Latest peak</dt><dd>24.0"):
        assert figure in sheet
    assert "Latest fitness</dt><dd>33" in sheet and "likely 25 to 44" in sheet
    assert in_tokyo["weeks"][0]["fitness_ml_kg_min"] is None  # an earlier release's, with no range

    board.text("remove", {"device": "a", "wearer": "x"})
    board.text("remove", {"device": "b", "wearer": "default"})
    board.kill()
    stored = b"".join(path.read_bytes() for path in (board.folder / "leader/board").iterdir())
    assert not any(text.encode() in stored for text in ("Zoë", "Red cap", "2026-06-01"))
    board.start()
    send("a/minute", minute(2, "4", wearer="y"))
    wait_for(lambda: board.minutes() == {"a": 2})
    assert [week["wearer"] for week in weeks(board)] == ["y"]


def test_gateways_of_both_earlier_releases_show_up_with_what_they_have(board, send):
    """The file holds what each release's `demo --minutes 2` published, and its own `progress`."""
    for release, sent in json.loads(RELEASED.read_text()).items():
        send(f"{release}/status", "online")
        for leaf in ("health", "live"):
            send(f"{release}/{leaf}", sent[leaf])
        row = wait_for(lambda r=release: (row := board.rows().get(r)) and row["session"] and row)
        assert (row["online"], row["effort_pct"]) == (True, None)
        for field in ("vo2_ml_kg_min", "hr_bpm", "zone"):
            assert row[field] == sent["live"][field] is not None
        board.text("start", {"devices": [release]})
        assert "upgrade" in board.rows()[release]["command"]["reason"]

        for each in sent["minutes"]:
            send(f"{release}/minute", each)
        send(f"{release}/session", sent["session"])
        send(f"{release}/minute", minute(1, "next", steps=0, activity_s={}))
        wait_for(lambda r=release: board.minutes()[r] == 3)
        ((week,),) = (w["weeks"] for w in json.loads(board.text(f"weeks?device={release}")))
        assert (week["hikes"], week["kcal"]) == (1, round(sent["session"]["kcal"], 1))
        assert week.items() >= sent.get("progress", week).items()
    assert board.event()["skipped"] == 0


def test_the_page_has_its_guards_and_refuses_bad_requests(tmp_path, broker, board, capsys):
    def status(url, body=None, **headers):
        data = body and json.dumps(body).encode()
        with pytest.raises(HTTPError) as refusal:
            urlopen(Request(url, data, {"Content-Type": "application/json", **headers}))
        return refusal.value.code

    assert status(f"{board.url}api/board", Host="elsewhere.example") == 403
    assert status(f"{board.url}api/stop", {"a": 1}, Origin="http://elsewhere.example") == 403
    for body in ({"sets": 0}, {"fast_s": None}, {"devices": "a"}, {"devices": ["a"]}, {"sets": 1}):
        assert status(f"{board.url}api/start", body) == 400

    assert main(["board", f"--broker={broker.url}", f"--data-dir={tmp_path}/leader"]) == 2
    assert "another board" in capsys.readouterr().err
    assert main(["board"]) == 2

    (tmp_path / "bad/board").mkdir(parents=True)
    (tmp_path / "bad/board/board.sqlite").write_text("no database" * 100)
    assert main(["board", f"--broker={broker.url}", f"--data-dir={tmp_path}/bad"]) == 2
    assert "restore the file" in capsys.readouterr().err

    board.kill()
    (tmp_path / "locked.toml").write_text('[page]\ntoken_file = "token"')
    with Board(tmp_path, f"--broker={broker.url}", "--config=locked.toml") as locked:
        for path in ("board", "events", "weeks.csv"):
            assert status(f"{locked.url}api/{path}") == 401


def test_the_demo_shows_different_people_on_a_board(tmp_path):
    (tmp_path / "demo.toml").write_text("[publish]\nembedded_port = 0")
    flags = "--walkers=2", "--config=demo.toml", "--data-dir=leader", "--http-port=0"
    with Child(tmp_path, "demo", *flags, "--speed=60", "--minutes=2") as demo:
        demo.says("The board: http")
        assert demo.exit_status() == 0
    with sqlite3.connect(tmp_path / "leader/board/board.sqlite") as db:
        kcal = dict(db.execute("SELECT device, json_extract(summary, '$.kcal') FROM hikes"))
        assert db.execute("SELECT count(*) FROM minutes").fetchone() == (4,)
    assert kcal.keys() == {"walker-1", "walker-2"} and len(set(kcal.values())) == 2
