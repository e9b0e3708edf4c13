"""The page over a data folder, with no sensors, broker or new hike. See `gateway.page.port`."""

import asyncio
import logging
import signal
import zlib
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NoReturn, TypeVar
from urllib.parse import urlsplit

from drivers.clock import Clock
from drivers.errors import InputError
from dsp.profile import Profile
from gateway.coach.coach import Coach, CoachView
from gateway.history.fitness import PulseHikes
from gateway.history.history import History
from gateway.jobs.scratch import clear_leftovers
from gateway.log.records import HikeEdit
from gateway.log.schema import FILE_NAME as LOG_NAME
from gateway.page.feed import LiveFeed
from gateway.page.invitation import page_url
from gateway.page.port import Status
from gateway.page.server import PageServer
from gateway.page.token import ensure_token
from gateway.privacy import PRIVATE
from gateway.service.actions.wearers import WearerActions
from gateway.settings.coach import CoachSettings
from gateway.settings.tables import Config
from gateway.wearers.file import FILE_NAME as WEARERS_NAME
from gateway.wearers.person import Person

log = logging.getLogger(__name__)

T = TypeVar("T")


def _refuse(*_: object) -> NoReturn:
    raise InputError("This page only shows stored hikes; the gateway's own page can do that.")


async def _refuse_soon(*_: object) -> NoReturn:
    _refuse()


class _NoMachine:
    power = bug_report = staticmethod(_refuse_soon)
    correct_time = staticmethod(_refuse)


class _StoredHikes:
    def __init__(self, history: History) -> None:
        self._history = history

    async def edit(self, session: str, **changes: Any) -> None:
        await asyncio.to_thread(self._history.edit, HikeEdit(session, **changes))

    async def move_all(self, from_id: str, to_id: str) -> None:
        await asyncio.to_thread(self._history.move_all, from_id, to_id)

    async def delete(self, session: str) -> None:
        await asyncio.to_thread(self._history.delete, session)


class Viewer:
    """It holds no lock on the folder, so a service or an import may change that meanwhile."""

    machine = _NoMachine()
    start_hike = end_hike = start_workout = stop_workout = set_peak = staticmethod(_refuse_soon)
    set_pack = lend_time = staticmethod(_refuse)

    def __init__(self, config: Config, profile: Profile | None) -> None:
        self.data_dir = config.data_dir
        self.device = f"Hikes in {config.data_dir.resolve().name}"
        self._config = config
        self._history = history = History.of(config, profile)
        self._store = history.wearers
        self._coach = Coach(config.coach, config.data_dir)
        self._changes = 0
        self._seen = self._revision()
        self.hikes = _StoredHikes(history)
        self.wearers = WearerActions(self, self._store, history.profiles, None, Clock())

    async def run(self) -> None:
        """Until Ctrl-C or SIGTERM."""
        stopped, settings = asyncio.Event(), self._config.page
        for number in (signal.SIGINT, signal.SIGTERM):
            asyncio.get_running_loop().add_signal_handler(number, stopped.set)
        await asyncio.to_thread(clear_leftovers, self.data_dir)
        token = ensure_token(settings, self.data_dir)
        async with PageServer(self, settings, LiveFeed(self)) as page:
            if not page.url:
                raise InputError("the page could not start")
            url = page_url(settings.host, urlsplit(page.url).port or 0, token)
            log.info("Your hikes are at %s (Ctrl-C stops)", url, extra=PRIVATE)
            while not stopped.is_set():
                await self._follow_folder()
                with suppress(TimeoutError):
                    await asyncio.wait_for(stopped.wait(), 0.5)

    async def _follow_folder(self) -> None:
        if self._seen != (revision := self._revision()):
            self._seen = revision
            await asyncio.to_thread(self._store.reload)
            self._changes += 1

    def _revision(self) -> int:
        """Reading the log may make an empty journal, which is no change."""
        stamps = []
        for name in (LOG_NAME, f"{LOG_NAME}-wal", WEARERS_NAME):
            with suppress(OSError):
                if (stat := (self.data_dir / name).stat()).st_size:
                    stamps.append((stat.st_size, stat.st_mtime_ns))
        return zlib.crc32(str(stamps).encode())

    def status(self) -> Status:
        store, problem = self._store, self._store.problem
        pack_kg = store.chosen.body.pack_kg if store.all() else 0.0
        return Status(
            *(None, pack_kg, True, {}, [f"{problem}."] if problem else []),
            wearer=store.chosen_id,
            wearer_name=store.names()[store.chosen_id],
            wearers=len(store.names()),
            revisions=dict.fromkeys(("hikes", "wearers"), self._changes + self._revision()),
            is_view=True,
            max_size_mb=self._config.log.max_size_mb,
            rest_ends_hike_min=self._config.log.rest_ends_hike_min,
        )

    @property
    def coach_settings(self) -> CoachSettings:
        goal_min = self.wearer.coaching.weekly_fast_min if self._store.all() else None
        own = {} if goal_min is None else {"weekly_fast_min": goal_min}
        return self._config.coach.model_copy(update=own)

    def coach_view(self) -> CoachView:
        self._coach.set_wearer(self._store.chosen_id)
        return self._coach.view()

    # What `WearerActions` asks.

    @property
    def wearer(self) -> Person:
        return self._store.chosen

    async def change_wearers(self, change: Callable[[], T]) -> T:
        return await asyncio.to_thread(self._store.change, change)

    async def remove_wearer(self, wearer_id: str) -> None:
        await asyncio.to_thread(self._history.remove_wearer, wearer_id)

    async def reset_pulse_line(self, wearer_id: str) -> None:
        await asyncio.to_thread(self._history.reset_pulse_line, wearer_id)

    async def pulse_hikes(self, wearer_id: str) -> PulseHikes:
        return await asyncio.to_thread(self._history.pulse_hikes, wearer_id)
