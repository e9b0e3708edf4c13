"""`doctor` on the power, the clock and the disk, beside a real broker and a running service."""

import asyncio
import logging
import os
import re
import shutil
import subprocess
import sys
from types import SimpleNamespace

import pytest

from drivers.board import BoardHealth
from drivers.sim.clock import SimClock
from gateway.doctor import machine
from gateway.doctor.findings import findings
from gateway.doctor.line import Line
from gateway.log.folder import set_aside
from gateway.log.schema import FILE_NAME
from gateway.service.bug_report import doctors_report
from gateway.settings.tables import Config
from tests.drivers.test_board import kernel_says
from tests.gateway.log.made import batches, store
from tests.system.brokers import Mosquitto, free_port
from tests.system.harness import WEARER_FLAGS, Rig
from tests.system.patient import WEARER, Patient


def doctor(folder, *flags):
    """The command, with that folder's config.toml and no Bluetooth."""
    command = [sys.executable, "-m", "gateway", "doctor", f"--config={folder}/config.toml"]
    return subprocess.run(
        [*command, *WEARER_FLAGS, *flags],
        env=os.environ | {"DBUS_SYSTEM_BUS_ADDRESS": f"unix:path={folder}/no-bus"},
        capture_output=True,
        text=True,
    )


@pytest.fixture
def pi(tmp_path, capsys, monkeypatch):
    return Patient(tmp_path, capsys, monkeypatch)


async def test_a_weak_power_bank_and_a_hot_pack(pi):
    kernel_says(pi.root, "hwmon/hwmon1", name="rpi_volt", in0_lcrit_alarm=1)
    kernel_says(pi.root, "thermal/thermal_zone0", type="cpu-thermal", temp=82_100)
    await pi.examine()
    assert ["power bank" in pi.problems[0], "82 °C" in pi.problems[1]] == [True, True]


async def test_the_findings_for_a_bug_report_tell_of_no_body_or_place(tmp_path):
    async with Rig(tmp_path, clock=SimClock(50)) as rig:
        await rig.clock.sleep(10)
        config = rig.config.model_copy(update={"wearer": Config(wearer=WEARER).wearer})
        text = await findings(config, rig.service.health().sensors, BoardHealth(True, 50))
    for finding in ("Accelerometer (ADXL345): working", "GPS (u-blox)", "too weak", "MB free"):
        assert finding in " ".join(text.split())  # where a line wraps depends on the path
    assert not re.search(r"kg|female|beats|47\.5|token", text)


async def test_a_broker_that_is_down_and_one_that_refuses(pi, tmp_path):
    (tmp_path / "password").write_text("not-the-word")
    with Mosquitto(tmp_path, users={"gateway": "right"}) as broker:
        account = {"username": "gateway", "password_file": tmp_path / "password"}
        down = {"url": f"mqtt://127.0.0.1:{free_port()}"}
        await pi.examine(brokers=[down, {"url": broker.url} | account])
    assert "start the broker" in pi.problems[0]
    assert "check username and password_file" in pi.problems[1]
    assert "not-the-word" not in pi.text


@pytest.mark.parametrize(("is_set", "words"), [(True, "set by a time"), (False, "trust_clock")])
async def test_the_clock_is_never_a_problem(pi, is_set, words, monkeypatch):
    monkeypatch.setattr(machine, "system_clock_is_set", lambda: is_set)
    await pi.examine()
    assert words in pi.text
    assert not pi.problems


async def test_a_disk_that_is_nearly_full(pi, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=12_000_000))
    await pi.examine()
    assert "only 12 MB free" in pi.problems[0]


async def test_a_data_folder_that_cannot_be_written(pi):
    pi.data_dir.write_text("a file")
    await pi.examine()
    assert "choose another data_dir" in pi.problems[0]


async def test_a_damaged_log_is_reported_and_left_as_it_is(pi):
    pi.data_dir.mkdir()
    (pi.data_dir / FILE_NAME).write_bytes(b"not a database" * 100)
    await pi.examine()
    assert "damaged" in pi.problems[0]
    assert (pi.data_dir / FILE_NAME).read_bytes() == b"not a database" * 100


async def test_a_log_that_opens_but_has_a_blank_page_is_not_ok(pi, tmp_path):
    async with Rig(tmp_path, hike_limit_s=100) as rig:
        await rig.finished()
    await pi.examine()
    assert ("Hikes in the log: 1" in pi.text, pi.problems) == (True, [])
    path = pi.data_dir / FILE_NAME
    path.write_bytes(path.read_bytes()[:-4096] + bytes(4096))
    await pi.examine()
    assert "damaged" in pi.problems[0]


async def test_a_log_that_takes_no_writes_or_waits_for_its_salvage_is_not_ok(pi):
    path = store(pi.data_dir, batches("0001-bbbbbb", 5)) / FILE_NAME
    path.write_bytes(path.read_bytes()[:18] + b"\6" + path.read_bytes()[19:])
    await pi.examine()
    assert "is damaged" in pi.problems[0]
    set_aside(pi.data_dir)
    await pi.examine()
    assert "damaged-1" in pi.problems[0]


async def test_an_incomplete_wearer(pi):
    await pi.examine(wearer={"height_cm": 175, "age": 40, "sex": "male"})
    assert "mass_kg" in pi.problems[0]


async def test_the_pages_code_carries_its_token(pi):
    await pi.examine(page={"host": "0.0.0.0"})
    assert f"#token={(pi.data_dir / 'page-token').read_text().strip()}" in pi.text
    assert "█" in pi.printed


async def test_a_running_gateway_is_asked_and_keeps_its_sensors(pi, tmp_path):
    page = {"port": free_port(), "token_file": tmp_path / "token"}
    async with Rig(tmp_path, page=page, clock=SimClock(20)) as rig:
        await rig.clock.sleep(15)
        await pi.examine(page=page, sensors={"strap": pi.strap.name})
        assert not pi.problems
        assert "Accelerometer (ADXL345): working" in pi.text
        assert "Latest reading: VO2" in pi.text

        await pi.examine(page=page | {"port": free_port()})
        assert "page does not answer" in pi.problems[0]
    assert not pi.bus.written


async def test_a_user_who_cannot_see_the_service_touches_nothing(pi, monkeypatch):
    pi.data_dir.mkdir()
    monkeypatch.setattr(os, "access", lambda *_: False)
    await pi.examine()
    assert "sudo vo2-gateway doctor" in pi.problems[0]
    assert not pi.bus.written


async def test_the_bug_report_without_the_service_tells_of_no_person(pi):
    pi.strap.name = "Granny's HRM"
    settings = {"sensors": {"strap": pi.strap.address}, "page": {"host": "0.0.0.0"}}
    await pi.examine(**settings)
    checks = pi.examination
    report = doctors_report(checks.config, checks.public, checks.strap_model)
    for told in ("\nkernel ", "ADXL345 at 0x53", "1.00 g, still", "battery 90 %", "MB free"):
        assert told in report
    for private in ("Granny", "C0:9E", "0BADCAFE", "70 kg", "beats", "token"):
        assert private in pi.text
        assert private not in report


async def test_the_bug_report_of_a_running_gateway_is_its_own(tmp_path, caplog):
    caplog.set_level(logging.INFO)
    path, port = tmp_path / "config.toml", free_port()
    path.write_text(f'data_dir = "data"\n[sensors]\ni2c_bus = 999\n[page]\nport = {port}\n')
    sensors = {"strap": "off", "gps": "off"}
    async with Rig(tmp_path, page={"port": port}, sensors=sensors, clock=SimClock(5)):
        done = await asyncio.to_thread(doctor, tmp_path, "--output=-")
    assert "Hike 0001-" in done.stdout
    assert "Strap: off in the configuration" in done.stdout
    assert "Wearer" in done.stderr and "Wearer" not in done.stdout


def test_a_command_is_never_broken_across_lines():
    command = "`sudo raspi-config nonint do_i2c 0`"
    assert command in str(Line("note", f"{'word ' * 16}{command} and reboot"))


def test_the_command_on_a_machine_with_no_hardware(tmp_path):
    config = tmp_path / "config.toml"
    config.write_text('data_dir = "data"\n[sensors]\ni2c_bus = 999\n')
    done = doctor(tmp_path, "--output", report := tmp_path / "report.txt")
    assert (done.returncode, done.stderr) == (1, f"The bug report is in {report}.\n")
    assert "/dev/i2c-999 is missing" in report.read_text()
    assert "/dev/i2c-999 is missing" in done.stdout
    assert "D-Bus" in done.stdout
    assert "70 kg, 175 cm" in done.stdout
