"""`demo --route` and `replay --route`, as they are typed."""

import json
import signal

import pytest
from pytest import approx

from gateway.cli import main
from tests.needs import ROOT
from tests.system.brokers import Subscriber, wait_for
from tests.system.commands import Child, output_of, records_of
from tests.system.harness import WEARER_FLAGS
from tests.system.routes import drawn
from tests.system.test_payloads import hold_to_schemas

HILL = ROOT / "docs/examples/hill.gpx"


@pytest.mark.parametrize(("receiver", "minutes"), [((), 17), (("--no-gps",), 23)])
def test_the_demo_walks_its_route_to_the_end_across_a_kill(tmp_path, broker, receiver, minutes):
    route = drawn(tmp_path / "route.gpx", 900)
    flags = f"--route={route}", f"--broker={broker.url}", "--data-dir=data", "--http-port=0"

    def along_m():
        latest = [json.loads(message.text)["route"] for message in home.received[-1:]]
        return max((left["along_m"] or 0 for left in latest if left), default=0)

    with Subscriber(broker.port, "vo2/+/live") as home:
        with Child(tmp_path, "demo", *flags, *receiver, "--speed=100") as demo:
            wait_for(lambda: along_m() > 300)
            demo.exit_status(signal.SIGKILL)
        to_the_end = "--speed=1000", f"--minutes={minutes}"
        with Child(tmp_path, "demo", *flags, *receiver, *to_the_end) as demo:
            assert demo.exit_status() == 0
    assert hold_to_schemas(home.received) == {"live"}
    # With no receiver, only some minutes of rest show that this is the end.
    stored = records_of("export", "last", "--data-dir", tmp_path / "data")
    assert stored[-1]["route"]["state"] == "done"
    assert stored[-1]["distance_m"] == approx(900, rel=0.2)  # and not 300 m more
    assert stored[-1]["ascent_m"] == approx(45, abs=8)


def test_a_recording_follows_a_route_with_times_only_where_it_has_a_date(tmp_path):
    dated = records_of("replay", HILL, "--route", HILL, *WEARER_FLAGS)
    left = dated[600]["route"]
    assert left["arrival"] < left["arrival_late"]
    # The sun set at 19:10 UTC there that day, by PyEphem 4.2.1.
    hours, minutes, _ = map(int, left["arrival"][11:-1].split(":"))
    assert left["daylight_s"] == approx(60 * (19 * 60 + 10 - 60 * hours - minutes), abs=400)
    assert left["daylight_s"] % 300 == 0
    assert "47.5" not in json.dumps(left)
    assert "Against the plan" in output_of(
        "replay", HILL, "--route", HILL, "--format=html", *WEARER_FLAGS
    )

    plain = tmp_path / "plain.csv"
    plain.write_text("time_s,speed_m_s\n" + "".join(f"{t},1.2\n" for t in range(120)))
    left = records_of("replay", plain, "--route", HILL, *WEARER_FLAGS)[-1]["route"]
    assert (left["left_s"] > 0, left["arrival"], left["daylight_s"]) == (True, None, None)


@pytest.mark.parametrize("command", [("demo",), ("replay", str(HILL), *WEARER_FLAGS)])
def test_a_bad_route_is_refused_as_plan_refuses_it(tmp_path, capsys, command):
    (route := tmp_path / "notes.txt").write_text("bread, cheese")
    assert main([*command, f"--route={route}"]) == 2
    assert "this is no GPX, TCX or FIT file" in capsys.readouterr().err
