"""A wearer's VO2max at sea level from their hikes, its range, and the pulse line that it implies.

By Swain's rule the working minutes use the same share of the pulse's reserve as of VO2's, so the
line is held at rest. One that is fitted freely to a hike is too steep, and flatters.
"""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Literal, NamedTuple

from dsp import body
from dsp.estimate.pulse_line import ECONOMY_SHARE, PIVOT_BPM, PulseLine
from dsp.history.drift import DRIFT_VARIANCE_PER_DAY, shares_on
from dsp.history.evidence import Dated, Evidence
from dsp.history.nearness import is_pulse_unsound, nearest, scatter_ratio
from dsp.smoothing import ramp
from dsp.wearer import Wearer

# Why there is no fitness: the wearer's choice; no hike with motion, height and pulse; none that
# was hard enough; or a pulse that does not follow the work.
Lack = Literal["ignored", "hikes", "hard", "unsound"]

DAY_SD_BPM = 6.0  # of a whole hike's pulse at the same work: 5 and 9 for two real hikers
_GROUND_SHARE = 0.05  # by which one trail's cost differs from another's, unseen
_MINUTE_SHARE = 0.2  # the error of one working minute, allowing for its likeness to the next
_LEAST_WORKING_MIN = 10
# Of the pulse's reserve. Near rest an assumed resting pulse decides the answer, and many easy walks
# do not mend that. So a hike counts from the first share, and in full from moderate work on.
_TELLING_SHARE = (0.25, 0.4)
_MOST_VO2MAX = 90.0  # a pulse that implies more is not the wearer's, or the work was not
_LIKELY_SDS = 2


class Shown(NamedTuple):
    """What one hike shows. Fitness is the logarithm of VO2max above rest."""

    log_fitness: float
    variance: float
    above_rest_bpm: float
    weight: float = 1.0


class Fitness(NamedTuple):
    ml_kg_min: float
    low: float  # the likely range: two standard deviations each way
    high: float
    line: PulseLine

    @property
    def sd(self) -> float:
        return (self.high - self.low) / (2 * _LIKELY_SDS)


def shown_by(evidence: Evidence, wearer: Wearer) -> Shown | None:
    """None for a hike that says nothing of fitness."""
    work, hr_bpm = evidence.working_ml_kg_min, evidence.working_hr_bpm
    if not (work and hr_bpm and evidence.working_min >= _LEAST_WORKING_MIN):
        return None
    above_rest_bpm = hr_bpm - body.resting_hr_bpm(wearer)
    share = above_rest_bpm / body.hr_reserve_bpm(wearer)
    if share <= max(_TELLING_SHARE[0], work / _MOST_VO2MAX) or not evidence.follows_work:
        return None
    variance = (DAY_SD_BPM / above_rest_bpm) ** 2 + _GROUND_SHARE**2
    variance += _MINUTE_SHARE**2 / evidence.working_min
    weight = ramp(share, *_TELLING_SHARE) / variance
    return Shown(math.log(work / min(share, 1.0)), variance, above_rest_bpm, weight)


def fitness_on(day: float, hikes: Iterable[Dated], wearer: Wearer) -> Fitness | Lack:
    """The mean of what the hikes show, each weighed by how sure and how near it is."""
    if wearer.ignore_pulse:
        return "ignored"
    near = nearest(day, hikes)
    if is_pulse_unsound(near):
        return "unsound"
    counted = [(one, shown) for one in near if (shown := shown_by(one.evidence, wearer))]
    if not counted:
        return "hard" if near else "hikes"
    shares = shares_on(day, [(one.day, shown.weight) for one, shown in counted])
    parts = [
        (share, one.further_days, shown)
        for share, (one, shown) in zip(shares, counted, strict=True)
        if share
    ]
    mean = sum(share * shown.log_fitness for share, _, shown in parts)
    squares = sum((shown.log_fitness - mean) ** 2 / shown.variance for *_, shown in parts)
    ratio = scatter_ratio(squares, len(parts) - 1)
    variance = sum(
        share**2 * ratio * shown.variance + share * days * DRIFT_VARIANCE_PER_DAY
        for share, days, shown in parts
    )
    above_rest_bpm = sum(share * shown.above_rest_bpm for share, _, shown in parts)
    return _fitness(Shown(mean, variance, above_rest_bpm), wearer)


def fitness_of_line(line: PulseLine | None, wearer: Wearer) -> Fitness | None:
    """Of a line that was given, as by a calibration. It serves until hikes show a fitness."""
    if not (line and (ml_kg_min := line.fitness_ml_kg_min(wearer))):
        return None
    off = _LIKELY_SDS * line.fitness_sd(wearer)
    return Fitness(ml_kg_min, ml_kg_min - off, ml_kg_min + off, line)


def _fitness(joined: Shown, wearer: Wearer) -> Fitness:
    """Adds the doubts that every hike shares, and that more of them cannot mend."""
    net, reserve_bpm = math.exp(joined.log_fitness), body.hr_reserve_bpm(wearer)
    resting_sd_bpm = body.RESTING_SD_BPM[wearer.resting_hr_bpm is None]
    sd = math.hypot(
        math.sqrt(joined.variance),
        resting_sd_bpm * (1 / joined.above_rest_bpm - 1 / reserve_bpm),
        body.MAX_SD_BPM[wearer.max_hr_bpm is None] / reserve_bpm,
        ECONOMY_SHARE,
    )
    value, low, high = (
        body.MET_ML_KG_MIN + net * math.exp(sds * sd) for sds in (0, -_LIKELY_SDS, _LIKELY_SDS)
    )
    return Fitness(value, low, high, _line(joined, net / reserve_bpm, wearer))


def _line(joined: Shown, per_beat: float, wearer: Wearer) -> PulseLine:
    """Through rest, and as sure as a stranger's line is once the working minutes have taught it."""
    resting_bpm, work = body.resting_hr_bpm(wearer), per_beat * joined.above_rest_bpm
    stranger, hr_bpm = PulseLine.expected(wearer), resting_bpm + joined.above_rest_bpm
    return replace(
        stranger.taught(hr_bpm, stranger.vo2(hr_bpm), joined.variance * work**2),
        vo2_at_100_bpm=body.MET_ML_KG_MIN + per_beat * (PIVOT_BPM - resting_bpm),
        vo2_per_beat=per_beat,
    )
