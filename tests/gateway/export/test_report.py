import io
import re
from datetime import timedelta, timezone
from html.parser import HTMLParser

import pytest

from gateway.export.report import Report
from gateway.export.report_digest import MOST_GAPS, MOST_POINTS, Digest
from gateway.export.units import UNITS
from tests.gateway.made_up import WEARER, blank, climbing, summary_of


class Parsed(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.attributes, self._words = set(), set(), []
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.attributes.update(name for name, _ in attrs)

    def handle_data(self, data):
        self._words += data.split()

    @property
    def text(self):
        return " ".join(self._words)


def report(readings, told=(), **summary):
    out = io.StringIO()
    Report(**dict(told)).write(summary_of(readings) | summary, iter(readings), WEARER, out)
    return out.getvalue()


def climb(seconds):
    return [climbing(second) for second in range(1, seconds + 1)]


def test_it_gives_the_totals():
    text = Parsed(report(climb(600))).text

    for figure in ("Duration 0:10:00", "Steps 1,200", "Energy 60 kcal", "Ascent 120 m"):
        assert figure in text
    assert "June 2026" in text
    assert "No gap lasted 5 seconds or more." in text


def test_it_can_be_in_imperial_units_and_the_hikes_own_zone():
    told = {"units": UNITS["imperial"], "zone": timezone(timedelta(hours=12)), "doubt": "Drawn?"}
    readings = [climbing(s, speed_m_s=1.34112, distance_m=1.34112 * s) for s in range(1, 601)]

    text = Parsed(report(readings, told, mean_speed_m_s=1.34112)).text

    # 3 mph for ten minutes; 120 m is 393.7 ft, 70 kg 154.3 lb, and 175 cm 68.9 in.
    for words in ("0.50 mi on foot", "3.0 mph", "20:00 min/mi", "Ascent 394 ft", "Altitude, ft"):
        assert words in text
    assert "20:30 UTC+12:00 · female, 40 years, 154.3 lb, 5 ft 8.9 in" in text
    assert "Drawn?" in text
    assert not re.search(r"\d (m|km|kg|cm)\b|km/h", text)


def test_it_gives_the_time_in_each_zone():
    readings = [climbing(s, zone="very_light" if s <= 150 else "moderate") for s in range(1, 601)]

    text = Parsed(report(readings)).text

    assert (
        "Up to 2.5 times rest 0:02:30 25% 2.5 to 4 times rest 0:00:00 0% "
        "4 to 6 times rest 0:07:30 75% Over 6 times rest 0:00:00 0%" in text
    )


def test_it_sets_each_model_beside_the_estimate():
    readings = [climbing(s, out_of_range=["niizeki"] * (s <= 60)) for s in range(1, 601)]

    text = Parsed(report(readings)).text

    assert "Yamazaki 20.0 +2.5 0% Niizeki 16.0 -1.5 10% Chen, linear – – –" in text


def test_it_lists_gaps_and_breaks_the_line_at_them():
    readings = climb(600)
    for second in range(121, 181):
        readings[second - 1] = climbing(second, hr_bpm=None, sources=["motion", "altitude"])

    html = report(readings)

    assert "Pulse 90% 0:01:00" in Parsed(html).text
    assert "Gap in From Length Pulse 0:02:00 0:01:00" in Parsed(html).text
    pulse_line = re.search(r'Pulse, bpm.*?class="line" d="([^"]*)"', html)[1]
    assert pulse_line.count("M") == 2


def test_a_gap_of_one_second_is_not_rounded_away():
    readings = climb(600)
    readings[99] = blank(100)

    assert "Motion 99% 0:00:01" in Parsed(report(readings)).text


def test_time_without_power_is_a_gap():
    readings = [climbing(1, time="2026-06-14T08:30:01Z"), climbing(2, time="2026-06-14T08:40:02Z")]

    assert "Everything (gateway off) 0:00:01 0:10:00" in Parsed(report(readings)).text


def test_a_hike_with_nothing_measured_says_so_and_invents_no_zero():
    text = Parsed(report([blank(second) for second in range(1, 91)], started=None)).text

    assert "Date unknown" in text
    assert "Energy – kcal" in text
    assert "nothing from which to estimate" in text


def test_it_needs_nothing_outside_itself():
    html = report(climb(120))

    assert not Parsed(html).tags & {"script", "link", "img", "iframe", "object"}
    assert not Parsed(html).attributes & {"src", "href"}
    assert not re.search(r"url\(|@import", html)
    assert html.isascii()


def test_a_hikes_name_stays_text():
    name = "<script>alert('Grüß')</script>"

    parsed = Parsed(report(climb(5), session=name))

    assert name in parsed.text
    assert "script" not in parsed.tags


@pytest.mark.parametrize("seconds", [1, MOST_POINTS, MOST_POINTS + 1, 10_007])
def test_a_hike_of_any_length_is_drawn_as_true_means_of_few_points(seconds):
    digest = Digest()
    for reading in climb(seconds):
        digest.add(reading)
    digest.close(seconds)

    points = digest.points("altitude_m")

    assert min(seconds, MOST_POINTS / 2) <= len(points) <= MOST_POINTS
    # A second's value stands at its middle, half a second before `elapsed_s`.
    assert [y for _, y in points] == pytest.approx([800 + (x + 0.5) / 5 for x, _ in points])


def test_of_many_gaps_the_longest_are_listed_and_all_are_counted():
    readings = [blank(s) if s % 20 >= 15 or 501 <= s <= 509 else climbing(s) for s in range(1, 996)]

    text = Parsed(report(readings)).text

    assert f"the longest of {4 * 50} gaps" in text
    assert "Motion 0:08:20 0:00:09" in text
    assert len(re.findall(r"\d:\d\d:\d\d \d:\d\d:\d\d", text)) == MOST_GAPS
