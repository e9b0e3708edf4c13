"""The page sets its numbers against the wearer, and keeps their own settings."""

import re

from playwright.async_api import expect

from tests.system.page.looks import downloaded_text, open_tab, tap
from tests.system.test_wearers import ZOE


async def test_effort_names_its_basis_and_an_ignored_pulse_is_still_shown(trail, phones):
    await trail.start()
    await trail.walk(100)
    phone = await phones(trail.url)
    await expect(phone.locator("#effort")).to_contain_text(re.compile(r"Easy\s*\d+ % of guessed"))
    await open_tab(phone, "Setup")
    await expect(phone.locator("#fitness-note")).to_contain_text("walking with a strap")
    await tap(phone, "Edit Default")
    await phone.get_by_label("Exercise in a usual week").select_option("0")
    await phone.get_by_label("My pulse is no guide").check()
    await tap(phone, "Save")
    await expect(phone.locator("#fitness-note")).to_contain_text("no guide to effort")

    await trail.kill_and_start()
    await trail.walk(130)
    await open_tab(phone, "Live")
    await expect(phone.locator("#zone")).to_have_text("Fairly easy")
    await expect(phone.locator("#pulse")).to_have_text(re.compile(r"\d"))
    await open_tab(phone, "Hikes")
    await phone.locator("#hike-list button").first.tap()
    report = await downloaded_text(phone, "Report")
    assert all(words in report for words in ("How hard it was for you", "guessed", "not used"))


async def test_each_wearer_has_their_own_sets_and_pulse_ceiling(trail, phones):
    await trail.start(coach={"peak_vo2_ml_kg_min": 30})
    zoe, phone = await trail.service.wearers.add(ZOE), await phones()
    await phone.goto(f"{trail.url}#coach")
    await expect(phone.locator("#plan")).to_contain_text("Thin air lowers them by 2 %")  # at 620 m
    await expect(phone.get_by_label("Ceiling", exact=True)).to_have_value("20.6")
    await phone.get_by_text("Your own sets and goal").tap()
    for label, typed in {"Sets": "3", "Fast min": "20", "a week": "45"}.items():
        await phone.locator("#programme-form").get_by_label(label).first.fill(typed)
    await tap(phone, "Save these")
    await expect(phone.locator("#toast")).to_contain_text("A fast phase must be from")
    await phone.get_by_label("Fast min").first.fill("1,5")
    await tap(phone, "Save these")
    await expect(phone.locator("#plan")).to_contain_text("3 × (3:00 slow, then 1:30 fast)")

    await expect(phone.locator("#pulse-ceiling")).to_contain_text("no medical alarm")
    await phone.get_by_label("Highest pulse").fill("85")
    await tap(phone, "Apply")
    await expect(phone.locator("#mute")).to_contain_text("Sounds are on")  # with no workout
    await open_tab(phone, "Progress")
    await expect(phone.locator("#this-week")).to_contain_text("of 45")

    await trail.kill_and_start()
    assert (trail.rig.health()["hr_ceiling_bpm"], trail.service.coach.view()["sets"]) == (85, 3)
    await trail.service.wearers.choose(zoe.id)
    assert (trail.rig.health()["hr_ceiling_bpm"], trail.service.coach.view()["sets"]) == (None, 5)
