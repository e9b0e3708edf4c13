"""What a wearer did is kept, through an edit, a restart or a kill."""

import re

from playwright.async_api import expect

from tests.system.brokers import eventually
from tests.system.page.looks import downloaded_text, figure, fill, open_tab, tap
from tests.system.test_wearers import ZOE


async def set_pack(phone, typed):
    await open_tab(phone, "Hikes")
    await phone.get_by_label("Today's pack").fill(typed)
    await tap(phone, "Set")
    await expect(phone.locator("#toast")).to_contain_text(f"Pack set to {typed} kg")


async def test_fitness_appears_and_outlasts_an_edit_of_the_wearer(trail, phones):
    await trail.start()
    phone = await phones(f"{trail.url}#setup")
    await expect(phone.locator("#fitness-note")).to_contain_text("not known yet")
    while not trail.rig.readings or not trail.rig.readings[-1]["fitness_ml_kg_min"]:
        await trail.walk(300)
    await trail.walk(60)
    fitness = await figure(phone, "#fitness")  # with no reload

    await tap(phone, "Edit Default")
    await fill(phone, Resting="60", Height="177.5")
    await tap(phone, "Save")
    await expect(phone.locator("#wearer-list")).to_contain_text("177.5")
    await trail.kill_and_start()
    await phone.reload()
    await expect(phone.locator("#line-origin")).to_contain_text("learnt")
    # A resting pulse of 60, in place of the assumed 68, makes the same work a larger share.
    assert 0.85 * fitness < await figure(phone, "#fitness") < fitness
    await tap(phone, "Reset the pulse line")
    await expect(phone.locator("#fitness-note")).to_contain_text("not known yet")


async def test_each_wearer_keeps_a_pack_and_the_report_says_when_it_changed(trail, phones):
    await trail.start()
    phone, other = await phones(trail.url, timezone_id="Asia/Tokyo"), await phones(trail.url)
    await expect(other.locator("#wearer")).to_be_hidden()
    zoe = await trail.service.wearers.add(ZOE)
    await expect(other.locator("#wearer")).to_have_text("Default")
    await trail.walk(60)
    await set_pack(phone, "5")
    await trail.walk(20)
    await tap(phone, "End this hike")
    await set_pack(phone, "14")
    await phone.locator("#hike-list button").tap()
    report = await downloaded_text(phone, "Report")
    assert re.search(r"JST .* pack 0 kg, 5 kg from 0:01:0\d", report)

    await trail.kill_and_start()
    await expect(other.locator("#live-pack")).to_have_text("Pack 14 kg")
    await trail.service.wearers.choose(zoe.id)
    await expect(other.locator("#live-pack")).to_have_text("No pack")
    await trail.service.wearers.choose("default")
    await expect(other.locator("#live-pack")).to_have_text("Pack 14 kg")
    await trail.walk(10)
    with trail.rig.log() as log:
        assert log.wearer(log.last()).pack_kg == 14


async def test_the_peak_follows_its_hike_and_can_be_typed_or_cleared(trail, phones):
    await trail.start()
    zoe = await trail.service.wearers.add(ZOE)
    phone, other = await phones(f"{trail.url}#coach"), await phones(f"{trail.url}#hikes")
    await tap(phone, "Start the guided walk")
    await expect(phone.locator("#pace")).to_have_text("Walk slowly")
    await trail.walk(545)  # the demo's walker follows the coach, off the hill of its route
    await expect(phone.locator("#outcome")).to_contain_text("Target found")
    peak = re.search(r"peak of [\d.]+", await phone.locator("#plan").text_content())[0]

    await tap(other, "End this hike")
    await other.locator("#hike-list button").tap()
    await other.get_by_role("combobox", name="Wearer").select_option(label=ZOE["name"])
    await expect(other.get_by_role("dialog")).to_contain_text("body of the person who recorded it")
    await expect(other.get_by_role("dialog")).to_contain_text(f"With it goes the walking {peak}")
    await tap(other, "Save")
    await expect(phone.locator("#plan")).to_contain_text("First find your target")
    await trail.service.wearers.choose(zoe.id)
    await expect(phone.locator("#plan")).to_contain_text(peak)

    await phone.get_by_text("Type or clear your peak").tap()
    for typed, answer in [("200", "from 10 to 90 mL/kg/min"), ("23,5", "is 23.5")]:
        await phone.get_by_label("Walking peak").fill(typed)
        await tap(phone, "Keep")
        await expect(phone.locator("#toast")).to_contain_text(answer)
    await trail.kill_and_start()
    assert trail.service.coach.view()["peak_vo2_ml_kg_min"] == 23.5
    await tap(phone, "Clear")
    await expect(phone.locator("#plan")).to_contain_text("First find your target")


async def test_a_stopped_workout_stays_stopped_and_a_hill_is_not_forgotten(trail, phones):
    await trail.start()
    phone = await phones(f"{trail.url}#coach")
    await tap(phone, "Start the guided walk")
    await expect(phone.locator("#pace")).to_have_text("Walk slowly")
    await trail.walk(21)
    await tap(phone, "Stop the coach")
    await expect(phone.locator("#outcome")).to_contain_text("Guided walk stopped")
    await trail.kill_and_start()
    assert trail.service.coach.view()["workout"] is None

    await phone.reload()
    await tap(phone, "Start the guided walk")
    await expect(phone.locator("#pace")).to_have_text("Walk slowly")
    await trail.walk(5)
    trail.hiker.walk(trail.rig.clock.now(), 3.0, 10)
    await trail.walk(100)
    await trail.kill_and_start()  # and on, on the level
    await trail.walk(90)
    await expect(phone.locator("#outcome")).to_contain_text("slow stage went uphill")
    assert trail.service.coach.view()["workout"]["elapsed_s"] == 180


async def test_a_wearer_is_saved_whole_or_not_at_all(trail, phones):
    async def save_with_a_bad_profile():
        file = {"name": "cat.jpg", "mimeType": "image/jpeg", "buffer": b"no profile"}
        await phone.get_by_label("Profile a file").set_input_files(file)
        await tap(phone, "Save")
        await expect(phone.get_by_role("dialog").get_by_role("alert")).to_contain_text("profile")
        assert (wearers.all(), trail.service.status().session) == before

    await trail.start()
    phone, wearers = await phones(f"{trail.url}#setup"), trail.service.wearers
    before = wearers.all(), trail.service.status().session
    await tap(phone, "Edit Default")
    await fill(phone, Weight="80")
    await save_with_a_bad_profile()
    await tap(phone, "Close")
    await phone.get_by_label("Imperial").check()
    await tap(phone, "Add a wearer")
    await fill(phone, Name="Cy", Weight="154", Age="30")
    await phone.get_by_label("Height ft").fill("6")
    await phone.get_by_label("Male", exact=True).check()
    await save_with_a_bad_profile()

    # The request arrives, and its answer is lost.
    await phone.get_by_label("Profile a file").set_input_files([])
    await phone.route("**/wearers/add", lose_the_answer, times=1)
    await tap(phone, "Save")
    await expect(phone.get_by_role("dialog")).to_contain_text("may or may not have happened")
    await tap(phone, "Save")
    await expect(phone.locator("#wearer-sheet")).to_be_hidden()
    assert [person.body.height_cm for person in wearers.all()] == [175, 182.88]
    await tap(phone, "Edit Cy")
    await tap(phone, "Remove")
    await expect(phone.locator("#wearer-list li")).to_have_count(1)
    assert "walking peak and what was learnt of their pulse are deleted" in phone.questions[-1]


async def lose_the_answer(route):
    await route.fetch()
    await route.abort()


async def test_a_hike_that_began_behind_the_sheet_is_not_split_unasked(trail, phones):
    await trail.start()
    await trail.service.end_hike()
    phone = await phones(f"{trail.url}#setup")
    await tap(phone, "Edit Default")
    await fill(phone, Weight="80")

    async def start_a_hike_first(route):
        await trail.service.start_hike()
        await route.continue_()

    await phone.route("**/wearers/edit", start_a_hike_first, times=1)
    await tap(phone, "Save")
    await expect(phone.get_by_role("dialog")).to_contain_text("A hike has just begun")
    await expect(phone.locator("#hike-title")).to_have_text("Hike under way")
    assert (phone.questions, trail.service.wearers.worn.body.mass_kg) == ([], 70)
    await tap(phone, "Save")
    await eventually(lambda: trail.service.wearers.worn.body.mass_kg == 80)
    assert "ends the hike under way" in phone.questions[0]
