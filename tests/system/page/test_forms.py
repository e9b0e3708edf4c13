"""A form shows what is in force, and saves whole or not at all."""

import json
import re

from playwright.async_api import expect

from tests.gateway.importing.files import gpx
from tests.gateway.progress.stored import guided_walk, hike, store
from tests.system.page.looks import downloaded_text, fill, open_tab, tap
from tests.system.test_wearers import ZOE

SESSION = "0001-bcdfgh"
START = "2026-06-14T08:30:00Z"
NARROW = {"viewport": {"width": 320, "height": 568}}


async def with_stored(trail, *hikes):
    store(trail.folder / "data", *hikes)
    await trail.start()
    await trail.service.end_hike()


async def test_a_hikes_sheet_saves_all_its_edits_or_none(trail, phones):
    def stored():
        with trail.rig.log() as log:
            found = log.hike(SESSION)
            return found.name, found.note, found.start

    async def open_sheet():
        await phone.locator("#hike-list button").last.tap()

    await with_stored(trail, hike(1, START))
    await trail.service.hikes.edit(SESSION, name="Ridge", note="Windy")
    phone = await phones(f"{trail.url}#hikes", timezone_id="UTC", **NARROW)
    sheet, before = phone.get_by_role("dialog"), stored()

    # Close abandons every edit, but only if the wearer agrees.
    await open_sheet()
    await fill(phone, Name="Lake", Note="", Started="2026-06-15T09:00")
    await expect(sheet.get_by_text("Not saved", exact=True)).to_be_visible()
    phone.agrees = False
    await sheet.get_by_label("Name").tap()
    await phone.keyboard.press("Escape")
    await expect(sheet.get_by_label("Name")).to_have_value("Lake")
    phone.agrees = True
    await tap(phone, "Close")
    await open_sheet()
    await expect(sheet.get_by_label("Note")).to_have_value("Windy")
    assert phone.questions == ["Close without saving your changes?"] * 2

    # A start that is refused takes the name with it.
    phone.agrees = False
    for start, why in [
        ("", "not removed"),
        ("2062-06-14T08:30", "Correct"),
        ("1999-01-01T08:30", "2000"),
    ]:
        await fill(phone, Name="Lake", Started=start)
        await tap(phone, "Save")
        await expect(sheet.get_by_role("alert")).to_contain_text(why)
    assert phone.questions[2].startswith("Is the date right? Jun 14, 2062")
    assert stored() == before

    # Edits outlast a reload, and the rest follows another phone.
    phone.agrees = True
    await phone.reload()
    await open_sheet()
    await trail.service.hikes.edit(SESSION, note="Calm")
    await expect(sheet.get_by_label("Note")).to_have_value("Calm")
    await expect(sheet.get_by_label("Name")).to_have_value("Lake")

    await fill(phone, Started="2026-06-15T09:00")
    await phone.get_by_text("Data for analysis").tap()
    assert json.loads(await downloaded_text(phone, "About"))["name"] == "Lake"
    assert stored() == ("Lake", "Calm", "2026-06-15T09:00:00Z")
    await expect(sheet.get_by_text("Not saved", exact=True)).to_be_hidden()


async def test_the_pack_and_a_height_in_feet_show_what_is_in_force(trail, phones):
    await trail.start()
    wearers = trail.service.wearers
    zoe = await wearers.add(ZOE)
    phone = await phones(f"{trail.url}#hikes")
    pack, mark = phone.get_by_label("Today's pack"), phone.locator("#pack-form .unsaved")
    await expect(pack).to_have_value("0")

    async def refused():
        await tap(phone, "Set")
        await expect(phone.locator("#toast")).to_contain_text("must be from 0 to 100 kg")

    for leave in (
        refused,
        lambda: wearers.choose(zoe.id),  # whose pack is 0 too
        phone.get_by_role("heading", name="Stored hikes").tap,
        lambda: phone.evaluate("document.dispatchEvent(new Event('visibilitychange'))"),
    ):
        await pack.fill("900")
        await expect(mark).to_be_visible()
        await leave()
        await expect(pack).to_have_value("0")
        await expect(mark).to_be_hidden()
    await pack.fill("7,25")
    await tap(phone, "Set")
    await expect(pack).to_have_value("7.25")
    await expect(phone.get_by_label("Carrying")).to_have_value("7.25")

    await open_tab(phone, "Setup")
    await phone.get_by_label("Imperial").check()
    await tap(phone, f"Edit {zoe.name}")
    for feet, inches, why in [
        ("5.11", "", "whole feet"),
        ("5'11", "", "whole feet"),
        ("5", "14", "under 12"),
    ]:
        await phone.get_by_label("Height ft").fill(feet)
        await fill(phone, Height=inches)
        await tap(phone, "Save")
        await expect(phone.get_by_role("dialog").get_by_role("alert")).to_contain_text(why)
    await fill(phone, Height="11")
    await tap(phone, "Save")
    await expect(phone.locator("#wearer-list")).to_contain_text("5 ft 11 in")
    assert (wearers.worn.body.height_cm, wearers.worn.body.mass_kg) == (180.34, zoe.body.mass_kg)


async def test_a_wearer_who_is_added_again_is_offered_their_hikes(trail, phones):
    async def add(name, weight):
        await open_tab(phone, "Setup")
        await tap(phone, "Add a wearer")
        await fill(phone, Name=name, Weight=weight, Height="175", Age="40")
        await phone.get_by_label("Female").check()
        await tap(phone, "Save")
        await expect(phone.locator("#wearer-sheet")).to_be_hidden()

    walks = [hike(n, START, workouts=[guided_walk(21.5)], wearer_id="removed") for n in (1, 2)]
    await with_stored(trail, *walks)
    phone = await phones(trail.url)
    await add("Unlike", "100")
    phone.agrees = False
    async with phone.expect_event("dialog"):
        await add("Anna", "71")
    [question] = phone.questions
    assert question.startswith("Give Anna the 2 hikes of a removed wearer")

    phone.agrees = True
    await tap(phone, "Choose Anna")
    await expect(phone.locator("#wearer")).to_have_text("Anna")
    await open_tab(phone, "Progress")
    await expect(phone.locator("#trends")).to_contain_text("Walking peak–")
    await tap(phone, "Give 2 hikes")
    await expect(phone.locator("#week-list")).to_contain_text("2 hikes")
    await expect(phone.locator("#uncounted")).to_be_hidden()
    await expect(phone.locator("#progress")).not_to_contain_text("of 60")
    assert trail.service.coach.view()["peak_vo2_ml_kg_min"] == 21.5
    again = await phone.request.post(
        f"{trail.url}api/hikes/move-all", data={"from": "removed", "to": "default"}
    )
    assert "already been moved" in await again.text()


async def test_an_imported_hike_keeps_its_zone_and_follows_a_corrected_weight(trail, phones):
    def stored():
        with trail.rig.log() as log:
            [hike] = log.hikes(zoe.id)
            return hike, log.body(hike.summary["session"]).mass_kg

    await with_stored(trail)
    wearers = trail.service.wearers
    zoe = await wearers.add(ZOE)
    await wearers.choose(zoe.id)
    phone = await phones(f"{trail.url}#hikes", timezone_id="UTC")
    # Monday 09:00 in New Zealand, while it is Sunday for the phone.
    file = {"name": "a.gpx", "mimeType": "", "buffer": gpx().replace(b"Z<", b"+12:00<")}
    await phone.locator("#import-files").set_input_files(file)
    await expect(phone.locator("#import-note")).to_contain_text("1 stored")
    await phone.reload()  # the service would notice the hike, but its time stands still
    await tap(phone, re.compile(r"May 6, 2024, 9:00"))
    await expect(phone.get_by_label("Started")).to_have_value("2024-05-06T09:00")
    await fill(phone, Started="2024-05-06T08:00")
    await tap(phone, "Save")
    await expect(phone.locator("#hike-sheet")).to_be_hidden()
    await open_tab(phone, "Progress")
    await expect(phone.locator("#week-list")).to_contain_text("Week of 6 May 2024")
    before, _ = stored()
    assert before.start == "2024-05-05T20:00:00Z"

    await wearers.choose("default")
    await expect(phone.locator("#wearer")).not_to_have_text(zoe.name)
    await open_tab(phone, "Setup")
    await tap(phone, f"Edit {zoe.name}")
    await fill(phone, Weight="85")
    phone.agrees = False
    async with phone.expect_event("dialog"):
        await tap(phone, "Save")
    assert phone.questions[0].startswith(f"Compute 1 hike that {zoe.name} imported again")
    assert stored() == (before, zoe.body.mass_kg)
    phone.agrees = True
    await tap(phone, f"Edit {zoe.name}")
    await tap(phone, "Compute imported hikes again")
    await expect(phone.locator("#again-note")).to_have_text(f"1 hike of {zoe.name} computed again.")
    after, mass_kg = stored()
    assert (after.start, mass_kg) == (before.start, 85)
    assert after.summary["kcal"] > before.summary["kcal"]
