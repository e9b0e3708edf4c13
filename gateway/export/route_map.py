"""A hike's route as inline SVG, coloured by effort or zone. It needs no tiles and no network."""

import sys
from bisect import bisect
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import groupby, pairwise

from dsp.effort import EFFORT_BANDS, effort_band
from dsp.reading import ZONES, Reading
from dsp.samples import Block, step_m
from dsp.signals.position.fixes import Fix
from gateway.export.route import LONGEST_STEP_S, FixSieve
from gateway.export.units import METRIC, Units
from gateway.fields import ZONE_LABELS

MOST_FIXES = 1500
_LEAST_SPAN_M = 100  # so that a wandering fix does not fill the map
_WIDTH, _MARGIN = 400, 16
_ROUND_LENGTHS = [step * 10**power for power in range(8) for step in (1, 2, 5)]
_LABELS = dict(ZONE_LABELS) | {band: band.replace("_", " ").capitalize() for band in EFFORT_BANDS}

Place = tuple[float, float]


class RouteMap:
    """Give it each reading, and each batch of samples, in order."""

    def __init__(self, units: Units = METRIC) -> None:
        self._units = units
        self._filter = FixSieve()
        self._fixes: list[Fix] = []
        self._last: Fix | None = None
        self._gaps_s: list[float] = []  # the time of the first fix after each long gap
        self._step_s = 1.0
        self._bands: list[str | None] = []  # of each second
        self._zones: list[str | None] = []

    def add(self, reading: Reading) -> None:
        is_on_foot, effort_pct = reading["activity"] != "carried", reading.get("effort_pct")
        band = None if effort_pct is None else effort_band(effort_pct)
        for seconds, kind in ((self._bands, band), (self._zones, reading["zone"])):
            seconds += [None] * (reading["elapsed_s"] - 1 - len(seconds))
            # Interned, or a long hike would keep a string for each of its seconds.
            seconds.append(sys.intern(kind) if kind and is_on_foot else None)

    def add_samples(self, blocks: Sequence[Block]) -> None:
        """The hike's length is not known beforehand, so the fixes are thinned as it grows."""
        for fix in self._filter(blocks):
            if self._last and fix.time_s - self._last.time_s > LONGEST_STEP_S:
                self._gaps_s.append(fix.time_s)
            self._last = fix
            if not self._fixes or fix.time_s - self._fixes[-1].time_s >= self._step_s:
                self._fixes.append(fix)
            if len(self._fixes) > MOST_FIXES:
                self._fixes, self._step_s = self._fixes[::2], 2 * self._step_s

    def figure(self, colours: Mapping[str, int]) -> str:
        """Empty for a hike with no route. `colours` has one for each band, or for each zone."""
        if len(self._fixes) < 2 or not self._last:
            return ""
        fixes = [*self._fixes, self._last]
        places, height, metres_a_unit = _projected(fixes)
        by, seconds = ("zone", self._zones) if ZONES[0] in colours else ("effort", self._bands)
        kinds = [self._kind(seconds, start.time_s, end.time_s) for start, end in pairwise(fixes)]
        paths, at = "", 0
        for kind, run in groupby(kinds):
            first, at = at, at + len(list(run))
            line = " ".join(f"{x:.1f},{y:.1f}" for x, y in places[first : at + 1])
            paths += f'<path class="{f"c{colours[kind]}" if kind else "idle"}" d="M{line}"/>'
        (start_x, start_y), (end_x, end_y) = places[0], places[-1]
        scale_m, scale = _scale_bar(metres_a_unit * _WIDTH / 4, self._units)
        legend = "".join(
            f'<li><i class="c{colour}"></i>{_LABELS[kind]}</li>' for kind, colour in colours.items()
        ) + ('<li><i class="idle"></i>Carried, or unknown</li>' if None in kinds else "")
        return (
            f'<figure><svg class="route" viewBox="0 0 {_WIDTH} {height + 16:.0f}" role="img" '
            f'aria-label="The route, coloured by {by}">{paths}'
            f'<circle cx="{start_x:.1f}" cy="{start_y:.1f}" r="6"/>'
            f'<rect x="{end_x - 3:.1f}" y="{end_y - 3:.1f}" width="6" height="6"/>'
            f'<path class="scale" d="M2,{height + 6:.0f}v5h{scale_m / metres_a_unit:.1f}v-5"/>'
            f'<text x="{scale_m / metres_a_unit + 8:.0f}" y="{height + 12:.0f}">{scale}</text>'
            f'</svg><ul class="legend">{legend}</ul>'
            "<figcaption>From the ring to the square. North is up.</figcaption></figure>"
        )

    def _kind(self, seconds: list[str | None], start_s: float, end_s: float) -> str | None:
        """The band or zone in which most of this step was spent."""
        kinds = Counter(seconds[max(0, int(start_s)) : int(end_s) + 1])
        if not kinds or bisect(self._gaps_s, start_s) < bisect(self._gaps_s, end_s):
            return None
        [(commonest, _)] = kinds.most_common(1)
        return commonest


def _scale_bar(most_m: float, units: Units) -> tuple[float, str]:
    """The longest round length that fits: in metres, and in words."""
    unit = units.distance if most_m >= units.distance.size else units.height
    length = max(each for each in _ROUND_LENGTHS if each * unit.size <= most_m)
    return length * unit.size, f"{length} {unit.name}"


def _projected(fixes: Sequence[Fix]) -> tuple[list[Place], float, float]:
    """Places on the drawing, its height, and its scale: true to shape about the mean latitude."""
    # Counted from the first one's meridian, so that a route may cross the 180th.
    origin = fixes[0]._replace(latitude_deg=sum(fix.latitude_deg for fix in fixes) / len(fixes))
    xs = [step_m(origin, fix._replace(latitude_deg=origin.latitude_deg)).real for fix in fixes]
    ys = [-step_m(origin, fix).imag for fix in fixes]
    span_m = max(max(xs) - min(xs), max(ys) - min(ys), _LEAST_SPAN_M)
    metres_a_unit = span_m / (_WIDTH - 2 * _MARGIN)
    middle, top = (min(xs) + max(xs)) / 2, min(ys)
    places = [
        (_WIDTH / 2 + (x - middle) / metres_a_unit, _MARGIN + (y - top) / metres_a_unit)
        for x, y in zip(xs, ys, strict=True)
    ]
    return places, (max(ys) - top) / metres_a_unit + 2 * _MARGIN, metres_a_unit
