"""The sports that we know by name. Of any other name, in any language, only the track can tell."""

import re

# Work that is not done on foot. What merely carries the wearer, and fast, is told by its speed.
_OTHER_WORK = re.compile(
    r"^(?!.*motor).*(?:cycl|bik|\bride|mtb|swim|\brow|paddl|kayak|\bcano|skat|cross.?country.?ski"
    r"|\braft|white.?water|\bsail|boat|surf|horseback|wheelchair)"
)
# A track of these can pass for a walk, and they are no hike.
_NO_HIKE = re.compile(
    r"motor|\b(?:driving|car|atv|flying|snowmobil\w+|(?:alpine|downhill) ski\w*|snowboard\w*"
    r"|tennis|soccer|football|basketball|elliptical|yoga)\b"
)
# 4, 9 and 10 are hike, run and walk in Strava's older GPX files.
_RUN = re.compile(r"\b(?:trail)?(?:run|running|jog|jogging)\b|^9$")
_WALK = re.compile(r"walk|hik(?:e|ing)|trek|mountaineer|snowshoe|orienteer|treadmill|^(?:4|10)$")


def _words(sport: str) -> str:
    """As TrailRun and trail_run are both written."""
    return re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", sport).strip().lower()


def is_other_work(sport: str) -> bool:
    return bool(_OTHER_WORK.search(_words(sport)))


def is_run(sport: str) -> bool:
    return bool(_RUN.search(_words(sport))) and not is_other_work(sport)


def is_treadmill(sport: str) -> bool:
    return "treadmill" in _words(sport)


def is_on_foot(sport: str) -> bool | None:
    """None for a name that we do not know."""
    if is_other_work(sport) or _NO_HIKE.search(_words(sport)):
        return False
    return True if is_run(sport) or _WALK.search(_words(sport)) else None
