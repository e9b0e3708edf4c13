"""What a recording's readings show: whether it holds a walk, and where one hike ends."""

from dataclasses import dataclass

from dsp.reading import Reading
from gateway.recording.walk_detection import WINDOW_S, WalkDetector

# A glitch of the fix, or a sprint, passes for a ride for up to this share of the time on foot.
_RIDDEN_SHARE = 0.25
# A car park, a queue or a push up a hill gives a ride some minutes of walking, but not this many.
_WALK_BETWEEN_RIDES_S, _RIDE_S = 600, 20
STROLL_S = 300  # less than this, beside a real hike, is a few steps about a hut or a car


@dataclass
class _Walk:
    first_s: int
    last_s: int
    under_way_s: int = 0


class Walks:
    def __init__(self, rest_limit_s: float) -> None:
        self.has_ride = False
        self._rest_limit_s = round(rest_limit_s)
        self._watch = WalkDetector()
        self._walks: list[_Walk] = []
        self._on_foot_s = self._ridden_s = 0
        self._since_ride_s = self._longest_s = 0  # of walking

    def add(self, reading: Reading) -> None:
        now_s, activity = reading["elapsed_s"], reading["activity"]
        if self._watch.sees_walk(reading):
            if not self._walks or now_s - self.last_s >= self._rest_limit_s:
                self._walks.append(_Walk(now_s, now_s))
            self._walks[-1].last_s = now_s
            self._walks[-1].under_way_s += 1
        if activity in ("walking", "running"):
            self._on_foot_s += 1
            self._since_ride_s += activity == "walking"
            self._longest_s = max(self._longest_s, self._since_ride_s)
        elif activity == "carried" or (activity == "moving" and "motion" not in reading["sources"]):
            self._ridden_s += 1
            if self._ridden_s % _RIDE_S == 0:
                self.has_ride, self._since_ride_s = True, 0

    @property
    def last_s(self) -> int:
        """The last second under way, or 0."""
        return self._walks[-1].last_s if self._walks else 0

    @property
    def holds_a_walk(self) -> bool:
        """Or a run, and not just the slow parts of a drive or a ride."""
        is_mostly_on_foot = self._ridden_s < _RIDDEN_SHARE * self._on_foot_s
        return self.last_s > 0 and (is_mostly_on_foot or self._longest_s >= _WALK_BETWEEN_RIDES_S)

    def hikes_s(self) -> list[tuple[int, int]]:
        """The start and the end that each would have had, live. Empty if it is all one hike."""
        walks = [walk for walk in self._walks if walk.under_way_s >= STROLL_S] or self._walks
        if len(walks) < 2:
            return []
        starts_s = [w.first_s - WINDOW_S if w.first_s > self._rest_limit_s else 0 for w in walks]
        ends_s = [walk.last_s + self._rest_limit_s for walk in walks]
        ends_s[:-1] = map(min, ends_s, (start_s - 1 for start_s in starts_s[1:]))
        return list(zip(starts_s, ends_s, strict=True))
