"""Lengths of time and moments, as text."""

import math
import time
from datetime import datetime, timedelta, timezone, tzinfo
from functools import lru_cache

_SECONDS = [f":{second:02}Z" for second in range(60)]


def utc_text(unix_s: float) -> str:
    """As payloads give it, for example 2024-06-14T12:08:39Z."""
    minute, second = divmod(math.floor(unix_s), 60)
    return _utc_minute_text(minute) + _SECONDS[second]


@lru_cache(maxsize=4)  # readings come sixty to a minute, each with up to three times
def _utc_minute_text(unix_minute: int) -> str:
    return time.strftime("%Y-%m-%dT%H:%M", time.gmtime(60 * unix_minute))


def zone_of(utc_offset_s: int | None) -> tzinfo | None:
    """A hike's own zone. With no offset it is None, which stands for this machine's."""
    return None if utc_offset_s is None else timezone(timedelta(seconds=utc_offset_s))


def local_text(utc: str, utc_offset_s: int | None = None) -> str:
    """For example 2024-06-14 14:08."""
    return f"{datetime.fromisoformat(utc).astimezone(zone_of(utc_offset_s)):%Y-%m-%d %H:%M}"


def clock(time_s: int) -> str:
    """For example 1:02:03."""
    return f"{time_s // 3600}:{time_s // 60 % 60:02}:{time_s % 60:02}"
