"""Runs the guided check for the page. The check itself is loaded when the first one begins."""

from __future__ import annotations

import asyncio
import importlib
import logging
from collections.abc import Callable
from typing import TYPE_CHECKING

from drivers.clock import Clock
from drivers.errors import InputError
from gateway.recording.source_tasks import SourceTasks

if TYPE_CHECKING:
    from gateway.doctor.guided.check import Check, Demonstrator
    from gateway.doctor.guided.view import CheckView
    from gateway.doctor.subject import Subject

log = logging.getLogger(__name__)

_NOT_RECORDING = "Nothing is recorded while the sensors are checked. Finish the check in Setup."


class CheckActions:
    """See `gateway.page.port.CheckActions`."""

    def __init__(
        self,
        sources: SourceTasks,
        clock: Clock,
        subject: Callable[[], Subject],
        has_workout: Callable[[], bool],
    ) -> None:
        self.demonstrator: Demonstrator | None = None
        self._sources = sources
        self._clock = clock
        self._subject = subject
        self._has_workout = has_workout
        self._check: Check | None = None
        self._task: asyncio.Task[None] | None = None

    @property
    def is_under_way(self) -> bool:
        return bool(self._task and not self._task.done())

    def warnings(self) -> list[str]:
        return [_NOT_RECORDING] if self.is_under_way else []

    def view(self) -> CheckView | None:
        return self._check.view() if self._check else None

    async def begin(self) -> None:
        # In a thread, because the import takes longer than a sensor's FIFO lasts.
        await self._clock.offload(
            None, lambda: importlib.import_module("gateway.doctor.guided.check")
        )
        from gateway.doctor.guided.check import Check

        if self.is_under_way:
            return
        if self._has_workout():
            raise InputError("A workout is under way; stop it first.")
        self._check = check = Check(self._subject(), self.demonstrator)
        self._task = asyncio.create_task(self._run(check))
        await check.next_turn()

    async def answer(self, turn: str, answer: str, stairs: int | None = None) -> None:
        if self._check:
            await self._check.answer(turn, answer, stairs)

    def file(self) -> bytes:
        if not (self._check and self._check.file):
            raise InputError("No check has been finished since the gateway started.")
        return self._check.file

    async def close(self) -> None:
        if self._task:
            self._task.cancel()
            await asyncio.wait([self._task])

    async def _run(self, check: Check) -> None:
        log.info("The guided check begins.")
        try:
            with self._sources.diverted(check.take):
                await check.run()
        except Exception:  # the hikes matter more, so the service goes on
            log.exception("The guided check could not go on.")
