"""Takes a route from a phone, and has a job plan it."""

import asyncio
import re
from contextlib import ExitStack
from pathlib import Path

from aiohttp import web

from drivers.errors import InputError
from gateway.jobs.job import Job
from gateway.jobs.scratch import scratch
from gateway.page.port import Gateway, WearerActions
from gateway.page.routes.actions import units_in, zone_in
from gateway.page.routes.jobs import CHUNK_BYTES, WRITE_TIMEOUT_S, JobRoutes, wearer_of_job
from gateway.settings.tables import WearerSettings
from gateway.settings.toml_file import validated

MOST_MB = 20
_TYPES = {"json": "application/json", "html": "text/html; charset=utf-8"}
FILE_NAME = "The file"  # which is how a refusal then begins


def install(
    app: web.Application, gateway: Gateway, wearers: WearerActions, routes: JobRoutes
) -> None:
    async def plan(request: web.Request) -> web.StreamResponse:
        if (form := request.query.get("format", "json")) not in _TYPES:
            raise InputError("format must be json or html.")
        asked = {"format": form, "units": units_in(request), "start": request.query.get("start")}
        arguments = {"route": FILE_NAME, "flags": _flags(request), **asked}
        if not wearers.all():
            raise InputError("A plan needs a wearer; add one first.")
        arguments["wearer"] = await wearer_of_job(gateway, wearers)
        with ExitStack() as held:
            folder = await received(request, held)
            job = Job("gateway.planning.planner:job", arguments, folder, zone_in(request))
            routes.jobs.start(job, held)
        disposition = f'attachment; filename="plan.{form}"'
        headers = {"Content-Type": _TYPES[form], "Content-Disposition": disposition}
        return await routes.answer_with_file(request, job, headers)

    app.router.add_post("/api/plan", plan)


def _flags(request: web.Request) -> dict[str, float]:
    if (text := request.query.get("pack_kg")) is None:
        return {}
    if not re.fullmatch(r"[0-9.]{1,12}", text):
        raise InputError("pack_kg must be a number.")
    checked = validated(WearerSettings, {"pack_kg": text}, {"pack_kg": "The pack in kg"})
    return {"pack_kg": checked.pack_kg}


async def received(request: web.Request, held: ExitStack) -> Path:
    """A scratch folder, in which the request's body is the file `FILE_NAME`."""
    try:
        await _receive(request, (folder := held.enter_context(scratch())) / FILE_NAME)
    except OSError as error:
        cause = error.strerror or "the link broke"
        raise InputError(f"The file did not arrive ({cause}); try again.") from None
    return folder


async def _receive(request: web.Request, path: Path) -> None:
    with path.open("wb") as file:
        while chunk := await asyncio.wait_for(request.content.read(CHUNK_BYTES), WRITE_TIMEOUT_S):
            if max(request.content_length or 0, file.tell() + len(chunk)) > MOST_MB * 10**6:
                raise InputError(f"The file is over {MOST_MB} MB, which is the limit; split it.")
            await asyncio.to_thread(file.write, chunk)
