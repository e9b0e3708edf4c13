import re

import numpy as np

from dsp.samples import Block, Channel
from gateway.export.report import ZONE_COLOURS
from gateway.export.route import FixSieve
from gateway.export.route_map import MOST_FIXES, RouteMap
from gateway.export.units import UNITS
from tests.gateway.made_up import climbing


def blocks(times_s, latitudes, longitudes):
    times_s = np.array(times_s, float)
    places = {Channel.LATITUDE_DEG: latitudes, Channel.LONGITUDE_DEG: longitudes}
    return [Block(channel, times_s, values + 0 * times_s) for channel, values in places.items()]


def test_stray_fixes_are_left_out_also_at_the_start_and_a_lasting_leap_is_followed():
    latitudes = np.array([0.0] * 2 + [47.0] * 6 + [47.1] + [47.0] * 3 + [48.0] * 6)
    kept = FixSieve()(blocks(range(18), latitudes, 11))
    assert [fix.time_s for fix in kept] == [*range(2, 8), *range(9, 18)]


def test_a_long_route_over_the_180th_meridian_is_thinned_and_stays_a_line():
    route, times_s = RouteMap(), np.arange(1, 4001)
    route.add_samples(blocks(times_s, 0, (179.98 + times_s * 1e-5 + 180) % 360 - 180))
    for second in times_s.tolist():
        carried = {"activity": "carried"} if second > 3000 else {}
        route.add(climbing(second, zone="light" if second <= 1000 else "vigorous", **carried))
    figure = route.figure(ZONE_COLOURS)

    paths = re.findall(r'<path class="(c\d|idle)" d="M([^"]*)"', figure)
    assert [kind for kind, _ in paths] == ["c6", "c3", "idle"]
    xs = [float(place.split(",")[0]) for _, line in paths for place in line.split()]
    assert xs == sorted(xs) and len(xs) < MOST_FIXES
    assert "h82.7v-5" in figure and ">1 km<" in figure  # 368 units are 0.04 degrees, or 4.45 km


def test_a_route_is_coloured_by_effort_and_scaled_in_feet():
    route, times_s = RouteMap(UNITS["imperial"]), np.arange(1, 801)
    route.add_samples(blocks(times_s, 0, times_s * 1e-5))
    for second in range(1, 802):
        route.add(climbing(second, effort_pct=36 if second <= 400 else 64))
    figure = route.figure({"easy": 5, "hard": 1})

    assert re.findall(r'<path class="(c\d|idle)"', figure) == ["c5", "c1"]
    assert ">500 ft<" in figure and "times rest" not in figure
