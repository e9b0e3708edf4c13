"""The page says what happened, on every phone, and shows nothing stale."""

import re
from datetime import UTC, datetime

from playwright.async_api import expect

from gateway.page.token import passphrase_of
from gateway.settings.tables import LogSettings
from tests.system.commands import output_of
from tests.system.page.looks import downloaded_text, expect_link, open_tab, tap
from tests.system.test_wearers import ZOE

COACH = {"peak_vo2_ml_kg_min": 22, "sets": 2, "slow_s": 60, "fast_s": 60}


async def test_the_lists_follow_what_another_phone_does(trail, phones):
    await trail.start()
    phone, other = await phones(f"{trail.url}#hikes"), await phones(f"{trail.url}#setup")
    await expect(phone.locator("#hikes-note")).to_contain_text("listed in a few seconds")
    await trail.walk(10)
    await expect(phone.locator("#hike-list")).to_contain_text("so far")

    await tap(other, "Find straps")
    while not await other.locator("#strap-list li").count():
        await trail.walk(1)
    await expect(other.locator("#strap-list")).to_contain_text("In use")
    zoe = await trail.service.wearers.add(ZOE)
    await trail.service.wearers.choose(zoe.id)
    await expect(other.locator("#wearer-list li").last).to_contain_text("Wearing")
    await expect(other.locator("#strap-list")).not_to_contain_text("In use")

    await trail.walk(10)
    await open_tab(other, "Hikes")
    await expect(phone.locator("#whose")).to_have_value(zoe.id)
    await other.locator("#hike-list button").tap()
    deleted = trail.service.status().session
    await tap(other, "Delete")
    await expect(phone.locator("#hikes-note")).to_have_text("None yet.")
    assert "recording stops" in other.questions[-1]
    await trail.kill_and_start()
    assert int(trail.service.status().session[:4]) == int(deleted[:4]) + 1

    await phone.get_by_label("Whose hikes").select_option(label="Everyone")
    await trail.walk(30)
    output_of(
        "edit", trail.service.status().session, "--name=Shell", "--data-dir", trail.rig.data_dir
    )
    await trail.walk(7)
    await expect(phone.locator("#hike-list")).to_contain_text("Shell")


async def test_a_hike_is_given_its_right_date_and_its_gpx_shows_a_power_cut(trail, phones):
    await trail.start()
    await trail.walk(40)
    await trail.kill_and_start()
    await trail.walk(40)
    await trail.service.end_hike()
    phone = await phones(f"{trail.url}#hikes", timezone_id="Europe/Vienna")
    await phone.locator("#hike-list button").tap()
    await phone.get_by_label("Started").fill("2026-07-04T09:30")
    await tap(phone, "Save")
    await expect(phone.locator("#hike-list")).to_contain_text(re.compile(r"Jul 4, 2026, 9:30"))
    await phone.locator("#hike-list button").tap()
    assert "09:30 CEST" in await downloaded_text(phone, "Report")
    gpx = await downloaded_text(phone, "GPX")
    assert gpx.count("<trkseg>") == 2
    first = datetime.fromisoformat(re.search("<time>(.*?)<", gpx)[1])
    assert 0 < (first - datetime(2026, 7, 4, 7, 30, tzinfo=UTC)).total_seconds() < 30


async def test_a_workout_that_is_cut_short_says_why_and_what_it_earned(trail, phones):
    await trail.start(coach=COACH, log=LogSettings(rest_ends_hike_min=2))
    phone = await phones(f"{trail.url}#coach")
    await phone.get_by_label("Ceiling", exact=True).fill("200")
    await tap(phone, "Start a steady climb")
    await expect(phone.locator("#toast")).to_contain_text("The ceiling is 200, but must be from")
    await tap(phone, "Start intervals")
    await expect(phone.locator("#pace")).to_have_text("Walk slowly")
    await trail.walk(115)
    await expect(phone.locator("#advice")).to_contain_text("On target")  # the demo's walker obeys

    other = await phones(trail.url)
    await expect(other.get_by_role("button", name="Tap to turn on the sounds")).to_be_visible()
    await trail.service.wearers.edit("default", {"mass_kg": 71})
    await expect(other.locator("#toast")).to_contain_text("The wearer was changed or edited")
    await expect(phone.locator("#outcome")).to_contain_text(re.compile(r"fast enough for 0:[2-5]"))

    await phone.get_by_label("Ceiling", exact=True).fill("30")
    await tap(phone, "Start a steady climb")
    await expect(phone.locator("#pace")).to_have_text("Steady climb")
    await trail.walk(40)
    trail.hiker.walk(trail.rig.clock.now(), 0)
    await trail.walk(200)
    await expect(phone.locator("#outcome")).to_contain_text("A long rest ended the hike")


async def test_a_switch_off_with_no_answer_is_not_called_a_failure(trail, phones):
    await trail.start()
    phone = await phones(f"{trail.url}#setup")
    await expect(phone.locator("#wearer-list")).to_contain_text("Default")
    await trail.stop()  # as the Pi's Wi-Fi does, ahead of the answer
    await tap(phone, "Switch off")
    await expect(phone.locator("#power")).to_contain_text("may be shutting down already")
    await expect(phone.locator("#toast")).to_be_hidden()


async def test_the_demo_gives_its_passphrase_survives_an_old_code_and_switches_off(
    demo, phone, tmp_path
):
    (tmp_path / "token").write_text(token := "a-token-for-these-tests")
    demo.start(config='[page]\ntoken_file = "token"\n')
    assert demo.says(r"passphrase: (\S+)")[1] == passphrase_of(token)
    await phone.goto(f"{demo.url}#token={token}")
    await expect_link(phone, "Live")
    await phone.goto("about:blank")
    await phone.goto(f"{demo.url}#token=the-code-of-an-old-card")
    await expect_link(phone, "Live")
    await open_tab(phone, "Setup")
    await tap(phone, "Switch off")
    await expect(phone.locator("#power")).to_contain_text("Your hikes are saved")
    await expect(phone.locator("#toast")).to_be_hidden()


# Of each text in view: whether it leaves the screen, or the tile, button or tab that holds it.
SPILLS = """() => {
    const root = document.querySelector("dialog[open]") ?? document.body;
    const [texts, spills] = [document.createTreeWalker(root, NodeFilter.SHOW_TEXT), []];
    while (texts.nextNode()) {
        const [text, range] = [texts.currentNode, new Range()];
        const parent = text.parentElement;
        const holder = parent.closest(".tiles > div, button, a, label, .card, .slab, body");
        if (!parent.checkVisibility() || parent.closest("svg, #cue, h1")) continue;
        if (getComputedStyle(parent).textOverflow === "ellipsis") continue;
        range.selectNode(text);
        const [own, room] = [range.getBoundingClientRect(), holder.getBoundingClientRect()];
        const spill = Math.max(room.left - own.left, own.right - Math.min(room.right, 320));
        if (own.width && spill > 1) spills.push(text.data);
    }
    return spills;
}"""
LONGEST_LIVE = """() => {
    const longest = {
        zone: "Somewhat hard", share: "100 % of guessed max", activity: "being carried",
        likely: "28–48", "pace-now": "88:48", ascent: "10480",
    };
    for (const id in longest) document.getElementById(id).textContent = longest[id];
}"""


async def test_every_tab_fits_a_small_screen_with_big_text(trail, phones, tmp_path):
    async def look(name):
        await phone.screenshot(path=tmp_path / f"{name}.png", full_page=True)
        assert await phone.evaluate(SPILLS) == [], name

    await trail.start()
    await trail.service.wearers.add(ZOE)
    await trail.walk(300)
    phone = await phones(trail.url, viewport={"width": 320, "height": 568})
    await phone.evaluate("document.documentElement.style.fontSize = '150%'")
    await expect(phone.locator("#wearer")).to_be_visible()
    assert await phone.evaluate(f"({LONGEST_LIVE})(); ({SPILLS})()") == []
    for tab, loaded in [
        *[("Live", "#trace[d]"), ("Coach", "#plan"), ("Models", "#model-list li")],
        *[("Progress", ".goal"), ("Hikes", "#hike-list li"), ("Setup", "#line-points tr")],
    ]:
        await open_tab(phone, tab)
        await expect(phone.locator(loaded).first).to_be_visible()
        await look(tab)
    await tap(phone, "Edit Default")
    await look("Wearer")
    await tap(phone, "Close")
    await open_tab(phone, "Hikes")
    await phone.locator("#hike-list button").tap()
    await look("Hike")
    await tap(phone, "Close")
    await open_tab(phone, "Coach")
    await phone.get_by_label("Ceiling", exact=True).fill("24.5")
    await tap(phone, "Start a steady climb")
    await expect(phone.locator("#pace")).to_be_visible()
    await look("Workout")
