"""The limits of what may be said of a wearer."""

import unicodedata
from collections.abc import Mapping
from typing import Any

from dsp.wearer import Wearer
from gateway.settings.coach import OwnCoaching
from gateway.settings.tables import REQUIRED, SensorSettings, WearerSettings
from gateway.settings.toml_file import SettingError, validated
from gateway.wearers.person import Person, _Coaching, name_key

MAX_NAME_LENGTH = 40
_LONGEST_STRAP = 248  # of a Bluetooth device's name
_BLANK_LETTERS = "\u115f\u1160\u2800"  # Hangul's fillers, and Braille's blank

_LABELS = {
    "": "The wearer",
    "mass_kg": "The mass",
    "height_cm": "The height",
    "age": "The age",
    "sex": "The sex",
    "resting_hr_bpm": "The resting pulse",
    "max_hr_bpm": "The maximum pulse",
    "vo2max_ml_kg_min": "VO2max",
    "pack_kg": "The pack",
    "placement": "The placement",
    "strap": "The strap",
    "activity_rating": "The rating of exercise",
    "sets": "The number of sets",
    "fast_s": "A fast phase",
    "slow_s": "A slow phase",
    "weekly_fast_min": "The weekly goal",
    "hr_ceiling_bpm": "The pulse ceiling",
    "ceiling_ml_kg_min": "The ceiling",
}


def person_of(wearer_id: str, fields: Mapping[str, Any]) -> Person:
    """By the configuration's limits. None leaves a field out. Raises SettingError."""
    given = {key: value for key, value in fields.items() if value is not None}
    name = checked_name(given.pop("name", ""))
    sensors = validated(SensorSettings, {"strap": given.pop("strap", "off")}, _LABELS)
    if len(sensors.strap) > _LONGEST_STRAP or not sensors.strap.isprintable():
        raise SettingError("The strap must be its name or its address", "strap")
    if "profile" in given:
        raise SettingError("A profile is a file, which is sent by itself", "profile")
    own = {key: given.pop(key) for key in OwnCoaching.model_fields if key in given}
    coaching = _Coaching(**validated(OwnCoaching, own, _LABELS).model_dump())
    body = validated(WearerSettings, given, _LABELS)
    for key in REQUIRED:
        if getattr(body, key) is None:
            raise SettingError(f"{_LABELS[key]} is needed", key)
    wearer = Wearer(**body.model_dump(exclude={"profile"}))
    return Person(wearer_id, name, wearer, sensors.strap, coaching=coaching)


def _refuse_confusing(name: str) -> None:
    """For a name that is being given. One that an earlier release stored still loads."""
    shown = "".join(
        letter
        for letter in name_key(name)
        if unicodedata.category(letter)[0] in "LNPS" and letter not in _BLANK_LETTERS
    )
    if not shown:
        raise SettingError("The name must have a letter that can be seen", "name")
    if shown == "everyone":
        raise SettingError("Everyone stands for all wearers; choose another name", "name")


def checked_name(name: object) -> str:
    text = unicodedata.normalize("NFC", " ".join(name.split())) if isinstance(name, str) else ""
    is_text = all(unicodedata.category(letter) not in ("Cc", "Cs") for letter in text)
    if not is_text or not 0 < len(text) <= MAX_NAME_LENGTH:
        raise SettingError(f"The name must be 1 to {MAX_NAME_LENGTH} letters", "name")
    return text
