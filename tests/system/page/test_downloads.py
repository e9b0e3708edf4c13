"""A download never takes the wearer out of the page."""

import os
import subprocess
import sys

from playwright.async_api import expect

from tests.needs import ROOT, program
from tests.system.brokers import eventually
from tests.system.page.conftest import HOST
from tests.system.page.looks import open_tab, tap

TOKEN = "a-token-for-these-tests"
OWN_ADDRESS = "192.0.2.1"  # set aside for documentation, and here only within the namespace


async def test_three_in_a_row_arrive_and_errors_stay_in_the_sheet(trail, phones, tmp_path):
    (tmp_path / "token").write_text(TOKEN)
    await trail.start(page={"host": HOST, "token_file": tmp_path / "token"})
    await trail.walk(70)
    phone, arrived = await phones(f"{trail.url}#token={TOKEN}"), []
    phone.on("download", lambda file: arrived.append(file))
    progress = phone.locator("#hike-downloads")
    await open_tab(phone, "Hikes")
    await phone.locator("#hike-list button").tap()
    held, files = [], phone.locator("#hike-files")
    await phone.route("**/html?*", lambda route: held.append(route), times=1)
    place = await files.bounding_box()
    for name in ("Report", "FIT", "GPX"):
        await phone.get_by_role("link", name=name).tap()
    # Those behind the first take none of the browser's connections.
    await expect(progress.get_by_text("waiting for its turn")).to_have_count(2)
    assert await files.bounding_box() == place
    await (await eventually(lambda: held))[0].continue_()
    await expect(progress.get_by_role("link", name="Save again")).to_have_count(3)
    await eventually(lambda: len(arrived) == 3)
    assert {file.suggested_filename.rpartition(".")[2] for file in arrived} == {
        "html",
        "fit",
        "gpx",
    }
    assert all([(await file.path()).stat().st_size > 500 for file in arrived])
    assert ("tap Keep" in await progress.text_content()) == (HOST == OWN_ADDRESS)

    await trail.service.hikes.delete(trail.service.status().session)
    await phone.get_by_role("link", name="FIT").tap()
    await expect(progress).to_contain_text("it may have been deleted.")
    await trail.stop()
    await phone.get_by_role("link", name="GPX").tap()
    await expect(progress).to_contain_text("GPX: The link to the gateway broke")
    await tap(phone, "Close")
    await expect(phone.locator("#hike-totals")).to_have_css("filter", "grayscale(1)")
    await open_tab(phone, "Setup")
    await phone.get_by_role("link", name="bug report").tap()
    await expect(phone.locator("#bug-report-progress")).to_contain_text("The link to the gateway")


def test_the_same_from_an_address_that_the_browser_does_not_trust():
    test = f"{__file__}::{test_three_in_a_row_arrive_and_errors_stay_in_the_sheet.__name__}"
    network = f'"$0" link set lo up && "$0" address add {OWN_ADDRESS}/32 dev lo && exec "$@"'
    namespace = [program("unshare"), "--net", *["--map-root-user"] * (os.geteuid() != 0)]
    pytest = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", test]
    done = subprocess.run(
        [*namespace, "sh", "-c", network, program("ip"), *pytest],
        cwd=ROOT,
        env=os.environ | {"PAGE_TEST_HOST": OWN_ADDRESS},
        capture_output=True,
        text=True,
    )
    assert "1 passed" in done.stdout, done.stdout + done.stderr
