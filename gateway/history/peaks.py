"""The walking peaks that follow from the stored guided walks, unless a wearer has typed one."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from gateway.coach.peaks import Entry, Peak, Peaks
from gateway.coach.record import WorkoutRecord
from gateway.wearers.store import disk_errors


class _Walk(NamedTuple):
    key: str  # its session, and its start within that
    wearer: str
    peak: Peak


def found_peak(workouts: Sequence[WorkoutRecord]) -> float | None:
    """That of the last guided walk that was accepted."""
    return next(filter(None, (one["found_peak_ml_kg_min"] for one in reversed(workouts))), None)


class LoggedPeaks(Peaks):
    """A typed or cleared peak holds until the wearer has a guided walk that it did not override."""

    def __init__(self, data_dir: Path) -> None:
        super().__init__(data_dir)
        self._walks: list[_Walk] = []

    def of(self, wearer: str) -> Peak | None:
        return self._found(wearer) or super().of(wearer)

    def is_typed(self, wearer: str) -> bool:
        return not self._found(wearer) and super().of(wearer) is not None

    def keep(self, wearer: str, peak: Peak) -> None:
        """Only until the next `follow`, since its workout is on its way to the log."""
        self._walks.append(_Walk("", wearer, peak))

    def follow(self, workouts: Iterable[tuple[str, str, WorkoutRecord]]) -> None:
        """Takes each workout in the log, oldest first, with its session and wearer. It blocks."""
        self._walks = [
            _Walk(
                f"{session}/{workout['start_s']}",
                wearer,
                Peak(peak, workout["phases"][0]["closing_ml_kg_min"]),
            )
            for session, wearer, workout in workouts
            if (peak := workout["found_peak_ml_kg_min"])
        ]
        # A peak of format 1 stays in the file only if the log does not hold its walk.
        found = {walk.peak for walk in self._walks}
        if upgraded := {
            wearer: Entry(None, ()) if peak in found else Entry(peak, self._keys(wearer))
            for wearer, (peak, overrides) in self.entries.items()
            if peak and overrides is None
        }:
            self.entries.update(upgraded)
            self.save()

    def set(self, wearer: str, peak_ml_kg_min: float | None) -> None:
        """None clears it. It blocks until that is on disk, or raises InputError."""
        peak = None if peak_ml_kg_min is None else Peak(round(peak_ml_kg_min, 1))
        with disk_errors():
            self.write({wearer: Entry(peak, self._keys(wearer))})

    def _keys(self, wearer: str) -> tuple[str, ...]:
        return tuple(walk.key for walk in self._walks if walk.wearer == wearer and walk.key)

    def _found(self, wearer: str) -> Peak | None:
        overridden = self.entries.get(wearer, Entry(None)).overrides or ()
        own = (w for w in reversed(self._walks) if w.wearer == wearer and w.key not in overridden)
        return next((walk.peak for walk in own), None)
