"""Google Takeout. Google Fit's activities are read, and Fitbit's and the Timeline's are not."""

import re
from dataclasses import dataclass

from drivers.files.containers.places import Place, suffix_of
from drivers.files.exports.common import ACTIVITY_SUFFIXES, Entry, Listed, NoActivity

# Fitbit's positions are a whole day's, with a watch's and a phone's mixed, and apart from its list
# of exercises. The Timeline has a fix every few minutes at best.
UNREAD = {
    r"exercise-\d+\.json|gps_location_[\d-]+\.csv": "Fitbit's part of Google Takeout, which is "
    "not read; in the Fitbit app, export each exercise that has a map as TCX",
    r"Records\.json|\d{4}_[A-Z]+\.json|Timeline.*\.json|location-history\.json": "Google's "
    "Timeline, whose fixes are too sparse for a hike; export GPX, FIT or TCX from an app that "
    "recorded the walk, or choose Fit in Google Takeout",
}
_FOLDER = "Takeout"  # in every language, unlike the folders within it
# As 2015-01-04T17_00_00+01_00_PT30M_Running.tcx.
# The file itself is in UTC, and its sport may only be Other.
_OF_FIT = re.compile(
    r"\d{4}-\d\d-\d\dT.*?(?:(?P<sign>[+-])(?P<hours>[01]\d)[_:](?P<minutes>[0-5]\d))?"
    r"_PT[\d.HMS]+_(?P<sport>.+)\.tcx"
)


@dataclass(frozen=True)
class Takeout:
    def entry(self, file: Place) -> Entry | None:
        if found := _OF_FIT.fullmatch(file.name):
            return Listed(found["sport"], found["sport"], _utc_offset_s(found))
        return None if suffix_of(file.name) in ACTIVITY_SUFFIXES else NoActivity()


def _utc_offset_s(name: re.Match[str]) -> int | None:
    if not name["sign"]:
        return None
    ahead_s = 3600 * int(name["hours"]) + 60 * int(name["minutes"])
    return ahead_s if name["sign"] == "+" else -ahead_s


def find(folder: Place) -> Takeout | None:
    return Takeout() if folder.name == _FOLDER else None
