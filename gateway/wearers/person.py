"""One wearer. Exports use this, so it imports nothing large."""

import unicodedata
from dataclasses import asdict, dataclass, field
from typing import Any

from drivers.errors import InputError
from dsp.wearer import Wearer

DEFAULT_ID = "default"
DEFAULT_NAME = "Default"


class NoBodyError(InputError):
    """Nobody has said the mass, height, age and sex of the wearer."""


@dataclass(frozen=True, slots=True)
class _Coaching:
    """A wearer's own settings. Where one is None, the configuration's holds."""

    sets: int | None = None
    fast_s: int | None = None
    slow_s: int | None = None
    weekly_fast_min: int | None = None
    hr_ceiling_bpm: int | None = None
    ceiling_ml_kg_min: float | None = None  # of a steady climb


@dataclass(frozen=True, slots=True)
class Person:
    id: str  # says nothing of the person, so a broker may see it
    name: str
    body: Wearer
    strap: str = "off"  # as `sensors.strap`
    has_profile: bool = False
    coaching: _Coaching = field(default_factory=_Coaching)

    def fields(self) -> dict[str, Any]:
        """What can be set, as `validation.person_of` takes it."""
        return {
            "name": self.name,
            **asdict(self.body),
            "strap": self.strap,
            **asdict(self.coaching),
        }


def name_key(name: str) -> str:
    """The same for two spellings that a person would take for one name."""
    return unicodedata.normalize("NFKC", " ".join(name.split())).casefold()
