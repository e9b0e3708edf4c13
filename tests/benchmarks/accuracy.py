"""The figures and the plot of docs/reference/accuracy.md: `make accuracy DATA=folder`.

It exits with 1 if a figure misses its limit.
"""

import sys
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from dsp import body
from dsp.calibration.calibrate import calibrate
from dsp.calibration.trial import aligned
from dsp.estimate import costs
from dsp.estimate.demand import DemandStage
from dsp.estimate.fitted import FITTED
from dsp.models.niizeki import Niizeki
from dsp.pipeline import Pipeline
from dsp.profile import Profile
from dsp.published import PublishedModels
from dsp.reading import MODEL_NAMES
from dsp.summary import kcal_share_off
from dsp.wearer import Wearer
from tests.benchmarks.composites import Composite, seconds_of
from tests.benchmarks.figures import Figure as Limited
from tests.benchmarks.histories import report_plans
from tests.benchmarks.people import measured_people, of_unknown_fitness
from tests.benchmarks.pulses import report_pulses, report_trends
from tests.benchmarks.refit import all_sets, estimates, left_out
from tests.benchmarks.remaining import report_remaining
from tests.benchmarks.speeds import report_speeds
from tests.benchmarks.trails import report_trails
from tests.needs import ROOT
from tests.recordings import blocks, numbers, table

PULSE, MOTION = {"motion": False}, {"heart": False}
PHASES = ("before the run", "in the run", "in recovery")


def rmse(error):
    return np.sqrt(np.nanmean(error**2))


def judged(person, constants, **sources):
    """The estimate and its standard deviation, wherever VO2 was measured."""
    vo2, sd = estimates(person, constants[person.person], **sources)
    return np.array([person.means(vo2), person.means(sd)])


def figures(error, sd):
    within = np.mean(np.abs(error) <= 2 * sd)
    return f"{rmse(error):.1f} | {np.nanmean(error):+.1f} | {within:.0%} | {rmse(sd):.1f}"


def interval(people, values, statistic):
    """Of 95 %, when people are drawn again with replacement, each with all their recordings."""
    by_person = defaultdict(list)
    for person, value in zip(people, values, strict=True):
        by_person[person.person].extend(np.atleast_1d(value))
    groups = [np.array(group) for group in by_person.values()]
    draws = np.random.default_rng(0).integers(len(groups), size=(2000, len(groups)))
    found = [statistic(np.concatenate([groups[i] for i in draw])) for draw in draws]
    return np.percentile(found, [2.5, 97.5])


def report(title, people, constants, most_rmse, by_phase=False, **sources):
    each = [judged(person, constants, **sources) for person in people]
    sd = np.hstack(each)[1]
    errors = [v - person.measured for (v, _), person in zip(each, people, strict=True)]
    error = np.concatenate(errors)
    # Energy is VO2 times a constant, so a recording's total is off by the same share.
    mean_vo2, mean_sd = np.array([np.nanmean(one, axis=1) for one in each]).T
    measured = np.array([person.measured.mean() for person in people])
    off = mean_vo2 / measured - 1
    in_range = np.abs(measured / mean_vo2 - 1) <= kcal_share_off(mean_vo2, mean_sd)
    energy = f"{np.mean(np.abs(off)):.0%} ({min(off):+.0%} to {max(off):+.0%})"
    spreads = "RMSE {:.1f} to {:.1f}; energy {:.0%} to {:.0%}".format(
        *interval(people, errors, rmse), *interval(people, np.abs(off), np.mean)
    )
    covered = (
        f"{in_range.sum()} of {len(people)}, ±{np.mean(kcal_share_off(mean_vo2, mean_sd)):.0%}"
    )
    print(f"| {title} | {figures(error, sd)} | {energy} | {covered} | {spreads} |")
    for number, name in enumerate(PHASES if by_phase else ()):
        chosen = np.concatenate([person.phase for person in people]) == number
        print(f"| The same, {name} | {figures(error[chosen], sd[chosen])} | |")
    yield Limited(f"{title}: RMSE", rmse(error), most_rmse)
    yield Limited(f"{title}: % outside two vo2_sd", 100 * np.mean(np.abs(error) > 2 * sd), 12)
    yield Limited(f"{title}: % of energies outside their range", 100 * np.mean(~in_range), 20)


def report_estimate(sets, outdoors, constants):
    """The limits are the figures of release fe1889b and a tenth, rounded up."""
    field, grades, daily = sets["field"], sets["grades"], sets["daily"]
    unknown = of_unknown_fitness(field)
    blind = [replace(p, seconds=[s._replace(climb=None) for s in p.seconds]) for p in grades]
    for name, people in (sets | {"outdoors": outdoors}).items():
        print(f"{name}: {len(people)} recordings of {len({p.person for p in people})} people")
    print("\n| | RMSE | Bias | Within two `vo2_sd` | `vo2_sd` | Energy | In range | Intervals |")
    for title, people, most_rmse, options in (
        ("Field, fitness unknown: pulse, cadence, altitude", unknown, 5.9, {"by_phase": True}),
        ("Field, fitness unknown: pulse", unknown, 6.5, PULSE),
        ("Field, fitness given: pulse, cadence, altitude", field, 3.8, {}),
        ("Field, fitness given: pulse", field, 5.1, PULSE | {"by_phase": True}),
        ("Field: cadence, altitude", field, 12.6, MOTION),
        ("Cycling, fitness given: pulse", sets["cycling"], 3.6, PULSE),
        ("Outdoors: pulse", outdoors, None, PULSE),
        ("Grades: motion, altitude, pulse", grades, 3.5, {}),
        ("Grades: motion, altitude", grades, 3.6, MOTION),
        ("Grades: motion, pulse", blind, 6.6, {}),
        ("Grades: pulse", blind, 7.3, PULSE),
        ("Grades: motion", blind, 13.5, MOTION),
        ("Daily: motion, pulse", daily, 2.8, {}),
        ("Daily: pulse", daily, 2.9, PULSE),
        ("Daily: motion", daily, 3.6, MOTION),
        ("Gentle: speed, altitude, pulse", sets["gentle"], None, {}),
        ("Gentle: pulse", sets["gentle"], None, PULSE),
    ):
        yield from report(title, people, constants, most_rmse, **options)


def report_smartwatch(data, outdoors, constants):
    """Its own estimate of the same walks, over the same half minutes."""
    folder, off = data / "calorimetry/outdoors", []
    for entry, person in zip(table(folder / "index.csv"), outdoors, strict=True):
        watch = person.means(numbers(table(folder / entry["file"]), "watch_ml_kg_min")[1:])
        ours = judged(person, constants, **PULSE)[0]
        off.append([np.nanmean(vo2) / person.measured.mean() - 1 for vo2 in (ours, watch)])
    ours_pct, watch_pct = 100 * np.abs(off).mean(axis=0)
    print(f"\nOutdoors, energy: ours {ours_pct:.0f} % off, the smartwatch's {watch_pct:.0f} %")
    yield Limited("Outdoors: energy, mean % off", ours_pct, 24)


def report_fitness(people):
    """Against the line through each person's measured stages, taken to the same maximal pulse."""
    rows = []
    for person in people:
        wearer = person.wearer
        pulse = person.means([second.hr_bpm for second in person.seconds])
        bpm_per_ml, bpm_at_none = np.polyfit(person.measured, pulse, 1)
        measured = (body.max_hr_bpm(wearer) - bpm_at_none) / bpm_per_ml
        pipeline = Pipeline(wearer, session="grades")
        for block in person.recorded:
            pipeline.push(block)
        last = pipeline.finish(len(person.seconds))[-1]
        found = [last[f"fitness_{name}"] for name in ("ml_kg_min", "low", "high")]
        guess = body.vo2max_ml_kg_min(wearer, FITTED.activity_rating)
        rows.append(np.array([*found, guess], dtype=float) / measured - 1)
    off, low, high, guessed = np.array(rows).T
    print(f"\nFitness, given for {np.isfinite(off).sum()} of {len(off)} people: ", end="")
    print(
        f"{np.nanmean(np.abs(off)):.0%} off ({np.nanmin(off):+.0%} to {np.nanmax(off):+.0%}), ",
        end="",
    )
    print(f"bias {np.nanmean(off):+.0%}, in range for {np.sum((low < 0) & (high > 0))}; ", end="")
    print(f"the guess from the body {np.abs(guessed).mean():.0%}")
    yield Limited("Fitness, mean % off", 100 * np.nanmean(np.abs(off)), 12)


def report_heavy(people, constants):
    print("\n| Gentle | People | Energy, median | Excess VO2 | Our standing VO2 |")
    for title, is_heavy in (("BMI to 30", False), ("BMI over 30", True)):
        rows = []
        for person in people:
            if ((bmi := body.bmi(person.wearer)) > 30) == is_heavy:
                ours, measured = judged(person, constants)[0].mean(), person.measured.mean()
                rows.append((ours / measured - 1, ours - measured, costs.standing(bmi)))
        print(
            "| {} | {} | {:+.0%} | {:+.1f} | {:.1f} |".format(title, len(rows), *np.median(rows, 0))
        )


def modelled(person):
    # Chang's model B needs a resting pulse, which the treadmill set lacks.
    wearer = replace(person.wearer, resting_hr_bpm=person.wearer.resting_hr_bpm or 68)
    demand, models = DemandStage(wearer), PublishedModels(wearer, Profile())
    values = [models(second, demand(second)) for second in person.seconds]
    return {name: person.means([second[name] for second in values]) for name in MODEL_NAMES}


def report_models(sets):
    print(f"\n| RMSE | {' | '.join(f'`{name}`' for name in MODEL_NAMES)} |")
    for title in ("grades", "daily"):
        models = [modelled(person) for person in sets[title]]
        measured = np.concatenate([person.measured for person in sets[title]])
        errors = [np.concatenate([m[name] for m in models]) - measured for name in MODEL_NAMES]
        cells = [f"{rmse(error):.1f}" if np.isfinite(error).any() else "" for error in errors]
        print(f"| {title.title()} | {' | '.join(cells)} |")


def report_calibration(people):
    """Each hour begins with one pseudo-random walk of 1,080 s, and ends with another."""
    errors = []
    for person in people:
        times_s = person.spans[:, 0].astype(float)
        first = times_s < 1080
        cart = times_s[first], person.measured[first]
        trial = aligned(person.wearer, person.seconds, *cart, offset_s=0, search=True)
        own = Niizeki(calibrate(trial).profile.niizeki)
        error = person.means([own(second.motion) for second in person.seconds]) - person.measured
        errors.append(np.abs(error[-850:].reshape(-1, 5).mean(axis=1)).mean())
    print(f"\nOwn ARX model on the second walk, mean absolute error at 5 s: {np.mean(errors):.2f}")
    print(f"People range from {min(errors):.1f} to {max(errors):.1f}")


def report_older_walkers(data):
    """Yamazaki's group means, from their speed and grade. Nothing was fitted to them."""
    rows = [r for r in table(data / "calorimetry/yamazaki_table3.csv") if r["pace"] != "rest"]
    wearer, steady, error = Wearer(60, 162, 63, "female"), np.ones(200), []
    for row in rows:
        speed_m_s, grade_pct = float(row["speed_kmh"]) / 3.6, float(row["grade_pct"])
        rise_m = speed_m_s * grade_pct / np.hypot(100, grade_pct) * steady
        seconds = seconds_of(
            wearer, blocks(speed_m_s=speed_m_s * steady, altitude_m=rise_m.cumsum())
        )
        vo2, _ = estimates(Composite(wearer, seconds, None, None, ""))
        error.append(vo2[-5] - float(row["vo2_ml_kg_min"]))
    print(f"\nYamazaki's means: RMSE {rmse(np.array(error)):.1f}, bias {np.mean(error):+.1f}")


def report_packs(data):
    rows = table(data / "calorimetry/loads.csv")
    grade, load, watts = (numbers(rows, n) for n in ("grade_pct", "load_pct_bw", "net_w_per_kg"))
    print("\n| Pack, % of body mass | Ours | Measured at 0, 5 and 10 % |\n|---|---|---|")
    for load_pct in (10, 20, 30):
        ratios = [
            watts[(grade == g) & (load == load_pct)].mean()
            / watts[(grade == g) & (load == 0)].mean()
            for g in (0, 5, 10)
        ]
        measured = ", ".join(f"{ratio:.2f}" for ratio in ratios)
        print(f"| {load_pct} | {costs.pack_factor(load_pct, 100):.2f} | {measured} |")


def plot(sets, constants):
    figure = Figure(figsize=(11, 4), layout="constrained")
    left, right = figure.subplots(1, 2, width_ratios=(1.6, 1))
    field = of_unknown_fitness(sets["field"])
    person = sorted(field, key=lambda p: rmse(judged(p, constants)[0] - p.measured))[
        len(field) // 2
    ]
    vo2, sd = estimates(person, constants[person.person])
    minutes = np.arange(len(vo2)) / 60
    left.fill_between(minutes, (vo2 - 2 * sd).clip(0), vo2 + 2 * sd, alpha=0.2, label="Two vo2_sd")
    left.plot(minutes, vo2, label="Estimated")
    left.plot(person.spans.mean(axis=1) / 60, person.measured, "k.", label="Measured")
    left.set(xlabel="Minutes", ylabel="VO2, mL/kg/min")
    left.set_title("The median field recording, fitness unknown")
    left.legend(loc="upper left")

    graded = sets["grades"]
    dots = right.scatter(
        np.concatenate([person.measured for person in graded]),
        np.concatenate([judged(person, constants, **MOTION)[0] for person in graded]),
        c=np.concatenate([person.grade_pct for person in graded]),
        s=12,
    )
    right.axline((0, 0), slope=1, color="grey", linewidth=0.8)
    right.set(xlabel="Measured VO2, mL/kg/min", ylabel="Estimated VO2, mL/kg/min")
    right.set_title("Composites: motion and altitude")
    figure.colorbar(dots, label="Grade, %")
    figure.savefig(ROOT / "docs/images/accuracy.png", dpi=100, metadata={"Software": None})


def main(data):
    sets = all_sets(data)
    outdoors = list(measured_people(data, "outdoors"))  # nothing is fitted to them
    constants = left_out(sets) | {person.person: FITTED for person in outdoors}
    limited = [
        *report_estimate(sets, outdoors, constants),
        *report_smartwatch(data, outdoors, constants),
        *report_fitness(sets["grades"]),
        *report_pulses(data),
        *report_trails(data),
        *report_plans(data),
        *report_remaining(data),
    ]
    report_trends()
    report_heavy(sets["gentle"], constants)
    report_models(sets)
    report_calibration(sets["daily"])
    report_older_walkers(data)
    report_packs(data)
    report_speeds(data)
    plot(sets, constants)
    missed = [figure for figure in limited if figure.misses]
    print("", *missed, f"{len(missed)} of {len(limited)} figures miss their limits", sep="\n")
    return bool(missed)


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
