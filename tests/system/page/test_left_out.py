"""What an upload leaves out is listed on the page, and can be brought in from there."""

import signal

from playwright.async_api import expect

from tests.gateway.importing.files import gpx, zipped
from tests.system.commands import Child


async def test_a_ride_that_was_left_out_is_ticked_and_imported(phones, tmp_path):
    rides = {f"DI_CONNECT/<b>{day}.gpx": gpx(day, 1, sport="cycling") for day in (0, 1)}
    export = zipped(tmp_path / "export.zip", rides | {"DI_CONNECT/user.json": b"{}"})
    (tmp_path / "config.toml").write_text(
        '[wearer]\nmass_kg = 70\nheight_cm = 175\nage = 40\nsex = "female"\n'
    )
    (tmp_path / "data").mkdir()
    view = Child(tmp_path, "view", "--data-dir=data", "--http-port=0", "--config=config.toml")
    try:
        page = await phones(view.says(r"http://\S+")[0])
        await expect(page.locator("#hikes-note")).to_have_text("None yet.")
        await page.locator("#import-files").set_input_files(export)
        note, groups = page.locator("#import-note"), page.locator("#import-results details")
        await expect(note).to_have_text("0 stored, 0 skipped, 3 left out, 0 refused.")
        await expect(groups.last).to_have_text(
            "1 left out: it is no activityexport.zip/DI_CONNECT/user.json"
        )
        await groups.first.get_by_text("2 left out").click()
        await page.get_by_label("export.zip/DI_CONNECT/<b>1.gpx").check()
        await page.get_by_role("button", name="Import these anyway").click()
        await expect(note).to_have_text("1 stored, 0 skipped, 0 left out, 0 refused.")
        await expect(page.locator("#import-results")).to_contain_text("DI_CONNECT/<b>1.gpx as")
    finally:
        assert view.exit_status(signal.SIGTERM) == 0
