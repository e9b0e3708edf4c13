"""Shows and changes wearers for the page, with their straps, profiles and pulse lines."""

import asyncio
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from types import EllipsisType
from typing import Any, Literal, Protocol, TypeVar

from drivers.ble.slot import StrapSlot
from drivers.clock import Clock
from drivers.errors import InputError
from dsp import body
from dsp.estimate.pulse_line import PulseLine
from dsp.history.fitness import Fitness, Lack, fitness_of_line
from dsp.profile import Profile
from dsp.wearer import Wearer
from gateway.history.fitness import PulseHikes
from gateway.history.profiles import Profiles
from gateway.history.removed import RemovedWearer, removed_wearers
from gateway.history.words import NO_FITNESS, day_text
from gateway.log.read.reader import LogReader
from gateway.page.port import PulseLineView, StrapInRange
from gateway.wearers.person import Person
from gateway.wearers.store import Wearers

T = TypeVar("T")

_LINE_POINTS = 7
_MISSING: Mapping[Lack, Literal["pulse", "hard", "both"]] = {
    "ignored": "pulse",
    "unsound": "pulse",
    "hard": "hard",
    "hikes": "both",
}


class _Owner(Protocol):
    """Of the chosen wearer: the hike under way, or else the viewer."""

    @property
    def wearer(self) -> Person: ...

    async def change_wearers(self, change: Callable[[], T]) -> T: ...

    async def remove_wearer(self, wearer_id: str) -> None: ...

    async def reset_pulse_line(self, wearer_id: str) -> None: ...

    async def pulse_hikes(self, wearer_id: str) -> PulseHikes: ...


class WearerActions:
    """See `gateway.page.port.WearerActions`."""

    def __init__(
        self,
        current: _Owner,
        store: Wearers,
        profiles: Profiles,
        slot: StrapSlot | None,
        clock: Clock,
    ) -> None:
        self._current = current
        self._change = current.change_wearers
        self._store = store
        self._profiles = profiles
        self._slot = slot
        self._clock = clock

    @property
    def worn(self) -> Person:
        return self._current.wearer

    def all(self) -> Sequence[Person]:
        return self._store.all()

    async def add(self, fields: Mapping[str, Any], profile: bytes | None = None) -> Person:
        return await self._change(partial(self._store.add, fields, profile))

    async def edit(
        self, wearer_id: str, fields: Mapping[str, Any], profile: bytes | EllipsisType | None = ...
    ) -> Person:
        return await self._change(partial(self._store.edit, wearer_id, fields, profile))

    async def choose(self, wearer_id: str) -> None:
        await self._change(partial(self._store.choose, wearer_id))

    async def remove(self, wearer_id: str) -> None:
        await self._current.remove_wearer(wearer_id)

    async def removed(self) -> Sequence[RemovedWearer]:
        def read() -> Sequence[RemovedWearer]:
            with LogReader(self._store.data_dir) as reader:
                return removed_wearers(reader)

        return await asyncio.to_thread(read)

    async def set_profile(self, wearer_id: str, data: bytes | None) -> None:
        await self._change(partial(self._store.set_profile, wearer_id, data))

    async def used_profile(self, wearer_id: str) -> Profile | None:
        return await self._clock.offload(None, partial(self._profiles.of, wearer_id))

    async def pulse_line(self, wearer_id: str) -> PulseLineView:
        person = self._store.get(wearer_id)
        profile = await self.used_profile(wearer_id)
        hikes = await self._current.pulse_hikes(wearer_id)
        return _view(person.body, hikes, profile.pulse_line if profile else None)

    async def reset_pulse_line(self, wearer_id: str) -> None:
        view = await self.pulse_line(wearer_id)
        if view.origin == "profile" and not view.can_reset:
            raise InputError("This line is the profile's; remove the profile to be rid of it.")
        await self._current.reset_pulse_line(wearer_id)

    async def straps_in_range(self) -> Sequence[StrapInRange]:
        if not self._slot:
            return []
        found = await self._slot.in_range()
        if found.problem:
            raise InputError(found.problem)
        return [StrapInRange(each.name, each.address, each.rssi_dbm) for each in found.straps]


def _view(wearer: Wearer, hikes: PulseHikes, measured: PulseLine | None) -> PulseLineView:
    found = hikes.now(wearer)
    fitness = found if isinstance(found, Fitness) else fitness_of_line(measured, wearer)
    line = measured or (fitness.line if fitness else PulseLine.expected(wearer))
    low_bpm, reserve_bpm = body.resting_hr_bpm(wearer), body.hr_reserve_bpm(wearer)
    pulses = [round(low_bpm + reserve_bpm * n / (_LINE_POINTS - 1)) for n in range(_LINE_POINTS)]
    view = PulseLineView(
        "profile" if measured else "learnt" if fitness else "expected",
        [(bpm, round(line.vo2(bpm), 1), round(line.variance(bpm) ** 0.5, 1)) for bpm in pulses],
        None,
        can_reset=bool(hikes.hikes),
    )
    if not fitness:
        assert not isinstance(found, Fitness)
        return replace(view, missing=_MISSING[found], note=NO_FITNESS[found])
    is_dated = fitness is found and hikes.hikes[-1].is_dated
    return replace(
        view,
        fitness_ml_kg_min=round(fitness.ml_kg_min, 1),
        fitness_sd=round(fitness.sd, 1),
        fitness_low=round(fitness.low, 1),
        fitness_high=round(fitness.high, 1),
        note=f"By your hikes up to {day_text(hikes.last_day)}." if is_dated else "",
    )
