"""The guided check on `demo`, in Setup and in the terminal, and the file that it ends in."""

import asyncio
import json
import re
import subprocess
import zipfile

import pytest
from playwright.async_api import expect

from drivers.sim.clock import SimClock
from drivers.sim.hiker import Hiker, Leg
from gateway.service.checking_hiker import CheckingHiker
from gateway.service.sources import WORN_SERIAL, simulated_sources
from gateway.settings.tables import SensorSettings
from tests.system.commands import COMMAND, output_of
from tests.system.harness import WEARER_FLAGS, Rig
from tests.system.page.looks import assert_all_is_named, download, fill, tap

# On a busy machine, the step may reach its limit of time before a tap from here would land.
SAY_DONE = """step => {
    const [first] = document.querySelectorAll("#check-answers button");
    if (first?.textContent === "Done") first.click();
    return document.querySelector("#check-title").textContent !== step;
}"""


async def test_it_passes_in_setup_and_then_in_the_terminal(demo, phone, tmp_path):
    demo.start("--device=trailpi", "--mass=83.25", speed=100)
    await phone.goto(f"{demo.url}#setup")
    await tap(phone, "Check the sensors")
    await expect(phone.locator("#notices")).to_contain_text("Nothing is recorded")
    sheet = phone.get_by_role("dialog")
    title, state = phone.locator("#check-title"), phone.locator("#check-state")
    for step in ("Lie still", "Each side", "100 steps", "Stairs", "The strap", "The receiver"):
        await expect(title).to_have_text(step)
        if step == "Stairs":
            await tap(sheet, "Start")
            await expect(phone.locator("#check-error")).to_contain_text("number of stairs")
            await fill(phone, Number="30")
            await assert_all_is_named(phone)
        if step == "The strap":
            await phone.reload()  # the gateway has the check, so the page finds its place again
            await tap(phone, "Check the sensors")
            async with phone.expect_request("**/check/load"):
                await tap(sheet, "Start")
        else:
            await tap(sheet, "Start")
        if step in ("100 steps", "Stairs"):
            await phone.wait_for_function(SAY_DONE, arg=step)
    await expect(title).to_have_text("The file")
    await tap(sheet, "Finish")
    await expect(state).to_have_text("Every step that was taken passed.")
    await expect(phone.locator("#check-results")).to_contain_text("m for 30 stairs")
    await expect(phone.locator("#notices")).to_be_empty()
    await (await download(phone, "Download the file")).save_as(file := tmp_path / "check.zip")
    await phone.close()

    with zipfile.ZipFile(file) as archive:
        report, samples = (archive.read(name).decode() for name in ("report.txt", "samples.csv"))
    for told in ("ADXL345 at 0x53, with the identity E5", "\nkernel ", "\nvo2-gateway ", "Memory"):
        assert told in report
    assert not re.findall(rf"trailpi|83\.25|{WORN_SERIAL}|47\.5\d{{3}}", report)
    heading, *rows = (line.split(",") for line in samples.splitlines())
    filled = {name for row in rows for name, cell in zip(heading, row, strict=True) if cell}
    axes = {f"{where}a{axis}_g" for where in ("", "chest_") for axis in "xyz"}
    assert filled == {"time_s", "pressure_hpa", "temperature_c", *axes}
    replayed = output_of("replay", file, *WEARER_FLAGS, "--format=jsonl").splitlines()
    assert json.loads(replayed[-1])["steps"] == pytest.approx(100 + 2 * 30, rel=0.1)

    terminal = await asyncio.to_thread(
        subprocess.run,
        [*COMMAND, "check", "--config=config.toml", f"--http-port={demo.port}"],
        input="\n" * 5 + "many\n3\n12\n" + "\n" * 3,  # its end finishes the check
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert terminal.returncode == 0, terminal.stderr
    assert terminal.stdout.endswith("\nEvery step that was taken passed.\n")
    assert "m for 12 stairs" in terminal.stdout
    assert "from 12 to 100" in terminal.stderr
    assert zipfile.is_zipfile(tmp_path / "vo2-gateway-check.zip")


async def test_its_walk_leaves_no_hike(tmp_path):
    clock, hiker = SimClock(float("inf")), Hiker([Leg(36_000)])
    sources = simulated_sources(SensorSettings(gps="off", strap="off"), clock, hiker=hiker)
    async with Rig(tmp_path, sources, clock=clock, switch=lambda _: asyncio.sleep(0)) as rig:
        check = rig.service.check
        check.demonstrator = CheckingHiker(hiker, clock)
        await check.begin()
        for answer in ("skip", "skip", "start", "done"):
            await check.answer(check.view()["turn"], answer)
        while check.view()["step"] != "stairs":
            await clock.sleep(1)
        assert check.view()["results"][-1]["verdict"] == "passed"
        await rig.service.machine.power("off")
    assert not any(reading["steps"] for reading in rig.readings)
    with rig.log() as log:
        assert list(log.hikes()) == []
