"""Who comes first on the board, on a clock that the test moves."""

import json
from contextlib import closing
from types import SimpleNamespace

import pytest

from gateway.board import _commander, _group
from gateway.board.store import Store
from gateway.board.walker import MAX_DEVICES
from gateway.mqtt.commands import Reply
from gateway.settings.tables import BrokerSettings


class Fed:
    def __init__(self, store):
        self.now_s = 1_780_000_000
        self.group = _group.Group(store, BrokerSettings(url="mqtt://127.0.0.1:1"))  # never run

    def send(self, topic, payload, retain=False):
        text = json.dumps({"v": 1, **payload}) if isinstance(payload, dict) else payload
        message = SimpleNamespace(topic=f"vo2/{topic}", payload=text.encode(), retain=retain, qos=0)
        self.group.receive(None, message)

    def join(self, device, session="s", ceiling=None, **sensors):
        states = {name: {"state": s} for name, s in {"accelerometer": "ok", **sensors}.items()}
        self.send(f"{device}/status", "online")
        self.send(
            f"{device}/health", {"session": session, "hr_ceiling_bpm": ceiling, "sensors": states}
        )

    def walk(self, seconds, **activities):
        for _ in range(seconds):
            self.now_s += 1
            for device, activity in activities.items():
                values = {"vo2_ml_kg_min": 20, "hr_bpm": 130, "activity": activity}
                self.send(
                    f"{device}/live", {"session": "s", "elapsed_s": self.now_s % 10**6, **values}
                )

    def rows(self):
        return self.group.view()["rows"]

    def needs(self):
        return [(row["device"], *row["needs"]) for row in self.rows()]


@pytest.fixture
def fed(tmp_path, monkeypatch):
    with closing(Store(tmp_path)) as store:
        fed = Fed(store)
        for module in (_group, _commander):
            monkeypatch.setattr(module, "time", SimpleNamespace(time=lambda: fed.now_s))
        yield fed


def test_those_who_need_the_leader_come_first(fed):
    fed.join("a_home", session=None)
    fed.send("a_home/status", "offline")
    fed.join("b10", ceiling=130, barometer="absent", gps="no_contact")
    fed.join("b2")
    fed.join("c_wire", barometer="ok")
    fed.join("c_wire", barometer="absent")
    fed.join("d_stands")
    fed.join("e_pulse", ceiling=125)
    fed.join("f_silent")
    walking = dict.fromkeys(["b10", "b2", "c_wire", "e_pulse"], "walking")
    fed.walk(25, **walking, d_stands="resting")
    assert fed.needs() == [
        ("f_silent", "out_of_reach"),
        ("e_pulse", "above_ceiling"),
        ("d_stands", "stopped"),
        ("c_wire", "sensor"),
        ("b2",),
        ("b10",),
        ("a_home",),
    ]


def test_a_short_halt_and_a_common_rest_need_nobody(fed):
    fed.walk(15, a="resting", b="walking")
    assert fed.needs() == [("a",), ("b",)]
    fed.walk(60, a="resting", b="resting")
    assert fed.needs() == [("a",), ("b",)]


def test_a_stale_value_is_never_shown(fed):
    fed.join("a")
    fed.walk(1, a="walking")
    fed.send("a/coach", {"programme": "intervals", "state": "running", "advice": "hold"})
    (row,) = fed.rows()
    assert (row["vo2_ml_kg_min"], row["workout"]["advice"]) == (20, "hold")
    fed.walk(5)
    fed.send("a/live", {"session": "s", "elapsed_s": 1, "vo2_ml_kg_min": 20}, retain=True)
    (row,) = fed.rows()
    assert (row["vo2_ml_kg_min"], row["hr_bpm"], row["workout"]) == (None, None, None)
    assert row["heard_s_ago"] == 5

    fed.walk(1, a="walking")
    fed.send("a/status", "offline")
    assert [(r["vo2_ml_kg_min"], r["needs"]) for r in fed.rows()] == [(None, ["out_of_reach"])]
    fed.now_s += 86400
    assert fed.needs() == [("a",)]


def test_the_next_wearer_has_neither_the_values_nor_the_name_of_the_last(fed):
    fed.group._names["a", "x"] = "Red cap"
    fed.send("a/health", {"session": "s", "wearer": "x"})
    fed.walk(1, a="walking")
    assert [(row["name"], row["hr_bpm"]) for row in fed.rows()] == [("Red cap", 130)]
    assert fed.group.view("RED")["found"] == 1 and fed.group.view("blue")["found"] == 0
    fed.send("a/health", {"session": "t", "wearer": "y"})
    assert [(row["name"], row["hr_bpm"]) for row in fed.rows()] == [(None, None)]


def test_a_device_past_the_limit_is_refused_in_so_many_words(fed, caplog):
    for number in range(MAX_DEVICES + 2):
        fed.send(f"walker-{number}/status", "online")
    view = fed.group.view()
    assert (view["walkers"], view["refused"]) == (2000, 2)
    assert view["notices"] == caplog.messages and "takes 2000 devices" in caplog.text


def test_a_command_is_repeated_for_a_while_and_then_given_up(fed):
    fed.join("a")
    sent = []
    commander = _commander.Commander(lambda *message: sent.append(message))
    ((walker, _),) = fed.group.ranked(fed.now_s)
    commander.command([walker], "stop", {})
    for _ in range(8):
        fed.now_s += 1
        commander._repeat("a")
    assert len(sent) == 5 and len(set(sent)) == 1
    assert fed.rows()[0]["command"] == {
        "action": "stop",
        "followed": False,
        "reason": "No answer came.",
    }


def test_a_lost_answer_is_no_refusal_and_is_asked_for_without_a_late_start(fed):
    fed.join("a")
    sent = []
    commander = _commander.Commander(lambda _, payload: sent.append(json.loads(payload)))
    ((walker, _),) = fed.group.ranked(fed.now_s)
    commander.command([walker], "start", {})
    commander.hear("a", Reply(id=sent[0]["id"], nonce="first"))
    fed.now_s += 5
    commander._repeat("a")
    commander.hear("a", Reply(id=sent[0]["id"], nonce="too late"))
    assert [each.get("nonce") for each in sent] == [None, "first", None]
    assert (walker.outcome.followed, walker.outcome.reason) == (None, "No answer came.")
    commander.hear("a", Reply(id=sent[0]["id"], obeyed=True))
    assert (walker.outcome.followed, walker.outcome.reason) == (True, None)


def test_a_doubted_pulse_is_held_to_the_ceiling(fed):
    fed.join("a", ceiling=110)
    fed.send("a/live", {"session": "s", "elapsed_s": 1, "hr_bpm": None, "doubted_hr_bpm": 142})
    assert fed.needs() == [("a", "above_ceiling")]


def test_an_arrival_is_shown_only_while_it_is_fresh(fed):
    left = {"state": "on", "left_s": 600, "arrival": "2026-06-01T10:10:00Z", "daylight_s": -300}
    fed.join("a")
    fed.send("a/live", {"session": "s", "elapsed_s": 1, "route": left | {"left_m": 700}})
    assert fed.rows()[0]["route"] == left
    fed.now_s += 6
    assert fed.rows()[0]["route"] is None
