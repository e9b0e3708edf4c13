"""Real hikes against their own tracks, smoothed with hindsight. No VO2 was measured on them."""

import numpy as np

from drivers.files.recording import open_recording
from dsp.estimate.costs import STANDING
from dsp.wearer import Wearer
from gateway.replay.hikes import RecordedHike
from tests.benchmarks.figures import Figure
from tests.recordings import table

WEARER = Wearer(75, 175, 35, "male")  # whom the index's energy is for
# The most hikes in a hundred that may be over a tenth off. The energy's reference is another model.
TOTALS = {"distance_m": 10, "ascent_m": 10, "active_kcal": None}
MINETTI_J_KG_M = (280.5, -58.7, -76.8, 51.9, 19.6, 2.5)  # walking, by gradient: Minetti et al. 2002
J_ML = 20.3  # of oxygen
LEVEL_PCT = 5


def against_minetti(readings):
    """Our demand over his cost, at our own speeds and grades: up, on the level, and down."""
    keys = "speed_m_s", "grade_pct", "demand_ml_kg_min"
    speed, grade, demand = np.array([[r[key] for key in keys] for r in readings], float).T
    his = np.polyval(MINETTI_J_KG_M, grade / 100) * speed * 60 / J_ML
    parts = grade > LEVEL_PCT, abs(grade) <= LEVEL_PCT, grade < -LEVEL_PCT
    return [(demand[part] - STANDING).sum() / his[part].sum() - 1 for part in parts]


def replayed(path):
    with open_recording(path) as recording:
        readings = list(RecordedHike(recording, WEARER, None).readings(None, None))
    peak = max(r["vo2_ml_kg_min"] or 0 for r in readings)
    return readings[-1] | {"peak": peak, "by_slope": against_minetti(readings)}


def report_trails(data):
    print("\n| Hikes | Total | Median | Lowest | Highest | Over 10 % off |")
    for name in ("trails", "histories"):
        index = table(data / name / "index.csv")
        ours = [replayed(data / name / row.get("person", "") / row["file"]) for row in index]
        for total in filter(index[0].get, TOTALS):
            pairs = zip(ours, index, strict=True)
            off = np.array([last[total] / float(row[total]) - 1 for last, row in pairs])
            far = np.abs(off) > 0.1
            cells = " | ".join(f"{value:+.0%}" for value in (np.median(off), off.min(), off.max()))
            print(f"| {len(index)} {name} | {total} | {cells} | {far.sum()} |")
            yield Figure(f"{name}: {total}, % over a tenth off", 100 * far.mean(), TOTALS[total])
        up, level, down = np.median([last["by_slope"] for last in ours], axis=0)
        print(f"| | Over Minetti: {up:+.0%} up, {level:+z.0%} level, {down:+.0%} down | | | | |")
        peaks = np.array([last["peak"] for last in ours])
        print(f"| | Peak VO2 | {np.median(peaks):.0f} | {peaks.min():.0f} | {peaks.max():.0f} | |")
        yield Figure(f"{name}: highest VO2", peaks.max(), 60)
