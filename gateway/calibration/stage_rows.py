"""Measured VO2 that has one row for each stage, in place of breaths."""

import logging
import math
from collections.abc import Sequence

import numpy as np

from drivers.errors import InputError
from drivers.files.schedule import Stage
from dsp.samples import Floats
from gateway.calibration.stages import LAST_S

log = logging.getLogger(__name__)

_LEAST_STEP_S = 1.5 * LAST_S  # between rows; a cart's own averages are of a minute at most
_SLACK_S = 10  # by which a row's time may miss its stage's start or end
_AMBIGUOUS = "the times of the measured VO2 could be the stages' starts or their ends"


def _places(stages: Sequence[Stage], times_s: Floats) -> dict[Stage, list[int]]:
    """The rows in each stage that has any."""
    places = {s: np.flatnonzero((s.start_s <= times_s) & (times_s < s.end_s)) for s in stages}
    return {stage: rows.tolist() for stage, rows in places.items() if len(rows)}


def last_minute_ends(times_s: Floats, stages: Sequence[Stage], length_s: int) -> dict[int, int]:
    """For each row that is a stage's mean, the second that ends the stage. Empty for breaths.

    The times are on the clock of the recording, which lasts `length_s`.
    """
    if len(times_s) > 1 and np.median(np.diff(times_s)) < _LEAST_STEP_S:
        return {}
    by_end, by_start = _places(stages, times_s - _SLACK_S), _places(stages, times_s + _SLACK_S)
    places = max(by_end, by_start, key=len)
    if any(len(rows) > 1 for rows in places.values()):
        return {}
    if len(by_end) == len(by_start) and by_end != by_start:
        if [0] not in by_end.values():  # the first row may be a resting value, or the first stage's
            raise InputError(f"{_AMBIGUOUS}; give each row a time within its stage")
        log.warning("%s, and are taken for the ends, as a cart gives them", _AMBIGUOUS)
    ends_s = {}
    for (start_s, end_s, *_), (row,) in places.items():
        last_s = end_s
        if end_s == math.inf:
            last_s = times_s[row] if times_s[row] >= start_s + LAST_S else length_s
        if round(last_s) - round(start_s) >= LAST_S:
            ends_s[row] = round(last_s)
    return ends_s
