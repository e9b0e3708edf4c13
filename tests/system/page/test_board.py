"""A leader's morning: three `demo` walkers on mosquitto, and the board on a phone."""

import csv
import io
import json
import re
import signal
from contextlib import ExitStack
from urllib.request import Request, urlopen

from playwright.async_api import expect

from tests.system.brokers import Subscriber, eventually
from tests.system.commands import Child, records_of
from tests.system.groups import Board, Sender
from tests.system.page.looks import assert_all_is_named, downloaded_text, fill, tap

NAMES = ("walker-1", "walker-2", "walker-3")
NARROWEST_GAP_PX = """Math.min(...[...document.querySelectorAll("#walkers .vo2")].map(vo2 => {
    const text = new Range();
    text.selectNodeContents(vo2);
    const pulse = vo2.parentElement.nextElementSibling;
    return pulse.getBoundingClientRect().left - text.getBoundingClientRect().right;
}))"""


class Walker:
    def __init__(self, stack, folder, broker, name, settings):
        self._stack, self._folder, self._name = stack, folder, name
        (folder / f"{name}.toml").write_text(
            f'device = "{name}"\ndata_dir = "{name}"\n[sensors]\ngps = "off"\n{settings}\n'
            f'[[brokers]]\nurl = "{broker.url}"\ncommands = true\n'
        )
        self.start()

    def start(self):
        flags = f"--config={self._name}.toml", "--speed=10", "--http-port=0"
        self.child = self._stack.enter_context(Child(self._folder, "demo", *flags))

    def fast_s(self, heard):
        own = [m for m in heard.on("coach") if m.topic == f"vo2/{self._name}/coach"]
        return json.loads(own[-1].text)["fast_s"]

    async def go_home(self, heard):
        url = self.child.says(r"Live page: (\S+)")[1]
        urlopen(Request(f"{url}api/hike/end", b"{}", {"Content-Type": "application/json"})).close()
        await eventually(lambda: heard.on(f"{self._name}/session"))
        assert self.child.exit_status(signal.SIGTERM) == 0


async def test_a_common_start_a_dropout_and_a_killed_board_end_in_everyones_own_weeks(
    tmp_path, broker, phones
):
    settings = (
        "[coach]\npeak_vo2_ml_kg_min = 20\nslow_s = 600",
        "[coach]\npeak_vo2_ml_kg_min = 22\n[wearer]\nmass_kg = 90",
        "[wearer]\nmass_kg = 55",
    )
    with ExitStack() as stack:
        heard = stack.enter_context(Subscriber(broker.port))
        board = stack.enter_context(Board(tmp_path, f"--broker={broker.url}"))
        walkers = [
            Walker(stack, tmp_path, broker, *each) for each in zip(NAMES, settings, strict=True)
        ]
        phone = await phones(board.url)
        rows = phone.locator("#walkers li")
        first, second, third = (rows.filter(has_text=name) for name in ("Red cap", *NAMES[1:]))
        await expect(rows.locator(".vo2")).to_have_text([re.compile(r"\d")] * 3)

        await tap(phone, "walker-1")
        await fill(phone, Name="Red cap")
        await assert_all_is_named(phone)
        await tap(phone, "Save the name")

        await tap(phone, "Start all")
        await fill(phone, Sets="20", Slow="0,33", Fast="60")
        await tap(phone, "Start now")
        await expect(phone.get_by_role("alert")).to_contain_text("from 10 s to 10 min")
        await fill(phone, Fast="1")
        await tap(phone, "Start now")
        await expect(phone.locator("#followed")).to_have_text("2 of 3 followed.")
        await expect(third).to_contain_text("Did not start. There is no target yet")
        await expect(phone.locator("#unheard")).to_have_text("3 phones are not listening.")
        for row in (first, second):
            await expect(row).to_contain_text("Started, but their phone is not listening.")
            await expect(row).to_contain_text(re.compile(r"Fast \d:\d\d\s*On target"))
        await eventually(lambda: all(walker.fast_s(heard) > 15 for walker in walkers[:2]))

        await phone.set_viewport_size({"width": 320, "height": 568})
        assert await phone.evaluate(NARROWEST_GAP_PX) >= 8
        await phone.set_viewport_size({"width": 390, "height": 664})

        walkers[1].child.exit_status(signal.SIGKILL)
        await expect(rows.first).to_contain_text(re.compile("walker-2.*Out of reach", re.S))
        await expect(second.locator("dd")).to_have_text(["–"] * 4)

        board.kill()
        await expect(phone.locator("#link")).to_have_text("No link")
        await expect(rows.locator(".vo2")).to_have_text(["–"] * 3)
        await walkers[2].go_home(heard)  # its last minute and its summary must wait in the broker
        walkers[1].start()
        board.start()
        for row in (first, second):
            await expect(row.locator(".phase")).to_have_text(re.compile("Fast|Slow"))

        await first.get_by_role("checkbox").check()
        await tap(phone, "Stop 1 chosen")
        await expect(first).to_contain_text("Followed the stop")
        await expect(first.locator(".phase")).to_have_text("Workout")
        await expect(second.locator(".phase")).to_have_text(re.compile("Fast|Slow"))

        for walker in walkers[:2]:
            await walker.go_home(heard)
        own = {name: records_of("progress", "--data-dir", tmp_path / name) for name in NAMES}
        await eventually(
            lambda: {w["device"]: w["weeks"] for w in json.loads(board.text("weeks"))} == own
        )
        fast_min = [sum(week["fast_min"] for week in own[name]) for name in NAMES]
        assert fast_min[0] > 0 and fast_min[1] > 0 and fast_min[2] == 0
        for name, count in board.minutes().items():
            hikes = records_of("sessions", "--data-dir", tmp_path / name)
            assert count >= sum(hike["elapsed_s"] // 60 for hike in hikes) > 0

        table = csv.DictReader(io.StringIO(await downloaded_text(phone, "All weeks as CSV")))
        assert list(table) == [
            {"device": name, "wearer": "default", "name": "Red cap" * (name == "walker-1")}
            | {field: "" if value is None else str(value) for field, value in week.items()}
            for name in NAMES
            for week in own[name]
        ]
        await tap(phone, "Red cap")
        cells = phone.locator("#week-rows tr").first.locator("td")
        await expect(cells.nth(2)).to_have_text(str(int(own["walker-1"][-1]["fast_min"])))
        await tap(phone, "Remove their data")
        await expect(rows).to_have_count(2)

        with Sender(broker.port) as sender:
            sender.send("<img src=x onerror=alert(1)>/status", "online")
        await expect(rows.first.locator(".name")).to_have_text("<img src=x onerror=alert(1)>")
        assert await phone.evaluate("document.documentElement.scrollWidth") == 390
    broker.stop()
    assert b"Red cap" not in (broker.folder / "mosquitto.db").read_bytes()


async def test_a_large_group_behind_a_token_can_be_searched(tmp_path, broker, phones):
    (tmp_path / "token").write_text(token := "a" * 22)
    (tmp_path / "locked.toml").write_text('[page]\ntoken_file = "token"')
    flags = f"--broker={broker.url}", "--config=locked.toml"
    with Board(tmp_path, *flags) as board, Sender(broker.port) as sender:
        for number in range(1, 204):
            sender.send(f"walker-{number}/status", "online")
        phone = await phones(board.url)
        await expect(phone.locator("#link")).to_have_text("Locked")
        await phone.goto(f"{board.url}#token={token}")
        await expect(phone.locator("#more")).to_contain_text("3 more are not shown")
        await phone.get_by_role("textbox", name="Find").fill("R-203")
        await expect(phone.locator("#walkers .name")).to_have_text(["walker-203"])
