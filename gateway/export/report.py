"""A hike as one self-contained HTML page."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import datetime, tzinfo
from itertools import groupby
from operator import itemgetter
from typing import TextIO

from dsp import moved
from dsp.effort import BAND_STARTS_PCT, EFFORT_BANDS
from dsp.reading import ACTIVITIES, MODEL_NAMES, SOURCE_NAMES, ZONES, Reading, Summary
from dsp.samples import Block
from dsp.wearer import Wearer
from gateway.clock.text import clock
from gateway.coach.record import WorkoutRecord
from gateway.export.charts import Line, Spread, line_chart
from gateway.export.document import (
    UNKNOWN,
    bars,
    document,
    fitness,
    note,
    number,
    paragraph,
    section,
    table,
    tiles,
)
from gateway.export.report_digest import SHORTEST_GAP_S, Digest
from gateway.export.report_plan import PlanComparison
from gateway.export.report_workouts import workout_section
from gateway.export.route_map import RouteMap
from gateway.export.rows import stored_version
from gateway.export.units import METRIC, Unit, Units
from gateway.fields import BASES_OF_EFFORT, MODELS, ZONE_LABELS, pulse_today_text
from gateway.log.records import Change

VO2_UNIT = "mL/kg/min"
BLUE, ORANGE, GREEN, RED, TEAL, GOLD, BROWN = 0, 1, 2, 3, 5, 6, 7
ZONE_COLOURS = {"very_light": GREEN, "light": GOLD, "moderate": ORANGE, "vigorous": RED}
_BAND_COLOURS: Mapping[str, int] = dict(
    zip(EFFORT_BANDS, (TEAL, GREEN, GOLD, ORANGE, RED), strict=True)
)
TITLES = {
    **{str(name): model.title for name, model in MODELS.items()},
    "motion": "Motion",
    "altitude": "Altitude",
    "heart": "Pulse",
    "estimate": "VO₂ estimate",
    "power": "Everything (gateway off)",
}


class Report:
    """Give it each reading in order, and for a route the samples; then ask for the page."""

    def __init__(
        self,
        name: str | None = None,
        note: str | None = None,
        workouts: Sequence[WorkoutRecord] = (),
        changes: Sequence[Change] = (),
        no_fitness: str | None = None,
        *,
        units: Units = METRIC,
        zone: tzinfo | None = None,
        doubt: str | None = None,
    ) -> None:
        self._zone = zone  # of its times; None is this machine's
        self._doubt = doubt  # why the hike may be wrong
        self._units = units
        self._no_fitness = no_fitness  # why
        self._packs = {c.after_s: c.values["pack_kg"] for c in changes if "pack_kg" in c.values}
        self._version = stored_version(changes)
        self._file = next((c.values["file"] for c in changes if c.kind == "origin"), None)
        self._name = name
        self._note = note
        self._workouts = workouts
        self._digest = Digest()
        self._route = RouteMap(units)
        self._plan = PlanComparison(changes, units)

    def add(self, reading: Reading) -> None:
        self._digest.add(reading)
        self._route.add(reading)
        self._plan.add(reading)

    def add_samples(self, blocks: Sequence[Block]) -> None:
        self._route.add_samples(blocks)

    def html(self, summary: Summary, wearer: Wearer | None) -> str:
        digest, units = self._digest, self._units
        digest.close(summary["elapsed_s"])
        title, when = "Hike report", "Date unknown"
        if summary["started"]:
            started = datetime.fromisoformat(summary["started"]).astimezone(self._zone)
            day = f"{started.day} {started:%B %Y}"
            title = f"Hike of {day}"
            when = f"{f'{day},' if self._name else 'Started'} {started:%H:%M %Z}"
        # The first releases stored no effort.
        route = self._route.figure(_BAND_COLOURS if summary.get("effort_s") else ZONE_COLOURS)
        return document(
            self._name or title,
            f"{when} · {_who(wearer, self._packs, units)} · {summary['session']}",
            section("Note", note(self._note)) if self._note else "",
            paragraph(self._doubt) if self._doubt else "",
            _totals(summary, units),
            *map(paragraph, filter(None, (pulse_today_text(summary), self._no_fitness))),
            _how_hard(summary),
            route and section("Route", route),
            *self._plan.sections(),
            _terrain(summary, digest, units),
            *map(workout_section, self._workouts),
            _activities(summary),
            _body(summary, digest),
            _models(summary, digest),
            _zones(summary),
            _gaps(summary, digest),
            paragraph(f"Imported from {self._file}.") if self._file else "",
            paragraph(f"Readings computed by version {self._version}.") if self._version else "",
        )

    def write(
        self, summary: Summary, readings: Iterable[Reading], wearer: Wearer | None, out: TextIO
    ) -> None:
        for reading in readings:
            # An open hike has grown since its summary was read.
            if reading["elapsed_s"] <= summary["elapsed_s"]:
                self.add(reading)
        out.write(self.html(summary, wearer))


def _who(wearer: Wearer | None, packs_kg: Mapping[int, float], units: Units) -> str:
    """`packs_kg` gives the weight that was set after each of some seconds."""
    if wearer is None:
        return "wearer unknown"
    body = f"{units.weight(wearer.mass_kg)}, {units.stature(wearer.height_cm)}"
    who = f"{wearer.sex}, {wearer.age:g} years, {body}"
    who += ", pulse not used" * wearer.ignore_pulse
    runs = groupby((packs_kg or {0: wearer.pack_kg}).items(), key=itemgetter(1))
    (_, first_kg), *later = (next(run) for _, run in runs)
    changes = "".join(f", {units.weight(kg)} from {clock(after_s)}" for after_s, kg in later)
    return f"{who}, pack {units.weight(first_kg)}{changes}" if first_kg or later else who


def _share(part_s: int, whole_s: int) -> str:
    if not whole_s:
        return UNKNOWN
    # Rounding must not hide a short gap.
    percent = (
        min(max(100 * part_s / whole_s, 1), 99) if 0 < part_s < whole_s else 100 * bool(part_s)
    )
    return f"{percent:.0f}%"


def _totals(summary: Summary, units: Units) -> str:
    def with_peak(unit: str, peak: float | None, decimals: int) -> str:
        return unit if peak is None else f"{unit}, peak {number(peak, decimals)}"

    distance_m, speed_m_s = summary.get("distance_m"), summary.get("mean_speed_m_s")
    far, up = units.distance, units.height
    pace = "{}:{:02}".format(*divmod(round(far.size / speed_m_s), 60)) if speed_m_s else UNKNOWN
    low, high = summary.get("kcal_low"), summary.get("kcal_high")
    likely = "" if high is None else f", likely {number(low)} to {number(high)}"
    return tiles(
        [
            ("Duration", clock(summary["elapsed_s"]), "h:mm:ss"),
            ("Steps", number(summary["steps"]), "both feet"),
            ("Distance", number(far.of(distance_m), 2), f"{far.name} on foot"),
            ("Fitness", *fitness(summary)),
            ("Speed", units.speed.figure(speed_m_s), f"{units.speed.name} under way"),
            ("Pace", pace, f"min/{far.name} under way"),
            ("Energy", number(summary["kcal"]), f"kcal{likely}"),
            ("Above rest", number(summary["active_kcal"]), "kcal"),
            ("Ascent", up.figure(summary["ascent_m"]), up.name),
            ("Descent", up.figure(summary["descent_m"]), up.name),
            (
                "Mean VO₂",
                number(summary["mean_vo2_ml_kg_min"], 1),
                with_peak(VO2_UNIT, summary["peak_vo2_ml_kg_min"], 1),
            ),
            (
                "Mean pulse",
                number(summary["mean_hr_bpm"]),
                with_peak("bpm", summary["peak_hr_bpm"], 0),
            ),
        ]
    )


def _chart(summary: Summary, line: Line, unit: Unit, least_span: float) -> str:
    """The line and `least_span` are in the gateway's own unit."""
    if all(value is None for _, value in line.points):
        return ""
    return line_chart(
        [replace(line, points=[(time_s, unit.of(value)) for time_s, value in line.points])],
        y_label=f"{line.label}, {unit.name}",
        end_s=summary["elapsed_s"],
        least_span=least_span / unit.size,
    )


def _terrain(summary: Summary, digest: Digest, units: Units) -> str:
    vo2 = digest.points("vo2_ml_kg_min")
    spread: list[Spread] = [
        (time_s, None if mean is None or sd is None else (max(0, mean - 2 * sd), mean + 2 * sd))
        for (time_s, mean), (_, sd) in zip(vo2, digest.points("vo2_sd"), strict=True)
    ]
    uptake = paragraph("The sensors gave nothing from which to estimate oxygen uptake.")
    if summary["measured_s"]:
        uptake = line_chart(
            [Line("VO₂", vo2, BLUE, spread=spread)],
            y_label=f"Estimated VO₂, {VO2_UNIT}, with a band of two standard deviations",
            end_s=summary["elapsed_s"],
            least_span=10,
            shaded=[(g.start_s, g.start_s + g.length_s) for g in digest.longest_gaps("estimate")],
        )
    altitude = Line("Altitude", digest.points("altitude_m"), BROWN, filled=True)
    speed = Line("Speed", digest.points("speed_m_s"), GREEN)
    return section(
        "Oxygen and terrain",
        uptake,
        _chart(summary, altitude, units.height, 20),
        _chart(summary, speed, units.speed, 0.5),
    )


def _time_bars(rows: Sequence[tuple[str, int, int]]) -> str:
    """Each row has a name, seconds and a colour."""
    whole_s = max(1, sum(time_s for _, time_s, _ in rows))
    return bars(
        (name.replace("_", " ").capitalize(), clock(time_s), time_s / whole_s, colour)
        for name, time_s, colour in rows
    )


def _how_hard(summary: Summary) -> str:
    if not ((basis := summary.get("effort_basis")) and (effort_s := summary["effort_s"])):
        return ""
    return section(
        "How hard it was for you",
        _time_bars([(band, effort_s[band], _BAND_COLOURS[band]) for band in EFFORT_BANDS]),
        paragraph(
            f"The mean effort was {summary['mean_effort_pct']:.0f} % of "
            f"{BASES_OF_EFFORT[basis]}, less what thin air takes. The words change at "
            f"{', '.join(map(str, BAND_STARTS_PCT))} % (the ACSM's scale)."
        ),
    )


def _activities(summary: Summary) -> str:
    spent_s = summary["activity_s"]
    rows = [(activity, spent_s[activity], BLUE) for activity in ACTIVITIES if spent_s[activity]]
    return section("Time by activity", _time_bars(rows)) if rows and summary["measured_s"] else ""


def _zones(summary: Summary) -> str:
    zone_s = summary["zone_s"]
    if not (whole_s := sum(zone_s.values())):
        return ""
    rows = ([ZONE_LABELS[z], clock(zone_s[z]), _share(zone_s[z], whole_s)] for z in ZONES)
    return section(
        "Time in zones",
        table(["Oxygen uptake", "Time", "Share"], rows),
        paragraph("These are Chen and Sun's zones. Unlike effort, they ignore your fitness."),
    )


def _body(summary: Summary, digest: Digest) -> str:
    pulse = _chart(summary, Line("Pulse", digest.points("hr_bpm"), RED), Unit("bpm", 1), 20)
    steps = Line("Cadence", digest.points("cadence_spm"), TEAL)
    cadence = _chart(summary, steps, Unit("steps/min", 1), 20)
    return section("Pulse and cadence", pulse, cadence) if pulse or cadence else ""


def _models(summary: Summary, digest: Digest) -> str:
    used = [model for model in MODEL_NAMES if summary["model_s"][model]]
    if not used:
        return section("Published models", paragraph("None had the sensors that it needs."))
    lines = [
        Line(TITLES[model], digest.points(model), MODEL_NAMES.index(model) + 1, thin=True)
        for model in used
    ]
    lines.append(Line(TITLES["estimate"], digest.points("vo2_ml_kg_min"), BLUE))
    rows = [[TITLES["estimate"], number(summary["mean_vo2_ml_kg_min"], 1), "", ""]]
    for model in MODEL_NAMES:
        difference = digest.difference(model)
        rows.append(
            [
                TITLES[model],
                number(summary["models"][model], 1),
                UNKNOWN if difference is None else f"{difference:+z.1f}",
                _share(digest.out_of_range_s[model], summary["model_s"][model]),
            ]
        )
    return section(
        "Published models",
        line_chart(lines, y_label=f"VO₂, {VO2_UNIT}", end_s=summary["elapsed_s"], least_span=10),
        table(["Model", "Mean", "Against estimate", "Out of range"], rows),
        paragraph(
            "Each model is computed as its paper defines it, and compared with the estimate over "
            "the seconds that had both. Out of range is the share of its time spent outside the "
            "conditions that it was fitted on."
        ),
    )


def _gaps(summary: Summary, digest: Digest) -> str:
    elapsed_s = summary["elapsed_s"]
    present_s: dict[str, int] = {name: summary["source_s"][name] for name in SOURCE_NAMES}
    present_s["estimate"] = summary["measured_s"]
    coverage = [
        [TITLES[name], _share(time_s, elapsed_s), clock(elapsed_s - time_s)]
        if time_s
        else [TITLES[name], "never", UNKNOWN]
        for name, time_s in present_s.items()
    ]
    seen = [name for name, time_s in present_s.items() if time_s]
    seen += ["power"] * bool(seen)
    gaps, count = digest.longest_gaps(*seen), sum(digest.gap_count[name] for name in seen)
    bridged_s = summary.get("bridged_s")
    bridged = "unknown" if bridged_s is None else clock(bridged_s)
    parts = [
        table(["Signal", "Present", "Missing"], coverage),
        paragraph(
            f"Bridged from the two ends of a gap: {bridged}. "
            f"With no estimate: {clock(elapsed_s - summary['measured_s'])}."
        ),
    ]
    if gaps:
        parts += [
            paragraph(
                "The totals leave out what was neither measured nor bridged. "
                + (f"These are the longest of {count} gaps." if count > len(gaps) else "")
            ),
            table(
                ["Gap in", "From", "Length"],
                ([TITLES[g.lacking], clock(g.start_s), clock(g.length_s)] for g in gaps),
            ),
        ]
    elif seen:
        parts.append(paragraph(f"No gap lasted {SHORTEST_GAP_S} seconds or more."))
    return section("Gaps in the data", *parts)


moved.forward(__name__)
