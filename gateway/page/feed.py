"""What phones follow live, the newest readings and the workout, and which phones listen."""

import asyncio
from collections import deque
from time import monotonic

from dsp import moved
from dsp.reading import Reading
from gateway.page.port import Workouts

# More than the log holds back, so that the log and these together cover the whole hike.
RECENT_S = 120
# A phone with its sounds on says so every 4 s. An open stream proves nothing: that of a page which
# is frozen, or out of reach, takes minutes to fail.
LISTENS_FOR_S = 12


class LiveFeed:
    def __init__(self, workouts: Workouts) -> None:
        self.workouts = workouts
        self.recent: deque[Reading] = deque(maxlen=RECENT_S)
        self.listeners: set[asyncio.Event] = set()
        self._listening_until_s: dict[str, float] = {}  # by phone

    @property
    def is_listened_to(self) -> bool:
        """Whether some phone has its sounds on, and has lately said so."""
        return any(until_s > monotonic() for until_s in self._listening_until_s.values())

    def set_listening(self, phone: str, is_listening: bool) -> None:
        now_s, known = monotonic(), self._listening_until_s
        known[phone] = now_s + LISTENS_FOR_S if is_listening else now_s
        self._listening_until_s = {
            key: until_s for key, until_s in known.items() if until_s > now_s
        }

    def add(self, reading: Reading) -> None:
        if self.recent and self.recent[-1]["session"] != reading["session"]:
            self.recent.clear()
        self.recent.append(reading)
        self.wake()

    def wake(self) -> None:
        for listener in self.listeners:
            listener.set()


moved.forward(__name__)
