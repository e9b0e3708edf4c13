"""Edits and deletes hikes inside the service, which writes the log: the one under way too."""

from collections.abc import Sequence
from functools import partial
from typing import Protocol

from drivers.errors import InputError
from gateway.history.history import apply_edits, check_new_owners
from gateway.history.removed import moves_to
from gateway.log.records import HikeEdit
from gateway.log.write.writer import LogWriter
from gateway.wearers.store import Wearers


class _UnderWay(Protocol):
    def before_edit(self, session: str) -> None: ...

    async def after_edit(self, session: str, *, was_deleted: bool = False) -> None: ...


class LiveHikes:
    """See `gateway.page.port.HikeActions`."""

    def __init__(self, current: _UnderWay, wearers: Wearers, writer: LogWriter) -> None:
        self._current = current
        self._wearers = wearers
        self._log = writer

    async def edit(
        self,
        session: str,
        *,
        name: str | None = None,
        note: str | None = None,
        wearer_id: str | None = None,
        start_unix_s: int | None = None,
    ) -> None:
        await self._edit([HikeEdit(session, name, note, wearer_id, start_unix_s)])

    async def move_all(self, from_id: str, to_id: str) -> None:
        outlines = await self._log.read(lambda reader: reader.outlines(from_id))
        if outlines is None:
            raise InputError("The stored hikes cannot be read, so nothing was changed.")
        await self._edit(moves_to(to_id, outlines))

    async def _edit(self, changes: Sequence[HikeEdit]) -> None:
        check_new_owners(changes, self._wearers.names())
        for edit in changes:
            self._current.before_edit(edit.session)
        await self._log.apply(partial(apply_edits, changes=changes, is_recording=True))
        # Once, since it reads the wearer's hikes again. Only the newest can be under way.
        await self._current.after_edit(changes[-1].session)

    async def delete(self, session: str) -> None:
        self._current.before_edit(session)
        await self._log.delete(session)  # first, so that a refusal stops no recording
        await self._current.after_edit(session, was_deleted=True)
