"""Jobs in real children, behind the page's routes."""

import asyncio
import subprocess
import sys
from contextlib import ExitStack
from importlib import import_module

import aiohttp
import pytest
from aiohttp import web
from aiohttp.test_utils import TestClient, TestServer

from gateway.jobs import job as job_module
from gateway.jobs.job import Job
from gateway.jobs.queue import AT_ONCE
from gateway.jobs.scratch import clear_leftovers, scratch
from gateway.page.routes import jobs
from tests.gateway.log import made
from tests.needs import ROOT

WORK = "tests.gateway.jobs.work"
LATER = {"Prefer": "respond-async"}


@pytest.fixture(autouse=True)
def children_find_the_tests(monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT))


@pytest.fixture
async def client(tmp_path, monkeypatch):
    async def handler(request):
        with ExitStack() as held:
            (folder := held.enter_context(scratch(tmp_path))).joinpath("sent").touch()
            arguments = {"warnings": int(request.query.get("warnings", 0))}
            job = Job(f"{WORK}:{request.match_info['name']}", arguments, folder)
            routes.jobs.start(job, held)
        return await routes.answer_with_file(request, job, {})

    async def released(request):
        response, words = web.StreamResponse(), ["1", "--format=csv", f"--data-dir={tmp_path}"]
        downloads = import_module("gateway.page.routes.downloads").Downloads()
        await downloads.send(request, response, words)
        return response

    monkeypatch.setattr(job_module, "STALLED_S", 0.1)
    monkeypatch.setattr(job_module, "UNCLAIMED_S", 0.1)
    monkeypatch.setattr(jobs, "WRITE_TIMEOUT_S", None)  # so that waiting it out cannot pass
    routes, app = jobs.JobRoutes(tmp_path), web.Application()
    routes.install(app)
    app.router.add_get("/released", released)
    app.router.add_get("/{name}", handler)
    async with TestClient(TestServer(app)) as client:
        yield client
    assert not list(tmp_path.glob(".vo2-job-*"))


async def followed(client, path, *states):
    answer = await client.get(path, headers=LATER)
    assert answer.status == 202
    while (job := await (await client.get(answer.headers["Location"])).json())[
        "state"
    ] not in states:
        pass
    return job


async def test_a_job_is_asked_after_and_its_file_is_fetched_once(client, tmp_path):
    job = await followed(client, "/echo?warnings=1", "done")
    assert job["progress"] == {"doing": "Echoing", "done": 1, "total": 2, "left_s": None}
    assert job["warnings"] == ["Mind the gap."]
    assert job["result"] == {"got": {"warnings": 1}, "in": ["sent"]}
    assert list(tmp_path.iterdir()) == []
    assert await (await client.get(f"/api/jobs/{job['id']}/file")).read() == b"whole\n"
    assert (await client.get(f"/api/jobs/{job['id']}/file")).status == 410
    assert (await client.get("/api/jobs/unknown")).status == 404


async def test_an_error_keeps_its_type_and_the_page_has_its_own_words(client):
    assert (await followed(client, "/nobody", "failed"))["error"].startswith("Add a wearer first")


async def test_a_stalled_phone_holds_up_no_other_and_may_go_on_later(client):
    async with client.get("/endless") as stalled, client.get("/echo") as other:
        assert await other.read() == b"whole\n"
        assert not any(await stalled.content.readexactly(20_000_000))


@pytest.mark.parametrize("headers", [{}, LATER], ids=["taken", "never fetched"])
async def test_when_every_turn_is_stalled_one_is_given_up(client, headers):
    stalled = [await client.get("/endless", headers=headers) for _ in range(AT_ONCE)]
    async with asyncio.timeout(60), client.get("/echo") as other:
        assert await other.read() == b"whole\n"
    for response in stalled:
        response.close()


async def test_a_file_that_breaks_off_does_not_look_whole(client):
    async with client.get("/half") as response:
        with pytest.raises(aiohttp.ClientPayloadError):
            await response.read()


async def test_many_warnings_do_not_stop_the_file(client):
    async with client.get("/echo?warnings=5000") as response:
        assert await response.read() == b"whole\n"


async def test_the_released_class_still_sends_what_a_command_writes(client, tmp_path):
    made.store(tmp_path, made.batches("0001-bbbbbb", 70))
    assert len((await (await client.get("/released")).text()).splitlines()) == 71


def test_the_folder_of_a_killed_job_is_cleared_and_that_of_a_running_one_is_not(tmp_path):
    code = (
        "import os, pathlib, sys; from gateway.jobs.scratch import scratch\n"
        "with scratch(pathlib.Path(sys.argv[1])) as own: (own / 'big').touch(); os._exit(9)"
    )
    with scratch(tmp_path) as running:
        subprocess.run([sys.executable, "-c", code, tmp_path])
        (tmp_path / ".uploads").mkdir()
        assert len(list(tmp_path.iterdir())) == 3
        clear_leftovers(tmp_path)
        assert list(tmp_path.iterdir()) == [running]
