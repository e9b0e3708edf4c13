import csv

import fitdecode
from playwright.async_api import expect

from tests.system.brokers import eventually
from tests.system.page.looks import (
    download,
    downloaded_text,
    elapsed_s,
    expect_link,
    hike_until,
    open_tab,
    tap,
)


async def test_a_hike_is_ended_downloaded_and_another_started(walker, phone):
    rig, _ = walker(speed=20)
    async with rig:
        await phone.goto(rig.service.page.url)
        await hike_until(phone, 70)

        await open_tab(phone, "Hikes")
        await tap(phone, "End this hike")
        await expect_link(phone, "Ready")
        await expect(phone.locator("#hike-list li")).to_have_count(1)
        await phone.locator("#hike-list button").tap()
        await phone.get_by_text("Data for analysis").tap()

        rows = list(csv.DictReader((await downloaded_text(phone, "Seconds")).splitlines()))
        assert len(rows) == await elapsed_s(phone)
        frames = fitdecode.FitReader(await (await download(phone, "FIT")).path())
        messages = [frame for frame in frames if frame.frame_type == fitdecode.FIT_FRAME_DATA]
        (session,) = (message for message in messages if message.name == "session")
        assert session.get_value("total_elapsed_time") == len(rows)
        assert "Time in zones" in await downloaded_text(phone, "Report")
        assert (await downloaded_text(phone, "Raw")).startswith("time_s,")
        await expect_link(phone, "Ready")

        await tap(phone, "Close")
        await tap(phone, "Start a hike")
        await expect_link(phone, "Live")
        await expect(phone.locator("#hike-title")).to_have_text("Hike under way")


async def test_the_phone_lends_its_time_and_sets_the_pack_in_pounds(walker, phone):
    async def set_pack(typed, answer):
        await phone.get_by_label("Today's pack").fill(typed)
        await tap(phone, "Set")
        await expect(phone.locator("#toast")).to_contain_text(answer)

    rig, _ = walker(speed=2)
    await phone.clock.set_system_time("2031-05-04T10:00:00Z")
    async with rig:
        await phone.goto(f"{rig.service.page.url}#setup")
        time = await eventually(lambda: rig.readings and rig.readings[-1]["time"])
        assert time.startswith("2031-05-04")

        await phone.get_by_label("Imperial").check()
        await open_tab(phone, "Hikes")
        await set_pack("heavy", "as a number")
        await set_pack("900", "The pack must be from 0 to 220 lb.")
        await set_pack("26,5", "Pack set to 26.5 lb.")
        assert rig.service.status().pack_kg == 12.02
        await phone.locator("#hike-list button").tap()
        assert "26.5 lb" in await downloaded_text(phone, "Report")
