"""Lets the demo's simulated hiker take the guided check."""

from drivers.clock import Clock
from drivers.sim.hiker import Hiker


class CheckingHiker:
    """See `gateway.doctor.guided.check.Demonstrator`."""

    def __init__(self, hiker: Hiker, clock: Clock) -> None:
        self._hiker = hiker
        self._clock = clock

    def perform(self, step: str, count: int) -> float:
        from drivers.sim import exercises

        parts = {
            "still": exercises.lying_still(),
            "sides": exercises.on_each_side(),
            "walk": exercises.walking(count),
            "stairs": exercises.up_and_down(count),
        }.get(step, exercises.standing())
        now_s = self._clock.now()
        exercise = exercises.Exercise(parts, now_s, self._hiker.altitude_m(now_s))
        self._hiker.do_instead(exercise)
        return exercise.end_s

    def leave(self) -> None:
        self._hiker.do_instead(None)
