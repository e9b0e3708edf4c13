"""A page that is really hidden, in a browser that plays nothing before a tap."""

import asyncio
import errno
import json
from dataclasses import replace

from gateway.page import feed
from gateway.settings.tables import LogSettings
from tests.system.brokers import DEADLINE_S, eventually
from tests.system.groups import Board
from tests.system.harness import WEARER
from tests.system.page.pocket import NOTE_SOUNDS, NOTE_SPEECH, noted
from tests.system.test_wearers import ZOE

# So that a test need not wait for a cause to last. `heard` is the page's latest event.
SKIP_AND_NOTE = """window.skippedMs = 0;
const [now, parse] = [Date.now, JSON.parse];
Date.now = () => now() + skippedMs;
JSON.parse = text => { const value = parse(text); if (value?.coach) heard = value; return value };
window.heard = null;
window.type = (input, text) => {
    input.value = text;
    input.dispatchEvent(new Event("input", {bubbles: true}));
};
window.$ = selector => document.querySelector(selector)"""
MAY_PLAY = """import("./chimes.js")
    .then(({humFile}) => new Audio(URL.createObjectURL(humFile(1))).play())
    .then(() => (window.mayPlay = "yes"), error => (window.mayPlay = error.name))"""
PULSE = "$('[name=hr_ceiling_bpm]')"


async def opened(android, url):
    tab = await android.cover(f"{url}#coach")
    await tab.until("document.getElementById('plan')?.textContent")
    await tab.evaluate(f"{SKIP_AND_NOTE}; {NOTE_SPEECH}; {NOTE_SOUNDS}; {MAY_PLAY}")
    await tab.until("window.mayPlay")
    assert await tab.evaluate("mayPlay") == "NotAllowedError"
    return tab


async def hide(android, tab):
    front = await android.cover()
    await tab.until("document.hidden")
    return front


async def submit(tab, field, text):
    await tab.evaluate(f"type({field}, '{text}'); {field}.form.requestSubmit()", as_a_tap=True)
    await tab.until(f"!{field}.form.querySelector(':disabled')")


async def says_after(tab, seconds, words):
    """Once that time has passed on the phone. Gives the pitches of the chime before them."""
    await tab.evaluate(f"said.length = sounds.length = 0; skippedMs += {1000 * seconds}")
    await tab.until(f"said.includes({json.dumps(words)})")
    return (await noted(tab, "sounds", 1))[-1]


async def test_a_ceiling_set_at_ready_is_heard_through_two_hikes_and_so_is_each_loss(
    trail, android
):
    async def climb_until_above():
        trail.hiker.walk(trail.rig.clock.now(), 4.5, 20)
        await trail.walk(70)
        last = trail.rig.readings[-1]
        assert last["hr_bpm"] is None and last["doubted_hr_bpm"] > 140
        await tab.until("$('#notices').textContent.includes('above your ceiling of 110')")
        return last["session"]

    trail.has_receiver = False
    log = LogSettings(rest_ends_hike_min=1)
    await trail.start(wearer=replace(WEARER, max_hr_bpm=120), log=log)
    trail.hiker.walk(trail.rig.clock.now(), 0)
    await trail.service.end_hike()
    await trail.walk(65)
    tab = await opened(android, trail.url)
    assert await tab.evaluate("[link.textContent, mute.hidden]") == ["Ready", True]
    await submit(tab, PULSE, 110)
    await tab.until("!mute.hidden")
    await hide(android, tab)

    first = await climb_until_above()
    siren = await says_after(tab, 5, "Pulse high.")
    trail.hiker.walk(trail.rig.clock.now(), 0)
    await trail.walk(150)
    await tab.until("!heard.session && heard.hr_bpm < 110")
    assert await climb_until_above() != first
    assert await says_after(tab, 5, "Pulse high.") == siren  # well within 30 s of the first

    await trail.service.wearers.edit("default", {"strap": "off"})
    await trail.walk(8)
    await tab.until("$('#notices').textContent.includes('not being watched')")
    assert (lost := await says_after(tab, 8, "No pulse.")) != siren
    await trail.stop()
    await tab.until("link.textContent == 'No link'")
    for seconds in (8, 60):
        assert await says_after(tab, seconds, "No link to the gateway.") == lost
    assert await tab.evaluate("document.hidden")


async def test_a_leader_is_heard_after_one_tap_and_sees_who_is_not_listening(
    trail, android, broker, tmp_path, monkeypatch
):
    async def board_shows(listening):
        async with asyncio.timeout(DEADLINE_S):
            while board.rows().get("rig", {}).get("listening") is not listening:
                await trail.walk(1)
                await asyncio.sleep(0.1)

    async def command(action):
        board.text(action, {"devices": ["rig"]})
        await eventually(lambda: board.rows()["rig"]["command"]["followed"])

    trail.has_receiver = False
    club = {"url": broker.url, "commands": True}
    await trail.start(brokers=[club], coach={"peak_vo2_ml_kg_min": 25})
    trail.hiker.walk(trail.rig.clock.now(), 0)
    await trail.service.end_hike()
    with Board(tmp_path, f"--broker={broker.url}") as board:
        tab = await opened(android, trail.url)
        await tab.evaluate("location.hash = 'live'")
        await tab.until("coach.hidden && !unmute.hidden")
        await board_shows(False)
        await tab.evaluate("unmute.click(); mute.click()", as_a_tap=True)
        await hide(android, tab)
        await board_shows(True)

        await command("start")
        await tab.until("said.includes('Walk slowly')")
        track = "$('audio').duration > 1800, $('audio').paused, $('audio').played.start(0)"
        assert await tab.evaluate(f"[{track}]") == [True, False, 0]
        await tab.evaluate("sounds.length = 0")
        await command("stop")
        await noted(tab, "sounds", 1)

        await tab.call("Page.close")  # as a frozen page does, it says no word
        now = feed.monotonic
        monkeypatch.setattr(feed, "monotonic", lambda: now() + 2 * feed.LISTENS_FOR_S)
        await board_shows(False)


async def test_the_coachs_fields_show_what_is_in_force_and_a_second_tap_starts_nothing(
    trail, android
):
    trail.has_receiver = False
    await trail.start(coach={"peak_vo2_ml_kg_min": 30})
    wearers, zoe = trail.service.wearers, await trail.service.wearers.add(ZOE)
    tab = await opened(android, trail.url)
    await submit(tab, PULSE, 150)
    await tab.until(f"{PULSE}.value == '150'")
    await submit(tab, PULSE, 500)
    assert await tab.evaluate(f"{PULSE}.value") == "150"
    await tab.evaluate(f"type({PULSE}, '120')")
    front = await hide(android, tab)
    await front.call("Page.close")
    await tab.until(f"!document.hidden && {PULSE}.value == '150'")

    await submit(tab, "$('[name=fast_s]')", "0.75")
    await submit(tab, "$('[name=sets]')", 3)
    assert await tab.evaluate("$('[name=fast_s]').value") == "0.75"
    assert (wearers.worn.coaching.fast_s, wearers.worn.coaching.sets) == (45, 3)

    for _ in range(2):
        await tab.evaluate("$('#start-intervals').onclick().then(() => said.push('tapped'))")
        await tab.until("said.includes('tapped') && !(said.length = 0)")
        await trail.walk(2)
    await submit(tab, "ceiling", "24,5")
    await trail.walk(2)
    await trail.service.end_hike()
    with trail.rig.log() as log:
        assert [each["programme"] for each in log.workouts(log.last())] == ["intervals", "steady"]

    await trail.kill_and_start()
    tab = await opened(android, trail.url)
    assert await tab.evaluate("ceiling.value") == "24.5"
    await submit(tab, "ceiling", "")
    await tab.until("target.textContent == '≤ 20.6'")  # 70 % of the peak, at 620 m
    await tab.evaluate(f"type({PULSE}, '120')")
    await trail.service.wearers.choose(zoe.id)
    await tab.until(f"{PULSE}.value == '' && ceiling.value == ''")


async def test_a_workout_that_loses_its_sensors_says_so(walker, android):
    rig, bus = walker(speed=5, coach={"peak_vo2_ml_kg_min": 30})
    async with rig:
        tab = await opened(android, rig.service.page.url)
        await tab.evaluate("$('#start-intervals').click()", as_a_tap=True)
        await tab.until("said.includes('Walk slowly') && heard.reading.demand_ml_kg_min")
        await hide(android, tab)
        bus["adxl345"].faults.errno = errno.EREMOTEIO
        await tab.until("heard.reading.demand_ml_kg_min === null")
        assert await says_after(tab, 60, "No estimate.")
