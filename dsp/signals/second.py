"""From blocks of samples to what each second says, in physical units and before any model."""

import math
from collections import deque
from collections.abc import Mapping
from enum import Enum, auto
from types import MappingProxyType
from typing import NamedTuple, Protocol

import numpy as np

from dsp.samples import Block, Channel, Floats, Gap
from dsp.signals.height.altitude import MAX_BRIDGE_S, Altimeter, Height
from dsp.signals.height.climb import Climb, ClimbStage
from dsp.signals.height.footing import Footing, FootingStage
from dsp.signals.motion.counts import AxisCounts, RecordedCounts
from dsp.signals.motion.gait import STILL, Gait, GaitStage, from_watch
from dsp.signals.motion.motion import Motion, MotionStage
from dsp.signals.position.fixes import Fix
from dsp.signals.position.gaps import Crossing, GapJudge
from dsp.signals.position.travel import Travel, TravelStage
from dsp.signals.pulse import PulseScreen
from dsp.signals.slow_channel import SlowChannel
from dsp.signals.treadmill import Belt, Treadmill, climb_rate
from dsp.wearer import Placement, Wearer

# Second k depends on no sample later than k + LOOKAHEAD_S. The Hilbert transform and the
# resampler need 1.25 s; the rest lets a strap's packet, sent every 0.7 s or so, come in.
LOOKAHEAD_S = 1.9
_BATCH_S = 600  # bounds the memory that one call takes across a long gap
_BELT_SD_SHARE = 0.02  # of its speed, by which a treadmill's display may be off


class Kit(Enum):
    """The best that a second has to judge movement by."""

    ACCELEROMETER = auto()
    TRACK = auto()  # a position, or a watch's or a treadmill's speed, perhaps with a cadence
    CADENCE = auto()  # at most a watch's count of steps


_ACCELEROMETER, _TRACK, _CADENCE = Kit  # Python 3.11 is slow to look up an enum's member


class Second(NamedTuple):
    elapsed_s: int
    motion: Motion | None
    placement: Placement  # of the accelerometer that `motion` came from
    gait: Gait | None  # from `motion`, or else from a watch's cadence
    footing: Footing
    climb: Climb | None
    hr_bpm: float | None
    travel: Travel | None = None
    faults: Mapping[Channel, str] = MappingProxyType({})  # of sources not believed: cause and mend
    has_beats: bool = False  # whether RR intervals came with the pulse
    remainder_m: float = 0.0  # a climb to count at once: at the end of a gap, or of the hike
    is_bridged: bool = False  # within a gap: `travel` and `climb` are its means
    closed_gap: Gap | None = None  # one that nobody announced, and that proves to have been walked
    fix: Fix | None = None  # a new one
    recorded_counts: AxisCounts | None = None
    belt: Belt | None = None  # on a treadmill: `travel` and `climb` follow from it
    altitude_m: float | None = None  # as measured. Without it, a treadmill's `climb` has sea level.
    doubted_hr_bpm: float | None = None  # a rate that came, and that `hr_bpm` does not believe

    @property
    def counts(self) -> AxisCounts | Motion | None:
        """The device's own, or else those worked out from acceleration."""
        return self.recorded_counts or self.motion

    @property
    def kit(self) -> Kit:
        return _ACCELEROMETER if self.motion else _TRACK if self.travel else _CADENCE

    @property
    def has_wrist_pulse(self) -> bool:
        """A track's pulse is taken for a watch's optical one, unless beats come with it.

        On a treadmill it is taken for a strap's.
        """
        return self.kit is _TRACK and not (self.has_beats or self.belt)


# What one source says of one second. Each ends with the fault for which it is not believed.
_MotionSeen = tuple[Motion | None, Placement, dict[Channel, str]]
# The believed rate, the doubted one, and whether beats came with it.
_PulseSeen = tuple[float | None, float | None, bool, str | None]
_HeightSeen = tuple[Height | None, float, str | None]  # with the change across a long gap
_TravelSeen = tuple[Travel | None, Fix | None, str | None]


class _Taker(Protocol):
    def push(self, times_s: Floats, values: Floats, /) -> None: ...


class SignalStage:
    """Any split of the same samples into blocks gives the same seconds."""

    def __init__(self, wearer: Wearer, elapsed_s: int = 0) -> None:
        self.on_foot = True  # False where a recording says that it is a ride or a swim
        self._placement = wearer.placement
        self._elapsed_s = elapsed_s
        self._newest_s = dict.fromkeys(Channel, -math.inf)
        self._complete_s = -math.inf
        self._motions = {c: MotionStage(elapsed_s) for c in Channel if c.is_acceleration}
        self._pressure, self._hr, self._cadence = SlowChannel(), SlowChannel(), SlowChannel()
        self._altitude, self._gps_altitude = SlowChannel(MAX_BRIDGE_S), SlowChannel(MAX_BRIDGE_S)
        self._gait = GaitStage()
        self._pulse = PulseScreen(wearer)
        self._altimeter = Altimeter()
        self._footing = FootingStage(wearer)
        self._climb = ClimbStage()
        self._travel = TravelStage()
        self._counts = RecordedCounts()
        self._treadmill = Treadmill()
        self._gaps: deque[Gap] = deque()
        self._judge = GapJudge()
        self._fixed_altitude_m: float | None = None  # when there last was a position
        self._takers: dict[Channel, _Taker] = {
            **self._motions,
            Channel.PRESSURE_PA: self._pressure,
            Channel.HR_BPM: self._hr,
            Channel.CADENCE_SPM: self._cadence,
            Channel.ALTITUDE_M: self._altitude,
            Channel.GPS_ALTITUDE_M: self._gps_altitude,
            Channel.RR_MS: self._pulse,
            Channel.SPEED_M_S: self._travel.recorded,
            Channel.LATITUDE_DEG: self._travel.fixes.latitudes,
            Channel.LONGITUDE_DEG: self._travel.fixes.longitudes,
            Channel.COUNTS: self._counts,
            Channel.GRADE_PCT: self._treadmill.grade_pct,
        }

    def push(self, block: Block) -> None:
        """Samples no later than their channel's newest, or than the last `advance`, are ignored."""
        stage = self._takers.get(block.channel)
        if stage is None or not len(block):
            return
        times_s, values = block.times_s, block.values
        floor_s = max(self._newest_s[block.channel], self._complete_s)
        if not (times_s[0] > floor_s and (times_s[1:] > times_s[:-1]).all()):
            later = times_s > np.fmax.accumulate(np.concatenate(([floor_s], times_s[:-1])))
            times_s, values = times_s[later], values[later]
        if len(times_s):
            self._newest_s[block.channel] = float(times_s[-1])
            stage.push(times_s, values)
            if block.channel is Channel.SPEED_M_S:  # it is the belt's wherever there is a grade
                self._treadmill.speed_m_s.push(times_s, values)

    def expect_run(self, is_run: bool) -> None:
        self._footing.expect_run(is_run)

    def add_gap(self, gap: Gap) -> None:
        """In order of time, and before its first second is read."""
        self._gaps.append(gap)

    def advance(self, complete_s: float) -> list[Second]:
        """Every sample up to `complete_s` has been pushed: give the seconds that this settles."""
        self._complete_s = max(self._complete_s, complete_s)
        return self._through(math.floor(complete_s - LOOKAHEAD_S + 1e-9))

    def finish(self, end_s: float) -> list[Second]:
        """No more samples will come: give the remaining seconds, up to `end_s`."""
        seconds = self._through(math.floor(end_s))
        if seconds:
            remainder_m = seconds[-1].remainder_m + self._climb.remainder_m(
                self._altimeter.pending_m
            )
            seconds[-1] = seconds[-1]._replace(remainder_m=remainder_m)
        return seconds

    def _through(self, last_s: int) -> list[Second]:
        seconds = []
        while self._elapsed_s < last_s:
            seconds += self._batch(min(last_s, self._elapsed_s + _BATCH_S))
        return seconds

    def _batch(self, through_s: int) -> list[Second]:
        """Each source by itself for all the seconds, and then each second from all the sources."""
        times_s = range(self._elapsed_s + 1, through_s + 1)
        motions = self._chosen_motions(through_s)
        gaps = list(map(self._announced_gap, times_s))
        pulses = list(map(self._pulse_at, times_s))
        gaits = list(map(self._gait_at, times_s, motions))
        heights = list(map(self._height_at, times_s, gaps))
        travels = list(map(self._travel_at, times_s, gaps, gaits))
        self._elapsed_s = through_s
        return list(map(self._second, times_s, motions, gaps, pulses, gaits, heights, travels))

    def _chosen_motions(self, through_s: int) -> list[_MotionSeen]:
        own = self._motions[Channel.ACCEL_G].advance(through_s)
        straps = self._motions[Channel.CHEST_ACCEL_G].advance(through_s)
        chosen: list[_MotionSeen] = []
        for motion, strap in zip(own, straps, strict=True):
            if motion and strap and motion.dead_still and not strap.dead_still:
                motion = None  # it may have frozen
            chosen.append(
                (motion or strap, "chest" if strap and not motion else self._placement, {})
            )
        for channel, stage in self._motions.items():
            for index, fault in stage.faults.items():
                chosen[index][2][channel] = fault
        return chosen

    def _announced_gap(self, now_s: int) -> Gap | None:
        """The gap that this second lies in."""
        gaps = self._gaps
        while gaps and gaps[0].end_s + 0.5 <= now_s:
            gaps.popleft()
        return gaps[0] if gaps and now_s >= gaps[0].start_s + 0.5 else None

    def _pulse_at(self, now_s: int) -> _PulseSeen:
        screen = self._pulse
        return screen(self._hr.at(now_s)), screen.doubted_bpm, screen.has_beats, screen.fault

    def _gait_at(self, now_s: int, seen: _MotionSeen) -> Gait | None:
        cadence = self._cadence.at(now_s)
        return self._gait(seen[0]) or (from_watch(cadence.value) if cadence else None)

    def _height_at(self, now_s: int, gap: Gap | None) -> _HeightSeen:
        if gap:
            self._altimeter.restart()
        height = self._altimeter(
            self._altitude.at(now_s), self._pressure.at(now_s), self._gps_altitude.at(now_s)
        )
        return height, self._altimeter.unbridged_m, self._altimeter.fault

    def _travel_at(self, now_s: int, gap: Gap | None, gait: Gait | None) -> _TravelSeen:
        if gap:
            self._travel.restart()
        travel = self._travel(now_s, is_stepping=bool(self.on_foot and gait and gait.cadence_spm))
        return travel, self._travel.new_fix, self._travel.fault

    def _second(
        self,
        now_s: int,
        motion_seen: _MotionSeen,
        gap: Gap | None,
        pulse_seen: _PulseSeen,
        gait: Gait | None,
        height_seen: _HeightSeen,
        travel_seen: _TravelSeen,
    ) -> Second:
        motion, placement, faults = motion_seen
        hr_bpm, doubted_bpm, has_beats, pulse_fault = pulse_seen
        height, unbridged_m, barometer_fault = height_seen
        travel, fix, position_fault = travel_seen
        counts, belt = self._counts.at(now_s), self._treadmill.at(now_s)
        if pulse_fault:
            faults[Channel.HR_BPM] = pulse_fault
        if belt and self.on_foot:
            # No lift or vehicle has to be told from a treadmill, and no barometer sees its climb.
            footing = self._footing(motion, gait, None, hr_bpm)
            altitude_m = height.altitude_m if height else None
            rise, walked = _on_belt(belt, footing, altitude_m)
            return Second(
                now_s, motion, placement, gait, footing, rise, hr_bpm, walked, faults, has_beats,
                recorded_counts=counts, belt=belt, altitude_m=altitude_m,
                doubted_hr_bpm=doubted_bpm,
            )  # fmt: skip
        if gap and self._judge(gap) is Crossing.UNKNOWN:
            gap = None
        closed_gap, is_track = None, False
        if gap:
            gait, (height, travel) = None, _means(gap, now_s)
            footing = Footing.ON_FOOT if self._judge(gap) is Crossing.WALKED else Footing.CARRIED
        else:
            if travel and travel.gap_s:
                closed_gap, travel = self._close_gap(now_s, travel, height)
            footing = self._footing(motion, gait, height, hr_bpm, travel)
            travel = self._footing.travel
            if travel and travel.speed_m_s and footing is Footing.ON_FOOT:
                self._judge.see(travel.speed_m_s, height.change_m if height else 0.0)
        if travel and height:
            self._fixed_altitude_m = height.altitude_m
            is_track = not (motion or gap or height.channel is Channel.PRESSURE_PA)
        if footing is Footing.RIDING or not self.on_foot:
            motion = gait = gap = closed_gap = counts = None
            footing = Footing.RIDING
        elif footing is Footing.CARRIED and gait:
            gait = STILL
        climbed_as = Footing.CARRIED if footing is Footing.RIDING else footing
        climb = self._climb(height, climbed_as, is_track=is_track)
        if position_fault:
            faults[Channel.LATITUDE_DEG] = position_fault
        if height and (fault := self._climb.fault):
            faults[height.channel] = fault
        if barometer_fault:
            faults[Channel.PRESSURE_PA] = barometer_fault
        remainder_m = unbridged_m if closed_gap else 0.0
        return Second(
            now_s, motion, placement, gait, footing, climb, hr_bpm, travel, faults,
            has_beats, remainder_m, bool(gap), closed_gap, fix,
            counts, None, climb.altitude_m if climb else None, doubted_bpm,
        )  # fmt: skip

    def _close_gap(
        self, now_s: int, travel: Travel, height: Height | None
    ) -> tuple[Gap | None, Travel]:
        """With no hindsight, a gap can be counted only once it is over, and if it was walked."""
        before_m = self._fixed_altitude_m
        rise_m = height.altitude_m - before_m if height and before_m is not None else None
        gap = Gap(now_s - travel.gap_s, now_s, travel.speed_m_s * travel.gap_s, rise_m, before_m)
        if gap.distance_m and self._judge(gap) is Crossing.WALKED:
            return gap, travel
        # The speed of a short gap is judged like any other.
        return None, travel if travel.gap_s <= MAX_BRIDGE_S else Travel(0.0, travel.sd_m_s)


def _on_belt(belt: Belt, footing: Footing, altitude_m: float | None) -> tuple[Climb, Travel]:
    """A wearer who is seen to stand still is beside the belt, however it runs."""
    speed_m_s = belt.speed_m_s if footing is Footing.ON_FOOT else 0.0
    rise_m = climb_rate(speed_m_s, belt.grade_pct)
    return (
        Climb(altitude_m or 0.0, rise_m, 60 * rise_m, 60 * rise_m, rise_m),
        Travel(speed_m_s, _BELT_SD_SHARE * speed_m_s, speed_m_s, is_recorded=True),
    )


def _means(gap: Gap, now_s: int) -> tuple[Height | None, Travel]:
    length_s = gap.end_s - gap.start_s
    speed_m_s, height = gap.distance_m / length_s, None
    if gap.rise_m is not None and gap.altitude_m is not None:
        altitude_m = gap.altitude_m + gap.rise_m * min((now_s - gap.start_s) / length_s, 1.0)
        height = Height(altitude_m, gap.rise_m / length_s, 1.0, channel=Channel.ALTITUDE_M)
    return height, Travel(speed_m_s, 0.0, speed_m_s)
