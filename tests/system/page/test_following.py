"""Following a route on the page: what is seen, and what is heard from a pocket."""

import re

from playwright.async_api import expect

from gateway.clock.arrival import date_reading
from gateway.history.history import Choice, History
from gateway.planning.following import first_track, following
from tests.system.harness import START_UNIX_S
from tests.system.page.looks import assert_all_is_named, open_tab, tap
from tests.system.page.pocket import NO_LOSS_ALARM, NOTE_SOUNDS, NOTE_SPEECH, NOTE_VIBRATIONS, noted
from tests.system.page.test_plan import NARROW, plan
from tests.system.routes import drawn

# The hike's last second of which the page has heard, even while it draws nothing.
NOTE_HEARD = """window.heardS = 0;
const parse = JSON.parse;
JSON.parse = text => {
    const value = parse(text);
    heardS = value?.reading?.elapsed_s ?? heardS;
    return value;
}"""


async def test_a_planned_day_is_followed_and_a_second_phone_shows_it(trail, phones, tmp_path):
    trail.route = drawn(tmp_path / "tour.gpx", 3000, 1200)
    await trail.start()
    phone, second = await phones(trail.url, **NARROW), await phones(trail.url)
    await open_tab(phone, "Hikes")
    await plan(phone, trail.route, pack="7")
    await tap(phone, "Follow Day 1")
    await expect(phone.locator("#route-name")).to_have_text("Day 1: <b>Hut 1")
    assert trail.service.status().pack_kg == 7
    await trail.walk(150)
    for each in (phone, second):
        await expect(each.locator("#route-ascent")).to_have_text(re.compile(r"^1[45]\d$"))
        await expect(each.locator("#route-lines")).to_contain_text("Back to the start")
        await expect(each.locator("#route-lines")).to_contain_text("climb: ")
    await expect(phone.locator("#route-sunset")).to_contain_text("sunset")
    assert await phone.evaluate("document.documentElement.scrollWidth") == 320
    await expect(phone.locator("nav a")).to_have_count(6)
    await assert_all_is_named(phone)

    await open_tab(second, "Hikes")
    await second.get_by_label("Be down by").fill("23:59")
    await second.locator("#back-by-form button").tap()
    await open_tab(phone, "Hikes")
    await expect(phone.get_by_label("Be down by")).to_have_value("23:59")
    await tap(second, "Follow Day 2")
    await expect(second.locator("#route-name")).to_have_text("Day 2: <b>Hut 2")
    assert "is lost" in second.questions[-1]
    await tap(phone, "Stop following Day 2")
    await expect(second.locator("#route")).to_be_hidden()
    await tap(phone, "Remove the tour")
    await expect(phone.locator("#tour")).to_be_hidden()


async def follow(trail):
    history = History.of(trail.rig.config)
    tour = following(first_track(trail.route)[1], 0, history, Choice())
    await trail.service.tours.follow(tour, is_stored=False)
    return trail.service.status().route.id


async def test_with_no_receiver_and_no_heights_a_tap_gives_the_place(trail, phones, tmp_path):
    trail.route, trail.has_receiver = drawn(tmp_path / "flat.gpx", 4000, has_heights=False), False
    await trail.start()
    await follow(trail)
    phone = await phones(trail.url)
    await trail.walk(60)
    await expect(phone.locator("#route-lines")).to_contain_text("followed by distance")
    async with phone.expect_response("**/tour/place"):
        await phone.locator("#route-profile").tap()
    assert phone.questions == ["Are you 2.0 km along the route?"]
    await trail.walk(10)
    await expect(phone.locator("#route-distance")).to_have_text("in 2.0 km")


async def test_a_hidden_page_sounds_each_warning_once_to_the_end_across_a_kill(
    trail, android, tmp_path
):
    trail.route, trail.unix_s = drawn(tmp_path / "route.gpx", 1000), START_UNIX_S  # a morning
    await trail.start()
    followed = await follow(trail)
    await trail.service.tours.set_back_by(followed, trail.service.status().unix_s + 600)
    tab = await android.cover(trail.url)
    await tab.until("document.getElementById('route-name')?.textContent")
    await tab.evaluate(f"{NOTE_SPEECH}; {NOTE_VIBRATIONS}; {NOTE_HEARD}; {NOTE_SOUNDS}")
    await tab.evaluate(NO_LOSS_ALARM)
    await tab.evaluate("snack.value = 70; snack.form.requestSubmit()", as_a_tap=True)
    await tab.until("document.querySelector('audio').duration == 60")
    front = await android.cover()

    async def walk_until_said(count):
        for _ in range(40):
            await trail.walk(20)
            await tab.until(f"heardS >= {trail.rig.readings[-1]['elapsed_s']}")
            if len(await tab.evaluate("buzzes")) >= count:
                break
        await noted(tab, "sounds", count)
        return (await noted(tab, "said", count))[-1]

    assert re.fullmatch(r"You will likely arrive after [^.]+\.", await walk_until_said(1))
    assert "Turn back now to be at the start by" in await walk_until_said(2)
    await trail.kill_and_start()
    assert await walk_until_said(3) == "Eat and drink something."
    await trail.walk(450)
    assert trail.rig.readings[-1]["route"]["state"] == "done"
    await tab.until(f"heardS >= {trail.rig.readings[-1]['elapsed_s']}")
    assert await tab.evaluate("[document.hidden, buzzes.length]") == [True, 3]
    late, turn, snack = await tab.evaluate("sounds")
    assert len({tuple(late), tuple(turn), tuple(snack)}) == 3

    await front.call("Page.close")
    await tab.until("document.getElementById('route-state').textContent == 'Arrived'")
    await trail.service.end_hike()
    await tab.until("document.getElementById('route').hidden")
    await trail.service.start_hike()
    await trail.walk(5)
    assert trail.rig.readings[-1]["route"] is None


async def test_the_page_finds_the_same_sunset_in_every_reading(trail, phones):
    """Or the warning would sound again, for a sunset that seemed to be another."""
    await trail.start()
    routes = [{"left_s": 5000, "left_s_high": 7000, "breaks_s": 777} for _ in range(600)]
    for second, route in enumerate(routes):
        date_reading({"route": route}, START_UNIX_S + second / 2, (46.5, 8.0))
    script = 'async all => all.map((await import("./route-sounds.js")).sunsetOf)'
    assert len(set(await (await phones(trail.url)).evaluate(script, routes))) == 1
