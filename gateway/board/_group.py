"""The one owner of what the board knows: it takes each message, and answers the page."""

import asyncio
import logging
import sqlite3
import time
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from typing import Any, Literal, NamedTuple, TypeVar

from paho.mqtt.client import MQTTMessage

from drivers.errors import InputError
from gateway.board._commander import Commander
from gateway.board._payloads import Coaching, Live, Minute, Summary, parse
from gateway.board._subscription import Subscription
from gateway.board.store import Record, Store, WalkerId
from gateway.board.walker import MAX_DEVICES, NEEDS, Need, Walker
from gateway.mqtt.commands import Reply
from gateway.mqtt.connection import Connection
from gateway.settings.tables import BrokerSettings
from gateway.wearers.person import name_key

log = logging.getLogger(__name__)

T = TypeVar("T")

_MOST_UNSTORED = 10_000  # far more than a broker sends before it waits for acknowledgements
_STORE_HEARD_S = 5
_DISK_RETRY_S = 2
_FULL = (
    f"The board takes {MAX_DEVICES} devices. Further ones are refused, and their minutes are not "
    "kept: remove walkers who have left, or give the others a broker and a board of their own."
)


class _Unstored(NamedTuple):
    record: Record | None  # None for one that is skipped: acknowledgements must keep their order
    connection: Connection
    mid: int | None  # None at QoS 0


class Group:
    def __init__(self, store: Store, broker: BrokerSettings) -> None:
        self.skipped = 0  # messages that were malformed, huge or of an unknown version
        self.refused = 0  # messages of devices past the limit
        self._store = store
        self._disk = ThreadPoolExecutor(1, "board-store")
        self._disk_problem: str | None = None
        self._names = store.first_names
        self._removed = {each.device for each in store.first_devices if each.is_removed}
        self._walkers = {
            each.device: Walker(each.device, each.heard_unix_s, each.minutes)
            for each in store.first_devices
            if not each.is_removed
        }
        self._unstored: list[_Unstored] = []
        self._heard_unix_s: dict[str, float] = {}  # since it was last stored
        self._has_unstored = asyncio.Event()
        self._commander = Commander(self._send)
        self.link = Subscription(broker, store.client_id, self.receive, self._lose_touch)

    async def run(self) -> None:
        """Until cancelled."""
        with self._disk:
            async with asyncio.TaskGroup() as tasks:
                for job in (self.link.run(), self._keep_storing(), self._commander.run()):
                    tasks.create_task(job)

    # What the page shows.

    def ranked(self, now_s: float) -> list[tuple[Walker, list[Need]]]:
        """Those who need the leader, then those in reach, then the rest."""
        walkers = self._walkers.values()
        activities = [r.activity for w in walkers if (r := w.reading(now_s)) and r.activity]
        walking = activities.count("walking") + activities.count("running")
        others_walk = walking > 0 and 2 * walking >= len(activities) - 1

        def rank(pair: tuple[Walker, list[Need]]) -> tuple[int, str]:
            walker, needs = pair
            place = NEEDS.index(needs[0]) if needs else len(NEEDS) + (not walker.is_online(now_s))
            return place, walker.sort_key

        around = {"others_walk": others_walk, "is_broker_steady": self.link.is_steady}
        return sorted(((w, w.needs(now_s, **around)) for w in walkers), key=rank)

    def name_of(self, walker: Walker) -> str | None:
        return self._names.get(WalkerId(walker.device, walker.wearer))

    def view(self, find: str = "", most_rows: int = MAX_DEVICES) -> dict[str, Any]:
        now_s = time.time()
        found = ranked = self.ranked(now_s)
        if wanted := name_key(find):
            found = [
                (walker, needs)
                for walker, needs in ranked
                if wanted in name_key(f"{walker.device} {self.name_of(walker) or ''}")
            ]
        followed = [walker.outcome.followed for walker, _ in ranked if walker.outcome]
        return {
            "connected": self.link.is_up,
            "walkers": len(ranked),
            "online": sum(walker.is_online(now_s) for walker, _ in ranked),
            "in_need": sum(bool(needs) for _, needs in ranked),
            "not_listening": sum(walker.is_listening(now_s) is False for walker, _ in ranked),
            "commanded": len(followed),
            "followed": followed.count(True),
            "skipped": self.skipped,
            "refused": self.refused,
            "notices": self._notices(),
            "found": len(found),
            "rows": [w.row(now_s, needs, self.name_of(w)) for w, needs in found[:most_rows]],
        }

    def _notices(self) -> list[str]:
        link = self.link
        notices = [f"Broker {link.url}: {link.detail}." if link.detail else None]
        notices += [self._disk_problem, _FULL if self.refused else None]
        return [notice for notice in notices if notice]

    # What the leader can do.

    def command(
        self,
        action: Literal["start", "stop"],
        devices: Sequence[str] | None,
        timing: Mapping[str, int],
    ) -> None:
        """With no `devices`, to all who are on today's walk."""
        if not self.link.is_up:
            raise InputError("The broker is out of reach, so nothing was sent.")
        if devices is None:
            now_s = time.time()
            walkers = [w for w, needs in self.ranked(now_s) if needs or w.is_online(now_s)]
        else:
            walkers = [self._known(device) for device in devices]
        if not walkers:
            raise InputError("No walker is in reach, so nothing was sent.")
        for walker in self._walkers.values():
            walker.outcome = None
        self._commander.command(walkers, action, timing)

    async def name(self, walker: WalkerId, name: str | None) -> None:
        self._known(walker.device)
        await self.on_disk(partial(self._store.name, walker, name))
        self._names.pop(walker, None)
        if name:
            self._names[walker] = name

    async def remove(self, who: WalkerId) -> None:
        """Their hikes and their name. A gateway that is off, and has no other's minutes, too."""
        walker = self._known(who.device)
        minutes = await self.on_disk(partial(self._store.remove, who))
        walker.minutes -= minutes
        self._names.pop(who, None)
        if not walker.minutes and not walker.is_online(time.time()):
            self._heard_unix_s.pop(who.device, None)
            await self.on_disk(partial(self._store.remove_device, who.device))
            self._walkers.pop(who.device, None)
            self._removed.add(who.device)
            self.refused = 0

    def _known(self, device: str) -> Walker:
        if walker := self._walkers.get(device):
            return walker
        raise InputError("That walker is no longer on the board.")

    # What the broker sends.

    def receive(self, connection: Connection, message: MQTTMessage) -> None:
        record = self._take(message)
        if record or message.qos:
            self._unstored.append(_Unstored(record, connection, message.mid or None))
            self._has_unstored.set()
            if len(self._unstored) > _MOST_UNSTORED:
                self._unstored = []
                connection.close()  # the broker sends them again

    def _take(self, message: MQTTMessage) -> Record | None:
        try:
            device, payload = parse(message.topic, bytes(message.payload))
        except (ValueError, LookupError):
            self.skipped += bool(message.payload)  # an empty one only clears what was retained
            return None
        if message.retain and isinstance(payload, Live | Coaching | Reply):
            self.skipped += 1  # it may be of any age
            return None
        is_news = not message.retain and payload != "offline"
        if not (walker := self._walkers.get(device) or self._admit(device, is_news=is_news)):
            return None
        if isinstance(payload, Minute | Summary):  # it may have waited in the broker
            return Record(device, payload, message.payload.decode(errors="replace"))
        now_s = time.time()
        if is_news:
            walker.heard_unix_s = self._heard_unix_s[device] = now_s
        if isinstance(payload, Reply):
            self._commander.hear(device, payload)
        else:
            walker.hear(payload, now_s)
        return None

    def _admit(self, device: str, *, is_news: bool) -> Walker | None:
        if device in self._removed and not is_news:
            return None
        if len(self._walkers) >= MAX_DEVICES:
            if not self.refused:
                log.warning("%s", _FULL)
            self.refused += 1
            return None
        self._removed.discard(device)
        return self._walkers.setdefault(device, Walker(device))

    def _lose_touch(self) -> None:
        for walker in self._walkers.values():
            walker.lose_touch()

    def _send(self, topic: str, payload: str) -> None:
        if self.link.connection:
            self.link.connection.send(topic, payload)

    async def _keep_storing(self) -> None:
        """What arrives during one commit goes into the next."""
        while True:
            with suppress(TimeoutError):
                async with asyncio.timeout(_STORE_HEARD_S):
                    await self._has_unstored.wait()
            self._has_unstored.clear()
            try:
                await self._store_batch()
            except InputError as error:
                if not self._disk_problem:
                    log.warning("%s", error)
                self._disk_problem = f"{error} Until then the broker keeps the minutes."
                await asyncio.sleep(_DISK_RETRY_S)
                self._has_unstored.set()

    async def _store_batch(self) -> None:
        unstored, heard = self._unstored, self._heard_unix_s
        batch, self._heard_unix_s = unstored[:], {}
        records = [each.record for each in batch if each.record]
        if records or heard:
            added = await self.on_disk(partial(self._store.keep, records, heard))
            self._disk_problem = None
            for device in added.keys() & self._walkers.keys():
                self._walkers[device].minutes += added[device]
        del unstored[: len(batch)]
        for _, connection, mid in batch:
            if mid:
                connection.acknowledge(mid)

    async def on_disk(self, work: Callable[[], T]) -> T:
        try:
            return await asyncio.get_running_loop().run_in_executor(self._disk, work)
        except sqlite3.Error as error:
            raise InputError(f"The board cannot store ({error}); check its disk.") from None
