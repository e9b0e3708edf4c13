"""Tracks whose true length is known, made of stretches at a speed."""

import math
import random
from datetime import timedelta, timezone

from tests.gateway.importing.files import FIRST_DAY

WALK, REST, DRIVE, RIDE = 1.3, 0.0, 15.0, 7.0
_M_A_DEGREE = 111_171


def way(*stretches, start_s=0, every_s=5, from_m=0.0, grade=0.05, seed=0):
    """Each stretch is minutes and a speed. Points are (second, metres north, height)."""
    dice, points, along_m = random.Random(seed), [], from_m
    for minutes, speed_m_s in stretches:
        for _ in range(round(60 * minutes / every_s)):
            points.append((start_s, along_m, 500 + grade * along_m * (speed_m_s < 5)))
            start_s += every_s
            along_m += speed_m_s * every_s * dice.uniform(0.7, 1.3)
    return points


def track(points, sport="", *, pulse=None, zone_h=0, stamp="%Y-%m-%dT%H:%M:%S%z", lift_m=0):
    zone = timezone(timedelta(hours=zone_h))
    rows = []
    for second, along_m, height_m in points:
        time = (FIRST_DAY + timedelta(seconds=second)).astimezone(zone).strftime(stamp)
        heart = f"<extensions><hr>{pulse + second // 5 % 3}</hr></extensions>" if pulse else ""
        rows.append(
            f'<trkpt lat="{47 + along_m / _M_A_DEGREE:.7f}" lon="8">'
            f"<ele>{height_m + lift_m:.1f}</ele><time>{time}</time>{heart}</trkpt>"
        )
    link = '<link href="https://example.org"><type>text/html</type></link>'
    return f"<trk>{link}<type>{sport}</type><trkseg>{''.join(rows)}</trkseg></trk>"


def gpx_of(*tracks):
    return f'<?xml version="1.0"?><gpx version="1.1">{"".join(tracks)}</gpx>'.encode()


def tcx_of(rows, sport="Other"):
    """Each row is a second, and the XML of its values."""
    points = "".join(
        f"<Trackpoint><Time>{FIRST_DAY + timedelta(seconds=second):%Y-%m-%dT%H:%M:%SZ}</Time>"
        f"{values}</Trackpoint>"
        for second, values in rows
    )
    return (
        f'<TrainingCenterDatabase><Activities><Activity Sport="{sport}"><Lap><Track>{points}'
        "</Track></Lap></Activity></Activities></TrainingCenterDatabase>"
    ).encode()


def pulse_alone(from_s, to_s, bpm=120):
    beats = "<HeartRateBpm><Value>{}</Value></HeartRateBpm>"
    return tcx_of((s, beats.format(bpm + s // 5 % 3)) for s in range(from_s, to_s, 5))


def drawn(seconds_for, count=120, longest_m=40):
    """A line over hills with points at its bends. `seconds_for` takes a step's length and slope."""
    dice, time_s, along_m, points = random.Random(1), 0.0, 0.0, []
    for _ in range(count):
        points.append((round(time_s), along_m, 500 + 30 * math.sin(along_m / 150)))
        step_m = min(dice.expovariate(3 / longest_m) + 1, 2 * longest_m)
        along_m += step_m
        time_s += seconds_for(step_m, (500 + 30 * math.sin(along_m / 150) - points[-1][2]) / step_m)
    return points


def tobler(step_m, slope):
    return step_m / (6 / 3.6 * math.exp(-3.5 * abs(slope + 0.05)))


def length_m(points):
    return points[-1][1] - points[0][1]
