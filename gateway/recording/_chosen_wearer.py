"""Keeps the recorder, the coach and the strap in step with the wearer who is chosen."""

import asyncio
from collections.abc import Awaitable, Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeVar

from drivers.ble.slot import StrapSlot
from drivers.clock import Clock
from gateway.coach.coach import Coach
from gateway.history.evidence import EvidenceReader
from gateway.history.fitness import PulseHikes
from gateway.history.profiles import Profiles
from gateway.log.write.writer import LogWriter
from gateway.recording._false_start import delete_if_false_start
from gateway.recording.pump import Pump
from gateway.recording.revisions import Revisions
from gateway.wearers.person import Person
from gateway.wearers.store import Wearers

T = TypeVar("T")


@dataclass
class ChosenWearer:
    """A part of `CurrentHike`, whose `pump` exists only once that has begun."""

    wearers: Wearers
    profiles: Profiles
    slot: StrapSlot | None
    coach: Coach
    log: LogWriter
    clock: Clock
    revisions: Revisions
    pump: Callable[[], Pump]
    commit: Callable[[], Awaitable[None]]

    def __post_init__(self) -> None:
        self._evidence = EvidenceReader()
        self._turn = asyncio.Lock()
        self._equip(self.wearers.chosen)

    def warnings(self) -> list[str]:
        found = []
        if problem := self.wearers.problem:
            found.append(f"Only the configuration's wearer is known: {problem}.")
        if self.person.id in self.profiles.unreadable:
            found.append("The wearer's profile cannot be read, and is not used; send it again.")
        if mismatch := self.profiles.mismatches.get(self.person.id):
            found.append(mismatch)
        return found

    async def change(self, change: Callable[[], T]) -> T:
        async with self._turn:
            result = await self.clock.offload(None, partial(self.wearers.change, change))
            if await self._follow(self.wearers.chosen):
                await self.commit()
            self.revisions.count("wearers")
            return result

    async def reload(self) -> None:
        """After another process may have changed the wearers."""
        async with self._turn:
            if await self.clock.offload(None, self.wearers.reload):
                await self._follow(self.wearers.chosen)
                self.revisions.count("wearers")

    async def reset_pulse_line(self, wearer_id: str) -> None:
        async with self._turn:
            if is_worn := wearer_id == self.person.id:
                await self.commit()
            await self.log.forget_pulse_line(wearer_id)
            if is_worn:
                self.pump().recorder.reset_pulse_line()
            self.revisions.count("wearers")

    async def pulse_hikes(self, wearer_id: str) -> PulseHikes:
        await self.log.settle()
        found = await self.log.read(partial(self._evidence.newest, wearer_id=wearer_id))
        return found or PulseHikes()

    async def follow_hikes(self) -> None:
        """After the stored hikes may have changed."""
        async with self._turn:
            self.pump().recorder.set_pulse_hikes(await self.pulse_hikes(self.person.id))

    async def _follow(self, person: Person) -> bool:
        """Whether the hike under way has changed."""
        recorder, old = self.pump().recorder, self.person
        profile = await self.clock.offload(None, partial(self.profiles.of, person.id))
        is_same_body = replace(old.body, pack_kg=person.body.pack_kg) == person.body
        is_new = person.id != old.id or not is_same_body or profile != recorder.profile
        if is_new:
            if person.id == old.id and recorder.hike:
                await delete_if_false_start(recorder.hike, self.log)
            hikes = await self.pulse_hikes(person.id)
            self._equip(person)
            self.coach.stop("wearer")
            recorder.change_wearer(person, profile, hikes, self.pump().last_stretch)
        else:
            self._equip(person)
            if person.body != old.body:
                recorder.set_usual_pack(person.body.pack_kg)
        return is_new or person.body != old.body

    def _equip(self, person: Person) -> None:
        self.person = person
        self.coach.set_wearer(person.id)
        self.coach.set_own_settings(person)
        if self.slot:
            self.slot.choose(person.strap)
