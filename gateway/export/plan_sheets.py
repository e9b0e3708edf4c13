"""A plan for a person to read: as text, and as HTML that prints on one sheet a day."""

from html import escape
from itertools import accumulate
from textwrap import wrap

from dsp.planning.plan import Advice, Day, Plan, Stretch, Totals
from gateway.export.charts import _profile_chart
from gateway.export.document import document, note, number, table, tiles
from gateway.export.report import _BAND_COLOURS
from gateway.export.units import Units
from gateway.fields import BASES_OF_EFFORT

_TEXT_COLUMNS = 88


def text(plan: Plan, units: Units) -> str:
    lines = []
    for index, day in enumerate(plan["days"]):
        lines += [_heading(plan, index), *_aligned(_figures(day, units)), ""]
        for said in day["advice"]:
            words = f"{said['lead']} {said['text']}"
            lines += wrap(words, _TEXT_COLUMNS, initial_indent="  ", subsequent_indent="    ")
        splits = [_splits_header(units), *_splits(day, units)]
        rows = ("".join(f"{cell:>10}" for cell in row[:-1]) + f"  {row[-1]}" for row in splits)
        lines += ["", *rows, ""]
    if len(plan["days"]) > 1:
        lines += [f"All {len(plan['days'])} days", *_aligned(_figures(plan, units)), ""]
    return "\n".join([*lines, *_grounds(plan, units), ""])


def html(plan: Plan, units: Units) -> str:
    days, whole = plan["days"], ""
    if len(days) > 1:
        figures = (" ".join(figure[1:]) for figure in _figures(plan, units))
        whole = f"All {len(days)} days: {'; '.join(figures)}. "
    sheets = (
        f'<section class="day"><h2>{escape(_heading(plan, index))}</h2>'
        + "".join(note(warning) for warning in plan["warnings"] if _concerns(warning, index))
        + tiles(_figures(day, units))
        + f'<ul class="advice">{"".join(map(_advice, day["advice"]))}</ul>'
        + _profile(day, units)
        + table(_splits_header(units), _splits(day, units))
        + "</section>\n"
        for index, day in enumerate(days)
    )
    return document("Plan", whole + " ".join(_grounds(plan, units)), *sheets)


def _advice(said: Advice) -> str:
    kind = ' class="warning"' * said["is_warning"]
    return f"<li{kind}><b>{escape(said['lead'])}</b> {escape(said['text'])}</li>"


def _concerns(warning: str, index: int) -> bool:
    """A warning that names no day stands on the first sheet."""
    return warning.startswith(f"Day {index + 1} ") if warning.startswith("Day ") else not index


def _heading(plan: Plan, index: int) -> str:
    name = plan["days"][index]["name"]
    if len(plan["days"]) == 1:
        return name or "The route"
    return f"Day {index + 1}: {name}" if name else f"Day {index + 1}"


def _hours(time_s: float) -> str:
    hours, minutes = divmod(round(time_s / 60), 60)
    return f"{hours}:{minutes:02}"


def _kcal(kcal: float) -> str:
    return number(round(kcal, -1))


def _figures(totals: Totals, units: Units) -> list[tuple[str, str, str]]:
    """Each has a name, a value, and the words that follow it."""
    climbs = "taken as level"
    if totals["ascent_m"] is not None:
        climbs = f"{units.height(totals['ascent_m'])} up, {units.height(totals['descent_m'])} down"
    likely = f"h, likely {_hours(totals['walking_s_low'])} to {_hours(totals['walking_s_high'])}"
    if (breaks_s := totals["breaks_s"]) is None:
        likely += ", without breaks"
    else:
        share = 100 * breaks_s / (totals["walking_s"] + breaks_s)
        likely += f", plus your usual breaks of {_hours(breaks_s)} ({share:.0f} % of the time out)"
    above = f"kcal while walking, {_kcal(totals['active_kcal'])} of them above standing"
    return [
        (
            "Distance",
            units.distance.figure(totals["distance_m"]),
            f"{units.distance.name}, {climbs}",
        ),
        ("Walking", _hours(totals["walking_s"]), likely),
        ("Energy", _kcal(totals["kcal"]), above),
        ("Food", _kcal(totals["day_kcal"]), "kcal with the rest of the day and the night"),
    ]


def _aligned(figures: list[tuple[str, str, str]]) -> list[str]:
    return [f"  {name:<10}{value} {words}" for name, value, words in figures]


def _words(band: str) -> str:
    return band.replace("_", " ")


def _effort(stretch: Stretch) -> str:
    return f"{_words(stretch['effort'])}, {stretch['effort_pct']} %"


def _splits_header(units: Units) -> tuple[str, ...]:
    heights = (f"{which} {units.height.name}" for which in ("up", "down", "height"))
    return (units.distance.name, *heights, "time", "so far", "effort")


def _splits(day: Day, units: Units) -> list[tuple[str, ...]]:
    so_far_s = accumulate(split["walking_s"] for split in day["splits"])
    return [
        (
            units.distance.figure(split["to_m"]),
            *map(units.height.figure, (split["ascent_m"], split["descent_m"], split["altitude_m"])),
            *map(_hours, (split["walking_s"], time_s)),
            _effort(split),
        )
        for split, time_s in zip(day["splits"], so_far_s, strict=True)
    ]


def _profile(day: Day, units: Units) -> str:
    if day["start_altitude_m"] is None:
        return ""
    along, height = units.distance, units.height
    points = [(0.0, day["start_altitude_m"] / height.size, 0)]
    for stretch in day["profile"]:
        if (altitude_m := stretch["altitude_m"]) is not None:
            colour = _BAND_COLOURS[stretch["effort"]]
            points.append((stretch["to_m"] / along.size, altitude_m / height.size, colour))
    key = [(_words(band), colour) for band, colour in _BAND_COLOURS.items()]
    return _profile_chart(points, key, along, height)


def _grounds(plan: Plan, units: Units) -> list[str]:
    pace = "a stranger's, until you have stored a hike"
    if count := plan["hikes_used"]:
        pace = f"from {count} of your hikes"
    pack = f"a pack of {units.weight(plan['pack_kg'])}" if plan["pack_kg"] else "no pack"
    return [
        f"With {pack}. The pace is {pace}.",
        f"Effort is a share of {BASES_OF_EFFORT[plan['effort_basis']]} "
        f"({plan['vo2max_ml_kg_min']:.0f} mL/kg/min), less what thin air takes.",
    ]
