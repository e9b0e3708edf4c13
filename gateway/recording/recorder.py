"""Turns stretches into readings, and decides where one hike ends and the next begins."""

import logging
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from dsp.estimate.pulse_line import PulseLine
from dsp.history.today import Past
from dsp.pipeline import Pipeline
from dsp.profile import Profile
from dsp.reading import Reading, Totals
from dsp.samples import Channel
from dsp.wearer import Wearer
from gateway.clock.text import clock
from gateway.clock.wall_clock import WallClock
from gateway.coach.coach import Coach
from gateway.history.fitness import PulseHikes
from gateway.log import changes
from gateway.log.records import DEFAULT_WEARER, Batch, HikeState, Leg
from gateway.recording.hike import Hike
from gateway.recording.intake import Stretch
from gateway.recording.resume import ResumeState, next_leg
from gateway.recording.route import FollowedRoute
from gateway.recording.walk_detection import NextWalkDetector
from gateway.wearers.person import Person
from gateway.wearers.store import random_letters

log = logging.getLogger(__name__)


class Recorder:
    """Either a hike is under way, or a detector watches for the next walk."""

    def __init__(
        self,
        wearer: Wearer,
        profile: Profile | None,
        wall: WallClock,
        rest_limit_s: float,
        store: Callable[[Batch], None],
        tell: Callable[[list[Reading]], None],
        wearer_id: str = DEFAULT_WEARER,
        coach: Coach | None = None,
    ) -> None:
        self.hike: Hike | None = None
        self.pack_kg = wearer.pack_kg
        self.wearer_id = wearer_id
        self.profile = profile
        self.reading: Reading | None = None  # the wearer's latest, between hikes too
        self.route: FollowedRoute | None = None  # it may be done, or another wearer's
        self._wearer = wearer
        self._coach = coach
        self._chips: Mapping[str, str | None] = {}
        self._wall = wall
        self._rest_limit_s = rest_limit_s
        self._store = store
        self._listener = tell
        self._next_walk: NextWalkDetector | None = None
        self._hikes = 0
        self._pulse_line: PulseLine | None = None  # only if a caller gives one
        self._pulse_hikes = PulseHikes()
        self._past = Past()  # as the hike under way was last told
        self._walked_unix_s: int | None = None  # before a power cut of unknown length

    @property
    def hr_bpm(self) -> float | None:
        return self.reading["hr_bpm"] if self.reading else None

    @property
    def faults(self) -> Mapping[Channel, str]:
        reader = self.hike or self._next_walk
        return reader.pipeline.faults if reader else {}

    @property
    def pulse_line(self) -> PulseLine | None:
        return self.hike.pipeline.pulse_line if self.hike else self._pulse_line

    @property
    def follows_route(self) -> bool:
        """Whether the hike under way does, or else the next one will."""
        session = self.hike.session if self.hike else None
        return bool(self.route and self.route.is_for(self.wearer_id, session))

    def begin(self, memory: ResumeState, now_s: int) -> None:
        """Resumes the open hike, or ends it and starts another."""
        self._hikes, self._pulse_line, last = memory.hikes, memory.pulse_line, memory.last
        if last and last.leg.boot == self._wall.boot and last.leg.origin_unix_s is not None:
            self._wall.lend(last.leg.origin_unix_s - last.leg.origin_s + now_s)
        if not (last and memory.is_open):
            self.start(now_s, is_tentative=True)
        elif last.wearer_id == self.wearer_id and (
            leg := next_leg(memory, self._wearer, self._wall, now_s, self._rest_limit_s)
        ):
            if last.wearer.pack_kg == self._wearer.pack_kg:
                self.pack_kg = last.pack_kg
            if leg.origin_unix_s is None and last.leg.origin_unix_s is not None:
                self._walked_unix_s = last.leg.origin_unix_s + last.walked_s
            if self._coach:
                self._coach.resume(last.session, memory.workouts)
            hike = self._open(replace(last, leg=leg, pack_kg=self.pack_kg), memory)
            if memory.workouts:
                hike.keep()
            hike.feed(Stretch([], now_s))  # the gap, as readings that know nothing
            log.info("Hike %s resumes at %s.", last.session, clock(last.elapsed_s))
        else:
            self._hike(last, memory).save(ending=True)
            fate = "had no walk, and is dropped" if last.is_tentative else "is now ended"
            log.info("Hike %s was left open, and %s.", last.session, fate)
            self.start(now_s, is_tentative=True)

    def start(
        self, origin_s: int, stretches: Sequence[Stretch] = (), *, is_tentative: bool = False
    ) -> None:
        """One that is still tentative at its end is dropped."""
        self._hikes += 1
        session = f"{self._hikes:04d}-{random_letters(6)}"
        leg = Leg(0, self._wall.boot, origin_s, self._wall.unix_at(origin_s))
        state = HikeState(session, self._wearer, self.pack_kg, leg, wearer_id=self.wearer_id)
        hike = self._open(replace(state, is_tentative=is_tentative), ResumeState())
        self._next_walk, self._walked_unix_s = None, None
        log.info("Hike %s starts.", session)
        for stretch in stretches:
            self._tell(hike.feed(stretch))

    def feed(self, stretch: Stretch) -> None:
        if self.hike:
            self._tell(self.hike.feed(stretch))
            self.hike.save_if_due()
        elif self._next_walk and self._next_walk.sees_walk(stretch):
            first, *others = self._next_walk.recent
            origin_s = math.floor(first.end_s)
            self.start(origin_s, [first.after(origin_s), *others])
        elif self._next_walk:
            self.reading = self._next_walk.reading or self.reading

    def is_over(self) -> bool:
        """By a long rest, or by a power cut that now proves to have been as long."""
        if not (hike := self.hike):
            return False
        if self._walked_unix_s is not None and hike.leg.origin_unix_s is not None:
            resumed_unix_s = hike.leg.origin_unix_s + hike.leg.after_s
            if resumed_unix_s - self._walked_unix_s >= self._rest_limit_s:
                return True
        return hike.rest_s >= self._rest_limit_s

    def end(self, last: Stretch, *, by_hand: bool = False) -> None:
        if hike := self.hike:
            self._tell(hike.feed_last(last))
            self._close(last, by_hand=by_hand)
            if by_hand:
                hike.keep()
            hike.save(ending=True)
            fate = ", with no walk, and is dropped" if hike.is_tentative else ""
            log.info("Hike %s ends after %s%s.", hike.session, clock(hike.elapsed_s), fate)

    def abandon(self, last: Stretch) -> None:
        """For a hike that is being deleted: no broker gets a summary of it."""
        if hike := self.hike:
            self._close(last, by_hand=True)
            hike.save()

    def suspend(self, last: Stretch) -> None:
        """Stores everything, and leaves the hike open for the next start."""
        if self.hike:
            self._tell(self.hike.feed_last(last))
            self.hike.save()

    def set_pack(self, pack_kg: float) -> None:
        if self.hike and pack_kg != self.pack_kg:
            self.hike.set_pack(pack_kg)
        self.pack_kg = pack_kg

    def set_usual_pack(self, pack_kg: float) -> None:
        self._wearer = replace(self._wearer, pack_kg=pack_kg)
        self.set_pack(pack_kg)

    def wear(
        self,
        wearer_id: str,
        wearer: Wearer,
        profile: Profile | None,
        pulse_line: PulseLine | None,
        pack_kg: float,
        pulse_hikes: PulseHikes | None = None,
    ) -> None:
        """For the hikes to come."""
        self.wearer_id, self._wearer, self.profile = wearer_id, wearer, profile
        self._pulse_line, self.pack_kg, self.reading = pulse_line, pack_kg, None
        self._pulse_hikes = pulse_hikes or PulseHikes()

    def change_wearer(
        self,
        person: Person,
        profile: Profile | None,
        pulse_hikes: PulseHikes,
        last_stretch: Callable[[], Stretch],
    ) -> None:
        """A hike has one body and one profile, so that under way gives way to a new one."""
        last = last_stretch() if self.hike or person.id != self.wearer_id else None
        if last:
            self.end(last)
        self.wear(person.id, person.body, profile, None, person.body.pack_kg, pulse_hikes)
        if last:
            self.start(round(last.end_s), is_tentative=True)

    def reset_pulse_line(self) -> None:
        self._pulse_hikes, self._past = PulseHikes(), Past()
        self.adopt_pulse_line(None)

    def adopt_pulse_line(self, line: PulseLine | None) -> None:
        self._pulse_line = line
        if self.hike:
            self.hike.set_pulse_line(line)

    def set_pulse_hikes(self, hikes: PulseHikes) -> None:
        """The wearer's, whenever those in the log may have changed."""
        self._pulse_hikes = hikes
        if hike := self.hike:
            past = hikes.past(hike.leg.origin_unix_s, hike.session)
            if past.hikes != self._past.hikes:
                self._past = past
                hike.set_past(past)

    def set_route(self, route: FollowedRoute | None) -> None:
        if route is not self.route:
            self.route = route
            if self.hike:
                self.hike.follow(route if self.follows_route else None)

    def count_on_from(self, number: int) -> None:
        self._hikes = max(self._hikes, number)

    def set_chips(self, chips: Mapping[str, str | None]) -> None:
        if self.hike and chips != self._chips:
            self.hike.note(changes.chips(self.hike.elapsed_s, chips))
        self._chips = chips

    def relabel(self) -> None:
        """After the wall clock has become known, or stepped."""
        if hike := self.hike:
            hike.leg = hike.leg._replace(origin_unix_s=self._wall.unix_at(hike.leg.origin_s))
            self.set_pulse_hikes(self._pulse_hikes)

    def _tell(self, readings: list[Reading]) -> None:
        if readings:
            self.reading = readings[-1]
            if self.route and (left := readings[-1]["route"]):
                self.route.see(left, readings[-1]["session"])
            self._listener(readings)

    def _open(self, state: HikeState, memory: ResumeState) -> Hike:
        self._past = past = self._pulse_hikes.past(state.leg.origin_unix_s, state.session)
        self.hike = hike = self._hike(state, memory, past)
        given = self.pack_kg, self._pulse_line, self.profile, past
        hike.note(changes.start(state.elapsed_s, *given))
        if self._chips:
            hike.note(changes.chips(state.elapsed_s, self._chips))
        if self.follows_route:
            hike.follow(self.route)
        return hike

    def _close(self, last: Stretch, *, by_hand: bool) -> None:
        if self._coach:
            self._coach.stop("hike" if by_hand else "rest")
        self.hike = None
        self._next_walk = NextWalkDetector(
            self._pipeline(""), round(last.end_s), wants_pause=by_hand
        )

    def _save(self, batch: Batch) -> None:
        if self.route and batch.route_place:
            self.route.progress = batch.route_place
            batch = replace(batch, route_place=self.route.place())
        workouts = self._coach.records(batch.hike.session) if self._coach else []
        self._store(replace(batch, workouts=workouts) if workouts else batch)

    def _hike(self, state: HikeState, memory: ResumeState, past: Past | None = None) -> Hike:
        pipeline = self._pipeline(state.session, state.elapsed_s, memory.totals, past)
        return Hike(state, pipeline, self._save, memory.minute_so_far)

    def _pipeline(
        self,
        session: str,
        elapsed_s: int = 0,
        totals: Totals | None = None,
        past: Past | None = None,
    ) -> Pipeline:
        return Pipeline(
            replace(self._wearer, pack_kg=self.pack_kg),
            session=session,
            profile=self.profile,
            pulse_line=self._pulse_line,
            elapsed_s=elapsed_s,
            totals=totals,
            past=past,
        )
