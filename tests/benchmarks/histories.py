"""Each of a person's hikes, planned from its bare route and the hikes before it."""

import numpy as np

from drivers.files.recording import open_recording
from drivers.files.route import read_route
from dsp.estimate.personal_terms import PersonalTerms
from dsp.planning.past import past_hike
from dsp.planning.plan import Walker, plan_route
from dsp.planning.terrain import route_terrain
from dsp.samples import steps_m
from gateway.replay.hikes import RecordedHike
from tests.benchmarks.figures import Figure
from tests.benchmarks.trails import WEARER
from tests.dsp.walks import minutes_of
from tests.recordings import table

KNOWN_FROM = 3  # hikes


def hikes_to_judge(data):
    """Each with its row, its minutes and the hikes before it. As in an import, a track that looks
    drawn is no part of a history."""
    histories = {}
    for row in table(data / "histories/index.csv"):
        path = data / "histories" / row["person"] / row["file"]
        with open_recording(path) as recording:
            minutes = minutes_of(RecordedHike(recording, WEARER, None).readings(None, None))
            if recording.drawn:
                continue
        earlier = histories.setdefault(row["person"], [])
        if len(earlier) >= KNOWN_FROM:
            yield path, row, minutes, earlier
        earlier.append(past_hike(minutes, WEARER, PersonalTerms()))


def as_drawn(path):
    """With a point every 25 m, as a planner would have it."""
    rows = np.concatenate([part for track in read_route(path) for part in track.parts])
    places_m, kept = np.append(0, steps_m(rows[:, 0], rows[:, 1]).cumsum()), [0]
    for index, place_m in enumerate(places_m):
        if abs(place_m - places_m[kept[-1]]) >= 25:
            kept.append(index)
    return rows[kept]


def hardest_pct(minutes):
    efforts_pct = [minute["effort_pct"] for minute in minutes if minute["effort_pct"] is not None]
    return np.convolve(efforts_pct, np.full(10, 0.1), "valid").max()


def errors(terrain, earlier, walking_s, active_kcal, effort_pct):
    plan = plan_route([(None, terrain)], Walker(WEARER, PersonalTerms(), None, earlier[::-1]))
    return (
        abs(plan["walking_s"] / walking_s - 1),
        plan["walking_s_low"] <= walking_s <= plan["walking_s_high"],
        (plan["walking_s_high"] - plan["walking_s_low"]) / plan["walking_s"],
        abs(plan["active_kcal"] / active_kcal - 1),
        plan["active_kcal"] / active_kcal - 1,
        abs(plan["hardest"]["effort_pct"] - effort_pct) / 100,
        (plan["hardest"]["effort_pct"] - effort_pct) / 100,
    )


def report_plans(data):
    found = {"own": [], "a stranger's": []}
    for path, row, minutes, earlier in hikes_to_judge(data):
        terrain = route_terrain([as_drawn(path)])
        truth = float(row["walking_s"]), minutes[-1]["active_kcal"], hardest_pct(minutes)
        own = errors(terrain, earlier, *truth)
        found["own"].append(own)
        found.setdefault(f"own, of {row['person']}", []).append(own)
        found["a stranger's"].append(errors(terrain, [], *truth))
    print("\n| Pace | Hikes | Time off | In range | Width | Energy off | Bias | Hardest | Bias |")
    for pace, rows in found.items():
        cells = " | ".join(f"{mean:.0%}" for mean in np.mean(rows, axis=0))
        print(f"| {pace} | {len(rows)} | {cells} |")
    time_off, held, *_ = 100 * np.mean(found["own"], axis=0)
    yield Figure("plans: walking time, % off", time_off, 19)  # a fifth under Naismith's rule
    yield Figure("plans: % outside the range", 100 - held, 30)
