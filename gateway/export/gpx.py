"""A hike's route as a GPX 1.1 track, with pulse and cadence in Garmin's TrackPointExtension."""

import re
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from html import escape
from itertools import chain
from typing import TextIO

from drivers.errors import InputError
from dsp.reading import Reading
from dsp.signals.position.fixes import Fix
from gateway.export.fit import STEPS_PER_STRIDE
from gateway.export.route import LONGEST_STEP_S, with_fixes
from gateway.export.timeline import Timeline

_HEAD = (
    '<?xml version="1.0" encoding="UTF-8"?>\n'
    '<gpx version="1.1" creator="{creator}" xmlns="http://www.topografix.com/GPX/1/1" '
    'xmlns:gpxtpx="http://www.garmin.com/xmlschemas/TrackPointExtension/v1">\n'
)
_NOT_IN_XML = re.compile("[\ufffe\uffff]")


def write_gpx(
    readings: Iterable[Reading],
    fixes: Iterable[Fix],
    name: str,
    note: str | None,
    out: TextIO,
    restarts_s: Sequence[int] = (),
    *,
    has_barometer: bool = False,
) -> None:
    """A new segment begins after each gap, and after each of the hike's seconds in `restarts_s`."""
    points = ((reading, fix) for reading, fix in with_fixes(readings, fixes) if fix)
    if (first := next(points, None)) is None:
        raise InputError(
            "this hike has no position, which GPX needs: no GPS had a fix, or its samples were "
            "dropped to stay within log.max_size_mb; export it as fit"
        )
    about = _element("name", _text(name)) + _element("desc", note and _text(note))
    # Strava replaces a file's heights with its map's, unless the creator ends in these words
    # (developers.strava.com/docs/uploads).
    head = _HEAD.format(creator="vo2-gateway with barometer" if has_barometer else "vo2-gateway")
    out.write(f"{head}<trk>{about}<type>hiking</type>\n<trkseg>\n")
    timeline, last_s, last_leg = Timeline(), first[1].time_s, None
    for reading, fix in chain([first], points):
        leg = bisect_left(restarts_s, reading["elapsed_s"])
        if (
            timeline.pause_before(reading)
            or last_leg not in (None, leg)
            or fix.time_s - last_s > LONGEST_STEP_S
        ):
            out.write("</trkseg>\n<trkseg>\n")
        out.write(_point(reading, fix))
        last_s, last_leg = fix.time_s, leg
    out.write("</trkseg>\n</trk>\n</gpx>\n")


def _point(reading: Reading, fix: Fix) -> str:
    hr_bpm, cadence_spm = reading["hr_bpm"], reading["cadence_spm"]
    body = _element("gpxtpx:hr", None if hr_bpm is None else round(hr_bpm))
    strides = None if cadence_spm is None else round(cadence_spm / STEPS_PER_STRIDE)
    body += _element("gpxtpx:cad", strides)
    extensions = _element("extensions", _element("gpxtpx:TrackPointExtension", body))
    return (
        f'<trkpt lat="{fix.latitude_deg:.7f}" lon="{fix.longitude_deg:.7f}">'
        f"{_element('ele', reading['altitude_m'])}{_element('time', reading['time'])}"
        f"{extensions}</trkpt>\n"
    )


def _element(tag: str, content: object) -> str:
    return "" if content in (None, "") else f"<{tag}>{content}</{tag}>"


def _text(text: str) -> str:
    """As ASCII, which survives whatever encoding the output was opened with."""
    return escape(_NOT_IN_XML.sub("", text)).encode("ascii", "xmlcharrefreplace").decode()
