"""Lists the stored hikes, edits and deletes them, and hands them over as files."""

import asyncio
import itertools
import re
import unicodedata
from datetime import date
from functools import partial
from pathlib import Path
from urllib.parse import quote

from aiohttp import web

from drivers.errors import InputError
from gateway.export.formats import FORMATS
from gateway.history.peaks import found_peak
from gateway.history.words import DOUBTS
from gateway.jobs.job import Job
from gateway.log.read.reader import LogReader
from gateway.log.records import StoredHike
from gateway.page.feed import LiveFeed
from gateway.page.port import HikeActions
from gateway.page.routes.actions import Body, add_actions, number_in, text_in, units_in, zone_in
from gateway.page.routes.jobs import JobRoutes

_LISTED = (
    *("session", "started", "elapsed_s", "kcal", "ascent_m", "mean_vo2_ml_kg_min"),
    *("distance_m", "wearer"),
)
_IDENTIFIER = re.compile(r"\w[\w.:-]{0,99}", re.ASCII)
_FRAMED_REPORT = "default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'self'; sandbox"
_NAME_LETTERS = 50  # of up to 4 bytes each, within a file name's 255


class Hikes:
    def __init__(self, data_dir: Path) -> None:
        self._data_dir = data_dir
        self.jobs = JobRoutes(data_dir)

    async def listing(self, _: web.Request) -> web.Response:
        """Everyone's, oldest first."""
        return web.json_response((await asyncio.to_thread(self._rows, None, None))[::-1])

    async def newest(self, request: web.Request) -> web.Response:
        """As many as `count`, of one `wearer` or of all."""
        if not re.fullmatch("[0-9]{1,9}", count := request.query.get("count", "")):
            raise InputError("count must be a whole number.")
        rows = await asyncio.to_thread(self._rows, _wearer_in(request), int(count))
        return web.json_response(rows)

    def _rows(self, wearer_id: str | None, count: int | None) -> list[Body]:
        with LogReader(self._data_dir) as reader:
            hikes = filter(_is_listed, reader.hikes(wearer_id, newest_first=True))
            return [_row(hike) for hike in itertools.islice(hikes, count)]

    async def download(self, request: web.Request) -> web.StreamResponse:
        session, format_name = request.match_info["session"], request.match_info["format"]
        if format_name not in FORMATS or not _IDENTIFIER.fullmatch(session):
            raise web.HTTPNotFound(text="There is no such hike or format.")
        asked = {"session": session, "form": format_name, "wearer": _wearer_in(request)}
        asked["units"] = units_in(request)
        suffix, content_type = FORMATS[format_name].suffix, FORMATS[format_name].content_type
        name = await asyncio.to_thread(self._name_of, session)
        stem = "hikes" if session == "all" else f"hike-{session}"
        disposition = f'attachment; filename="{stem}{suffix}"'
        if words := _for_a_file(name):
            disposition += f"; filename*=UTF-8''{quote(f'{stem}-{words}{suffix}')}"
        headers = {"Content-Type": content_type, "Content-Disposition": disposition}
        if format_name == "html" and "framed" in request.query:
            del headers["Content-Disposition"]
            headers["Content-Security-Policy"] = _FRAMED_REPORT
        return await self._file(request, "gateway.export.stored:job", asked, headers)

    async def backup(self, request: web.Request) -> web.StreamResponse:
        name = f"vo2-gateway-backup-{date.today()}.zip"
        disposition = f'attachment; filename="{name}"'
        headers = {"Content-Type": "application/zip", "Content-Disposition": disposition}
        return await self._file(request, "gateway.importing.backup:job", {}, headers)

    async def _file(
        self, request: web.Request, function: str, asked: Body, headers: dict[str, str]
    ) -> web.StreamResponse:
        zone, arguments = zone_in(request), asked | {"data_dir": str(self._data_dir.absolute())}
        job = self.jobs.jobs.start(Job(function, arguments, zone=zone))
        return await self.jobs.answer_with_file(request, job, headers)

    def _name_of(self, session: str) -> str:
        if session == "all":
            return ""
        with LogReader(self._data_dir) as reader:
            try:
                found = reader.find(session)
            except InputError:
                gone = f"The gateway holds no hike {session!r}; it may have been deleted."
                raise InputError(gone) from None
            return reader.hike(found).name or ""


def add_edits(app: web.Application, hikes: HikeActions, feed: LiveFeed) -> None:
    async def edit(body: Body) -> None:
        name, note, wearer_id = (
            text_in(body, key) if key in body else None for key in ("name", "note", "wearer")
        )
        change = partial(hikes.edit, name=name, note=note, wearer_id=wearer_id)
        if "start_unix_s" in body:
            change = partial(change, start_unix_s=round(number_in(body, "start_unix_s", 0, 2**40)))
        await change(text_in(body, "session"))

    async def delete(body: Body) -> None:
        session = text_in(body, "session")
        await hikes.delete(session)
        if feed.recent and feed.recent[-1]["session"] == session:
            feed.recent.clear()  # or phones would go on showing it

    async def move_all(body: Body) -> None:
        await hikes.move_all(text_in(body, "from"), text_in(body, "to"))

    add_actions(app, feed, {"hikes/edit": edit, "hikes/move-all": move_all, "hikes/delete": delete})


def _is_listed(hike: StoredHike) -> bool:
    """The service drops a power-on with no walk. Format 1, which has no workouts, kept them all."""
    is_format_2 = hike.summary["workouts"] is not None
    return is_format_2 or hike.has_walk or hike.is_open or bool(hike.name)


def _row(hike: StoredHike) -> Body:
    keys = ("name", "note", "start", "has_route", "utc_offset_s")
    labels = {key: getattr(hike, key) for key in keys}
    labels["doubt"] = hike.doubt and DOUBTS[hike.doubt]
    labels["walking_peak_ml_kg_min"] = found_peak(hike.summary["workouts"] or ())
    if source := hike.file or hike.copied_from:
        labels["imported_from"] = source
    return {key: hike.summary.get(key) for key in _LISTED} | labels


def _wearer_in(request: web.Request) -> str | None:
    wearer_id = request.query.get("wearer")
    if wearer_id is not None and not _IDENTIFIER.fullmatch(wearer_id):
        raise InputError("wearer must be a wearer's id.")
    return wearer_id


def _for_a_file(name: str) -> str:
    """Letters and digits of any script. Nothing else is safe in every file system and shell."""
    kept = (letter if unicodedata.category(letter)[0] in "LMN" else " " for letter in name)
    return "-".join("".join(kept)[:_NAME_LETTERS].split())
