"""The coach: whose workout is under way, and what the page, the log and the brokers get of it."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import TypedDict

from drivers.errors import InputError
from dsp.reading import FORMAT_VERSION, Activity, Reading
from gateway.coach.peaks import FILE_VERSION as FILE_VERSION
from gateway.coach.peaks import Peak, Peaks
from gateway.coach.record import Cause, Programme, WorkoutRecord
from gateway.coach.workout import Workout, WorkoutView
from gateway.settings.coach import EFFORT_RANGE_ML_KG_MIN, CoachSettings
from gateway.wearers.person import DEFAULT_ID, Person

log = logging.getLogger(__name__)

_REPEAT_END_S = 5  # the end is published more than once, because the topic is not queued
_UNSTORED_S = 60  # far longer than the log waits between batches


class _Stopped(TypedDict):
    programme: Programme
    cause: Cause
    elapsed_s: int
    fast_s: int


class CoachView(TypedDict):
    peak_vo2_ml_kg_min: float | None
    configured: bool
    sets: int
    fast_s: int
    slow_s: int
    workout: WorkoutView | None
    problem: str | None
    wearer: str
    ceiling_ml_kg_min: float | None  # of a steady workout, unless it is given its own
    is_typed: bool  # the peak is not from a guided walk
    altitude_share: float  # of the peak, which holds for sea level, that thin air leaves here
    stopped: _Stopped | None  # the last workout, if it was cut short


class Coach:
    """A peak in the configuration wins, for its wearer. Others come from `peaks`."""

    def __init__(self, settings: CoachSettings, data_dir: Path, peaks: Peaks | None = None) -> None:
        self.settings = self._defaults = settings
        self._own_ceiling: float | None = None
        self.wearer = DEFAULT_ID
        self.altitude_share = 1.0  # see `dsp.effort`
        self._peaks = peaks or Peaks(data_dir)
        self._stopped: _Stopped | None = None
        self._workout: Workout | None = None  # under way, or with an outcome to show
        self._session: str | None = None
        self._now_s = 0
        self._lately: list[Workout] = []  # of that hike: under way, or just ended

    def set_wearer(self, wearer: str) -> None:
        if wearer != self.wearer:
            self._stopped = None
            self.stop("wearer")
            self.wearer = wearer

    def set_own_settings(self, person: Person) -> None:
        """What they have not set is the configuration's."""
        own = asdict(person.coaching).items()
        given = {k: value for k, value in own if k in CoachSettings.model_fields and value}
        self.settings = self._defaults.model_copy(update=given)
        self._own_ceiling = person.coaching.ceiling_ml_kg_min

    def forget(self, wearer: str) -> None:
        self._peaks.forget(wearer)

    def start(
        self,
        programme: Programme,
        ceiling_ml_kg_min: float | None = None,
        timing: Mapping[str, int] = {},
    ) -> None:
        """It begins with the next reading. `timing` replaces settings, for these intervals only."""
        workout = self._planned(programme, ceiling_ml_kg_min, timing)
        self.stop()
        self._workout, self._stopped = workout, None

    def reach(self, session: str, elapsed_s: int) -> None:
        """That second of that hike is over. A workout that was just started begins here."""
        if session != self._session:
            if self._workout in self._lately:
                self.stop("hike")
            self._session, self._lately = session, []
        self._now_s = elapsed_s
        if (workout := self._workout) and not workout.over and workout not in self._lately:
            workout.start_s = elapsed_s
            self._lately.append(workout)

    def _planned(
        self, programme: Programme, ceiling_ml_kg_min: float | None, timing: Mapping[str, int]
    ) -> Workout:
        if programme == "guided_walk":
            if self._configured():
                raise InputError("The configuration sets the target; remove it there first.")
            return Workout.guided_walk()
        if ceiling_ml_kg_min is None:
            ceiling_ml_kg_min = self._ceiling()
        if programme == "steady" and ceiling_ml_kg_min is not None:
            least, most = EFFORT_RANGE_ML_KG_MIN
            if not least <= ceiling_ml_kg_min <= most:
                raise InputError(f"The ceiling must be from {least} to {most} mL/kg/min.")
            return Workout.steady(ceiling_ml_kg_min)
        if not (peak := self._peak()):
            raise InputError("There is no target yet; take the guided walk first.")
        here = round(peak.peak_vo2_ml_kg_min * self.altitude_share, 1)
        settings = self.settings.model_copy(update=timing)
        return Workout.intervals(settings, here, peak.slow_walk_ml_kg_min)

    @property
    def is_running(self) -> bool:
        return bool(self._workout and not self._workout.over)

    def is_running_as(self, programme: Programme, ceiling_ml_kg_min: float | None) -> bool:
        if not (workout := self._workout) or workout.over or workout.programme != programme:
            return False
        if programme != "steady" or ceiling_ml_kg_min is None:
            return True
        return workout.view()["band"][1] == round(ceiling_ml_kg_min, 1)

    def stop(self, cause: Cause = "asked") -> None:
        if (workout := self._workout) and not workout.over:
            workout.stop()
            self._stopped = _Stopped(
                programme=workout.programme,
                cause=cause,
                elapsed_s=workout.elapsed_s,
                fast_s=workout.view()["fast_s"],
            )
        self._workout = None

    def resume(self, session: str, records: Sequence[WorkoutRecord]) -> None:
        """Goes on with the workout that a restart cut short, if there is one."""
        try:
            if records and records[-1]["state"] == "running":
                self._workout = Workout.resumed(records[-1])
                self._session, self._now_s = session, self._workout.end_s
                self._lately = [self._workout]
        except (LookupError, TypeError):
            log.warning("The workout of hike %s is unreadable; start it again.", session)

    def add(self, reading: Reading) -> None:
        self.reach(reading["session"], reading["elapsed_s"] - 1)
        self._now_s = reading["elapsed_s"]
        self._lately = [
            each for each in self._lately if not each.over or self._now_s - each.end_s < _UNSTORED_S
        ]
        if not (workout := self._workout) or workout.over:
            return
        # The walker, and the phone's chimes, went on while the gateway restarted.
        for _ in range(workout.end_s + 1, self._now_s):
            self.add_second(None)
        self.add_second(reading["demand_ml_kg_min"], reading["activity"], reading["grade_pct"])

    def add_second(
        self,
        demand_ml_kg_min: float | None,
        activity: Activity | None = None,
        grade_pct: float | None = None,
    ) -> None:
        if (workout := self._workout) and not workout.over:
            workout.altitude_share = self.altitude_share
            workout.add_second(demand_ml_kg_min, activity, grade_pct)
            if found := workout.found():
                self._peaks.keep(self.wearer, Peak(*found))

    def records(self, session: str) -> list[WorkoutRecord]:
        """Those of that hike's workouts that the log may not have as they now are."""
        return [each.record() for each in self._lately] if session == self._session else []

    def message(self) -> dict[str, object] | None:
        """For the `coach` topic, as of the latest reading."""
        if not self._lately or self._now_s - self._lately[-1].end_s > _REPEAT_END_S:
            return None
        workout = self._lately[-1]
        view = workout.view()
        index = view["phase"]
        return {
            "v": FORMAT_VERSION,
            "session": self._session,
            "elapsed_s": self._now_s,
            "programme": workout.programme,
            "state": workout.state,
            "phase": None if index is None else view["phases"][index][0],
            "phase_number": None if index is None else index + 1,
            "phases": len(view["phases"]),
            "left_s": None if index is None else view["left_s"],
            "target_low_ml_kg_min": view["band"][0],
            "target_high_ml_kg_min": view["band"][1],
            "demand_ml_kg_min": None if index is None else workout.demand_ml_kg_min,
            "advice": view["advice"],
            "fast_s": view["fast_s"],
        }

    def view(self) -> CoachView:
        peak, workout = self._peak(), self._workout
        return CoachView(
            peak_vo2_ml_kg_min=peak.peak_vo2_ml_kg_min if peak else None,
            configured=self._configured() is not None,
            sets=self.settings.sets,
            fast_s=self.settings.fast_s,
            slow_s=self.settings.slow_s,
            workout=workout.view() if workout else None,
            problem=workout.problem if workout and workout.over else None,
            wearer=self.wearer,
            ceiling_ml_kg_min=self._ceiling(),
            is_typed=not self._configured() and self._peaks.is_typed(self.wearer),
            altitude_share=self.altitude_share,
            stopped=self._stopped,
        )

    def _configured(self) -> Peak | None:
        peak = self.settings.peak_vo2_ml_kg_min
        return Peak(peak) if peak and self.wearer == DEFAULT_ID else None

    def _peak(self) -> Peak | None:
        return self._configured() or self._peaks.of(self.wearer)

    def _ceiling(self) -> float | None:
        if self._own_ceiling or not (peak := self._peak()):
            return self._own_ceiling
        share = self.settings.ceiling_pct / 100 * self.altitude_share
        return round(max(share * peak.peak_vo2_ml_kg_min, EFFORT_RANGE_ML_KG_MIN[0]), 1)
