"""A column's heading, as a name and a unit, whatever its letter case and punctuation."""

import re
import unicodedata
from collections.abc import Mapping

STANDARD_GRAVITY_M_S2 = 9.80665
UNIX_TIMES_S = (1e9, 4e9)  # the years 2001 to 2096

# Each unit, spelled as `squash` leaves it, in the unit of its channel.
SECONDS = (
    dict.fromkeys(("s", "sec", "secs", "seconds"), 1.0)
    | {"ms": 1e-3, "us": 1e-6, "ns": 1e-9}
    | dict.fromkeys(("min", "minutes"), 60.0)
)
G = {"g": 1.0, "mg": 1e-3} | dict.fromkeys(("ms2", "mps2", "mss"), 1 / STANDARD_GRAVITY_M_S2)
METRES_A_SECOND = (
    {"ms": 1.0, "mps": 1.0, "mph": 0.44704, "mmin": 1 / 60}
    | dict.fromkeys(("kmh", "kph", "kmph"), 1 / 3.6)
)  # fmt: skip
PASCALS = {"hpa": 100.0, "mbar": 100.0, "pa": 1.0, "kpa": 1000.0}


def squash(heading: str) -> str:
    """Lower-case letters and digits alone: `Ax (m/s²)` and `ax_m_s2` are both `axms2`."""
    letters = unicodedata.normalize("NFKD", heading.lower()).replace("μ", "u")
    return re.sub(r"[\W_]", "", letters)


def in_words(heading: str) -> str:
    """With the signs of per cent and of an angle spelled out, which `squash` would drop."""
    return re.sub("[°º˚](?!C)", "deg", heading.replace("%", "pct"))


def scale_of(heading: str, names: tuple[str, ...], units: Mapping[str, float]) -> float | None:
    """The factor of the heading's unit, if it is one of these names with one of these units."""
    squashed = squash(heading)
    for name in names:
        if squashed.startswith(name) and (unit := squashed.removeprefix(name)) in units:
            return units[unit]
    return None
