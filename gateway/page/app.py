"""The page's routes: its files, its stream, and what the wearer can do from it."""

import asyncio
import json
import re
import socket
from functools import partial
from importlib.resources import files
from importlib.resources.abc import Traversable
from pathlib import Path, PurePath

from aiohttp import web
from aiohttp.typedefs import Handler

from drivers.errors import InputError
from dsp.effort import BAND_STARTS_PCT, EFFORT_BANDS
from gateway.export.formats import FORMATS
from gateway.fields import FIELDS, MODELS, PULSE_TODAY
from gateway.page.auth import UPLOAD_HEADER, Guard
from gateway.page.feed import LiveFeed
from gateway.page.port import Checking, Following, Gateway, Managed
from gateway.page.routes import check, coach, machine, plan, progress, tour, uploads, wearers
from gateway.page.routes.actions import Body, add_actions, number_in, time_in, without_folder
from gateway.page.routes.hikes import Hikes, add_edits
from gateway.page.routes.stream import stream_events
from gateway.settings.toml_file import SettingError

MOST_BODY_BYTES = 100_000  # a profile is the largest
SHUTDOWN_S = 0.05  # a stream never ends by itself, so there is nothing to wait for
_CONTENT_TYPES = {
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}
_STATIC = files("gateway.page").joinpath("static")
_LABEL = re.compile(r"<!-- label (\S+) -->")
_INCLUDE = re.compile(r"<!-- include (\S+) -->")


async def serve(
    listener: socket.socket, gateway: Gateway, feed: LiveFeed, token: str | None
) -> None:
    """Until cancelled."""
    await serve_application(listener, _application(gateway, feed, token))


async def serve_application(listener: socket.socket, app: web.Application) -> None:
    runner = web.AppRunner(app, access_log=None, shutdown_timeout=SHUTDOWN_S)
    await runner.setup()
    try:
        await web.SockSite(runner, listener).start()
        await asyncio.Future()
    finally:
        await runner.cleanup()


def guarded_application(
    data_dir: Path, token: str | None, static: Traversable = _STATIC
) -> web.Application:
    """It serves the `index.html` of `static`, which may use this page's styles and scripts."""
    app = web.Application(client_max_size=MOST_BODY_BYTES)
    app.middlewares.append(web.middleware(partial(_explain_refusals, data_dir=data_dir)))
    Guard(token, open_paths=_add_files(app, static)).install(app)
    return app


def _application(gateway: Gateway, feed: LiveFeed, token: str | None) -> web.Application:
    app = guarded_application(gateway.data_dir, token)
    app.middlewares.append(web.middleware(partial(_require_same_hike, gateway=gateway)))
    _add_hike_actions(app, gateway, feed)
    coach.install(app, gateway, feed)
    progress.install(app, gateway, feed)
    hikes = Hikes(gateway.data_dir)
    hikes.jobs.install(app)
    if isinstance(gateway, Managed):
        wearers.install(app, gateway.wearers, feed)
        add_edits(app, gateway.hikes, feed)
        machine.install(app, gateway.machine, feed)
        uploads.Uploads(gateway, gateway.wearers, hikes.jobs).install(app)
        plan.install(app, gateway, gateway.wearers, hikes.jobs)
        if isinstance(gateway, Following):
            tour.install(app, gateway, gateway.wearers, gateway.tours, hikes.jobs, feed)
    if isinstance(gateway, Checking):
        check.install(app, gateway.check, feed)
    app.router.add_get("/api/events", partial(stream_events, gateway=gateway, feed=feed))
    app.router.add_get("/api/backup", hikes.backup, allow_head=False)
    app.router.add_get("/api/hikes", hikes.listing)
    app.router.add_get("/api/hikes/newest", hikes.newest)
    app.router.add_get("/api/hikes/{session}/{format}", hikes.download, allow_head=False)
    return app


async def _require_same_hike(
    request: web.Request, handler: Handler, gateway: Gateway
) -> web.StreamResponse:
    """An action that ends a hike names the one that its wearer agreed to end, or "none"."""
    agreed = request.headers.get("Hike-Under-Way")
    if agreed and gateway.status().session not in (agreed, None):
        raise web.HTTPConflict(text="A hike has just begun, so nothing was changed. Try again.")
    return await handler(request)


async def _explain_refusals(
    request: web.Request, handler: Handler, data_dir: Path
) -> web.StreamResponse:
    try:
        return await handler(request)
    except SettingError as error:
        # So that the page can point at the field, and give its range in the units that it shows.
        setting = json.dumps({"field": error.field[:100], "low": error.low, "high": error.high})
        raise web.HTTPBadRequest(text=str(error), headers={"Refused-Setting": setting}) from None
    except InputError as error:
        raise web.HTTPBadRequest(text=without_folder(str(error), data_dir)) from None


def _add_files(app: web.Application, static: Traversable) -> set[str]:
    async def send(content: bytes, content_type: str, _: web.Request) -> web.Response:
        return web.Response(body=content, content_type=content_type, charset="utf-8")

    page = _with_includes(static.joinpath("index.html").read_text("utf-8"))
    page = _LABEL.sub(lambda match: FIELDS[match[1]].label, page)
    served = {"/": (page.encode(), "text/html"), "/tables.js": (_tables(), _CONTENT_TYPES[".js"])}
    for file in (*_STATIC.iterdir(), *static.iterdir()):
        if content_type := _CONTENT_TYPES.get(PurePath(file.name).suffix):
            served[f"/{file.name}"] = file.read_bytes(), content_type
    for path, content in served.items():
        app.router.add_get(path, partial(send, *content))
    return set(served)


def _tables() -> bytes:
    """The descriptions of uploads, models, exports, effort and pulse, for the scripts."""
    upload = {"most_bytes": uploads.MOST_BYTES, "header": UPLOAD_HEADER}
    lines = [f"export const UPLOAD = {json.dumps(upload)};\n"]
    for title, table in (("MODELS", MODELS), ("EXPORTS", FORMATS)):
        rows = [{"name": name, **row._asdict()} for name, row in table.items()]
        lines.append(f"export const {title} = {json.dumps(rows)};\n")
    bands = list(zip(EFFORT_BANDS, (0, *BAND_STARTS_PCT), strict=True))
    lines.append(f"export const EFFORT_BANDS = {json.dumps(bands)};\n")
    lines.append(f"export const PULSE_TODAY = {json.dumps(PULSE_TODAY)};\n")
    return "".join(lines).encode()


def _with_includes(text: str) -> str:
    """A tab may keep its markup in a file of its own."""

    def read(name: str) -> str:
        return _STATIC.joinpath(name).read_text("utf-8")

    return _INCLUDE.sub(lambda match: _with_includes(read(match[1])), text)


def _add_hike_actions(app: web.Application, gateway: Gateway, feed: LiveFeed) -> None:
    async def start(_: Body) -> None:
        await gateway.start_hike()

    async def end(_: Body) -> None:
        await gateway.end_hike()
        await feed.workouts.stop_workout()

    async def set_pack(body: Body) -> None:
        pack_kg = number_in(body, "pack_kg", 0, 1_000_000)  # the gateway knows the real limit
        if isinstance(gateway, Managed) and (wearer_id := gateway.status().wearer):
            await gateway.wearers.edit(wearer_id, {"pack_kg": pack_kg})
        else:
            gateway.set_pack(pack_kg)

    async def lend_time(body: Body) -> None:
        gateway.lend_time(time_in(body))

    add_actions(
        app, feed, {"hike/start": start, "hike/end": end, "pack": set_pack, "time": lend_time}
    )
