"""The guided check of the sensors, for the page and for `vo2-gateway check`."""

import os

from aiohttp import web

from drivers.errors import InputError
from gateway.page.feed import LiveFeed
from gateway.page.port import CheckActions
from gateway.page.routes.actions import Body, add_actions, text_in

_LOAD_BYTES = 250_000
_ATTACHMENT = {"Content-Disposition": 'attachment; filename="vo2-gateway-check.zip"'}


def install(app: web.Application, check: CheckActions, feed: LiveFeed) -> None:
    async def view(_: web.Request) -> web.Response:
        return web.json_response(check.view())

    async def begin(_: Body) -> object:
        await check.begin()
        return check.view()

    async def answer(body: Body) -> object:
        stairs = body.get("stairs")
        if not isinstance(stairs, int | None):
            raise InputError("The number of stairs must be a whole number.")
        await check.answer(text_in(body, "turn"), text_in(body, "answer"), stairs)
        if (now := check.view()) is None:
            raise InputError("The gateway has restarted, which ended the check. Begin it again.")
        return now

    async def file(_: web.Request) -> web.Response:
        return web.Response(body=check.file(), content_type="application/zip", headers=_ATTACHMENT)

    async def load(_: web.Request) -> web.Response:
        """Bytes with no meaning, which a phone fetches to keep the Wi-Fi busy."""
        return web.Response(body=os.urandom(_LOAD_BYTES))

    app.router.add_get("/api/check", view)
    app.router.add_get("/api/check/file", file, allow_head=False)
    app.router.add_get("/api/check/load", load, allow_head=False)
    add_actions(app, feed, {"check/begin": begin, "check/answer": answer})
