import errno
import re
from itertools import pairwise

import pytest
from playwright.async_api import expect

from tests.system.brokers import Relay
from tests.system.page.looks import (
    chart_times,
    elapsed_s,
    expect_link,
    figure,
    hike_until,
    open_tab,
)

SET_HIDDEN = """hidden => {
    Object.defineProperty(document, "hidden", {value: hidden, configurable: true});
    document.dispatchEvent(new Event("visibilitychange"));
}"""


async def assert_chart_is_whole(phone):
    times = await chart_times(phone)
    assert times[0] < 10
    assert times[-1] > 98
    assert max(later - earlier for earlier, later in pairwise(times)) < 10


async def test_values_move_and_fit_the_screen(demo, phone):
    name = "<img src=x onerror=alert(1)>"
    demo.start(f"--device={name}", speed=20)
    await phone.goto(demo.url)

    await expect_link(phone, "Live")
    for moving in ("#vo2", "#kcal", "#pulse"):
        await figure(phone, moving)
        before = await phone.locator(moving).text_content()
        await expect(phone.locator(moving)).not_to_have_text(before)
    await expect(phone.locator("#activity")).to_have_text("walking")
    await expect(phone.locator("#cadence")).to_have_text(re.compile(r"^(\d\d|1\d\d)$"))
    await expect(phone.locator("#zone")).to_have_text(re.compile("Easy|Fairly easy"))
    await expect(phone.locator("#sensor-marks")).to_have_text("✓ Motion✓ Altimeter✓ Strap✓ GPS")
    await expect(phone.locator("#plot")).to_be_in_viewport(ratio=1)
    for drawn in ("#trace", "#spread", "#ground"):
        await expect(phone.locator(drawn)).to_be_visible()
    await expect(phone.locator("h1")).to_have_text(name)

    await open_tab(phone, "Models")
    await expect(phone.locator("#model-list li")).to_have_count(8)
    await expect(phone.locator("#model-list")).to_contain_text(re.compile(r"Yamazaki\d+\.\d"))

    await phone.set_viewport_size({"width": 320, "height": 568})
    for tab in ("Live", "Coach", "Models", "Hikes", "Progress", "Setup"):
        await open_tab(phone, tab)
        assert await phone.evaluate("document.documentElement.scrollWidth") == 320


async def test_a_lost_sensor_is_named_and_units_and_colours_are_the_phones_choice(walker, phone):
    rig, bus = walker(speed=5)
    await phone.emulate_media(color_scheme="dark")
    async with rig:
        await phone.goto(rig.service.page.url)
        assert await figure(phone, "#altitude") == pytest.approx(620, abs=3)
        await expect(phone.locator("body")).to_have_css("background-color", "rgb(0, 0, 0)")

        await open_tab(phone, "Setup")
        await phone.get_by_label("Imperial").check()
        await phone.get_by_label("Light", exact=True).check()
        await phone.reload()
        assert await figure(phone, "#altitude") == pytest.approx(2034, abs=10)
        await expect(phone.locator("body")).to_have_css("background-color", "rgb(255, 255, 255)")

        bus["bmp280"].faults.errno = errno.EREMOTEIO
        await expect(phone.locator("#notices")).to_have_text("Altimeter lost.")
        await expect(phone.locator("#sensor-list")).to_contain_text("stopped answering")
        await expect(phone.locator("#sensor-list")).to_contain_text("Heart strapnot in use")
        await expect(phone.locator("#climb")).to_have_text("–")
        await expect(phone.locator("#model-list")).to_contain_text("Yamazakineeds altitude")
        await figure(phone, "#vo2")


async def test_the_page_greys_and_recovers_after_a_silent_link_and_a_killed_gateway(demo, phone):
    demo.start(speed=20)
    async with Relay(demo.port) as wifi:
        await phone.goto(wifi.url.replace("mqtt", "http"))
        await figure(phone, "#vo2")

        wifi.silent = True
        await expect_link(phone, "No link")
        await expect(phone.locator("#hero")).to_have_css("filter", "grayscale(1)")
        await expect(phone.locator("#notices")).to_contain_text("Reconnecting")
        lost_at_s = await elapsed_s(phone)
        wifi.silent = False

        await expect_link(phone, "Live")
        await expect(phone.locator("#hero")).to_have_css("filter", "none")
        await hike_until(phone, max(lost_at_s + 1, 120))
        await assert_chart_is_whole(phone)

        demo.kill()
        await expect_link(phone, "No link")
        demo.start()
        await expect_link(phone, "Live")


async def test_a_phone_that_slept_catches_up_from_the_log(demo, phone):
    demo.start(speed=150)
    await phone.goto(demo.url)
    await figure(phone, "#vo2")

    await phone.evaluate(SET_HIDDEN, True)
    slept_at_s = await elapsed_s(phone)
    companion = await phone.context.browser.new_page()
    await companion.goto(demo.url)
    await hike_until(companion, slept_at_s + 1200)
    await companion.close()
    assert await elapsed_s(phone) == slept_at_s
    await phone.evaluate(SET_HIDDEN, False)

    await hike_until(phone, slept_at_s + 1200)
    await assert_chart_is_whole(phone)
