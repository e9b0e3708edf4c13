"""Starts the service's parts, watches over them, and stops them in the right order."""

import asyncio
import logging
import math
from collections.abc import Callable, Sequence
from contextlib import AsyncExitStack, suppress
from dataclasses import replace
from pathlib import Path

from drivers.ble.slot import StrapSlot
from drivers.board import Board
from drivers.clock import Clock
from drivers.errors import InputError
from drivers.i2c.source import I2CSource
from drivers.source import Source
from dsp.profile import Profile
from dsp.reading import Reading
from dsp.wearer import Wearer
from gateway.clock.dating import Dating
from gateway.clock.sync import ClockSync
from gateway.clock.wall_clock import WallClock
from gateway.coach.coach import Coach
from gateway.doctor.subject import Subject, Usage
from gateway.history.history import History
from gateway.history.live import LiveHikes
from gateway.history.peaks import LoggedPeaks
from gateway.jobs.scratch import clear_leftovers
from gateway.log.read.reader import LogReader
from gateway.log.records import Leg
from gateway.log.write.writer import LogWriter
from gateway.mqtt.publisher import Publisher
from gateway.page.feed import LiveFeed
from gateway.page.port import Status
from gateway.page.server import PageServer
from gateway.privacy import PRIVATE
from gateway.recording.current_hike import CurrentHike
from gateway.recording.current_tour import CurrentTour
from gateway.recording.live_output import LiveOutput
from gateway.recording.source_tasks import SourceTasks
from gateway.service.actions.check import CheckActions
from gateway.service.actions.leader import LeaderActions
from gateway.service.actions.machine import MachineActions, Switch
from gateway.service.actions.wearers import WearerActions
from gateway.service.bug_report import Messages, bug_report, strap_name
from gateway.service.health import Health, log_changes, sensor_health
from gateway.service.host.battery import BatteryWatch
from gateway.service.host.led import blink
from gateway.service.host.systemd import Notifier
from gateway.settings.tables import Config
from gateway.tour import Tour
from gateway.wearers.person import DEFAULT_ID, DEFAULT_NAME, Person

log = logging.getLogger(__name__)

LIVE_S = 6  # an older reading, as when a walk proves to have begun a while ago, is only stored
COUNTS_EVERY_S = 5
IDLE_FLUSH_S = 30  # between hikes there are still cursors to save, and a disk to try again
FAREWELL_S = 1.0  # the wait for brokers to take what is queued; the rest goes at the next start
LIMIT_FAREWELL_S = 30.0  # long enough to give up a silent link and make a new one
_LAST_ANSWER_S = 0.3  # for the page to tell its phones that the gateway is going


class Service:
    """`hike_limit_s` ends the hike at that second, and the service with it.

    Without a `switch`, the page cannot switch the machine off. One that is `unattended` also
    blinks the board's LED, and switches off before the battery is flat. A `tour` replaces the
    stored one.
    """

    def __init__(
        self,
        config: Config,
        wearer: Wearer,
        sources: Sequence[Source],
        clock: Clock,
        wall: WallClock,
        profile: Profile | None = None,
        hike_limit_s: int | None = None,
        switch: Switch | None = None,
        *,
        unattended: bool = False,
        tour: Tour | None = None,
    ) -> None:
        self._config = config
        self._clock = clock
        self._wall = wall
        self._hike_limit_s = hike_limit_s
        self._sources = SourceTasks(sources)
        self._log = LogWriter(config.data_dir, round(config.log.max_size_mb * 1e6), clock)
        self._notifier = Notifier()
        self._stopped = asyncio.Event()
        self._farewell_s = FAREWELL_S
        self._board = Board()
        self._under_voltage_seen = False
        self._ticked_s: int | None = None
        self._messages = Messages()
        self._time = ClockSync(wall, clock, sources, self._date)
        self._health: Health | None = None
        slot = next((source for source in sources if isinstance(source, StrapSlot)), None)
        strap = slot.strap if slot else config.sensors.strap
        default = Person(DEFAULT_ID, DEFAULT_NAME, wearer, strap, profile is not None)
        self._history = history = History(config.data_dir, default, profile)
        people, profiles, peaks = history.wearers, history.profiles, LoggedPeaks(config.data_dir)
        coach = Coach(config.coach, config.data_dir, peaks)
        self.tours = CurrentTour(config.data_dir, clock, lambda: self._hike.commit(), tour)
        hike = CurrentHike(people, profiles, slot, coach, self._log, clock, peaks, self.tours)
        self._hike: CurrentHike = hike
        self._leader = LeaderActions(hike)
        self.publisher = Publisher(config, self._log, obey=self._leader.obey)
        self.wearers = WearerActions(hike, people, profiles, slot, clock)
        self.hikes = LiveHikes(hike, people, self._log)
        self.machine = MachineActions(
            switch, hike.commit, self.stop, self._time.correct, self._bug_report
        )
        self.check = CheckActions(self._sources, clock, self._subject, lambda: coach.is_running)
        self._ready = Usage.now(clock)
        self._unattended = unattended
        self._battery = BatteryWatch(clock, self.machine.power if unattended else None)
        self._feed = LiveFeed(hike)
        self.page = PageServer(self, config.page, self._feed)
        self.coach = self.page.coach = coach
        self.listeners: list[Callable[[Reading], None]] = [self.page.on_reading]
        self._output = LiveOutput(self.publisher, coach, clock, LIVE_S)

    async def run(
        self, on_ready: Callable[[], None] = lambda: None, *, ends_hike: bool = False
    ) -> None:
        """Until `stop`, which leaves the hike open unless it `ends_hike`.

        Raises InputError, before any sensor is touched, if the data folder cannot be ours.
        """
        async with AsyncExitStack() as page:
            async with AsyncExitStack() as stack:
                stack.enter_context(self._messages.listening())
                await stack.enter_async_context(self._log.running())
                began_s = self._clock.now()
                await stack.enter_async_context(self._sources.running())
                await self._begin(began_s)
                await stack.enter_async_context(self.publisher.running())
                await page.enter_async_context(self.page)
                stack.push_async_callback(self.check.close)
                self._ready = Usage.now(self._clock)
                on_ready()
                with self._leader.accepting():
                    reached_limit = await self._watch()
                if not (power := await self.machine.answer()):
                    await page.aclose()
                await self._shut_down(ends_hike or power == "off", reached_limit)
            if power:
                self.machine.has_left.set()
                await asyncio.sleep(_LAST_ANSWER_S)

    def stop(self, farewell_s: float = FAREWELL_S) -> None:
        """`farewell_s` is how long to wait for a broker that takes nothing."""
        if not self.machine.agreed:  # else this is systemd's signal, and the stop has begun
            self._farewell_s = farewell_s
            self._stopped.set()

    def health(self) -> Health:
        hike = self._hike
        return Health(
            hike.session,
            self._wall.unix_at_zero_s is not None,
            sensor_health(self._sources.sources, hike.late_samples, hike.faults),
            [link.health() for link in self.publisher.links],
            self._log.health(),
            self._board.health(self._clock.now()),
            self._wall.source,
            self._battery.health,
            hr_ceiling_bpm=hike.wearer.coaching.hr_ceiling_bpm,
            wearer=hike.wearer.id,
            listening=self._feed.is_listened_to,
        )

    # What the page may ask: see gateway.page.port.

    @property
    def device(self) -> str:
        return self._config.device

    @property
    def data_dir(self) -> Path:
        return self._config.data_dir

    def status(self) -> Status:
        health, hike = self.health(), self._hike
        detail, board = health.log.detail, health.board
        warnings = [f"{detail[0].upper()}{detail[1:]}."] if detail else []
        return Status(
            *(health.session, hike.pack_kg, health.clock_trusted, health.sensors),
            warnings + hike.warnings() + self.tours.warnings() + self.check.warnings(),
            wearer=hike.wearer.id,
            wearer_name=hike.wearer.name,
            under_voltage=board.under_voltage,
            under_voltage_seen=self._under_voltage_seen or board.under_voltage,
            temperature_c=board.temperature_c,
            clock_source=health.clock_source,
            unix_s=self._wall.unix_at(round(self._clock.now())),
            power=self.machine.agreed if self.machine.has_left.is_set() else None,
            hr_bpm=hike.hr_bpm,
            battery=health.battery,
            hr_ceiling_bpm=health.hr_ceiling_bpm,
            wearers=len(self.wearers.all()),
            revisions=dict(hike.revisions.counts),
            max_size_mb=self._config.log.max_size_mb,
            rest_ends_hike_min=self._config.log.rest_ends_hike_min,
            route=self.tours.status(),
            doubted_hr_bpm=hike.doubted_hr_bpm,
            takes_commands=any(broker.commands for broker in health.brokers),
        )

    async def start_hike(self) -> None:
        if self.check.is_under_way:
            raise InputError("The sensors are being checked; finish that in Setup first.")
        await self._hike.start()

    async def end_hike(self) -> None:
        await self._hike.end()

    def set_pack(self, pack_kg: float) -> None:
        self._hike.set_pack_soon(pack_kg)

    def lend_time(self, unix_s: float) -> None:
        self._time.lend(unix_s)

    async def _begin(self, began_s: float) -> None:
        def tell(reading: Reading, leg: Leg) -> None:
            self._output.readings([reading], leg, self.listeners)

        await self._clock.offload(None, self._prepare_folder)
        for warning in self._hike.warnings():
            log.warning("%s", warning, extra=PRIVATE)
        self._time.recall(await self._log.read(LogReader.dating))
        rest_limit_s = self._config.log.rest_ends_hike_min * 60
        await self._hike.begin(self._sources, self._wall, rest_limit_s, began_s, tell)

    def _prepare_folder(self) -> None:
        clear_leftovers(self.data_dir)
        if not (wearers := self._history.wearers).problem:
            with suppress(InputError):  # the log says what is wrong with the disk
                self._history.remember(wearers.get(DEFAULT_ID))

    async def _watch(self) -> bool:
        """Whether the hike reached its limit. A task that fails ends the service."""
        self._tick()
        recording = self._hike.record(
            self._hike_limit_s, self._notifier.feed_watchdog, self._output.position, self._tick
        )
        jobs = [recording, self._stopped.wait(), self._battery.run()]
        if self._unattended:
            jobs.append(
                blink(self._clock, self._led_health, is_inverted=self._board.has_inverted_led)
            )
        own = [asyncio.create_task(job) for job in jobs]
        others = [*self._sources.tasks, *self.publisher.tasks, self._log.task]
        self._notifier.send("READY=1")
        try:
            done, _ = await asyncio.wait([*own, *others], return_when=asyncio.FIRST_COMPLETED)
        finally:
            self._notifier.send("STOPPING=1")
            for task in own:
                task.cancel()
        for task in done:
            task.result()
        return not self._stopped.is_set()

    async def _shut_down(self, ends_hike: bool, reached_limit: bool) -> None:
        await self._hike.close(ends_hike=ends_hike)
        sensors = self.health().sensors  # once released, they look as if they were starting
        await self._sources.stop()
        await self._send_what_is_queued(LIMIT_FAREWELL_S if reached_limit else self._farewell_s)
        self._publish_health(replace(self.health(), sensors=sensors), counts_too=True)

    async def _bug_report(self) -> str:
        return await bug_report(self._config, self.health(), self.wearers.all(), self._messages)

    def _led_health(self) -> Health:
        """During a check nothing is recorded, even if a hike is open."""
        return replace(self.health(), session=None) if self.check.is_under_way else self.health()

    def _subject(self) -> Subject:
        sources = self._sources.sources
        buses = [source for source in sources if isinstance(source, I2CSource)]
        return Subject(
            self._clock,
            self._ready,
            lambda: sensor_health(sources, {}),
            lambda: {name: chip for bus in buses for name, chip in bus.chips().items()},
            lambda: replace(self.health().board, under_voltage=self.status().under_voltage_seen),
            self._bug_report,
            self._messages.without_names,
        )

    def _tick(self) -> None:
        """Once a second, when samples arrive: a timer of its own would cost more than all this."""
        if (second := math.floor(self._clock.now())) != self._ticked_s:
            self._ticked_s = second
            self._time.poll()
            self._publish_health(self.health(), counts_too=second % COUNTS_EVERY_S == 0)
            if not self._hike.session and second % IDLE_FLUSH_S == 0:
                self._log.flush()

    def _date(self, dating: Dating) -> None:
        self._hike.follow_wall_clock()
        self._log.date(dating)

    def _publish_health(self, health: Health, *, counts_too: bool) -> None:
        before = self._health
        if health != before and (counts_too or not before or health.states() != before.states()):
            log_changes(before, health)
            self._health = health
            self._under_voltage_seen |= bool(health.board.under_voltage)
            chosen_strap = strap_name(self._hike.wearer.strap)
            self._messages.hide([health.sensors["strap"].model, chosen_strap])
            self._hike.set_chips({name: s.model for name, s in health.sensors.items()})
            self.publisher.health(health.payload())

    async def _send_what_is_queued(self, patience_s: float) -> None:
        """Another `stop` cuts it short."""
        links = self.publisher.links
        if patience_s > FAREWELL_S and not all(link.connection for link in links):
            log.info("Waiting up to %d s for a broker. Ctrl-C stops.", patience_s)
        self._stopped.clear()
        waits = self.publisher.drain(patience_s), self._stopped.wait()
        tasks = [asyncio.create_task(wait) for wait in waits]
        await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
        for task in tasks:
            task.cancel()
        for health in (link.health() for link in links):
            if health.backlog:
                log.warning("Still queued for %s: %d.", health.url, health.backlog)
