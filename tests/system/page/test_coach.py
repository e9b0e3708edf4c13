import asyncio
import itertools
import re

import pytest
from playwright.async_api import expect

from tests.gateway.made_up import climbing
from tests.system.brokers import DEADLINE_S
from tests.system.page.looks import expect_link, open_tab, tap
from tests.system.page.pocket import NO_LOSS_ALARM, NOTE_SOUNDS, NOTE_SPEECH, NOTE_VIBRATIONS, noted

STILL = 1e-6  # a speed at which the only readings are those that the test gives
# Past the chime, and for long enough that the browser has noticed.
HAS_PLAYED = """Array.from({length: track.played.length}).some(
    (_, i) => track.played.end(i) - Math.max(2, track.played.start(i)) > 2
)"""
# The whole seconds of a workout's track in which there is any sound, by the browser's own decoder.
LOUD_SECONDS = """async phases => {
    const {soundtrack} = await import("./chimes.js");
    const file = await soundtrack(phases).arrayBuffer();
    const audio = await new OfflineAudioContext(1, 1, 8000).decodeAudioData(file);
    const loud = new Set();
    audio.getChannelData(0).forEach((x, i) => Math.abs(x) > 0.5 && loud.add(Math.floor(i / 8000)));
    return [...loud];
}"""


@pytest.fixture
async def standing(walker):
    """The page's address, and a function that makes the next readings."""

    def walk(seconds, demand, **values):
        for _ in range(seconds):
            now = {"session": rig.service.status().session, "demand_ml_kg_min": demand}
            reading = climbing(next(second), **now, **values)
            rig.service.coach.add(reading)
            page.on_reading(reading)

    rig, _ = walker(speed=STILL, coach={"peak_vo2_ml_kg_min": 30, "sets": 1})
    page, second = rig.service.page, itertools.count(1)
    async with rig:
        yield f"{page.url}#coach", walk


async def test_intervals_signal_each_change_of_pace(standing, phone):
    url, walk = standing
    await phone.add_init_script(f"{NOTE_VIBRATIONS}; {NO_LOSS_ALARM}")
    await phone.goto(url)
    await expect_link(phone, "No readings")
    await tap(phone, "Start intervals")
    await expect(phone.locator("#phase")).to_contain_text(re.compile(r"Walk slowly\s*3:00"))
    await expect(phone.locator("#target")).to_have_text("≤ 12")
    await expect(phone.locator("audio")).to_have_js_property("paused", False)

    walk(181, demand=11)
    await expect(phone.locator("#target")).to_have_text("21–30")
    await expect(phone.locator("#advice")).to_contain_text("Speed up")
    await open_tab(phone, "Live")
    walk(90, demand=25)
    await expect(phone.locator("#coach-strip")).to_have_text("Fast✓ On target1:29")
    await phone.locator("#coach-strip").tap()
    walk(89, demand=15)

    await expect(phone.locator("#outcome")).to_contain_text("fast enough for 1:30 of 3:00")
    assert await phone.evaluate("buzzes") == [1, 5, 1]
    phases = [["slow", 20], ["fast", 30]]
    assert await phone.evaluate(LOUD_SECONDS, phases) == [0, 20, 21, 50, 51]

    await tap(phone, "Start intervals")
    await tap(phone, "Stop the coach")
    await expect(phone.locator("#programmes")).to_be_visible()
    await expect(phone.locator("audio")).to_have_js_property("loop", True)
    await tap(phone, "Turn off")
    await expect(phone.locator("audio")).to_have_js_property("paused", True)


async def test_advice_has_sounds_and_words_of_its_own(standing, phone):
    url, walk = standing
    await phone.add_init_script(f"{NOTE_SPEECH}; {NO_LOSS_ALARM}; {NOTE_SOUNDS}")
    await phone.goto(url)
    await tap(phone, "Start intervals")
    await noted(phone, "said", 1)
    for seconds, demand, words in [(15, 16, 2), (8, 10, 3), (157, None, 4), (15, 16, 5)]:
        walk(seconds, demand)
        said = await noted(phone, "said", words)

    assert said == ["Walk slowly", "Ease off", "On target", "Walk fast", "Speed up"]
    slower, hold, faster = [to_hz / from_hz for from_hz, to_hz in await noted(phone, "sounds", 3)]
    assert slower < 0.7 < 0.95 < hold < 1.05 < 1.3 < faster
    walk(1, 4.3, activity="resting")
    await expect(phone.locator("#advice")).to_contain_text("Not walking")

    await tap(phone, "Stop the coach")
    await expect(phone.get_by_label("Ceiling", exact=True)).to_have_value("21")
    await phone.get_by_label("Ceiling", exact=True).fill("24,5")
    await tap(phone, "Start a steady climb")
    await expect(phone.locator("#target")).to_have_text("≤ 24.5")
    await noted(phone, "said", 6)
    walk(8, 26)
    assert (await noted(phone, "said", 7))[5:] == ["Steady climb", "Ease off"]
    await expect(phone.locator("audio")).to_have_js_property("paused", False)


async def test_a_pocketed_page_still_advises_when_a_silent_one_is_frozen(standing, android):
    url, walk = standing
    tabs = []
    for button in ("start-intervals", "unmute"):
        tabs.append(tab := await android.cover(url))
        await tab.until("document.getElementById('plan')?.textContent || window.pace?.textContent")
        await tab.evaluate("window.track = document.querySelector('audio'); window.freezes = []")
        await tab.evaluate(f"document.onfreeze = () => freezes.push(1); {NOTE_SOUNDS}")
        await tab.evaluate(NO_LOSS_ALARM)
        await tab.evaluate(f"document.getElementById('{button}').click()", as_a_tap=True)
        await tab.until("track.duration > 360")
        walk(5, 10)
        await tab.until(HAS_PLAYED)
    # The second tab has the later sound, so with no hum the first would be frozen before it.
    pocketed, silent = tabs
    await silent.evaluate("document.querySelector('[value=slower]').click()", as_a_tap=True)
    await noted(silent, "sounds", 1)
    await silent.evaluate("track.volume = 0")
    await android.cover()

    # Chromium waits for 30 s of silence, which no setting shortens.
    async with asyncio.timeout(30 + DEADLINE_S):
        while not await silent.evaluate("freezes"):
            walk(1, 10)
            await asyncio.sleep(1)
    assert await pocketed.evaluate("[document.hidden, freezes, track.paused]") == [True, [], False]
    walk(15, 16)

    [(from_hz, to_hz)] = await noted(pocketed, "sounds", 1)
    assert to_hz < from_hz


async def test_after_on_target_a_steady_climb_always_warns_again(standing, phone):
    url, walk = standing
    await phone.add_init_script(f"{NOTE_SPEECH}; {NO_LOSS_ALARM}")
    await phone.goto(url)
    await tap(phone, "Start a steady climb")
    await noted(phone, "said", 1)
    for words, (seconds, demand) in enumerate([(10, 30), (20, 15)] * 2 + [(10, 40)], 2):
        walk(min(seconds, 9), demand)
        said = await noted(phone, "said", words)
        walk(seconds - 9, demand)
    assert said[1:] == ["Ease off", "On target"] * 2 + ["Ease off"]
    await expect(phone.locator("#cue")).to_have_text("Ease off")
    walk(1, 15)
    await expect(phone.locator("#cue")).to_be_empty()
