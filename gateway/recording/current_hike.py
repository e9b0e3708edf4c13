"""The one owner of the hike under way, with its wearer, its pack and its workout."""

import asyncio
import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import TypeVar

from drivers.ble.slot import StrapSlot
from drivers.clock import Clock
from drivers.errors import InputError
from drivers.source import SensorName
from dsp.effort import altitude_share
from dsp.reading import Reading
from dsp.samples import Channel
from gateway.clock.wall_clock import WallClock
from gateway.coach.coach import Coach, CoachView
from gateway.coach.record import Programme
from gateway.history.fitness import PulseHikes
from gateway.history.peaks import LoggedPeaks
from gateway.history.profiles import Profiles
from gateway.log.read.reader import LogReader
from gateway.log.records import Batch, Leg
from gateway.log.write.writer import LogWriter
from gateway.recording._chosen_wearer import ChosenWearer
from gateway.recording.current_tour import CurrentTour
from gateway.recording.hike import Hike
from gateway.recording.intake import Stretch
from gateway.recording.pump import Pump
from gateway.recording.recorder import Recorder
from gateway.recording.resume import ResumeState, read_resume_state
from gateway.recording.revisions import Revisions
from gateway.recording.source_tasks import SourceTasks
from gateway.settings.coach import CoachSettings
from gateway.settings.tables import WearerSettings
from gateway.settings.toml_file import validated
from gateway.wearers.person import Person
from gateway.wearers.store import Wearers

T = TypeVar("T")

_COMMIT_S = 10.0


class CurrentHike:
    """Nothing else changes the recorder, the coach, the strap's choice or the chosen wearer.

    What a wearer does is on disk when its method returns. If the log refuses, it waits in memory
    with the hike's readings, and `health` says so.
    """

    def __init__(
        self,
        wearers: Wearers,
        profiles: Profiles,
        slot: StrapSlot | None,
        coach: Coach,
        writer: LogWriter,
        clock: Clock,
        peaks: LoggedPeaks,
        tour: CurrentTour | None = None,
    ) -> None:
        self._tour = tour
        self.revisions = Revisions(writer, wearers)
        self._peaks = peaks
        self._wearers = wearers
        self._profiles = profiles
        self._coach = coach
        self._log = writer
        self._clock = clock
        self._chosen = ChosenWearer(
            wearers, profiles, slot, coach, writer, clock, self.revisions,
            pump=lambda: self._pump, commit=self.commit,
        )  # fmt: skip

    async def begin(
        self,
        sources: SourceTasks,
        wall: WallClock,
        rest_limit_s: float,
        began_s: float,
        listener: Callable[[Reading, Leg], None],
    ) -> None:
        """Resumes the hike that the log has open, or starts one. All else needs this first."""

        def tell(readings: list[Reading]) -> None:
            for reading in readings:
                was_running = self._coach.is_running
                if (altitude_m := reading["altitude_m"]) is not None:
                    self._coach.altitude_share = round(altitude_share(altitude_m), 2)
                self._coach.add(reading)
                if hike := recorder.hike:
                    if was_running and not self._coach.is_running:
                        hike.save()  # its outcome is shown now, and may hold a new peak
                    listener(reading, hike.leg)

        def store(batch: Batch) -> None:
            self._log.add(batch)
            self.revisions.see(batch)

        body, wearer_id = self.wearer.body, self.wearer.id
        stored = await self._log.read(partial(read_resume_state, wearer=body, wearer_id=wearer_id))
        await self._read_peaks()
        profile = self._profiles.of(wearer_id)
        recorder = Recorder(body, profile, wall, rest_limit_s, store, tell, wearer_id, self._coach)
        recorder.set_pulse_hikes(await self.pulse_hikes(wearer_id))
        if self._tour:
            await self._tour.begin(recorder, await self._log.read(LogReader.route_place))
        stored = stored or ResumeState()
        hikes = max(stored.hikes, self._log.last_hike_number)  # known even of a damaged log
        recorder.begin(replace(stored, hikes=hikes), math.floor(began_s))
        self._pump = Pump(sources, recorder, self._clock, began_s)
        if recorder.pack_kg != body.pack_kg:  # earlier releases kept it only with the hike
            with suppress(InputError):
                await self.set_pack(recorder.pack_kg)

    async def record(
        self,
        hike_limit_s: int | None,
        advanced: Callable[[], None],
        located: Callable[[Stretch, str, Leg], None],
        woken: Callable[[], None],
    ) -> None:
        """Until cancelled, or until a hike reaches the limit."""

        def fed(stretch: Stretch) -> None:
            self.revisions.poll()
            if (hike := self._recorder.hike) and Channel.LATITUDE_DEG not in self.faults:
                located(stretch, hike.session, hike.leg)

        jobs = (
            self._pump.prod(),
            self.revisions.run(self._follow_other_processes, self._chosen.follow_hikes),
        )
        tasks = [asyncio.create_task(job) for job in jobs]
        try:
            await self._pump.run(advanced, hike_limit_s, fed, woken)
        finally:
            for task in tasks:
                task.cancel()

    # What it is now.

    @property
    def session(self) -> str | None:
        return hike.session if (hike := self._recorder.hike) else None

    @property
    def wearer(self) -> Person:
        return self._chosen.person

    @property
    def pack_kg(self) -> float:
        return self._recorder.pack_kg

    @property
    def hr_bpm(self) -> float | None:
        return self._recorder.hr_bpm

    @property
    def doubted_hr_bpm(self) -> float | None:
        return reading["doubted_hr_bpm"] if (reading := self._recorder.reading) else None

    @property
    def faults(self) -> Mapping[Channel, str]:
        return self._recorder.faults

    @property
    def late_samples(self) -> Mapping[SensorName, int]:
        return self._pump.intake.late

    @property
    def coach_settings(self) -> CoachSettings:
        return self._coach.settings

    def coach_view(self) -> CoachView:
        return self._coach.view()

    def warnings(self) -> list[str]:
        return self._chosen.warnings()

    # What the wearer can do.

    async def start(self) -> None:
        """A hike that began at power-on is kept from now on, even if it has no walk."""
        self._keep_or_start()
        await self.commit()

    async def end(self) -> None:
        if self._recorder.hike:
            self._recorder.end(self._pump.last_stretch(), by_hand=True)
        await self.commit()

    async def set_pack(self, pack_kg: float) -> None:
        """It is the chosen wearer's from now on, in later hikes too."""
        await self.change_wearers(partial(self._wearers.edit, self.wearer.id, {"pack_kg": pack_kg}))

    def set_pack_soon(self, pack_kg: float) -> None:
        """For a caller that cannot wait: it holds at once, and is stored in the background."""
        checked = validated(WearerSettings, {"pack_kg": pack_kg}, {"pack_kg": "The pack"})
        self._recorder.set_pack(checked.pack_kg)
        self._storing_pack = asyncio.create_task(self.set_pack(checked.pack_kg))

    async def start_workout(
        self,
        programme: Programme,
        ceiling: float | None = None,
        timing: Mapping[str, int] | None = None,
    ) -> None:
        """It starts a hike too, unless one is under way.

        Asked twice, the workout goes on. Only a leader's `timing` begins it anew, with the group.
        """
        if timing is not None or not self._coach.is_running_as(programme, ceiling):
            self._coach.start(programme, ceiling, timing or {})
        hike = self._keep_or_start()
        self._coach.reach(hike.session, hike.elapsed_s)
        await self.commit()

    async def stop_workout(self) -> None:
        self._coach.stop()
        await self.commit()

    async def set_peak(self, peak_ml_kg_min: float | None) -> None:
        """The chosen wearer's, in place of their guided walks so far. None clears it."""
        if self._coach.view()["configured"]:
            raise InputError("The configuration sets the target; change it there.")
        await self.commit()
        await self._read_peaks()
        await self.change_wearers(partial(self._peaks.set, self.wearer.id, peak_ml_kg_min))

    async def change_wearers(self, change: Callable[[], T]) -> T:
        """Makes a change to the stored wearers, and then follows the one who is chosen.

        Both happen even if the phone hangs up between them.
        """
        return await asyncio.shield(self._chosen.change(change))

    async def remove_wearer(self, wearer_id: str) -> None:
        await self.change_wearers(partial(self._wearers.remove, wearer_id))
        self._coach.forget(wearer_id)
        with suppress(InputError):  # they are gone, and no id is used twice
            await self._log.forget_pulse_line(wearer_id)

    async def reset_pulse_line(self, wearer_id: str) -> None:
        await self._chosen.reset_pulse_line(wearer_id)

    def before_edit(self, session: str) -> None:
        """If that is the hike under way, it is put in the log, where the edit finds it."""
        if (hike := self._recorder.hike) and hike.session == session:
            hike.save()

    async def after_edit(self, session: str, *, was_deleted: bool = False) -> None:
        if (hike := self._recorder.hike) and hike.session == session:
            if was_deleted:
                self._recorder.abandon(self._pump.last_stretch())
            else:
                hike.keep()
        await self._read_peaks()
        await self._chosen.follow_hikes()
        self.revisions.count("hikes")

    # What the service tells it.

    async def commit(self) -> None:
        """Puts the hike so far on disk. It gives up on a disk that hangs, to allow a restart."""
        if hike := self._recorder.hike:
            hike.save()
        await asyncio.wait([asyncio.create_task(self._log.settle())], timeout=_COMMIT_S)

    async def close(self, *, ends_hike: bool) -> None:
        """Unless it `ends_hike`, the hike stays open for the next start."""
        (self._recorder.end if ends_hike else self._recorder.suspend)(self._pump.last_stretch())
        await self._log.settle()

    def follow_wall_clock(self) -> None:
        self._recorder.relabel()

    def set_chips(self, chips: Mapping[str, str | None]) -> None:
        self._recorder.set_chips(chips)

    async def pulse_hikes(self, wearer_id: str) -> PulseHikes:
        """The newest, with the one under way."""
        return await self._chosen.pulse_hikes(wearer_id)

    @property
    def _recorder(self) -> Recorder:
        return self._pump.recorder

    def _keep_or_start(self) -> Hike:
        if not self._recorder.hike:
            self._recorder.start(round(self._pump.last_stretch().end_s))
        assert self._recorder.hike
        self._recorder.hike.keep()
        return self._recorder.hike

    async def _read_peaks(self) -> None:
        if (workouts := await self._log.read(LogReader.all_workouts)) is not None:
            await self._clock.offload(None, partial(self._peaks.follow, workouts))

    async def _follow_other_processes(self) -> None:
        """An import brings wearers, peaks and hikes, whose numbers are now taken."""
        await self._clock.offload(None, self._peaks.reload)
        await self._read_peaks()
        await self._chosen.reload()
        if counts := await self._log.read(LogReader.counts):
            self._recorder.count_on_from(counts[0])
        await self._chosen.follow_hikes()
        if self._tour:
            await self._tour.notice_restore()
