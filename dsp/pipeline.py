"""The one pipeline, from blocks of samples to a reading for every second."""

from collections import Counter
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, TypeVar

from dsp import body
from dsp.estimate.demand import DemandStage, Effort
from dsp.estimate.effort_share import EffortShare
from dsp.estimate.estimator import Estimate, Estimator
from dsp.estimate.pulse_line import PulseLine
from dsp.history.evidence import Dated
from dsp.history.today import Past, Today
from dsp.models import chen
from dsp.profile import Profile
from dsp.published import PublishedModels
from dsp.reading import FORMAT_VERSION, Activity, ModelName, Reading, SourceName, Totals, rounded
from dsp.samples import Block, Channel, Gap
from dsp.signals.height.footing import Footing
from dsp.signals.motion.counts import MinuteCounts
from dsp.signals.second import LOOKAHEAD_S, Second, SignalStage
from dsp.summary import work_and_pulse
from dsp.totals import RunningTotals
from dsp.wearer import Wearer

if TYPE_CHECKING:
    from dsp.following.course import Course
    from dsp.following.follower import Follower

__all__ = ["LOOKAHEAD_S", "Pipeline"]

_T = TypeVar("_T")
_UNWATCHED: dict[Footing, Activity] = {Footing.CARRIED: "carried", Footing.RIDING: "moving"}


_Estimated = tuple[Estimate | None, float, float]  # with VO2 by motion, and the altitude's share


class Pipeline:
    """Times are seconds since the hike began. `elapsed_s` and `totals` resume a hike.

    `past` is what the wearer's other hikes show. The estimate starts from the line that they imply,
    unless the profile has one or `pulse_line` gives one.
    """

    def __init__(
        self,
        wearer: Wearer,
        *,
        session: str,
        profile: Profile | None = None,
        pulse_line: PulseLine | None = None,
        elapsed_s: int = 0,
        totals: Totals | None = None,
        past: Past | None = None,
    ) -> None:
        profile = profile or Profile()
        self.fault_s: Counter[tuple[Channel, str]] = Counter()  # how long each fault has lasted
        self._faults: Mapping[Channel, str] = {}
        self._wearer = wearer
        self._session = session
        self._mass_kg = wearer.mass_kg
        self._pack_kg = wearer.pack_kg
        self._resting_kcal_min = chen.resting_kcal_min(wearer)
        self._signals = SignalStage(wearer, elapsed_s)
        self._demand = DemandStage(wearer)
        self._measured_line = profile.pulse_line
        self._given_line = profile.pulse_line or pulse_line
        self._today = Today(wearer, past or Past(), self._given_line)
        self._minute: list[Reading] = []
        self._estimator = Estimator(self._first_line(), profile.estimate, wearer=wearer)
        self._effort_share = EffortShare(wearer)
        self._counts = MinuteCounts()
        self._published = PublishedModels(wearer, profile)
        standing_kcal_min = body.kcal_min(profile.estimate.standing_of(wearer), wearer.mass_kg)
        self._totals = RunningTotals(standing_kcal_min, totals)
        self._unestimated_s = 0  # in a row
        self.course: Course | None = None
        self.route_fault: str | None = None  # why the course is no longer followed
        self._follower: Follower | None = None

    @property
    def pulse_line(self) -> PulseLine:
        """As this hike and the earlier ones show it; until they do, as today's walking has it."""
        fitness = self._today.fitness
        return fitness.line if fitness else self._estimator.pulse_line

    def _first_line(self) -> PulseLine:
        fitness = self._today.fitness
        return self._given_line or (fitness.line if fitness else PulseLine.expected(self._wearer))

    @property
    def faults(self) -> Mapping[Channel, str]:
        """Each source that the last second did not believe, with the cause and the mend."""
        return self._faults

    def set_on_foot(self, on_foot: bool, is_run: bool = False) -> None:
        """False for a ride or a swim: seconds read from now on have only the pulse to go by.

        In a run, a straight and even climb is not taken for a drag lift.
        """
        self._signals.on_foot = on_foot
        self._signals.expect_run(is_run)

    def set_pulse_line(self, line: PulseLine | None) -> None:
        """Forgets the earlier hikes, and this one so far. The profile's line stays."""
        self._given_line, self._minute = line or self._measured_line, []
        self._today = Today(self._wearer, Past(), self._given_line)
        self._estimator.pulse_line = self._first_line()

    def set_hikes(self, hikes: tuple[Dated, ...]) -> None:
        """The wearer's other hikes have changed. They are dated as in `Past`."""
        self._today.set_hikes(hikes)
        self._estimator.pulse_line = self._first_line()

    def set_pack(self, pack_kg: float) -> None:
        self._pack_kg = pack_kg
        self._demand.set_pack(pack_kg)

    def follow(self, course: "Course | None", progress: Mapping[str, Any] | None = None) -> None:
        """`progress` is an earlier `route_progress` on this course. A garbled one is ignored."""
        self.course, self.route_fault, self._follower = course, None, None
        if course is None:
            return
        try:
            from dsp.following.follower import Follower  # a hike with no route does not load it

            self._follower = Follower(course, progress)
        except Exception as error:
            self._stop_following(error)

    def set_place(self, along_m: float) -> None:
        """The wearer says how far they are from the route's first point."""
        self._with_follower(lambda follower: follower.set_place(along_m))

    @property
    def route_progress(self) -> dict[str, Any] | None:
        """What `follow` needs to go on in another pipeline. It can be stored as JSON."""
        return self._with_follower(lambda follower: follower.progress)

    def _with_follower(self, action: "Callable[[Follower], _T]") -> _T | None:
        """No fault of following may stop the readings."""
        try:
            return action(self._follower) if self._follower else None
        except Exception as error:
            self._stop_following(error)
            return None

    def _stop_following(self, error: Exception) -> None:
        self._follower, self.route_fault = None, f"{type(error).__name__}: {error}"

    def push(self, block: Block) -> None:
        self._signals.push(block)

    def add_gap(self, gap: Gap) -> None:
        """Announces a gap before its first second is read, so that its seconds have an estimate."""
        self._signals.add_gap(gap)

    def advance(self, complete_s: float) -> list[Reading]:
        """Every sample up to `complete_s` is in: read each second up to `LOOKAHEAD_S` before it."""
        return self._readings(self._signals.advance(complete_s))

    def finish(self, end_s: float) -> list[Reading]:
        """No more samples will come: read the remaining seconds, up to `end_s`."""
        return self._readings(self._signals.finish(end_s))

    def _readings(self, seconds: list[Second]) -> list[Reading]:
        """Each stage takes all the seconds in turn, which keeps it in the processor's cache."""
        efforts = list(map(self._demand, seconds))
        estimates = []
        for index, (second, effort) in enumerate(zip(seconds, efforts, strict=True)):
            estimates.append(self._estimate(second, effort))
            if fault := self._estimator.pulse_fault:
                faults = {**second.faults, Channel.HR_BPM: fault}
                seconds[index] = second._replace(
                    hr_bpm=None, doubted_hr_bpm=second.hr_bpm, faults=faults
                )
        models = list(map(self._published, seconds, efforts))
        return list(map(self._read, seconds, efforts, estimates, models))

    def _estimate(self, second: Second, effort: Effort | None) -> _Estimated:
        estimator = self._estimator
        estimate = estimator(second, effort)
        return estimate, estimator.motion_vo2_ml_kg_min, estimator.altitude_share

    def _read(
        self,
        second: Second,
        effort: Effort | None,
        estimated: _Estimated,
        models: dict[ModelName, float | None],
    ) -> Reading:
        estimate, by_motion, altitude_share = estimated
        vo2, sd, demand = estimate or (None, None, None)
        today = self._today
        effort_pct = basis = motion_vo2 = expected_bpm = None
        if vo2 is not None:
            sea_level_vo2 = vo2 / altitude_share
            fitness = today.findings["fitness_ml_kg_min"]
            effort_pct, basis = self._effort_share(second, sea_level_vo2, fitness)
        if effort and second.climb:
            motion_vo2 = by_motion
            expected_bpm = today.expected_hr_bpm(motion_vo2, second.climb.altitude_m)
        kcal_min = None if vo2 is None else body.kcal_min(vo2, self._mass_kg)
        bridged_s = self._bridge(second.closed_gap) if second.closed_gap else int(second.is_bridged)
        self._unestimated_s = self._unestimated_s + 1 if vo2 is None else 0
        gait, climb = second.gait, second.climb
        motion, counts = second.motion, None
        if counted := second.counts:
            axes = counted.counts_x, counted.counts_y, counted.counts_z
            counts = self._counts(second.elapsed_s, *axes)
        activity = effort.activity if effort else _UNWATCHED.get(second.footing)
        self._faults = second.faults
        if self._faults:
            self.fault_s.update(self._faults.items())
        out_of_range = self._published.out_of_range(models, second, effort, self._pack_kg)
        if counted:  # without them, no model has a value
            models = {name: rounded(value, 2) for name, value in models.items()}
        reading: Reading = {
            "v": FORMAT_VERSION,
            "session": self._session,
            "elapsed_s": second.elapsed_s,
            "time": None,
            "vo2_ml_kg_min": rounded(vo2, 2),
            "vo2_sd": rounded(sd, 2),
            "demand_ml_kg_min": rounded(demand, 2),
            "met": None if vo2 is None else rounded(vo2 / body.MET_ML_KG_MIN, 2),
            "kcal_min": rounded(kcal_min, 2),
            **self._totals.add(second, kcal_min, effort.distance_m if effort else None),
            "activity": activity,
            "zone": None if kcal_min is None else chen.zone(kcal_min / self._resting_kcal_min),
            "cadence_spm": rounded(gait.cadence_spm, 1) if gait else None,
            "altitude_m": rounded(second.altitude_m, 1),
            "vertical_m_min": rounded(climb.vertical_m_min, 1) if climb else None,
            "grade_pct": rounded(effort.grade_pct, 1) if effort else None,
            "hr_bpm": rounded(second.hr_bpm, 1),
            "doubted_hr_bpm": rounded(second.doubted_hr_bpm, 1),
            "speed_m_s": rounded(effort.speed_m_s, 2) if effort and activity != "moving" else None,
            **today.findings,
            "counts": rounded(counts, 1),
            "enmo_mg": rounded(motion.enmo_mg, 1) if motion else None,
            "bridged_s": None if vo2 is None else bridged_s,
            "effort_pct": rounded(effort_pct, 1),
            "effort_basis": basis,
            "motion_vo2_ml_kg_min": rounded(motion_vo2, 2),
            "expected_hr_bpm": rounded(expected_bpm, 1),
            "sources": _sources(second, self._wearer),
            "models": models,
            "out_of_range": out_of_range,
            "route": self._with_follower(lambda follower: follower(second, effort, effort_pct)),
        }
        self._minute.append(reading)
        if second.elapsed_s % 60 == 0:
            today.add(work_and_pulse(self._minute))
            self._minute = []
            return {**reading, **today.findings}  # so that a minute's findings take that minute in
        return reading

    def _bridge(self, gap: Gap) -> int:
        """Adds the energy of the gap's seconds that had no estimate, and gives their number."""
        length_s = gap.end_s - gap.start_s
        climb_m_s = None if gap.rise_m is None else gap.rise_m / length_s
        vo2 = self._estimator.demand(self._demand.across_gap(gap.distance_m / length_s, climb_m_s))
        seconds = min(self._unestimated_s, round(length_s))
        if seconds:
            self._totals.add_energy(body.kcal_min(vo2, self._mass_kg), seconds)
        return seconds


def _sources(second: Second, wearer: Wearer) -> list[SourceName]:
    sources: list[SourceName] = []
    if not second.is_bridged:
        if second.gait or (second.travel and second.footing is not Footing.RIDING):
            sources.append("motion")
        if second.climb:
            sources.append("altitude")
    if second.hr_bpm is not None and not wearer.ignore_pulse:
        sources.append("heart")
    return sources
