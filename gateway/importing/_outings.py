"""The parts of a file that may be hikes, as far as its times and its sports show them."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from drivers.files.contents import Drawn
from drivers.files.watches.sports import is_on_foot
from gateway.importing._staging import Staged


class Claims(NamedTuple):
    """What a file says besides its samples, under the names that `Recording` has for it."""

    sports: Sequence[tuple[float, str]]
    pauses_s: Sequence[float]
    drawn: Drawn | None
    utc_offset_s: int | None


class Outing(NamedTuple):
    from_s: int
    to_s: int
    is_said_on_foot: bool = False


def outings(staged: Staged, claims: Claims) -> list[Outing]:
    """Between the pauses that no hike has."""
    breaks_s = [(math.ceil(last_s), math.floor(next_s)) for last_s, next_s in staged.silences_s]
    breaks_s += [(math.ceil(time_s) - 1, math.ceil(time_s)) for time_s in claims.pauses_s]
    edges_s = [0, *(edge_s for edges in sorted(breaks_s) for edge_s in edges), staged.elapsed_s]
    return [Outing(*ends) for ends in zip(edges_s[::2], edges_s[1::2], strict=True)]


def on_foot(outing: Outing, claims: Claims, listed_sport: str, rest_limit_s: float) -> list[Outing]:
    """Without the sports that are no hike. One that is shorter than a rest ends no hike."""
    kept: list[Outing] = []
    for from_s, to_s, sport in _by_sport(outing, claims):
        said = is_on_foot(sport)
        said = is_on_foot(listed_sport) if said is None else said
        if said is False:
            continue
        if kept and from_s - kept[-1].to_s < rest_limit_s:
            from_s, _, was_said = kept.pop()
            said = said or was_said
        kept.append(Outing(from_s, to_s, bool(said)))
    return kept


def _by_sport(outing: Outing, claims: Claims) -> Iterator[tuple[int, int, str]]:
    sports = claims.sports or [(0.0, "")]
    ends_s = [*(math.ceil(from_s) - 1 for from_s, _ in sports[1:]), outing.to_s]
    for (start_s, sport), end_s in zip(sports, ends_s, strict=True):
        from_s, to_s = max(math.ceil(start_s), outing.from_s), min(end_s, outing.to_s)
        if from_s < to_s:
            yield from_s, to_s, sport
