"""A gateway that people share, managed as the page does it."""

import logging
from pathlib import Path

import pytest

from drivers.errors import InputError
from drivers.sim.clock import SimClock
from gateway.page.port import Managed
from gateway.replay.rerun import Rerun
from tests.system.brokers import Subscriber, eventually
from tests.system.harness import Rig, booted

ZOE = {"name": "Zoë Quill", "mass_kg": 53.7, "height_cm": 161.3, "age": 68, "sex": "female"}
PROFILE = (Path(__file__).parents[1] / "gateway/wearers/profile_v1.toml").read_bytes()


def owners(rig):
    with rig.log() as log:
        return [hike.summary["wearer"] for hike in log.hikes()]


async def test_a_second_wearer_gets_their_own_hike_and_strap_and_no_broker_their_name(
    tmp_path, broker
):
    rig = Rig(tmp_path, clock=SimClock(80), brokers=[{"url": broker.url}])
    with Subscriber(broker.port, "#") as phone:
        async with rig:
            desk = rig.service.wearers
            assert isinstance(rig.service, Managed)
            await rig.clock.sleep(45)
            worn, spare = await desk.straps_in_range()
            assert rig.health()["sensors"]["strap"]["model"] == worn.name
            zoe = await desk.add(ZOE | {"strap": spare.address})
            await desk.choose(zoe.id)
            first = len(rig.readings)
            await rig.clock.sleep(30)
            assert rig.health()["sensors"]["strap"]["model"] == spare.name
            assert rig.service.page.coach.wearer == rig.service.status().wearer == zoe.id
            await rig.service.hikes.edit(rig.health()["session"], name="Quill's hill", note="Zoë")
            await rig.service.end_hike()
            await rig.clock.sleep(10)
            assert rig.service.status().hr_bpm > 60
            await eventually(lambda: len(phone.on("session")) == 2)

    assert [s["wearer"] for s in phone.payloads("session")] == owners(rig) == ["default", zoe.id]
    assert not any("Quill" in m.text or "Zo" in m.text for m in phone.received)
    assert rig.readings[first]["elapsed_s"] == 1
    with rig.log() as log:
        assert log.wearer(log.last()).mass_kg == 53.7
    async with Rig(tmp_path) as again:
        await again.clock.sleep(15)
        assert again.service.status().wearer_name == "Zoë Quill"
        assert again.health()["sensors"]["strap"]["model"] == spare.name


async def test_a_new_wearer_a_pack_and_a_reset_replay_exactly(tmp_path):
    async with Rig(tmp_path) as rig:
        desk = rig.service.wearers
        twin = await desk.add(desk.all()[0].fields() | {"name": "Twin"})
        expected = await desk.pulse_line("default")
        await desk.choose(twin.id)
        await desk.choose("default")
        await rig.clock.sleep(21)
        rig.service.set_pack(9)
        await rig.clock.sleep(7)
        await desk.reset_pulse_line("default")
        assert await desk.pulse_line("default") == expected
        await rig.clock.sleep(10)
    async with Rig(tmp_path) as again:
        assert await again.service.wearers.pulse_line("default") == expected
        await again.clock.sleep(10)
    with rig.log() as log:
        assert list(Rerun(log, log.last())) == list(log.readings(log.last()))
        chips = [change.values for change in log.changes(log.last()) if change.kind == "chips"]
        assert chips[0]["accelerometer"] == "ADXL345"


async def test_only_a_new_body_or_profile_ends_the_hike_and_leaves_no_tiny_one(tmp_path):
    async with await booted(tmp_path) as rig:
        desk, session = rig.service.wearers, rig.health()["session"]
        await rig.clock.sleep(70)
        await desk.edit("default", {"name": "Al", "pack_kg": 7, "strap": "off"})
        await desk.edit((await desk.add(ZOE)).id, {"age": 69})
        with pytest.raises(InputError):
            await desk.edit("default", {"mass_kg": 7})
        assert (rig.health()["session"], rig.service.status().pack_kg) == (session, 7)
        for mass_kg, walk_s in [(77, 5), (78, 45), (79, 5)]:
            await desk.edit("default", {"mass_kg": mass_kg})
            await rig.clock.sleep(walk_s)
        await rig.service.hikes.edit(rig.health()["session"], note="Short, and mine")
        await desk.edit("default", {"mass_kg": 80})
        await rig.clock.sleep(70)
        await desk.set_profile("default", PROFILE)
        await rig.clock.sleep(30)
        assert (await desk.pulse_line("default")).origin == "profile"
    with rig.log() as log:
        assert [log.wearer(s["session"]).mass_kg for s in log.sessions()] == [70, 79, 80, 80]


async def test_removing_the_chosen_wearer_keeps_their_hikes(tmp_path):
    async with await booted(tmp_path) as rig:
        zoe = await rig.service.wearers.add(ZOE)
        await rig.service.wearers.choose(zoe.id)
        await rig.clock.sleep(30)
        await rig.service.wearers.remove(zoe.id)
        await rig.clock.sleep(30)
    assert owners(rig) == [zoe.id, "default"]


async def test_a_hike_is_moved_once_it_has_ended_and_deleted_at_any_time(tmp_path):
    async with await booted(tmp_path) as rig:
        hikes, zoe = rig.service.hikes, await rig.service.wearers.add(ZOE)
        await rig.clock.sleep(30)
        session = rig.health()["session"]
        with pytest.raises(InputError, match="End the hike first"):
            await hikes.edit(session, wearer_id=zoe.id)
        await rig.service.end_hike()
        with pytest.raises(InputError, match="no such wearer"):
            await hikes.edit(session, wearer_id="nobody")
        await hikes.edit(session, wearer_id=zoe.id)
        await rig.service.start_hike()
        await rig.clock.sleep(70)
        await hikes.delete(rig.health()["session"])
        await rig.clock.sleep(10)
        assert rig.health()["session"] is None
        assert rig.health()["brokers"][0]["backlog"] == 2  # the first hike's minute and summary
    assert owners(rig) == [zoe.id]


async def test_a_damaged_file_of_wearers_stops_no_hike(tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data/wearers.json").write_text('{"v": 1, "chos')
    async with await booted(tmp_path) as rig:
        await rig.clock.sleep(10)
        assert "wearers.json is damaged" in rig.service.status().warnings[0]
        assert rig.readings[-1]["vo2_ml_kg_min"]


async def test_the_bug_report_says_what_is_wrong_and_nothing_of_who(tmp_path, broker, caplog):
    caplog.set_level(logging.INFO)
    (tmp_path / "password").write_text("hunter-two")
    account = {"url": broker.url, "username": "quillhome", "password_file": tmp_path / "password"}
    sensors = {"barometer": "off"}
    async with Rig(tmp_path, device="zoes-pi", brokers=[account], sensors=sensors) as rig:
        await rig.clock.sleep(15)
        zoe = await rig.service.wearers.add(ZOE | {"strap": "Granny's HRM"})
        await rig.service.wearers.choose(zoe.id)
        await rig.clock.sleep(15)
        await rig.service.wearers.remove(zoe.id)
        report = await rig.service.machine.bug_report()
    for expected in ("vo2-gateway ", "numpy ", "Barometer: off", "Polar H10 [", "not in range"):
        assert expected in report
    for private in ("Zo", "Granny", "5A17C0DE", "53.7", "161.3", "hunter", "quillhome", "zoes"):
        assert private not in report
