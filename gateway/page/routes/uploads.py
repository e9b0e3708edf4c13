"""Takes files from a phone, and has a job import them."""

import asyncio
import shutil
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from aiohttp import BodyPartReader, web

from drivers.errors import InputError
from gateway.disk import mend_of
from gateway.history import for_a_job, stored
from gateway.history.outdated import outdated
from gateway.jobs.job import Job
from gateway.jobs.scratch import scratch
from gateway.page.port import Gateway, WearerActions
from gateway.page.routes.jobs import CHUNK_BYTES, JobRoutes, refusal, wants_a_job, wearer_of_job

MOST_BYTES = 200_000_000
MOST_FILES = 500
_JOB = "gateway.importing.importer:job"
_SILENT_S = 30
_NAME_LETTERS = 50


class Uploads:
    def __init__(self, gateway: Gateway, wearers: WearerActions, routes: JobRoutes) -> None:
        self._gateway = gateway
        self._wearers = wearers
        self._routes = routes
        self._receiving = asyncio.Lock()
        self._latest: Job | None = None

    def install(self, app: web.Application) -> None:
        app.router.add_post("/api/import", self._receive)
        app.router.add_get("/api/import", self._show_latest)
        app.router.add_post("/api/import/again", self._compute_again)
        app.router.add_get("/api/import/again", self._count_outdated)

    async def _show_latest(self, _: web.Request) -> web.Response:
        """For a page that was closed meanwhile, or another phone."""
        return web.json_response(self._latest and self._routes.described(self._latest))

    async def _receive(self, request: web.Request) -> web.Response:
        """The files are the parts of a form. They are the wearer's who is chosen as they come.

        Parts named `only` may follow, each a path within them. Then only those are imported.
        """
        if request.content_type != "multipart/form-data":
            raise web.HTTPUnsupportedMediaType(text="Send multipart/form-data.")
        if request.content_length is None or request.content_length > MOST_BYTES:
            limit = f"{MOST_BYTES // 10**6} MB"
            text = f"Send up to {limit} at a time; `vo2-gateway import` takes more."
            raise web.HTTPRequestEntityTooLarge(MOST_BYTES, request.content_length or 0, text=text)
        self._refuse_if_busy()
        async with self._receiving:
            try:
                self._latest = job = await self._start(request, request.content_length)
            except (TimeoutError, ValueError, AssertionError, ConnectionError):
                raise InputError("The files did not arrive whole; send them again.") from None
            except OSError as error:
                refused = f"The files cannot be stored ({error.strerror}); {mend_of(error)}."
                raise InputError(refused) from None
        return await self._answer(request, job)

    async def _count_outdated(self, request: web.Request) -> web.Response:
        """Those computed for another body than that of `wearer`, or else the chosen one."""
        wearer = await wearer_of_job(self._gateway, self._wearers, request.query.get("wearer"))
        return web.json_response({"hikes": await asyncio.to_thread(_outdated_count, wearer)})

    async def _compute_again(self, request: web.Request) -> web.Response:
        self._refuse_if_busy()
        async with self._receiving:
            arguments = await self._arguments(request.query.get("wearer"))
            job = Job(_JOB, {**arguments, "paths": [], "again": True})
            self._latest = self._routes.jobs.start(job, takes_turn=False)
        return await self._answer(request, job)

    def _refuse_if_busy(self) -> None:
        if self._receiving.locked() or (self._latest and not self._latest.has_ended):
            raise web.HTTPConflict(text="Other files are being imported. Try again afterwards.")

    async def _arguments(self, wearer_id: str | None = None) -> dict[str, Any]:
        status = self._gateway.status()
        log = {"max_size_mb": status.max_size_mb, "rest_ends_hike_min": status.rest_ends_hike_min}
        return {
            "wearer": await wearer_of_job(self._gateway, self._wearers, wearer_id),
            "log": {key: value for key, value in log.items() if value is not None},
        }

    async def _answer(self, request: web.Request, job: Job) -> web.Response:
        if wants_a_job(request):
            return self._routes.accepted(job)
        await job.until(lambda: job.has_ended)
        if job.error:
            raise refusal(job.error)
        return web.json_response(job.result)

    async def _start(self, request: web.Request, size: int) -> Job:
        data_dir, arguments = self._gateway.data_dir, await self._arguments()
        with ExitStack() as held:
            folder = await asyncio.to_thread(held.enter_context, scratch(data_dir))
            if shutil.disk_usage(folder).free < 3 * size:  # they, unpacked, and as hikes
                raise InputError("The disk has no room for these files; delete some hikes first.")
            paths = await self._save_files(request, folder)
            job = Job(_JOB, {**arguments, "paths": paths}, folder)
            return self._routes.jobs.start(job, held, takes_turn=False)

    async def _save_files(self, request: web.Request, folder: Path) -> list[str]:
        """Gives the paths to import."""
        names: list[str] = []
        only: list[str] = []
        parts = await request.multipart()
        while part := await asyncio.wait_for(parts.next(), _SILENT_S):
            if isinstance(part, BodyPartReader) and part.name == "only":
                only.append(await _path_within(part, names, len(only)))
                continue
            if len(names) == MOST_FILES or not isinstance(part, BodyPartReader):
                raise InputError(f"Send up to {MOST_FILES} files at a time, or one zip of them.")
            name = _safe_name(part.filename or "")
            names.append(f"{len(names)}-{name}" if name.lower() in map(str.lower, names) else name)
            with (folder / names[-1]).open("wb") as file:
                while chunk := await asyncio.wait_for(part.read_chunk(CHUNK_BYTES), _SILENT_S):
                    await asyncio.to_thread(file.write, chunk)
        if not names:
            raise InputError("Choose a file first.")
        return only or names


def _outdated_count(wearer: dict[str, Any]) -> int:
    history, choice = for_a_job.opened(wearer)
    with stored.opened(history.data_dir) as reader:
        return len(outdated(reader, history.wearer(choice)[0]))


async def _path_within(part: BodyPartReader, names: list[str], count: int) -> str:
    if count == MOST_FILES:
        raise InputError(f"Choose up to {MOST_FILES} at a time.")
    text = (await asyncio.wait_for(part.read_chunk(CHUNK_BYTES), _SILENT_S)).decode()
    if text.partition("/")[0] not in names or "\0" in text:
        raise InputError("That is not among the files that were sent; choose them again.")
    return text


def _safe_name(name: str) -> str:
    """It is shown as where the hike came from, and is also a name in the folder of uploads."""
    own = Path(name.replace("\\", "/")).name
    kept = "".join(letter if letter.isalnum() or letter in " .-" else "_" for letter in own)
    return kept[-_NAME_LETTERS:].lstrip(" .") or "file"
