"""Judges a stretch with no samples by its two ends: was it walked, ridden, or is nothing known?"""

from enum import Enum, auto

from dsp.samples import Gap

# A path winds and a walker halts, so few get along the straight line faster than this; and nobody
# much faster than they have lately gone.
_STRAIGHT_M_S, _OVER_OWN_PACE = 1.6, 1.15
_PACE_MEMORY_S = 600  # of movement: some hills and some level ground
# Naismith's rule: a metre up takes as long as eight along. One down is taken as half of that.
_ALONG_M_PER_UP_M, _ALONG_M_PER_DOWN_M = 8.0, 4.0
_UPHILL_GAIN = 2.0  # the strong beat that rule by so much: 1,400 m an hour up a steep slope
# Any slower, it was a rest whose fix wandered. Any longer, it may hold a night or a drive.
_SLOWEST_M_S, LONGEST_WALKED_S = 0.05, 4 * 3600


class Crossing(Enum):
    WALKED = auto()
    CARRIED = auto()
    UNKNOWN = auto()


class GapJudge:
    def __init__(self) -> None:
        self._seen_s = 0
        self._pace_m_s = self._rise_m_s = 0.0

    def see(self, speed_m_s: float, rise_m: float) -> None:
        """A second under way on foot."""
        self._seen_s = min(self._seen_s + 1, _PACE_MEMORY_S)
        self._pace_m_s += (speed_m_s - self._pace_m_s) / self._seen_s
        self._rise_m_s += (rise_m - self._rise_m_s) / self._seen_s

    def __call__(self, gap: Gap) -> Crossing:
        length_s = gap.end_s - gap.start_s
        level_m = _on_the_level(gap.distance_m, gap.rise_m or 0.0)
        if length_s > LONGEST_WALKED_S or level_m <= _SLOWEST_M_S * length_s:
            return Crossing.UNKNOWN
        along_m_s = max(_STRAIGHT_M_S, _OVER_OWN_PACE * self._pace_m_s)
        own_m_s = _OVER_OWN_PACE * _on_the_level(self._pace_m_s, self._rise_m_s)
        level_m_s = max(_UPHILL_GAIN * along_m_s, own_m_s)
        is_walked = gap.distance_m <= along_m_s * length_s and level_m <= level_m_s * length_s
        return Crossing.WALKED if is_walked else Crossing.CARRIED


def _on_the_level(along: float, rise: float) -> float:
    return along + max(_ALONG_M_PER_UP_M * rise, -_ALONG_M_PER_DOWN_M * rise)
