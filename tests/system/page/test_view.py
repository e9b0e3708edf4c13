"""`view` on a laptop and a phone, and the page's import and backup beside a hike under way."""

import asyncio
import signal
from dataclasses import asdict

import aiohttp
import pytest
from playwright.async_api import expect

from gateway.log.read.reader import LogReader
from gateway.page.routes import uploads
from gateway.wearers.person import Person
from gateway.wearers.store import Wearers
from tests.gateway.importing.files import BODY, gpx, written
from tests.gateway.importing.test_archives import phone
from tests.gateway.log import made
from tests.gateway.made_up import WEARER
from tests.system.commands import Child, output_of, records_of
from tests.system.page.looks import fill, open_tab, tap

LAPTOP = {"viewport": {"width": 1366, "height": 768}, "is_mobile": False}


@pytest.fixture
def view(tmp_path):
    def start(*flags):
        children.append(Child(tmp_path, "view", "--data-dir=data", "--http-port=0", *flags))
        return children[-1].says(r"http://\S+")[0]

    children = []
    yield start
    assert [child.exit_status(signal.SIGTERM) for child in children] == [0]


def chosen(**files):
    return [
        {"name": name.replace("_", "."), "mimeType": "", "buffer": data}
        for name, data in files.items()
    ]


async def test_twenty_imported_hikes_show_with_their_weeks_and_reports(view, phones, tmp_path):
    files = {f"{n}_gpx": gpx(3 * n, 1, name=f"Walk &lt;b&gt;{n}") for n in range(20)}
    data_dir = f"--data-dir={tmp_path / 'data'}"
    output_of("import", written(tmp_path / "in", **files), data_dir, *BODY)
    page = await phones(view(), **LAPTOP)
    await expect(page.get_by_role("navigation").get_by_role("link")).to_have_text(
        ["Hikes", "Progress", "Wearers"]
    )
    rows = page.locator("#hike-list button")
    await expect(rows).to_have_count(20)
    await expect(page.get_by_role("button", name="Start a hike")).to_have_count(0)
    await expect(page.locator("#notices")).to_be_empty()
    await rows.first.click()
    report = page.frame_locator("#hike-report")
    await expect(report.get_by_role("heading", level=1)).to_have_text("Walk <b>19")
    await expect(report.get_by_text("Imported from 19.gpx.")).to_be_attached()
    assert (await page.locator("#hike-report").bounding_box())["width"] > 700
    await page.get_by_label("Name").first.fill("Renamed")
    await page.get_by_role("button", name="Save").click()
    await expect(rows.first).to_contain_text("Renamed")
    output_of("delete", "last", "--yes", data_dir)
    await expect(rows).to_have_count(19)

    await open_tab(page, "Progress")
    await expect(page.locator("#week-list > li")).to_have_count(8)  # days 0 to 54
    await expect(page.locator("#week-list > li").last).to_contain_text("6 May 20243 hikes")
    await page.set_viewport_size({"width": 320, "height": 600})
    for tab in ("Hikes", "Progress", "Wearers"):
        await open_tab(page, tab)
        assert await page.evaluate("document.documentElement.scrollWidth") == 320
    await expect(page.locator("#wearer-list")).to_contain_text("70 kg")
    assert len(records_of("sessions", data_dir)) == 19


async def test_a_new_laptop_takes_a_wearer_and_then_files(view, phones, tmp_path):
    page = await phones(view(), **LAPTOP)
    await expect(page.locator("#hikes-note")).to_have_text("None yet.")
    await page.locator("#import-files").set_input_files(chosen(a_gpx=gpx()))
    await expect(page.locator("#import-note")).to_contain_text("Add a wearer first")
    await tap(page, "Add yourself")
    await fill(page, Name="Anna", Weight="70", Height="175", Age="40")
    await page.get_by_label("Female").check()
    await tap(page, "Save")
    await expect(page.locator("#welcome")).to_be_hidden()
    await page.locator("#import-files").set_input_files(chosen(a_gpx=gpx(), b_fit=b"junk"))
    await expect(page.locator("#import-note")).to_have_text(
        "1 stored, 0 skipped, 0 left out, 1 refused."
    )
    await expect(page.locator("#import-results .error")).to_contain_text("Refused b.fit: this is")
    await expect(page.locator("#hike-list button")).to_have_count(1)
    assert len(records_of("sessions", f"--data-dir={tmp_path / 'data'}", "--wearer=Anna")) == 1


async def test_the_viewer_has_the_pages_guards_and_starts_no_hike(view, tmp_path):
    made.store(tmp_path / "data", made.batches("0001-bbbbbb", 70))
    (tmp_path / "config.toml").write_text('[page]\ntoken_file = "token"\n')
    url, token = view("--config=config.toml").split("#token=")
    own = {"Authorization": f"Bearer {token}"}
    async with aiohttp.ClientSession() as client:

        async def status(method, path, headers=(), **options):
            async with client.request(method, f"{url}api/{path}", headers=headers, **options) as r:
                return r.status

        for path in ("backup", "hikes", "hikes/1/html?framed"):
            assert await status("GET", path) == 401
            assert await status("GET", path, own | {"Sec-Fetch-Site": "cross-site"}) == 403
        form = {"file": "data"}
        assert await status("POST", "import", {"Hike-Files": "1"}, data=form) == 401
        assert await status("POST", "import", own, data=form) == 415
        for action in ("hike/start", "coach/stop", "straps/find"):
            assert await status("POST", action, own, json={}) == (200 if "find" in action else 400)
    assert len(records_of("sessions", f"--data-dir={tmp_path / 'data'}")) == 1


async def test_the_move_to_a_new_card_beside_a_hike_under_way(trail, phones, tmp_path, monkeypatch):
    old = tmp_path / "old"
    old.mkdir()
    anna = Wearers(old, Person("default", "Default", WEARER)).add(
        {"name": "Anna", **asdict(WEARER)}
    )
    made.store(old, made.batches("0007-bbbbbb", 70, wearer_id=anna.id))
    output_of("backup", f"--data-dir={old}", f"--output={tmp_path / 'old.zip'}")
    await trail.start()
    await trail.walk(40)
    under_way, data_dir = trail.service.status().session, trail.rig.data_dir
    page = await phones(f"{trail.url}#hikes")
    files = chosen(old_zip=(tmp_path / "old.zip").read_bytes())
    await page.locator("#import-files").set_input_files(files)
    await expect(page.locator("#import-note")).to_have_text(
        "1 stored, 0 skipped, 0 left out, 0 refused."
    )
    await trail.walk(30)
    await expect(page.locator("#whose option")).to_have_text(["Default", "Anna", "Everyone"])
    await trail.service.wearers.add({"name": "Ben", **asdict(WEARER)})
    assert [person.name for person in trail.service.wearers.all()] == ["Default", "Anna", "Ben"]

    async with page.expect_download() as download:
        await page.get_by_role("link", name="Download a backup").tap()
    restored = f"--data-dir={tmp_path / 'restored'}"
    backup = await (await download.value).path()
    await asyncio.to_thread(output_of, "import", backup, restored)
    assert [hike["session"] for hike in records_of("sessions", restored)] == [
        "0007-bbbbbb",
        under_way,
    ]

    monkeypatch.setattr(uploads, "MOST_BYTES", 1000)
    await page.locator("#import-files").set_input_files(chosen(a_gpx=gpx()))
    await expect(page.locator("#import-note")).to_contain_text("at a time")
    assert trail.service.status().session == under_way
    await trail.service.end_hike()
    await trail.service.start_hike()
    assert trail.service.status().session.startswith("0008-")
    with LogReader(data_dir) as reader:
        seconds = [reading["elapsed_s"] for reading in reader.readings(under_way)]
    assert seconds == list(range(1, len(seconds) + 1))
    assert not list(data_dir.glob(".vo2-job-*"))


async def test_after_a_restore_the_page_and_its_jobs_have_the_same_wearer(trail, phones, tmp_path):
    (old := tmp_path / "old").mkdir()
    wearers = Wearers(old, Person("default", "Default", WEARER))
    anna = wearers.add({"name": "Anna", **asdict(WEARER), "mass_kg": 51, "pack_kg": 3})
    wearers.choose(anna.id)
    made.store(old, made.batches("0007-bbbbbb", 70, wearer_id=anna.id))
    output_of("backup", f"--data-dir={old}", f"--output={tmp_path / 'old.zip'}")
    await trail.start()
    page, other = await phones(f"{trail.url}#hikes"), await phones(f"{trail.url}#hikes")
    files = page.locator("#import-files")
    await files.set_input_files(chosen(old_zip=(tmp_path / "old.zip").read_bytes()))
    await expect(page.locator("#import-note")).to_have_text(
        "1 stored, 0 skipped, 0 left out, 0 refused."
    )
    await trail.walk(3)
    await expect(page.locator("#import-whose")).to_have_text("They become Anna's hikes.")

    await files.set_input_files(chosen(**phone("phyphox"), cut_gpx=gpx()[:-400]))
    await expect(page.locator("#import-note")).to_contain_text("you may close this page")
    await page.close()
    await other.reload()
    await expect(other.locator("#import-note")).to_have_text(
        "3 stored (as 2 hikes), 0 skipped, 0 left out, 0 refused."
    )
    await expect(other.locator("#import-results .notice").first).to_contain_text("cut.gpx")
    with LogReader(trail.rig.data_dir) as log:
        assert {log.body(h.summary["session"]).mass_kg for h in log.hikes(anna.id) if h.file} == {
            51
        }
        assert not any(hike.file for hike in log.hikes("default"))
    answer = await other.request.post(
        f"{trail.url}api/plan", data=gpx(), headers={"Hike-Files": "1"}
    )
    assert (await answer.json())["pack_kg"] == 3
