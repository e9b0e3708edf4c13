"""Answers a request with a job's work: when it is done, or at once with a job to ask after.

The page asks for the second, with `Prefer: respond-async`, since Safari drops a request that is
silent for a minute.
"""

import asyncio
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

from aiohttp import web

from drivers.errors import InputError
from gateway.disk import explained
from gateway.history import for_a_job
from gateway.jobs.job import Job
from gateway.jobs.queue import Jobs
from gateway.page.port import Gateway, WearerActions
from gateway.page.routes.actions import without_folder
from gateway.wearers.person import DEFAULT_ID, NoBodyError

CHUNK_BYTES = 65536
WRITE_TIMEOUT_S = 60
_PATIENCE_S = 1  # of a request that asks after a job, so that the page need not wait in between


async def wearer_of_job(
    gateway: Gateway, wearers: WearerActions, asked_id: str | None = None
) -> dict[str, Any]:
    """The one who was asked for, or else the one whom the page names now."""
    people = {person.id: person for person in wearers.all()}
    if asked_id is not None and asked_id not in people:
        raise InputError("There is no such wearer; reload the page.")
    wearer_id = (asked_id or gateway.status().wearer or DEFAULT_ID) if people else None
    profile = await wearers.used_profile(wearer_id) if wearer_id else None
    return for_a_job.described(gateway.data_dir, people.get(DEFAULT_ID), wearer_id, profile)


def wants_a_job(request: web.Request) -> bool:
    return "respond-async" in request.headers.get("Prefer", "")


class JobRoutes:
    def __init__(self, data_dir: Path) -> None:
        self.jobs = Jobs()
        self._data_dir = data_dir
        self._headers: WeakKeyDictionary[Job, Mapping[str, str]] = WeakKeyDictionary()

    def install(self, app: web.Application) -> None:
        app.router.add_get("/api/jobs/{id}", self._state)
        app.router.add_get("/api/jobs/{id}/file", self._file, allow_head=False)
        app.on_cleanup.append(lambda _: self.jobs.close())

    async def answer_with_file(
        self, request: web.Request, job: Job, headers: Mapping[str, str]
    ) -> web.StreamResponse:
        """The job has been started, and its output is the file."""
        if wants_a_job(request):
            self._headers[job] = headers
            return self.accepted(job)
        return await self.send(request, web.StreamResponse(headers=headers), job)

    def accepted(self, job: Job) -> web.Response:
        headers = {"Location": f"/api/jobs/{job.id}"}
        return web.json_response(self.described(job), status=202, headers=headers)

    def described(self, job: Job) -> dict[str, Any]:
        return {
            "id": job.id,
            "state": job.state,
            "progress": job.progress,
            "warnings": [without_folder(text, self._data_dir) for text in job.warnings],
            "result": job.result,
            "error": job.error and without_folder(str(refusal(job.error)), self._data_dir),
        }

    async def send(
        self, request: web.Request, response: web.StreamResponse, job: Job
    ) -> web.StreamResponse:
        """Raises InputError if the job fails before its output begins."""
        try:
            async for chunk in job.output():
                await response.prepare(request)
                async with asyncio.timeout(WRITE_TIMEOUT_S):
                    await response.write(chunk)
        except (InputError, OSError) as error:
            if job.error and not response.prepared:
                raise refusal(error) from None
            # Cutting the connection is the only way left to say that the file is not whole.
            if request.transport:
                request.transport.abort()
        finally:
            if not job.has_ended:
                self.jobs.cancel(job)
        return response

    def _job(self, request: web.Request) -> Job:
        if job := self.jobs.get(request.match_info["id"]):
            return job
        raise web.HTTPNotFound(text="The gateway has restarted, or it is too long ago. Try again.")

    async def _state(self, request: web.Request) -> web.Response:
        job = self._job(request)
        with suppress(TimeoutError):
            async with asyncio.timeout(_PATIENCE_S):
                await job.until(lambda: job.has_ended or job.state == "ready")
        return web.json_response(self.described(job))

    async def _file(self, request: web.Request) -> web.StreamResponse:
        if (headers := self._headers.pop(job := self._job(request), None)) is None:
            raise web.HTTPGone(text="That file has been fetched. Ask for it again.")
        return await self.send(request, web.StreamResponse(headers=headers), job)


def refusal(error: Exception) -> InputError:
    """In words for the page, which has no flags and no configuration."""
    if isinstance(error, NoBodyError):
        return InputError("Add a wearer first, since VO₂ depends on the body.")
    return InputError(explained(error) if isinstance(error, OSError) else str(error))
