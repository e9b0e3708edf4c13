"""The wearers, with their straps, profiles and pulse lines."""

import base64
from dataclasses import asdict

from aiohttp import web

from drivers.errors import InputError
from gateway.page.feed import LiveFeed
from gateway.page.port import WearerActions
from gateway.page.routes.actions import Body, add_actions, text_in
from gateway.wearers.person import Person


def install(app: web.Application, wearers: WearerActions, feed: LiveFeed) -> None:
    async def listing(_: web.Request) -> web.Response:
        return web.json_response([_described(person) for person in wearers.all()])

    async def removed(_: web.Request) -> web.Response:
        return web.json_response([one._asdict() for one in await wearers.removed()])

    async def pulse_line(request: web.Request) -> web.Response:
        return web.json_response(asdict(await wearers.pulse_line(request.match_info["id"])))

    async def add(body: Body) -> Body:
        return _described(await wearers.add(_fields(body), *_any_file(body)))

    async def edit(body: Body) -> Body:
        return _described(await wearers.edit(text_in(body, "id"), _fields(body), *_any_file(body)))

    async def set_profile(body: Body) -> None:
        await wearers.set_profile(text_in(body, "id"), _file(body))

    async def straps(_: Body) -> list[Body]:
        return [asdict(strap) for strap in await wearers.straps_in_range()]

    app.router.add_get("/api/wearers", listing)
    app.router.add_get("/api/wearers/removed", removed)
    app.router.add_get("/api/wearers/{id}/pulse-line", pulse_line)
    add_actions(
        app,
        feed,
        {
            "wearers/add": add,
            "wearers/edit": edit,
            "wearers/choose": lambda body: wearers.choose(text_in(body, "id")),
            "wearers/remove": lambda body: wearers.remove(text_in(body, "id")),
            "wearers/profile": set_profile,
            "wearers/reset-pulse-line": lambda body: wearers.reset_pulse_line(text_in(body, "id")),
            "straps/find": straps,
        },
    )


def _described(person: Person) -> Body:
    return {"id": person.id, **person.fields(), "has_profile": person.has_profile}


def _fields(body: Body) -> Body:
    if not isinstance(fields := body.get("fields"), dict):
        raise InputError("fields must be a JSON object.")
    return fields


def _any_file(body: Body) -> list[bytes | None]:
    return [_file(body)] if "base64" in body else []


def _file(body: Body) -> bytes | None:
    """As bytes, for the profile's reader knows more encodings than a browser does."""
    try:
        return None if body["base64"] is None else base64.b64decode(body["base64"], validate=True)
    except (KeyError, TypeError, ValueError):
        raise InputError("base64 must be the profile's bytes, or null to remove it.") from None
