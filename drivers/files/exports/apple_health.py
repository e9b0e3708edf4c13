"""Apple Health's export: workouts and pulse in one XML file, and a GPX file for each route."""

import logging
import math
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property, partial
from itertools import islice
from pathlib import Path
from tempfile import mkdtemp

from drivers.errors import InputError
from drivers.files.activity import activity_of
from drivers.files.containers.places import Place, suffix_of
from drivers.files.exports import _apple_gpx
from drivers.files.exports._apple_xml import Described, is_export_xml, pulses_in, scan
from drivers.files.exports.common import Entry, Listed, NoActivity, Workout
from drivers.files.watches.sports import is_on_foot

log = logging.getLogger(__name__)

# The XML file is named in the phone's language, and these are not.
_ROUTES = "workout-routes"
_OTHERS = ("export_cda.xml", "electrocardiograms", "clinical-records")
_MOST_XML_FILES = 10  # that are opened in a folder, to see whether it is this export


@dataclass(frozen=True)
class AppleHealth:
    folder: Place
    xml: Place
    scratch: Path

    def entry(self, file: Place) -> Entry | None:
        if file == self.xml:
            if isinstance(self._workouts, InputError):
                raise self._workouts
            return self._workouts or NoActivity("it holds no workout")
        folder_name = file.parent.name if file.parent else ""
        if folder_name == _ROUTES:
            return self._by_route.get(file, Listed())
        return NoActivity() if file.name in _OTHERS or folder_name in _OTHERS else None

    @cached_property
    def _by_route(self) -> dict[Place, list[Workout]]:
        """Of a damaged XML file there is none, and each route is then a recording by itself."""
        workouts = [] if isinstance(self._workouts, InputError) else self._workouts
        return {route: [workout] for workout in workouts for route in workout.files[1:]}

    @cached_property
    def _workouts(self) -> list[Workout] | InputError:
        store = Path(mkdtemp(dir=self.scratch), "pulses.sqlite")
        try:
            described = scan(self.xml.member(), store)
        except InputError as error:
            return error
        if not (folder := self.folder.child(_ROUTES)) and any(one.routes for one in described):
            return InputError(f"its folder {_ROUTES} is not beside it; give the whole export")
        files = folder.children() if folder else ()
        routes = {file.name: file for file in files if suffix_of(file.name) == ".gpx"}
        starts_s = {name: _start_unix_s(route) for name, route in routes.items()}
        # Older versions of iOS put a route after its workout, and not within it.
        for name in sorted(routes.keys() - {name for one in described for name in one.routes}):
            during = (
                one for one in described if one.start_unix_s <= starts_s[name] <= one.end_unix_s
            )
            if workout := next(during, None):
                workout.routes.append(name)
        workouts = []
        for one in described:
            names = sorted(routes.keys() & one.routes, key=lambda name: (starts_s[name], name))
            workouts.append(self._workout(one, [routes[name] for name in names], store))
        return workouts

    def _workout(self, described: Described, routes: list[Place], store: Path) -> Workout:
        start = datetime.fromtimestamp(described.start_unix_s, described.zone)
        within_xml = f"{self.xml.label}, {described.sport} at {start:%Y-%m-%d %H:%M:%S}"
        label = routes[0].label if routes else within_xml
        workout = Workout(
            label,
            (self.xml, *routes),
            described.start_unix_s,
            Listed(described.sport.capitalize(), described.sport),
            partial(_write_gpx, label, described, routes, store),
        )
        if routes:
            return workout
        # Only its sport can say that it is a walk. Apple's names are fixed, and one says nothing.
        if not is_on_foot(described.sport) and described.sport != "other":
            reason = "it has no route, and is no walk, hike or run"
            return workout._replace(write_gpx=NoActivity(reason))
        if not pulses_in(store, described):
            return workout._replace(write_gpx=NoActivity("it has no route and no pulse"))
        return workout


def _start_unix_s(route: Place) -> float:
    """Infinite for one that has no time or cannot be read, which its reader then says."""
    with suppress(InputError, OSError):
        if activity := activity_of(route.member()):
            return activity.start_unix_s or math.inf
    return math.inf


def _write_gpx(
    label: str, described: Described, routes: list[Place], store: Path, path: Path
) -> None:
    if missing := set(described.routes) - {route.name for route in routes}:
        log.warning("%s: its route %r is not in the export", label, min(missing))
    members = [route.member() for route in routes]
    _apple_gpx.write(path, members, pulses_in(store, described), described.sport, described.zone)


def find(folder: Place, scratch: Path) -> AppleHealth | None:
    if not (top := folder.parent if folder.name == _ROUTES else folder):
        return None
    files = (one for one in top.children() if suffix_of(one.name) == ".xml" and not one.is_folder)
    for file in islice(files, _MOST_XML_FILES):
        with suppress(InputError):  # it is refused when its turn comes
            if is_export_xml(file.member()):
                return AppleHealth(top, file, scratch)
    return None
