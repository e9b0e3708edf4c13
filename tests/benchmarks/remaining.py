"""The time left on each of a person's hikes, as it follows its own bare route."""

import sys
from pathlib import Path

import numpy as np
from scipy import ndimage

from drivers.files.recording import open_recording
from dsp.estimate.personal_terms import PersonalTerms
from dsp.following.course import course_of
from dsp.pipeline import Pipeline
from dsp.planning.past import BREAK_ALONG_M, BREAK_UP_OR_DOWN_M
from dsp.planning.plan import Walker
from dsp.samples import Channel, steps_m
from gateway.replay.hikes import RecordedHike
from tests.benchmarks.figures import Figure
from tests.benchmarks.histories import as_drawn, hikes_to_judge
from tests.benchmarks.trails import WEARER
from tests.dsp.walks import read

SHARES = np.array([0.25, 0.5, 0.75])  # of the distance, at which the time left is judged
TRACKED = Channel.LATITUDE_DEG, Channel.LONGITUDE_DEG, Channel.ALTITUDE_M


def as_by_a_terrain_model(rows, seed):
    """Heights that are 4 % too steep, and 7 m off in a way that changes over 200 m."""
    noise = np.random.default_rng(seed).normal(0, 7, len(rows) + 7)
    off_m = np.convolve(noise, np.full(8, 8**-0.5), "valid")
    return np.column_stack([rows[:, :2], 1.04 * rows[:, 2] + off_m])


def with_hindsight(blocks):
    """For each second: the metres walked in it, the height, and whether it is walking time."""
    seconds, tracked = np.arange(max(block.times_s[-1] for block in blocks if len(block))), []
    for channel, smoothing_s in zip(TRACKED, (11, 11, 61), strict=True):
        samples = np.hstack([(b.times_s, b.values) for b in blocks if b.channel is channel])
        values = np.interp(seconds, *samples)
        tracked.append(ndimage.uniform_filter1d(values, smoothing_s, mode="nearest"))
    steps, height_m = np.append(0, steps_m(*tracked[:2])), tracked[2]
    places_m, later = steps.cumsum(), np.minimum(np.arange(len(steps)) + 60, len(steps) - 1)
    walks = np.abs(places_m[later] - places_m) > BREAK_ALONG_M
    walks |= np.abs(height_m[later] - height_m) > BREAK_UP_OR_DOWN_M
    return np.abs(steps) * walks, height_m, walks


def without_position(course, speed_m_s, height_m, number):
    """Gait misjudges the stride on slopes, and the weather moves the barometer."""
    rise_m = np.gradient(height_m)
    stride = (
        np.where(rise_m > 0.03, 0.85, 1.1) if number % 2 else np.where(rise_m < -0.03, 0.8, 0.95)
    )
    pipeline = Pipeline(WEARER, session="bench")
    pipeline.follow(course)
    altitude_m = height_m + 40 + 8 * np.arange(len(height_m)) / 3600
    return read(pipeline=pipeline, altitude_m=altitude_m, speed_m_s=speed_m_s * stride)


def guesses(path, earlier):
    """For each kit, the time left with its low and high end, over the true time left."""
    rows, blocks, number = as_drawn(path), [], len(earlier)
    walker = Walker(WEARER, PersonalTerms(), None, earlier[::-1])
    own, modelled = (
        course_of(None, [r], walker) for r in (rows, as_by_a_terrain_model(rows, number))
    )
    with open_recording(path) as recording:
        hike = RecordedHike(recording, WEARER, None, course=own)
        runs = {"position": list(hike.readings(None, blocks.extend))}
    speed_m_s, height_m, walks = with_hindsight(blocks)
    runs["no position"] = without_position(own, speed_m_s, height_m, number)
    runs["no position, rough heights"] = without_position(modelled, speed_m_s, height_m, number)
    along_m = speed_m_s.cumsum()
    at = along_m.searchsorted(SHARES * along_m[-1])
    walked_s = walks.cumsum()[at]
    true_s = (walks.sum() - walked_s)[:, None]
    for kit, run in runs.items():
        names = "left_s", "left_s_low", "left_s_high"
        yield kit, np.array([[run[k]["route"][name] for name in names] for k in at], float) / true_s
    yield "mean speed", np.outer(walked_s * (1 / SHARES - 1), [1, np.nan, np.nan]) / true_s


def report_remaining(data):
    found, off = {}, {}
    for path, _, _, earlier in hikes_to_judge(data):
        for kit, ratios in guesses(path, earlier):
            found.setdefault(kit, []).extend(ratios)
    print("\n| Kit | Unknown | Time off | Bias | In range | Took longer | Width |")
    for kit, rows in found.items():
        is_unknown = np.isnan(np.array(rows)[:, 0])
        left, low, high = np.array(rows)[~is_unknown].T
        columns = is_unknown, abs(left - 1), left - 1, (low <= 1) & (high >= 1), high < 1
        means = [np.mean(column) for column in (*columns, (high - low) / left)]
        print(f"| {kit} | {' | '.join(f'{mean:.0%}' for mean in means)} |")
        off[kit] = 100 * means[1], 100 * (1 - means[3])
    fixed, blind = off["position"], off["no position"]
    yield Figure("time left: % off", fixed[0], 0.95 * off["mean speed"][0])
    yield Figure("time left: % off with no position", blind[0], fixed[0] + 5)
    yield Figure("time left: % outside the range", max(fixed[1], blind[1]), 30)


if __name__ == "__main__":
    print(*report_remaining(Path(sys.argv[1])), sep="\n")
