"""The one form of a request that changes something: a JSON object, posted."""

from collections.abc import Awaitable, Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from aiohttp import web

from drivers.errors import InputError
from gateway.export.units import UNITS
from gateway.page.feed import LiveFeed

_PLAUSIBLE_UNIX_S = (1_735_689_600, 4_102_444_800)  # the years 2025 to 2099

Body = dict[str, Any]
# Raises InputError to refuse. What it returns, unless None, is the answer.
Action = Callable[[Body], Awaitable[object]]


def add_actions(app: web.Application, feed: LiveFeed, actions: Mapping[str, Action]) -> None:
    """Each at `/api/<its key>`. Every phone is told of the result at once."""

    async def perform(action: Action, request: web.Request) -> web.Response:
        answer = await action(await body_of(request))
        feed.wake()
        return web.Response(status=204) if answer is None else web.json_response(answer)

    for path, action in actions.items():
        app.router.add_post(f"/api/{path}", partial(perform, action))


async def body_of(request: web.Request) -> Body:
    try:
        body = await request.json()
    except (ValueError, LookupError, RecursionError):
        body = None
    if not isinstance(body, dict):
        raise InputError("Send a JSON object.")
    return body


def number_in(body: Body, key: str, least: float, most: float) -> float:
    value = body.get(key)
    if isinstance(value, bool) or not isinstance(value, int | float) or not least <= value <= most:
        raise InputError(f"{key} must be a number from {least} to {most}.")
    return float(value)


def time_in(body: Body) -> float:
    return number_in(body, "unix_s", *_PLAUSIBLE_UNIX_S)


def text_in(body: Body, key: str) -> str:
    if not isinstance(text := body.get(key), str):
        raise InputError(f"{key} must be text.")
    if any("\ud800" <= letter <= "\udfff" for letter in text):  # JSON allows these; UTF-8 does not
        raise InputError(f"{key} holds half of a character; type it again.")
    return text


def without_folder(text: str, data_dir: Path) -> str:
    """A phone has no use for the gateway's paths."""
    for folder in (data_dir.absolute(), data_dir):
        text = text.replace(f"{folder}/", "").replace(str(folder), "the gateway")
    return text


def units_in(request: web.Request) -> str:
    if (units := request.query.get("units", "metric")) not in UNITS:
        raise InputError("units must be metric or imperial.")
    return units


def zone_in(request: web.Request) -> ZoneInfo | None:
    """The phone's, because a Pi's own is seldom set. One that the Pi lacks gives the Pi's."""
    try:
        return ZoneInfo(request.query.get("zone", ""))
    except (LookupError, ValueError, OSError, TypeError):
        return None
